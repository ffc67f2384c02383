"""What a column cannot decide alone: whether it holds numbers, and a doubtful decimal mark."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rentlab.tables.columns import Column
from rentlab.tables.layout import Grid, key


def convert(
    grid: Grid,
    places: dict[str, int],
    numbers: list[str] | None,
    labels: list[str],
    missing_values: dict[str, list[Any]],
    decimal: str | None,
    everything: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The columns as numbers or labels, and remarks on what had to be inferred."""
    remarks = []
    file_mark = cache(lambda: _decimal_of_file(grid, {places.get(role) for role in labels}))
    converted = {}
    for role, i in places.items():
        name = str(role) if key(role) == key(grid.header[i]) else f"{role} ({grid.header[i]!r})"
        missing = missing_values[role]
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
            doubtful = None if decimal else column.doubtful_separator()
            mark = file_mark() if doubtful else decimal or column.decimal_mark()
            converted[role] = column.numbers(mark)
            if doubtful and not (doubtful == mark == "." and grid.delimiter == ","):
                use = "the decimal mark" if doubtful == mark else "a thousands separator"
                remarks.append(
                    f"Took {doubtful!r} in {name} as {use}; if it is not, pass decimal=."
                )
        else:
            converted[role] = column.labels()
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
