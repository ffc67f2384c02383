"""The box of states, its nodes, and where the shocks take them. The fringe is spaced in logs."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos.chebyshev import SHOCK_WEIGHTS, SHOCKS, basis, fitting, nodes, product
from rentlab.condos.firm import FRINGE, SHOCK
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root


class Grid(NamedTuple):
    """The box on which functions are approximated, and the nodes along each of its axes."""

    top: float  # of each stock, and of total output
    fringe_low: float
    fringe_high: float
    shock_low: float
    shock_high: float
    lifespan: int
    stock_nodes: int
    fringe_nodes: int
    shock_nodes: int


@kernel
def _surplus(built: float, args: tuple[Primitives, float, float]) -> float:
    m, fringe, shock = args
    cost = m.unit_cost + shock + 2.0 * m.cost_curvature * (built - fringe) / m.firms
    return m.level - m.slope * np.log(built / m.households) - cost


@kernel
def most_built(m: Primitives, fringe: float, shock: float) -> float:
    """A ceiling on total output: that of price takers in an empty city, with room for errors."""
    args, built = (m, fringe, shock), fringe
    if _surplus(m.households, args) >= 0.0:
        built = m.households
    elif _surplus(fringe, args) > 0.0:
        built = bracketed_root(_surplus, fringe, m.households, args, 1e-12 * fringe)
    return 1.02 * built + 5.0 * np.sqrt(m.firms * m.error_variance)


@kernel
def _transition(later: Floats, size: int, low: float, high: float) -> Floats:
    """The matrix from a function's values at one shock's nodes to its expectations there.

    ``later`` lists where each quadrature point takes each node. A shock that would leave the box
    stops at its edge, so nothing is extrapolated.
    """
    terms, mean = basis(size, later, low, high), np.zeros((size, size))
    for i in range(size):
        for k in range(size):
            for n in range(len(SHOCKS)):
                mean[i, k] += SHOCK_WEIGHTS[n] * terms[k, i * len(SHOCKS) + n]
    return product(mean, fitting(size))


@kernel
def shock_grid(m: Primitives, g: Grid) -> tuple[Floats, Floats, Floats]:
    """A state for each pair of a fringe and a cost shock, and the two transition matrices."""
    low, high = np.log(g.fringe_low), np.log(g.fringe_high)
    x, c = nodes(g.fringe_nodes, low, high), nodes(g.shock_nodes, g.shock_low, g.shock_high)
    states = np.empty((3, len(x) * len(c)))
    next_x, next_c = np.empty(len(x) * len(SHOCKS)), np.empty(len(c) * len(SHOCKS))
    for i in range(len(x)):
        fringe = np.exp(x[i])
        for j in range(len(c)):
            states[FRINGE, i * len(c) + j], states[SHOCK, i * len(c) + j] = fringe, c[j]
        for n in range(len(SHOCKS)):
            later = m.fringe_drift + m.fringe_persistence * fringe + m.fringe_deviation * SHOCKS[n]
            next_x[i * len(SHOCKS) + n] = np.log(max(later, g.fringe_low))
    for j in range(len(c)):
        for n in range(len(SHOCKS)):
            next_c[j * len(SHOCKS) + n] = m.cost_persistence * c[j] + m.cost_deviation * SHOCKS[n]
    by_shock = _transition(next_c, len(c), g.shock_low, g.shock_high)
    return states, _transition(next_x, len(x), low, high), by_shock
