"""An explorer as HTML for the built book. ``site/assets/explorer.js`` brings it to life."""

import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rentlab.publishing.explorer.controls import Control, Slider
from rentlab.publishing.explorer.figures import figure
from rentlab.publishing.explorer.marks import Panel
from rentlab.publishing.explorer.still import still_png
from rentlab.publishing.wasm.export import export

if TYPE_CHECKING:
    from rentlab.publishing.explorer.declaration import Explorer


def page_html(explorer: "Explorer", cache: Path) -> str:
    """Controls, stills, read-outs, and the compiled model as inert JSON."""
    name, values, state = explorer.name, explorer.solve(), explorer.state()
    controls = "".join(_control(name, c, state[c.name]) for c in explorer.controls)
    panels = "".join(_panel(panel, values) for panel in explorer.panels)
    readouts = "".join(
        f"<div><dt>{escape(r.label)}</dt><dd>{escape(r.text(values[r.field]))}</dd></div>"
        for r in explorer.readouts
    )
    presets = "".join(
        f'<button type="button" data-preset="{index}">{escape(text)}</button>'
        for index, text in enumerate(explorer.presets)
    )
    spec = json.dumps(_spec(explorer, values, cache), allow_nan=False).replace("<", "\\u003c")
    return f"""<div class="explorer tex2jax_ignore mathjax_ignore" id="explorer-{name}"
 role="group" aria-labelledby="explorer-{name}-title" data-state="still">
<p class="explorer-title" id="explorer-{name}-title">{escape(explorer.title)}</p>
<p class="explorer-notice" role="status"></p>
<div class="explorer-controls">{controls}</div>
<div class="explorer-stage"><div class="explorer-panels">{panels}</div>
<p class="explorer-message" role="status"></p></div>
<dl class="explorer-readouts">{readouts}</dl>
<div class="explorer-buttons">{presets}<button type="button" data-reset>Reset</button>
<button type="button" data-download>Download CSV</button></div>
<p class="explorer-caption">{escape(explorer.caption)}</p>
<script type="application/json">{spec}</script>
</div>"""


def _control(explorer: str, control: Control, value: float) -> str:
    id = f"explorer-{explorer}-{control.name}"
    label = f'<label for="{id}">{escape(control.label)}</label>'
    shared = f'id="{id}" name="{control.name}" autocomplete="off"'
    if isinstance(control, Slider):
        limits = f'min="{control.low}" max="{control.high}" step="{control.step}"'
        field = f'<span class="explorer-value" aria-hidden="true">{value:g}</span>'
        field += f'<input type="range" {shared} {limits} value="{value}">'
    else:
        options = (f'<option value="{v}">{escape(k)}</option>' for k, v in control.options.items())
        field = f"<select {shared}>{''.join(options)}</select>"
    return f'<div class="explorer-control">{label}{field}</div>'


def _panel(panel: Panel, values: Mapping[str, Any]) -> str:
    words = escape(f"{panel.title}: {panel.y_label} against {panel.x_label}")
    still = b64encode(still_png(panel, values)).decode()
    return (
        f'<div class="explorer-panel"><p>{escape(panel.title)}</p>'
        f'<div class="explorer-plot" role="img" aria-label="{words}"></div>'
        f'<img class="explorer-still" alt="{words}" src="data:image/png;base64,{still}"></div>'
    )


def _spec(explorer: "Explorer", values: Mapping[str, Any], cache: Path) -> dict[str, Any]:
    arguments = explorer.arguments()
    starts = np.cumsum([0, *map(np.size, arguments)]).tolist()
    slots = dict(zip(explorer.parameters, starts, strict=False))
    result = explorer.kernel(*arguments)
    return {
        "name": explorer.name,
        "wasm": b64encode(export(explorer.kernel, arguments, cache)).decode(),
        "inputs": np.concatenate([np.ravel(argument) for argument in arguments]).tolist(),
        "slots": {control.name: slots[control.name] for control in explorer.controls},
        "fields": [[name, np.ndim(value)] for name, value in result._asdict().items()],
        "defaults": explorer.state(),
        "presets": [explorer.state(**settings) for settings in explorer.presets.values()],
        "figures": [figure(panel, values) for panel in explorer.panels],
        "readouts": [asdict(readout) for readout in explorer.readouts],
        "failures": dict(explorer.failures),
    }
