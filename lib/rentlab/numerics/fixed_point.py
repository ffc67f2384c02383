"""Fixed points x = f(x), with Anderson's (1965) acceleration and a safeguard."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Bools, Floats, Ints
from rentlab.errors import ConvergenceError
from rentlab.numerics.jit import kernel
from rentlab.numerics.linear import solve_in_place

_SETBACK = 2.0  # an extrapolation is undone if its residual is this many times the best so far


class FixedPoint(NamedTuple):
    values: Floats
    residual: float  # the largest |f(x) - x|
    iterations: int  # evaluations of f


def fixed_point(
    update: Callable[[Floats], Floats],
    start: Floats,
    *,
    tolerance: float = 1e-12,
    max_iterations: int = 1000,
    memory: int = 10,
    blocks: Ints | None = None,
    what: str = "The fixed-point iteration",
    advice: str = "Raise max_iterations, or start elsewhere.",
) -> FixedPoint:
    """Solve x = update(x). The last call to ``update`` is at the values returned.

    Each step mixes the last ``memory`` images with the weights that best cancel their residuals.
    A step that does badly, or where ``update`` is not finite, gives way to a plain one.
    ``blocks`` numbers, from zero, independent problems stacked in x: each has its own weights.
    ``what`` and ``advice`` word the ConvergenceError.
    """
    x = np.array(start, dtype=np.float64)
    blocks = np.zeros(len(x), np.int64) if blocks is None else blocks
    count = int(blocks.max()) + 1
    last, changes = np.zeros((2, len(x))), np.zeros((2, len(x), memory))
    gram, best = np.zeros((count, memory, memory)), np.full(count, np.inf)
    depth = np.full(count, -1)  # how many changes each block remembers; -1 before any point
    residual = np.inf
    for iteration in range(1, max_iterations + 1):
        gap = update(x) - x
        largest, length = _sizes(gap, blocks, count)
        residual = float(largest.max())
        if residual <= tolerance:
            return FixedPoint(x, residual, iteration)
        undo = (depth > 0) & (length > _SETBACK * best)
        if np.isinf(length[~undo]).any():
            break
        depth = np.where(undo, -1, np.minimum(depth + 1, memory))
        best = np.where(undo, np.inf, np.minimum(best, length))
        moving = largest > tolerance
        x = _advance(x, gap, blocks, moving, depth, iteration % memory, last, changes, gram)
    raise ConvergenceError(what, residual, advice)


@kernel
def _sizes(gap: Floats, blocks: Ints, count: int) -> tuple[Floats, Floats]:
    """The largest entry and the length of each block, infinite if any entry is not finite."""
    largest, length = np.zeros(count), np.zeros(count)
    for n in range(len(gap)):
        size = abs(gap[n]) if abs(gap[n]) < np.inf else np.inf
        largest[blocks[n]] = max(largest[blocks[n]], size)
        length[blocks[n]] += size * size
    for b in range(count):
        length[b] = np.sqrt(length[b])
    return largest, length


@kernel
def _advance(
    x: Floats,
    gap: Floats,
    blocks: Ints,
    moving: Bools,
    depth: Ints,
    slot: int,
    last: Floats,
    changes: Floats,
    gram: Floats,
) -> Floats:
    """Record this point and return the next. Plane 0 of the history is gaps, plane 1 images."""
    memory = gram.shape[1]
    weights, products = np.zeros((len(depth), memory)), np.zeros((len(depth), memory))
    for n in range(len(x)):
        b = blocks[n]
        if moving[b] and depth[b] >= 0:
            change = changes[0, n, slot] = gap[n] - last[0, n]
            changes[1, n, slot] = x[n] + gap[n] - last[1, n]
            last[0, n], last[1, n] = gap[n], x[n] + gap[n]
            for m in range(memory):
                products[b, m] += changes[0, n, m] * change
                weights[b, m] += changes[0, n, m] * gap[n]

    system = np.zeros((memory, memory))
    for b in range(len(depth)):
        if moving[b]:
            for m in range(memory):
                gram[b, slot, m] = gram[b, m, slot] = products[b, m]
            _least_squares(gram[b], weights[b], slot, depth[b], system)

    following = np.zeros(len(x))
    for n in range(len(x)):
        b = blocks[n]
        following[n] = last[1, n] if moving[b] else x[n]
        for m in range(memory):
            following[n] -= weights[b, m] * changes[1, n, m]
    return following


@kernel
def _least_squares(gram: Floats, weights: Floats, slot: int, depth: int, system: Floats) -> None:
    """Solve the normal equations, in place, for the ``depth`` slots up to ``slot``."""
    memory = len(weights)
    for m in range(memory):
        used = (slot - m) % memory < depth and gram[m, m] > 0.0
        for k in range(memory):
            system[m, k] = gram[m, k] if used else 0.0
        system[m, m] = gram[m, m] * (1.0 + 1e-12) if used else 1.0
        weights[m] = weights[m] if used else 0.0
    if not solve_in_place(system, weights):
        for m in range(memory):
            weights[m] = 0.0
