"""The Markov perfect equilibrium by collocation (appendix A).

A function of the state is a tensor indexed by the stocks, oldest first, then by the row of the
outlook (see ``firm.py``), the fringe and the cost shock.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos import firm
from rentlab.condos.chebyshev import along, basis, fitting, nodes, product, series, turned
from rentlab.condos.firm import FRINGE, SHOCK, STOCK, inverse_demand, play
from rentlab.condos.grid import Grid, shock_grid
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel

OUTPUT, PRICE, MEAN_PRICE, VALUE = range(4)  # columns of `evaluate`; the outlook's rows follow


@kernel
def _transform(
    g: Grid, values: Floats, older: Floats, youngest: Floats, fringe: Floats, shock: Floats
) -> Floats:
    """Multiply each axis of the state by its matrix. The result has a row for each older stock."""
    tensor = along(youngest, turned(along(fringe, along(shock, values)), g.lifespan + 1))
    for _ in range(g.lifespan - 1):
        tensor = along(older, tensor)
    return tensor.reshape(-1, g.stock_nodes * (g.lifespan + 1) * len(fringe) * len(shock))


@kernel
def _sweep(
    m: Primitives, g: Grid, expected: Floats, states: Floats, policy: Floats, values: Floats
) -> float:
    """Play one year's game at every node. Return the largest change, or NaN on a failure."""
    (cells, pairs), rows = policy.shape, g.lifespan + 1
    outlooks = expected.reshape(len(expected), g.stock_nodes, rows, pairs)
    stocks, q, change = nodes(g.stock_nodes, 0.0, g.top), np.empty(pairs), 0.0
    for cell in range(cells):
        stock, digits = 0.0, cell
        for _ in range(g.lifespan):
            stock, digits = stock + stocks[digits % g.stock_nodes], digits // g.stock_nodes
        for i in range(pairs):
            states[STOCK, i] = stock
            if cell == 0 or policy[cell, i] > 0.0:  # or else start from the last cell's answer
                q[i] = policy[cell, i]
        today = play(m, outlooks[cell % len(outlooks)], g.top, states, q)
        if np.isnan(q[0]):
            return np.nan
        for i in range(pairs):
            policy[cell, i] = q[i]
        for row in range(rows):
            for i in range(pairs):
                new = today[firm.VALUE + row, i]
                change = max(change, abs(new - values[cell * rows + row, i]) / (1.0 + abs(new)))
                values[cell * rows + row, i] = new
    return change


@kernel
def _present_value(flow: Floats, discount: float, fringe: Floats, shock: Floats) -> Floats:
    """Solve U = flow + β E U, or give a NaN. Each pass doubles the number of years summed."""
    total, shock = flow.copy(), turned(shock, len(shock))
    for _ in range(40):
        later, largest, added = product(product(fringe, total), shock), 0.0, 0.0
        for i in range(len(fringe)):
            for j in range(len(shock)):
                total[i, j] += discount * later[i, j]
                added, largest = added + abs(later[i, j]), largest + abs(total[i, j])
        if discount * added <= 1e-7 * largest < np.inf:  # the rest is of this size squared
            return total
        discount, fringe, shock = (
            discount * discount,
            product(fringe, fringe),
            product(shock, shock),
        )
    total[0, 0] = np.nan
    return total


@kernel
def collocate(
    m: Primitives,
    g: Grid,
    policy: Floats,
    values: Floats,
    tolerance: float,
    max_iterations: int | np.int64,
) -> tuple[Floats, float, int]:
    """Iterate from ``policy`` and ``values``, which are updated in place.

    Returns the outlook's coefficients, the last change and the number of sweeps.
    """
    states, fringe_step, shock_step = shock_grid(m, g)
    size, fit = g.stock_nodes, fitting(g.stock_nodes)
    survivors = basis(size, nodes(size, 0.0, m.survival), 0.0, 1.0)
    ageing = product(turned(survivors, size), fit)  # reads a function at δ times each node
    aside, change, sweeps = np.zeros(policy.shape[1]), np.inf, 0
    while change > tolerance and sweeps < max_iterations:
        expected = _transform(g, values, ageing, fit, fringe_step, shock_step)
        for i in range(len(aside)):  # no firm can move this term
            aside[i] = expected[0, i]
            for older in range(len(expected)):
                expected[older, i] -= aside[i]
        change, sweeps = _sweep(m, g, expected, states, policy, values), sweeps + 1
    return _coefficients(m, g, values, aside, fringe_step, shock_step), change, sweeps


