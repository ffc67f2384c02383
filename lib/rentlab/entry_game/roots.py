"""Every equilibrium of the 2 x 2 game: the fixed points of G (see ``replies``).

With log-concave shocks an increasing G is convex up to one point and concave after it, so there
are at most three. Markets take their Newton steps together, and leave the list when solved.
"""

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.entry_game.replies import (
    BEND,
    FIRST,
    GAP,
    NEXT,
    P1,
    P2,
    PEAK,
    REACH,
    ROWS,
    SECOND,
    SLOPE,
    reply,
)
from rentlab.numerics import kernel

_STEP = 1e-8  # a Newton step this short leaves an error of about its square
_BLOCK = 1024  # markets whose workspace stays in the cache

Block = tuple[Floats, Floats, int, Floats]  # alone, together, the kind of shock, workspace


@kernel(forceinline=True)
def _pick(condition: bool, chosen: float, otherwise: float) -> float:
    """Choose between two values already in hand, which needs no branch to be mispredicted."""
    return chosen if condition else otherwise


@kernel
def sweep(markets: Ints, u: Floats, direction: float, block: Block, found: Floats) -> None:
    """Newton's method from below (direction 1) or above (-1), as far as G's inflection.

    Until then no step can pass a root, so a failure (NaN) proves that there is none.
    """
    alone, together, kind, work = block
    count, place = len(markets), 0 if direction > 0.0 else found.shape[1] - 1
    while count:
        reply(markets[:count], u, alone, together, kind, work)
        active, count = count, 0
        for i in range(active):
            n = np.uint64(markets[i])
            hopeful = (work[SLOPE, i] < 1.0) & (direction * work[BEND, i] >= 0.0)
            moving = direction * (work[NEXT, i] - u[n]) * work[REACH, i] > _STEP
            u[n] = _pick(hopeful, work[NEXT, i], np.nan)
            found[n, place, 0], found[n, place, 1] = work[P1, i], work[P2, i]
            markets[count] = n
            count += hopeful & moving


@kernel
def between(markets: Ints, state: Floats, sign: float, block: Block, found: Floats) -> None:
    """The root in a bracket where ``sign * (u - G(u))`` crosses zero once, upwards.

    Newton's method, with bisection whenever it leaves the bracket or slows down. The rows of
    ``state`` are u, the bracket, and the lengths of the last two steps.
    """
    alone, together, kind, work = block
    count, u = len(markets), state[0]
    while count:
        reply(markets[:count], u, alone, together, kind, work)
        active, count = count, 0
        for i in range(active):
            n, newton, reach = np.uint64(markets[i]), work[NEXT, i], work[REACH, i]
            here = state[1 + (sign * work[GAP, i] >= 0.0), n] = u[n]  # one end closes in
            low, high, step = state[1, n], state[2, n], abs(newton - here)
            heading_in = sign * (1.0 - work[SLOPE, i]) > 0.0
            shorter = (step > 0.0) & (step < 0.5 * state[4, n])
            safe = heading_in & shorter & (low <= newton) & (newton <= high)
            u[n] = following = _pick(safe, newton, 0.5 * (low + high))
            state[3, n], state[4, n] = abs(following - here), state[3, n]
            found[n, 1, 0], found[n, 1, 1] = work[P1, i], work[P2, i]
            moving = (not heading_in) | (step * reach > _STEP) | (reach * _STEP > 1.0)
            if moving & (not safe) & ((following == low) | (following == high)):
                # No double lies inside the bracket. Where G is that steep, u = G(u) gives p2.
                effect = together[n, 0] - alone[n, 0]
                found[n, 1, 0], found[n, 1, 1] = work[FIRST, i], work[SECOND, i]
                if abs(effect) * (reach - 1.0) > 1.0 + abs(here):
                    found[n, 1, 1] = min(max((here - alone[n, 0]) / effect, 0.0), 1.0)
                moving = False
            markets[count] = n
            count += moving


@kernel
def _solve_block(block: Block, state: Floats, lists: Ints, unstable: bool, found: Floats) -> None:
    alone, together, kind, _ = block
    first, last, count = state[1], state[2], 0
    for n in range(len(alone)):
        steepest = (together[n, 0] - alone[n, 0]) * (together[n, 1] - alone[n, 1]) * PEAK[kind] ** 2
        first[n] = _pick(steepest > 1.0, min(alone[n, 0], together[n, 0]), np.nan)
        last[n] = _pick(steepest > 1.0, max(alone[n, 0], together[n, 0]), np.nan)
        lists[0, count] = lists[1, count] = n
        count += steepest > 1.0
    sweep(lists[0, :count], first, 1.0, block, found)
    sweep(lists[1, :count], last, -1.0, block, found)

    single = triple = 0
    for n in range(len(alone)):
        apart = (last[n] - first[n]) * (1.0 + abs(together[n, 1] - alone[n, 1])) > _STEP
        unsolved = np.isnan(first[n]) & np.isnan(last[n])
        # Where the only equilibrium is kept: 0, 1 or 2. Negative if there are three.
        lists[2, n] = 2 * np.isnan(first[n]) - unsolved - apart
        lists[0, single] = lists[1, triple] = n
        single, triple = single + unsolved, triple + (apart & unstable)
        # Unsolved means that G' never exceeds one, or that the only root is the inflection.
        low, high = min(alone[n, 0], together[n, 0]), max(alone[n, 0], together[n, 0])
        guess = _pick(alone[n, 1] + together[n, 1] > 0.0, together[n, 0], alone[n, 0])
        margin = 1e-12 * (1.0 + abs(low) + abs(high))
        state[0, n] = 0.5 * (first[n] + last[n]) if apart else guess
        first[n], last[n] = (first[n], last[n]) if apart else (low - margin, high + margin)
        state[3, n] = state[4, n] = np.inf
    between(lists[0, :single], state, 1.0, block, found)
    between(lists[1, :triple], state, -1.0, block, found)

    for n in range(len(alone)):
        if lists[2, n] >= 0:
            p1, p2 = found[n, lists[2, n], 0], found[n, lists[2, n], 1]
            for place in range(3):
                found[n, place, 0], found[n, place, 1] = p1, p2


@kernel
def solve_markets(
    alone: Floats, together: Floats, kind: int, unstable: bool, found: Floats
) -> None:
    """Fill ``found[market, place, player]``; an equilibrium that is unique takes all three places.

    Unless ``unstable``, the middle place of a market with three equilibria is left unset.
    """
    size = min(len(alone), _BLOCK) + 8  # rows a power of two apart would share cache lines
    work, state, lists = np.empty((ROWS, size)), np.empty((5, size)), np.empty((3, size), np.int64)
    for start in range(0, len(alone), _BLOCK):
        block = (alone[start : start + _BLOCK], together[start : start + _BLOCK], kind, work)
        _solve_block(block, state, lists, unstable, found[start : start + _BLOCK])
