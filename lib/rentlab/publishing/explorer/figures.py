"""A panel as a plotly figure, with the places where the kernel's fields go.

Jupyter and the built page draw this same description, and both refill it the same way.
"""

import html
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rentlab.publishing.explorer.marks import (
    Bars,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Range,
    data_of,
    resolve,
)
from rentlab.publishing.style import COLOURS

_PLOTLY_NAME = {"x": "x", "y": "y", "z": "z", "shade": "marker.color"}
_GRID = "rgba(128,128,128,0.22)"
_FAINT = {"opacity": 0.25, "showlegend": False, "hoverinfo": "skip"}
_OUTLINE = {
    "opacity": 0.9,
    "marker": {"color": "rgba(0,0,0,0)", "line": {"color": "#aaa", "width": 1}},
}


def figure(panel: Panel, values: Mapping[str, Any]) -> dict[str, Any]:
    """``data`` and ``layout`` at ``values``, and ``bindings``: (trace, attribute, field)."""
    traces, bindings = [], []
    for mark, colour in panel.coloured():
        trace = _trace(mark, colour)
        moving = {}
        for name, data in data_of(mark).items():
            *parents, leaf = _PLOTLY_NAME[name].split(".")
            (trace[parents[0]] if parents else trace)[leaf] = listed(resolve(data, values))
            if isinstance(data, str):
                moving[_PLOTLY_NAME[name]] = data
        faint = moving and getattr(mark, "baseline", False) and "marker.color" not in moving
        if faint and not isinstance(mark, Bars):
            traces.append(trace | _FAINT | {"fill": "none"})
        bindings += [(len(traces), attribute, name) for attribute, name in moving.items()]
        traces.append(trace)
        if faint and isinstance(mark, Bars):  # on top, or a taller live bar would hide it
            traces.append(trace | _FAINT | _OUTLINE)
    return {"data": traces, "layout": _layout(panel), "bindings": bindings}


def listed(array: np.ndarray) -> list[Any]:
    """Nested lists for JSON, with None for NaN and with text kept as text."""
    if array.dtype.kind in "OUT":
        return [_text(str(item)) for item in array]
    array = array.astype(float)
    return np.where(np.isfinite(array), array, np.array(None)).tolist()


def _text(words: str) -> str:
    return html.escape(words, quote=False)  # plotly reads labels as HTML


def _trace(mark: Mark, colour: str) -> dict[str, Any]:
    trace: dict[str, Any] = {"name": _text(mark.label), "showlegend": bool(mark.label)}
    match mark:
        case Line():
            line = {"color": colour, "width": 2.2, "dash": "dash" if mark.dashed else "solid"}
            trace |= {"type": "scatter", "mode": "lines+markers" if mark.dots else "lines"}
            trace |= {"line": line, "fill": "tozeroy" if mark.filled else "none"}
        case Points():
            marker: dict[str, Any] = {"color": colour, "size": mark.size}
            if mark.hollow:
                marker |= {"symbol": "circle-open", "line": {"width": 2}}
            if mark.shade is not None:
                marker |= _scale(mark.label, mark.shade_range, "c")
                trace["showlegend"] = False
            trace |= {"type": "scatter", "mode": "markers", "marker": marker}
        case Bars():
            trace |= {"type": "bar", "marker": {"color": colour}, "offsetgroup": colour}
        case Heatmap():
            trace |= {"type": "heatmap", "showlegend": False, "hoverongaps": False}
            trace |= _named_scale(mark) if mark.names else _scale(mark.label, mark.shade_range, "z")
    return trace


def _scale(label: str, limits: Range, prefix: str) -> dict[str, Any]:
    bar = {"title": {"text": _text(label), "side": "right"}, "thickness": 10, "outlinewidth": 0}
    ends = {f"{prefix}min": limits[0], f"{prefix}max": limits[1]} if limits else {}
    return {"colorscale": "Viridis", "showscale": True, "colorbar": bar, **ends}


def _named_scale(mark: Heatmap) -> dict[str, Any]:
    count = len(mark.names)
    scale = _scale("", (-0.5, count - 0.5), "z")
    colours = list(COLOURS.values())
    steps = [[(i + end) / count, colours[i % len(colours)]] for i in range(count) for end in (0, 1)]
    scale["colorbar"] |= {"tickvals": list(range(count)), "ticktext": list(map(_text, mark.names))}
    return scale | {"colorscale": steps}


def _axis(label: str, limits: Range, log: bool) -> dict[str, Any]:
    axis = {"title": {"text": _text(label), "standoff": 6}, "automargin": True, "fixedrange": True}
    axis |= {"gridcolor": _GRID, "zerolinecolor": "rgba(128,128,128,0.6)"}
    if log:
        axis |= {"type": "log", "minorloglabels": "complete"}
    if limits:
        axis["range"] = [math.log10(end) if log else end for end in limits]
    return axis


def _layout(panel: Panel) -> dict[str, Any]:
    return {
        "xaxis": _axis(panel.x_label, panel.x_range, panel.log_x),
        "yaxis": _axis(panel.y_label, panel.y_range, panel.log_y),
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "margin": {"l": 52, "r": 10, "t": 30, "b": 42},
        "font": {"size": 12},
        "height": 310,
        "hovermode": "closest",
    }
