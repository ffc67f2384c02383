"""A still picture of a panel, for readers without JavaScript and for print."""

import io
from collections.abc import Mapping
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from rentlab.publishing.explorer.marks import Bars, Heatmap, Line, Panel, Points, resolve
from rentlab.publishing.style import COLOURS, FIGURE_STYLE


def still_png(panel: Panel, values: Mapping[str, Any]) -> bytes:
    """The panel at ``values``, as a PNG."""
    with matplotlib.style.context([FIGURE_STYLE, {"font.size": 10, "text.parse_math": False}]):
        figure = Figure(figsize=(4.2, 3.3))
        axes = figure.subplots()
        _draw(axes, panel, values)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        for axis, log, limits in (
            ("x", panel.log_x, panel.x_range),
            ("y", panel.log_y, panel.y_range),
        ):
            if log:
                axes.set(**{f"{axis}scale": "log"})
                getattr(axes, f"{axis}axis").set(major_formatter="{x:g}", minor_formatter="")
            if limits:
                axes.set(**{f"{axis}lim": limits})
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper left", ncols=2, fontsize=9)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()


def _draw(axes: Axes, panel: Panel, values: Mapping[str, Any]) -> None:
    bars = [id(mark) for mark in panel.marks if isinstance(mark, Bars)]
    for mark, colour in panel.coloured():
        x, y = resolve(mark.x, values), resolve(mark.y, values)
        match mark:
            case Line():
                style = ("o" if mark.dots else "") + ("--" if mark.dashed else "-")
                axes.plot(x, y, style, color=colour, markersize=4, label=mark.label)
                if mark.filled:
                    axes.fill_between(x, y, color=colour, alpha=0.4, linewidth=0)
            case Points() if mark.shade is not None:
                shaded = axes.scatter(x, y, (0.7 * mark.size) ** 2, resolve(mark.shade, values))
                shaded.set_clim(*mark.shade_range or (None, None))
                axes.figure.colorbar(shaded, label=mark.label)
            case Points():
                face = "none" if mark.hollow else colour
                axes.plot(x, y, "o", color=colour, mfc=face, ms=0.7 * mark.size, label=mark.label)
            case Bars():
                if x.dtype.kind not in "iuf":
                    axes.set_xticks(np.arange(len(x)), x, rotation=30, ha="right")
                    x = np.arange(len(x))
                width = 0.8 * (np.diff(np.unique(x)).min() if len(x) > 1 else 1) / len(bars)
                shift = width * (bars.index(id(mark)) - (len(bars) - 1) / 2)
                axes.bar(x + shift, y, width, color=colour, label=mark.label)
            case Heatmap():
                mesh = axes.pcolormesh(x, y, resolve(mark.z, values))
                mesh.set_clim(*mark.shade_range or (None, None))
                key = axes.figure.colorbar(mesh, label=mark.label)
                if count := len(mark.names):
                    mesh.set_cmap(ListedColormap((list(COLOURS.values()) * count)[:count]))
                    mesh.set_clim(-0.5, count - 0.5)
                    key.set_ticks(range(count), labels=mark.names)
