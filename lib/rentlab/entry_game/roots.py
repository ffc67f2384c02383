"""Every equilibrium of the 2 x 2 game: the fixed points of G (see ``replies``).

With log-concave shocks an increasing G is convex up to one point and concave after it, so there
are at most three. Markets take their Newton steps together, and leave the list when solved.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.entry_game import workspace as at
from rentlab.entry_game.replies import PEAK, reply
from rentlab.numerics import kernel

_SHORT = 1e-8  # a Newton step this short leaves an error of about its square


@kernel
def sweep(markets: at.Listed, direction: float, kind: int, work: Floats) -> None:
    """Newton's method from below (direction 1) or above (-1), up to G's inflection.

    Until then no step can pass a root, so a failure (NaN) proves there is none.
    """
    u = work[at.LOW if direction > 0.0 else at.HIGH :]
    found = work[at.LOWEST if direction > 0.0 else at.HIGHEST :]
    count = len(markets)
    while count:
        batch = markets[max(count - at.LANES, 0) : count]
        reply(batch, u, kind, work)
        for i in range(len(batch)):
            here, newton = work[at.FIRST + i], work[at.NEXT + i]
            slope, bend = work[at.SLOPE + i], work[at.BEND + i]
            hopeful = (slope < 1.0) & (direction * bend >= 0.0)
            moving = direction * (newton - here) * work[at.REACH + i] > _SHORT
            work[at.NEXT + i] = newton if hopeful else np.nan
            work[at.MOVING + i] = hopeful & moving
        count -= _advance(batch, u, found, work)


@kernel
def between(markets: at.Listed, sign: float, kind: int, work: Floats) -> None:
    """The root in a bracket where ``sign * (u - G(u))`` crosses zero once, upwards.

    Newton's method, with bisection whenever it leaves the bracket or slows down.
    """
    count, u, found = len(markets), work[at.POINT :], work[at.MIDDLE :]
    while count:
        batch = markets[max(count - at.LANES, 0) : count]
        reply(batch, u, kind, work)
        for i in range(len(batch)):
            n, copy = batch[i], at.COPY + i
            work[at.LOW + copy], work[at.HIGH + copy] = work[at.LOW + n], work[at.HIGH + n]
            work[at.EARLIER + copy], work[at.EARLIER + n] = work[at.EARLIER + n], work[at.STEP + n]
        for i in range(len(batch)):
            copy, here = at.COPY + i, work[at.FIRST + i]
            low, high = work[at.LOW + copy], work[at.HIGH + copy]
            low, high = (low, here) if sign * work[at.GAP + i] >= 0.0 else (here, high)
            newton, reach = work[at.NEXT + i], work[at.REACH + i]
            step, heading_in = abs(newton - here), sign * (1.0 - work[at.SLOPE + i]) > 0.0
            shorter = (step > 0.0) & (step < 0.5 * work[at.EARLIER + copy])
            safe = heading_in & shorter & (low <= newton) & (newton <= high)
            following = newton if safe else 0.5 * (low + high)
            moving = (not heading_in) | (step * reach > _SHORT) | (reach * _SHORT > 1.0)
            work[at.LOW + copy], work[at.HIGH + copy] = low, high
            work[at.NEXT + i], work[at.STEP + copy] = following, abs(following - here)
            work[at.MOVING + i] = moving
            work[at.STUCK + i] = moving & (not safe) & ((following == low) | (following == high))
        for i in range(len(batch)):
            n, copy = batch[i], at.COPY + i
            for row in range(at.LOW, at.EARLIER, at.ROW):  # the bracket and the step
                work[row + n] = work[row + copy]
            if work[at.STUCK + i]:
                # No double lies inside the bracket. Where G is that steep, u = G(u) gives p2.
                work[at.P1 + i], work[at.MOVING + i] = work[at.FIRST + at.ENTERS + i], 0.0
                work[at.P2 + i] = work[at.SECOND + at.ENTERS + i]
                effect = work[at.TOGETHER1 + n] - work[at.ALONE1 + n]
                if abs(effect) * (work[at.REACH + i] - 1.0) > 1.0 + abs(u[n]):
                    work[at.P2 + i] = min(max((u[n] - work[at.ALONE1 + n]) / effect, 0.0), 1.0)
        count -= _advance(batch, u, found, work)


@kernel(forceinline=True)
def _advance(batch: at.Listed, u: Floats, found: Floats, work: Floats) -> int:
    """Take each market's step, bring those still moving to the front, and count the others."""
    moving = np.uint64(0)
    for i in range(len(batch)):
        n = batch[moving] = batch[i]
        u[n], found[n], found[at.ROW + n] = work[at.NEXT + i], work[at.P1 + i], work[at.P2 + i]
        moving += np.uint64(work[at.MOVING + i] > 0.0)
    return len(batch) - int(np.int64(moving))


