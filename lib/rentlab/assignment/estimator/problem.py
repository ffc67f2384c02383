"""The misfit of many economies at once, and the coordinates in which :func:`estimate` searches."""

from collections.abc import Mapping

import numpy as np
from scipy.stats import qmc

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.economy import MARKET, SHAPE, Economy
from rentlab.assignment.listings import Listings
from rentlab.assignment.textbook import Money, climb
from rentlab.assignment.utility import curve
from rentlab.errors import InputError, NoSolutionError

Bounds = Mapping[str, tuple[float, float]]


class Economies:
    """Variants of one economy. Each is a row of numbers, in the order of its ``parameters()``."""

    def __init__(self, listings: Listings, economy: Economy) -> None:
        self.listings, self.attributes = listings, economy._attributes(listings)
        self.names, self.spread = list(economy.parameters()), economy._spread(listings.units.sum())
        self.given = np.array([*economy.parameters().values()])
        self.market = [self.names.index(name) for name in MARKET]
        self.money = [self.names.index(f"money.{part}") for part in SHAPE]
        self.weights, self.powers, self.shifts = (
            [self.names.index(f"{name}.{part}") for name in economy.tastes] for part in SHAPE
        )

    def misfits(self, points: Floats) -> Floats:
        """By variant and category. The squares sum to η - 1: NaN if there is no equilibrium."""
        by_term, listings = points[:, None], self.listings
        parts = curve(by_term[..., self.shifts] + self.attributes, by_term[..., self.powers])
        with np.errstate(invalid="ignore"):
            quality = (by_term[..., self.weights] * parts).sum(axis=2)
        lowest_rent, poorest, richest = points[:, self.market].T
        ranked, rents = np.argsort(-quality), np.full(quality.shape, np.nan)
        places = self.spread[listings.units[ranked].cumsum(axis=1) - 1]
        marginal = poorest[:, None] + (richest - poorest)[:, None] * places
        rungs, moneys = np.take_along_axis(quality, ranked, axis=1), points[:, self.money].tolist()
        for i in np.flatnonzero(np.isfinite(quality).all(axis=1) & (poorest <= richest)):
            rents[i, ranked[i]] = climb(rungs[i], marginal[i], lowest_rent[i], Money(*moneys[i]))
        return (rents - listings.means) * np.sqrt(listings.units / listings.within)


