"""Kaneko and Ito's parameter grid, and the cost of more categories."""

import math

import numpy as np
from harness import Measurement, timed, warmed

from rentlab import assignment

TOKYO, ECONOMY = assignment.tokyo(), assignment.Economy()
INCOMES = ECONOMY.incomes(TOKYO.units.sum())
MINUTES, SIZE = TOKYO.attributes.to_numpy(float).T


def python_grid(weights):
    minutes, size, incomes = MINUTES.tolist(), SIZE.tolist(), INCOMES.tolist()
    units, means, within, grid = TOKYO.units.tolist(), TOKYO.means.tolist(), TOKYO.within, []
    for a in weights.tolist():
        for b in weights.tolist():
            quality = [b * s - a * t for t, s in zip(minutes, size, strict=True)]
            order = sorted(range(18), key=quality.__getitem__)
            rent, housed, below = 48.0, len(incomes), order[0]
            total = units[below] * (means[below] - rent) ** 2
            for k in order[1:]:
                housed -= units[below]
                income = incomes[housed - 1]
                rent = (
                    income - (math.sqrt(income - rent) - (quality[k] - quality[below]) / 100) ** 2
                )
                total += units[k] * (means[k] - rent) ** 2
                below = k
            grid.append(1 + total / within)
    return np.reshape(grid, (len(weights), -1))


def numpy_grid(weights):
    quality = (weights[None, :, None] * SIZE - weights[:, None, None] * MINUTES).reshape(-1, 18)
    order = np.argsort(-quality, axis=1)
    quality, order = np.take_along_axis(quality, order, axis=1).T.copy(), order.T.copy()
    units, means = TOKYO.units[order], TOKYO.means[order]
    incomes = INCOMES[np.cumsum(units, axis=0) - 1]
    rent = np.full(order.shape[1], 48.0)
    total = units[17] * (means[17] - rent) ** 2
    for k in range(16, -1, -1):
        rent = incomes[k] - (np.sqrt(incomes[k] - rent) - (quality[k] - quality[k + 1]) / 100) ** 2
        total += units[k] * (means[k] - rent) ** 2
    return (1 + total / TOKYO.within).reshape(len(weights), -1)


def ladder_seconds(categories):
    """Each call gets a new market: a processor learns by heart how to sort a small, old one."""
    rng, units = np.random.default_rng(0), np.full(categories, 3)
    markets = [
        (rng.uniform(0, 300, categories), units, rng.uniform(100, 850, 3 * categories))
        for _ in range(41)
    ]
    return warmed(lambda: assignment.maximal_rents(*markets.pop(), 48), 40)[0]


def run():
    for points in 100, 1000:
        weights = np.linspace(0.1, 10, points)
        axes = {"minutes": weights, "size": weights}
        ours, compiling, grid = warmed(
            lambda axes=axes: assignment.discrepancy_grid(TOKYO, ECONOMY, axes), 20
        )
        for against, baseline, target in (
            ("Python loop", python_grid, 50),
            ("NumPy over the grid", numpy_grid, 3),
        ):
            seconds, answer = timed(lambda f=baseline, w=weights: f(w), 5 if points == 100 else 1)
            np.testing.assert_allclose(grid, answer, rtol=1e-10)
            method = "The whole public call, on one core; η agrees to 1e-10."
            task = f"η on a {points:,} × {points:,} grid"
            yield Measurement(task, against, ours, seconds, target, method, "s", compiling)
    sorting = 10 * math.log(10_000) / math.log(1000)
    method = "Three households a category; the ceiling is the growth of n log n."
    large, small = ladder_seconds(10_000), ladder_seconds(1000)
    yield Measurement(
        "Rents of 10,000 categories",
        "1,000 categories",
        large,
        small,
        round(sorting, 1),
        method,
        at_most=True,
    )
