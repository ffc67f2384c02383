"""The Markov perfect equilibrium by collocation (appendix A).

A function of the state is a flat tensor indexed by fringe, cost shock, row of the outlook (see
``firm.py``) and then the stocks, oldest first. The fringe's axis is spaced in logarithms.
"""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos import chebyshev
from rentlab.condos.chebyshev import along, basis, fitting, from_unit, node, to_unit
from rentlab.condos.firm import inverse_demand, payoffs, planned_output
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root

OUTPUT, MEAN_PRICE, PRICE, VALUE = range(4)  # columns of `evaluate`; the outlook's rows follow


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
def _fringe_at(g: Grid, i: int) -> float:
    return np.exp(from_unit(node(i, g.fringe_nodes), np.log(g.fringe_low), np.log(g.fringe_high)))


@kernel
def _fringe_unit(g: Grid, fringe: float) -> float:
    return to_unit(np.log(fringe), np.log(g.fringe_low), np.log(g.fringe_high))


@kernel
def transition(m: Primitives, g: Grid, of_fringe: bool | np.bool_) -> Floats:
    """The matrix from a function's values at one shock's nodes to its expectations there.

    A shock that would leave the box stops at its edge, so nothing is extrapolated.
    """
    size = g.fringe_nodes if of_fringe else g.shock_nodes
    matrix, terms, fit = np.zeros((size, size)), np.empty(size), fitting(size)
    for i in range(size):
        for n in range(len(chebyshev.SHOCKS)):
            if of_fringe:
                mean = m.fringe_drift + m.fringe_persistence * _fringe_at(g, i)
                fringe = mean + m.fringe_deviation * chebyshev.SHOCKS[n]
                z = _fringe_unit(g, max(fringe, g.fringe_low))
            else:
                mean = m.cost_persistence * from_unit(node(i, size), g.shock_low, g.shock_high)
                shock = mean + m.cost_deviation * chebyshev.SHOCKS[n]
                z = to_unit(shock, g.shock_low, g.shock_high)
            basis(min(max(z, -1.0), 1.0), terms)
            for k in range(size):
                for j in range(size):
                    matrix[i, j] += chebyshev.SHOCK_WEIGHTS[n] * terms[k] * fit[k, j]
    return matrix


@kernel
def _narrow(
    m: Primitives, g: Grid, block: Floats, stocks: Floats, terms: Floats, outlook: Floats
) -> float:
    """Fix the vintages that are already built, leaving series in the youngest. Return the stock.

    ``block`` holds coefficients in all of next year's stocks, and ``terms`` is scratch space.
    """
    size, total = g.stock_nodes, 0.0
    older = len(block) // (len(outlook) * size)
    for age in range(g.lifespan):
        total += stocks[age]
        if age + 1 < g.lifespan:
            basis(to_unit(m.survival * stocks[age], 0.0, g.top), terms[age])
    for b in range(older):
        weight, digits = 1.0, b
        for age in range(g.lifespan - 1):
            weight *= terms[age, digits % size]
            digits //= size
        for row in range(len(outlook)):
            for a in range(size):
                so_far = outlook[row, a] if b else 0.0
                outlook[row, a] = so_far + weight * block[(row * older + b) * size + a]
    return total


