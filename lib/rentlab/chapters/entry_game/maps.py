"""Kernels behind the explorers that map which two constants of the small game fit."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.entry_game.solver import tails
from rentlab.entry_game.solver.mixtures import divergences
from rentlab.entry_game.textbook import LOGISTIC, solve_markets
from rentlab.numerics import kernel
from rentlab.numerics.draws import uniform

IDENTIFIED, NEAR, FAR = 0.0, 1.0, 2.0  # the regions of the first map; NaN is beyond them all
TRUE_ALONE, TRUE_TOGETHER, ALONE_SLOPE, TOGETHER_SLOPE = 3.0, -3.0, 1.0, 0.5


class Identified(NamedTuple):
    x: Floats
    observed: Floats  # player 1's entry along the line
    lowest: Floats  # the candidate's bounds there
    highest: Floats
    regions: Floats  # by constant together and constant alone
    alone: float
    together: float
    share: float  # of the map that is in the identified set, in percent
    several: float  # the percentage of cells with three equilibria
    miss: float  # the candidate's largest violation


@kernel
def identified_set(
    selection: float,
    support: float,
    alone: float,
    together: float,
    cells: Floats,
    line: Floats,
    alones: Floats,
    togethers: Floats,
) -> Identified:
    """Which constants fit a population whose covariates are ``support`` times ``cells``.

    Slopes are known. ``line`` holds the covariates at which to draw the candidate's bounds.
    """
    truth, several = _at(TRUE_ALONE, TRUE_TOGETHER, support, cells), 0
    for s in range(len(cells)):
        several += truth[s, 0, 0] != truth[s, 2, 0]
    regions, inside = np.empty((len(togethers), len(alones))), 0
    for i in range(len(togethers)):
        for j in range(len(alones)):
            miss = _miss(_at(alones[j], togethers[i], support, cells), truth, selection)
            regions[i, j] = (
                IDENTIFIED
                if miss < 1e-9
                else NEAR
                if miss < 0.02
                else FAR
                if miss < 0.1
                else np.nan
            )
            inside += miss < 1e-9
    miss = _miss(_at(alone, together, support, cells), truth, selection)

    drawn = np.empty((4, len(line)))
    true, tried = _at(TRUE_ALONE, TRUE_TOGETHER, support, line), _at(alone, together, support, line)
    for s in range(len(line)):
        drawn[0, s], drawn[2, s], drawn[3, s] = support * line[s, 0], tried[s, 0, 0], tried[s, 2, 0]
        drawn[1, s] = (1.0 - selection) * true[s, 0, 0] + selection * true[s, 2, 0]
    shares = 100.0 * inside / regions.size, 100.0 * several / len(cells)
    return Identified(
        drawn[0], drawn[1], drawn[2], drawn[3], regions, alone, together, shares[0], shares[1], miss
    )


class Sharpened(NamedTuple):
    regions: Floats  # 0 in the sharp set, 1 within the joint bounds, 2 within each player's
    marginal: int  # how many points of the map each keeps
    joint: int
    sharp: int


@kernel
def sharp_set(
    support: float, middle: float, unstable: float, cells: Floats, alones: Floats, togethers: Floats
) -> Sharpened:
    """Three sets, if a share ``middle`` play the unstable equilibrium and the rest split evenly."""
    truth, seen = _at(TRUE_ALONE, TRUE_TOGETHER, support, cells), np.empty((len(cells), 4))
    for s in range(len(cells)):
        for o in range(4):
            outer = 0.5 * (_chance(truth, s, 0, o) + _chance(truth, s, 2, o))
            seen[s, o] = (1.0 - middle) * outer + middle * _chance(truth, s, 1, o)
    regions, marginal, joint, sharp = np.empty((len(togethers), len(alones))), 0, 0, 0
    for i in range(len(togethers)):
        for j in range(len(alones)):
            tried = _at(alones[j], togethers[i], support, cells)
            each = both = mixed = True
            for s in range(len(cells)):
                for k in range(2):
                    tried[s, 1, k] = tried[s, int(unstable), k]
                    ends, rate = (tried[s, 0, k], tried[s, 2, k]), seen[s, 2 - k] + seen[s, 3]
                    each &= min(ends) - 1e-9 < rate < max(ends) + 1e-9
                for o in range(4):
                    q = _chance(tried, s, 0, o), _chance(tried, s, 1, o), _chance(tried, s, 2, o)
                    both &= each and min(q) - 1e-9 < seen[s, o] < max(q) + 1e-9
            for s in range(len(cells)):
                cell = seen[s : s + 1]
                mixed = mixed and both and divergences(tried[s : s + 1], cell, cell)[0] < 1e-12
            regions[i, j] = 3.0 - each - both - mixed if each else np.nan
            marginal, joint, sharp = marginal + each, joint + both, sharp + mixed
    return Sharpened(regions, marginal, joint, sharp)


class Confidence(NamedTuple):
    regions: Floats  # 0 in the confidence set
    share: float  # of the map, in percent
    covers: int  # whether it holds the truth


@kernel
def confidence(
    seed: float, size: float, support: float, cells: Floats, alones: Floats, togethers: Floats
) -> Confidence:
    """The adaptive 95% set, from ``size`` markets a cell that mix the outer equilibria evenly."""
    count, n = len(cells), int(size)
    truth = _at(TRUE_ALONE, TRUE_TOGETHER, support, cells)
    seen, markets, table = np.empty((count, 2)), np.empty(count), np.empty(count, np.int64)
    for s in range(count):
        markets[s], table[s] = n, 0
        for k in range(2):
            entries = 0
            for market in range(n):
                draw = 3 * (market * count + s)
                place = 2 if uniform(seed, draw) < 0.5 else 0
                entries += uniform(seed, draw + 1 + k) < truth[s, place, k]
            seen[s, k] = entries / n
    points = len(alones) * len(togethers)
    lowest, highest = np.empty((points + 1, count, 2)), np.empty((points + 1, count, 2))
    for b in range(points + 1):  # the last is the truth
        tried = truth
        if b < points:
            tried = _at(alones[b % len(alones)], togethers[b // len(alones)], support, cells)
        for s in range(count):
            for k in range(2):
                ends = tried[s, 0, k], tried[s, 2, k]
                lowest[b, s, k], highest[b, s, k] = min(ends), max(ends)
    moments = tails.upper_moments(n)
    stacked = moments.reshape(1, len(moments), -1)
    beyond = tails.excess(tails.Sample(seen, markets, stacked, table), lowest, highest, 0.05)
    regions, inside = np.empty((len(togethers), len(alones))), 0
    for b in range(points):
        regions[b // len(alones), b % len(alones)] = 0.0 if beyond[b] <= 0.0 else np.nan
        inside += beyond[b] <= 0.0
    return Confidence(regions, 100.0 * inside / points, int(beyond[points] <= 0.0))


@kernel
def _chance(found: Floats, cell: int, place: int, outcome: int) -> float:
    p1, p2 = found[cell, place, 0], found[cell, place, 1]
    return (p1 if outcome > 1 else 1.0 - p1) * (p2 if outcome % 2 else 1.0 - p2)


@kernel
def _at(alone: float, together: float, support: float, cells: Floats) -> Floats:
    """The equilibria of each cell under these two constants."""
    payoffs = np.empty((2, len(cells), 2))
    for s in range(len(cells)):
        for k in range(2):
            payoffs[0, s, k] = alone + ALONE_SLOPE * support * cells[s, k]
            payoffs[1, s, k] = together + TOGETHER_SLOPE * support * cells[s, k]
    found = np.empty((len(cells), 3, 2))
    solve_markets(payoffs[0], payoffs[1], np.int64(LOGISTIC), found)  # type: ignore[arg-type]
    return found


@kernel
def _miss(tried: Floats, truth: Floats, selection: float) -> float:
    """The largest violation of the inequalities (8)."""
    worst = 0.0
    for s in range(len(truth)):
        for k in range(2):
            seen = (1.0 - selection) * truth[s, 0, k] + selection * truth[s, 2, k]
            ends = tried[s, 0, k], tried[s, 2, k]
            worst = max(worst, min(ends) - seen, seen - max(ends))
    return worst
