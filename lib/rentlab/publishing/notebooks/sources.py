"""Find and read a book's pages."""

import re
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from rentlab.paths import PACKAGE


def page_names(book: Path) -> list[str]:
    """The pages in ``_toc.yml``, in reading order."""
    contents = (book / "_toc.yml").read_text(encoding="utf-8")
    return re.findall(r"(?m)^[\s-]*(?:root|file):\s*(\S+?)(?:\.md)?\s*$", contents)


def notebook_names(book: Path) -> list[str]:
    """The pages that have code to run."""
    return [name for name in page_names(book) if "\nkernelspec:" in _text(book, name)]


def read_page(book: Path, name: str) -> NotebookNode:
    """A MyST page as an unexecuted notebook."""
    return jupytext.reads(_text(book, name), fmt="md:myst")


def title_of(book: Path, name: str) -> str:
    """A page's first heading."""
    heading = re.search(r"(?m)^# (.+)$", _text(book, name))
    return heading[1] if heading else name


def library_file(reference: str) -> Path | None:
    """The installed file that a page means by ``../lib/rentlab/...``."""
    _, found, inside = reference.partition("../lib/rentlab/")
    return PACKAGE / inside if found else None


def _text(book: Path, name: str) -> str:
    path = book / f"{name}.md"
    return path.read_text(encoding="utf-8") if path.is_file() else ""
