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
    alone1: Floats
    branch_alone: Floats  # every equilibrium, as player 1's payoff alone varies
    branch_p1: Floats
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
    expected: Floats,
) -> Responses:
    """Both best responses at ``beliefs``, and the equilibria.

    Also the payoff alone that would make each of ``expected`` player 1's equilibrium payoff.
    """
    kind = int(shocks)
    own = _respond(0.0, 1.0, expected, kind)[0]  # F(expected)
    rival, needed = _respond(alone2, together2, own, kind), np.empty(len(expected))
    for i in range(len(expected)):
        payoff = (expected[i] - together1 * rival[0, i]) / rival[1, i]
        needed[i] = min(max(payoff, -50.0), 50.0)  # far off the page
    payoffs, points = np.empty((2, 1, 2)), np.empty((3, 3))
    payoffs[0, 0, 0], payoffs[0, 0, 1] = alone1, alone2
    payoffs[1, 0, 0], payoffs[1, 0, 1] = together1, together2
    found = _solved(payoffs[0], payoffs[1], kind)[0]
    for e in range(3):
        points[0, e], points[1, e], points[2, e] = found[e, 0], found[e, 1], alone1
    first = _respond(alone1, together1, beliefs, kind)[0]
    second = _respond(alone2, together2, beliefs, kind)[0]
    low, high = found[0, 0], found[2, 0]
    number = 1 if low == high and found[0, 1] == found[2, 1] else 3
    return Responses(first, second, points[0], points[1], points[2], needed, own, number, low, high)


@kernel
def _respond(alone: float, together: float, beliefs: Floats, kind: int) -> Floats:
    """The probabilities of entering and of staying out, under each belief."""
    out = np.empty((2, len(beliefs)))
    for i in range(len(beliefs)):
        out[0, i], out[1, i], _, _ = shock(alone + (together - alone) * beliefs[i], kind)
    return out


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
