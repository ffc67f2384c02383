"""Kaneko and Ito's parameter grid against the textbook's solver, called point by point."""

import numpy as np
from harness import Measurement, timed, warmed

from rentlab import assignment
from rentlab.assignment import textbook

TOKYO, ECONOMY = assignment.tokyo(), assignment.Economy()


def textbook_grid(weights):
    minutes, size = TOKYO.attributes.to_numpy(float).T
    incomes, g = ECONOMY.incomes(TOKYO.units.sum()), textbook.Money(100.0, 0.5, 0.0)
    grid, within = np.empty((len(weights), len(weights))), TOKYO.within
    for i, j in np.ndindex(grid.shape):
        quality = weights[j] * size - weights[i] * minutes
        ranked, rents = np.argsort(-quality), np.empty(len(quality))
        marginal = incomes[np.cumsum(TOKYO.units[ranked]) - 1]
        rents[ranked] = textbook.climb(quality[ranked], marginal, 48.0, g)
        grid[i, j] = textbook.discrepancy(rents, TOKYO.means, TOKYO.units, within)
    return grid


def run():
    weights = np.linspace(0.1, 10, 100)
    axes = {"minutes": weights, "size": weights}
    ours, compiling, grid = warmed(lambda: assignment.discrepancy_grid(TOKYO, ECONOMY, axes))
    seconds, answer = timed(lambda: textbook_grid(weights), 2)
    np.testing.assert_allclose(grid, answer, rtol=1e-10)
    method = "The same compiled recursion, and incomes sorted once in both; η agrees to 1e-10."
    against = "textbook.py at each point"
    yield Measurement("η on a 100 × 100 grid", against, ours, seconds, 1, method, "s", compiling)
