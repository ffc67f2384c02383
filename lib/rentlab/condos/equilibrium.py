"""Solve the market, and read the equilibrium at any state."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.condos import collocation
from rentlab.condos.chebyshev import ERRORS
from rentlab.condos.collocation import MEAN_PRICE, OUTPUT, VALUE
from rentlab.condos.grid import Grid, most_built
from rentlab.condos.market import Market, Primitives, State
from rentlab.errors import ConvergenceError, InputError
from rentlab.results import Result

Range = tuple[float, float]
NODES = (4, 8, 12)


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """What :func:`solve` returns. A state outside its box raises an ``InputError``."""

    market: Market
    price_taking: bool
    residual: float  # the last sweep's largest change at a node, over one plus the value there
    iterations: int
    _primitives: Primitives
    _grid: Grid
    _coefficients: Floats
    _at_nodes: tuple[Floats, Floats]  # the policy and the values, for a warm start

    @property
    def domain(self) -> dict[str, Range]:
        """The range of each state over which the equilibrium was solved."""
        g = self._grid
        ranges = (0.0, g.top), (g.fringe_low, g.fringe_high), (g.shock_low, g.shock_high)
        return dict(zip(State._fields, ranges, strict=True))

    def output(self, state: State) -> Floats:
        """One firm's planned output, h in (13)."""
        return self._play(state)[..., OUTPUT]

    def price(self, state: State) -> Floats:
        """The price of a new flat, averaged over this year's production errors."""
        return self._play(state)[..., MEAN_PRICE]

    def value(self, state: State) -> Floats:
        """One firm's expected discounted profit, V in (17)."""
        return self._play(state)[..., VALUE]

    def markup(self, state: State) -> Floats:
        """Price less marginal cost, as a fraction of price. Zero where firms build nothing."""
        return self._markup(self._play(state), state[2])

    def elasticities(self, state: State) -> pd.Series:
        """The elasticity of output to each part of one state; all vintages move together."""
        checks.instance("state", state, State)
        output = self.output(state)
        if output.ndim or output == 0:
            raise InputError("Elasticities need a single state, at which firms build something.")
        slopes = {}
        for name, value in state._asdict().items():
            up, down = (state._replace(**{name: np.multiply(value, 1 + h)}) for h in (1e-4, -1e-4))
            slopes[name] = float((self.output(up) - self.output(down)) / (2e-4 * output))
        return pd.Series(slopes)

    def to_frame(self) -> pd.DataFrame:
        columns = dict(zip(["from", "to"], zip(*self.domain.values(), strict=True), strict=True))
        return pd.DataFrame(columns | {"nodes": self._grid[-3:]}, index=list(State._fields))

    def notes(self) -> list[str]:
        return [f"Solved in {self.iterations} sweeps, to a residual of {self.residual:.1e}."]

    def _markup(self, played: Floats, cost_shock: ArrayLike) -> Floats:
        m, q = self.market, played[..., OUTPUT]
        marginal_cost = m.unit_cost + np.asarray(cost_shock) + 2 * m.cost_curvature * q
        return np.where(q > 0, 1 - marginal_cost / played[..., MEAN_PRICE], 0.0)

    def _states(self, state: State) -> Floats:
        """States as one array, with the stocks, the fringe and the shock on its last axis."""
        lifespan = self.market.lifespan
        try:
            stock, fringe, shock = (np.asarray(part, dtype=float) for part in state)
            several = lifespan > 1 and stock.ndim > 0
            stocks = list(np.moveaxis(stock, -1, 0)) if several else [stock] * lifespan
            states = np.stack(np.broadcast_arrays(*stocks, fringe, shock), axis=-1)
        except (TypeError, ValueError) as error:
            raise InputError(f"A state is a stock, a fringe and a cost shock: {error}") from None
        if len(stocks) != lifespan:
            raise InputError(f"stock must list {lifespan} vintages on its last axis.")
        for (name, (low, high)), part in zip(
            self.domain.items(), (stock, fringe, shock), strict=True
        ):
            if (outside := part[~((low <= part) & (part <= high))]).size:
                raise InputError(
                    f"{name} = {outside[0]:.4g} lies outside the range {low:.4g} to {high:.4g} on "
                    f"which the equilibrium was solved. Solve again with a wider {name}=."
                )
        return states

    def _play(self, state: State, errors: ArrayLike = 0.0) -> Floats:
        states = self._states(state)
        shape = states.shape[:-1]
        played = collocation.evaluate(
            self._primitives,
            self._grid,
            self._coefficients,
            np.ascontiguousarray(states.reshape(-1, states.shape[-1])),
            np.full(shape, errors, dtype=float).ravel(),
        ).reshape(*shape, VALUE + self.market.lifespan + 1)
        if np.isnan(played[..., OUTPUT]).any():
            raise ConvergenceError("A year's game", np.inf, _BEYOND)
        return played