@kernel
def _sweep(m: Primitives, g: Grid, expected: Floats, policy: Floats, values: Floats) -> float:
    """Play one year's game at every node. Return the largest change, or NaN on a failure."""
    rows, cells = g.lifespan + 1, len(policy) // (g.fringe_nodes * g.shock_nodes)
    outlook, terms = np.empty((rows, g.stock_nodes)), np.empty((rows, g.stock_nodes))
    stocks, today, change = np.empty((cells, g.lifespan)), np.empty(rows), 0.0
    for cell in range(cells):
        digits = cell
        for age in range(g.lifespan):
            stocks[cell, age] = from_unit(node(digits % g.stock_nodes, g.stock_nodes), 0.0, g.top)
            digits //= g.stock_nodes
    for pair in range(g.fringe_nodes * g.shock_nodes):
        fringe = _fringe_at(g, pair // g.shock_nodes)
        shock = from_unit(node(pair % g.shock_nodes, g.shock_nodes), g.shock_low, g.shock_high)
        block = expected[pair * rows * cells : (pair + 1) * rows * cells]
        for cell in range(cells):
            stock, n = _narrow(m, g, block, stocks[cell], terms, outlook), pair * cells + cell
            guess = policy[n - 1] if cell and policy[n] == 0.0 else policy[n]  # a near neighbour
            q = policy[n] = planned_output(m, outlook, g.top, stock, fringe, shock, guess)
            if np.isnan(q):
                return np.nan
            payoffs(m, outlook, g.top, stock, fringe, shock, q, today)
            for row in range(rows):
                place = (pair * rows + row) * cells + cell
                change = max(change, abs(today[row] - values[place]) / (1.0 + abs(today[row])))
                values[place] = today[row]
    return change


@kernel
def collocate(
    m: Primitives,
    g: Grid,
    policy: Floats,
    values: Floats,
    tolerance: float,
    max_iterations: int | np.int64,
) -> tuple[Floats, Floats, float, int]:
    """Iterate from ``policy`` and ``values``, which are updated in place.

    Returns the outlook's coefficients, the part of the expected value that was
    set aside, the last change and the number of sweeps.
    """
    pairs = g.fringe_nodes * g.shock_nodes
    block = len(values) // pairs
    fringe_step = transition(m, g, np.bool_(True))
    shock_step = transition(m, g, np.bool_(False))
    fit, aside = fitting(g.stock_nodes), np.empty(pairs)
    expected, change, sweeps = values, np.inf, 0
    while change > tolerance and sweeps < max_iterations:
        expected = along(fringe_step, values, block * g.shock_nodes)
        expected = along(shock_step, expected, block)
        for age in range(g.lifespan):
            expected = along(fit, expected, g.stock_nodes**age)
        for pair in range(pairs):  # no firm can move this term
            aside[pair], expected[pair * block] = expected[pair * block], 0.0
        change, sweeps = _sweep(m, g, expected, policy, values), sweeps + 1
    expected = along(fitting(g.fringe_nodes), expected, block * g.shock_nodes)
    return along(fitting(g.shock_nodes), expected, block), aside, change, sweeps


@kernel
def evaluate(
    m: Primitives, g: Grid, coefficients: Floats, states: Floats, errors: Floats
) -> Floats:
    """Solve the year's game at any states in the box: rows of stocks, fringe and cost shock.

    ``errors``, the sum of the firms' production errors, affects the column ``PRICE`` alone.
    """
    rows, size = g.lifespan + 1, len(coefficients) // (g.fringe_nodes * g.shock_nodes)
    outlook, terms = np.empty((rows, g.stock_nodes)), np.empty((rows, g.stock_nodes))
    by_fringe, by_shock = np.empty(g.fringe_nodes), np.empty(g.shock_nodes)
    block, out = np.empty(size), np.empty((len(states), VALUE + rows))
    for n in range(len(states)):
        fringe, shock = states[n, g.lifespan], states[n, g.lifespan + 1]
        basis(_fringe_unit(g, fringe), by_fringe)
        basis(to_unit(shock, g.shock_low, g.shock_high), by_shock)
        for k in range(size):
            block[k] = 0.0
        for i in range(g.fringe_nodes):
            for j in range(g.shock_nodes):
                source = coefficients[(i * g.shock_nodes + j) * size :]
                for k in range(size):
                    block[k] += by_fringe[i] * by_shock[j] * source[k]
        stock = _narrow(m, g, block, states[n], terms, outlook)
        q = out[n, OUTPUT] = planned_output(m, outlook, g.top, stock, fringe, shock, 0.0)
        out[n, MEAN_PRICE] = payoffs(m, outlook, g.top, stock, fringe, shock, q, out[n][VALUE:])
        built = fringe + m.firms * q + errors[n]
        out[n, PRICE] = inverse_demand(m, outlook, g.top, stock, built)[0]
    return out
