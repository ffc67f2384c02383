"""The one way to declare an explorer."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from IPython.display import HTML, display

from rentlab import checks
from rentlab.errors import InputError, NoSolutionError
from rentlab.publishing import record
from rentlab.publishing.explorer.controls import Control
from rentlab.publishing.explorer.marks import Panel, Readout, data_of
from rentlab.publishing.explorer.page import page_html
from rentlab.publishing.wasm.export import dumps


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Explorer:
    """A model with controls. End a cell with one to show it.

    ``kernel`` is a numba function whose parameters are the ``controls`` and the ``fixed``
    numbers and arrays, by name. It returns a named tuple of numbers and of arrays with one or
    two dimensions. A non-zero field ``status`` means that there is no solution, and picks the
    sentence in ``failures`` that says why. ``presets`` maps a button's text to settings.
    The browser must match native numba to the relative ``tolerance``.
    """

    name: str
    title: str
    caption: str
    kernel: Callable[..., Any]
    controls: Sequence[Control]
    panels: Sequence[Panel]
    readouts: Sequence[Readout] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict)
    presets: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)
    failures: Mapping[int, str] = field(default_factory=dict)
    tolerance: float = 1e-9

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9-]*", self.name):
            raise InputError(f"name goes in links: use a-z, 0-9 and hyphens, not {self.name!r}.")
        if not hasattr(self.kernel, "py_func"):
            raise InputError(f"The kernel of {self.name!r} must be decorated with @kernel.")
        given = [*(control.name for control in self.controls), *self.fixed]
        if sorted(given) != sorted(self.parameters):
            raise InputError(
                f"The kernel of {self.name!r} takes {self.parameters}, "
                f"but its controls and fixed inputs are {given}."
            )
        values = self.solve()
        drawn = [data for p in self.panels for m in p.marks for data in data_of(m).values()]
        for name in [*drawn, *(readout.field for readout in self.readouts)]:
            if isinstance(name, str):
                checks.choice(f"a field shown by {self.name!r}", name, values)
        for settings in self.presets.values():
            self.state(**settings)

    @property
    def parameters(self) -> list[str]:
        """The kernel's parameters, in order."""
        return list(inspect.signature(self.kernel).parameters)

    def state(self, **settings: float | str) -> dict[str, float]:
        """Every control's number: from ``settings`` where given, else the default."""
        for name in settings:
            checks.choice("a setting", name, [control.name for control in self.controls])
        return {c.name: c.value(settings.get(c.name, c.default)) for c in self.controls}

    def arguments(self, **settings: float | str) -> list[Any]:
        """The kernel's arguments at these settings."""
        named = self.state(**settings) | {k: _plain(k, v) for k, v in self.fixed.items()}
        return [named[name] for name in self.parameters]

    def solve(self, **settings: float | str) -> dict[str, Any]:
        """Run the kernel natively and return its result by field."""
        result = self.kernel(*self.arguments(**settings))
        if not hasattr(result, "_asdict"):
            raise InputError(f"The kernel of {self.name!r} must return a named tuple.")
        status = int(getattr(result, "status", 0))
        if status:
            checks.choice(f"a status from {self.name!r} (see failures)", status, self.failures)
            raise NoSolutionError(self.failures[status])
        return {name: value for name, value in result._asdict().items() if name != "status"}

    def _ipython_display_(self) -> None:
        if record.build_folder is None:
            from rentlab.publishing.explorer.widget import ExplorerWidget

            display(ExplorerWidget(self))
        elif self.name in record.explorers:
            raise InputError(f"This page already has an explorer named {self.name!r}.")
        else:
            display(HTML(page_html(self, record.build_folder / "wasm")))
            record.explorers[self.name] = dumps(self)


def _plain(name: str, value: Any) -> Any:
    """A fixed input as the int64 or float64 number or array that both runtimes receive."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise InputError(f"The fixed input {name} must hold numbers, not {array.dtype}.")
    array = np.array(array, dtype=np.float64 if array.dtype.kind == "f" else np.int64, order="C")
    checks.rows(~np.isfinite(array), f"The fixed input {name} is not finite")
    return array if array.ndim else array.item()
