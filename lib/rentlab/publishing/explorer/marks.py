"""An explorer's outputs: panels of marks, and read-outs.

Where a mark takes data, a string names a field of the kernel's result, and anything else is
drawn as given. NaN in a field leaves a gap, so one field can hold several curves.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from rentlab.publishing.style import COLOURS

Data = str | Sequence[Any] | np.ndarray
Range = tuple[float, float] | None


@dataclass(frozen=True)
class _Series:
    x: Data
    y: Data
    label: str = ""
    _: KW_ONLY
    colour: str | None = None  # a key of COLOURS; by default the next one in the panel
    baseline: bool = True  # also draw the default state, faintly


@dataclass(frozen=True, kw_only=True)
class Line(_Series):
    """A curve, optionally ``dashed``, with ``dots`` at its points or ``filled`` down to zero."""

    dashed: bool = False
    dots: bool = False
    filled: bool = False


@dataclass(frozen=True, kw_only=True)
class Points(_Series):
    """A scatter. ``shade`` colours each point by a value, on the scale ``shade_range``."""

    hollow: bool = False
    size: float = 8
    shade: Data | None = None
    shade_range: Range = None


@dataclass(frozen=True, kw_only=True)
class Bars(_Series):
    """Bars at ``x``, which may be a list of names."""


@dataclass(frozen=True)
class Heatmap:
    """``z[row, column]`` over ``y[row]`` and ``x[column]``. With ``names``, ``z`` indexes them."""

    x: Data
    y: Data
    z: Data
    label: str = ""
    _: KW_ONLY
    shade_range: Range = None
    names: Sequence[str] = ()


Mark = Line | Points | Bars | Heatmap


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Axes without a range follow the data."""

    title: str
    x_label: str
    y_label: str
    marks: Sequence[Mark]
    _: KW_ONLY
    x_range: Range = None
    y_range: Range = None
    log_x: bool = False
    log_y: bool = False

    def coloured(self) -> list[tuple[Mark, str]]:
        """Each mark with its colour."""
        chosen = [getattr(mark, "colour", None) for mark in self.marks]
        free = [name for name in COLOURS if name not in chosen] * len(chosen)
        names = [name or free.pop(0) for name in chosen]
        return [(mark, COLOURS[name]) for mark, name in zip(self.marks, names, strict=True)]


@dataclass(frozen=True)
class Readout:
    """One number from the kernel, shown as text. With ``names``, the number indexes them."""

    field: str
    label: str
    digits: int = 2
    unit: str = ""
    names: Sequence[str] = ()

    def text(self, value: float) -> str:
        """The value as a reader sees it."""
        if not math.isfinite(value):
            return "none"
        if self.names:
            return self.names[int(value)]
        return f"{round(value, self.digits) + 0.0:,.{self.digits}f}{self.unit}"


def data_of(mark: Mark) -> dict[str, Data]:
    """The data that a mark draws, by attribute."""
    named = {name: getattr(mark, name, None) for name in ("x", "y", "z", "shade")}
    return {name: data for name, data in named.items() if data is not None}


def resolve(data: Data, values: Mapping[str, Any]) -> np.ndarray:
    """The array that ``data`` stands for, given the kernel's result."""
    return np.atleast_1d(values[data] if isinstance(data, str) else data)
