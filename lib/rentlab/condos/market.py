"""The market to solve and vary, and the paper's two versions of it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rentlab import checks
from rentlab.condos.equilibrium import Equilibrium, State, solve
from rentlab.condos.fundamentals import Fundamentals
from rentlab.errors import InputError
from rentlab.limits import Count, Finite, Positive, checked


@dataclass(frozen=True, kw_only=True)
class Market(Fundamentals):
    """Demand, costs and the fringe. :func:`tokyo` gives the paper's values.

    Quantities share one unit (the paper's is a thousand flats), and so do prices (a million yen).
    """

    def solve(self, **options: Any) -> Equilibrium:
        """The Markov perfect equilibrium. :func:`solve` lists the options."""
        return solve(self, **options)

    @checked
    def with_lifespan(self, lifespan: Count) -> Self:
        """A copy in which quality keeps falling, each year, as it does in the first."""
        ages = np.arange(lifespan + 1)
        return self.changed(quality=self.quality[0] + ages * (self.quality[1] - self.quality[0]))

    @checked
    def with_households(self, households: Positive) -> Self:
        """A copy with fewer but keener buyers, or the reverse, so that prices stay comparable."""
        keener = np.log(self.households / households)
        return self.changed(households=households, quality=np.add(self.quality, keener))

    @checked
    def with_price(self, price: Positive, built: Positive) -> Self:
        """A copy whose qualities are shifted, so that new flats sell for ``price`` when all
        builders together finish ``built`` a year. This sets the level of demand for your city."""
        stock = built * self.survival ** np.arange(1, self.lifespan + 1)
        if built + stock.sum() >= self.households:
            raise InputError(
                f"built={built:g} flats a year would house all the {self.households:g} households. "
                "Put both in the same unit, with in_units(flats=...)."
            )
        now = self.prices(np.full(self.lifespan + 1, built), stock)[0]
        keener = (price - now) / self.primitives().slope
        return self.changed(quality=np.add(self.quality, keener))

    @checked
    def in_units(self, *, money: Positive = 1.0, flats: Positive = 1.0) -> Self:
        """The same market with prices multiplied by ``money``, and quantities by ``flats``.

        ``tokyo().in_units(money=1e6, flats=1e3)`` counts single yen and single flats.
        """
        factors = {
            "households": flats,
            "price_sensitivity": 1 / money,
            "scrap_price": money,
            "unit_cost": money,
            "cost_curvature": money / flats,
            "cost_variance": money**2,
            "error_variance": flats**2,
            "fringe_drift": flats,
            "fringe_variance": flats**2,
        }
        return self.changed(**{name: getattr(self, name) * by for name, by in factors.items()})


#: Added to both printed qualities so that model II's price in 1994 is Table 9's 49.88. The paper
#: estimates them on single sales phases, while (9) needs whole vintages. The chapter recomputes it.
POOLING = 7.3973

_PRINTED = {  # Tables 4 and 6: ϑ, x̄, σ²_ξ, ρ, c̄₂, σ²_λ, the shock in 2000; the fringe in 1994
    5: (0.878, 3.846, 3.363, 0.9443, 3.5812, 0.1664, 14.5151, 14.0),
    10: (0.897, 3.200, 2.631, 0.9552, 5.8332, 0.096, 10.4544, 11.3),
}


@checked
def tokyo(firms: int = 10, *, pooling: Finite = POOLING) -> Market:
    """The paper's model I (5 firms) or II (10), from Tables 3 to 6, in ¥ million and thousands.

    ``pooling`` is our one calibrated number; zero gives the qualities exactly as printed.
    """
    checks.choice("firms", firms, _PRINTED)
    persistence, drift, variance, rho, curvature, error_variance, _, _ = _PRINTED[firms]
    return Market(
        firms=firms,
        households=3514.0,
        quality=(-10.605 + pooling, -11.233 + pooling),
        price_sensitivity=0.328,
        scrap_price=42.3,
        discount=0.975,
        survival=0.99,
        unit_cost=24.71,
        cost_curvature=curvature,
        cost_persistence=rho,
        cost_variance=1.0,
        error_variance=error_variance,
        fringe_drift=drift,
        fringe_persistence=persistence,
        fringe_variance=variance,
    )


def tokyo_1994(firms: int = 10) -> State:
    """The state in 1994: the 8,000 flats of 1993, the fringe's part of 20,200 (Table 1), and the
    cost shock that decays to Table 6's by 2000."""
    rho = tokyo(firms).cost_persistence
    *_, terminal, fringe = _PRINTED[firms]
    return State(8.0, fringe, terminal / rho**6)