@kernel
def _chosen(flags: Floats, markets: at.Listed) -> at.Listed:
    """List the markets whose flag is set."""
    count = np.uint64(0)
    for n in range(len(markets)):
        markets[count] = n
        count += np.uint64(flags[n] > 0.0)
    return markets[:count]


@kernel
def _solve_block(markets: at.Listed, kind: int, unstable: bool, work: Floats) -> None:
    size, peak = len(markets), PEAK[kind] ** 2
    for n in range(size):
        alone, together = work[at.ALONE1 + n], work[at.TOGETHER1 + n]
        steep = (together - alone) * (work[at.TOGETHER2 + n] - work[at.ALONE2 + n]) * peak > 1.0
        work[at.LOW + n] = min(alone, together) if steep else np.nan
        work[at.HIGH + n] = max(alone, together) if steep else np.nan
        work[at.WANTED + n] = steep
    sweep(_chosen(work[at.WANTED :], markets), 1.0, kind, work)
    sweep(_chosen(work[at.WANTED :], markets), -1.0, kind, work)

    for n in range(size):
        first, last = work[at.LOW + n], work[at.HIGH + n]
        alone, together = work[at.ALONE1 + n], work[at.TOGETHER1 + n]
        apart = (last - first) * (1.0 + abs(work[at.TOGETHER2 + n] - work[at.ALONE2 + n])) > _SHORT
        # Both fail if G' never exceeds one, or if the only root is the inflection.
        work[at.WANTED + n], work[at.THREE + n] = np.isnan(first) & np.isnan(last), apart
        low, high = min(alone, together), max(alone, together)
        guess = together if work[at.ALONE2 + n] + work[at.TOGETHER2 + n] > 0.0 else alone
        margin = 1e-12 * (1.0 + abs(low) + abs(high))
        work[at.POINT + n] = 0.5 * (first + last) if apart else guess
        work[at.LOW + n] = first if apart else low - margin
        work[at.HIGH + n] = last if apart else high + margin
        work[at.STEP + n] = work[at.EARLIER + n] = np.inf
        for k in range(2):  # a sweep's root, in case it is the only one
            p = k * at.ROW + n
            lowest, highest = work[at.LOWEST + p], work[at.HIGHEST + p]
            work[at.MIDDLE + p] = highest if np.isnan(first) else lowest
    between(_chosen(work[at.WANTED :], markets), 1.0, kind, work)
    if unstable:
        between(_chosen(work[at.THREE :], markets), -1.0, kind, work)


@kernel
def solve_markets(
    alone: Floats, together: Floats, kind: int, unstable: bool, found: Floats
) -> None:
    """Fill ``found[market, place, player]``; an equilibrium that is unique takes all three places.

    Unless ``unstable``, the middle place of a market with three equilibria repeats the lowest.
    """
    work, markets = np.empty(at.SPACE), np.empty(at.BLOCK, np.uint32)
    for start in range(0, len(alone), at.BLOCK):
        rows = slice(start, start + at.BLOCK)
        first, second, out = alone[rows], together[rows], found[rows]
        for n in range(len(out)):
            work[at.ALONE1 + n], work[at.ALONE2 + n] = first[n, 0], first[n, 1]
            work[at.TOGETHER1 + n], work[at.TOGETHER2 + n] = second[n, 0], second[n, 1]
        _solve_block(markets[: len(out)], kind, unstable, work)
        for n in range(len(out)):
            p1, p2 = work[at.MIDDLE + n], work[at.MIDDLE + at.ROW + n]
            for place in range(3):
                out[n, place, 0], out[n, place, 1] = p1, p2
            if work[at.THREE + n]:
                out[n, 0, 0], out[n, 0, 1] = work[at.LOWEST + n], work[at.LOWEST + at.ROW + n]
                out[n, 2, 0], out[n, 2, 1] = work[at.HIGHEST + n], work[at.HIGHEST + at.ROW + n]
