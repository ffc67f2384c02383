"""The method-of-moments estimator, for one city or several (the note's §1.4)."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation import multistart
from rentlab.latent_quality.estimator.assessment import assess
from rentlab.latent_quality.estimator.fit import Fit
from rentlab.latent_quality.estimator.moments import Moments, summarise
from rentlab.latent_quality.estimator.problem import ELASTICITY, NOISE, Problem
from rentlab.limits import Count, Switch, checked, whole, within
from rentlab.tables import Source


@checked
def estimate(
    data: Moments | Source | Sequence[Source],
    columns: Mapping[str, str] | None = None,
    *,
    types: Count = 3,
    income: Literal["reported", "full"] = "reported",
    income_noise: Switch = False,
    bins: Annotated[int, whole(at_least=5)] = 50,
    fixed: Mapping[str, float] | None = None,
    starts: Count = 12,
    seed: checks.Seed = 0,
    tolerance: Annotated[float, within(above=1e-15)] = 1e-6,
    max_iterations: Count = 2000,
    workers: int | None = None,
) -> Fit:
    """Estimate tastes, the mix of types, the supply elasticity and rents by quality.

    Quality is rent in the first year of the first city. In the first year of any other city it
    is a power function of rent, whose "premium" and "tilt" are estimated.

    Args:
        data: Moments, or tables of households for :func:`summarise`, with their ``columns``.
        types: The number of unobserved types, I.
        income: "reported", or "full" to add owners' imputed rent, in matching and choosing alike.
        income_noise: Go beyond the note: households choose by lasting income, and we estimate
            the share of the variance of log income that passes or is misreported.
        bins: The number of qualities, J.
        fixed: Held values of "elasticity", "income noise", "premium, CITY" or "tilt, CITY".
        starts: Random starting points. Each gets a short search, and the best is polished.
        tolerance: The search stops when a step lowers the objective by less than this fraction.
    """
    rng = checks.generator(seed)
    if isinstance(data, Moments) and columns:
        raise InputError("columns names the columns of a table, but data is already moments.")
    if not isinstance(data, Moments):
        data = summarise(data, columns, income=income, seed=seed, workers=workers)
    problem = Problem(data, types, bins, income, income_noise)
    _hold(problem, fixed or {})
    if problem.free.sum() > len(problem.targets):
        raise InputError(
            f"{types} types need {problem.free.sum()} parameters, but there are only "
            f"{len(problem.targets)} moments. Use fewer types, or more groups or years."
        )
    searches = multistart(
        partial(problem.search, tolerance=1e-4, iterations=100),
        [problem.draw_start(rng) for _ in range(starts)],
        converged_only=False,
        workers=workers,
    )
    best = problem.search(_in_order(problem, searches.best.x), tolerance, max_iterations)
    if not best.success:
        raise ConvergenceError("The search", best.fun, "Raise max_iterations, or use fewer types.")
    return assess(problem, best.x, searches)


def _hold(problem: Problem, fixed: Mapping[str, float]) -> None:
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed must be a dictionary of names and values, not {fixed!r}.")
    holdable = [
        name
        for name, free in zip(problem.names, problem.free, strict=True)
        if name == NOISE or (free and name.startswith((ELASTICITY, "premium", "tilt")))
    ]
    for name, value in fixed.items():
        if name == ELASTICITY and value == 0 and name not in holdable:
            continue  # one year, or tenants alone: the stock is held anyway
        if name not in holdable:
            raise InputError(f"fixed names {name!r}, but here it can hold only {holdable}.")
        k = problem.names.index(name)
        problem.held[k] = checks.number(
            name, value, at_least=problem.low[k], at_most=problem.high[k]
        )
        problem.free[k] = False


def _in_order(problem: Problem, point: Floats) -> Floats:
    """The same point, with the types numbered from the heaviest burden to the lightest."""
    types, groups = problem.types, len(problem.groups)
    tastes, odds, rest = np.split(point, [4 * types, 4 * types + groups * (types - 1)])
    order = np.argsort(tastes[::4])
    odds = np.c_[np.zeros(groups), odds.reshape(groups, types - 1)][:, order]
    ordered = np.r_[
        tastes.reshape(types, 4)[order].ravel(), (odds[:, 1:] - odds[:, :1]).ravel(), rest
    ]
    return np.clip(ordered, problem.low, problem.high)
