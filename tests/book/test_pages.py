"""Every built page, as a reader meets it."""

import json
import re

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe

from rentlab.paths import BOOK
from rentlab.publishing.notebooks.sources import read_page
from rentlab.publishing.prose import GLUE_ROLE

PROSE = """() => {
  const copy = document.querySelector('article.bd-article').cloneNode(true);
  copy.querySelectorAll('pre, code, script, mjx-container').forEach((part) => part.remove());
  return copy.textContent;
}"""
# Anything that sticks out of the article without a scrolling box around it.
CLIPPED = """() => {
  const article = document.querySelector('article.bd-article');
  const edge = article.getBoundingClientRect().right + 2;
  const scrolls = (part) => part !== article &&
    (/auto|scroll/.test(getComputedStyle(part).overflowX) || scrolls(part.parentElement));
  return [...article.querySelectorAll('table, img, mjx-math, pre, code, .explorer')]
    .filter((part) => part.getBoundingClientRect().right > edge && !scrolls(part))
    .map((part) => part.closest('[id]').id + ': ' + part.textContent.slice(0, 40));
}"""


@pytest.mark.parametrize(("width", "theme"), [(1300, "light"), (375, "dark")])
def test_a_page_reads_properly(page_name, width, theme, visit):
    page = visit(page_name, viewport={"width": width, "height": 900}, color_scheme=theme)
    article = page.locator("article.bd-article")
    assert article.locator("mjx-merror, mjx-mtext[style*=red], .stderr").count() == 0
    assert article.locator(".math:not(:has(mjx-container))").count() == 0
    assert not re.findall(
        r".{0,30}(?:\\[a-zA-Z(\[]{2,}|\$\$|\{[a-z:]+\}`).{0,30}", page.evaluate(PROSE)
    )
    outputs = " ".join(article.locator(".cell_output pre").all_text_contents())
    assert not re.findall(r"it/s\]|s/it\]|Warning:|<Figure| at 0x|np\.float64", outputs)
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.wait_for_timeout(400)  # the theme marks scrolling boxes after a pause
    # MathJax draws each glyph as an element, hidden from screen readers and slow to audit.
    page.evaluate("document.querySelectorAll('mjx-math').forEach((m) => m.replaceChildren())")
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, "article.bd-article", options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert not [(v["id"], [n["html"][:150] for n in v["nodes"][:3]]) for v in serious]


def test_a_notebook_page_offers_its_notebook(page_name, build):
    offered = f'href="_sources/{page_name}.ipynb"' in (
        build / "html" / f"{page_name}.html"
    ).read_text("utf-8")
    assert offered == (build / "executed" / page_name).exists()
    if offered:
        nbformat.validate(nbformat.read(build / "html" / "_sources" / f"{page_name}.ipynb", 4))


def test_search_works_offline(visit):
    page = visit("search", "?q=Ricardo")
    page.locator("#search-results a[href*='assignment.html']").first.wait_for()


def test_claims_json_lists_each_claim_with_its_numbers(build):
    claims = json.loads((build / "claims.json").read_text("utf-8"))
    scoreboard = (build / "html" / "scoreboard.html").read_text("utf-8")
    assert scoreboard.count('<td><span class="status') == len(claims) > 0
    for claim in claims:
        assert claim["chapter"] and claim["where"]
        assert all(isinstance(claim[key], float | None) for key in ("printed", "computed"))
        if claim["status"] in ("reproduced", "calibrated") and claim["printed"] is not None:
            assert abs(claim["computed"] - claim["printed"]) <= claim["tolerance"] * (1 + 1e-9)


def test_numbers_are_computed_before_the_prose_that_quotes_them(page_name, build):
    """The built page would forgive a later cell, but an exported notebook runs in order."""
    run = build / "executed" / page_name / "run.json"
    outputs = iter(json.loads(run.read_text("utf-8"))["outputs"] if run.exists() else [])
    known = set()
    for cell in read_page(BOOK, page_name).cells:
        text = cell.source
        if cell.cell_type == "code":
            glued = (output.get("metadata", {}).get("scrapbook") for output in next(outputs))
            names = [entry["name"] for entry in glued if entry]
            assert not known & set(names), "a name was glued twice"
            known.update(names)
            text = str(cell.metadata)
        assert {role[1] for role in GLUE_ROLE.finditer(text)} <= known
