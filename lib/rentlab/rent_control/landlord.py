"""The model: one landlord, and his best programs with and without tenancy rent control.

Time is in years, and money in hundreds of thousands of dollars.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import partial

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import NonNegative, Positive, Switch, checked
from rentlab.parameters import Parameters
from rentlab.rent_control.outcomes import Comparison, Program
from rentlab.rent_control.solver import plans
from rentlab.rent_control.solver.grid.refinement import refined
from rentlab.rent_control.solver.grid.tables import Growth, Problem, Rent
from rentlab.rent_control.solver.paths import follow
from rentlab.rent_control.solver.plans import KINDS, REHABILITATION, STEADY, Plan, best_of
from rentlab.rent_control.textbook import Primitives


@dataclass(frozen=True)
class Rehabilitation(Parameters):
    """Raising quality from q_T to q_s at a stroke costs ``cost * q_s - salvage * q_T``.

    The two are the paper's β₁ and β₂, and default to its values.
    """

    cost: Positive = 0.25
    salvage: NonNegative = 0.24

    _advice = "Make one with Rehabilitation(cost, salvage)."

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.number("salvage", self.salvage, below=self.cost)


@dataclass(frozen=True)
class Landlord(Parameters):
    """The owner of one lot. The defaults are the paper's. Rates are fractions: 0.03 for 3%.

    Args:
        construction_cost: The cost of building a unit of quality, α.
        depreciation: The yearly rate at which quality decays without maintenance, δ.
        interest: The yearly discount rate of landlord and tenants, r.
        tenancy: The years that each tenant stays, L. It matters only under control.
        rehabilitation: Its prices, or None if a building cannot be rehabilitated.
        maintenance_efficiency: a, where spending m a year adds 2a√m of quality a year.
        rent_slope: e, where the market rent of quality q is eq - fq²/2.
        rent_curvature: f.
    """

    construction_cost: Positive
    depreciation: Positive = 0.03
    interest: Positive = 0.0375
    tenancy: Positive = 10.0
    rehabilitation: Rehabilitation | None = None
    _: KW_ONLY
    maintenance_efficiency: Positive = math.sqrt(0.045)
    rent_slope: Positive = 0.055
    rent_curvature: Positive = 0.005

    def solve(
        self, *, rent: Rent | None = None, growth: Growth | None = None, tolerance: float = 1e-4
    ) -> Comparison:
        """The best program without control and with it. The arguments are :func:`compare`'s."""
        return compare(self, rent=rent, growth=growth, tolerance=tolerance)

    def rent(self, quality: Floats) -> Floats:
        """The market rent, P(q)."""
        return self.rent_slope * quality - self.rent_curvature * quality**2 / 2

    def growth(self, quality: Floats, maintenance: Floats) -> Floats:
        """The yearly change in quality, g(q, m)."""
        return 2 * self.maintenance_efficiency * maintenance**0.5 - self.depreciation * quality

    def _primitives(self) -> Primitives:
        works = self.rehabilitation
        return Primitives(
            self.depreciation,
            self.interest,
            2 * self.maintenance_efficiency * self.maintenance_efficiency,  # ** raises on overflow
            self.rent_slope,
            self.rent_curvature,
            works.cost if works else math.inf,
            works.salvage if works else 0.0,
        )

    def _lease(self, shortest: float = 1e-5) -> float:
        """L, for a controlled solver. Its search over lives takes time and memory like 1/rL."""
        checks.number("interest × tenancy", self.interest * self.tenancy, at_least=shortest)
        return self.tenancy


@checked
def best_program(landlord: Landlord, controlled: Switch = False) -> Program:
    """The most profitable program, without or with tenancy rent control."""
    plan = best_of(_plans(landlord, controlled, 0))
    if plan.value == 0 and not controlled:
        raise InputError(f"The value underflows. Choose other units for {landlord}.")
    return _as_program(landlord, controlled, plan)


