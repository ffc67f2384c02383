"""One year's Cournot game, given what firms and buyers expect of the next.

``outlook`` holds those expectations as Chebyshev series in next year's youngest stock, on
[0, ``top``]. Row 0 is a firm's expected value. Row k is the expected discounted sum of the
logarithm of the outside share over the next k years; the last row enters today's price.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos.chebyshev import ERROR_WEIGHTS, ERRORS, series
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel


@kernel(inline="always")
def _expected(
    m: Primitives, outlook: Floats, top: float, row: int, built: float
) -> tuple[float, float]:
    """A row of the outlook, discounted, and its derivative in this year's total output."""
    scale = 2.0 * m.survival / top
    value, derivative = series(outlook, row, scale * built - 1.0)
    return m.discount * value, m.discount * scale * derivative


@kernel(forceinline=True)
def inverse_demand(
    m: Primitives, outlook: Floats, top: float, stock: float, built: float
) -> tuple[float, float]:
    """The paper's (9) and its slope in total output, with tomorrow's response."""
    outside = m.households - stock - built
    later, response = _expected(m, outlook, top, len(outlook) - 1, built)
    crowding = (np.log(outside / m.households) + later) / m.price_sensitivity
    price = m.level - m.slope * np.log(built / m.households) + crowding
    return price, -m.slope / built + (response - 1.0 / outside) / m.price_sensitivity


@kernel(forceinline=True)
def marginal_profit(
    m: Primitives,
    outlook: Floats,
    top: float,
    stock: float,
    fringe: float,
    shock: float,
    q: float,
) -> tuple[float, float]:
    """A firm's gain from one more unit when all plan q, and its rough slope in q."""
    gain = -(m.unit_cost + shock + 2.0 * m.cost_curvature * q)
    change = -2.0 * m.cost_curvature
    for k in range(len(ERRORS)):
        sold = q + ERRORS[k] * np.sqrt(m.error_variance / m.firms)
        built = fringe + m.firms * sold
        price, slope = inverse_demand(m, outlook, top, stock, built)
        tomorrow = _expected(m, outlook, top, 0, built)[1]
        gain += ERROR_WEIGHTS[k] * (price + m.conduct * (sold * slope + tomorrow))
        change += ERROR_WEIGHTS[k] * slope * (m.firms + m.conduct * fringe / built)
    return gain, change


@kernel
def planned_output(
    m: Primitives, outlook: Floats, top: float, stock: float, fringe: float, shock: float, q: float
) -> float:
    """Newton's method from q on the Kuhn-Tucker condition. NaN if output would pass ``top``."""
    most = (top - fringe) / m.firms - ERRORS[-1] * np.sqrt(m.error_variance / m.firms)
    q = min(q, most)
    for _ in range(100):
        gain, change = marginal_profit(m, outlook, top, stock, fringe, shock, q)
        target = max(q - gain / change, 0.0)
        if abs(target - q) * m.firms <= 1e-11 * top:
            return target
        q = min(target, most)
    return np.nan


@kernel
def payoffs(
    m: Primitives,
    outlook: Floats,
    top: float,
    stock: float,
    fringe: float,
    shock: float,
    q: float,
    out: Floats,
) -> float:
    """Fill ``out`` with today's counterpart of each row of the outlook; return the mean price."""
    for row in range(len(outlook)):
        out[row] = 0.0
    out[0] = -(m.unit_cost + shock) * q - m.cost_curvature * (q * q + m.error_variance)
    mean_price = 0.0
    for k in range(len(ERRORS)):
        sold = q + ERRORS[k] * np.sqrt(m.error_variance / m.firms)
        built, weight = fringe + m.firms * sold, ERROR_WEIGHTS[k]
        price = inverse_demand(m, outlook, top, stock, built)[0]
        mean_price += weight * price
        out[0] += weight * (sold * price + _expected(m, outlook, top, 0, built)[0])
        today = np.log(1.0 - (stock + built) / m.households)
        for row in range(1, len(outlook)):
            later = _expected(m, outlook, top, row - 1, built)[0] if row > 1 else 0.0
            out[row] += weight * (today + later)
    return mean_price
