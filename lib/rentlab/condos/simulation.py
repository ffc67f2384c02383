"""Simulated histories of the market."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.condos.equilibrium import Equilibrium, State
from rentlab.condos.fundamentals import Fundamentals
from rentlab.errors import InputError
from rentlab.labels import aligned
from rentlab.limits import Count, checked
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Paths(Result):
    """What :func:`simulate` returns. Arrays are indexed by path, then year."""

    stock: Floats  # of all vintages together
    fringe: Floats
    cost_shock: Floats
    planned: Floats  # by one firm
    by_firm: Floats  # with production errors; its last axis lists the firms
    price: Floats
    mean_price: Floats  # averaged over the year's production errors
    rent: Floats  # the expected capital cost of a year in a new flat, from (6)
    markup: Floats  # over marginal cost, at planned output, as a fraction of the price
    margin: Floats  # over average cost, likewise
    _years: pd.Index | None = None

    @property
    def output(self) -> Floats:
        """The oligopolists' total output."""
        return self.by_firm.sum(axis=-1)

    def to_frame(self) -> pd.DataFrame:
        """Each year's mean over the paths."""
        names = "stock", "fringe", "cost_shock", "output", "price", "rent", "markup", "margin"
        means = {name: getattr(self, name).mean(axis=0) for name in names}
        return pd.DataFrame(means, self._years).rename_axis("year")

    def notes(self) -> list[str]:
        return [f"Means of {len(self.price):,} simulated paths."] if len(self.price) > 1 else []


@checked
def simulate(
    equilibrium: Equilibrium,
    start: State,
    years: Count,
    *,
    paths: Count = 1,
    seed: checks.Seed | None = None,
    fringe: ArrayLike | None = None,
    cost_shock: ArrayLike | None = None,
) -> Paths:
    """Follow the equilibrium from ``start``. Without a ``seed``, every shock turns out to be zero.

    ``fringe`` or ``cost_shock`` imposes a history, by year or by path and year, in place of the
    drawn one. Firms do not foresee it. The index of a Series labels the years. A path that
    leaves the equilibrium's box raises.
    """
    market, first, shape = equilibrium.market, equilibrium._single("start", start), (paths, years)
    draws = np.zeros((*shape, market.firms + 2))
    if seed is not None:
        checks.generator(seed).standard_normal(out=draws)
    drawn_fringe, drawn_shock = exogenous(market, first[-2], first[-1], draws)
    if type(fringe) is type(cost_shock):  # a Series is labelled by year, and a DataFrame by path
        cost_shock = aligned("cost_shock", cost_shock, index_of(fringe))
    series = (x for x in (fringe, cost_shock) if isinstance(x, pd.Series) and len(x) == years)
    found = follow(
        equilibrium,
        np.tile(first[:-2], (shape[0], 1)),
        drawn_fringe if fringe is None else _imposed("fringe", fringe, shape),
        drawn_shock if cost_shock is None else _imposed("cost_shock", cost_shock, shape),
        np.sqrt(market.error_variance) * draws[..., 2:],
    )
    return replace(found, _years=index_of(*series))


def exogenous(
    market: Fundamentals, fringe: float, shock: float, draws: Floats
) -> tuple[Floats, Floats]:
    """The two autoregressions in (2), driven by the first two standard normals of each year."""
    x, c = np.full(draws.shape[:2], fringe), np.full(draws.shape[:2], shock)
    for t in range(1, draws.shape[1]):
        x[:, t] = market.fringe_drift + market.fringe_persistence * x[:, t - 1]
        x[:, t] += np.sqrt(market.fringe_variance) * draws[:, t, 0]
        c[:, t] = market.cost_persistence * c[:, t - 1]
        c[:, t] += np.sqrt(market.cost_variance) * draws[:, t, 1]
    return x, c


def follow(
    equilibrium: Equilibrium, stocks: Floats, fringe: Floats, shock: Floats, errors: Floats
) -> Paths:
    """Play the years in turn, from ``stocks`` by path and vintage, with these errors by firm."""
    market, m, axis = equilibrium.market, equilibrium._primitives, equilibrium._grid.stock
    stock, planned, built, later, mean_price = np.empty((5, *fringe.shape))
    for t in range(fringe.shape[1]):
        states = np.column_stack([stocks, fringe[:, t], shock[:, t]])
        equilibrium._require_inside(states)
        outlooks = equilibrium._outlooks(states)
        planned[:, t], mean_price[:, t], _ = equilibrium._play(states, outlooks)
        built[:, t] = fringe[:, t] + m.firms * planned[:, t] + errors[:, t].sum(axis=1)
        if not 0 < built[:, t].min() <= built[:, t].max() <= axis.high:
            raise InputError(
                f"In year {t}, production errors take total output below zero or out of the box. "
                "Lower error_variance, or solve again with a larger stock=."
            )
        later[:, t] = np.sum(outlooks[-1] * axis.basis(built[:, t]), axis=0)
        stock[:, t], stocks = stocks.sum(axis=1), aged(market, stocks, built[:, t])
    crowding = (np.log1p(-(stock + built) / m.households) + later) / m.price_sensitivity
    price = m.level - m.slope * np.log(built / m.households) + crowding  # (9), at what was built
    markup, margin = equilibrium._markups(planned, mean_price, shock)
    by_firm = planned[..., None] + errors
    odds = (market.households - stock - built) / built
    rent = (market.quality[0] + np.log(odds)) / market.price_sensitivity
    return Paths(stock, fringe, shock, planned, by_firm, price, mean_price, rent, markup, margin)


def aged(market: Fundamentals, stocks: Floats, built: Floats) -> Floats:
    """Next year's stocks, the first rows of (2). Vintages lie along the last axis."""
    older = np.broadcast_to(stocks[..., :-1], (*built.shape, market.lifespan - 1))
    return market.survival * np.concatenate([built[..., None], older], axis=-1)


def state_of(stocks: Floats, fringe: Floats, shock: Floats) -> State:
    """A state from stocks that have an axis of vintages, even if there is only one."""
    return State(stocks if stocks.shape[-1] > 1 else stocks[..., 0], fringe, shock)


def _imposed(name: str, history: ArrayLike, shape: tuple[int, int]) -> Floats:
    try:
        return np.full(shape, history, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must give one number for each of {shape[1]} years.") from None
