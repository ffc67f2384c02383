"""Choose the economy whose rents come closest to the listings (Definition 4.1)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares
from scipy.stats import qmc

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.economy import Economy, rents_at
from rentlab.assignment.listings import Listings, require_listings
from rentlab.errors import ConvergenceError, InputError, NoSolutionError
from rentlab.estimation import multistart
from rentlab.results import Result

Bounds = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """An estimated economy, its rents and its discrepancy η."""

    economy: Economy
    rents: Floats
    discrepancy: float
    estimates: pd.Series
    _remarks: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.estimates.to_frame("estimate")

    def notes(self) -> list[str]:
        return [f"Discrepancy η = {self.discrepancy:.4f}.", *self._remarks]


def regress(listings: Listings) -> pd.Series:
    """Least squares of listed rents on a constant and the attributes, (6.5)."""
    require_listings(listings)
    design = np.column_stack([np.ones(len(listings.means)), listings.attributes])
    root = np.sqrt(listings.units)
    solution, _, rank, _ = np.linalg.lstsq(design * root[:, None], listings.means * root)
    if rank < design.shape[1]:
        names = list(listings.attributes.columns)
        raise InputError(f"The attributes {names} are collinear, or one of them never varies.")
    return pd.Series(solution, ["intercept", *listings.attributes.columns], name="coefficient")


def estimate(
    listings: Listings,
    economy: Economy,
    free: Bounds | None = None,
    *,
    starts: int = 8,
    seed: int = 0,
    tolerance: float = 1e-9,
    max_iterations: int = 2000,
    workers: int | None = None,
) -> Fit:
    """Minimise η over the weights of the attributes and over the ``free`` parameters.

    ``free`` gives bounds by the names of :meth:`Economy.parameters`; the rest stay as in
    ``economy``. The search scores 2,048 quasi-random points, then runs least squares from
    the best ``starts - 1`` of them and from ``economy`` itself.
    """
    require_listings(listings)
    checks.instance("economy", economy, Economy)
    problem = _Problem(listings, economy, free or {})
    tolerance = checks.number("tolerance", tolerance, at_least=1e-15)
    max_iterations = checks.count("max_iterations", max_iterations)

    def search(start: Floats) -> OptimizeResult:
        limits = {"ftol": tolerance, "xtol": tolerance, "max_nfev": max_iterations}
        run = least_squares(problem.residuals, start, problem.jacobian, problem.box, **limits)
        return OptimizeResult(x=run.x, fun=2 * run.cost, settled=run.success, slope=run.optimality)

    seed = checks.count("seed", seed, at_least=0)
    points = problem.starts(checks.count("starts", starts), seed)
    searches = multistart(search, points, workers=workers)
    best = searches.best
    if not best.settled:
        raise ConvergenceError("The search", best.slope, "Raise max_iterations or free less.")
    values = dict(zip(economy.parameters(), problem.expand(best.x[None])[0].tolist(), strict=True))
    fitted = economy.changed(values)
    rents = fitted.equilibrium(listings).rents
    remarks = [f"Best of {len(points)} local searches.", *listings.notes()]
    if held := [n for n, x in zip(problem.free, best.x, strict=False) if min(x, 1 - x) < 1e-4]:
        remarks.insert(0, f"At a bound: {', '.join(held)}.")
    estimates = {n: values[n] for n in [*(f"{a}.weight" for a in economy.tastes), *problem.free]}
    return Fit(fitted, rents, listings.discrepancy(rents), pd.Series(estimates), tuple(remarks))


class _Problem:
    """The search in coordinates that keep it well conditioned.

    Free parameters are scaled to the unit interval. Each weight is replaced by a typical
    household's willingness to pay, which barely moves when a power or a shift does.
    """

    def __init__(self, listings: Listings, economy: Economy, free: Bounds) -> None:
        names = list(economy.parameters())
        if not isinstance(free, Mapping) or any(np.shape(b) != (2,) for b in free.values()):
            raise InputError(f"free must map names to (lower, upper) bounds, not {free!r}.")
        for name, (low, high) in free.items():
            checks.choice("a free parameter", name, [n for n in names if not n.endswith(".weight")])
            checks.number(f"the upper bound of {name}", high, above=checks.number(name, low))
        economy.changed(
            {n: high if n == "highest_income" else low for n, (low, high) in free.items()}
        )
        economy.changed({n: high for n, (_, high) in free.items() if n != "lowest_income"})
        self.free, self.listings = list(free), listings
        self.columns = [names.index(name) for name in free]
        self.low, self.high = np.array([*free.values()], dtype=float).reshape(-1, 2).T
        self.given = np.array([*economy.parameters().values()], dtype=float)
        self.attributes = economy._attributes(listings)
        self.spread = economy._spread(listings.units.sum())
        used = replace(listings, attributes=listings.attributes[list(economy.tastes)])
        regress(used)  # rejects collinear attributes
        checks.number("the range of the mean rents", np.ptp(listings.means), above=0)
        if len(free) + len(economy.tastes) > len(listings.means):
            raise InputError(
                f"{len(listings.means)} categories cannot pin down so many parameters."
            )
        # A unit of willingness to pay lets one attribute account for the whole range of rents.
        self.unit = np.ptp(listings.means) / np.ptp(self.attributes, axis=0)
        self.centre, self.middle = self.attributes.mean(axis=0), self.spread.mean()
        open_ended = np.full(len(self.unit), np.inf)
        self.box = np.r_[np.zeros(len(free)), -open_ended], np.r_[np.ones(len(free)), open_ended]

    def expand(self, x: Floats) -> Floats:
        """Rows of search coordinates as rows of the economy's parameters."""
        points = np.tile(self.given, (len(x), 1))
        points[:, self.columns] = self.low + (self.high - self.low) * x[:, : len(self.free)]
        points[:, 6::3] = x[:, len(self.free) :] * self._weight_per_unit(points)
        return points

    def _weight_per_unit(self, points: Floats) -> Floats:
        rent, poorest, richest, weight, power, shift = points[:, :6].T
        money = np.maximum(poorest + (richest - poorest) * self.middle - rent + shift, 1e-9)
        powers, base = points[:, 7::3], np.maximum(np.abs(points[:, 8::3] + self.centre), 1e-9)
        marginal_money = weight * power * money ** (power - 1)
        return self.unit * marginal_money[:, None] / (powers * base ** (powers - 1))

    def _residual_rows(self, x: Floats) -> Floats:
        listings = self.listings
        rents = rents_at(self.expand(x), self.attributes, listings.units, self.spread)
        return (rents - listings.means) * np.sqrt(listings.units / listings.within)

    def residuals(self, x: Floats) -> Floats:
        """Their squares sum to η - 1. NaN makes least squares shorten its step."""
        return self._residual_rows(x[None])[0]

    def jacobian(self, x: Floats) -> Floats:
        """Central differences, or one-sided ones at the edge of the feasible set."""
        step = 1e-6 * np.eye(len(x))
        rows = self._residual_rows(np.vstack([x, x + step, x - step]))
        ahead, behind = rows[1 : len(x) + 1] - rows[0], rows[0] - rows[len(x) + 1 :]
        slopes = np.where(np.isnan(ahead + behind), np.fmax(ahead, behind), (ahead + behind) / 2)
        return np.nan_to_num(slopes).T / 1e-6

    def starts(self, count: int, seed: int) -> Floats:
        """The given economy, then the best of many scattered points."""
        own = np.clip((self.given[self.columns] - self.low) / (self.high - self.low), 0.001, 0.999)
        own = np.r_[own, self.given[6::3] / self._weight_per_unit(self.given[None])[0]]
        if count == 1 and np.isfinite(self.residuals(own)).all():
            return own[None]
        points = qmc.Sobol(len(own), rng=seed).random(2048)
        points[:, len(self.free) :] = 3 * points[:, len(self.free) :] - 1.5
        points = np.vstack([own, points])
        scores = (self._residual_rows(points) ** 2).sum(axis=1)
        scores[0] *= 0  # the given economy goes first, if it has an equilibrium
        feasible = np.argsort(scores)[: min(count, int(np.isfinite(scores).sum()))]
        if not len(feasible):
            raise NoSolutionError(
                "No trial economy has an equilibrium. Check that incomes are in the units of "
                "the rents, that lowest_income exceeds lowest_rent, and that each curved "
                "term's shift keeps its base positive."
            )
        return points[feasible]
