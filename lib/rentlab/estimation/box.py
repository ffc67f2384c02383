"""The limits within which a search looks, and which parameters ended on them."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.errors import InputError


class Box(NamedTuple):
    """Each parameter's lowest and highest value. Equal limits fix a parameter."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, names: Iterable[str], limits: Iterable[Any]) -> Self:
        """Check a user's limits: (low, high) or one number for each name. None is no limit."""
        ends = []
        for name, entry in zip(names, limits, strict=True):
            listed = isinstance(entry, tuple | list) or np.ndim(entry)
            pair = tuple(entry) if listed else (entry, entry)
            if len(pair) != 2:
                raise InputError(f"The box for {name} must be (low, high) or one number.")
            low, high = -np.inf, np.inf
            if pair[0] not in (None, low):
                low = checks.number(f"The lower limit of {name}", pair[0])
            if pair[1] not in (None, high):
                high = checks.number(f"The upper limit of {name}", pair[1], at_least=low)
            ends.append((low, high))
        return cls(*np.array(ends, dtype=np.float64).reshape(-1, 2).T.copy())

    @property
    def free(self) -> Bools:
        """Which parameters are not fixed."""
        return self.low < self.high

    def placed(self, moved: Floats) -> Floats:
        """Whole points, from rows that hold the free parameters alone."""
        points = np.tile(self.low, (len(moved), 1))
        points[:, self.free] = moved
        return np.clip(points, self.low, self.high)

    def on_edge(self, point: Floats, margin: float = 0.005) -> Bools:
        """Which free parameters lie within this fraction of their range of a limit.

        Where the range is infinite, the parameter must be on its limit.
        """
        room, width = np.minimum(point - self.low, self.high - point), self.high - self.low
        return self.free & (room <= margin * np.where(np.isfinite(width), width, 0.0))
