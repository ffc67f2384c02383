"""What every result can do: show itself, and become a DataFrame, CSV or LaTeX."""

import html
from abc import ABC, abstractmethod

import pandas as pd

__all__ = ["Result"]


class Result(ABC):
    """Base of the frozen dataclasses that solvers and estimators return.

    Declare subclasses with ``@dataclass(frozen=True, repr=False, eq=False)``.
    """

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result as one table."""

    def notes(self) -> list[str]:
        """Sentences shown under the table: the residual, dropped rows, cautions."""
        return []

    def _shown(self) -> pd.DataFrame:
        """The table that a terminal or a notebook displays."""
        return self.to_frame()

    def __repr__(self) -> str:
        table = self._shown().to_string(max_rows=40, float_format="{:.5g}".format)
        return "\n".join([type(self).__name__, table, *self.notes()])

    def _repr_html_(self) -> str:
        table = self._shown().to_html(max_rows=40, float_format="{:.5g}".format, border=0)
        notes = "".join(f'<p class="result-note">{html.escape(n)}</p>' for n in self.notes())
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{notes}</div>'
