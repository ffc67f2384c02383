"""Two checks of a solved equilibrium that do not rely on its fit at the nodes."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.condos.equilibrium import Equilibrium, State
from rentlab.condos.simulation import aged, exogenous, follow, state_of
from rentlab.condos.textbook import ERROR_WEIGHTS, ERRORS, SHOCK_WEIGHTS, SHOCKS
from rentlab.limits import Count, checked


@checked
def residuals(equilibrium: Equilibrium, state: State) -> pd.DataFrame:
    """The errors of the equilibrium conditions at any states, one row each.

    Expectations are recomputed by playing next year's game at every quadrature point. The errors
    in the price (9) and the first-order condition are fractions of the price. That of the Bellman
    equation (17) is a fraction of the mean absolute value of a firm over the states given.
    """
    m, domain = equilibrium._primitives, equilibrium.domain
    states = equilibrium._states(state).reshape(-1, equilibrium.market.lifespan + 2)
    stocks, x, c = states[:, :-2], states[:, -2], states[:, -1]
    today = equilibrium._play(states)
    q, step = today.plan, 1e-4 * domain["fringe"][0]
    next_x = m.fringe_drift + m.fringe_persistence * x[:, None] + m.fringe_deviation * SHOCKS
    next_c = m.cost_persistence * c[:, None] + m.cost_deviation * SHOCKS
    next_x, next_c = next_x.clip(*domain["fringe"]), next_c.clip(*domain["cost_shock"])

    def payoff(extra: float) -> tuple[Floats, Floats]:
        """The mean price, and the value to a firm that plans ``extra`` more than its rivals."""
        sold = q[:, None] + ERRORS * np.sqrt(m.error_variance / m.firms)
        built = x[:, None] + m.firms * sold + extra
        later = aged(equilibrium.market, stocks[:, None], built)[:, :, None, None]
        tomorrow = state_of(later, next_x[:, None, :, None], next_c[:, None, None, :])
        played = equilibrium._play(equilibrium._states(tomorrow)).values
        mean = m.discount * played @ SHOCK_WEIGHTS @ SHOCK_WEIGHTS
        crowding = np.log1p(-(stocks.sum(axis=1)[:, None] + built) / m.households) + mean[-1]
        price = m.level - m.slope * np.log(built / m.households) + crowding / m.price_sensitivity
        cost = equilibrium.market.cost(q + extra, c) + m.cost_curvature * m.error_variance
        return price @ ERROR_WEIGHTS, ((sold + extra) * price + mean[0]) @ ERROR_WEIGHTS - cost

    price, value = payoff(0.0)
    if equilibrium.price_taking:
        gain = price - m.unit_cost - c - 2 * m.cost_curvature * q
    else:
        gain = (payoff(step)[1] - payoff(-step)[1]) / (2 * step)
    errors = {
        "price": today.price / price - 1,
        "first-order condition": np.where(q > 0, gain, gain.clip(min=0)) / price,
        "Bellman equation": (today.values[0] - value) / np.abs(value).mean(),
    }
    index = index_of(*state)
    return pd.DataFrame(errors, index if index is not None and len(index) == len(q) else None)


@checked
def deviation_gains(
    equilibrium: Equilibrium,
    state: State,
    outputs: ArrayLike,
    *,
    years: Count = 6,
    paths: Count = 200,
    seed: checks.Seed = 0,
) -> Floats:
    """What one firm gains by planning each of ``outputs`` once, and conforming afterwards.

    This is brute force. It simulates the years that follow, prices them by (9) and adds up the
    profits, so the value function and the price's derivative play no part. All plans meet the
    same shocks, in ``paths`` pairs of opposite sign.
    """
    market, first = equilibrium.market, equilibrium._single("state", state)
    outputs = checks.non_negative("outputs", outputs)
    too_many = outputs > equilibrium.domain["stock"][1]
    checks.rows(too_many, "outputs leaves the box", advice="Solve again with a larger stock=.")
    shape = paths, years + market.lifespan, market.firms + 2
    draws = checks.generator(seed).standard_normal(shape)
    draws = np.concatenate([draws, -draws])
    fringe, shock = exogenous(market, first[-2], first[-1], draws)
    stocks, planned = np.tile(first[:-2], (len(draws), 1)), float(equilibrium.output(state))

    def profit(plan: float) -> float:
        errors = np.sqrt(market.error_variance) * draws[..., 2:]
        errors[:, 0, 0] += plan - planned
        history = follow(equilibrium, stocks, fringe, shock, errors)
        own = history.by_firm[:, :years, 0]
        revenue = own * market.prices(fringe + history.output, stocks)
        flow = revenue - market.cost(own, shock[:, :years])
        return flow.mean(axis=0) @ market.discount ** np.arange(years)

    return np.array([profit(plan) for plan in outputs]) - profit(planned)
