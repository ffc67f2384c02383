"""The GMM objective in the searched parameters θ, and its derivatives (section 6.5)."""

import numpy as np
import pandas as pd
from scipy import linalg

from rentlab.arrays import Floats
from rentlab.demand.estimator.problem import Problem
from rentlab.demand.estimator.tangents import tangents
from rentlab.demand.jacobian import ShareJacobian
from rentlab.demand.solver.choices import Choices, room_for
from rentlab.demand.solver.derivatives import Pricing
from rentlab.demand.solver.gradient import Gradient, gradient
from rentlab.demand.solver.inversion import invert, solve_jacobian
from rentlab.estimation import gmm

FULL = 1e-12  # the tolerance of a solve whose answer is reported
_EXACT = 1e-6  # smaller residuals are rounding error: the fit is exact, and weights do not matter


class Objective:
    """N g'Wg, with the linear coefficients concentrated out. Each solve starts from the last.

    Far from the minimum, the search loosens ``tolerance``, that of the inversion of shares.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tolerance, count = problem, FULL, problem.size
        self.reweigh(np.eye(len(problem.cross)))  # two-stage least squares
        self._memory = room_for(count * problem.design.layout.weights.shape[1])
        self._theta: Floats | None = None  # where ``choices`` stands
        self._last: tuple[Floats, Floats] | None = None  # θ and μ
        self._slopes = np.zeros((count, len(problem.searched)))  # a recent dμ/dθ
        self.margins, self._adjoint, self._cost_adjoint = np.zeros((3, count))

    def reweigh(self, weights: Floats) -> None:
        """Set W."""
        self.weights = weights
        self.to_linear = gmm.influence(self.problem.cross, weights)

    def move(self, theta: Floats) -> Choices:
        """Fit the shares at θ, and find the margins and the moments. Valid until the next call."""
        there = self._theta is not None and np.array_equal(theta, self._theta)
        if there and self.inversion_residual <= self.tolerance:
            return self.choices
        problem, design, costs = self.problem, self.problem.design, self.problem.costs
        self._theta = None
        if not there:
            if self._last is None:
                guess = design.first_guess(problem.phi(theta), problem.shares)
            else:
                guess = self._last[1] + self._slopes @ (theta - self._last[0])
            self.choices: Choices = design.choices(problem.phi(theta), guess, self._memory)
        self.inversion_residual: float = invert(self.choices, problem.shares, self.tolerance)
        self._last, self.outcomes = (theta.copy(), self.choices.means), [self.choices.means]
        if costs:
            self._owners = costs.jacobian(design, self.choices, problem.rent_slopes(theta))
            target = problem.shares * costs.collected
            self.margins = costs.solve(self._owners, target, 1e-13, self.margins)
            outcome, self._by_margin = costs.outcome(self.margins)
            self.outcomes.append(outcome)
        parts = [r.moments(y) for r, y in zip(problem.regressions, self.outcomes, strict=True)]
        if problem.micro:
            self.tally = problem.micro.tallies(self.choices)
            parts.append(problem.micro.values(self.tally) - problem.micro.targets)
        self._moments, self._theta = np.concatenate(parts) - problem.offsets @ theta, theta.copy()
        return self.choices

    def concentrate(self, moments: Floats) -> Floats:
        """What is left of some moments, or of their Jacobian, at the best coefficients."""
        return moments - self.problem.cross @ (self.to_linear @ moments)

    def value(self, theta: Floats) -> float:
        self.move(theta)
        moments = self.concentrate(self._moments)
        return float(self.problem.size * moments @ self.weights @ moments)

    def estimates(self, theta: Floats) -> pd.Series:
        """θ and the best coefficients, by name."""
        self.move(theta)
        problem = self.problem
        beta = problem.to_coefficients @ (self.to_linear @ self._moments)
        values = pd.Series(np.append(theta, beta), [*problem.searched, *problem.concentrated])
        return values[problem.names].rename("estimate")

    def residuals(self, theta: Floats) -> list[Floats]:
        """The unobserved qualities δ, and any cost shocks ω, net of fixed effects."""
        estimates = self.estimates(theta)
        pairs = zip(self.problem.regressions, self.outcomes, strict=True)
        return [r.residuals(y, estimates[r.names].to_numpy()) for r, y in pairs]

    def covariance(self, theta: Floats, *, for_weights: bool = True) -> Floats:
        """S. For weights, an equation that fits exactly is given a little noise."""
        problem, residuals = self.problem, self.residuals(theta)
        parts = [r.contributions(u) for r, u in zip(problem.regressions, residuals, strict=True)]
        covariance = gmm.moment_covariance(np.hstack(parts), problem.clusters, centred=True)
        equations = np.split(np.arange(len(covariance)), problem.edges)
        for own, u, unit in zip(equations, residuals, (1.0, problem.cost_unit), strict=False):
            if for_weights and u.std() <= _EXACT * unit:
                covariance[own, own] += _EXACT * unit**2
        if problem.micro:
            return linalg.block_diag(
                covariance, problem.size * problem.micro.covariance(self.tally)
            )
        return covariance

    def __call__(self, theta: Floats, tolerance: float = FULL) -> tuple[float, Floats]:
        """The objective and its gradient: two solves, to ``tolerance``, however long θ is."""
        problem, choices, value = self.problem, self.move(theta), self.value(theta)
        multipliers = 2.0 * self.weights @ self.concentrate(self._moments)
        for_demand, *for_costs, for_micro = np.split(multipliers, problem.edges)
        by_means = problem.demand.instruments @ for_demand
        slope = -problem.size * multipliers @ problem.offsets
        everyone = np.ones_like(choices.layout.weights)[:, None]

        if problem.costs or problem.micro:
            vectors, traits, pricing = np.empty((problem.size, 0)), everyone[:, :0], None
            if problem.micro:
                vectors, traits = problem.micro.backward(self.tally, problem.size * for_micro)
            if problem.costs:
                pricing = self._pricing(theta, for_costs[0], tolerance)
                for p, trait in problem.rent_terms().items():
                    moved = ShareJacobian(choices, trait, pricing.holdings)
                    slope[p] += pricing.adjoint @ moved.rmatvec(self.margins)
            direct = gradient(choices, vectors, traits, pricing)
            by_means, slope = by_means + direct.by_means, slope + self._chain(direct)

        if problem.design.model.nonlinear:
            self._adjoint = solve_jacobian(choices, by_means, tolerance, self._adjoint)
            through_shares = gradient(choices, self._adjoint[:, None], everyone)
            slope -= self._chain(through_shares)
            slope += (by_means - through_shares.by_means) @ self._slopes  # what the solve left
            value += float(self._adjoint @ (problem.shares - choices.shares))  # and the inversion
        return value, slope * problem.box.free

    def _pricing(self, theta: Floats, multipliers: Floats, tolerance: float) -> Pricing:
        """The adjoint b of the owners' conditions: the objective moves by b' dS m."""
        problem, design, costs = self.problem, self.problem.design, self.problem.costs
        assert costs is not None
        by_margins = np.zeros(problem.size)
        by_margins[costs.used] = self._by_margin * (costs.regression.instruments @ multipliers)
        target = design.rates() * by_margins
        self._cost_adjoint = costs.solve(self._owners, target, tolerance, self._cost_adjoint)
        weights = design.layout.weights * problem.rent_slopes(theta)
        return Pricing(self._cost_adjoint, self.margins, weights, costs.holdings)

    def _chain(self, found: Gradient) -> Floats:
        """From tastes and ρ to θ."""
        design, slope = self.problem.design, np.zeros(len(self.problem.searched))
        by_terms = np.einsum(
            "tpi,pti->p", found.by_tastes[:, design.positions], design.people.traits
        )
        slope[: len(by_terms)] = by_terms
        if design.model.nest:
            slope[len(by_terms)] = found.by_rho
        return slope

    def jacobian(self, theta: Floats, tolerance: float = FULL) -> Floats:
        """The derivative of the moments in θ, at constant coefficients."""
        problem, choices = self.problem, self.move(theta)
        found = tangents(
            problem, problem.design, choices, theta, tolerance, self._slopes, self.margins
        )
        self._slopes, parts = found.means, [problem.demand.moments(found.means)]
        if problem.costs:
            by_theta = self._by_margin[:, None] * found.margins[problem.costs.used]
            parts.append(problem.costs.regression.moments(by_theta))
        return (np.vstack([*parts, found.micro]) - problem.offsets) * problem.box.free

    def curvature(self, theta: Floats) -> Floats:
        """A rough Gauss-Newton Hessian, for the search to start from."""
        jacobian = self.concentrate(self.jacobian(theta, tolerance=1e-3))
        ridge = np.diag(0.01 / self.problem.units**2)
        return 2.0 * self.problem.size * jacobian.T @ self.weights @ jacobian + ridge
