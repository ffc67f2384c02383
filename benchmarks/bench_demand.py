"""Demand at Manhattan's size: the inversion, an evaluation and a whole estimate."""

import numpy as np
from demand_cities import MANHATTAN, against_pyblp, agreement, city, estimation, threads
from harness import Measurement, timed, warmed

from rentlab import demand
from rentlab.demand import textbook


def inversion():
    rng = np.random.default_rng(0)
    psi, nests, weights = rng.normal(size=(2000, 300)), np.arange(2000) // 40, np.full(300, 1 / 300)
    shares = textbook.shares(rng.normal(-8, 1, (2000, 1)) + psi, weights, nests, 0.3)
    with threads(1):
        ours, _, found = warmed(lambda: demand.mean_utilities(shares, psi, nests, 0.3))
        baseline, plain = timed(lambda: textbook.mean_utilities(shares, psi, weights, nests, 0.3))
    method = "2,000 buildings, 300 draws, one thread, " + agreement(found, plain, 1e-10)
    return Measurement("Inverting shares", "textbook.py", ours, baseline, 5, method)


def whole_estimate():
    table = np.random.default_rng(0).normal(size=(MANHATTAN, 1000))
    baseline, _ = timed(lambda: np.exp(table), 9)
    with threads(2):
        ours, _ = timed(estimation(*city(MANHATTAN, 1000, nested=True)), 2)
    method = "nested, two steps, 9,484 buildings, 1,000 draws, two threads"
    task, against = "Whole demand estimation, in passes", "np.exp of its table, into a new one"
    return Measurement(task, against, ours, baseline, 130, method, at_most=True)


def run():
    yield inversion()
    yield whole_estimate()
    yield against_pyblp(nested=True, count=2, target=150)
