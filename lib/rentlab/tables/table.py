"""A user's data in a model's terms, with an account of every row left out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.errors import InputError
from rentlab.results import Result

__all__ = ["Table"]


@dataclass(frozen=True, repr=False, eq=False)
class Table(Result):
    """What :func:`read` returns, and what every estimator accepts as its data.

    ``frame`` has one column a role: floats for numbers, strings for labels. Its index names the
    rows as the user knows them: a spreadsheet's row numbers, or a DataFrame's own index.
    ``dropped`` gives, for each reason, the rows left out; a row appears under one reason only.
    """

    frame: pd.DataFrame
    dropped: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    _remarks: tuple[str, ...] = ()

    def __getitem__(self, role: str) -> pd.Series:
        return self.frame[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self.frame.columns)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def dropped_rows(self) -> int:
        """How many rows were left out, for all reasons."""
        return sum(map(len, self.dropped.values()))

    def drop(self, where: ArrayLike, reason: str) -> Self:
        """Leave out the rows ``where`` is true, on record: ``t.drop(t["rent"] < 50, "token")``."""
        mask = np.asarray(where)
        if mask.dtype != bool or mask.shape != (len(self),):
            raise InputError(f"where must be true or false for each of the {len(self):,} rows.")
        if not mask.any():
            return self
        if mask.all():
            raise InputError(f"No rows are left after dropping the last {len(self):,}: {reason}.")
        rows = (*self.dropped.get(reason, ()), *self.frame.index[mask])
        return replace(self, frame=self.frame[~mask], dropped={**self.dropped, reason: rows})

    def to_frame(self) -> pd.DataFrame:
        return self.frame.copy()

    def notes(self) -> list[str]:
        """What was inferred about the file, and what was dropped. Empty for a clean file."""
        total = len(self) + self.dropped_rows
        notes = list(self._remarks)
        for reason, rows in self.dropped.items():
            named = checks.name_rows(pd.Index(rows, tupleize_cols=False))
            notes.append(f"Dropped {len(rows):,} of {total:,} rows: {reason} ({named}).")
        return notes
