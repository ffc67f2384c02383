"""What the solver is given, and what it finds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.demand import Demand
from rentlab.limits import Positive, within


@dataclass(frozen=True, repr=False, eq=False)
class Game:
    """The fields of a ``Market``, which checks and describes them."""

    demand: Demand
    costs: Any
    owners: Any = None
    caps: Any = np.inf
    minimums: Any = 0.0
    ceilings: Any = np.inf
    cost_elasticity: Annotated[float, within(above=-1)] = 0.0
    size: Positive = 1.0
    reference: Any = None
    leanings: Any = 1.0

    def marginal_costs(self, households: Floats) -> Floats:
        """The marginal cost of each building when it houses so many."""
        return self.costs * (households / self.reference) ** self.cost_elasticity

    @cached_property
    def rent_lovers(self) -> str:
        """A caution if some consumers do not mind paying, or else nothing."""
        renters = self.demand.consumers()
        keen = (renters["rent_coefficient"] >= 0) & (renters["weight"] > 0)
        if not keen.any():
            return ""
        return (
            f"{keen.sum():,} of {len(keen):,} consumers like a higher rent "
            f"({checks.name_rows(renters.index[keen])}). An owner could earn without limit from "
            "them alone, so any solution is only a local one."
        )

    def notes(self) -> list[str]:
        """What this market assumes that changes its answers."""
        index, free = self.demand.index, self.costs <= 0
        cautions = {
            "Each building has its own owner. Give owners, if some have several.": (
                1 < len(index) == self.owners.max() + 1
            ),
            "No building has a cap, a minimum or a ceiling.": (
                np.isinf([self.caps, self.ceilings]).all() and not self.minimums.any()
            ),
            f"Marginal cost is zero or negative at {free.sum():,} of {len(index):,} buildings "
            f"({checks.name_rows(index[free])}), and is used as it is. If it was inferred from "
            "rents, demand there is too inelastic for any positive cost.": free.any(),
            self.rent_lovers: self.rent_lovers,
        }
        return [caution for caution, applies in cautions.items() if applies]


class Solution(NamedTuple):
    """The fields of an ``Equilibrium``, which describes them."""

    rents: Floats
    households: Floats
    queues: Floats
    shadow_prices: Floats
    regimes: np.ndarray
    residual: float
    iterations: int
