"""A solved market, and how it compares with another."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.results import Result

if TYPE_CHECKING:
    from rentlab.monopoly.market import Market


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """Rents and households for each building, and what holds it back.

    Attributes:
        queues: the cost to a renter of getting into a rationed building, in the units of rent.
        shadow_prices: the value to the owner of room for one more household: positive at a cap,
            and negative at a minimum.
        regimes: "free", "cap", "minimum", "ceiling" or "queue".
        residual: the largest violation of any Kuhn-Tucker condition, complementarity included.
            Money is measured in the building's own markup, and households in logarithms.
        iterations: evaluations of demand.
    """

    market: "Market"
    rents: Floats
    households: Floats
    queues: Floats
    shadow_prices: Floats
    regimes: np.ndarray
    residual: float
    iterations: int

    @property
    def markups(self) -> Floats:
        """Rent less marginal cost. At a cap this includes the shadow price."""
        return self.rents - self.market.marginal_costs(self.households)

    @property
    def profits(self) -> Floats:
        """Revenue less variable cost: what a developer would bid for the land (appendix B)."""
        average = self.market.marginal_costs(self.households) / (1 + self.market.cost_elasticity)
        return (self.rents - average) * self.households

    def gains_over(self, before: "Equilibrium") -> pd.DataFrame:
        """The renters, each with a ``weight`` and an expected ``gain`` in the units of rent."""
        if not isinstance(before, Equilibrium):
            raise InputError(f"before must be a solved market, not {type(before).__name__}.")
        new, old = (
            e.market.demand.at(e.rents + e.queues).consumer_surplus() for e in (self, before)
        )
        if not new.drop(columns="surplus").equals(old.drop(columns="surplus")):
            raise InputError("The two equilibria must have the same renters.")
        gain = new["surplus"].to_numpy() - old["surplus"].to_numpy()
        return new.drop(columns="surplus").assign(gain=gain)

    def changes_from(self, before: "Equilibrium") -> pd.Series:
        """Changes in households, rents, renters' surplus and profit.

        The rent index weights each building by its households ``before``.
        """
        renters = self.gains_over(before)
        checks.same_length(after=self.rents, before=before.rents)
        index = self.rents @ before.households / (before.rents @ before.households)
        return pd.Series(
            {
                "households": self.households.sum() - before.households.sum(),
                "rent_percent": 100 * (index - 1),
                "renter_surplus": self.market.size * renters["weight"] @ renters["gain"],
                "profit": self.profits.sum() - before.profits.sum(),
            }
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "rent": self.rents,
                "households": self.households,
                "markup": self.markups,
                "shadow_price": self.shadow_prices,
                "queue": self.queues,
                "regime": self.regimes,
            }
        )

    def notes(self) -> list[str]:
        counts = pd.Series(self.regimes).value_counts()
        return [
            "Buildings by regime: " + ", ".join(f"{n} {c:,}" for n, c in counts.items()) + ".",
            f"Complementarity residual {self.residual:.1e} after {self.iterations} iterations.",
        ]
