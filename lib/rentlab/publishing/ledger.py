"""The claims that a paper prints, as kept in ``data/<chapter>/claims.csv``."""

import csv
from dataclasses import dataclass, fields
from decimal import Decimal, InvalidOperation

from rentlab.errors import InputError
from rentlab.paths import DATA

STATUSES = ("reproduced", "differs", "calibrated", "needs-data")


@dataclass(frozen=True)
class Claim:
    """One row of a ledger. Numbers stay text, since "0.50" and "0.5" round differently."""

    id: str
    where: str
    what: str
    printed: str  # empty for a qualitative claim
    status: str
    tolerance: str  # empty for the printed rounding
    note: str

    @property
    def allowance(self) -> float:
        """How far a computed value may lie from the printed one."""
        if self.tolerance:
            return float(self.tolerance)
        return 0.5 * 10.0 ** int(Decimal(self.printed).as_tuple().exponent)

    def matches(self, computed: float) -> bool:
        """Whether ``computed`` agrees with the paper; for a statement, whether it holds."""
        if not self.printed:
            return bool(computed)
        return abs(computed - float(self.printed)) <= self.allowance * (1 + 1e-9)


def chapters() -> list[str]:
    """The chapters that have a ledger."""
    return sorted(path.parent.name for path in DATA.glob("*/claims.csv"))


def read_ledger(chapter: str) -> dict[str, Claim]:
    """A chapter's claims by id, in the order of the file."""
    if chapter not in chapters():
        raise InputError(f"data/{chapter}/claims.csv does not exist.")
    columns = [field.name for field in fields(Claim)]
    claims: dict[str, Claim] = {}
    with open(DATA / chapter / "claims.csv", encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        if next(rows, None) != columns:
            raise InputError(f"data/{chapter}/claims.csv needs the header {','.join(columns)}.")
        for row in filter(None, rows):
            problem = (
                f"has {len(row)} fields" if len(row) != len(columns) else _problem(Claim(*row))
            )
            if problem or row[0] in claims:
                place = f"data/{chapter}/claims.csv, line {rows.line_num}"
                raise InputError(f"{place}: {row[0]!r} {problem or 'is listed twice'}.")
            claims[row[0]] = Claim(*row)
    return claims


def _problem(claim: Claim) -> str:
    if not (claim.id and claim.where and claim.what):
        return "needs an id, a place in the paper and a description"
    if claim.status not in STATUSES:
        return f"has the status {claim.status!r}, which is not one of {', '.join(STATUSES)}"
    for text in filter(None, (claim.printed, claim.tolerance)):
        try:
            if not Decimal(text).is_finite():
                raise InvalidOperation
        except InvalidOperation:
            return f"has {text!r} where a number belongs"
    if not claim.note and (claim.tolerance or claim.status != "reproduced"):
        return "needs a note that argues its status or tolerance"
    return ""
