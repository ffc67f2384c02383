"""Kernels behind the chapter's explorers, on the Tokyo table."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.assignment.ladder import SOLVED, climb, equivalent_money, let_all, misfit, rerank
from rentlab.numerics import kernel

FLOOR_TOO_HIGH, RUNG_TOO_HIGH = 1, 2


class HandFit(NamedTuple):
    status: int
    curves: Floats  # rents in the order drawn
    time_weight: float
    size_weight: float
    surface: Floats  # η by size weight and time weight
    discrepancy: float
    worst_gap: float


@kernel
def fit_by_hand(
    time_weight: float,
    size_weight: float,
    power: float,
    lowest_rent: float,
    attributes: Floats,
    units: Ints,
    means: Floats,
    within: float,
    drawn: Ints,
    grid: Floats,
) -> HandFit:
    """Rents and η under ``-time_weight * t + size_weight * s + g(money)``, incomes 100 to 850.

    g has the given power, and the slope of 100√m at m = 400, so the weights keep their scale.
    ``drawn`` lists the categories along the curves, with -1 for a break. ``grid`` holds the
    weights at which to map η.
    """
    count, households = len(units), units.sum()
    quality, rents, spread = np.empty(count), np.empty(count), np.empty(households)
    for i in range(households):
        spread[i] = 1.0 - i / (households - 1)
    shape = (2.5 * 400.0 ** (1.0 - power) / power, power, 0.0)
    market, order, work = (lowest_rent, 100.0, 850.0), np.arange(count), np.empty((3, count))

    def discrepancy(per_minute: float, per_metre: float) -> float:
        for k in range(count):
            quality[k] = per_metre * attributes[k, 1] - per_minute * attributes[k, 0]
        let_all(quality, units, spread, market, shape, order, work, rents)
        return 1.0 + misfit(rents, means, units) / within

    surface = np.empty((len(grid), len(grid)))
    for i in range(len(grid)):
        for j in range(len(grid)):
            surface[i, j] = discrepancy(grid[j], grid[i])
    eta, curves, worst = discrepancy(time_weight, size_weight), np.empty(len(drawn)), 0.0
    for i, k in enumerate(drawn):
        curves[i] = rents[k] if k >= 0 else np.nan
        worst = max(worst, abs(rents[k] - means[k]))
    status = FLOOR_TOO_HIGH if lowest_rent >= 100.0 else RUNG_TOO_HIGH if np.isnan(eta) else 0
    return HandFit(status, curves, time_weight, size_weight, surface, eta, worst)


class Ladder(NamedTuple):
    status: int
    rents: Floats
    percentile: Floats
    gain: Floats  # from the added units, in money
    mean_rent: float
    mean_gain: float
    top_rent: float


@kernel
def _let(
    quality: Floats, units: Ints, incomes: Floats, lowest_rent: float, rents: Floats, homes: Ints
) -> bool:
    """Fill ``rents`` and ``homes``. Categories and households come ranked, best first."""
    marginal, housed, bottom = np.empty(len(units)), 0, 0
    for k in range(len(units)):
        rents[k] = lowest_rent
        if housed <= len(incomes):
            bottom = k
            for i in range(housed, min(housed + units[k], len(incomes))):
                homes[i] = k
            housed += units[k]
            marginal[k] = incomes[min(housed, len(incomes)) - 1]
    rungs = quality[: bottom + 1]
    return climb(rungs, marginal, lowest_rent, (100.0, 0.5, 0.0), rents) == SOLVED


@kernel
def rent_ladder(
    lowest_income: float,
    highest_income: float,
    lowest_rent: float,
    added: float,
    where: float,
    quality: Floats,
    units: Ints,
) -> Ladder:
    """Rents, and gains by income, when ``added`` units join the category ``where``."""
    count, households = len(units), units.sum()
    order, ranked = np.arange(count), np.empty(count)
    rerank(quality, order)
    old_units, new_units = np.empty(count, np.int64), np.empty(count, np.int64)
    for k in range(count):
        ranked[k], old_units[k] = quality[order[k]], units[order[k]]
        new_units[k] = old_units[k] + (int(added) if order[k] == where else 0)
    incomes = np.empty(households)
    for i in range(households):
        incomes[i] = highest_income - (highest_income - lowest_income) * i / (households - 1)
    old_rents, old_homes = np.empty(count), np.empty(households, np.int64)
    new_rents, new_homes = np.empty(count), np.empty(households, np.int64)
    solved = _let(ranked, old_units, incomes, lowest_rent, old_rents, old_homes)
    solved &= _let(ranked, new_units, incomes, lowest_rent, new_rents, new_homes)
    rents, gains, paid = np.empty(count), np.empty(households), 0.0
    for k in range(count):
        rents[order[k]] = new_rents[k]
    for i in range(households):
        old, new = old_homes[i], new_homes[i]
        had, step = incomes[i] - old_rents[old], ranked[new] - ranked[old]
        enough = equivalent_money(had, step, (100.0, 0.5, 0.0)) if step else had
        gains[i] = incomes[i] - new_rents[new] - (0.0 if np.isnan(enough) else enough)
        paid += new_rents[new]
    percentile, gain = np.empty(201), np.empty(201)
    for j in range(201):
        percentile[j], gain[j] = j / 2, gains[(200 - j) * (households - 1) // 200]
    status = 0 if solved else FLOOR_TOO_HIGH if lowest_rent >= lowest_income else RUNG_TOO_HIGH
    averages = paid / households, gains.sum() / households
    return Ladder(status, rents, percentile, gain, averages[0], averages[1], new_rents[0])
