"""What every result can do: show itself, and become a DataFrame, CSV or LaTeX."""

import csv
import io
import os
import re
import sys
import unicodedata
from abc import ABC, abstractmethod
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.latex import latex_text
from rentlab.typeset import typeset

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
        return list(getattr(self, "_remarks", ()))

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table as CSV, at full precision, also saved to ``path`` if one is given.

        Text that a spreadsheet would run as a formula gets an apostrophe in front. The file is
        UTF-8 with a byte-order mark, without which Excel garbles names.
        """
        text = io.StringIO()
        rows = _rows(self.to_frame())
        csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
        return _saved(text.getvalue(), path, "utf-8-sig")

    def to_latex(self, path: str | os.PathLike[str] | None = None, *, digits: int = 4) -> str:
        """A ``booktabs`` table with the notes beneath, also saved to ``path`` if one is given.

        All text is escaped. Numbers keep ``digits`` significant digits, or their whole part.
        """
        digits = checks.count("digits", digits)
        rows = _rows(self.to_frame())
        columns = list(zip(*rows, strict=True))
        alignment = "".join(
            "l" if any(isinstance(c, str) for c in col[1:]) else "r" for col in columns
        )
        header, *body = (" & ".join(_latex_cell(c, digits) for c in row) + r" \\" for row in rows)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *body]
        lines += [r"\bottomrule", r"\end{tabular}"]
        lines += [rf"\par{{\footnotesize {latex_text(note)}\par}}" for note in self.notes()]
        return _saved("\n".join(lines) + "\n", path, "utf-8")

    def _shown(self) -> pd.DataFrame:
        """The table that a terminal or a notebook displays."""
        return self.to_frame()

    def __repr__(self) -> str:
        table = self._shown().to_string(max_rows=40, float_format="{:.5g}".format)
        return _printable("\n".join([type(self).__name__, table, *self.notes()]))

    def _repr_html_(self) -> str:
        return typeset(self._shown(), notes=self.notes(), max_rows=40).html()


class Estimate(Result):
    """Base of the results that have ``estimates`` and ``standard_errors``, both by name."""

    def to_frame(self) -> pd.DataFrame:
        fit: Any = self  # the two may be fields or properties, so neither is declared here
        errors = fit.standard_errors.reindex(fit.estimates.index)
        return pd.DataFrame({"estimate": fit.estimates, "standard error": errors})


_SIGNS = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "∞": "inf"}


def _printable(text: str) -> str:
    """Spell out what the output cannot carry: on Windows, a redirected η becomes eta."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spelled(sign: str) -> str:
        name = unicodedata.name(sign, "").lower().replace("lamda", "lambda")
        plain = _SIGNS.get(sign) or unicodedata.normalize("NFKC", sign)
        return name.split()[-1] if name.startswith("greek") else plain

    text = "".join(sign if sign.encode(encoding, "ignore") else spelled(sign) for sign in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the body, with the index in front unless it merely counts the rows."""
    index = frame.index
    counts = index.names == [None] and index.equals(pd.RangeIndex(len(index)))
    levels = [] if counts else [index.get_level_values(i) for i in range(index.nlevels)]
    columns = [*levels, *(column for _, column in frame.items())]
    header = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else _plain(name)
        for name in (column.name for column in columns)
    ]
    return [header, *([_plain(cell) for cell in row] for row in zip(*columns, strict=True))]


def _plain(cell: Any) -> Real | str | None:
    """A number, text, or None for a blank."""
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    return cell if isinstance(cell, Real) and not isinstance(cell, bool) else str(cell)


def _saved(text: str, path: str | os.PathLike[str] | None, encoding: str) -> str:
    if path is not None:
        Path(path).expanduser().write_text(text, encoding=encoding, newline="")
    return text


# Where Excel expects semicolons or tabs it starts a new cell after each one, quoted or not.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r\n])')


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str) and not re.fullmatch(r"-[0-9.]+", cell):
        return _FORMULA.sub(r"\1'", cell)
    return cell


def _latex_cell(cell: Any, digits: int) -> str:
    if cell is None or isinstance(cell, str):
        return latex_text(cell or "")
    if isinstance(cell, int | np.integer):
        return f"${cell}$"
    text = f"{float(cell):.{digits}g}"
    if "e+" in text and abs(cell) < 1e15:
        text = f"{float(cell):.0f}"
    mantissa, _, power = text.replace("inf", r"\infty").partition("e")
    return rf"${mantissa} \times 10^{{{int(power)}}}$" if power else f"${mantissa}$"
