"""Every built page, as a reader meets it."""

import json
import re
from itertools import takewhile
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import nbformat
from axe_playwright_python.sync_playwright import Axe

from rentlab.paths import BOOK
from rentlab.publishing import ledger
from rentlab.publishing.notebooks.sources import read_page
from rentlab.publishing.prose import GLUE_ROLE

PROSE = """() => {
  const copy = document.querySelector('article.bd-article').cloneNode(true);
  copy.querySelectorAll('pre, code, script, style, mjx-container').forEach((part) => part.remove());
  return copy.textContent;
}"""
OPENING = """() => {
  const next = document.querySelector('article h1').nextElementSibling;
  return next?.matches('.cell') ? next.textContent.slice(0, 80) : '';
}"""
WAKE_ALL = """async () => {
  const states = [];
  for (const root of document.querySelectorAll('.explorer')) states.push(await probe.settled(root));
  return states;
}"""
# MathJax draws each glyph as an element, hidden from screen readers and slow to audit.
LIGHTEN = (
    "document.querySelectorAll('mjx-math, .plot-container').forEach((m) => m.replaceChildren())"
)


def test_a_page_reads_properly(page_name, visit):
    """On a laptop and then on a phone. Chapters are audited in the dark, the rest in light."""
    dark = page_name in ledger.chapters()
    page = visit(page_name, color_scheme="dark" if dark else "light")
    assert page.evaluate("probe.faults()") == []
    assert not page.evaluate(OPENING), "a cell stands between the title and the first sentence"
    raw = r".{0,30}(?:\\[a-zA-Z(\[]{2,}|\$\$|\{[a-z:]+\}`).{0,30}"
    assert not re.findall(raw, page.evaluate(PROSE))
    outputs = " ".join(page.locator(".cell_output pre").all_text_contents())
    assert not re.findall(r"it/s\]|s/it\]|Warning:|<Figure| at 0x|np\.float64", outputs)
    assert page.locator("table.dataframe").count() == 0, "a table lacks the book's style"

    page.set_viewport_size({"width": 375, "height": 667})
    assert set(page.evaluate(WAKE_ALL)) <= {"ready"}
    assert page.evaluate("probe.faults()") == []
    assert page.evaluate("probe.apartFromPlots()") == []
    page.wait_for_timeout(400)  # the theme marks scrolling boxes after a pause
    page.evaluate(LIGHTEN)
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, "article.bd-article", options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert not [(v["id"], [n["html"][:150] for n in v["nodes"][:3]]) for v in serious]


def test_a_page_reads_properly_in_firefox(page_name, visit_in_firefox):
    page = visit_in_firefox(page_name)
    assert page.evaluate("() => probe.faults()") == []
    assert set(page.evaluate(WAKE_ALL)) <= {"ready"}


def test_text_and_equations_are_readable_after_three_megabytes(build, visit):
    """On the heaviest page. The plotting script must come only after all of that."""
    pages = sorted((build / "html").glob("*.html"), key=lambda path: -path.stat().st_size)
    heaviest = next((p for p in pages if "explorer.js" in p.read_text("utf-8")), pages[0])
    page, asked = visit("genindex").context.new_page(), []
    page.on("request", lambda request: asked.append(url2pathname(urlsplit(request.url).path)))
    page.goto(heaviest.as_uri())
    page.evaluate("probe.typeset()")
    first = list(takewhile(lambda name: "plotly" not in name, asked))
    assert any("mathjax" in name and name.endswith(".woff") for name in first)
    files = {Path(name) for name in first if "_images" not in name}  # pictures never hold text up
    assert sum(path.stat().st_size for path in files) < 3e6


def test_the_front_page_has_a_picture_of_each_chapter(whole_book, visit):
    covers = visit("index").locator(".rl-cards img")
    assert covers.evaluate_all("all => all.filter((img) => img.naturalWidth).length") >= 6


def test_a_notebook_page_offers_its_notebook(page_name, build):
    offered = f'href="_sources/{page_name}.ipynb"' in (
        build / "html" / f"{page_name}.html"
    ).read_text("utf-8")
    assert offered == (build / "executed" / page_name).exists()
    if offered:
        nbformat.validate(nbformat.read(build / "html" / "_sources" / f"{page_name}.ipynb", 4))


def test_claims_json_lists_each_claim_with_its_numbers(whole_book):
    build = whole_book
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


def test_the_reference_takes_no_sentence_for_a_type(whole_book, visit):
    """Sphinx reads whatever precedes a colon, in a property's first line, as its type."""
    page = visit("api")
    assert page.locator("dl.property").count() > 50
    assert page.locator("dl.property .field-list").all_text_contents() == []
