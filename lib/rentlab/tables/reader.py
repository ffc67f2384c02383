"""One reader for every model: a user's table in, the model's roles out."""

import difflib
import os
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.errors import InputError
from rentlab.tables import sources
from rentlab.tables.columns import MISSING_LABELS, Column
from rentlab.tables.layout import Grid, Request, key
from rentlab.tables.table import Table

__all__ = ["Source", "read"]

Source = Table | pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]


def read(
    source: Source,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    *,
    numbers: Iterable[str] | None = None,
    labels: Iterable[str] = (),
    optional: Iterable[str] = (),
    allow_missing: Iterable[str] = (),
    drop_missing: bool = False,
    missing_values: Collection[Any] | Mapping[str, Collection[Any]] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    max_megabytes: float = 250,
) -> Table:
    """Read a DataFrame or a local CSV, TSV, xlsx, Stata or Parquet file.

    A user names the columns, and an estimator the roles it needs, in one line each::

        flats = read("flats.csv", {"rent": "Miete", "area": "Fläche"}, drop_missing=True)
        table = read(data, columns, numbers=["rent", "area"], labels=["district"])

    ``data`` may be an earlier result such as ``flats``, whose notes then carry over.

    Args:
        columns: Each role's name in the source. A role left out is sought under its own name.
            Case, spaces and underscores do not matter. With neither ``columns`` nor ``numbers``,
            every column is read and may have blanks.
        numbers: The roles that hold numbers. If given, only these and ``labels`` are read;
            if not, each column's cells decide.
        labels: The roles that hold names or identifiers, kept as text with any leading zeros.
        optional: Roles whose column may be absent. Test with ``role in table``.
        allow_missing: Roles that may be blank in some rows, as rent is for owners.
        drop_missing: Drop, and report, rows that lack any other role, instead of raising.
        missing_values: Codes for a missing value beyond the usual ones, for all roles or by role.
        decimal, delimiter, encoding, sheet: Inferred unless given; an error asks when unsure.
        header_row: The row of column names, counted from one.
        max_megabytes: Larger files are refused before they are read.
    """
    labels, optional = _listed(labels), _listed(optional)
    numbers = None if numbers is None else _listed(numbers)
    given = dict(columns) if isinstance(columns, Mapping) else {c: c for c in _listed(columns)}
    names = _roles(given, numbers, labels, optional)
    everything = not given and numbers is None
    checks.choice("decimal", decimal, [".", ",", None])
    checks.choice("drop_missing", drop_missing, [True, False])
    if delimiter is not None and (len(str(delimiter)) != 1 or delimiter in '"\r\n'):
        raise InputError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    request = Request(
        frozenset(map(key, names.values())),
        everything,
        encoding,
        delimiter,
        None if header_row is None else checks.count("header_row", header_row),
        sheet,
        checks.number("max_megabytes", max_megabytes, above=0),
    )
    grid = _load(source, request)
    places = _locate(names, grid.header, absent_allowed=set(optional) - set(given))
    if everything:
        places = _every_column(grid, places)
    if isinstance(missing_values, Mapping):
        for role in missing_values:
            checks.choice("A key of missing_values", role, [*places, *optional])
    frame, remarks = _convert(grid, places, numbers, labels, missing_values, decimal, everything)
    earlier = source if isinstance(source, Table) else Table(frame)
    table = Table(frame, earlier.dropped, (*earlier._remarks, *grid.remarks, *remarks))
    required = places if drop_missing or not everything else ()
    exempt = _listed(allow_missing)
    return _complete(table, [role for role in required if role not in exempt], drop_missing)


def _listed(names: Any) -> list[Any]:
    if names is None:
        return []
    return list(names) if pd.api.types.is_list_like(names) else [names]


def _roles(
    given: dict[str, str], numbers: list[str] | None, labels: list[str], optional: list[str]
) -> dict[str, str]:
    """Each role, with the name to look for."""
    if both := [role for role in labels if role in (numbers or ())]:
        raise InputError(f"{both[0]!r} cannot be in both numbers and labels.")
    roles = [*(given if numbers is None else numbers), *labels, *optional]
    for role in given:
        if role not in roles:
            raise InputError(
                f"columns has the key {role!r}, but the roles are {', '.join(map(str, roles))}. "
                'Write columns={"role": "your column"}.'
            )
    return {role: given.get(role, role) for role in roles}


def _load(source: Source, request: Request) -> Grid:
    if isinstance(source, str | os.PathLike):
        grid = sources.from_file(os.fspath(source), request)
    elif isinstance(source, Table | pd.DataFrame | Mapping):
        try:
            frame = source.frame if isinstance(source, Table) else pd.DataFrame(source)
        except ValueError as error:
            raise InputError(f"The columns do not form a table: {error}.") from None
        grid = sources.from_frame(frame, request)
    else:
        raise InputError(f"The data must be a DataFrame or a path, not a {type(source).__name__}.")
    if grid.columns and not len(grid.rows):
        raise InputError("The table has no rows.")
    return grid


