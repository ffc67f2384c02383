"""One building's step towards a Bertrand equilibrium under caps, minimums and rent ceilings.

Renters respond to a *price*: the rent, plus the cost of queueing where a ceiling rations. With
the share Jacobian written as diag(Λ) - Γ, an owner's first-order condition for building j is

    margin_j = diverted_j + θ_j * alone_j,    alone = -D/Λ,    diverted = (Γ margin)/Λ.

The margin is the rent less marginal cost and less the shadow price of any limit on size. θ is
the part of a rise in price that the owner collects: one below the ceiling, and zero above it.
"""

import math

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel


@kernel
def reply(
    price: float,
    households: float,
    alone: float,
    diverted: float,
    cost: float,
    cost_elasticity: float,
    cap: float,
    minimum: float,
    ceiling: float,
) -> tuple[float, float, float]:
    """The next price, and the prices that would just meet the cap and the minimum.

    Demand falls by about 1% for each ``alone / 100`` added to the price.
    """
    at_cap = price + alone * math.log(households / cap)
    at_minimum = price + alone * math.log(households / minimum)
    damping = max(1.0 + cost_elasticity * cost / alone, 0.25)
    best = price + (cost + diverted + alone - price) / damping
    if best > ceiling:
        best, room = ceiling, ceiling - diverted
        if cost_elasticity > 0.0 and room > 0.0:  # stop where cost eats the room
            best = max(best, price + alone * math.log(cost / room) / cost_elasticity)
        elif cost > room and minimum > 0.0:
            best = at_minimum
    return min(max(best, at_cap), at_minimum), at_cap, at_minimum


@kernel
def replies(
    prices: Floats,
    households: Floats,
    alone: Floats,
    diverted: Floats,
    costs: Floats,
    cost_elasticity: float,
    limits: Floats,
    guesses: Floats,
) -> Floats:
    """Every building's next price and margin, then the room under its ceiling at each limit.

    The rows of ``limits`` are caps, minimums and ceilings. Where a limit on size meets the
    ceiling, θ would jump. It slides instead, from ``guesses`` that the caller revises.
    """
    out = np.zeros((4, len(prices)))
    for j in range(len(prices)):
        cap, minimum, ceiling = limits[0, j], limits[1, j], limits[2, j]
        price, at_cap, at_minimum = reply(
            prices[j], households[j], alone[j], diverted[j], costs[j],
            cost_elasticity, cap, minimum, ceiling,
        )  # fmt: skip
        theta = 1.0
        if ceiling < np.inf:
            out[2, j], out[3, j] = (ceiling - at_cap) / alone[j], (ceiling - at_minimum) / alone[j]
            cost = costs[j] * (1.0 - cost_elasticity * (price - prices[j]) / alone[j])
            theta = (min(price, ceiling) - cost - diverted[j]) / alone[j]
            theta = max(min(theta, guesses[0, j] + out[2, j]), guesses[1, j] + out[3, j])
        out[0, j], out[1, j] = price, diverted[j] + min(max(theta, 0.0), 1.0) * alone[j]
    return out
