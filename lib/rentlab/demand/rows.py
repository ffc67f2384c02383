"""A user's table as arrays. ``tables.read`` finds and checks each column."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Bools, Floats, Ints
from rentlab.errors import InputError
from rentlab.labels import aligned
from rentlab.tables import Source, Table, read
from rentlab.tables.layout import key

CONSTANT = "constant"
Column: TypeAlias = str | ArrayLike  # a column's name, or one value for each row
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Rows:
    """A table with its index. A path gives only the named columns, if any are named.

    Of those, the ``spare`` ones may be absent or have gaps, until they are used.
    """

    def __init__(
        self,
        source: Source,
        numbers: Iterable[Any] | None = None,
        labels: Iterable[Any] = (),
        spare: Sequence[str] = (),
    ) -> None:
        if isinstance(source, pd.DataFrame):
            table = Table(source)
        elif numbers is not None and isinstance(source, str | os.PathLike):
            numbers = [x for x in numbers if isinstance(x, str)]
            labels = [x for x in labels if isinstance(x, str) and x not in numbers]
            table = read(
                source,
                numbers=numbers,
                labels=labels,
                optional=[CONSTANT, *spare],
                allow_missing=spare,
            )
        else:
            table = source if isinstance(source, Table) else read(source)
        self.frame, self.index, self.notes = table.frame.copy(), table.frame.index, table.notes()
        if not len(self.index):
            raise InputError("The table has no rows.")

    def __len__(self) -> int:
        return len(self.index)

    def __contains__(self, name: str) -> bool:
        """Whether the reader would find this column."""
        return self._heading(name) is not None or name in self.index.names

    def matrix(self, wanted: Sequence[str]) -> Floats:
        """Numeric columns side by side. "constant" is ones, unless the table has such a column."""
        out = np.ones((len(self), len(wanted)))
        if named := [name for name in wanted if name != CONSTANT or name in self.frame]:
            table = read(self.frame, numbers=named)
            for k, name in enumerate(wanted):
                out[:, k] = table[name] if name in named else 1.0
        return out

    def numbers(self, column: Column, what: str = "values") -> Floats:
        """Finite numbers, from a column's name or from one value for each row."""
        if isinstance(column, str):
            return self.matrix([column])[:, 0]
        values = self.aligned(column, what)
        if values.dtype.kind in "fiu" and np.isfinite(values).all():
            return values.astype(np.float64)
        return Rows(pd.DataFrame({what: values}, self.index)).numbers(what)

    def codes(self, column: Column | None, what: str = "labels") -> Ints:
        """Labels numbered from zero, in order of first appearance. With no column, all are one."""
        if column is None:
            return np.zeros(len(self), np.int64)
        named = isinstance(column, str)
        values = self._text(str(column)) if named else self.aligned(column, what)
        codes = pd.factorize(values)[0].astype(np.int64)
        checks.rows(codes < 0, f"{what} is missing", self.index)
        return codes

    def labels(self, name: str) -> tuple[Ints, pd.Index]:
        """:meth:`codes`, and the label of each code as the user wrote it."""
        codes = self.codes(name)
        heading = self._heading(name)
        written = self._text(name) if heading is None else self.frame[heading]
        return codes, pd.Index(written.iloc[np.unique(codes, return_index=True)[1]], name=name)

    def flags(self, name: str) -> Bools:
        """A column of true or false."""
        flags = self._text(name).str.lower().map(_FLAGS)
        checks.rows(flags.isna(), f"{name} is neither true nor false", self.index)
        return flags.to_numpy(bool)

    def aligned(self, given: Any, what: str) -> np.ndarray:
        """One value for each row. A Series or a DataFrame is matched by its labels."""
        given = aligned(what, given, self.index, strict=True)
        values = np.asarray(given, dtype=object if isinstance(given, list | tuple) else None)
        if values.shape[:1] != (len(self),) or values.ndim > 1 + isinstance(given, pd.DataFrame):
            raise InputError(
                f"{what} must be a column name or {len(self):,} values; "
                f"its shape is {values.shape}."
            )
        return values

    def replaced(self, columns: Mapping[str, Floats]) -> pd.DataFrame:
        """A copy of the table with new values in some columns."""
        return self.frame.assign(**{self._heading(k) or k: v for k, v in columns.items()})

    def _heading(self, name: str) -> str | None:
        """How the table spells a column's name, by the reader's rule."""
        loose = (heading for heading in self.frame if key(heading) == key(name))
        return name if name in self.frame else next(loose, None)

    def _text(self, name: str) -> pd.Series:
        return read(self.frame, numbers=[], labels=[name])[name]


def find(known: pd.Index, labels: Any) -> Ints:
    """The position of each label, or -1. As in a file, 1, 1.0 and "1" are the same label."""
    found = known.get_indexer(labels)
    if (found < 0).any():
        ours, theirs = (read({"x": np.asarray(x)}, labels=["x"])["x"] for x in (known, labels))
        found = pd.Index(ours).get_indexer(theirs)
    return found
