"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from rentlab.errors import InputError
from rentlab.tables import encodings
from rentlab.tables.layout import HEAD, Grid, Request, Row, filled, find_header, gather, matches

_DELIMITERS = ",;\t|"
_UNSPLIT = "\x1f"  # the delimiter of a file with one column


def read_delimited(data: bytes, request: Request) -> Grid:
    encoding, remarks = encodings.identify(data, request.encoding)
    delimiter = request.delimiter or _delimiter(data, encoding, request)
    grid = gather(_rows(data, encoding, delimiter), request, delimiter)
    return replace(grid, remarks=remarks + grid.remarks)


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(data), encoding, newline=None), 1):
        line = line.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in line:
            raise InputError(
                f"Line {number} is not text. Save the table as CSV, TSV, xlsx, Stata or Parquet, "
                "or pass encoding=."
            )
        yield line


def _rows(data: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    # Strict parsing stops a stray quote from swallowing rows, but it also refuses spaces
    # after a closing quote, so those go first.
    padding = re.compile(f'(?<=") +(?={re.escape(delimiter)}|$)')
    lines = (padding.sub("", line) if '" ' in line else line for line in _lines(data, encoding))
    number = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} has a quotation mark that is stray or never closed, or a cell that "
            f'is too long ({error}). Inside a quoted cell, write a quotation mark twice: "".'
        ) from None


def _delimiter(data: bytes, encoding: str, request: Request) -> str:
    """The delimiter that Excel's ``sep=`` line declares, or else the one that fits best."""
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', next(_lines(data, encoding), ""), re.I):
        return declared[1]

    def fit(delimiter: str) -> tuple[int, float, int]:
        head: list[Row] = []
        with suppress(InputError):  # under the right delimiter, it is raised again later
            head.extend(islice(_rows(data, encoding, delimiter), HEAD + (request.header_row or 0)))
        top = find_header(head, request)
        if top is None:
            return 0, 0.0, 0
        width = len(head[top])
        widths = [len(row) for row in head[top:] if any(map(filled, row))] or [0]
        regular = widths.count(width) / len(widths) if width > 1 else 0.0
        return matches(head[top], request), regular, width

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    return _UNSPLIT if fits[best][2] == 1 else best
