"""An estimate, and its standard errors.

The data enter twice: as targets, and as the incomes, qualities and values that the model takes
as given. So each bootstrap replicate of the moments goes through both, and one linear step then
says how far it would move the estimate. That is the GMM sandwich, with the first stage counted.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import ConvergenceError
from rentlab.estimation import Searches
from rentlab.latent_quality.incomes import extended
from rentlab.latent_quality.market import Equilibrium, equilibrium
from rentlab.latent_quality.population import Population
from rentlab.latent_quality.predictions import Predicted
from rentlab.latent_quality.problem import ELASTICITY, Problem
from rentlab.latent_quality.utility import Taste
from rentlab.results import Result

_STEP = 1e-4  # of central differences in the parameters
_SHRINK = 0.1  # replicates are drawn this close to the data, where the model is near linear


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """What :func:`estimate` returns.

    Attributes:
        estimates: A type's "burden" is rent over income where it picks the median quality at a
            rent equal to that quality. A city's "premium" is log rent over quality at its median
            home in its first year, and "tilt" is the slope of that premium in log rent.
        standard_errors: By linearisation, so only a warning for parameters in ``on_bounds``.
        objective: Q, the sum of squared gaps between model and data, in standard errors.
        noise: The 95th percentile of Q, were sampling error its only source.
        moments: Each fitted moment in the data and the model, with its standard error.
        rents: By city, year and bin: quality, rent, stock, value, and log rent over quality
            ("premium") with its standard error.
    """

    estimates: pd.Series
    standard_errors: pd.Series
    on_bounds: tuple[str, ...]
    objective: float
    noise: float
    moments: pd.DataFrame
    rents: pd.DataFrame
    populations: dict[tuple[str, int], Population]
    searches: Searches
    _remarks: tuple[str, ...]

    def market(self, city: str, year: int) -> Equilibrium:
        """The equilibrium at the estimated stock and lowest rent, to experiment with."""
        checks.choice("(city, year)", (city, year), self.populations)
        bins = self.rents.loc[city].loc[year]
        population = self.populations[city, year]
        return equilibrium(bins["quality"], bins["stock"], population, bins["rent"].iloc[0])

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"estimate": self.estimates, "standard error": self.standard_errors})

    def notes(self) -> list[str]:
        ends, tried = self.searches.objectives, len(self.searches.starts)
        close = (ends <= 1.02 * ends.min() + 0.5).sum()
        notes = [
            f"Q = {self.objective:.1f} on {len(self.moments)} moments; "
            f"noise alone exceeds {self.noise:.0f} one time in twenty.",
            f"{close} of {tried} starts ended near the best; {tried - len(ends)} failed.",
        ]
        if self.on_bounds:
            notes.append(f"At a bound of the search: {'; '.join(self.on_bounds)}.")
        return [*notes, *self._remarks]


def assess(problem: Problem, point: Floats, searches: Searches) -> Fit:
    """Gather the results at the best ``point``."""
    out, values = problem.workspace(), problem.moments.values.to_numpy()

    def outcomes(at: Floats, moments: Floats | None = None) -> Floats:
        gaps = problem.gaps(at, out, moments)
        if np.isinf(gaps).any():
            advice = "Some year has no equilibrium right beside the estimate. Use fewer bins."
            raise ConvergenceError("The standard errors", np.inf, advice)
        premiums = np.log(out.rents / out.quality).ravel()
        return np.r_[gaps, list(_parameters(problem, at, out).values()), premiums]

    steps = _STEP * np.eye(len(point))[problem.free]
    slopes = np.array([outcomes(point + s) - outcomes(point - s) for s in steps]).T / (2 * _STEP)
    deviations = problem.moments.replicates.to_numpy().T - values
    shocks = np.array([outcomes(point, values + _SHRINK * row) for row in deviations]).T / _SHRINK
    shocks -= shocks.mean(axis=1, keepdims=True)
    count = len(problem.targets)
    left, sizes, right = np.linalg.svd(slopes[:count], full_matrices=False)
    moves = -right.T / np.maximum(sizes, 1e-9 * sizes[0]) @ left.T @ shocks[:count]
    draws = shocks + slopes @ moves

    gaps = outcomes(point)[:count]
    estimates = pd.Series(_parameters(problem, point, out))
    errors, premium_errors = np.split(draws[count:].std(axis=1, ddof=1), [len(estimates)])
    edge = problem.free & (np.minimum(point - problem.low, problem.high - point) < 0.05)
    tastes = [Taste(*map(float, row)) for row in out.tastes]
    by_market = zip(problem.markets, problem.data.shares, problem.log_incomes(values), strict=True)
    observed = {"data": problem.targets, "model": out.moments[problem.used]}
    return Fit(
        estimates,
        pd.Series(errors, estimates.index),
        tuple(np.array(problem.names)[edge].tolist()),
        float(gaps @ gaps),
        float(np.quantile((draws[:count] ** 2).sum(axis=0), 0.95)),
        pd.DataFrame(observed | {"standard error": problem.errors}, problem.labels()),
        _by_bin(problem, out).assign(**{"standard error": premium_errors}),
        {m: Population(tastes, s[:, None] * out.mix, np.exp(y)) for m, s, y in by_market},
        searches,
        (*problem.moments._remarks, *_cautions(problem)),
    )


def _cautions(problem: Problem) -> list[str]:
    if problem.has_values or problem.first_year.all():
        return []
    return ["Some year has no owners, and so no values. The stock is therefore held fixed."]


def _parameters(problem: Problem, point: Floats, out: Predicted) -> dict[str, float]:
    named = {}
    for i, taste in enumerate(out.tastes):
        named[f"burden {i + 1}"] = expit(-point[4 * i])
        named |= {f"{n} {i + 1}": taste[k] for k, n in enumerate(["alpha", "gamma", "phi", "eta"])}
    for (x, i), share in np.ndenumerate(out.mix if problem.types > 1 else []):
        named[f"share of type {i + 1}, {problem.groups[x]}"] = share
    first = problem.names.index(ELASTICITY)
    for k in first + np.flatnonzero(problem.free[first:]):
        name = problem.names[k]
        named[name] = out.rents[(k - first) // 2, 0] if name.startswith("lowest") else point[k]
    return named


def _by_bin(problem: Problem, out: Predicted) -> pd.DataFrame:
    columns = {"quality": out.quality, "rent": out.rents, "stock": out.stock}
    if problem.has_values:
        pairs = zip(np.log(out.rents), problem.data.curves, strict=True)
        columns["value"] = np.exp([extended(logs, *curve) for logs, curve in pairs])
    columns["premium"] = np.log(out.rents / out.quality)
    keys = [(*market, j) for market in problem.markets for j in range(problem.bins)]
    index = pd.MultiIndex.from_tuples(keys, names=["city", "year", "bin"])
    return pd.DataFrame({name: column.ravel() for name, column in columns.items()}, index)