@kernel
def _coefficients(
    m: Primitives, g: Grid, values: Floats, aside: Floats, fringe_step: Floats, shock_step: Floats
) -> Floats:
    """The outlook as a series in the whole state, with the worth of what was set aside put back.

    Rows are the youngest stock and the outlook's row; columns the shocks and the older stocks.
    """
    flow = aside.reshape(g.fringe_nodes, g.shock_nodes)
    total = _present_value(flow, m.discount, fringe_step, shock_step)
    fit, by_fringe, by_shock = fitting(g.stock_nodes), fitting(len(flow)), fitting(g.shock_nodes)
    tensor = _transform(
        g, values, fit, fit, product(by_fringe, fringe_step), product(by_shock, shock_step)
    )
    for i in range(g.fringe_nodes):
        for j in range(g.shock_nodes):
            total[i, j] -= flow[i, j]
    missing = along(by_fringe, along(by_shock, total))
    for i in range(len(aside)):
        tensor[0, i] += missing[i // g.shock_nodes, i % g.shock_nodes]
    return turned(tensor, tensor.shape[1]).reshape(g.stock_nodes * (g.lifespan + 1), -1)


@kernel
def _crossed(terms: Floats, more: Floats) -> Floats:
    """The basis in one more variable: every row of ``terms`` times every row of ``more``."""
    out = np.empty((len(terms) * len(more), terms.shape[1]))
    for j in range(len(terms)):
        for k in range(len(more)):
            for i in range(terms.shape[1]):
                out[j * len(more) + k, i] = terms[j, i] * more[k, i]
    return out


@kernel
def evaluate(
    m: Primitives, g: Grid, coefficients: Floats, states: Floats, errors: Floats
) -> Floats:
    """Solve the year's game at any states in the box: rows of stocks, fringe and cost shock.

    ``errors``, the sum of the firms' production errors, affects the column ``PRICE`` alone.
    """
    rows, batch = g.lifespan + 1, max(8, 12_288 // coefficients.shape[1])  # to stay in the cache
    out = np.empty((len(states), VALUE + rows))
    for first in range(0, len(states), batch):
        given = turned(states[first : first + batch], rows + 1)
        count = given.shape[1]
        here, z, q = np.zeros((3, count)), np.empty(count), np.zeros(count)
        for i in range(count):
            here[FRINGE, i], here[SHOCK, i] = given[rows - 1, i], given[rows, i]
            z[i] = np.log(here[FRINGE, i])
            for age in range(g.lifespan):
                here[STOCK, i] += given[age, i]
        terms = _crossed(
            basis(g.fringe_nodes, z, np.log(g.fringe_low), np.log(g.fringe_high)),
            basis(g.shock_nodes, given[rows], g.shock_low, g.shock_high),
        )
        for age in range(g.lifespan - 2, -1, -1):
            terms = _crossed(terms, basis(g.stock_nodes, given[age], 0.0, g.top / m.survival))
        outlook = product(coefficients, terms).reshape(g.stock_nodes, rows, count)
        today, sums = play(m, outlook, g.top, here, q), np.empty((4, rows, count))
        for i in range(count):
            built = here[FRINGE, i] + m.firms * q[i] + errors[first + i]
            z[i] = 2.0 * m.survival * built / g.top - 1.0
        series(outlook, z, sums)
        for i in range(count):
            built = here[FRINGE, i] + m.firms * q[i] + errors[first + i]
            outside, later = m.households - here[STOCK, i] - built, sums[0, rows - 1, i]
            out[first + i, OUTPUT] = q[i]
            out[first + i, PRICE] = inverse_demand(m, built, outside, m.discount * later, 0.0)[0]
            for k in range(rows + 1):
                out[first + i, MEAN_PRICE + k] = today[firm.MEAN_PRICE + k, i]
    return out
