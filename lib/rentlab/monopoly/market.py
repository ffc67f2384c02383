"""Landlords who compete in rents, subject to zoning and rent regulation."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.demand import Demand
from rentlab.errors import InputError
from rentlab.labels import aligned, per_row
from rentlab.limits import Change, Count, Positive, checked
from rentlab.monopoly.equilibrium import Equilibrium
from rentlab.monopoly.solver import bertrand
from rentlab.monopoly.solver.game import Game
from rentlab.parameters import Parameters

_UNREGULATED = {"caps": np.inf, "minimums": 0.0, "ceilings": np.inf, "leanings": 1.0}


@dataclass(frozen=True, repr=False, eq=False)
class Market(Game, Parameters):
    """The constrained Bertrand game of Watson & Ziv's footnote 54.

    Each array has one entry for each building of ``demand``, or is one number for them all.
    A Series or a mapping is matched to the buildings by label.

    Attributes:
        demand: renters' demand. Its rents are where the solver starts.
        costs: marginal cost, in the units of rent, at ``reference`` households.
        owners: a label for each building. By default each has its own owner. They are kept
            as numbers from zero, and ``owner_names`` has the labels.
        caps: the most households that zoning allows; infinite for no limit.
        minimums: the fewest households that a building must take.
        ceilings: the highest legal rent. Demand that an owner cannot or will not serve at the
            ceiling joins a queue, whose cost to renters clears the market.
        cost_elasticity: κ. Marginal cost is ``costs * (households / reference) ** κ``.
        size: M, the number of renters in a market. At 1, households are market shares.
        reference: by default, the households at the rents of ``demand``.
        leanings: where the solver starts at a building that is at both its cap and its ceiling,
            from 0 (as if it had a queue) to 1 (as if it had room). ``calibrated`` sets them.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        index, size = self.demand.index, self.size
        names = _owner_names(self.owners, index)
        fields: dict[str, Any] = {"owner_names": names, "owners": pd.factorize(names)[0]}
        for name in ("costs", "reference", *_UNREGULATED):
            given = getattr(self, name)
            if name == "reference" and given is None:
                given = size * self.demand.shares
            values = fields[name] = per_row(name, given, index)
            if name in ("caps", "ceilings", "reference"):
                checks.rows(values <= 0, f"{name} is not positive", index)
            if name not in ("caps", "ceilings"):
                checks.rows(np.isinf(values), f"{name} is not finite", index)
        vars(self).update(fields)
        checks.rows(self.minimums < 0, "minimums is negative", index)
        checks.rows(abs(self.leanings - 0.5) > 0.5, "leanings is not between 0 and 1", index)
        checks.rows(self.minimums > self.caps, "The minimum exceeds the cap", index)
        advice = "A negative cost cannot rise in proportion to size: set cost_elasticity to zero."
        checks.rows(self.costs * abs(self.cost_elasticity) < 0, "costs is negative", index, advice)
        markets = self.demand.markets.max() + 1
        if self.minimums.sum() >= size * markets:
            raise InputError(
                f"minimums sum to {self.minimums.sum():g}, but there are only {size * markets:g} "
                "renters. Give size, if minimums count households."
            )

    @classmethod
    def calibrated(
        cls,
        demand: Demand,
        owners: ArrayLike | None = None,
        *,
        scarcity: ArrayLike = 0.0,
        restraint: ArrayLike = 0.0,
        cost_elasticity: float = 0.0,
        size: float = 1.0,
    ) -> Self:
        """The costs, caps and ceilings at which the rents of ``demand`` are an equilibrium.

        Rents do not reveal how hard a constraint binds, so that must be assumed. ``scarcity`` is
        the shadow price of a building's cap, as a fraction of its cost with that price included.
        ``restraint`` is the fraction of its markup that a ceiling removes, 1 - θ. A building has
        a cap, or a ceiling, only where one of these is positive. Where demand is inelastic the
        cost is negative, and the notes say so.
        """
        blank = cls(demand, 0.0, owners, cost_elasticity=cost_elasticity, size=size)
        rents, index = demand.rents, demand.index
        scarcity = aligned("scarcity", scarcity, index)
        if np.any(scarcity) and pd.api.types.infer_dtype(np.ravel(scarcity)) == "boolean":
            raise InputError(
                "scarcity is a fraction of cost, and true would leave no cost at all. Multiply "
                "your flags by the fraction that you assume, as in scarcity=0.25 * flags."
            )
        scarce = per_row("scarcity", scarcity, index)
        held = per_row("restraint", restraint, index)
        checks.rows((scarce < 0) | (scarce > 1), "scarcity is not between 0 and 1", index)
        checks.rows((held < 0) | (held >= 1), "restraint is not at least 0 and below 1", index)
        margins, alone = bertrand.margins_at(blank, 1.0 - held)
        shadow_prices = scarce * np.abs(rents - margins)
        return blank.changed(
            costs=rents - margins - shadow_prices,
            caps=np.where(scarce > 0, blank.reference, np.inf),
            ceilings=np.where(held > 0, rents, np.inf),
            leanings=(1.0 - held) / np.minimum(1.0 - held + shadow_prices / alone, 1.0),
        )

    def changed(self, **changes: Any) -> Self:
        """A copy with other values for some attributes: ``market.changed(caps=...)``.

        A Series or a mapping changes only the buildings that it names. With another ``demand``,
        buildings keep their values by label. A new one needs a cost, and unless you say
        otherwise it is unregulated and has its own owner.
        """
        demand = changes.get("demand", self.demand)
        checks.instance("demand", demand, Demand)
        kept = {name: getattr(self, name) for name in ("costs", "reference", *_UNREGULATED)}
        kept["owners"], index = vars(self)["owner_names"], demand.index
        if not index.equals(self.demand.index):
            if not (index.is_unique and self.demand.index.is_unique):
                raise InputError("The buildings' labels repeat, so they cannot be matched.")
            old = self.demand.index.get_indexer(index)
            new = _UNREGULATED | {
                "costs": np.nan,
                "reference": changes.get("size", self.size) * demand.shares,
                "owners": np.array([f"owner of {label}" for label in index], dtype=object),
            }
            kept = {name: np.where(old >= 0, kept[name][old], new[name]) for name in kept}
        for name, values in kept.items():
            changes[name] = aligned(name, changes.get(name, values), index, values)
        return super().changed(**changes)

    @checked
    def upzoned(self, growth: Change) -> Self:
        """Every cap raised by the fraction ``growth``, or lowered if that is negative."""
        if np.isinf(self.caps).all():
            warnings.warn(
                "No building has a cap, so up-zoning changes nothing. Give caps, or give "
                "scarcity to Market.calibrated.",
                stacklevel=3,
            )
        return self.changed(caps=self.caps * (1.0 + growth))

    @checked
    def solve(
        self,
        start: ArrayLike | None = None,
        *,
        tolerance: Positive = 1e-10,
        max_iterations: Count = 500,
    ) -> Equilibrium:
        """Find rents at which every owner's Kuhn-Tucker conditions hold to ``tolerance``.

        Each owner takes rivals' prices as given, even where a change of its own would push a rival
        over its cap. With plain logit demand, κ ≥ 0 and no ceilings there is one such equilibrium.
        Otherwise there may be others, which another ``start`` may find.
        """
        rents, index = self.demand.rents, self.demand.index
        if start is not None:
            rents = per_row("start", start, index)
            checks.rows(np.isinf(rents), "start is not finite", index)
        return Equilibrium(self, *bertrand.solve(self, rents, tolerance, max_iterations))

    def __repr__(self) -> str:
        return (
            f"Market: {len(self.costs):,} buildings, {self.owners.max() + 1:,} owners, "
            f"{np.isfinite(self.caps).sum():,} caps, {(self.minimums > 0).sum():,} minimums, "
            f"{np.isfinite(self.ceilings).sum():,} ceilings"
        )


def _owner_names(owners: Any, index: pd.Index) -> np.ndarray:
    names = np.arange(len(index)) if owners is None else aligned("owners", owners, index)
    if np.shape(names) != (len(index),):
        raise InputError(f"owners must hold one label for each of the {len(index):,} buildings.")
    names = pd.Series(names).to_numpy()
    checks.rows(pd.isna(names), "owners is missing", index)
    return names
