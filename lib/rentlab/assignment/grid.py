"""The discrepancy η over a grid of two weights: the search of section 5.1."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.assignment.economy import Economy
from rentlab.assignment.ladder import equivalent_money, rerank
from rentlab.assignment.listings import Listings, require_listings
from rentlab.errors import InputError
from rentlab.numerics import kernel


def discrepancy_grid(
    listings: Listings, economy: Economy, weights: Mapping[str, ArrayLike]
) -> pd.DataFrame:
    """η at every pair of weights for two attributes.

    Rows follow the first key of ``weights``. η is infinite where there is no equilibrium.
    """
    require_listings(listings)
    checks.instance("economy", economy, Economy)
    if not isinstance(weights, Mapping) or len(weights) != 2:
        raise InputError("weights must map two attributes to the weights to try for each.")
    for name in weights:
        checks.choice("a key of weights", name, economy.tastes)
    first, second = (checks.array(f"weights[{n!r}]", values) for n, values in weights.items())
    per_weight = economy._quality_per_weight(listings)
    searched = [per_weight.pop(name) for name in weights]
    rest = sum((economy.tastes[n].weight * h for n, h in per_weight.items()), 0 * listings.means)
    weight, power, shift = economy.money._as_money()
    parts = np.array([rest, *searched]) / weight
    incomes = economy.incomes(listings.units.sum())
    market = (listings.units, listings.means, incomes, float(economy.lowest_rent))
    grid = _discrepancies(first, second, parts, *market, power, shift, listings.within)
    rows, columns = (pd.Index(v, name=n) for v, n in zip((first, second), weights, strict=True))
    return pd.DataFrame(grid, rows, columns, copy=False)


@kernel(inline="always")
def _end_of_ranking(level: Floats, slope: Floats, order: Ints, weights: Floats, start: int) -> int:
    """The first column after ``start`` at which ``order`` no longer ranks the categories.

    Quality is ``level + slope * weight``, so each ranking holds on an interval of weights.
    """
    low, high = -np.inf, np.inf
    for k in range(len(order) - 1):
        above, below = order[k], order[k + 1]
        gap = slope[above] - slope[below]
        crossing = (level[below] - level[above]) / gap
        low = max(low, crossing if gap > 0.0 else low)
        high = min(high, crossing if gap < 0.0 else high)
    stop = start + 1
    while stop < len(weights) and low <= weights[stop] <= high:
        stop += 1
    return stop


@kernel(fastmath={"contract", "reassoc", "nsz"})  # shortens each rung, and keeps NaN
def _discrepancies(
    first: Floats,
    second: Floats,
    parts: Floats,
    units: Ints,
    means: Floats,
    incomes: Floats,
    lowest_rent: float,
    power: float,
    shift: float,
    within: float,
) -> Floats:
    """η where quality is ``parts[0] + first[i] * parts[1] + second[j] * parts[2]``.

    Quality comes divided by the weight of money.

    Neighbouring columns mostly share a ranking, and so their marginal households. They climb
    the ladder side by side, which spares the sorting and lets the processor overlap their roots.
    """
    count, money = len(units), (1.0, power, shift)
    grid, rents = np.empty((len(first), len(second))), np.empty(len(second))
    level, slope, quality, order = np.empty(count), parts[2], np.empty(count), np.arange(count)
    floor = lowest_rent if incomes[-1] - lowest_rent > max(0.0, -shift) else np.nan
    for i in range(len(first)):
        row, stop = grid[i], 0
        for k in range(count):
            level[k] = parts[0, k] + first[i] * parts[1, k]
        while stop < len(second):
            for k in range(count):
                quality[k] = level[k] + second[stop] * slope[k]
            rerank(quality, order)
            start, stop = stop, _end_of_ranking(level, slope, order, second, stop)
            columns = range(np.uint64(start), np.uint64(stop))  # unsigned, to be vectorised
            below, housed = order[count - 1], len(incomes)
            for j in columns:
                rents[j], row[j] = floor, units[below] * (means[below] - floor) ** 2
            for rung in range(count - 2, -1, -1):
                k, housed = order[rung], housed - units[below]
                income, mean, listed = incomes[housed - 1], means[k], units[k]
                base, rise = level[k] - level[below], slope[k] - slope[below]
                for j in columns:
                    step = base + rise * second[j]
                    rents[j] = income - equivalent_money(income - rents[j], step, money)
                    row[j] += listed * (mean - rents[j]) ** 2
                below = k
        for k in range(len(second)):
            row[k] = np.inf if np.isnan(row[k]) else 1.0 + row[k] / within
    return grid
