"""Kernels behind the chapter's explorers."""

from typing import Any, NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.entry_game.replies import shock
from rentlab.entry_game.roots import solve_markets
from rentlab.numerics import kernel

IDENTIFIED, NEAR, FAR = 0.0, 1.0, 2.0  # the regions of the map; NaN is beyond them all
TRUE_ALONE, TRUE_TOGETHER, ALONE_SLOPE, TOGETHER_SLOPE = 3.0, -3.0, 1.0, 0.5


class Responses(NamedTuple):
    first: Floats  # player 1's best response to each belief
    second: Floats
    p1: Floats  # the equilibria, lowest to highest
    p2: Floats
    middle1: float  # the unstable one, or NaN
    middle2: float
    branch_alone: Floats  # every equilibrium as player 1's payoff alone varies
    branch_p1: Floats
    alone1: Floats
    number: int  # of equilibria
    lowest: float
    highest: float


@kernel
def best_responses(
    alone1: float,
    together1: float,
    alone2: float,
    together2: float,
    shocks: float,
    beliefs: Floats,
    sweep: Floats,
) -> Responses:
    """Both best responses at ``beliefs``, and the equilibria here and along ``sweep``."""
    kind, size = int(shocks), len(sweep)
    index, first, second = (
        np.empty(len(beliefs)),
        np.empty((4, len(beliefs))),
        np.empty((4, len(beliefs))),
    )
    for i in range(len(beliefs)):
        index[i] = alone1 + (together1 - alone1) * beliefs[i]
    shock(index, kind, first)
    for i in range(len(beliefs)):
        index[i] = alone2 + (together2 - alone2) * beliefs[i]
    shock(index, kind, second)

    alone, together = np.empty((size + 1, 2)), np.empty((size + 1, 2))
    for n in range(size + 1):
        alone[n, 0], alone[n, 1] = sweep[n] if n < size else alone1, alone2
        together[n, 0], together[n, 1] = together1, together2
    found = _solved(alone, together, kind)
    # Along the lowest equilibria, back along the unstable ones, and on along the highest. With
    # one equilibrium the three strokes coincide, so each is drawn only where it is needed.
    x, y = np.empty(3 * size), np.empty(3 * size)
    fold_from, fold_to = size, size
    for n in range(size - 1, -1, -1):
        if found[n, 0, 0] != found[n, 2, 0]:
            fold_from, fold_to = n, n + 1 if fold_to == fold_from == size else fold_to
    for i in range(3 * size):
        x[i] = y[i] = np.nan
    for i in range(size + 2 * (fold_to - fold_from)):
        back = i - fold_to
        place = 0 if back < 0 else 1 if back < fold_to - fold_from else 2
        n = (
            i
            if place == 0
            else fold_to - 1 - back
            if place == 1
            else back - fold_to + 2 * fold_from
        )
        x[i], y[i] = sweep[n], found[n, place, 0]

    p1, p2, here = np.empty(3), np.empty(3), np.empty(3)
    for place in range(3):
        p1[place], p2[place], here[place] = found[size, place, 0], found[size, place, 1], alone1
    several = p1[0] != p1[2]
    middle = (p1[1], p2[1]) if several else (np.nan, np.nan)
    count = 3 if several else 1
    return Responses(
        first[0], second[0], p1, p2, middle[0], middle[1], x, y, here, count, p1[0], p1[2]
    )


class Identified(NamedTuple):
    x: Floats
    observed: Floats  # player 1's entry along x1, with x2 at zero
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


@kernel
def _solved(alone: Floats, together: Floats, kind: Any) -> Floats:
    found = np.empty((len(alone), 3, 2))
    unstable: Any = np.bool_(True)  # a literal would compile the solver a second time
    solve_markets(alone, together, kind, unstable, found)
    return found


@kernel
def _at(alone: float, together: float, support: float, cells: Floats) -> Floats:
    """The equilibria of each cell under these two constants."""
    payoffs = np.empty((2, len(cells), 2))
    for s in range(len(cells)):
        for k in range(2):
            payoffs[0, s, k] = alone + ALONE_SLOPE * support * cells[s, k]
            payoffs[1, s, k] = together + TOGETHER_SLOPE * support * cells[s, k]
    return _solved(payoffs[0], payoffs[1], np.int64(0))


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
