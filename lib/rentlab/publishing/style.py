"""One look for every figure and table."""

import matplotlib.style
import pandas as pd
from cycler import cycler
from IPython import get_ipython

#: Okabe and Ito's colour-blind-safe palette, with grey for reference lines.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "pink": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "grey": "#808080",
}

FIGURE_STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (6.8, 3.7),
    "font.size": 11,
    "grid.color": "#e6e6e6",
    "image.cmap": "viridis",
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.9,
}


def use_style() -> None:
    """Apply the book's figure and table style to this notebook."""
    if get_ipython() is not None:
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina", bbox_inches=None)
    matplotlib.style.use(FIGURE_STYLE)
    pd.set_option("display.precision", 3, "display.max_colwidth", None, "display.max_rows", 100)
