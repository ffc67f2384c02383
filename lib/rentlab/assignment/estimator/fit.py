"""Choose the economy whose rents come closest to the listings (Definition 4.1)."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.economy import Economy
from rentlab.assignment.estimator.problem import Bounds, Problem
from rentlab.assignment.listings import Listings
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation import multistart
from rentlab.limits import Count, checked, within
from rentlab.results import Estimate


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Estimate):
    """An estimated economy, its rents and its discrepancy η.

    ``standard_errors`` count the noise in the listings, and take the model and its incomes as
    true. A parameter at a bound, or not identified, has none, and the notes name it.
    """

    economy: Economy
    rents: Floats
    discrepancy: float
    estimates: pd.Series
    _remarks: tuple[str, ...]
    standard_errors: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))

    @property
    def objective(self) -> float:
        """η, which the search minimised."""
        return self.discrepancy

    def notes(self) -> list[str]:
        return [f"Discrepancy η = {self.discrepancy:.4f}.", *self._remarks]


@checked
def regress(listings: Listings) -> pd.Series:
    """Least squares of listed rents on a constant and the attributes, (6.5)."""
    design = np.column_stack([np.ones(len(listings.means)), listings.attributes])
    root = np.sqrt(listings.units)
    solution, _, rank, _ = np.linalg.lstsq(design * root[:, None], listings.means * root)
    if rank < design.shape[1]:
        names = list(listings.attributes.columns)
        raise InputError(f"The attributes {names} are collinear, or one of them never varies.")
    return pd.Series(solution, ["intercept", *listings.attributes.columns], name="coefficient")


@checked
def estimate(
    listings: Listings,
    economy: Economy,
    free: Bounds | None = None,
    *,
    starts: Count = 8,
    seed: checks.Seed = 0,
    tolerance: Annotated[float, within(at_least=1e-15)] = 1e-9,
    max_iterations: Count = 2000,
    workers: int | None = None,
) -> Fit:
    """Minimise η over the weights of the attributes and over the ``free`` parameters.

    ``free`` gives bounds by the names of :meth:`Economy.parameters`; the rest stay as in
    ``economy``. The search scores 2,048 quasi-random points, then runs least squares from
    the best ``starts - 1`` of them and from ``economy`` itself.
    """
    problem = Problem(listings, economy, free or {})

    def search(start: Floats) -> OptimizeResult:
        limits = {"ftol": tolerance, "xtol": tolerance, "max_nfev": max_iterations}
        run = least_squares(problem.residuals, start, problem.jacobian, problem.box, **limits)
        return OptimizeResult(x=run.x, fun=2 * run.cost, settled=run.success, slope=run.optimality)

    points = problem.starts(starts, checks.generator(seed))
    searches = multistart(search, points, workers=workers)
    best = searches.best
    if not best.settled:
        advice = "Raise max_iterations or free fewer parameters."
        raise ConvergenceError("The search", best.slope, advice)
    values = dict(zip(problem.estimated, problem.estimates(best.x).tolist(), strict=True))
    fitted = economy.changed(values)
    market = fitted.solve(listings)
    errors, cautions = _standard_errors(problem, best.x, listings._variances(market.rents))
    searched = f"Best of {len(points)} local searches."
    remarks = (*cautions, *market._remarks, searched, *listings.notes())
    eta = listings.discrepancy(market.rents)
    return Fit(fitted, market.rents, eta, pd.Series(values), remarks, errors)


def _standard_errors(problem: Problem, x: Floats, variances: Floats) -> tuple[pd.Series, list[str]]:
    """The sandwich formula, holding fixed whatever is at a bound, and what a reader must know."""
    held = np.minimum(x - problem.box[0], problem.box[1] - x) < 1e-4
    steps = 1e-6 * np.eye(len(x))[~held]
    moves = np.array([problem.estimates(x + h) - problem.estimates(x - h) for h in steps]).T / 2e-6
    left, sizes, right = np.linalg.svd(problem.jacobian(x)[:, ~held], full_matrices=False)
    flat = sizes < 1e-6 * sizes[0]  # directions in which the rents do not move
    scale = np.linalg.norm(moves, axis=1)
    loose = np.linalg.norm(moves @ right[flat].T, axis=1) > 1e-3 * scale
    response = moves @ right[~flat].T / sizes[~flat] @ left[:, ~flat].T
    errors = pd.Series(
        np.sqrt(response**2 @ variances / problem.listings.within), problem.estimated
    )
    cautions = []
    if held.any():
        cautions.append(
            f"At a bound: {', '.join(errors.index[scale == 0])}. The other estimates and their "
            "standard errors take that bound as given."
        )
    if loose.any():
        cautions.append(
            f"Not identified: {', '.join(errors.index[loose])}. Other values give the same "
            "rents, so do not interpret these. Take some of them out of free."
        )
    return errors[(scale > 0) & ~loose], cautions
