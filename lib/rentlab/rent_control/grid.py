"""The landlord's problem for any rent and maintenance functions, by dynamic programming.

These solvers share no formula with the closed forms, and so also check them.
"""

import numpy as np

from rentlab import checks
from rentlab.errors import ConvergenceError, InputError, NoSolutionError
from rentlab.rent_control.grid_controlled import controlled_candidates
from rentlab.rent_control.grid_efficient import efficient_candidates
from rentlab.rent_control.grid_tables import TOP_QUALITY, Growth, Rent, tabulate
from rentlab.rent_control.landlord import Landlord, check_problem
from rentlab.rent_control.plans import KINDS
from rentlab.rent_control.programs import Outcome

_COARSEST, _FINEST, _ENLARGEMENTS = 64, 4096, 40
_TIE = 1e-6  # a cycle must beat the steady state by this fraction to count


def solve_on_grid(
    landlord: Landlord,
    controlled: bool = False,
    *,
    rent: Rent | None = None,
    growth: Growth | None = None,
    tenancies: int | None = None,
    highest_quality: float | None = None,
    tolerance: float = 1e-4,
) -> Outcome:
    """The best program, with quality and maintenance never negative.

    The grid grows until no program nears its edge, and is then refined until the value settles.
    The result's ``residual`` is the relative change in value over the last refinements. Qualities
    and years are less exact than the value, which is flat around the best of them.

    Args:
        landlord: The costs, interest rate and tenancy, and any function not given below.
        controlled: Whether tenancy rent control applies.
        rent: P(quality), for arrays. It must be concave, and zero at zero.
        growth: g(quality, maintenance), for arrays. It must be smooth, increasing and strictly
            concave in maintenance. Without maintenance it is negative, or zero at zero quality.
        tenancies: Under control, demolish or rehabilitate first after exactly this many.
        highest_quality: Where the grid ends at first. Give it if your qualities are far below
            the default, which is a tenth of the quality at which ``landlord.rent`` peaks.
        tolerance: The largest ``residual`` to accept.
    """
    check_problem(landlord, controlled)
    tolerance = checks.number("tolerance", tolerance, above=0)
    fixed = 0 if tenancies is None else checks.count("tenancies", tenancies)
    checks.number("tenancies", fixed, at_most=1e4)
    if fixed and not controlled:
        raise InputError("tenancies applies only under control.")
    if controlled:
        checks.number("interest × tenancy", landlord.interest * landlord.tenancy, at_least=1e-3)
    if highest_quality is None:
        highest_quality = landlord.rent_slope / landlord.rent_curvature / 10
    top = checks.number("highest_quality", highest_quality, above=0)
    rent, growth = (
        landlord.rent if rent is None else rent,
        landlord.growth if growth is None else growth,
    )
    most = float(tabulate(rent, growth, top, 1.0, 32).rent.max()) / 32

    cost, works = landlord.construction_cost, None
    if landlord.rehabilitation:
        works = landlord.rehabilitation.cost, landlord.rehabilitation.salvage
        cost = min(cost, works[0])  # a shell of zero quality is free, and can be rehabilitated
    points, enlargements, residual = _COARSEST, 0, np.inf
    earlier = previous = np.inf  # the values on the last two grids
    while points <= _FINEST:
        problem = tabulate(rent, growth, top, most, points), landlord.interest, cost, works
        if controlled:
            found = controlled_candidates(*problem, landlord.tenancy, fixed)
        else:
            found = efficient_candidates(*problem)
        if edge := max(candidate.edge for candidate in found[bool(fixed) :]):
            top, most = (2 * top, most) if edge == TOP_QUALITY else (top, 3 * most)
            enlargements, earlier, previous = enlargements + 1, np.inf, np.inf
            if enlargements > _ENLARGEMENTS:
                raise NoSolutionError(
                    f"The best program is still growing at a quality of {top:g} and maintenance "
                    f"of {most:g}. rent and growth leave the profit unbounded."
                )
            continue
        scores = [c.value if np.isfinite(c.life) else -np.inf for c in found]
        scores[0] = -np.inf if fixed else found[0].value * (1 + _TIE)
        kind = int(np.argmax(scores))
        value, built, life, cycle = map(float, found[kind][:4])
        # Two grids can agree by luck. A third, twice as coarse again, should be five times as far.
        change = max(abs(value - previous), abs(value - earlier) / 5)
        residual = change / abs(value) if value else change
        if residual <= tolerance:
            summary = KINDS[kind], value, built, life, cycle, residual
            return Outcome(landlord, bool(controlled), *summary)
        points, earlier, previous = 2 * points, previous, value
    advice = "Raise tolerance, or bring highest_quality closer to the construction quality."
    raise ConvergenceError("The dynamic programme", residual, advice)
