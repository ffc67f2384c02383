"""Solve the market, and read the equilibrium at any state."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.condos import textbook
from rentlab.condos.fundamentals import Fundamentals
from rentlab.condos.textbook import ERRORS, Grid, Primitives, Solution, Year
from rentlab.errors import ConvergenceError, InputError
from rentlab.labels import aligned
from rentlab.limits import Count, NonNegative, Positive, Switch, checked
from rentlab.numerics import chebyshev
from rentlab.results import Result

Range = tuple[float, float]
NODES = (4, 8, 12)


class State(NamedTuple):
    """What firms know when they plan. Any field may hold an array of states.

    With a lifespan above one, the last axis of ``stock`` lists the vintages, youngest first;
    one number stands for all of them. Series are matched by their index.
    """

    stock: ArrayLike
    fringe: ArrayLike
    cost_shock: ArrayLike


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """What :func:`solve` returns. A state outside its box raises an ``InputError``."""

    market: Fundamentals
    price_taking: bool
    residual: float  # the last sweep's largest change at a node, over one plus the value there
    iterations: int
    _primitives: Primitives
    _grid: Grid
    _solution: Solution

    @property
    def domain(self) -> dict[str, Range]:
        """The range of each state over which the equilibrium was solved."""
        axes = zip(State._fields, self._grid.axes[-3:], strict=True)
        return {name: (axis.low, axis.high) for name, axis in axes}

    def output(self, state: State) -> Floats:
        """One firm's planned output, h in (13)."""
        return self._play(self._states(state)).plan

    def price(self, state: State) -> Floats:
        """The price of a new flat, averaged over this year's production errors."""
        return self._play(self._states(state)).price

    def value(self, state: State) -> Floats:
        """One firm's expected discounted profit, V in (17)."""
        return self._play(self._states(state)).values[0]

    def markup(self, state: State) -> Floats:
        """Price less marginal cost, as a fraction of price. Zero where firms build nothing."""
        states = self._states(state)
        year = self._play(states)
        return self._markups(year.plan, year.price, states[..., -1])[0]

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
        rows = [(axis.low, axis.high, axis.size) for axis in self._grid.axes[-3:]]
        return pd.DataFrame(rows, list(State._fields), ["from", "to", "nodes"])

    def notes(self) -> list[str]:
        return [
            f"Solved in {self.iterations} sweeps, to a residual of {self.residual:.1e}.",
            "Firms believe that a shock which would leave this box stops at its edge.",
        ]

    def _markups(self, q: Floats, price: Floats, cost_shock: Floats) -> tuple[Floats, Floats]:
        """Over marginal cost, and over average cost."""
        m = self.market
        marginal_cost = m.unit_cost + cost_shock + 2 * m.cost_curvature * q
        markup = np.where(q > 0, 1 - marginal_cost / price, 0.0)
        return markup, markup + m.cost_curvature * q / price

    def _states(self, state: State) -> Floats:
        """States as one array, with the stocks, the fringe and the shock on its last axis."""
        lifespan = self.market.lifespan
        try:
            stock, fringe, shock = state
            index = index_of(stock, fringe, shock)
            fringe, shock = aligned("fringe", fringe, index), aligned("cost_shock", shock, index)
            stock, fringe, shock = (np.asarray(x, dtype=float) for x in (stock, fringe, shock))
            several = lifespan > 1 and stock.ndim > 0
            stocks = list(np.moveaxis(stock, -1, 0)) if several else [stock] * lifespan
            states = np.stack(np.broadcast_arrays(*stocks, fringe, shock), axis=-1)
        except (TypeError, ValueError) as error:
            raise InputError(f"A state is a stock, a fringe and a cost shock: {error}") from None
        if len(stocks) != lifespan:
            raise InputError(f"stock must list {lifespan} vintages on its last axis.")
        self._require_inside(states, index)
        return states

    def _single(self, name: str, state: State) -> Floats:
        """The same, where only one state will do."""
        if (found := self._states(state)).ndim > 1:
            raise InputError(f"{name} must be a single state.")
        return found

    def _require_inside(self, states: Floats, index: pd.Index | None = None) -> None:
        low, high = np.array([(axis.low, axis.high) for axis in self._grid.axes]).T
        if (outside := ~((low <= states) & (states <= high))).any():
            *row, k = place = tuple(np.argwhere(outside)[0])
            name = State._fields[max(k - self.market.lifespan + 1, 0)]
            labelled = index is not None and states.shape[:-1] == (len(index),)
            label = f" in row {index[row[0]]}" if index is not None and labelled else ""
            raise InputError(
                f"{name} = {states[place]:.4g}{label} lies outside the range {low[k]:.4g} to "
                f"{high[k]:.4g} on which the equilibrium was solved. Solve again with a wider "
                f"{name}=."
            )

    def _outlooks(self, states: Floats) -> Floats:
        """The outlook at each row of ``states``. The oldest stock has no part in it."""
        coefficients = self._solution.outlook
        points = np.delete(states.T, self.market.lifespan - 1, axis=0)
        outlooks = np.empty((*coefficients.shape[:2], len(states)))
        batch = max(8, 2**20 // coefficients.size)  # to stay in the processor's cache
        for rows in (slice(first, first + batch) for first in range(0, len(states), batch)):
            outlooks[..., rows] = chebyshev.evaluate(
                coefficients, self._grid.axes[1:], points[:, rows]
            )
        return outlooks

    def _play(self, states: Floats, outlooks: Floats | None = None) -> Year:
        """The year's game at states in the box, laid out as ``_states`` gives them."""
        shape, flat = states.shape[:-1], states.reshape(-1, states.shape[-1])
        outlooks = self._outlooks(flat) if outlooks is None else outlooks
        year = _empty_year(len(outlooks), len(flat))
        totals = np.array([flat[:, :-2].sum(axis=1), flat[:, -2], flat[:, -1]])
        textbook.play(self._primitives, totals, outlooks, self._grid.stock.high, year)
        if np.isnan(year.plan).any():
            raise ConvergenceError("A year's game", np.inf, _BEYOND)
        return Year(*(part.reshape((*part.shape[:-1], *shape)) for part in year))


def _empty_year(rows: int, states: int) -> Year:
    return Year(np.zeros(states), np.zeros(states), np.zeros((rows, states)))


_BEYOND = "Output found no resting point in the box. Try a larger stock=, or more nodes=."


@checked
def solve(
    market: Fundamentals,
    *,
    price_taking: Switch = False,
    fringe: Range | None = None,
    cost_shock: Range | None = None,
    stock: NonNegative = 0.0,
    nodes: tuple[int, int, int] = NODES,
    start: Equilibrium | None = None,
    tolerance: Positive = 1e-10,
    max_iterations: Count = 200,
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
    m = market.primitives(price_taking)
    g = _grid(market, m, fringe, cost_shock, stock, nodes)
    sizes = [axis.size for axis in g.axes]
    if start is None:
        year = _empty_year(market.lifespan + 1, math.prod(sizes))
    elif [axis.size for axis in start._grid.axes] == sizes:
        year = Year(*(part.copy() for part in start._solution.at_nodes))
    else:
        raise InputError("start must be an Equilibrium with the same lifespan and nodes.")
    with np.errstate(over="ignore", invalid="ignore"):  # a sum that diverges is reported below
        found = textbook.collocate(m, g, year, textbook.Stop(tolerance, max_iterations))
    if not found.change <= tolerance:
        advice = _BEYOND if np.isnan(found.change) else "Raise max_iterations or the tolerance."
        raise ConvergenceError("The equilibrium", found.change, advice)
    if np.isnan(found.outlook).any():
        raise ConvergenceError("The value of a firm", np.inf, "Try other nodes= or a wider box.")
    return Equilibrium(market, price_taking, float(found.change), found.sweeps, m, g, found)


def _grid(
    market: Fundamentals,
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
    if low <= 0:
        raise InputError(f"fringe must start above 0, not at {low:.4g}.")
    shocks = (-m.unit_cost, m.unit_cost) if cost_shock is None else _range("cost_shock", cost_shock)
    top = max(stock, _most_built(m, high, shocks[0]))
    if (market.lifespan + 1) * top >= m.households:
        raise InputError(
            f"{market.lifespan + 1} vintages of up to {top:.4g} flats would house all the "
            f"{m.households:g} households. Check that households is in the units of output, or "
            "narrow the ranges fringe= and cost_shock=."
        )
    if np.shape(nodes) != (3,):
        raise InputError("nodes must be three counts: for a stock, the fringe and the cost shock.")
    sizes = [checks.count("nodes", size, at_least=2) for size in nodes]
    if sizes[0] ** market.lifespan * sizes[1] * sizes[2] > 2_000_000:
        raise InputError(f"nodes={nodes} gives more than two million nodes at this lifespan.")
    return Grid(
        chebyshev.Axis(0.0, top, sizes[0]),
        chebyshev.Axis(low, high, sizes[1], logged=True),
        chebyshev.Axis(*shocks, sizes[2]),
        market.lifespan,
    )


def _most_built(m: Primitives, fringe: float, shock: float) -> float:
    """A ceiling on total output: that of price takers in an empty city, with room for errors."""

    def surplus(built: float) -> float:
        cost = m.unit_cost + shock + 2 * m.cost_curvature * (built - fringe) / m.firms
        return m.level - m.slope * math.log(built / m.households) - cost

    built = m.households if surplus(m.households) >= 0 else fringe
    if surplus(m.households) < 0 < surplus(fringe):
        built = optimize.brentq(surplus, fringe, m.households, xtol=1e-14 * fringe)
    return 1.02 * built + 5 * math.sqrt(m.firms * m.error_variance)


def _range(name: str, ends: Range) -> Range:
    values = checks.array(name, ends)
    if len(values) != 2 or values[0] >= values[1]:
        raise InputError(f"{name} must be a range (low, high), not {ends!r}.")
    return float(values[0]), float(values[1])
