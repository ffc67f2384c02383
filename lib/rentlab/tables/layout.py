"""Finding the table in a grid of cells: its header, its rows, and what surrounds them."""

import re
import statistics
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.errors import InputError

Row = list[Any]
HEAD = 200  # rows searched for the header
_CHUNK = 512  # rows held as Python objects at once
_NUMERIC = re.compile(r"\W{0,3}\d[\d\s.,'eE+-]*\W{0,3}")
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "合計", "総計"}


@dataclass(frozen=True)
class Request:
    """What the caller knows of the file. ``wanted`` holds the :func:`key` of each column."""

    wanted: frozenset[str]
    everything: bool
    encoding: str | None
    delimiter: str | None
    header_row: int | None
    sheet: str | None
    max_megabytes: float

    def keeps(self, header: Sequence[str]) -> list[int]:
        """The positions of the columns worth loading."""
        return [i for i, name in enumerate(header) if self.everything or key(name) in self.wanted]


@dataclass(frozen=True)
class Grid:
    """Cells as the source holds them, by column position, before they mean anything."""

    header: list[str]
    columns: dict[int, Any]
    rows: pd.Index
    remarks: list[str] = field(default_factory=list)
    head: list[Row] = field(default_factory=list)  # first rows of a typed-in file, all columns
    delimiter: str | None = None
    value_labels: dict[int, Any] = field(default_factory=dict)  # Stata's words for its codes


def key(name: Any) -> str:
    """A column's name without its case, spaces, underscores or invisible marks."""
    return re.sub(r"[\s_\-\ufeff\u200b]", "", unicodedata.normalize("NFKC", str(name))).casefold()


def filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else True


def matches(row: Row, request: Request) -> int:
    """How many of the wanted columns ``row`` names."""
    return len(request.wanted & set(map(key, row))) if request.wanted else 0


def find_header(head: list[Row], request: Request) -> int | None:
    """The first row that names most wanted columns and, of those, is the fullest row of words."""
    if request.header_row is not None:
        return request.header_row - 1 if request.header_row <= len(head) else None
    used = {i: row for i, row in enumerate(head) if any(map(filled, row))}
    usual_width = statistics.median_high(map(len, used.values())) if used else 0
    best, best_score = None, (0, 0)
    for i, row in used.items():
        cells = [str(cell).strip() for cell in row if filled(cell)]
        wordy = 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) < len(cells)
        width = len(cells) + (not filled(row[0]))  # an index column often has no name
        score = matches(row, request), min(width, usual_width) * wordy
        if score > best_score:
            best, best_score = i, score
    return best


def head_of(rows: Iterator[Row], request: Request) -> list[Row]:
    return list(islice(rows, HEAD + (request.header_row or 0)))


def gather(rows: Iterator[Row], request: Request, delimiter: str | None = None) -> Grid:
    """Collect the wanted columns. Rows are numbered from one, as a spreadsheet shows them."""
    head = head_of(rows, request)
    top = find_header(head, request)
    if top is None:
        if not any(any(map(filled, row)) for row in head):
            raise InputError("The file is empty.")
        raise InputError("No row of column names was found. Add one, or pass header_row=.")
    header = [str(cell).strip().lstrip("\ufeff") for cell in head[top]]
    skipped = {"above the header": [i + 1 for i in range(top) if any(map(filled, head[i]))]}
    short: list[int] = []
    body = _body(enumerate(chain(head[top + 1 :], rows), top + 2), head[top], skipped)
    kept = request.keeps(header)
    # NumPy's own strings take a quarter of the memory of Python's.
    dtype: Any = np.dtypes.StringDType() if delimiter else object
    pieces: dict[int, list[Any]] = {i: [] for i in kept}
    numbers = []
    # Some programs end every row of data, but not the header, with a delimiter.
    widths = [len(row) for row in head[top + 1 :] if any(map(filled, row))]
    widest = max(len(header), statistics.median_low(widths or [0]))
    while chunk := list(islice(body, _CHUNK)):
        for number, row in chunk:
            if len(row) != len(header):
                if delimiter and (len(row) > widest or any(map(filled, row[len(header) :]))):
                    raise InputError(
                        f"Row {number} has {len(row)} cells, but the header has {len(header)}. Put "
                        f"quotes round any cell that contains {delimiter!r}, or pass delimiter= "
                        "or header_row=."
                    )
                if delimiter and any(header[len(row) :]):
                    short.append(number)
                row.extend([""] * (len(header) - len(row)))
        numbers.append(np.array([number for number, _ in chunk]))
        for i in kept:
            pieces[i].append(np.array([row[i] for _, row in chunk], dtype=dtype))
    if not numbers:
        raise InputError(f"There is no data under the header in row {top + 1}.")
    remarks = [f"Skipped {checks.name_rows(r)}: {why}." for why, r in skipped.items() if r]
    if short:
        remarks.append(f"Took the last cells as blank in {checks.name_rows(short)}: too few cells.")
    columns = {i: np.concatenate(pieces.pop(i)) for i in kept}
    index = pd.Index(np.concatenate(numbers), name="row")
    return Grid(header, columns, index, remarks, head[top + 1 :], delimiter)


def _body(
    rows: Iterable[tuple[int, Row]], header: Row, skipped: dict[str, list[int]]
) -> Iterator[tuple[int, Row]]:
    """The rows of data, without empty rows, repeated headers, and a closing total or footnote."""
    held: list[tuple[int, Row, str]] = []  # not data, unless data follows
    wide = sum(map(filled, header)) > 1
    after_gap = False
    for number, row in rows:
        if not any(map(filled, row)):
            skipped.setdefault("empty", []).append(number)
            after_gap = True
        elif row == header:
            skipped.setdefault("the header again", []).append(number)
        elif wide and (why := _closing(row, set_apart=after_gap or bool(held))):
            held.append((number, row, why))
        else:
            if held:
                yield from ((earlier, cells) for earlier, cells, _ in held)
                held.clear()
            after_gap = False
            yield number, row
    for number, _, why in held:
        skipped.setdefault(why, []).append(number)


def _closing(row: Row, set_apart: bool) -> str | None:
    first = str(row[0]).strip()
    if first.rstrip(":").replace(" ", "").casefold() in _TOTALS:
        return "a total under the table"
    if any(map(filled, row[1:])) or _NUMERIC.fullmatch(first):
        return None
    is_note = set_apart or first.startswith(("#", "*", "```")) or ": " in first
    return "a note under the table" if is_note else None
