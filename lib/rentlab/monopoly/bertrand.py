"""Solving for equilibrium rents, without ever forming a buildings-by-buildings matrix."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.demand import Demand
from rentlab.errors import ConvergenceError, NoSolutionError
from rentlab.monopoly.edges import collected_on_edges
from rentlab.monopoly.equilibrium import Equilibrium
from rentlab.monopoly.replies import replies
from rentlab.numerics.fixed_point import fixed_point
from rentlab.progress import progress

if TYPE_CHECKING:
    from rentlab.monopoly.market import Market

_PASSES, _PATIENCE = 200, 80
_SLACK = 1e-7  # a smaller shadow price, relative to the markup, does not count as binding
_WHAT = "The search for equilibrium rents"
_ADVICE = (
    "Raise max_iterations, or start elsewhere. Falling costs can leave no equilibrium. Where many "
    "buildings are within millionths of both a cap and a ceiling, loosen tolerance."
)


def margins_at(demand: Demand, owners: Ints, collected: Floats) -> Floats:
    """The margins that satisfy the first-order conditions at given rents and θ."""
    jacobian = demand.jacobian(owners)
    alone = _alone(demand.shares, jacobian.direct)

    def update(relative: Floats) -> Floats:
        return collected + jacobian.substitution(relative * alone) / jacobian.direct / alone

    return alone * fixed_point(update, collected, what="Solving for margins").values


def solve(market: "Market", start: Floats, tolerance: float, max_iterations: int) -> Equilibrium:
    """Iterate on prices and margins together, with Anderson's acceleration.

    Each pass holds a guess at which side of its ceiling a building's cap, or minimum, puts it.
    Wrong guesses are turned over, and bisected where the answer is the ceiling itself. If the
    market was built with buildings exactly at both, the second pass takes their θ from ``edges``.
    """
    here = _Position(market, start)
    scale = _alone(here.households / market.size, here.jacobian.direct)
    state = np.append(start / scale, np.ones(len(start)))
    here.move(start, scale)
    sides = np.sign(here.replies(np.zeros((2, len(start))))[2:] + tolerance)
    guesses, strides = np.where(sides > 0, 1.0, 0.0), np.ones(sides.shape)
    iterations, residual = 0, np.inf

    def update(state: Floats) -> Floats:
        nonlocal iterations
        iterations += 1
        bar.update()
        here.move(*state.reshape(2, -1) * scale)
        return (here.replies(guesses)[:2] / scale).ravel()

    with progress(label="Solving for rents") as bar:
        for attempt in range(_PASSES):
            state = _settle(update, state, tolerance / 10, max_iterations)
            residual = float(here.violations().max())
            if residual <= tolerance:
                return here.equilibrium(residual, iterations)
            room = here.replies(guesses)[2:]
            before, sides = sides, np.sign(room) * (np.abs(room) > tolerance / 2)
            overshot = (sides * before < 0) & (attempt > 0)
            strides = np.where(overshot, strides / 2, np.minimum(1.2 * strides, 1.0))
            revised = np.clip(guesses + strides * sides, 0.0, 1.0)
            if not attempt and (known := collected_on_edges(market, tolerance)) is not None:
                revised[0] = np.where(np.isnan(known), revised[0], known)
            if np.array_equal(revised, guesses):
                here.require_open()
                break
            guesses = revised
    raise ConvergenceError(_WHAT, residual, _ADVICE)


def _settle(
    update: Callable[[Floats], Floats], state: Floats, tolerance: float, max_iterations: int
) -> Floats:
    """Acceleration can stall where profit is almost flat. Plain steps climb on through."""
    accelerated = partial(fixed_point, update, tolerance=tolerance, what=_WHAT, advice=_ADVICE)
    with suppress(ConvergenceError):
        return accelerated(state, max_iterations=min(_PATIENCE, max_iterations)).values
    for _ in range(max_iterations):
        step = (update(state) - state) / 2
        if not 1e-6 < np.abs(step).max() < np.inf:
            break
        state = state + step
    return accelerated(state, max_iterations=max_iterations).values


def _alone(shares: Floats, direct: Floats) -> Floats:
    if not (direct < 0).all():
        rows = checks.name_rows(np.flatnonzero(~(direct < 0)))
        raise NoSolutionError(f"Demand does not fall with rent in {rows}, so no rent is optimal.")
    return -shares / direct


class _Position:
    """Demand and the owners' incentives at trial prices and margins."""

    def __init__(self, market: "Market", prices: Floats) -> None:
        self.market = market
        self.limits = np.array([market.caps, market.minimums, market.ceilings])
        self._price(prices)

    def _price(self, prices: Floats) -> None:
        demand = self.market.demand.at(prices)
        self.prices, self.households = prices, self.market.size * demand.shares
        self.jacobian = demand.jacobian(self.market.owners)

    def move(self, prices: Floats, margins: Floats) -> None:
        market = self.market
        if not np.allclose(prices, self.prices, rtol=1e-15, atol=0):
            del self.jacobian  # frees one buildings-by-renters table before the next is built
            self._price(prices)
        with np.errstate(all="ignore"):  # the accelerator undoes a step that leaves no demand
            self.alone = -self.households / market.size / self.jacobian.direct
            self.diverted = self.jacobian.substitution(margins) / self.jacobian.direct
            self.costs = market.marginal_costs(self.households)
            self.rents = np.minimum(prices, market.ceilings)
            self.collected = (margins - self.diverted) / self.alone
            self.shadow = (self.rents - self.costs - margins) / self.alone

    def replies(self, guesses: Floats) -> Floats:
        terms = self.prices, self.households, self.alone, self.diverted, self.costs
        return replies(*terms, self.market.cost_elasticity, self.limits, guesses)

    def violations(self) -> Floats:
        """Zero where θ is consistent with the ceiling, and the shadow price with the limits."""
        market, theta = self.market, self.collected
        by_price = np.clip((market.ceilings - self.prices) / self.alone, -theta, 1.0 - theta)
        with np.errstate(divide="ignore"):
            highest, lowest = np.log(self.limits[:2] / self.households)
        return np.maximum(np.abs(by_price), np.abs(np.clip(self.shadow, lowest, highest)))

    def require_open(self) -> None:
        losing = (self.rents - self.costs - self.diverted < -_SLACK * self.alone) & (
            self.market.minimums == 0
        )
        if losing.any():
            raise NoSolutionError(
                f"The ceiling is so low in {checks.name_rows(np.flatnonzero(losing))} that the "
                "owner would close the building. Raise it, set a minimum, or let costs rise."
            )

    def equilibrium(self, residual: float, iterations: int) -> Equilibrium:
        queued = self.prices - self.rents > _SLACK * self.alone
        capped, floored = self.shadow > _SLACK, self.shadow < -_SLACK
        regimes = np.select(
            [queued, capped, floored, self.collected < 1 - _SLACK],
            ["queue", "cap", "minimum", "ceiling"],
            "free",
        )
        return Equilibrium(
            market=self.market,
            rents=self.rents,
            households=self.households,
            queues=np.where(queued, self.prices - self.rents, 0.0),
            shadow_prices=np.where(capped | floored, self.shadow * self.alone, 0.0),
            regimes=regimes,
            residual=residual,
            iterations=iterations,
        )