class Problem(Economies):
    """A point of the search has the free parameters, then one number for each attribute.

    Free parameters are scaled to the unit interval. Each weight is replaced by a typical
    household's willingness to pay, which barely moves when a power or a shift does.
    """

    def __init__(self, listings: Listings, economy: Economy, free: Bounds) -> None:
        _check_bounds(economy, free)
        super().__init__(listings, economy)
        if np.linalg.matrix_rank(self.attributes - self.attributes[0]) < len(economy.tastes):
            names = list(economy.tastes)
            raise InputError(f"The attributes {names} are collinear, or one of them never varies.")
        checks.number("the range of the mean rents", np.ptp(listings.means), above=0)
        if len(free) + len(economy.tastes) > len(listings.means):
            raise InputError(
                f"{len(listings.means)} categories cannot pin down so many parameters."
            )
        self.estimated = [*(f"{name}.weight" for name in economy.tastes), *free]
        self.free = [self.names.index(name) for name in free]
        self.low, self.high = np.array([*free.values()], dtype=float).reshape(-1, 2).T
        self.centre, self.middle = self.attributes.mean(axis=0), self.spread.mean()
        # A unit of willingness to pay lets one attribute account for the whole range of rents.
        self.unit = np.ptp(listings.means) / np.ptp(self.attributes, axis=0)
        open_ended = np.full(len(self.unit), np.inf)
        self.box = np.r_[np.zeros(len(free)), -open_ended], np.r_[np.ones(len(free)), open_ended]

    def estimates(self, x: Floats) -> Floats:
        """The parameters named in ``estimated``, at one point of the search."""
        return self._expand(x[None])[0, self.weights + self.free]

    def residuals(self, x: Floats) -> Floats:
        """Their squares sum to η - 1. NaN makes least squares shorten its step."""
        return self.misfits(self._expand(x[None]))[0]

    def jacobian(self, x: Floats) -> Floats:
        """Central differences, or one-sided ones at the edge of the feasible set."""
        step = 1e-6 * np.eye(len(x))
        rows = self.misfits(self._expand(np.vstack([x, x + step, x - step])))
        ahead, behind = rows[1 : len(x) + 1] - rows[0], rows[0] - rows[len(x) + 1 :]
        slopes = np.where(np.isnan(ahead + behind), np.fmax(ahead, behind), (ahead + behind) / 2)
        return np.nan_to_num(slopes).T / 1e-6

    def starts(self, count: int, rng: np.random.Generator) -> Floats:
        """The given economy, then the best of many scattered points."""
        own = np.clip((self.given[self.free] - self.low) / (self.high - self.low), 0.001, 0.999)
        own = np.r_[own, self.given[self.weights] / self._weight_per_unit(self.given[None])[0]]
        if count == 1 and np.isfinite(self.residuals(own)).all():
            return own[None]
        points = qmc.Sobol(len(own), rng=rng).random(2048)
        points[:, len(self.free) :] = 3 * points[:, len(self.free) :] - 1.5
        points = np.vstack([own, points])
        scores = (self.misfits(self._expand(points)) ** 2).sum(axis=1)
        scores[0] *= 0  # the given economy goes first, if it has an equilibrium
        feasible = np.argsort(scores)[: min(count, int(np.isfinite(scores).sum()))]
        if not len(feasible):
            raise NoSolutionError(
                "No trial economy has an equilibrium. Check that incomes are in the units of "
                "the rents, that lowest_income exceeds lowest_rent, and that each curved "
                "term's shift keeps its base positive."
            )
        return points[feasible]

    def _expand(self, x: Floats) -> Floats:
        """Rows of search coordinates as rows of the economy's parameters."""
        points = np.tile(self.given, (len(x), 1))
        points[:, self.free] = self.low + (self.high - self.low) * x[:, : len(self.free)]
        points[:, self.weights] = x[:, len(self.free) :] * self._weight_per_unit(points)
        return points

    def _weight_per_unit(self, points: Floats) -> Floats:
        lowest_rent, poorest, richest = points[:, self.market].T
        weight, power, shift = points[:, self.money].T
        income = poorest + (richest - poorest) * self.middle
        of_money = weight * _slope(income - lowest_rent + shift, power)
        of_attribute = _slope(np.abs(points[:, self.shifts] + self.centre), points[:, self.powers])
        return self.unit * of_money[:, None] / of_attribute


def _slope(base: Floats, power: Floats) -> Floats:
    """The derivative of :func:`curve`."""
    return np.where(power == 0, 1, power) * np.maximum(base, 1e-9) ** (power - 1)


def _check_bounds(economy: Economy, free: Bounds) -> None:
    if not isinstance(free, Mapping) or any(np.shape(b) != (2,) for b in free.values()):
        raise InputError(f"free must map names to (lower, upper) bounds, not {free!r}.")
    names = [name for name in economy.parameters() if not name.endswith(".weight")]
    for name, (low, high) in free.items():
        checks.choice("a free parameter", name, names)
        checks.number(f"the upper bound of {name}", high, above=checks.number(name, low))
        if name.endswith(".power") and low <= 0:
            raise InputError(
                f"The lower bound of {name} must be above 0. For a logarithm, give the economy "
                "a Term.log(...) and leave its power out of free."
            )
    economy.changed({n: high if n == "highest_income" else low for n, (low, high) in free.items()})
    economy.changed({n: high for n, (_, high) in free.items() if n != "lowest_income"})
