"""One year's Cournot game at many states, given what firms and buyers expect of the next.

``outlook[:, row, i]`` is an expectation at state i, as a Chebyshev series in next year's youngest
stock on [0, ``top``]. Row 0 is a firm's expected value. Row k is the expected discounted sum of the
logarithm of the outside share over the next k years; the last row enters today's price.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.condos.chebyshev import ERROR_WEIGHTS, ERRORS, FUSED, series
from rentlab.condos.market import Primitives
from rentlab.numerics import kernel

STOCK, FRINGE, SHOCK = range(3)  # rows of `states`; the stock is that of all vintages together
GAIN, CHANGE, MEAN_PRICE, VALUE = range(4)  # rows of what `play` returns; those of ln N follow


@kernel(forceinline=True, fastmath=FUSED)
def log(x: float) -> float:
    """The logarithm of a positive number, to full precision, in steps that can be vectorised.

    With x = 2ᵉ f and f within a factor √2 of one, ln f = 2 artanh((f - 1) / (f + 1)).
    """
    bits = np.float64(x).view(np.int64)
    exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # the bits of 1/√2
    f = np.int64(bits - (exponent << 52)).view(np.float64)
    s, total = (f - 1.0) / (f + 1.0), 0.0
    for k in range(10):
        total = total * (s * s) + 2.0 / (19 - 2 * k)
    return exponent * np.log(2.0) + s * total


@kernel(forceinline=True, fastmath=FUSED)
def inverse_demand(
    m: Primitives, built: float, outside: float, later: float, response: float
) -> tuple[float, float]:
    """The paper's (9) and its slope in total output, with tomorrow's response."""
    crowding = (log(outside / m.households) + later) / m.price_sensitivity
    price = m.level - m.slope * log(built / m.households) + crowding
    return price, -m.slope / built + (response - 1.0 / outside) / m.price_sensitivity


@kernel(fastmath=FUSED)
def payoffs(
    m: Primitives, outlook: Floats, top: float, states: Floats, q: Floats, out: Floats
) -> None:
    """Fill ``out`` with what follows when all plan q, averaged over the production errors.

    ``GAIN`` is a firm's gain from one more unit, and ``CHANGE`` its rough slope in q.
    """
    _, rows, count = outlook.shape
    z, sums = np.empty(count), np.empty((4, rows, count))
    scale = 2.0 * m.survival / top  # from total output to the series' argument
    for i in range(count):
        cost = m.unit_cost + states[SHOCK, i]
        out[GAIN, i] = -cost - 2.0 * m.cost_curvature * q[i]
        out[CHANGE, i] = -2.0 * m.cost_curvature
        out[MEAN_PRICE, i] = out[VALUE + 1, i] = 0.0
        out[VALUE, i] = -cost * q[i] - m.cost_curvature * (q[i] * q[i] + m.error_variance)
    for row in range(2, rows):
        for i in range(count):
            out[VALUE + row, i] = 0.0
    for k in range(len(ERRORS)):
        error, weight = ERRORS[k] * np.sqrt(m.error_variance / m.firms), ERROR_WEIGHTS[k]
        for i in range(count):
            z[i] = scale * (states[FRINGE, i] + m.firms * (q[i] + error)) - 1.0
        series(outlook, z, sums)
        for i in range(count):
            sold, fringe = q[i] + error, states[FRINGE, i]
            built = fringe + m.firms * sold
            outside = m.households - states[STOCK, i] - built
            later = m.discount * sums[0, rows - 1, i]
            response = m.discount * scale * sums[1, rows - 1, i]
            worth, tomorrow = m.discount * sums[0, 0, i], m.discount * scale * sums[1, 0, i]
            price, slope = inverse_demand(m, built, outside, later, response)
            out[GAIN, i] += weight * (price + m.conduct * (sold * slope + tomorrow))
            out[CHANGE, i] += weight * slope * (m.firms + m.conduct * fringe / built)
            out[MEAN_PRICE, i] += weight * price
            out[VALUE, i] += weight * (sold * price + worth)
            out[VALUE + 1, i] += weight * log(outside / m.households)
        for row in range(2, rows):
            for i in range(count):
                out[VALUE + row, i] += weight * m.discount * sums[0, row - 1, i]
    for row in range(2, rows):
        for i in range(count):
            out[VALUE + row, i] += out[VALUE + 1, i]


@kernel(fastmath=FUSED)
def play(m: Primitives, outlook: Floats, top: float, states: Floats, q: Floats) -> Floats:
    """Move the plans q to the Kuhn-Tucker point by Newton's method, and return their payoffs.

    The first plan becomes NaN if output finds no resting point in the box.
    """
    out = np.empty((VALUE + outlook.shape[1], len(q)))
    room = top - ERRORS[-1] * np.sqrt(m.error_variance * m.firms)
    for _ in range(100):
        for i in range(len(q)):
            q[i] = min(q[i], (room - states[FRINGE, i]) / m.firms)
        payoffs(m, outlook, top, states, q, out)
        settled = 0
        for i in range(len(q)):
            target = max(q[i] - out[GAIN, i] / out[CHANGE, i], 0.0)
            settled += abs(target - q[i]) * m.firms <= 1e-11 * top
            q[i] = target
        if settled == len(q):
            return out
    q[0] = np.nan
    return out
