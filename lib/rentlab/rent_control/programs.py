"""The landlord's programs, with and without tenancy rent control."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.errors import InputError, NoSolutionError
from rentlab.rent_control.efficient import efficient_plans
from rentlab.rent_control.landlord import Landlord, check_problem
from rentlab.rent_control.opportunistic import controlled_plans, values
from rentlab.rent_control.paths import controlled_path, efficient_path
from rentlab.rent_control.plans import KINDS, REHABILITATION, STEADY, Plan, Plans, best_of
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Result):
    """What a landlord does with a lot, and what that makes it worth.

    Attributes:
        kind: "steady state", "demolition" or "rehabilitation".
        value: The value of the vacant lot.
        construction_quality: The quality of the new building. Zero if building does not pay.
        life: Years to the first demolition or rehabilitation; infinite in a steady state.
        cycle: Years between the later ones.
    """

    landlord: Landlord
    controlled: bool
    kind: str
    value: float
    construction_quality: float
    life: float
    cycle: float
    residual: float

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
        cost, works = self.landlord.construction_cost, self.landlord.rehabilitation
        if not self.building_pays:
            return [
                f"Building does not pay at a construction_cost of {cost:g}. The value is that of "
                "starting from zero quality and adding it by maintenance alone."
            ]
        if works and works.cost < cost:
            return [
                f"Rehabilitation ({works.cost:g}) is cheaper than construction ({cost:g}), so the "
                "landlord builds by rehabilitating a shell of zero quality."
            ]
        return []


@dataclass(frozen=True, repr=False, eq=False)
class Program(Outcome):
    """An :class:`Outcome` in closed form, with its path.

    ``residual`` is the gap in the timing condition, or in the Bellman equation.
    """

    _plan: Plan = field(repr=False)

    def path(self, years: float = 100, points: int = 51) -> pd.DataFrame:
        """The first ``years`` of the program, at ``points`` even dates in each spell.

        A spell is a tenancy under control, and otherwise runs from one construction or
        rehabilitation to the next. A date where two meet appears in both. ``rent`` is the
        market rent of the quality supplied, which a controlled lease matches in present value.
        """
        years = checks.number("years", years, above=0)
        points = checks.count("points", points, at_least=2)
        shortest = self.landlord.tenancy if self.controlled else self.cycle
        checks.number(
            "the number of rows (years × points per spell)", years / shortest * points, below=1e7
        )
        p = self.landlord._primitives()
        if self.controlled:
            solved = values(p, self.landlord.tenancy, self.tenancies or 0)
            path = controlled_path(p, solved, self._plan, years, points)
        else:
            path = efficient_path(p, self.landlord.construction_cost, self._plan, years, points)
        year, quality, price = path.reshape(3, -1)
        return pd.DataFrame(
            {
                "spell": np.arange(len(year)) // points,
                "year": year,
                "quality": quality,
                "shadow_price": price,
                "maintenance": p.k * price**2 / 2,
                "rent": self.landlord.rent(quality),
            }
        )


def best_program(landlord: Landlord, controlled: bool = False) -> Program:
    """The most profitable program, without or with tenancy rent control."""
    plan = best_of(_plans(landlord, controlled, 0))
    if plan.value == 0 and not controlled:
        raise InputError(f"The value underflows. Choose other units for {landlord}.")
    return _as_program(landlord, controlled, plan)


def program(
    landlord: Landlord, kind: str, controlled: bool = False, *, tenancies: int | None = None
) -> Program:
    """The best program of one ``kind``: "steady state", "demolition" or "rehabilitation".

    Under control, ``tenancies`` fixes how many precede the first demolition or rehabilitation.

    Raises:
        NoSolutionError: If no cycle of this kind beats the steady state, in which case the paper
            says that the program does not exist, or if the rehabilitation would lower quality.
    """
    checks.choice("kind", kind, KINDS)
    fixed = 0 if tenancies is None else checks.count("tenancies", tenancies)
    checks.number("tenancies", fixed, at_most=1e6)
    if fixed and (not controlled or kind == KINDS[STEADY]):
        raise InputError("tenancies applies only to a controlled demolition or rehabilitation.")
    plan = _plans(landlord, controlled, fixed)[KINDS.index(kind)]
    if plan.kind == REHABILITATION and landlord.rehabilitation is None:
        raise InputError("This landlord has no rehabilitation. Give it Rehabilitation(...).")
    if plan.value == -math.inf:
        raise NoSolutionError(
            f"With tenancies={fixed}, the rehabilitation would have to lower quality."
            if fixed
            else f"There is no {kind} program: at these costs no cycle beats the steady state."
        )
    return _as_program(landlord, controlled, plan)


def _plans(landlord: Landlord, controlled: bool, tenancies: int) -> Plans:
    check_problem(landlord, controlled)
    p, cost = landlord._primitives(), landlord.construction_cost
    if controlled:
        return controlled_plans(p, values(p, landlord.tenancy, tenancies), cost, tenancies)
    return efficient_plans(p, cost)


def _as_program(landlord: Landlord, controlled: bool, plan: Plan) -> Program:
    if not math.isfinite(plan.value):
        raise InputError(f"The value overflows. Choose other units for {landlord}.")
    summary = plan.value, plan.built, plan.first, plan.cycle, plan.residual
    return Program(landlord, bool(controlled), KINDS[plan.kind], *summary, plan)
