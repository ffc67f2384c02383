"""Opening a local file, whose format is told by its content and not by its name."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from rentlab import checks, extras
from rentlab.errors import InputError
from rentlab.tables.delimited import read_delimited
from rentlab.tables.layout import Grid, Request, Row, filled, gather, head_of, matches

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"$FL2": "an SPSS file",
}
_FORMATS = "Save the table as CSV, TSV, xlsx, Stata or Parquet."


def from_frame(frame: pd.DataFrame, request: Request) -> Grid:
    """A DataFrame's columns, with its named index levels among them."""
    series = [column for _, column in frame.items()]
    levels = [name for name in frame.index.names if name not in (None, "row", *frame.columns)]
    series += [pd.Series(frame.index.get_level_values(name)) for name in levels]
    header = [str(column.name) for column in series]
    rows = frame.index.to_flat_index()
    if rows.name != "row":
        rows = rows.rename(None)
    return Grid(header, {i: series[i] for i in request.keeps(header)}, rows)


def from_file(name: str, request: Request) -> Grid:
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        raise InputError(f"Only local files are read. Download {name} first.")
    path = Path(name).expanduser()
    try:
        if not path.is_file():
            raise InputError(f"There is no file at {path.absolute()}.")
        _within_limit(path.stat().st_size, "The file takes", request)
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None
    for mark, what in _UNSUPPORTED.items():
        if start.startswith(mark):
            raise InputError(f"{path.name} is {what}. {_FORMATS}")
    if start.startswith(b"PK\x03\x04"):
        return _guarded(_workbook, "an xlsx workbook", path, request)
    if start.startswith(b"PAR1\x15") or path.suffix == ".parquet":
        return _guarded(_parquet, "Parquet", path, request)
    if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", start):
        return _guarded(_stata, "a Stata file", path, request)
    return read_delimited(path.read_bytes(), request)


def _within_limit(size: float, what: str, request: Request) -> None:
    if size > request.max_megabytes * 1e6:
        raise InputError(
            f"{what} {size / 1e6:,.1f} MB, over the limit of {request.max_megabytes:g} MB. Save "
            "only the rows and columns you need, or raise max_megabytes= if you have the memory."
        )


def _guarded(
    load: Callable[[Path, Request], Grid], kind: str, path: Path, request: Request
) -> Grid:
    """Each format's library has many errors of its own for a damaged file."""
    try:
        return load(path, request)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{path.name} cannot be read as {kind} ({error}). {_FORMATS}") from error


def _numbered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _parquet(path: Path, request: Request) -> Grid:
    with extras.load("pyarrow.parquet", "files").ParquetFile(path) as file:
        header = [name for name in file.schema_arrow.names if not name.startswith("__index_level")]
        kept = request.keeps(header)
        groups = (file.metadata.row_group(i) for i in range(file.num_row_groups))
        stored = sum(group.total_byte_size for group in groups)
        _within_limit(
            max(stored, 8 * file.metadata.num_rows * len(kept)), "Unpacked, it takes", request
        )
        table = file.read([header[i] for i in kept])
    frame = _numbered(table.to_pandas(ignore_metadata=True, integer_object_nulls=True))
    return Grid(header, {i: frame[header[i]] for i in kept}, frame.index)


def _stata(path: Path, request: Request) -> Grid:
    frame = _numbered(pd.read_stata(path, convert_categoricals=False))
    grid = from_frame(frame, request)
    with pd.read_stata(path, iterator=True) as reader:
        if not reader.value_labels():
            return grid
    words = {}
    # pandas refuses words that two codes share. The codes then serve as labels.
    with suppress(ValueError):
        worded = pd.read_stata(path, columns=[grid.header[i] for i in grid.columns])
        for i, (_, column) in zip(grid.columns, worded.items(), strict=True):
            if isinstance(column.dtype, pd.CategoricalDtype):
                words[i] = column
    return replace(grid, value_labels=words)


def _workbook(path: Path, request: Request) -> Grid:
    with zipfile.ZipFile(path) as archive:
        _within_limit(sum(p.file_size for p in archive.infolist()), "Unpacked, it takes", request)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        book = extras.load("openpyxl", "files").load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            title = _only_sheet(sheets, request) if request.sheet is None else request.sheet
            checks.choice("sheet", title, sheets)
            grid = gather(_sheet_rows(sheets[title]), request)
    if request.sheet is None and len(sheets) > 1:
        grid.remarks.insert(0, f"Read the sheet {title!r}.")
    return grid


def _only_sheet(sheets: dict[str, Any], request: Request) -> str:
    """The one sheet that has most of the wanted columns."""
    scores = {}
    for title, sheet in sheets.items():
        head = [row for row in head_of(_sheet_rows(sheet), request) if any(map(filled, row))]
        scores[title] = max((matches(row, request) for row in head), default=-1)
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]] >= 0:
        raise InputError(f"The table could be on any of the sheets {best}. Pass sheet=.")
    return best[0]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record too small a range
    for row in sheet.iter_rows():
        yield [_cell(cell) for cell in row]


def _cell(cell: Any) -> str | float:
    """Text, except for fractions, whose decimal mark must not be guessed at again."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value if isinstance(value, float) else str(value)
