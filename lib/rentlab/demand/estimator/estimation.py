"""Estimating demand by GMM (Watson & Ziv, section 6.5 and appendices G and H)."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from tqdm import tqdm

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.demand.design import Values
from rentlab.demand.estimator import optimal
from rentlab.demand.estimator.fit import Fit
from rentlab.demand.estimator.objective import FULL, Objective
from rentlab.demand.estimator.problem import Options, Problem
from rentlab.demand.estimator.search import minimise
from rentlab.demand.estimator.summary import Ending, summarise
from rentlab.demand.model import Model
from rentlab.demand.supply import Supply
from rentlab.demand.survey import Survey
from rentlab.errors import ConvergenceError, NoSolutionError
from rentlab.estimation import gmm
from rentlab.estimation.runner import one_blas_thread
from rentlab.limits import Count, Names, Positive, Switch, checked
from rentlab.progress import progress
from rentlab.tables import Source

_ROUGH = 1e-6  # the loosest tolerance for the inversion of shares


@checked
def estimate(
    buildings: Source,
    model: Model,
    consumers: Source | None = None,
    *,
    instruments: Names = (),
    share: str = "share",
    supply: Supply | None = None,
    surveys: Survey | Sequence[Survey] = (),
    start: Values | None = None,
    fixed: Values | None = None,
    bounds: Mapping[str, Any] | None = None,
    steps: int | Literal["iterated"] = 2,
    clusters: str | None = None,
    optimal_instruments: Switch = False,
    search: Switch = True,
    tolerance: Positive = 1e-8,
    max_iterations: Count = 500,
) -> Fit:
    """Estimate ``model`` from the moments E[Z'δ] = 0 of equation (14), and any others.

    Args:
        buildings: one row for each building in each market, as ``rentlab.tables.read`` takes it.
        consumers: draws, as from :func:`simulate_consumers`; plain and nested logit need none.
        instruments: the excluded ones. The characteristics are added to them.
        share: the column that holds each building's fraction of its market.
        supply: a cost equation, to estimate jointly.
        surveys: micro moments to match.
        start: first values for the search, which finds a local minimum.
        fixed: values for parameters that are not to be estimated.
        bounds: (low, high) for any parameter, with None for no limit. rho has (0, 0.99).
        steps: 1 for the weights of two-stage least squares, 2 for efficient ones, or
            "iterated" to update them until they settle. With ``supply`` or ``surveys``, the first
            weights are the efficient ones at ``start``.
        clusters: a column of labels for the weights, standard errors and F statistics,
            which are otherwise robust to heteroskedasticity.
        optimal_instruments: whether to estimate again, with ``Fit.optimal_instruments()``.
        search: False reports the objective, its gradient and standard errors at ``start``.
        tolerance: how near the minimum to stop, roughly in standard errors.
        max_iterations: for each search, and for the number of iterated steps.
    """
    if isinstance(steps, str):
        checks.choice("steps", steps, [1, 2, "iterated"])
    else:
        steps = checks.count("steps", steps)
    surveys = [checks.instance("Each of surveys", x, Survey) for x in checks.listed(surveys)]
    options = Options(instruments, share, clusters, supply, surveys, fixed, bounds)
    problem = Problem(buildings, model, consumers, options)
    notes = [] if search else ["There was no search: these are the values at start."]

    with one_blas_thread(), progress(label="Estimating demand") as bar:
        fit = _Run(problem, start, search, tolerance, max_iterations, bar).fit(steps, notes)
        if optimal_instruments:
            notes.append("The instruments are feasible optimal ones, from a first estimate.")
            start, problem = problem.off_zero(fit.estimates), _improved(problem, fit)
            fit = _Run(problem, start, search, tolerance, max_iterations, bar).fit(steps, notes)
    return fit


def _improved(problem: Problem, fit: Fit) -> Problem:
    """The same problem with the fit's optimal instruments."""
    table, design, supply = fit.optimal_instruments(), problem.design, problem.options.supply
    ours, theirs = ([x for x in table if x.startswith(p)] for p in (optimal.DEMAND, optimal.SUPPLY))
    options = replace(
        problem.options, instruments=ours, supply=supply and supply.changed(instruments=theirs)
    )
    buildings = design.rows.replaced({name: table[name].to_numpy() for name in table})
    improved = Problem(buildings, design.model, design.people.rows.frame, options)
    improved.design.notes = design.notes
    return improved


class _Run:
    """An estimation in progress."""

    def __init__(
        self,
        problem: Problem,
        start: Values | None,
        search: bool,
        tolerance: float,
        max_iterations: int,
        bar: tqdm,
    ) -> None:
        self.problem, self.objective, self.bar = problem, Objective(problem), bar
        self.search, self.tolerance, self.max_iterations = search, tolerance, max_iterations
        self.steps = self.evaluations = 0
        self.residual, self.scale = 0.0, 1.0
        self.gradient = np.zeros(len(problem.searched))
        if search and problem.box.free.any() and not (problem.costs or problem.micro):
            self.objective.tolerance = _ROUGH  # the start sets no weights
        for steepness in 1, 2, 4, 8, 16, 32:  # until every implied cost has a log
            self.theta = problem.start(start, steepness)
            with suppress(NoSolutionError):
                self.objective.move(self.theta)
                return
        self.objective.move(problem.start(start))

    def fit(self, steps: int | str, notes: list[str]) -> Fit:
        objective, problem = self.objective, self.problem
        if problem.costs or problem.micro:
            first = objective.covariance(self.theta)
        else:  # scaled like efficient weights, so that the tolerance means the same
            self.scale = max(objective.residuals(self.theta)[0].var(), 1e-6)
            first = self.scale * np.eye(len(problem.cross))
        count = steps if isinstance(steps, int) else 1
        *_, covariance = gmm.in_steps(self._step, objective.covariance, first, count)
        if steps == "iterated":
            gmm.iterate(
                self._covariance_under, covariance, 10 * self.tolerance, self.max_iterations
            )
        scale = self.scale if self.steps == 1 else 1.0
        ending = Ending(
            self.theta,
            self.gradient,
            self.residual,
            self.steps,
            self.evaluations,
            scale,
            self.search,
        )
        return summarise(objective, ending, min(max(self.tolerance / 10, 1e-12), 1e-8), notes)

    def _covariance_under(self, weights: Floats) -> Floats:
        return self.objective.covariance(self._step(weights, None))

    def _step(self, weights: Floats, _: Floats | None) -> Floats:
        """Minimise under these weights."""
        objective, problem, tolerance = self.objective, self.problem, self.tolerance
        self.steps += 1
        objective.reweigh(weights)
        if not problem.box.free.any():
            return self.theta
        if self.steps <= 2:
            self.hessian = objective.curvature(self.theta)
        self.theta, self.hessian, self.residual = minimise(
            self._evaluate,
            self.theta,
            self.hessian,
            problem.box,
            problem.units,
            tolerance,
            self.max_iterations * self.search,
        )
        objective.tolerance = FULL
        if self.search and not self.residual <= tolerance:
            where = ", ".join(map("{} {:.4g}".format, problem.searched, self.theta))
            raise ConvergenceError(
                f"The GMM search, which stopped at {where},",
                self.residual,
                "Try another start or a higher max_iterations. A parameter that drifts away is "
                "not identified: fix it, bound it, or add instruments.",
            )
        return self.theta

    def _evaluate(self, theta: Floats, distance: float) -> tuple[float, Floats]:
        """Solve only as finely as the ``distance`` left to go requires."""
        objective, slack = self.objective, self.search * distance
        objective.tolerance = float(np.clip(1e-6 * slack, FULL, _ROUGH))
        precision = 1e-3 * slack / np.sqrt(1.0 + objective.value(theta))
        value, self.gradient = objective(theta, float(np.clip(precision, FULL, 1e-3)))
        self.evaluations += 1
        self.bar.set_postfix_str(f"step {self.steps}, objective {value:.6g}", False)
        self.bar.update()
        return value, self.gradient
