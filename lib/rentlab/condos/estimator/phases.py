"""The second step: demand from sales phases, equations (20) and (21)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.arrays import Floats, Ints
from rentlab.condos.estimator.resale import impute
from rentlab.condos.market import Market
from rentlab.errors import InputError, NoSolutionError
from rentlab.estimation import bootstrap, gmm
from rentlab.limits import Several, checked
from rentlab.results import Estimate

RESALES = ["resale_1", "resale_2"]
_UPWARD = (
    "price_sensitivity is not positive, so buyers seem to like paying more. The instruments are "
    "weak, or they enter utility: choose others, or take price_sensitivity from another study."
)


@dataclass(frozen=True, repr=False, eq=False)
class DemandFit(Estimate):
    """Tables 5 and 10: demand, then the equation for prices at age one.

    ``quality 0`` and ``quality 1`` are the paper's g(d), which describe one phase. Adding
    ``pooling``, the logarithm of a year's output over that of a typical phase, gives a vintage's.
    """

    estimates: pd.Series
    standard_errors: pd.Series  # from the bootstrap, which imputes afresh each time
    naive_errors: pd.Series  # of the coefficients of (20), if imputed prices were data
    least_squares: pd.Series  # those coefficients without instruments
    first_stage_f: float  # if imputed prices were data
    observations: int
    _remarks: tuple[str, ...]
    objective: float = 0.0  # Hansen's statistic, if imputed prices were data
    effective_f: float = np.inf  # the first stage's signal over its noise in the bootstrap

    def applied_to(self, market: Market) -> Market:
        """The market with this demand, and so with a lifespan of one."""
        e = self.estimates
        if e["price_sensitivity"] <= 0:
            raise NoSolutionError(_UPWARD)
        quality = e["quality 0"] + e["pooling"], e["quality 1"] + e["pooling"]
        return market.changed(price_sensitivity=e["price_sensitivity"], quality=quality)

    def notes(self) -> list[str]:
        size = (
            f"{self.observations:,} observations; first-stage F is {self.first_stage_f:.0f}, or "
            f"{self.effective_f:.0f} allowing for the noise in imputed prices."
        )
        weak = (
            "The instruments are weak. price_sensitivity and the qualities lean towards least "
            "squares, and their standard errors mislead. So would any markup built on them."
        )
        impossible = (
            "The resale correlation lies beyond ±1, so the model of listing does not fit. Every "
            "estimate rests on the prices that it imputes. Try other columns in selection."
        )
        cautions = {
            weak: min(self.first_stage_f, self.effective_f) < 10,
            _UPWARD: self.estimates["price_sensitivity"] <= 0,
            impossible: abs(self.estimates["resale: correlation"]) > 1,
        }
        return [size, *(words for words, due in cautions.items() if due), *self._remarks]


class _Phases(NamedTuple):
    prices: Floats  # at ages 0, 1 and 2
    odds: Floats  # the left side of (20) at ages 0 and 1; NaN where the stock is unknown
    cohort: Ints
    units: Floats
    characteristics: Floats
    instruments: Floats
    predictors: Floats  # the regressors of (27)
    selectors: Floats


@checked
def estimate_demand(
    data: tables.Source,
    market: Market,
    columns: Mapping[str, str] | None = None,
    *,
    characteristics: Sequence[str],
    instruments: Sequence[str],
    selection: Sequence[str],
    replications: Several = 200,
    seed: checks.Seed = 0,
    workers: int | None = None,
) -> DemandFit:
    """Impute resale prices, then estimate α and the qualities by two-step GMM.

    Args:
        data: One row for each sales phase, covering all new flats in consecutive years.
        market: Supplies ``households``, ``discount`` and ``survival``.
        columns: Your names for the roles ``year``, ``units``, ``price``, ``resale_1`` and
            ``resale_2``. The last two are prices one and two years on, blank if never listed.
        characteristics: Columns that enter utility, as they stand; take logarithms first.
        instruments: Columns that move capital costs but do not enter utility.
        selection: Columns that affect whether a phase is listed for resale, but not its price.
    """
    groups = [checks.listed(names) for names in (characteristics, instruments, selection)]
    roles = ["year", "units", "price", *RESALES, *chain(*groups)]
    if not (groups[1] and groups[2]) or len(set(roles)) < len(roles):
        raise InputError("Name at least one column in instruments and in selection, none twice.")
    table = tables.read(data, columns, numbers=roles, allow_missing=RESALES)
    phases = _prepare(table.frame, market, *groups)
    names = ["price_sensitivity", "age 0", "age 1", *groups[0]]
    resale = [f"resale: {name}" for name in ("log price", "deviation", "correlation")]
    labels = [*names, "quality 0", "quality 1", "pooling", *resale]

    everything = np.arange(len(table))
    odds, regressors, z, clusters, _ = _equation(phases, market.discount, everything)
    fit = gmm.linear_gmm(odds, regressors, z, clusters=clusters)
    included, excluded = regressors[:, 1:], z[:, len(names) - 1 :]
    statistic = partial(_statistic, phases, market.discount)
    draws = bootstrap(statistic, everything, replications, seed=seed, workers=workers)
    found, count = statistic(everything), len(labels)
    noise = draws.standard_errors[count:]
    imputed = " and ".join(f"{table[role].isna().sum():,}" for role in RESALES)
    notes = (
        f"Of {len(table):,} phases, {imputed} have imputed prices at ages 1 and 2. The first "
        "year's enter at age 1 only, and the last year's at age 0 only.",
        f"Taken from the market: households={market.households:g}, in the unit of units; "
        f"discount={market.discount:g}; survival={market.survival:g}.",
        *table.notes(),
    )
    return DemandFit(
        pd.Series(found[:count], labels),
        pd.Series(draws.standard_errors[:count], labels),
        pd.Series(fit.standard_errors, names),
        pd.Series(np.linalg.lstsq(regressors, odds)[0], names),
        gmm.first_stage_f(regressors[:, 0], included, excluded, clusters),
        len(odds),
        notes,
        fit.objective,
        float(found[count:] @ found[count:] / (noise @ noise)),
    )


def _prepare(frame: pd.DataFrame, market: Market, *groups: list[str]) -> _Phases:
    for role in "units", "price", *RESALES:
        checks.rows(frame[role] <= 0, f"{role} is not positive", frame.index)
    years, cohort = np.unique(frame["year"], return_inverse=True)
    if len(years) < 2 or (np.diff(years) != 1).any():
        raise InputError("year must take at least two values, and they must be consecutive.")
    built, units = np.bincount(cohort, frame["units"]), np.log(frame["units"].to_numpy())
    outside = market.households - built[1:] - market.survival * built[:-1]
    if outside.min() <= 0:
        raise InputError("Two years' units exceed households. Put both in the same unit.")
    outside = np.log(np.r_[np.nan, outside, np.nan])
    odds = np.c_[units - outside[cohort], units + np.log(market.survival) - outside[cohort + 1]]

    own, excluded, selectors = (frame[group].to_numpy() for group in groups)
    dummies = np.eye(len(years))[cohort]
    predictors = np.c_[np.log(frame["price"]), dummies, units, own, excluded]
    names = ["log price", *(f"year {year:.0f}" for year in years), "log units", *chain(*groups)]
    gmm.require_independent(np.c_[predictors, selectors], names, "columns")
    for role in RESALES:
        listed = predictors[frame[role].notna()]
        gmm.require_independent(listed, names[: listed.shape[1]], f"columns where {role} is given")
    prices = frame[["price", *RESALES]].to_numpy()
    return _Phases(prices, odds, cohort, np.exp(units), own, excluded, predictors, selectors)


def _equation(
    phases: _Phases, discount: float, rows: Ints
) -> tuple[Floats, Floats, Floats, Ints, list[float]]:
    """The outcome, regressors, instruments and clusters of (20), and a summary of (27)."""
    p = _Phases._make(part[rows] for part in phases)
    first, second = (impute(p.prices[:, age], p.predictors, p.selectors) for age in (1, 2))
    prices = np.c_[p.prices[:, 0], first.prices, second.prices]
    phase, age = np.nonzero(~np.isnan(p.odds))
    capital_cost = prices[phase, age] - discount * prices[phase, age + 1]
    exogenous = np.c_[np.eye(2)[age], p.characteristics[phase]]
    resale = [first.coefficients[0], first.deviation, first.correlation]
    instruments = np.c_[exogenous, p.instruments[phase]]
    return p.odds[phase, age], np.c_[-capital_cost, exogenous], instruments, phase, resale


def _statistic(phases: _Phases, discount: float, rows: Ints) -> Floats:
    odds, regressors, instruments, clusters, resale = _equation(phases, discount, rows)
    b = gmm.linear_gmm(odds, regressors, instruments, clusters=clusters).coefficients
    quality = b[1:3] + phases.characteristics[rows].mean(axis=0) @ b[3:]
    cohort, units = phases.cohort[rows], phases.units[rows]
    pooling = np.log(np.bincount(cohort, units)[cohort] / units).mean()
    # The first stage, on excluded instruments made uncorrelated and of unit variance.
    excluded = gmm.partial_out(instruments[:, len(b) - 1 :], regressors[:, 1:])
    root = np.linalg.cholesky(excluded.T @ excluded * len(odds))
    return np.r_[b, quality, pooling, resale, np.linalg.solve(root, excluded.T @ regressors[:, 0])]
