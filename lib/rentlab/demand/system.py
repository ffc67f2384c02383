"""A demand system with known parameters: shares, elasticities, markups and surplus."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.demand import changes
from rentlab.demand.design import Design, Values, vector
from rentlab.demand.jacobian import ShareJacobian
from rentlab.demand.markups import Markups, inelastic_note, lovers_note, solve_markups
from rentlab.demand.model import Model
from rentlab.demand.population import WEIGHT
from rentlab.demand.rows import Column, Rows
from rentlab.demand.solver.choices import Choices
from rentlab.demand.solver.groups import Holdings
from rentlab.demand.solver.inversion import invert
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import checked
from rentlab.results import Result
from rentlab.tables import Source


class Demand(Result):
    """Demand for each building at one set of rents. Arrays follow the rows of ``buildings``.

    ``parameters`` maps the names in ``model.parameters`` to values. Give one of:

    - ``quality``, the unobserved δ of equation (11), with any fixed effects included;
    - ``share``, to find the qualities that yield those shares. The coefficients of the
      other characteristics are then not needed.

    Each is a column's name, or one value for each row; so are ``owners`` in the methods.
    A Series is matched to the buildings by its labels.
    """

    _remarks: tuple[str, ...]

    @checked
    def __init__(
        self,
        buildings: Source,
        model: Model,
        parameters: Values,
        consumers: Source | None = None,
        *,
        quality: Column | None = None,
        share: Column | None = None,
    ) -> None:
        if (quality is None) == (share is None):
            raise InputError("Give either quality or share, to pin down the mean utilities.")
        named = dict(parameters) if isinstance(parameters, Mapping | pd.Series) else {}
        linear = [name for name in model.linear if name in named]
        numbers, effects = [share, quality, *linear], model.fixed_effects
        spare = [*(name for name in linear if name != model.price), *effects]
        design = Design(buildings, model, consumers, numbers, effects, spare)
        self._set(design, design.values("parameters", parameters))
        if quality is not None:
            given = design.rows.numbers(quality, "quality")
            self._remarks = tuple(changes.require_effects(design, given))
            self._means = self._observed(model.linear) + given
        elif share is not None:
            self._invert(design.shares(share))

    @classmethod
    def _fitted(cls, design: Design, values: Values, choices: Choices, notes: list[str]) -> Self:
        """The system at an estimate, which takes over the estimator's table."""
        system = cls.__new__(cls)
        system._set(design, design.values("parameters", values))
        system._means, system._cached, system._remarks = choices.means, choices, tuple(notes)
        return system

    def _set(self, design: Design, values: dict[str, float]) -> None:
        model, self._design, self._values = design.model, design, values
        self._phi = vector(values, model.nonlinear)
        self._common_slope = vector(values, [x for x in model.linear if x == model.price]).sum()
        self._slopes = self._common_slope + design.tastes(self._phi)[:, 0]
        self._holdings: dict[bytes, Holdings] = {}  # the latest owners, shared with at()'s copies
        self._cached: Choices | None = None
        self._effects: dict[str, pd.Series] | None = None
        self._remarks = ()

    def _invert(self, shares: Floats) -> None:
        self._cached = self._design.choices(self._phi, self._design.first_guess(self._phi, shares))
        invert(self._cached, shares)
        self._means = self._cached.means

    def _observed(self, names: Sequence[str]) -> Floats:
        return self._design.matrix(names) @ vector(self._values, names)

    def at(self, rents: Column) -> "Demand":
        """The same buildings and consumers at other rents. This system does not change."""
        moved = copy.copy(self)
        moved._design = self._design.at(self._design.rows.numbers(rents, "rents"))
        rise = moved._design.prices() - self._design.prices()
        moved._means = self._means + self._common_slope * rise
        return moved

    @checked
    def changed(
        self,
        *,
        buildings: Source | None = None,
        parameters: Values | None = None,
        consumers: Source | None = None,
        unobserved: Mapping[Hashable, float] | pd.Series | None = None,
        keep: Literal["quality", "shares"] = "quality",
    ) -> "Demand":
        """A counterfactual: other ``buildings``, ``consumers``, or some other ``parameters``.

        Start from :attr:`buildings`, and drop, add or edit rows. They are matched by label. Each
        keeps its unobserved quality and takes its groups' fixed effects; a new one has the
        effects alone. ``unobserved`` sets that quality, net of the effects, for any labels.
        ``keep="shares"`` instead finds the qualities at which the shares stay as they are.
        """
        old, model, moved = self._design, self.model, copy.copy(self)
        if keep == "shares" and not (buildings is None and unobserved is None):
            raise InputError("keep='shares' is for other parameters or consumers only.")
        known = [name for name in model.linear if name in self._values]
        new = old
        if buildings is not None or consumers is not None:
            table = self.buildings if buildings is None else buildings
            people = old.people.living_in(Rows(table), model) if consumers is None else consumers
            new = Design(table, model, people, known, model.fixed_effects)
        given = old.values("parameters", {} if parameters is None else parameters)
        moved._set(new, self._values | given)
        about = [f"{name} {word} " for name in given for word in ("is", "at")]
        moved._remarks = tuple(x for x in self._remarks if not any(y in x for y in about))
        if keep == "shares":
            moved._invert(self._positive_shares())
            return moved
        vector(self._values, [*given, *(model.linear if unobserved is not None else ())])
        if len(known) < len(model.linear):
            changes.require_unchanged(old, new, self._values)
        else:
            moved._effects = self.fixed_effects
        left, notes = changes.carry(
            old,
            new,
            self._means - self._observed(known),
            moved._effects or {},
            {} if unobserved is None else unobserved,
        )
        moved._means, moved._remarks = moved._observed(known) + left, (*moved._remarks, *notes)
        return moved

    def solve(self) -> Self:
        """Shares are solved already, so ``changed(...).solve()`` works as in any model."""
        return self

    @property
    def model(self) -> Model:
        """The specification."""
        return self._design.model

    @property
    def parameters(self) -> pd.Series:
        """The parameters' values, by name."""
        return pd.Series(self._values, name="value", dtype=np.float64)

    @property
    def buildings(self) -> pd.DataFrame:
        """A copy of the table, at these rents."""
        return self._design.rows.replaced({self.model.rent: self.rents})

    @property
    def index(self) -> pd.Index:
        """The buildings' labels, from their table."""
        return self._design.rows.index

    @property
    def markets(self) -> Ints:
        """Each building's market, numbered from zero in order of first appearance."""
        return self._design.layout.markets.codes.copy()

    @property
    def rents(self) -> Floats:
        """The rents at which this system stands."""
        return self._design.rents.copy()

    @property
    def mean_utilities(self) -> Floats:
        """μ of equation (11)."""
        return self._means.copy()

    @property
    def quality(self) -> pd.Series:
        """δ of equation (11), with any fixed effects included."""
        return pd.Series(
            self._means - self._observed(self.model.linear), self.index, name="quality"
        )

    @property
    def fixed_effects(self) -> dict[str, pd.Series]:
        """Each set's effects by label. Sets after the first average zero over the buildings."""
        effects = self._effects or changes.recover_effects(self._design, self.quality.to_numpy())
        return {name: values.copy() for name, values in effects.items()}

    @property
    def shares(self) -> Floats:
        """D, the fraction of its market that each building houses."""
        return self._choices.shares.copy()

    def probabilities(self, rows: ArrayLike | None = None, *, within_nest: bool = False) -> Floats:
        """d_ij, or d_ij|h, as buildings by consumers: column i is the market's i-th consumer.

        ``rows`` picks some buildings, by their positions or by true or false for each.
        """
        seats, picked = self._design.people.seats, np.arange(len(self.index))
        if isinstance(rows, pd.Series) and rows.dtype == bool:
            rows = self._design.rows.aligned(rows, "rows")
        try:
            picked = picked if rows is None else picked[np.asarray(rows)].ravel()
        except IndexError as error:
            raise InputError(f"rows does not pick from {len(picked):,} buildings.") from error
        probabilities = self._choices.probabilities(picked, within_nest)
        if (seats < 0).any():
            probabilities *= (seats >= 0)[self.markets[picked]]
        return probabilities

    def consumers(self) -> pd.DataFrame:
        """Each market's consumers, with their ``weight`` and ``rent_coefficient``.

        That is the derivative of utility in rent, or in log rent if the model has it.
        """
        people, seated = self._design.people, self._design.people.seats >= 0
        added = {WEIGHT: people.weights[seated], "rent_coefficient": self._slopes[seated]}
        if self.model.market:
            added[self.model.market] = self._design.market_names[np.nonzero(seated)[0]]
        return people.rows.frame.iloc[people.seats[seated]].assign(**added)

    def consumer_surplus(self) -> pd.DataFrame:
        """:meth:`consumers`, with each one's expected ``surplus`` in the units of rent.

        It is measured from having only the outside option.
        """
        if self.model.log_rent:
            raise NoSolutionError(
                "With log rent a dollar is worth more at a cheap building than at a dear one, so "
                "surplus has no one money value. Use rent itself, divided by income if you like."
            )
        table = self.consumers()
        slopes = table["rent_coefficient"].to_numpy()
        problem = "Surplus has no money value for consumers who do not dislike rent,"
        checks.solvable(slopes >= 0, problem, table.index)
        utility = self._choices.expected_utility()[self._design.people.seats >= 0]
        return table.assign(surplus=utility / -slopes)

    def jacobian(self, owners: Column | None = None) -> ShareJacobian:
        """∂D/∂r as an operator. With ``owners``, entries across different owners are zero."""
        held = self._held_by(owners)
        return ShareJacobian(self._choices, self._slopes, held, self._design.rates())

    def own_elasticities(self) -> Floats:
        """ε_j of equation (16)."""
        return self.jacobian().diagonal() * self.rents / self._positive_shares()

    def cross_elasticities(self, of: ArrayLike) -> pd.DataFrame:
        """The elasticity of every share (rows) to the rent ``of`` some buildings (columns).

        ``of`` holds labels from the index of the buildings' table.
        """
        places, table = self._responses(of)
        table *= self.rents[places] / self._positive_shares()[:, None]
        return pd.DataFrame(table, self.index, self.index[places])

    def diversion_ratios(self, of: ArrayLike) -> pd.DataFrame:
        """Where renters go (rows) as a higher rent drives them out ``of`` some buildings (columns).

        Each column sums to one. A building's own row holds those who take the outside option.
        """
        places, table = self._responses(of)
        own = places, np.arange(len(places))
        lost = -table[own]
        checks.rows(lost == 0, "Demand does not respond to rent", self.index[places])
        table[own] = -table.sum(axis=0)
        return pd.DataFrame(table / lost, self.index, self.index[places])

    def aggregate_elasticity(self, change: float = 0.01, *, relative: bool = False) -> pd.Series:
        """Equation (18), by market: the change in the inside share as all rents rise by ``change``.

        As printed, that is in points of the whole market, per unit of ``change``. With
        ``relative`` it is divided by the inside share, which makes it an elasticity proper.
        """
        if checks.number("change", change, above=-1) == 0:
            raise InputError("change must not be zero.")
        markets = self._design.layout.markets
        before = markets.sum(self.shares)
        slope = (markets.sum(self.at(self.rents * (1 + change)).shares) - before) / change
        values = slope / before if relative else slope
        return pd.Series(values, self._design.market_names, name="aggregate_elasticity")

    def markups(self, owners: Column | None = None, *, single_building: bool = False) -> Markups:
        """Bertrand markups for ``owners``, or with every building priced alone, as in (17)."""
        if single_building == (owners is not None):
            raise InputError(
                "Markups depend on who owns what. Give either owners (a column of labels), "
                "or single_building=True to price each building alone."
            )
        jacobian = self.jacobian(np.arange(len(self.index)) if single_building else owners)
        lovers = lovers_note(self._slopes, self._design.people.weights)
        found = solve_markups(jacobian, self._positive_shares(), self.rents, self.index, lovers)
        return replace(found, _remarks=(*lovers, *self._remarks))

    def to_frame(self) -> pd.DataFrame:
        table = {
            "rent": self.rents,
            "share": self.shares,
            "mean_utility": self._means,
            "own_elasticity": self.own_elasticities(),
        }
        return pd.DataFrame(table, index=self.index)

    def notes(self) -> list[str]:
        return [
            *self._design.notes,
            *self._remarks,
            *lovers_note(self._slopes, self._design.people.weights),
            *inelastic_note(self.own_elasticities() >= -1, self.index),
        ]

    @property
    def _choices(self) -> Choices:
        if self._cached is None:
            self._cached = self._design.choices(self._phi, self._means)
        return self._cached

    def _positive_shares(self) -> Floats:
        shares = self._choices.shares
        advice = "Negative weights need more nodes where tastes differ this much."
        checks.rows(shares < 0, "The share is negative", self.index, advice)
        checks.rows(shares < 1e-150, "The share is too near zero to divide by", self.index)
        return shares

    def _responses(self, of: Any) -> tuple[Ints, Floats]:
        """The positions of some buildings, and their columns of the Jacobian."""
        wanted = [of] if isinstance(of, tuple) or np.ndim(of) == 0 else list(of)
        if not self.index.is_unique:
            raise InputError("The buildings' index repeats labels, so it cannot name buildings.")
        places = self.index.get_indexer(wanted)
        for k in np.flatnonzero(places < 0)[:1]:
            raise InputError(f"The buildings' index has no label {wanted[k]!r}.")
        jacobian, table = self.jacobian(), np.empty((len(self.index), len(places)))
        for column, k in enumerate(places):
            table[:, column] = jacobian @ (1.0 * (np.arange(len(table)) == k))
        return places, table

    def _held_by(self, owners: Column | None) -> Holdings:
        if owners is None:
            return self._design.layout.whole_markets
        codes = self._design.rows.codes(owners, "owners")
        holdings = self._holdings.get(codes.tobytes())
        if holdings is None:
            self._holdings.clear()
            holdings = self._holdings[codes.tobytes()] = self._design.layout.holdings(codes)
        return holdings

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles leave out the buildings-by-consumers table, and rebuild it on use."""
        return {**vars(self), "_cached": None}
