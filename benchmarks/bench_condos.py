"""The Markov perfect equilibrium against appendix A's function iteration in vectorised NumPy.

An equilibrium is a policy and a value, and appendix A stops when the value has converged. The
first measurement follows it. The second stops NumPy as soon as its policy has settled, when its
value is still far out. That bounds what any shortcut for the value could save it.
"""

import numpy as np
from harness import Measurement, timed, warmed
from numpy.polynomial import chebyshev
from threadpoolctl import threadpool_limits

from rentlab import condos
from rentlab.condos.chebyshev import ERROR_WEIGHTS, ERRORS, SHOCK_WEIGHTS, SHOCKS

NODES, TOLERANCE = (4, 8, 12), 1e-10


class AppendixA:
    """Collocation for a lifespan of one. All nodes are solved at once by Newton's method, from the
    last policy, and expectations are matrices built beforehand."""

    def __init__(self, m, domain):
        top, fringes, shocks = domain["stock"][1], np.log(domain["fringe"]), domain["cost_shock"]
        units = [chebyshev.chebpts1(size) for size in NODES]
        fits = [np.linalg.inv(chebyshev.chebvander(z, len(z) - 1)) for z in units]
        s, c = np.interp(units[0], [-1, 1], [0, top]), np.interp(units[2], [-1, 1], shocks)
        x = np.exp(np.interp(units[1], [-1, 1], fringes))
        next_x = (
            m.fringe_drift + m.fringe_persistence * x[:, None] + m.fringe_variance**0.5 * SHOCKS
        )
        next_c = m.cost_persistence * c[:, None] + m.cost_variance**0.5 * SHOCKS
        self.by_x, self.by_c = (
            SHOCK_WEIGHTS
            @ chebyshev.chebvander(np.interp(later, ends, [-1, 1]), len(fit) - 1)
            @ fit
            for later, ends, fit in [
                (np.log(next_x.clip(min=1e-9)), fringes, fits[1]),
                (next_c, shocks, fits[2]),
            ]
        )
        self.m, self.scale = m.primitives(), 2 * m.survival / top
        slopes = np.vstack([self.scale * chebyshev.chebder(fits[0]), np.zeros(NODES[0])])
        self.by_s = m.discount * np.stack([fits[0], slopes], axis=1)[:, :, None, None]
        self.nodes = condos.State(*(a.ravel() for a in np.meshgrid(s, x, c, indexing="ij")))
        self.errors = ERRORS[:, None] * np.sqrt(m.error_variance / m.firms)

    def sweep(self, q, functions):
        """The next policy, and the next value and log outside share, at every node."""
        m, (s, x, c) = self.m, self.nodes
        expected = self.by_x @ functions.reshape(2, *NODES) @ self.by_c.T
        series = np.tile(self.by_s @ expected.reshape(2, NODES[0], -1), NODES[0])
        for _ in range(100):
            sold = q + self.errors
            built = x + m.firms * sold
            outside = m.households - s - built
            (worth, later), (tomorrow, response) = chebyshev.chebval(
                self.scale * built - 1, series, tensor=False
            )
            today = np.log(outside / m.households)
            price = m.level - m.slope * np.log(built / m.households)
            price += (today + later) / m.price_sensitivity
            slope = -m.slope / built + (response - 1 / outside) / m.price_sensitivity
            gain = ERROR_WEIGHTS @ (price + sold * slope + tomorrow)
            gain -= m.unit_cost + c + 2 * m.cost_curvature * q
            change = ERROR_WEIGHTS @ (slope * (m.firms + x / built)) - 2 * m.cost_curvature
            q, before = np.maximum(q - gain / change, 0), q
            if np.abs(q - before).max() < TOLERANCE:
                break
        cost = (m.unit_cost + c) * q + m.cost_curvature * (q * q + m.error_variance)
        return q, np.array([ERROR_WEIGHTS @ (sold * price + worth) - cost, ERROR_WEIGHTS @ today])

    def residual(self, q, value):
        """How far one more sweep moves an answer: one yardstick for both solvers."""
        m, (s, x, _) = self.m, self.nodes
        share = ERROR_WEIGHTS @ np.log(1 - (s + x + m.firms * (q + self.errors)) / m.households)
        next_q, (next_value, _) = self.sweep(q, np.array([value, share]))
        return max(moved(q, next_q), moved(value, next_value))


def moved(old, new):
    return (np.abs(new - old) / (1 + np.abs(new))).max()


def function_iteration(market, domain, watched):
    """Sweep until the ``watched`` functions settle. Returns the policy, value and sweeps."""
    game = AppendixA(market, domain)
    q, functions = np.zeros(np.prod(NODES)), np.zeros((2, np.prod(NODES)))
    for sweep in range(1, 5000):
        before, (q, functions) = functions, game.sweep(q, functions)
        if moved(before[watched], functions[watched]) <= TOLERANCE:
            return q, functions[0], sweep
    raise RuntimeError("Function iteration did not converge.")


def run():
    market = condos.tokyo()
    with threadpool_limits(1):
        ours, compiling, solved = warmed(lambda: condos.solve(market, tolerance=TOLERANCE), 500)
        assert tuple(solved.to_frame()["nodes"]) == NODES
        game = AppendixA(market, solved.domain)
        policy, value = solved.output(game.nodes), solved.value(game.nodes)
        residual = game.residual(policy, value)
        assert residual <= TOLERANCE
        for whole in True, False:
            watched = slice(None) if whole else 1
            baseline, (their_policy, their_value, sweeps) = timed(
                lambda w=watched: function_iteration(market, solved.domain, w), 5 if whole else 200
            )
            gap, theirs = (
                np.abs(policy - their_policy).max(),
                game.residual(their_policy, their_value),
            )
            assert gap < 1e-7 and (theirs <= TOLERANCE) == whole
            assert not whole or moved(value, their_value) < 1e-7
            stopped = "" if whole else ", stopped once its policy settles"
            yield Measurement(
                task="Condominium oligopoly: " + ("equilibrium" if whole else "policy alone"),
                against=f"appendix A's function iteration in vectorised NumPy{stopped}",
                ours=ours,
                baseline=baseline,
                target=50 if whole else 1,
                method=f"Model II from a cold start, on one thread, with the same {policy.size} "
                f"nodes and quadrature: {solved.iterations} sweeps against {sweeps}. By one "
                f"yardstick, our residual in policy and value is {residual:.0e} and NumPy's is "
                f"{theirs:.0e}. The policies agree to {gap:.0e}.",
                compile_seconds=compiling,
            )
