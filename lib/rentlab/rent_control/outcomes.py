"""A solved program with its path, and the two best programs compared."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.limits import Positive, Several, checked
from rentlab.results import Result

_REPLACED = {
    "rent": "rent_slope and rent_curvature",
    "growth": "depreciation and maintenance_efficiency",
}


@dataclass(frozen=True, repr=False, eq=False)
class Program(Result):
    """What a landlord does with a lot, and what that makes it worth.

    Attributes:
        kind: "steady state", "demolition" or "rehabilitation".
        value: The value of the vacant lot.
        construction_quality: The quality of the new building. Zero if building does not pay.
        life: Years to the first demolition or rehabilitation; infinite in a steady state.
        cycle: Years between the later ones.
        residual: In closed form, the gap in the timing condition or the Bellman equation. On a
            grid, the relative change in value over the last refinements.
    """

    landlord: Any  # the Landlord, whose module imports this one
    controlled: bool
    kind: str
    value: float
    construction_quality: float
    life: float
    cycle: float
    residual: float
    _plan: Any = None  # takes a horizon and the points in a spell, and gives the path's columns
    _custom: tuple[str, ...] = ()  # which of the two functions the user gave

    @property
    def building_pays(self) -> bool:
        """False if even the first unit of quality costs more to build than it is worth."""
        return self.construction_quality > 0

    @property
    def tenancies(self) -> int | None:
        """The number of controlled tenancies in ``life``, if that is finite."""
        finite = self.controlled and math.isfinite(self.life)
        return round(self.life / self.landlord.tenancy) if finite else None

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "program": self.kind,
            "value": self.value,
            "construction quality": self.construction_quality,
            "life, years": self.life,
            "later cycles, years": self.cycle,
        }
        return pd.DataFrame(columns, index=["controlled" if self.controlled else "uncontrolled"])

    def notes(self) -> list[str]:
        lot, notes = self.landlord, []
        cost, works = lot.construction_cost, lot.rehabilitation
        if self.value == 0:
            notes.append(
                f"At a construction_cost of {cost:g} nothing pays, and the lot stays empty."
            )
        elif not self.building_pays:
            notes.append(
                f"Building does not pay at a construction_cost of {cost:g}. The value is that of "
                "starting from zero quality and adding it by maintenance alone."
            )
        elif works and works.cost < cost:
            notes.append(
                f"Rehabilitation ({works.cost:g}) is cheaper than construction ({cost:g}), so the "
                "landlord builds by rehabilitating a shell of zero quality."
            )
        for name in self._custom:
            notes.append(f"With your {name} function, {_REPLACED[name]} play no part.")
        peak = lot.rent_slope / lot.rent_curvature
        if "rent" not in self._custom and self.construction_quality > peak:
            notes.append(
                f"He builds above quality {peak:.4g}, beyond which the quadratic rent falls."
            )
        if max(lot.interest, 0 if "growth" in self._custom else lot.depreciation) >= 1:
            notes.append("interest or depreciation is 100% a year or more. Write 3% as 0.03.")
        return notes

    @checked
    def path(self, years: Positive = 100.0, points: Several = 51) -> pd.DataFrame:
        """The first ``years`` of the program, at ``points`` even dates in each spell.

        A spell is a tenancy under control, and otherwise runs from one construction or
        rehabilitation to the next. A date where two meet appears in both. ``rent`` is the
        market rent of the quality supplied, which a controlled lease matches in present value.
        """
        spells = years / (self.landlord.tenancy if self.controlled else self.cycle)
        checks.number("the number of rows (years × points per spell)", spells * points, below=1e7)
        names = ["year", "quality", "shadow_price", "maintenance", "rent"]
        path = pd.DataFrame(self._plan(years, points).T, columns=names)
        path.insert(0, "spell", np.arange(len(path)) // points)
        return path


Outcome = Program


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """The best program without control and with it."""

    uncontrolled: Program
    controlled: Program

    @property
    def loss(self) -> float:
        """The fall in the value of the lot. Tenants are as well off as before, so it is waste."""
        return self.uncontrolled.value - self.controlled.value

    @property
    def relative_loss(self) -> float:
        """The loss as a fraction of the uncontrolled value."""
        return self.loss / self.uncontrolled.value if self.uncontrolled.value else 0.0

    def to_frame(self) -> pd.DataFrame:
        return pd.concat([self.uncontrolled.to_frame(), self.controlled.to_frame()])

    def notes(self) -> list[str]:
        notes = [
            f"The deadweight loss is {self.loss:.4g}, or {self.relative_loss:.2%} of the value."
        ]
        error = self.uncontrolled.residual + self.controlled.residual
        if self.controlled._custom and abs(self.relative_loss) < 10 * error:
            notes.append(
                f"The grid's error, about {error:.3%}, is large beside it. Lower tolerance."
            )
        return [*notes, *dict.fromkeys(self.uncontrolled.notes() + self.controlled.notes())]
