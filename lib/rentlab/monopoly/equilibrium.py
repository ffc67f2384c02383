"""A solved market, and how it compares with another."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import checked
from rentlab.monopoly.solver import bertrand
from rentlab.monopoly.solver.game import Game
from rentlab.results import Result

_STEP = 1e-4  # the rise in cost that measures pass-through, relative to the mean markup


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """Rents and households for each building, and what holds it back.

    Arrays follow the rows of the buildings' table, and tables carry its index.

    Attributes:
        queues: the cost to a renter of getting into a rationed building, in the units of rent.
        shadow_prices: the value to the owner of room for one more household: positive at a cap,
            and negative at a minimum.
        regimes: "free", "cap", "minimum", "ceiling" or "queue".
        residual: the largest violation of any Kuhn-Tucker condition, complementarity included.
            Money is measured in the building's own markup, and households in logarithms.
        iterations: evaluations of demand.
    """

    market: Game
    rents: Floats
    households: Floats
    queues: Floats
    shadow_prices: Floats
    regimes: np.ndarray
    residual: float
    iterations: int

    _advice = "Solve a market first."

    @property
    def markups(self) -> Floats:
        """Rent less marginal cost. At a cap this includes the shadow price."""
        return self.rents - self.market.marginal_costs(self.households)

    @property
    def profits(self) -> Floats:
        """Revenue less variable cost, which a developer would bid for the land (appendix B)."""
        average = self.market.marginal_costs(self.households) / (1 + self.market.cost_elasticity)
        return (self.rents - average) * self.households

    def pass_through(self, of: ArrayLike | None = None, *, together: bool = False) -> pd.DataFrame:
        """The rise in every rent (rows) for each unit of rise in the cost ``of`` some buildings.

        ``of`` holds labels. Each gets a column, unless their costs rise ``together``. By default
        every cost rises together. All owners reply, and each column costs two solutions.
        """
        index, market = self.market.demand.index, self.market
        wanted = (
            index if of is None else pd.Index([of] if isinstance(of, tuple) else checks.listed(of))
        )
        checks.rows(~wanted.isin(index), "of names no known building", wanted)
        groups = {"together": wanted} if of is None or together else {k: [k] for k in wanted}
        step = _STEP * np.abs(self.markups).mean()
        scale = (market.reference / self.households) ** market.cost_elasticity

        def rise(change: Floats) -> Floats:
            dearer = replace(market, costs=market.costs + change * scale)
            return bertrand.solve(dearer, self.rents + self.queues, 1e-12, 500).rents

        base, columns = rise(0 * scale), {}
        for name, labels in groups.items():  # one-sided, in case a limit is about to bind
            near, far = (rise(k * step * index.isin(labels)) - base for k in (1, 2))
            columns[name] = (4 * near - far) / (2 * step)
        return pd.DataFrame(columns, index)

    @checked
    def gains_over(self, before: "Equilibrium") -> pd.DataFrame:
        """The renters, each with a ``weight`` and an expected ``gain`` in the units of rent."""
        new, old = (
            e.market.demand.at(e.rents + e.queues).consumer_surplus() for e in (self, before)
        )
        if not new.drop(columns="surplus").equals(old.drop(columns="surplus")):
            raise InputError("The two equilibria must have the same renters.")
        gain = new["surplus"].to_numpy() - old["surplus"].to_numpy()
        return new.drop(columns="surplus").assign(gain=gain)

    @checked
    def compared_with(self, before: "Equilibrium") -> pd.DataFrame:
        """Each building's rent, households and profit, before and after, matched by label.

        A building that is in only one of the two has no households or profit in the other, and
        a blank rent.
        """
        old, new = (
            pd.DataFrame(
                {"rent": e.rents, "households": e.households, "profit": e.profits},
                e.market.demand.index,
            )
            for e in (before, self)
        )
        if not (old.index.equals(new.index) or (old.index.is_unique and new.index.is_unique)):
            raise InputError("The buildings' labels repeat, so they cannot be matched.")
        table = pd.concat([old.add_suffix("_before"), new.add_suffix("_after")], axis=1)
        table = table.fillna({name: 0.0 for name in table if not name.startswith("rent")})
        return table.assign(rent_percent=100 * (table["rent_after"] / table["rent_before"] - 1))

    def changes_from(self, before: "Equilibrium") -> pd.Series:
        """Changes in households, rents, renters' surplus and profit.

        The rent index weights the buildings that are in both by their households ``before``.
        """
        both = self.compared_with(before).dropna()
        if both.empty:
            raise InputError("The two equilibria have no building's label in common.")
        old, new = both[["rent_before", "rent_after"]].T @ both["households_before"]
        changes = {
            "households": self.households.sum() - before.households.sum(),
            "rent_percent": 100 * (new / old - 1),
        }
        try:
            renters = self.gains_over(before)
        except NoSolutionError as error:
            warnings.warn(f"renter_surplus is left out. {error}", stacklevel=2)
        else:
            changes["renter_surplus"] = self.market.size * renters["weight"] @ renters["gain"]
        return pd.Series(changes | {"profit": self.profits.sum() - before.profits.sum()})

    def to_frame(self) -> pd.DataFrame:
        table = {
            "rent": self.rents,
            "households": self.households,
            "markup": self.markups,
            "shadow_price": self.shadow_prices,
            "queue": self.queues,
            "regime": self.regimes,
        }
        return pd.DataFrame(table, self.market.demand.index)

    def notes(self) -> list[str]:
        counts = pd.Series(self.regimes).value_counts()
        return [
            "Buildings by regime: " + ", ".join(f"{n} {c:,}" for n, c in counts.items()) + ".",
            f"Complementarity residual {self.residual:.1e} after {self.iterations} iterations.",
            *self.market.notes(),
        ]
