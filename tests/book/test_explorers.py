"""Every explorer in the book, against native numba."""

import json

import numpy as np

from rentlab import NoSolutionError
from rentlab.publishing import Slider

MOVE = """(input, value) => {
  if (input.type === 'range') input.value = value;
  else input.selectedIndex = [...input.options].findIndex((o) => Number(o.value) === value);
  input.dispatchEvent(new Event('input', { bubbles: true }));
}"""
READ = """(root) => ({
  state: root.explorer.state,
  outputs: root.explorer.shown && JSON.stringify(root.explorer.shown.outputs),
  message: root.querySelector('.explorer-message').textContent,
  readouts: [...root.querySelectorAll('dd')].map((cell) => cell.textContent),
  plots: JSON.stringify([...root.querySelectorAll('.explorer-plot')].map((plot) =>
    plot.data.map((trace) => [trace.x, trace.y, trace.z, trace.marker?.color]))),
})"""


def ends(control):
    if isinstance(control, Slider):
        return [control.low, control.high]
    values = list(control.options.values())
    return [values[0], values[-1]]


def random_setting(control, rng):
    if isinstance(control, Slider):
        return rng.uniform(control.low, control.high)
    return float(rng.choice(list(control.options.values())))


def check_against_numba(explorer, root):
    """Compare the page with a native solve at its state, and return what it shows."""
    seen = root.evaluate(READ)
    state = seen["state"]
    try:
        expected = explorer.solve(**state)
    except NoSolutionError as reason:
        assert seen["message"] == str(reason), state
        assert not root.locator(".explorer-panels").is_visible()
        return seen["message"]
    assert not seen["message"], state
    outputs = json.loads(seen["outputs"])
    for name, native in expected.items():
        native = np.where(np.isfinite(native), native, np.nan)  # JSON has only null
        scale = np.max(np.abs(np.nan_to_num(native)), initial=1e-3)
        np.testing.assert_allclose(
            np.array(outputs[name], dtype=float),
            native,
            rtol=explorer.tolerance,
            atol=explorer.tolerance * scale,
            err_msg=f"{name} at {state}",
        )
    for readout, text in zip(explorer.readouts, seen["readouts"], strict=True):
        value = np.array(outputs[readout.field], dtype=float).item()
        # The two languages round an exact tie in different directions.
        assert text in {readout.text(value * nudge) for nudge in (1, 1 + 1e-12, 1 - 1e-12)}
    return seen["plots"]


def test_an_explorer_is_the_real_model(explorer_path, load_explorer, visit, settle):
    explorer = load_explorer(explorer_path.parent.name, explorer_path.stem)
    page = visit(explorer_path.parent.name)
    root = page.locator(f"#explorer-{explorer.name}")
    rng = np.random.default_rng(0)

    def after(*moves):
        for control, value in moves:
            root.get_by_label(control.label, exact=True).evaluate(MOVE, value)
        settle(page)
        return check_against_numba(explorer, root)

    def press(text):
        root.get_by_role("button", name=text, exact=True).dispatch_event("click")
        return after()

    assert root.evaluate("root => root.explorer.state") == explorer.state()
    at_first, idle = after(), []
    assert root.locator(".explorer-plot .main-svg").count() >= len(explorer.panels)
    for control in explorer.controls:
        if {after((control, value)) for value in ends(control)} == {at_first}:
            idle.append(control)
        assert press("Reset") == at_first
    for text, settings in explorer.presets.items():
        press(text)
        assert root.evaluate("root => root.explorer.state") == explorer.state(**settings)
    # A control may matter only once others have moved, so the idle ones get more chances.
    for attempt in range(30):
        if attempt >= 5 and not idle:
            break
        after(*[(control, random_setting(control, rng)) for control in explorer.controls])
        idle = [c for c in idle if len({after((c, value)) for value in ends(c)}) == 1]
    assert not idle, "these controls never change a plot"


def test_every_explorer_on_a_page_is_found(page_name, build):
    shown = (build / "html" / f"{page_name}.html").read_text(encoding="utf-8")
    recorded = list((build / "executed" / page_name).glob("*.explorer"))
    assert shown.count('<div class="explorer ') == len(recorded)
    assert ("plotly.min.js" in shown) == bool(recorded)
