"""Author-year citations and a reference list, in plain Markdown."""

import codecs
import re
from pathlib import Path

import latexcodec  # noqa: F401  (registers the "ulatex" codec)
from pybtex.database import Entry, parse_file

from rentlab.errors import InputError


class Citations:
    """Formats citations from a book's ``.bib`` files and remembers which were used."""

    def __init__(self, book: Path) -> None:
        files = sorted(book.glob("*.bib"))
        self._entries = {k: v for path in files for k, v in parse_file(path).entries.items()}
        self._used: set[str] = set()

    def cite(self, keys: str, in_brackets: bool) -> str:
        """ "Ito (2007)", or "(Ito, 2007)"."""
        cited = []
        for key in map(str.strip, keys.split(",")):
            if key not in self._entries:
                raise InputError(f"The bibliography has no entry {key!r}.")
            self._used.add(key)
            entry = self._entries[key]
            names = [_plain(" ".join(p.prelast_names + p.last_names)) for p in _people(entry)]
            authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
            year = entry.fields.get("year", "n.d.")
            cited.append(f"{authors}, {year}" if in_brackets else f"{authors} ({year})")
        return f"({'; '.join(cited)})" if in_brackets else "; ".join(cited)

    def reference_list(self) -> str:
        """A section that lists what was cited, or nothing."""
        lines = sorted(_reference(self._entries[key]) for key in self._used)
        return "\n".join(["## References", "", *lines]) if lines else ""


def _people(entry: Entry) -> list:
    return entry.persons.get("author") or entry.persons["editor"]


def _reference(entry: Entry) -> str:
    places = ("journal", "booktitle", "school", "institution", "publisher", "howpublished")
    parts = [entry.fields[name] for name in (*places, "volume", "pages") if name in entry.fields]
    authors = "; ".join(map(str, _people(entry)))
    year, title = entry.fields.get("year", "n.d."), entry.fields["title"]
    return _plain(f"- {authors} ({year}). *{title}*. {', '.join(parts)}".rstrip(". ") + ".")


def _plain(latex: str) -> str:
    return re.sub(r"[{}]", "", codecs.lookup("ulatex").decode(latex)[0])  # type: ignore[arg-type]
