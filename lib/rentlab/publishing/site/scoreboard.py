"""Gather the checked claims, write ``claims.json``, and show them with ``{scoreboard}``."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxDirective

from rentlab.publishing.claims import show_computed
from rentlab.publishing.ledger import STATUSES, read_ledger
from rentlab.publishing.notebooks.sources import title_of
from rentlab.publishing.site.execution import BuildError, Page

Entry = dict[str, Any]


def gather(pages: Sequence[Page], chapters: Iterable[str]) -> list[Entry]:
    """Every claim of these chapters, in ledger order. One that no page checked is an error."""
    checked = {(c["chapter"], c["id"]): c for page in pages for c in page.kept()["claims"]}
    wanted = [(chapter, id) for chapter in chapters for id in read_ledger(chapter)]
    if missing := [f"{chapter}/{id}" for chapter, id in wanted if (chapter, id) not in checked]:
        raise BuildError(f"No page checks these claims: {', '.join(missing)}.")
    return [checked[key] for key in wanted]


class Scoreboard(SphinxDirective):
    """``totals`` by chapter, ``all`` the claims, or only those of one status."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        view = directives.choice(self.arguments[0], ("totals", "all", *STATUSES))
        claims: list[Entry] = json.loads(self.config.rentlab_claims)
        chapters = {name: list(group) for name, group in groupby(claims, lambda c: c["chapter"])}
        if view == "totals":
            return [self._totals(chapters)]
        sections: list[nodes.Node] = []
        for name, entries in chapters.items():
            if shown := [entry for entry in entries if view in ("all", entry["status"])]:
                section = nodes.section(ids=[f"{view}-{name.replace('_', '-')}"])
                section += nodes.title(text=self._title(name))
                link = nodes.raw(
                    "", f"<p>{self._link(name, 'Read the chapter')}</p>", format="html"
                )
                section += [link, _claims_table(shown)]
                sections.append(section)
        return sections

    def _title(self, chapter: str) -> str:
        return title_of(Path(self.env.srcdir), chapter)

    def _link(self, chapter: str, text: str) -> str:
        address = self.env.app.builder.get_relative_uri(self.env.docname, chapter)
        return f'<a href="{address}">{escape(text)}</a>'

    def _totals(self, chapters: dict[str, list[Entry]]) -> nodes.raw:
        counts = {self._link(n, self._title(n)): _count(group) for n, group in chapters.items()}
        counts["<b>All</b>"] = _count(entry for group in chapters.values() for entry in group)
        rows = [[name, *(str(count[s]) for s in STATUSES)] for name, count in counts.items()]
        return _table(["Chapter", *map(_badge, STATUSES)], rows)


def _count(entries: Iterable[Entry]) -> Counter[str]:
    return Counter(entry["status"] for entry in entries)


def _badge(status: str) -> str:
    return f'<span class="status status-{status}">{status}</span>'


def _claims_table(entries: Sequence[Entry]) -> nodes.raw:
    rows, last_note = [], None
    for entry in entries:
        what = escape(entry["what"])
        if entry["note"] and entry["note"] != last_note:  # a run of claims shares one note
            what += f'<p class="result-note">{escape(entry["note"])}</p>'
        last_note, printed = entry["note"], entry["printed_as"]
        computed = show_computed(printed, entry["status"], entry["computed"])
        status = _badge(entry["status"])
        rows.append([escape(entry["where"]), what, printed or "stated", computed, status])
    return _table(["Where", "Claim", "Printed", "Computed", "Status"], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> nodes.raw:
    head = "".join(f'<th scope="col">{cell}</th>' for cell in header)
    body = "\n".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    table = f'<table class="table scoreboard"><thead><tr>{head}</tr></thead>{body}</table>'
    wrapper = '<div class="pst-scrollable-table-container tex2jax_ignore" tabindex="0">'
    return nodes.raw("", f"{wrapper}{table}</div>", format="html")
