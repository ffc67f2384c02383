"""Tests of the built book, in Chromium with every outside request blocked.

They read ``book/_build``, or the build folder named by ``RENTLAB_SITE``.
"""

import os
import pickle
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RENTLAB_SITE", ROOT / "book" / "_build")).resolve()
SETTLED = """async () => {
  await window.MathJax?.startup?.promise;
  const waiting = '.explorer:is([data-state=still], [data-state=busy])';
  while (document.querySelector(waiting)) await new Promise((go) => setTimeout(go, 5));
}"""


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI must run the browser tests, but {reason}")
    pytest.skip(f"Browser tests skipped: {reason}")


def pytest_generate_tests(metafunc):
    """Every page and explorer of the build is tested, with no list to maintain."""
    if "page_name" in metafunc.fixturenames:
        names = {path.stem for path in (BUILD / "html").glob("*.html")} - {"genindex", "search"}
        metafunc.parametrize("page_name", sorted(names) or ["index"])
    if "explorer_path" in metafunc.fixturenames:
        paths = sorted(BUILD.glob("executed/*/*.explorer")) or [Path("no/explorer")]
        metafunc.parametrize("explorer_path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


@pytest.fixture(scope="session")
def build():
    if not (BUILD / "claims.json").exists():
        unavailable("the book is not built; run `make book`")
    return BUILD


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        unavailable("Chromium was not found on PATH or in $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, build):
    """Open a page. The test fails if it logs an error or asks for anything outside."""
    contexts, problems = [], []

    def block(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def outside(url):
        return url.startswith("http") and urlsplit(url).hostname != "127.0.0.1"

    def open_page(name, query="", base=None, **options):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1300, "height": 900}} | options)
        )
        contexts[-1].route(outside, block)
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(f"{base or (build / 'html').as_uri()}/{name}.html{query}")
        if options.get("java_script_enabled", True):
            page.wait_for_function(f"({SETTLED})().then(() => true)")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems


@pytest.fixture
def settle():
    return lambda page: page.evaluate(SETTLED)


@pytest.fixture
def load_explorer(build):
    return lambda page, name: pickle.loads(
        (build / f"executed/{page}/{name}.explorer").read_bytes()
    )
