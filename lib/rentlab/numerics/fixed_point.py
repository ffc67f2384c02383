"""Fixed points x = f(x), with Anderson's (1965) acceleration and a safeguard."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Bools, Floats, Ints
from rentlab.errors import ConvergenceError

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
    order, residual = np.argsort(blocks, kind="stable"), np.inf
    mixer = _Mixer(np.unique(blocks, return_counts=True)[1], memory)
    for iteration in range(1, max_iterations + 1):
        gap = (update(x) - x)[order]
        largest, length = mixer.measure(gap)
        residual = float(largest.max())
        if residual <= tolerance:
            return FixedPoint(x, residual, iteration)
        if not mixer.review(length):
            break
        following = np.empty(len(x))
        following[order] = mixer.advance(x[order], gap, largest > tolerance, iteration % memory)
        x = following
    raise ConvergenceError(what, residual, advice)


class _Mixer:
    """Anderson's history, for blocks of these ``sizes`` that lie one after another.

    It is plain NumPy, since kernels for it would lengthen a first estimate of demand by half.
    """

    def __init__(self, sizes: Ints, memory: int) -> None:
        self.sizes, self.starts, self.slots = sizes, np.cumsum(sizes) - sizes, np.arange(memory)
        self.gap, self.image = np.zeros((2, sizes.sum()))  # at the last point that was kept
        self.gap_changes, self.image_changes = np.zeros((2, memory, sizes.sum()))
        self.gram, self.best = np.zeros((len(sizes), memory, memory)), np.full(len(sizes), np.inf)
        self.depth = np.full(len(sizes), -1)  # the changes that a block remembers; -1 at first
        self.identity = np.eye(memory)

    def _total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=-1).T

    @np.errstate(over="ignore")
    def measure(self, gap: Floats) -> tuple[Floats, Floats]:
        """The largest entry and the length of each block, infinite if any entry is not finite."""
        size = np.fmin(np.abs(gap), np.inf)
        return np.maximum.reduceat(size, self.starts), np.sqrt(self._total(size * size))

    def review(self, length: Floats) -> bool:
        """Undo each extrapolation that did badly. False if a plain step was not finite."""
        undo = (self.depth > 0) & (length > _SETBACK * self.best)
        self.depth = np.where(undo, -1, np.minimum(self.depth + 1, len(self.slots)))
        self.best = np.where(undo, np.inf, np.minimum(self.best, length))
        return not np.isinf(length[~undo]).any()

    @np.errstate(all="ignore")
    def advance(self, x: Floats, gap: Floats, moving: Bools, slot: int) -> Floats:
        """Record this point in ``slot``, and return the next."""
        kept = (moving & (self.depth >= 0)).repeat(self.sizes)
        gap, image = np.where(kept, gap, self.gap), np.where(kept, x + gap, self.image)
        self.gap_changes[slot], self.image_changes[slot] = gap - self.gap, image - self.image
        self.gap, self.image, changes = gap, image, self.gap_changes
        self.gram[:, slot] = self.gram[:, :, slot] = self._total(changes * changes[slot])

        used = (slot - self.slots) % len(self.slots) < self.depth[:, None]
        used &= self.gram.diagonal(axis1=1, axis2=2) > 0
        system = np.where(used[..., None], self.gram * (1 + 1e-12 * self.identity), self.identity)
        try:
            weights = np.linalg.solve(system, (used * self._total(changes * gap))[..., None])
        except np.linalg.LinAlgError:
            weights = np.zeros((*used.shape, 1))
        weights = weights[..., 0].T.repeat(self.sizes, axis=1)
        mixed = image - np.einsum("mn,mn->n", weights, self.image_changes)
        return np.where(moving.repeat(self.sizes), mixed, x)
