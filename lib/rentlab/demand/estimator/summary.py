"""From the end of a search to a :class:`Fit`."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rentlab.arrays import Floats
from rentlab.demand.estimator.fit import Fit
from rentlab.demand.estimator.inference import infer
from rentlab.demand.estimator.objective import Objective
from rentlab.demand.estimator.problem import Problem
from rentlab.demand.model import RHO
from rentlab.demand.rows import CONSTANT
from rentlab.demand.system import Demand


class Ending(NamedTuple):
    """Where the search ended, and how it got there."""

    theta: Floats
    gradient: Floats
    residual: float
    steps: int
    evaluations: int
    scale: float  # from the objective that was minimised to the one that is reported
    searched: bool


def summarise(objective: Objective, ending: Ending, precision: float, notes: list[str]) -> Fit:
    """``precision`` is that of the derivatives, and ``notes`` says how the search was run."""
    problem, design, theta = objective.problem, objective.problem.design, ending.theta
    index, value, free = design.rows.index, objective.value(theta), problem.box.free
    no_root = ending.searched and not problem.overidentification and value > 1e-6
    covariance, doubtful = infer(objective, theta, precision, no_root)
    estimates, residuals = objective.estimates(theta), objective.residuals(theta)
    searched = pd.Index(problem.searched)
    fixed = ", ".join(f"{name} at {estimates[name]:g}" for name in searched[~free])
    remarks = [f"Fixed, not estimated: {fixed}."] * bool(fixed) + _constant_caution(problem) + notes
    demand = Demand._fitted(design, estimates, objective.choices, [*doubtful.values(), *remarks])
    own = demand.jacobian().diagonal()

    costs = micro = None
    if problem.costs:
        remarks += problem.costs.notes(objective.margins)
        implied = problem.costs.implied(objective.margins)
        table = {"cost": implied, "outcome": objective.outcomes[1], "shock": residuals[1]}
        costs = pd.DataFrame(table, problem.costs.rows.index)
    if problem.micro:
        errors = np.sqrt(np.diag(problem.micro.covariance(objective.tally)))
        table = {"survey": problem.micro.targets, "model": problem.micro.values(objective.tally)}
        micro = pd.DataFrame(table | {"standard error": errors}, problem.micro.names)
        misses = np.abs(table["model"] - table["survey"]) / errors
        remarks.append(
            f"Of {len(micro):,} survey moments, the model is farthest from the "
            f"{micro.index[misses.argmax()]}: {misses.max():.1f} standard errors."
        )
    return Fit(
        estimates=estimates,
        covariance=covariance,
        demand=demand,
        quality=pd.Series(residuals[0], index, name="quality"),
        own_elasticities=pd.Series(own * design.rents / problem.shares, index, name="elasticity"),
        objective=value * ending.scale,
        overidentification=problem.overidentification,
        clusters=problem.options.clusters,
        steps=ending.steps,
        iterations=ending.evaluations,
        residual=ending.residual,
        inversion_residual=objective.inversion_residual,
        _remarks=(*design.notes, *remarks),
        doubtful=doubtful,
        gradient=pd.Series(ending.gradient * ending.scale, searched, name="gradient")[free],
        costs=costs,
        micro=micro,
        _problem=problem,
        **_strength(problem, -problem.shares / own),
    )


def _strength(problem: Problem, markups: Floats) -> dict[str, Any]:
    """The first-stage statistics."""
    design, demand, clusters = problem.design, problem.demand, problem.clusters
    found: dict[str, Any] = dict.fromkeys(["first_stage_f", "nest_first_stage_f", "blp_f"])
    if not demand.excluded.size:
        return found
    found["first_stage_f"] = demand.first_stage_f(design.prices(), clusters)
    found["blp_f"] = demand.blp_f(design.rents, markups)
    if design.model.nest and problem.box.free[problem.searched.index(RHO)]:
        within = np.log(problem.shares / design.layout.nests.total(problem.shares))
        found["nest_first_stage_f"] = demand.first_stage_f(within, clusters)
    names = [design.model.price, *design.model.endogenous]
    if 1 < len(names) <= demand.excluded.shape[1]:
        statistics = demand.conditional_f(design.matrix(names), clusters)
        found["conditional_f"] = dict(zip(names, statistics, strict=True))
    return found


def _constant_caution(problem: Problem) -> list[str]:
    """Tastes for renting at all show up mainly in how the inside share varies across markets."""
    pairs = zip(problem.design.terms, problem.box.free, strict=False)
    names = [repr(term.name) for term, free in pairs if free and term.characteristic == CONSTANT]
    if not names or problem.design.layout.markets.size > 1 or problem.micro:
        return []
    return [
        f"One market says almost nothing about {', '.join(names)}, and the other estimates can "
        "drift with it. Compare them with a model that leaves it out."
    ]