def _locate(names: dict[str, str], header: list[str], absent_allowed: set[str]) -> dict[str, int]:
    """The position of each role's column. An exact name wins over a loose one."""
    places, absent = {}, []
    keys = list(map(key, header))
    for role, name in names.items():
        found = [i for i, other in enumerate(header) if other == str(name)]
        found = found or [i for i, other in enumerate(keys) if other == key(name)]
        if len(found) > 1:
            raise InputError(
                f"Columns {' and '.join(str(i + 1) for i in found)} could each be {name!r}. "
                "Give them different names, and one of those exactly in columns=."
            )
        if found:
            places[role] = found[0]
        elif role not in absent_allowed:
            close = difflib.get_close_matches(key(name), keys, n=1)
            hint = f" (is it {header[keys.index(close[0])]!r}?)" if close else ""
            absent.append((role, f"{name!r}{hint}"))
    if absent:
        listed = ", ".join(repr(name[:60]) for name in header[:40]) + ", ..." * (len(header) > 40)
        raise InputError(
            f"There is no column {', '.join(words for _, words in absent)}. The columns are "
            f"{listed}. Name yours with columns={{{absent[0][0]!r}: ...}}; if those are not a "
            "file's headings, pass header_row=, delimiter= or encoding=."
        )
    return places


def _every_column(grid: Grid, named: dict[str, int]) -> dict[str, int]:
    """All columns under their own names, except those that are both nameless and empty."""
    roles = {i: role for role, i in named.items()}
    places: dict[str, int] = {}
    for i, name in enumerate(grid.header):
        if name or any(str(cell).strip() for cell in grid.columns[i]):
            role = roles.get(i, name or f"column {i + 1}")
            if places.setdefault(role, i) != i:
                raise InputError(f"Two columns are called {name!r}. Rename one, or pass columns=.")
    return places


def _convert(
    grid: Grid,
    places: dict[str, int],
    numbers: list[str] | None,
    labels: list[str],
    missing_values: Any,
    decimal: str | None,
    everything: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The columns as numbers or labels, and remarks on what had to be inferred."""
    remarks = []

    @cache
    def infer_decimal() -> str | None:
        mark = _decimal_of_file(grid, ignored={places.get(role) for role in labels})
        if mark and (mark, grid.delimiter) != (".", ","):
            remarks.append(f"Took {mark!r} as the decimal mark, as in the file's other columns.")
        return mark

    by_role = isinstance(missing_values, Mapping)
    converted = {}
    for role, i in places.items():
        name = str(role) if key(role) == key(grid.header[i]) else f"{role} ({grid.header[i]!r})"
        missing = _listed(missing_values.get(role) if by_role else missing_values)
        cells, words = grid.columns[i], grid.value_labels.get(i)
        if words is not None and role not in (numbers or ()):
            all_worded = all(isinstance(word, str) for word in words.cat.categories)
            if role in labels or all_worded:
                cells = words.mask(cells.isin(missing).to_numpy())
        column = Column(name, cells, grid.rows, missing)
        # A few words among numbers are a mistake in a column that was asked for by name.
        if role not in labels and (
            numbers is not None or column.share_of_numbers() >= (1 if everything else 0.5)
        ):
            converted[role] = column.numbers(decimal, infer_decimal)
        else:
            typed_in = bool(grid.head) and not (by_role and role in missing_values)
            converted[role] = column.labels(MISSING_LABELS if typed_in else ())
    return pd.DataFrame(converted, index=grid.rows), remarks


def _decimal_of_file(grid: Grid, ignored: Collection[int | None]) -> str | None:
    """The decimal mark on which a file's columns agree. Commas between cells vote for a point."""
    marks: set[str | None] = {"."} if grid.delimiter == "," else set()
    for i in range(len(grid.header)):
        cells = grid.columns.get(i)
        if cells is None:
            cells = np.array([row[i] for row in grid.head if i < len(row)], dtype=object)
        if i not in ignored:
            column = Column(grid.header[i], cells, grid.rows, ())
            if column.share_of_numbers() >= 0.5:
                marks.add(column.decimal_mark())
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _complete(table: Table, required: list[str], drop_missing: bool) -> Table:
    gaps = {role: table.frame.index[table[role].isna()] for role in required}
    gaps = {role: rows for role, rows in gaps.items() if len(rows)}
    if gaps and not drop_missing:
        where = "; ".join(f"{r} is missing in {checks.name_rows(n)}" for r, n in gaps.items())
        raise InputError(
            f"{where}. Fill the gaps, or drop those rows with "
            "rentlab.tables.read(data, columns, drop_missing=True)."
        )
    for role in gaps:
        table = table.drop(table[role].isna(), f"{role} is missing")
    return table
