"""What all explorers share, tried on the first chapter's."""

import io
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import pandas as pd
import pytest


def state(page):
    return page.locator("#explorer-fit").evaluate("root => root.explorer.state")


def test_a_link_restores_a_scenario_set_by_keyboard(visit, settle):
    page = visit("assignment", "?other=1#the-model")
    page.get_by_label("Value of a square metre", exact=True).focus()
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**/assignment.html?other=1&fit.size_weight=4.05#the-model")
    page.reload()
    settle(page)
    assert state(page)["size_weight"] == 4.05
    page.locator("#explorer-fit").get_by_role("button", name="Reset").press("Enter")
    page.wait_for_url("**/assignment.html?other=1#the-model")


def test_a_bad_link_is_mended_and_explained(visit):
    query = "?fit.power=7&fit.size_weight=<b>x&fit.time_weight=&fit.colour=1&ladder.where=99&%E0%"
    page = visit("assignment", query)
    assert state(page) == {"time_weight": 2.2, "size_weight": 4, "power": 1, "lowest_rent": 48}
    notices = " ".join(page.locator(".explorer-notice").all_inner_texts())
    for words in "out of range, so 1 is shown", "could not be read", "lacks", "Category that gets":
        assert words in notices


def test_no_solution_gives_a_sentence_and_then_recovers(visit, settle):
    page = visit("assignment", "?fit.lowest_rent=100")
    root = page.locator("#explorer-fit")
    assert "poorest household" in root.locator(".explorer-message").inner_text()
    assert root.locator("dd").all_inner_texts() == ["–", "–"]
    assert root.get_by_role("button", name="Download CSV").is_disabled()
    root.get_by_role("button", name="Reset").click()
    settle(page)
    assert root.locator(".explorer-plot").first.is_visible()
    assert root.locator("dd").first.inner_text() == "1.032"


def test_fast_dragging_skips_to_the_latest_value(visit, settle):
    page = visit("assignment")
    page.evaluate("""() => {
      const { explorer } = document.getElementById('explorer-fit');
      const solve = explorer.model.solve.bind(explorer.model);
      window.solves = 0;
      explorer.model.solve = (state) => (window.solves++, solve(state));
      const [input] = explorer.inputs;
      for (let step = 1; step <= 100; step++) {
        input.value = step / 20;
        input.dispatchEvent(new Event('input'));
      }
    }""")
    settle(page)
    assert page.evaluate("window.solves") == 2
    assert page.locator(".explorer-plot").nth(1).evaluate("plot => plot.data.at(-1).x") == [5]


def test_the_download_holds_the_numbers(visit, load_explorer):
    page = visit("assignment", "?fit.power=0.7")
    with page.expect_download() as download:
        page.locator("#explorer-fit").get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes())).set_index(["kind", "name"])
    table, native = (
        table.sort_index(kind="stable"),
        load_explorer("assignment", "fit").solve(power=0.7),
    )
    assert table.loc[("input", "power"), "value"].item() == 0.7
    np.testing.assert_allclose(table.loc[("output", "curves"), "value"], native["curves"])
    surface = table.loc[("output", "surface")].pivot(index="row", columns="column", values="value")
    np.testing.assert_allclose(surface, native["surface"])


@pytest.mark.parametrize("medium", ["no JavaScript", "print"])
def test_a_still_stands_in(visit, medium):
    page = visit("assignment", java_script_enabled=medium == "print")
    root = page.locator("#explorer-fit")
    if medium == "print":
        assert not root.locator(".explorer-still").first.is_visible()
        page.emulate_media(media="print")
    assert root.locator(".explorer-still").first.bounding_box()["height"] > 100
    assert not root.locator("input").first.is_visible()


def test_plots_follow_the_theme_and_the_width(visit):
    page = visit("assignment", color_scheme="light")
    plot = "document.querySelector('.explorer-plot')"
    light = page.evaluate(f"{plot}.layout.font.color")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_function(f"{plot}.layout.font.color !== '{light}'")
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function(f"{plot}.layout.width < 320")
    assert page.locator("#explorer-fit").evaluate("root => root.scrollWidth <= root.clientWidth")


def test_it_works_from_a_static_host(visit, build):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=build)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            base = f"http://127.0.0.1:{server.server_port}/html"
            page = visit("assignment", "?fit.time_weight=1&fit.size_weight=1", base)
            assert page.locator("#explorer-fit dd").first.inner_text() == "4.913"
        finally:
            server.shutdown()
