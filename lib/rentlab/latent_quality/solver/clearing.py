"""Rents that clear every bin, given the lowest rent (the note's step 5)."""

import math
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.latent_quality.solver.envelope import leverage
from rentlab.latent_quality.solver.excess import Demand, Supply, demanded, newton_step, supplied
from rentlab.latent_quality.solver.incomes import type_poorer
from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root

SOLVED, PRICED_OUT, STALLED = 0, 1, 2
TOLERANCE = 1e-10
_WIDE = 40.0  # in logs, how far a step in rent may be from the lowest rent


@kernel
def newton(
    rents: Floats, stock: Floats, demand: Demand, supply: Supply, tolerance: float, limit: int
) -> tuple[float, int]:
    """Improve ``rents`` in place. Returns the largest cumulative excess demand, and the steps.

    A step is halved until it shrinks the excess and leaves no bin empty.
    """
    types, bins = demand.log_slopes.shape
    origin, flow = np.empty((types, bins), np.int64), np.empty((types, bins))
    takers, response, trial = np.empty(bins), np.empty(bins), np.empty(bins)
    step, length, best, residual, steps = np.zeros(bins), 1.0, np.inf, np.inf, 0
    while length > 1e-6:
        for j in range(bins):
            trial[j] = rents[j] + length * step[j]
        supplied(trial, supply, stock, response)
        demanded(trial, demand, takers, origin, flow)
        excess, squares, largest = 0.0, 0.0, 0.0
        for j in range(bins):
            excess += takers[j] - stock[j]
            squares += excess * excess if takers[j] > 0.0 else np.inf
            largest = max(largest, abs(excess))
        if squares < best or (squares < np.inf and largest <= tolerance):
            for j in range(bins):
                rents[j], step[j] = trial[j], takers[j] - stock[j]
            best, residual, length = squares, largest, min(1.0, 4.0 * length)
            if (residual <= tolerance and steps > 0) or steps == limit:
                break
            newton_step(demand.log_slopes, origin, flow, stock, response, step)
            steps += 1
        else:
            length *= 0.5 if steps else 0.0
    return residual, steps


class _Rung(NamedTuple):
    demand: Demand
    j: int
    rent: float
    housed: float  # the stock of bins 0 to j


@kernel
def _excess(log_rise: float, rung: _Rung) -> float:
    """The excess demand for bins 0 to j, if the next costs so much more."""
    (log_slopes, masses, pieces), j, rent, housed = rung
    excess, rise = -housed, math.exp(log_rise)
    for i in range(len(log_slopes)):
        cutoff = rent + rise * leverage(log_slopes[i, j], log_slopes[i, j + 1])
        excess += type_poorer(cutoff, pieces, masses, i)[0]
    return excess


@kernel
def climb(rents: Floats, stock: Floats, demand: Demand) -> None:
    """Fill in the rents above the lowest, one rung at a time, as if no type skipped a bin."""
    low, high, housed = math.log(rents[0]) - _WIDE, math.log(rents[0]) + _WIDE, 0.0
    for j in range(len(rents) - 1):
        housed += stock[j]
        tolerance = 1e-4 * min(stock[j], stock[j + 1])  # a rougher rent could empty a thin bin
        found = bracketed_root(_excess, low, high, _Rung(demand, j, rents[j], housed), tolerance)
        rents[j + 1] = rents[j] + math.exp(low if math.isnan(found) else found)


# Plain Python, so that a first call need not compile its callees twice. Explorers compile it.
def clear(
    rents: Floats, stock: Floats, demand: Demand, supply: Supply, tolerance: float, limit: int
) -> tuple[int, float, int]:
    """Solve from ``rents[0]`` and a guess at ``stock``. Returns a status, residual and steps.

    Should Newton's method fail from the ladder, the types are first made alike, when the ladder
    is exact, and then drawn apart by stages.
    """
    log_slopes, masses, pieces = demand
    types, bins = log_slopes.shape
    unable = 0.0
    for i in range(types):
        unable += type_poorer(rents[0], pieces, masses, i)[0]
    if supply.elasticity == 0.0 and unable >= stock[0]:
        return PRICED_OUT, unable, 0
    guess, kept = stock.copy(), rents.copy()
    blend = Demand(log_slopes.copy(), masses, pieces)
    apart, reached, stride, residual, steps = 1.0, -1.0, 1.0, np.inf, 0
    for attempt in range(limit):
        for j in range(bins if attempt else 0):
            rents[j], common = kept[j], (1.0 - apart) * log_slopes[0, j]
            for i in range(types):
                blend.log_slopes[i, j] = apart * log_slopes[i, j] + common
        if reached < 0.0:
            climb(rents, guess, blend)
        residual, more = newton(rents, stock, blend, supply, tolerance, limit)
        steps += more
        if residual <= tolerance:
            if apart == 1.0:
                return (SOLVED if unable < stock[0] else PRICED_OUT), residual, steps
            kept, reached, stride = rents.copy(), apart, 2.0 * stride
        elif apart == 0.0:
            break
        else:
            stride = 0.25 * (apart - max(reached, 0.0))
        apart = 0.0 if reached < 0.0 else min(reached + stride, 1.0)
    return (STALLED if unable < guess[0] else PRICED_OUT), residual, steps
