"""An explorer in Jupyter: ipywidgets that call native numba."""

import csv
import io
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
import numpy as np
from plotly.graph_objects import FigureWidget

from rentlab.errors import NoSolutionError
from rentlab.publishing.explorer.controls import Control, Slider
from rentlab.publishing.explorer.figures import figure, listed

if TYPE_CHECKING:
    from rentlab.publishing.explorer.declaration import Explorer


class ExplorerWidget(widgets.VBox):
    """The controls, plots and read-outs of one explorer."""

    def __init__(self, explorer: "Explorer") -> None:
        self.explorer, self._applying = explorer, False
        state, values = explorer.state(), explorer.solve()
        self.inputs = {c.name: _input(c, state[c.name]) for c in explorer.controls}
        for field in self.inputs.values():
            field.observe(lambda _: self.refresh(), "value")
        self._figures = [figure(panel, values) for panel in explorer.panels]
        self.plots = [_plot(spec) for spec in self._figures]
        titled = zip(explorer.panels, self.plots, strict=True)
        self._stage = _row([widgets.VBox([_words(p.title, "b"), plot]) for p, plot in titled])
        self.readouts, self._download = widgets.HTML(), widgets.HTML()
        scenarios = {**explorer.presets, "Reset": {}}
        buttons = [self._button(text, settings) for text, settings in scenarios.items()]
        controls = _row(list(self.inputs.values()))
        foot = [self.readouts, _row([*buttons, self._download]), _words(explorer.caption, "i")]
        super().__init__([_words(explorer.title, "b"), controls, self._stage, *foot])
        self.refresh()

    def apply(self, settings: Mapping[str, float | str]) -> None:
        """Move every control at once, then solve once."""
        self._applying = True
        for name, value in self.explorer.state(**settings).items():
            self.inputs[name].value = value
        self._applying = False
        self.refresh()

    def refresh(self) -> None:
        """Solve at the controls' values and redraw."""
        if self._applying:
            return
        state = {name: field.value for name, field in self.inputs.items()}
        try:
            values = self.explorer.solve(**state)
        except Exception as error:  # an observer's exception would leave the old plot standing
            reason = str(error) if isinstance(error, NoSolutionError) else f"It failed: {error!r}"
            self._stage.layout.visibility = "hidden"
            self.readouts.value, self._download.value = f"<b>{escape(reason)}</b>", ""
            return
        for plot, spec in zip(self.plots, self._figures, strict=True):
            with plot.batch_update():
                for trace, attribute, name in spec["bindings"]:
                    plot.data[trace][attribute] = listed(np.atleast_1d(values[name]))
        self._stage.layout.visibility = "visible"
        self.readouts.value = " &emsp; ".join(
            f"{escape(r.label)}: <b>{escape(r.text(values[r.field]))}</b>"
            for r in self.explorer.readouts
        )
        link = f"data:text/csv;base64,{b64encode(_csv(state, values).encode()).decode()}"
        name = f"{self.explorer.name}.csv"
        self._download.value = f'<a download="{name}" href="{link}"><u>Download CSV</u></a>'

    def _button(self, text: str, settings: Mapping[str, float | str]) -> widgets.Button:
        button = widgets.Button(description=text, layout={"width": "auto"})
        button.on_click(lambda _: self.apply(settings))
        return button


def _input(control: Control, value: float) -> widgets.ValueWidget:
    look = {"style": {"description_width": "initial"}, "layout": {"width": "440px"}}
    shared = {"description": control.label, "value": value, **look}
    if isinstance(control, Slider):
        limits = {"min": control.low, "max": control.high, "step": control.step}
        return widgets.FloatSlider(**limits, readout_format=".4g", **shared)
    return widgets.Dropdown(options=[(k, float(v)) for k, v in control.options.items()], **shared)


def _plot(spec: Mapping[str, Any]) -> FigureWidget:
    return FigureWidget(spec["data"], spec["layout"] | {"template": "none", "width": 440})


def _row(children: list[widgets.Widget]) -> widgets.HBox:
    return widgets.HBox(children, layout={"flex_flow": "row wrap"})


def _words(text: str, tag: str) -> widgets.HTML:
    return widgets.HTML(f"<{tag}>{escape(text)}</{tag}>")


def _csv(state: Mapping[str, float], values: Mapping[str, Any]) -> str:
    """The same long table as the built page's download."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["kind", "name", "row", "column", "value"])
    for kind, named in ("input", state), ("output", values):
        for name, array in named.items():
            for index, value in np.ndenumerate(np.asarray(array, dtype=float)):
                table.writerow(
                    [kind, name, *(*index, "", "")[:2], "" if np.isnan(value) else value]
                )
    return text.getvalue()