_BEYOND = "Output found no resting point in the box. Try a larger stock=, or more nodes=."


def solve(
    market: Market,
    *,
    price_taking: bool = False,
    fringe: Range | None = None,
    cost_shock: Range | None = None,
    stock: float = 0.0,
    nodes: tuple[int, int, int] = NODES,
    start: Equilibrium | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 200,
) -> Equilibrium:
    """The symmetric Markov perfect equilibrium, or with ``price_taking`` the competitive one.

    Args:
        fringe: The range of the fringe's output. By default it runs from an eighth of the steady
            state to half as much again, or to six standard deviations above if that is more.
        cost_shock: The range of the shock; by default ``unit_cost`` either side of zero.
        stock: The box holds any stock that firms could build, and at least this much.
        nodes: How many for each stock, for the fringe and for the cost shock.
        start: An equilibrium of a similar market, with the same lifespan and nodes.
    """
    checks.instance("market", market, Market)
    checks.choice("price_taking", price_taking, [True, False])
    m = market.primitives(price_taking)
    g = _grid(market, m, fringe, cost_shock, checks.number("stock", stock, at_least=0), nodes)
    cells, pairs = g.stock_nodes**g.lifespan, g.fringe_nodes * g.shock_nodes
    if start is None:
        policy, values = np.zeros((cells, pairs)), np.zeros((cells * (g.lifespan + 1), pairs))
    elif isinstance(start, Equilibrium) and start._grid[-4:] == g[-4:]:
        policy, values = (part.copy() for part in start._at_nodes)
    else:
        raise InputError("start must be an Equilibrium with the same lifespan and nodes.")
    tolerance = checks.number("tolerance", tolerance, above=0)
    coefficients, residual, sweeps = collocation.collocate(
        m, g, policy, values, tolerance, checks.count("max_iterations", max_iterations)
    )
    if not residual <= tolerance:
        advice = _BEYOND if np.isnan(residual) else "Raise max_iterations or the tolerance."
        raise ConvergenceError("The equilibrium", residual, advice)
    if math.isnan(coefficients[0, 0]):
        raise ConvergenceError("The value of a firm", np.inf, "Try other nodes= or a wider box.")
    return Equilibrium(market, price_taking, residual, sweeps, m, g, coefficients, (policy, values))


def _grid(
    market: Market,
    m: Primitives,
    fringe: Range | None,
    cost_shock: Range | None,
    stock: float,
    nodes: tuple[int, int, int],
) -> Grid:
    shortfall = float(ERRORS[-1]) * math.sqrt(m.firms * m.error_variance)
    if fringe is None:
        steady, spread = market.steady_fringe, market.fringe_variance
        spread = math.sqrt(spread / (1 - market.fringe_persistence**2))
        low, high = max(steady / 8, 1.25 * shortfall), steady + max(6 * spread, steady / 2)
        if low >= high:
            raise InputError(
                f"error_variance={m.error_variance:g} is too large for a fringe of {steady:.4g}: "
                "production errors could make total output negative."
            )
    else:
        low, high = _range("fringe", fringe)
    if low <= shortfall:
        raise InputError(
            f"fringe must start above {shortfall:.4g}, not at {low:.4g}: production errors could "
            "otherwise make total output negative, where the price is undefined."
        )
    shocks = (-m.unit_cost, m.unit_cost) if cost_shock is None else _range("cost_shock", cost_shock)
    top = max(stock, most_built(m, high, shocks[0]))
    if (market.lifespan + 1) * top >= m.households:
        raise InputError(
            f"{market.lifespan + 1} vintages of up to {top:.4g} flats would house all the "
            f"{m.households:g} households. Check that households is in the units of output, or "
            "narrow the ranges fringe= and cost_shock=."
        )
    sizes = NODES if nodes is NODES else _counts(nodes)
    if sizes[0] ** market.lifespan * sizes[1] * sizes[2] > 2_000_000:
        raise InputError(f"nodes={nodes} gives more than two million nodes at this lifespan.")
    return Grid(top, low, high, *shocks, market.lifespan, sizes[0], sizes[1], sizes[2])


def _counts(nodes: tuple[int, int, int]) -> tuple[int, ...]:
    if np.shape(nodes) != (3,):
        raise InputError("nodes must be three counts: for a stock, the fringe and the cost shock.")
    return tuple(checks.count("nodes", size, at_least=2) for size in nodes)


def _range(name: str, ends: Range) -> Range:
    values = checks.array(name, ends)
    if len(values) != 2 or values[0] >= values[1]:
        raise InputError(f"{name} must be a range (low, high), not {ends!r}.")
    return float(values[0]), float(values[1])
