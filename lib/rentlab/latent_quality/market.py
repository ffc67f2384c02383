"""One city in one period: its equilibrium, and what happens to it next."""

from collections.abc import Sized
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.errors import ConvergenceError, InputError, NoSolutionError
from rentlab.labels import aligned
from rentlab.latent_quality.population import Population
from rentlab.latent_quality.solver.clearing import PRICED_OUT, STALLED, TOLERANCE, clear
from rentlab.latent_quality.solver.excess import Supply
from rentlab.latent_quality.utility import log_slopes_of, rising
from rentlab.limits import Count, Fraction, NonNegative, Positive, checked
from rentlab.parameters import Parameters
from rentlab.results import Result


@dataclass(frozen=True, eq=False)
class Market(Parameters):
    """A ladder of qualities, and the households that bid for it.

    Attributes:
        quality, stock: By bin, from worst to best. The stock is scaled to sum to one.
        lowest_rent: The rent of the worst bin, which market clearing leaves open.
        elasticity: ζ. If positive, ``stock`` is last period's, and it moves with each bin's
            value relative to ``past_values``.
        rent_to_value: Some rents and this period's values at them, joined by straight lines in
            logs. By default value is proportional to rent.
    """

    quality: ArrayLike
    stock: ArrayLike
    population: Population
    lowest_rent: Positive
    _: KW_ONLY
    elasticity: NonNegative = 0.0
    past_values: ArrayLike | None = None
    rent_to_value: tuple[ArrayLike, ArrayLike] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._ladder()

    @checked
    def solve(
        self, *, tolerance: Positive = TOLERANCE, max_iterations: Count = 200
    ) -> "Equilibrium":
        """The rents at which demand equals supply in every bin (step 5)."""
        quality, stock, supply = self._ladder()
        rents = np.full(len(quality), self.lowest_rent)
        demand = self.population._arrays(quality)
        status, residual, steps = clear(rents, stock, demand, supply, tolerance, max_iterations)
        if status == PRICED_OUT:
            raise NoSolutionError(
                f"{100 * self.population.poorer(rents[0]).sum():.3g}% of households cannot afford "
                f"lowest_rent ({rents[0]:g}), more than the lowest bin can house. "
                "Lower it, or widen that bin."
            )
        if status == STALLED:
            advice = "Raise max_iterations or the tolerance, or use fewer bins."
            raise ConvergenceError("The search for market-clearing rents", residual, advice)
        bins = index_of(self.quality, self.stock)
        return Equilibrium(quality, rents, stock, self.population, residual, steps, bins)

    def _ladder(self) -> tuple[Floats, Floats, Supply]:
        bins, elasticity = index_of(self.quality, self.stock), self.elasticity
        quality = rising("quality", self.quality)
        stock = checks.array("stock", aligned("stock", self.stock, bins))
        checks.same_length(quality=quality, stock=stock)
        checks.rows(stock <= 0, "stock is not positive", bins, "Leave out empty bins.")
        stock = stock / stock.sum()
        inherited = np.log(stock)
        if elasticity:
            if self.past_values is None:
                raise InputError("With a positive elasticity, give each bin's past_values.")
            past = checks.positive("past_values", aligned("past_values", self.past_values, bins))
            checks.same_length(quality=quality, past_values=past)
            inherited -= elasticity * np.log(past)
        curve = ([1, 2], [1, 2]) if self.rent_to_value is None else self.rent_to_value
        return quality, stock, Supply(inherited, elasticity, *_curve(curve))


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """Rents and shares of the stock by bin. ``residual`` is the largest cumulative excess."""

    quality: Floats
    rents: Floats
    stock: Floats
    population: Population
    residual: float
    iterations: int
    _bins: pd.Index | None = None  # the user's own labels

    @property
    def sorting(self) -> Floats:
        """The share of all households that is of each type (rows) and lives in each bin."""
        return self.population.demand(self.quality, self.rents)

    @property
    def priced_out(self) -> float:
        """The share with an income below the lowest rent. They are housed in the lowest bin."""
        return float(self.population.poorer(self.rents[0]).sum())

    def changed(
        self,
        *,
        growth: float = 0.0,
        inequality: float = 1.0,
        elasticity: float = 0.0,
        **fields: Any,
    ) -> "Equilibrium":
        """The next period, at the same lowest rent and the same ratios of rent to value.

        Incomes change as in :meth:`Population.changed`. ``elasticity`` is ζ, and ``fields`` are
        any others of :class:`Market`.
        """
        quality = self.to_frame()["quality"]
        market = Market(quality, self.stock, self.population, self.rents[0], past_values=self.rents)
        market = market.changed(elasticity=elasticity, **fields)
        return market.changed(population=market.population.changed(growth, inequality)).solve()

    def solve(self) -> Self:
        """An equilibrium is already solved, so ``changed(...).solve()`` works as in any model."""
        return self

    @checked
    def with_homes(self, added: NonNegative, rank: Fraction) -> "Equilibrium":
        """Add homes, ``added`` a household, of the quality at this ``rank`` of the stock (0 to 1).

        The households stay the same, so as many of the worst homes fall empty. A bin that
        empties leaves the market, and the worst one still in use lets at the lowest rent.
        Most of the fall in rents arises just above that home, so its size leans on that rent.
        """
        stock = self.stock.copy()
        stock[np.searchsorted(stock.cumsum()[:-1], rank)] += added
        stock = np.diff(np.maximum(stock.cumsum() - added, 0), prepend=0)
        used = stock > 1e-9
        quality = self.to_frame()["quality"][used]
        return Market(quality, stock[used], self.population, self.rents[0]).solve()

    @checked
    def gains_over(self, before: "Equilibrium", incomes: ArrayLike) -> Floats:
        """What each type (rows) could give up here, at each income, and be as well off as before.

        The household has the same income in both markets, and must afford both lowest rents.
        """
        y = checks.array("incomes", np.ravel(incomes))
        checks.rows(y <= max(self.rents[0], before.rents[0]), "incomes is below the lowest rent")
        gains = []
        for taste in self.population.tastes:
            old, new = (log_slopes_of(taste, market.quality) for market in (before, self))
            enjoyed = (old + np.log(np.maximum(y[:, None] - before.rents, 1e-300))).max(axis=1)
            needed = self.rents + np.exp(np.minimum(enjoyed[:, None] - new, 700))
            gains.append(y - needed.min(axis=1))
        return np.array(gains)

    def to_frame(self) -> pd.DataFrame:
        columns = {"quality": self.quality, "rent": self.rents, "stock": self.stock}
        types = {f"type {i}": row for i, row in enumerate(self.sorting, 1)}
        bins = pd.RangeIndex(len(self.rents), name="bin") if self._bins is None else self._bins
        return pd.DataFrame(columns | types, bins)

    def notes(self) -> list[str]:
        return [
            f"Markets clear to {self.residual:.1e} after {self.iterations} Newton steps.",
            f"{self.priced_out:.2%} of households cannot afford the lowest rent, and are counted "
            "in the lowest bin.",
        ]


def equilibrium(
    quality: ArrayLike,
    stock: ArrayLike,
    population: Population,
    lowest_rent: float,
    *,
    elasticity: float = 0.0,
    past_values: ArrayLike | None = None,
    rent_to_value: tuple[ArrayLike, ArrayLike] | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 200,
) -> Equilibrium:
    """Make a :class:`Market` and solve it, in one call."""
    supply: dict[str, Any] = {"past_values": past_values, "rent_to_value": rent_to_value}
    market = Market(quality, stock, population, lowest_rent, elasticity=elasticity, **supply)
    return market.solve(tolerance=tolerance, max_iterations=max_iterations)


def _curve(pair: tuple[ArrayLike, ArrayLike]) -> list[Floats]:
    if not isinstance(pair, Sized) or len(pair) != 2:
        raise InputError("rent_to_value must be a pair: some rents, and the values at them.")
    logs = [np.log(checks.positive("rent_to_value", rising("rent_to_value", x))) for x in pair]
    checks.same_length(rents=logs[0], values=logs[1])
    checks.count("The number of points in rent_to_value", len(logs[0]), at_least=2)
    return logs
