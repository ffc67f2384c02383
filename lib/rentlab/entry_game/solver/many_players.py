"""Every equilibrium of the entry game with K players, by discarding boxes that hold none.

Player k expects ``alone[k] + effect[k] * (the rivals' summed probabilities)``. A box of expected
payoffs is narrowed by two rules that lose no equilibrium, and halved when they stall. So the list
is complete, up to rounding; equilibria whose payoffs are within ``SAME`` count as one.
"""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.entry_game.textbook import shock
from rentlab.numerics import kernel

SAME = 1e-3
_POINT = 1e-7  # a box this narrow is an equilibrium
_BOXES = 2_000_000  # for one market


class Players(NamedTuple):
    """One market's payoffs, and what is known of each player over the current box."""

    alone: Floats
    effect: Floats
    least: Floats  # the probability of entry at the lower end
    most: Floats
    middle: Floats  # the expected payoff at the centre
    chance: Floats  # F there
    slope: Floats  # of F's tangent there
    error: Floats  # the furthest that F strays from that tangent


@kernel
def solve_markets(alone: Floats, together: Floats, shocks: int, count: Ints) -> Floats:
    """A row of expected payoffs for each equilibrium. ``count`` stays zero where this fails."""
    size = alone.shape[1]
    rows = np.empty((8, size))
    at = Players(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7])
    low, high = np.empty((64 * size, size)), np.empty((64 * size, size))  # a stack of boxes
    roots, total = np.empty((len(alone), size)), 0
    for n in range(len(alone)):
        for k in range(size):
            at.alone[k], at.effect[k] = alone[n, k], together[n, k] - alone[n, k]
            crowded = at.alone[k] + (size - 1) * at.effect[k]
            low[0, k], high[0, k] = min(alone[n, k], crowded), max(alone[n, k], crowded)
        top, first = 0, total
        for _ in range(_BOXES):
            before, after = _narrow(low, high, top, at, shocks)
            if after < 0.0 or (after < SAME and _known(low, high, top, roots[first:total])):
                top -= 1
            elif before < _POINT:
                if total == len(roots):
                    roots = np.concatenate((roots, roots))
                for k in range(size):
                    roots[total, k] = 0.5 * (low[top, k] + high[top, k])
                total, top = total + 1, top - 1
            elif after > 0.7 * before and after >= _POINT:
                _halve(low, high, top, at)
                top += 1
            if top < 0 or top == len(low) - 1 or total - first > 4**size:
                break  # done, or out of room, or so many roots that they may not be isolated
        if top >= 0:
            break
        count[n] = total - first
    return roots[:total]


@kernel(forceinline=True)
def _narrow(low: Floats, high: Floats, top: int, at: Players, shocks: int) -> tuple[float, float]:
    """Shrink the top box. Returns its width before and after; -1 if nothing is left."""
    size = len(at.alone)
    before = after = least = most = chance = 0.0
    for k in range(size):
        a, b = low[top, k], high[top, k]
        at.least[k], _, density_a, _ = shock(a, shocks)
        at.most[k], _, density_b, _ = shock(b, shocks)
        at.middle[k] = 0.5 * (a + b)
        at.chance[k], _, slope, _ = shock(at.middle[k], shocks)
        if abs(1.0 + at.effect[k] * slope) < 1e-7:  # any slope will do, if we can divide by this
            slope *= 1.0 + 3e-7
        densest = shock(0.0, shocks)[2] if a < 0.0 < b else max(density_a, density_b)
        at.slope[k] = slope
        at.error[k] = 0.5 * (b - a) * max(densest - slope, slope - min(density_a, density_b))
        before, least, most = max(before, b - a), least + at.least[k], most + at.most[k]
        chance += at.chance[k]

    # Newton's step solves a diagonal system plus one of rank one (Sherman and Morrison).
    feedback, pull = 1.0, 0.0
    for j in range(size):
        weight = at.slope[j] / (1.0 + at.effect[j] * at.slope[j])
        feedback -= at.effect[j] * weight
        pull += weight * (at.middle[j] - at.alone[j] - at.effect[j] * (chance - at.chance[j]))
    for k in range(size):
        effect, own = at.effect[k], 1.0 + at.effect[k] * at.slope[k]
        rounding = 2e-15 * (1.0 + abs(at.alone[k]) + size * abs(effect))
        # Rule 1: a best response lies between those to the fewest and to the most rivals.
        a = at.alone[k] + effect * (least - at.least[k])
        b = at.alone[k] + effect * (most - at.most[k])
        low[top, k] = max(low[top, k], min(a, b) - rounding)
        high[top, k] = min(high[top, k], max(a, b) + rounding)
        # Rule 2: a root lies near Newton's point, since F lies near its tangents.
        if abs(feedback) > 1e-12:
            gap = at.middle[k] - at.alone[k] - effect * (chance - at.chance[k])
            newton = at.middle[k] - (gap + effect * pull / feedback) / own
            radius = rounding + 1e-7 * before
            for j in range(size):
                passed = 1.0 / (feedback * (1.0 + at.effect[j] * at.slope[j]))
                spread = abs(effect / own * (passed - (j == k)))
                radius += spread * (at.error[j] + 1e-15 + at.slope[j] * rounding)
            low[top, k] = max(low[top, k], newton - radius)
            high[top, k] = min(high[top, k], newton + radius)
        if low[top, k] > high[top, k]:
            return before, -1.0
        after = max(after, high[top, k] - low[top, k])
    return before, after


@kernel
def _halve(low: Floats, high: Floats, top: int, at: Players) -> None:
    """Split the top box in two, across the player whose entry is least certain."""
    widest = 0
    for k in range(len(at.alone)):
        low[top + 1, k], high[top + 1, k] = low[top, k], high[top, k]
        if at.most[k] - at.least[k] > at.most[widest] - at.least[widest]:
            widest = k
    high[top, widest] = low[top + 1, widest] = 0.5 * (low[top, widest] + high[top, widest])


@kernel
def _known(low: Floats, high: Floats, top: int, roots: Floats) -> bool:
    """Whether the whole top box lies within ``SAME`` of one of these roots."""
    for known in range(len(roots)):
        apart = 0.0
        for k in range(roots.shape[1]):
            apart = max(apart, roots[known, k] - low[top, k], high[top, k] - roots[known, k])
        if apart < SAME:
            return True
    return False
