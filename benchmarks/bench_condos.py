"""The Markov perfect equilibrium against appendix A's function iteration in vectorised NumPy."""

import numpy as np
from harness import Measurement, timed, warmed
from numpy.polynomial import chebyshev
from numpy.polynomial.hermite_e import hermegauss
from threadpoolctl import threadpool_limits

from rentlab import condos

NODES, TOLERANCE = (4, 8, 12), 1e-10


def rule(size):
    points, weights = hermegauss(size)
    return points, weights / weights.sum()


def function_iteration(m, domain, watch_value):
    """Iterate on the coefficients of the value and the policy, for a lifespan of one.

    All nodes are solved at once by Newton's method, from the last policy. Expectations are
    matrices built beforehand. Returns the nodes, the policy, the value and the sweeps.
    """
    top, log_fringe, shocks = domain["stock"][1], np.log(domain["fringe"]), domain["cost_shock"]
    units = [chebyshev.chebpts1(size) for size in NODES]
    fits = [np.linalg.inv(chebyshev.chebvander(z, len(z) - 1)) for z in units]
    s = np.interp(units[0], [-1, 1], [0, top])
    x, c = np.exp(np.interp(units[1], [-1, 1], log_fringe)), np.interp(units[2], [-1, 1], shocks)

    points, weights = rule(7)
    next_x = m.fringe_drift + m.fringe_persistence * x[:, None] + m.fringe_variance**0.5 * points
    next_c = m.cost_persistence * c[:, None] + m.cost_variance**0.5 * points
    by_x, by_c = (
        weights @ chebyshev.chebvander(np.interp(later, ends, [-1, 1]), len(fit) - 1) @ fit
        for later, ends, fit in [
            (np.log(next_x.clip(min=1e-9)), log_fringe, fits[1]),
            (next_c, shocks, fits[2]),
        ]
    )
    s, x, c = np.meshgrid(s, x, c, indexing="ij")
    points, weights = rule(3)
    errors = points[:, None, None, None] * np.sqrt(m.error_variance / m.firms)
    p, scale = m.primitives(), 2 * m.survival / top

    def mean(values):
        return (weights @ values.reshape(3, -1)).reshape(NODES)

    def expected(values):
        """Discounted series in next year's stock, and their derivative in today's output."""
        at_nodes = (by_x @ values @ by_c.T).reshape(NODES[0], -1)
        series = m.discount * (fits[0] @ at_nodes).reshape(NODES)
        return series, scale * chebyshev.chebder(series)

    q, value, crowding = np.zeros((3, *NODES))
    for sweep in range(1, 5000):
        (worth, worth_slope), (later, later_slope) = expected(value), expected(crowding)
        for _ in range(100):
            sold = q + errors
            built = x + m.firms * sold
            outside, z = m.households - s - built, scale * built - 1
            today = np.log(outside / m.households)
            price = p.level - p.slope * np.log(built / m.households)
            price += (today + chebyshev.chebval(z, later, tensor=False)) / m.price_sensitivity
            response = chebyshev.chebval(z, later_slope, tensor=False)
            slope = -p.slope / built + (response - 1 / outside) / m.price_sensitivity
            gain = mean(price + sold * slope + chebyshev.chebval(z, worth_slope, tensor=False))
            gain -= m.unit_cost + c + 2 * m.cost_curvature * q
            change = mean(slope * (m.firms + x / built)) - 2 * m.cost_curvature
            q, before = np.maximum(q - gain / change, 0), q
            if np.abs(q - before).max() < TOLERANCE:
                break
        new_value = mean(sold * price + chebyshev.chebval(z, worth, tensor=False))
        new_value -= m.cost(q, c) + m.cost_curvature * m.error_variance
        moved = np.abs(mean(today) - crowding).max()
        if watch_value:
            moved = max(moved, (np.abs(new_value - value) / (1 + np.abs(new_value))).max())
        value, crowding = new_value, mean(today)
        if moved <= TOLERANCE:
            return condos.State(s, x, c), q, value, sweep
    raise RuntimeError("Function iteration did not converge.")


def run():
    market = condos.tokyo()
    with threadpool_limits(1):
        ours, compiling, solved = warmed(
            lambda: condos.solve(market, nodes=NODES, tolerance=TOLERANCE), repeats=50
        )
        for watch_value, target in (True, 50), (False, 1):
            baseline, (nodes, policy, value, sweeps) = timed(
                lambda watch=watch_value: function_iteration(market, solved.domain, watch), 5
            )
            gap = np.abs(solved.output(nodes) - policy).max()
            assert gap < 1e-7
            if watch_value:
                np.testing.assert_allclose(solved.value(nodes), value, rtol=1e-7)
            stopped = "" if watch_value else ", stopped before its value function converges"
            yield Measurement(
                task="Condominium oligopoly: " + ("equilibrium" if watch_value else "policy alone"),
                against=f"appendix A's function iteration in vectorised NumPy{stopped}",
                ours=ours,
                baseline=baseline,
                target=target,
                method=f"Model II from a cold start, on one thread, with the same {policy.size} "
                f"nodes, quadrature and tolerance of {TOLERANCE:g}: {solved.iterations} sweeps "
                f"against {sweeps}. The policies agree to {gap:.0e}.",
                compile_seconds=compiling,
            )
