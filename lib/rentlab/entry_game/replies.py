"""The round trip through both best responses of (5), for several markets at once.

Player 1's expected payoff u implies her entry probability, hence her rival's, hence a new expected
payoff G(u). The loops over markets have no branches, so the processor runs several side by side.
"""

import math

import numpy as np

from rentlab.arrays import Floats
from rentlab.entry_game import workspace as at
from rentlab.numerics import kernel

LOGISTIC, NORMAL = 0, 1
PEAK = (0.25, 1.0 / math.sqrt(2.0 * math.pi))  # the largest density of each

_TAYLOR = tuple(1.0 / math.factorial(n) for n in range(14))
_LOG2_HEAD, _LOG2_TAIL = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 2.0**52  # adding this rounds to a whole number, and leaves it in the lowest bits


@kernel(forceinline=True, fastmath={"contract"})
def _decay(x: float) -> float:
    """exp(-x) for x ≥ 0, as 2⁻ᵏ times a polynomial. A call to ``math.exp`` would not vectorise."""
    shifted = np.float64(min(x, 708.0) * (1.0 / math.log(2.0)) + _ROUNDER)
    halvings = shifted - _ROUNDER
    r, c = (halvings * _LOG2_HEAD - x) + halvings * _LOG2_TAIL, _TAYLOR
    # Three short sums side by side finish sooner than one long chain of multiplications.
    r2 = r * r
    low = (c[2] + r * c[3]) + r2 * (c[4] + r * c[5])
    middle = (c[6] + r * c[7]) + r2 * (c[8] + r * c[9])
    high = (c[10] + r * c[11]) + r2 * (c[12] + r * c[13])
    total = 1.0 + (r + r2 * (low + (r2 * r2) * (middle + (r2 * r2) * high)))
    power = np.int64((1023 - shifted.view(np.int64)) << 52).view(np.float64)
    return total * power if x < 708.0 else 0.0


@kernel(forceinline=True)
def shock(u: float, kind: int) -> tuple[float, float, float, float]:
    """F(u), 1 - F(u), f(u) and f'(u)/f(u), accurate far into the tails."""
    if kind == LOGISTIC:
        odds = _decay(abs(u))
        large = 1.0 / (1.0 + odds)
        enters, stays = (large, odds * large) if u > 0.0 else (odds * large, large)
        return enters, stays, enters * stays, stays - enters
    small = 0.5 * math.erfc(abs(u) * math.sqrt(0.5))
    enters, stays = (1.0 - small, small) if u > 0.0 else (small, 1.0 - small)
    return enters, stays, PEAK[NORMAL] * math.exp(-0.5 * u * u), -u


@kernel
def _respond(rows: Floats, lanes: int, kind: int) -> None:
    """Fill a player's rows from its expected payoffs, by :func:`shock`."""
    if kind == LOGISTIC:  # a loop of its own, free of the calls that would not vectorise
        for i in range(lanes):
            _store(rows, i, shock(rows[i], kind))
    else:
        for i in range(lanes):
            _store(rows, i, shock(rows[i], kind))


@kernel(forceinline=True)
def _store(rows: Floats, i: int, values: tuple[float, float, float, float]) -> None:
    rows[at.ENTERS + i], rows[at.STAYS + i], rows[at.DENSITY + i], rows[at.SCORE + i] = values


@kernel(forceinline=True)
def _expected(alone: float, together: float, work: Floats, rival: int) -> float:
    """The expected payoff (1), against the rival whose lane starts at ``work[rival]``."""
    return alone * work[at.STAYS + rival] + together * work[at.ENTERS + rival]


@kernel
def reply(markets: at.Listed, u: Floats, kind: int, work: Floats) -> None:
    """Evaluate G at ``u[n]`` for each n in ``markets``, one to a lane of ``work``."""
    lanes = len(markets)
    for i in range(lanes):
        n, copy = markets[i], at.COPY + i
        work[at.FIRST + i] = u[n]
        for row in range(at.ALONE1, at.POINT, at.ROW):  # the four payoffs
            work[row + copy] = work[row + n]
    _respond(work[at.FIRST :], lanes, kind)
    for i in range(lanes):
        alone, together = work[at.COPY + at.ALONE2 + i], work[at.COPY + at.TOGETHER2 + i]
        work[at.SECOND + i] = _expected(alone, together, work, at.FIRST + i)
    _respond(work[at.SECOND :], lanes, kind)
    for i in range(lanes):
        copy, first, second = at.COPY + i, at.FIRST + i, at.SECOND + i
        here, alone, together = work[first], work[at.ALONE1 + copy], work[at.TOGETHER1 + copy]
        image = _expected(alone, together, work, second)
        density1, density2 = work[at.DENSITY + first], work[at.DENSITY + second]
        passed_on = (work[at.TOGETHER2 + copy] - work[at.ALONE2 + copy]) * density1
        slope = (together - alone) * density2 * passed_on
        following = (image - slope * here) / (1.0 - slope)
        work[at.GAP + i], work[at.SLOPE + i], work[at.NEXT + i] = here - image, slope, following
        work[at.BEND + i] = work[at.SCORE + first] + passed_on * work[at.SCORE + second]
        work[at.REACH + i] = 1.0 + abs(passed_on)
        work[at.P1 + i] = work[at.ENTERS + first] + density1 * (following - here)
        work[at.P2 + i] = work[at.ENTERS + second] + density2 * passed_on * (following - here)
