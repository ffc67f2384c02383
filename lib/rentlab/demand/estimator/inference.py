"""Standard errors, and the parameters for which they do not mean what they usually do."""

import numpy as np
import pandas as pd

from rentlab.arrays import Bools, Floats
from rentlab.demand.estimator.objective import Objective
from rentlab.demand.estimator.problem import Problem
from rentlab.demand.model import COST, RHO
from rentlab.demand.rows import CONSTANT
from rentlab.estimation import gmm

_FLAT = 1e-4  # if moving utilities by one moves the moments by fewer standard errors, they are flat


def infer(
    objective: Objective, theta: Floats, tolerance: float, no_root: bool
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The sandwich, with each parameter that the moments cannot place held where it is.

    A held one has an infinite variance, and a fixed one none. Also returns ``Fit.doubtful``.
    """
    problem, weights, box = objective.problem, objective.weights, objective.problem.box
    jacobian = objective.jacobian(theta, tolerance)
    net = objective.concentrate(jacobian)
    zero = problem.at_zero(theta)
    bound = box.on_edge(theta, margin=0.0) & ~zero
    information = np.linalg.cholesky(problem.size * weights).T @ net * problem.units
    flat = _flat(information, box.free & ~zero, no_root and not (bound | zero).any())
    free = box.free & ~zero & ~np.isin(np.arange(len(theta)), list(flat))

    def with_coefficients(by_theta: Floats, by_moments: Floats | float) -> pd.DataFrame:
        """How every estimate moves, as θ and the moments do."""
        beta = problem.to_coefficients @ objective.to_linear @ (by_moments + jacobian @ by_theta)
        names = [*problem.searched, *problem.concentrated]
        return pd.DataFrame(np.vstack([by_theta, beta]), names).loc[problem.names]

    bread = np.zeros(jacobian.T.shape)
    bread[free] = -gmm.influence(net[:, free], weights)
    influence = with_coefficients(bread, np.eye(len(weights)))
    spread = objective.covariance(theta, for_weights=False) / problem.size
    covariance = influence.dot(spread).dot(influence.T.to_numpy()).set_axis(problem.names, axis=1)
    errors, doubtful = np.sqrt(np.abs(np.diag(covariance))), {}

    for p, name in enumerate(problem.searched):
        depend = f"What depends on it: {_dependents(problem, name)}."
        held = "It has no standard error, and the others' take it as known."
        if zero[p]:
            doubtful[name] = (
                f"{name} is at zero, so the fit is that of a model without it. {held} {depend} "
                "Zero is always a stationary point: try another start."
            )
        elif p in flat:
            shift = with_coefficients((flat[p] * problem.units)[:, None], 0.0)[0].abs()
            others = [x for x in shift.index[(shift > errors) & (errors > 0)] if x != name]
            cause = "barely move with it here"
            if no_root:
                cause = "have no root, though there are as many as parameters"
            doubtful[name] = (
                f"{name} is not identified: the moments {cause}, and {theta[p]:.4g} is only where "
                f"the search stopped. {held} "
                + f"These move with it: {', '.join(others)}. " * bool(others)
                + f"{depend} Add instruments, or compare some values by fixed=."
            )
        elif bound[p]:
            doubtful[name] = (
                f"{name} is at its bound of {theta[p]:g}, where standard errors do not give the "
                f"usual intervals. The bound, not the data, sets {_dependents(problem, name)}. "
                "bounds= moves it."
            )
        elif name.startswith("sd(") and errors[problem.names.index(name)] > 10 * abs(theta[p]):
            doubtful[name] = (
                f"{name} is near zero, where the moments barely move with it. Its standard error "
                f"gives no usual interval, and can inflate the others. {depend} Compare a model "
                "without it."
            )
        if box.free[p] and not free[p]:
            covariance.loc[name, name] = np.inf
    return covariance, doubtful


def _flat(information: Floats, free: Bools, at_least_one: bool) -> dict[int, Floats]:
    """Parameters to hold until the rest are identified, each with its direction of no change."""
    flat: dict[int, Floats] = {}
    free = free.copy()
    while free.any():
        _, sizes, directions = np.linalg.svd(information[:, free], full_matrices=False)
        if sizes[-1] > max(_FLAT, 1e-6 * sizes[0]) and (flat or not at_least_one):
            break
        direction = np.zeros(len(free))
        direction[free] = directions[-1]
        p = int(np.abs(direction).argmax())
        flat[p], free[p] = direction, False
    return flat


def _dependents(problem: Problem, name: str) -> str:
    """The figures that rest on a parameter."""
    model = problem.design.model
    varied = {term.name: term.characteristic for term in model.terms}
    if name == RHO:
        return (
            "the elasticities, which grow as 1 / (1 - rho), and so markups, diversion and surplus"
        )
    if varied.get(name, name) == model.price:
        return "the elasticities, markups and surplus"
    if varied.get(name) == CONSTANT:
        return "the aggregate elasticity, diversion to the outside option, surplus and mergers"
    if name in varied:
        return "cross elasticities, diversion and mergers"
    return "the cost equation" if name.startswith(COST) else "the effect of changing that column"
