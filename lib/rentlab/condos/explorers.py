"""Kernels behind the chapter's explorers. Each solves two equilibria from scratch."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos.collocation import MEAN_PRICE, OUTPUT, collocate, evaluate
from rentlab.condos.grid import Grid, most_built
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel

CROWDED, UNSOLVED = 1, 2
YEARS = 21
SWEEPS = np.int64(200)  # a literal would compile the solver a second time


class Comparison(NamedTuple):
    """Paths with every shock at zero, in the case of interest and in another."""

    status: int
    price: Floats
    output: Floats
    markup: Floats  # per cent
    other_price: Floats
    other_output: Floats
    other_markup: Floats
    first: float  # two summary figures, which each kernel defines
    second: float


@kernel
def _path(
    base: Floats,
    firms: float,
    curvature: float,
    persistence: float,
    dearer: float,
    households: float,
    conduct: float,
    start: Floats,
    shock: float,
) -> tuple[int, Floats]:
    """A status, and rows of price, output and markup. ``base`` lists a market's primitives."""
    level = base[5] + base[7] * np.log(base[4] / households)  # as in Market.with_households
    m = Primitives(
        firms, curvature, persistence, base[3] + dearer, households, level, conduct, base[7],
        base[8], base[9], base[10], base[11], base[12], base[13], base[14], base[15],
    )  # fmt: skip
    low, high = min(shock, 0.0) - 6.0, max(shock, 0.0) + 6.0
    g = Grid(most_built(m, 45.0, low), 6.0, 45.0, low, high, 1, 5, 8, 10)
    path, state = np.zeros((3, YEARS)), np.empty((1, 3))
    status = CROWDED if 2.0 * g.top >= households else 0
    if status == 0:
        policy, values = np.zeros((5, 80)), np.zeros((10, 80))
        coefficients, change, _ = collocate(m, g, policy, values, 1e-11, SWEEPS)
        status = 0 if change <= 1e-11 else UNSOLVED
        state[0, 0], state[0, 1], state[0, 2] = start[0], start[1], shock
        for t in range(YEARS if status == 0 else 0):
            played = evaluate(m, g, coefficients, state, np.zeros(1))
            q, price = played[0, OUTPUT], played[0, MEAN_PRICE]
            cost = m.unit_cost + state[0, 2] + 2.0 * curvature * q
            path[0, t], path[1, t] = price, firms * q
            path[2, t] = 100.0 * (1.0 - cost / price) if q > 0.0 and conduct else 0.0
            state[0, 0] = m.survival * (state[0, 1] + firms * q)
            state[0, 1] = m.fringe_drift + m.fringe_persistence * state[0, 1]
            state[0, 2] *= persistence
    return status, path


@kernel
def against_competition(
    firms: float, curvature: float, persistence: float, base: Floats, start: Floats
) -> Comparison:
    """Cournot firms against price takers. The figures are, for the first seven years, the mean
    markup and the mean excess of the price over the competitive one, both in per cent."""
    status, a = _path(base, firms, curvature, persistence, 0.0, base[4], 1.0, start, start[2])
    other, b = _path(base, firms, curvature, persistence, 0.0, base[4], 0.0, start, start[2])
    markup = excess = 0.0
    for t in range(7):
        markup += a[2, t] / 7
        excess += 100.0 * (a[0, t] / b[0, t] - 1.0) / 7
    return Comparison(max(status, other), a[0], a[1], a[2], b[0], b[1], b[2], markup, excess)


@kernel
def rising_and_falling(
    gap: float, persistence: float, firms: float, households: float, base: Floats, start: Floats
) -> Comparison:
    """Costs that start level, and head up or down by ``gap``: Figure 5. The figures are the
    ratio of the markup under rising costs to that under falling ones, in years 1 and 11."""
    above = start[2] - gap  # keeps today's cost where the paper has it, whatever the gap
    below = above + 2.0 * gap
    status, a = _path(base, firms, base[1], persistence, below, households, 1.0, start, -gap)
    other, b = _path(base, firms, base[1], persistence, above, households, 1.0, start, gap)
    first, second = a[2, 0] / b[2, 0], a[2, 10] / b[2, 10]
    return Comparison(max(status, other), a[0], a[1], a[2], b[0], b[1], b[2], first, second)