@checked
def program(
    landlord: Landlord, kind: str, controlled: Switch = False, *, tenancies: int | None = None
) -> Program:
    """The best program of one ``kind``: "steady state", "demolition" or "rehabilitation".

    Under control, ``tenancies`` fixes how many precede the first demolition or rehabilitation.

    Raises:
        NoSolutionError: If no cycle of this kind beats the steady state, in which case the paper
            says that the program does not exist, or if the rehabilitation would lower quality.
    """
    checks.choice("kind", kind, KINDS)
    fixed = 0 if tenancies is None else checks.count("tenancies", tenancies, at_most=1_000_000)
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


@checked
def solve_on_grid(
    landlord: Landlord,
    controlled: Switch = False,
    *,
    rent: Rent | None = None,
    growth: Growth | None = None,
    tenancies: int | None = None,
    highest_quality: Positive | None = None,
    tolerance: Positive = 1e-4,
) -> Program:
    """The best program for any functions, with quality and maintenance never negative.

    The grid is fitted to the program, and refined until the value settles. Qualities, years and
    the path are less exact than the value, which is flat around the best of them.

    Args:
        landlord: The costs, interest rate and tenancy, and any function not given below.
        controlled: Whether tenancy rent control applies.
        rent: P(quality), for arrays. It must be concave, and zero at zero.
        growth: g(quality, maintenance), for arrays. It must be smooth, increasing and strictly
            concave in maintenance. Without maintenance it is negative, or zero at zero quality.
        tenancies: Under control, demolish or rehabilitate first after exactly this many.
        highest_quality: The most at which the first grid ends. It grows from there if need be.
        tolerance: The largest relative change in value, over the last refinements, to accept.
    """
    fixed = 0 if tenancies is None else checks.count("tenancies", tenancies, at_most=10_000)
    if fixed and not controlled:
        raise InputError("tenancies applies only under control.")
    p = landlord._primitives()
    problem = Problem(
        landlord.rent if rent is None else rent,
        landlord.growth if growth is None else growth,
        p.r,
        min(landlord.construction_cost, p.beta1),  # a bare shell is free, and can be rehabilitated
        landlord._lease(shortest=1e-3) if controlled else None,
        p.beta1,
        p.beta2,
    )
    kind, found, residual = refined(problem, fixed, highest_quality, tolerance)
    value, built, life, cycle = map(float, (found.value, found.built, found.life, found.cycle))
    summary = KINDS[kind], value, built, life, cycle, float(residual)
    custom = tuple(name for name, f in (("rent", rent), ("growth", growth)) if f is not None)
    return Program(landlord, bool(controlled), *summary, found.route, custom)


def compare(
    landlord: Landlord,
    *,
    rent: Rent | None = None,
    growth: Growth | None = None,
    tolerance: float = 1e-4,
) -> Comparison:
    """What tenancy rent control does to this landlord.

    With a ``rent`` or ``growth`` function of your own, :func:`solve_on_grid` finds both programs
    to the relative ``tolerance``. Otherwise they are exact.
    """
    if rent is None and growth is None:
        return Comparison(best_program(landlord), best_program(landlord, controlled=True))
    solve = partial(solve_on_grid, landlord, rent=rent, growth=growth, tolerance=tolerance)
    return Comparison(solve(controlled=False), solve(controlled=True))


def _plans(landlord: Landlord, controlled: bool, tenancies: int) -> plans.Plans:
    p, cost = landlord._primitives(), landlord.construction_cost
    if not controlled:
        return plans.efficient_plans(p, cost)
    return plans.controlled_plans(p, plans.values(p, landlord._lease(), tenancies), cost, tenancies)


def _as_program(landlord: Landlord, controlled: bool, plan: Plan) -> Program:
    if not math.isfinite(plan.value):
        raise InputError(f"The value overflows. Choose other units for {landlord}.")
    summary = plan.value, plan.built, plan.first, plan.cycle, plan.residual
    tenancy = landlord.tenancy if controlled else None
    route = partial(follow, landlord._primitives(), landlord.construction_cost, tenancy, plan)
    return Program(landlord, bool(controlled), KINDS[plan.kind], *summary, route)
