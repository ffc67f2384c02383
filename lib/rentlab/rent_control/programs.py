"""The landlord's programs, with and without tenancy rent control."""

import math
from functools import partial

from rentlab import checks
from rentlab.aliases import former_names
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import Count, Positive, Switch, checked
from rentlab.rent_control.lot import Lot
from rentlab.rent_control.outcomes import Program
from rentlab.rent_control.solver import plans
from rentlab.rent_control.solver.grid.refinement import refined
from rentlab.rent_control.solver.grid.tables import Growth, Problem, Rent
from rentlab.rent_control.solver.paths import follow
from rentlab.rent_control.solver.plans import KINDS, REHABILITATION, STEADY, Plan, best_of


@checked
def best_program(landlord: Lot, controlled: Switch = False) -> Program:
    """The most profitable program, without or with tenancy rent control."""
    plan = best_of(_plans(landlord, controlled, 0))
    if plan.value == 0 and not controlled:
        raise InputError(f"The value underflows. Choose other units for {landlord}.")
    return _as_program(landlord, controlled, plan)


@checked
def program(
    landlord: Lot, kind: str, controlled: Switch = False, *, tenancies: Count | None = None
) -> Program:
    """The best program of one ``kind``: "steady state", "demolition" or "rehabilitation".

    Under control, ``tenancies`` fixes how many precede the first demolition or rehabilitation.

    Raises:
        NoSolutionError: If no cycle of this kind beats the steady state, in which case the paper
            says that the program does not exist, or if the rehabilitation would lower quality.
    """
    checks.choice("kind", kind, KINDS)
    fixed = checks.count("tenancies", tenancies or 0, at_least=0, at_most=1_000_000)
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
    landlord: Lot,
    controlled: Switch = False,
    *,
    rent: Rent | None = None,
    growth: Growth | None = None,
    tenancies: Count | None = None,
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
    fixed = checks.count("tenancies", tenancies or 0, at_least=0, at_most=10_000)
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


def _plans(landlord: Lot, controlled: bool, tenancies: int) -> plans.Plans:
    p, cost = landlord._primitives(), landlord.construction_cost
    if not controlled:
        return plans.efficient_plans(p, cost)
    return plans.controlled_plans(p, plans.values(p, landlord._lease(), tenancies), cost, tenancies)


def _as_program(landlord: Lot, controlled: bool, plan: Plan) -> Program:
    if not math.isfinite(plan.value):
        raise InputError(f"The value overflows. Choose other units for {landlord}.")
    summary = plan.value, plan.built, plan.first, plan.cycle, plan.residual
    tenancy = landlord.tenancy if controlled else None
    route = partial(follow, landlord._primitives(), landlord.construction_cost, tenancy, plan)
    return Program(landlord, bool(controlled), KINDS[plan.kind], *summary, route)


__getattr__ = former_names(__name__)
