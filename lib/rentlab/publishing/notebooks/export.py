"""Assemble a page as a ready-to-run notebook."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from rentlab.publishing.notebooks.markdown import Translator
from rentlab.publishing.notebooks.sources import read_page
from rentlab.publishing.prose import GLUE_ROLE

_GATE = re.compile(r"(?ms)^(`{3,}\{solution-(?:start|end)\}.*?^`{3,}[ ]*$)")
_FOLDED_TAGS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}


def plain_notebook(book: Path, name: str, solutions: bool = True) -> NotebookNode:
    """The page ``name`` with plain Markdown, and with or without the exercises' solutions."""
    page, translator = read_page(book, name), Translator(book)
    pieces: list[NotebookNode | str] = []
    for cell in page.cells if solutions else _without_solutions(page.cells):
        if cell.cell_type == "code":
            folded = bool(_FOLDED_TAGS & set(cell.metadata.get("tags", ())))
            pieces += [_code(cell.source, folded), translator.caption(cell)]
        else:
            pieces.append(translator.blocks(cell.source))
    pieces = [translator.roles(piece) if isinstance(piece, str) else piece for piece in pieces]
    pieces.append(translator.citations.reference_list())
    cells = [c for piece in pieces for c in (_prose(piece) if isinstance(piece, str) else [piece])]
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"  # not random, so that an unedited copy can be recognised
    return new_notebook(cells=cells, metadata={"kernelspec": page.metadata.kernelspec})


def _without_solutions(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Put an empty cell where each solution was."""
    inside = False
    for cell in cells:
        if cell.cell_type == "code":
            yield from [] if inside else [cell]
            continue
        for part in _GATE.split(cell.source):
            if _GATE.fullmatch(part):
                inside = "{solution-start}" in part
                yield from [new_code_cell("# Your answer")] if inside else []
            elif not inside:
                yield new_markdown_cell(part)


def _code(source: str, folded: bool) -> NotebookNode:
    return new_code_cell(source, metadata={"jupyter": {"source_hidden": True}} if folded else {})


def _prose(text: str) -> Iterator[NotebookNode]:
    """Markdown cells, except that paragraphs with computed numbers are written by the kernel."""
    paragraphs = [p for p in re.split(r"\n[ ]*\n", text.strip()) if p.strip()]
    for computed, run in groupby(paragraphs, lambda paragraph: bool(GLUE_ROLE.search(paragraph))):
        joined = "\n\n".join(run)
        if not computed:
            yield new_markdown_cell(joined)
            continue
        source = f'from rentlab.publishing import say\n\nsay(r"""\n{joined}\n""")'
        cell = _code(
            f"# This cell writes the text below with the computed numbers.\n{source}", True
        )
        waiting = GLUE_ROLE.sub("⟨run to compute⟩", joined)
        cell.outputs = [new_output("display_data", {"text/markdown": waiting})]
        yield cell
