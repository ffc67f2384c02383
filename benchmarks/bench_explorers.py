"""Every explorer in the built book: WebAssembly against native numba, and slider to plot."""

import os
import pickle
import shutil
import statistics
from pathlib import Path
from timeit import timeit

from harness import Measurement, warmed
from playwright.sync_api import sync_playwright

from rentlab.publishing import Slider

BUILD = Path(
    os.environ.get("RENTLAB_SITE", Path(__file__).parents[1] / "book" / "_build")
).resolve()
KERNEL_MS = """async ({ explorer }, repeats) =>
  (await explorer.model.solve(explorer.state, repeats)).milliseconds"""
SLIDER_MS = """async (root, name) => {
  const input = root.querySelector(`input[name=${name}]`), times = [];
  const towards = input.value > (+input.min + +input.max) / 2 ? -1 : 1;
  root.scrollIntoView();
  for (let i = 0; i < 15; i++) {
    const start = performance.now();
    input.stepUp(i % 2 ? -towards : towards);
    input.dispatchEvent(new Event('input'));
    while (root.dataset.state === 'busy') await new Promise((go) => setTimeout(go));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""


def measure(page, path):
    explorer = pickle.loads(path.read_bytes())
    arguments = explorer.arguments()
    repeats = max(1, round(0.02 / warmed(lambda: explorer.kernel(*arguments))[0]))
    page.goto((BUILD / "html" / f"{path.parent.name}.html").as_uri())
    page.wait_for_function("!document.querySelector('.explorer:not([data-state=ready])')")
    root = page.locator(f"#explorer-{explorer.name}")
    page.evaluate("window.MathJax?.startup?.promise")
    native = browser = float("inf")
    for _ in range(30):  # in turns, so that both meet the same machine
        seconds = timeit(lambda: explorer.kernel(*arguments), number=repeats)
        native = min(native, 1000 * seconds / repeats)
        browser = min(browser, root.evaluate(KERNEL_MS, repeats))
    slider = next(control for control in explorer.controls if isinstance(control, Slider))
    response = statistics.median(root.evaluate(SLIDER_MS, slider.name))
    return f"{path.parent.name}, {explorer.name}", native, browser, response


def run():
    with sync_playwright() as playwright:
        chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        rows = [measure(page, path) for path in sorted(BUILD.glob("executed/*/*.explorer"))]
    method = "The kernel alone at the default settings, in Chromium; best of 30 turns each."
    for name, native, browser, _ in rows:
        yield Measurement(
            f"WebAssembly: {name}", "native numba", browser, native, 3, method, "ms", at_most=True
        )
    method = (
        "Median of 15 moves, to the next frame, with no GPU. The heaviest model may take 500 ms."
    )
    heaviest = max(native for _, native, _, _ in rows)
    for name, native, _, response in rows:
        ceiling = 500 if native == heaviest else 100
        yield Measurement(
            f"Slider to plot: {name}", "the aim", response, ceiling, 1, method, "ms", at_most=True
        )
