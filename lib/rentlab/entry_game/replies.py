"""The round trip through both best responses of (5), for a block of markets at once.

Player 1's expected payoff u implies her entry probability, hence her rival's, hence a new expected
payoff G(u). The loops over markets have no branches, so the processor runs several side by side.
"""

import math

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.numerics import kernel

LOGISTIC, NORMAL = 0, 1
PEAK = (0.25, 1.0 / math.sqrt(2.0 * math.pi))  # the largest density of each

# The rows of a block's workspace.
GAP = 0  # u - G(u)
SLOPE = 1  # G'(u)
BEND = 2  # has the sign of G''(u) where G increases
NEXT = 3  # Newton's next iterate
REACH = 4  # how far either player's expected payoff can move for each unit of u
P1, P2 = 5, 6  # the entry probabilities, carried along their tangents to that iterate
FIRST, SECOND = 7, 11  # where each player's four rows from ``shock`` begin
_ARGUMENT, ROWS = 15, 16

_TAYLOR = tuple(1.0 / math.factorial(n) for n in range(13, -1, -1))
_LOG2_HEAD, _LOG2_TAIL = 0.6931471803691238, 1.9082149292705877e-10


@kernel(forceinline=True, fastmath={"contract"})
def _decay(x: float) -> float:
    """exp(-x) for x ≥ 0, as 2⁻ᵏ times a polynomial. A call to ``math.exp`` would not vectorise."""
    halvings = np.int32(min(x, 708.0) * (1.0 / math.log(2.0)) + 0.5)
    rest, total = (halvings * _LOG2_HEAD - x) + halvings * _LOG2_TAIL, 0.0
    for coefficient in _TAYLOR:
        total = total * rest + coefficient
    power = np.int64((1023 - halvings) << 52).view(np.float64)
    return total * power if x < 708.0 else 0.0


@kernel
def shock(u: Floats, kind: int, out: Floats) -> None:
    """Fill four rows with F(u), 1 - F(u), f(u) and f'(u)/f(u), accurate far into the tails."""
    if kind == LOGISTIC:
        for i in range(len(u)):
            x = u[i]
            odds = _decay(abs(x))
            large = 1.0 / (1.0 + odds)
            enters, stays = (large, odds * large) if x > 0.0 else (odds * large, large)
            out[0, i], out[1, i] = enters, stays
            out[2, i], out[3, i] = enters * stays, stays - enters
    else:
        for i in range(len(u)):
            small = 0.5 * math.erfc(abs(u[i]) * math.sqrt(0.5))
            out[0, i], out[1, i] = (1.0 - small, small) if u[i] > 0.0 else (small, 1.0 - small)
            out[2, i], out[3, i] = PEAK[NORMAL] * math.exp(-0.5 * u[i] * u[i]), -u[i]


@kernel
def reply(
    markets: Ints, u: Floats, alone: Floats, together: Floats, kind: int, work: Floats
) -> None:
    """Evaluate G at ``u[n]`` for each n in ``markets``, into the columns of ``work`` in turn."""
    argument, first, second = work[_ARGUMENT, : len(markets)], work[FIRST:], work[SECOND:]
    for i in range(len(markets)):
        argument[i] = u[np.uint64(markets[i])]
    shock(argument, kind, first)
    for i in range(len(markets)):
        n = np.uint64(markets[i])
        argument[i] = alone[n, 1] * first[1, i] + together[n, 1] * first[0, i]
    shock(argument, kind, second)
    for i in range(len(markets)):
        n = np.uint64(markets[i])
        here, image = u[n], alone[n, 0] * second[1, i] + together[n, 0] * second[0, i]
        passed_on = (together[n, 1] - alone[n, 1]) * first[2, i]
        slope = (together[n, 0] - alone[n, 0]) * second[2, i] * passed_on
        following = (image - slope * here) / (1.0 - slope)
        work[GAP, i], work[SLOPE, i], work[NEXT, i] = here - image, slope, following
        work[BEND, i] = first[3, i] + passed_on * second[3, i]
        work[REACH, i] = 1.0 + abs(passed_on)
        work[P1, i] = first[0, i] + first[2, i] * (following - here)
        work[P2, i] = second[0, i] + second[2, i] * passed_on * (following - here)
