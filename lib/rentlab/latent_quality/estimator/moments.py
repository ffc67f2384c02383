"""From households to the few hundred figures that estimation needs (the note's steps 1 and 2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.errors import InputError
from rentlab.estimation import bootstrap
from rentlab.latent_quality.estimator import matching as match
from rentlab.latent_quality.estimator.households import ALL, read_households
from rentlab.latent_quality.estimator.matching import Sample, quantiles
from rentlab.latent_quality.solver.incomes import INCOME_RANKS, extended
from rentlab.limits import Several, checked
from rentlab.results import Result
from rentlab.tables import Source

RENT_RANKS = np.r_[0.025, np.arange(1, 20) / 20]
MEDIAN = 10  # its place among those
GROUP_RANKS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
KEYS = ["city", "year", "group", "statistic", "rank"]
TAIL = 0.025  # in correlations, rents in each tail of this size are pulled in
#: What ends the name of a statistic of rents or values, for each measure of income.
SUFFIX = {"reported": "", "full": ", full income"}
_FIFTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Result):
    """Quantiles, shares and correlations, by city, year and observed group. Money is monthly.

    ``values`` is indexed by city, year, group, statistic and rank (0 where none applies).
    Owners are matched to tenants twice: on reported income, and, for statistics that mention
    it, on full income. ``replicates`` has a column for each bootstrap resample, in which
    everything was redone.
    """

    values: pd.Series
    replicates: pd.DataFrame
    _remarks: tuple[str, ...] = ()

    @property
    def markets(self) -> list[tuple[str, int]]:
        """Each city and year, in order."""
        return list(self.values.index.droplevel(KEYS[2:]).unique())

    def select(self, *cities: str | Sequence[str]) -> Self:
        """Keep these cities, named one by one or in a list. The first sets the scale of quality."""
        kept = dict.fromkeys(city for some in cities for city in checks.listed(some))
        checks.count("The number of cities", len(kept))
        for city in kept:
            checks.choice("city", city, self.values.index.unique("city"))
        names = self.values.index.get_level_values("city")
        rows = np.concatenate([np.flatnonzero(names == city) for city in kept])
        return replace(self, values=self.values.iloc[rows], replicates=self.replicates.iloc[rows])

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"value": self.values, "variance": self.replicates.var(axis=1)})


@checked
def summarise(
    data: Source | Sequence[Source],
    columns: Mapping[str, str] | None = None,
    *,
    matching: Literal["means", "quantiles"] = "quantiles",
    income: Literal["reported", "full", None] = None,
    replications: Several = 100,
    seed: checks.Seed = 0,
    workers: int | None = None,
) -> Moments:
    """Impute owners' rents, and reduce a table of households to moments.

    Args:
        data: One row a household, with yearly ``income`` and either a monthly ``rent`` or an
            owned home's ``value``, in constant prices. ``city``, ``year``, ``group`` (the
            observed type x) and ``weight`` are optional. A table of renters alone will do.
            In a list of such tables, the first city sets the scale of quality.
        columns: Your own name for each of those roles.
        matching: "means" is the note's, in logs. "quantiles" is also right with many types.
        income: "reported" or "full", to keep that measure alone. "reported" is much the quicker.
        replications: Bootstrap resamples of each city and year.
    """
    streams = checks.generator(seed)
    markets, groups, remarks = read_households(data, columns)
    figures = partial(_figures, groups, matching, [income] if income else list(SUFFIX))
    values: dict[tuple, float] = {}
    draws = []
    for market, rows in markets.items():
        owns = rows["rent"].isna()
        price = rows["rent"].fillna(rows["value"]) if owns.any() else rows["rent"]
        codes = pd.Categorical(rows["group"], groups).codes
        matrix = np.c_[codes, np.log(rows["income"] / 12), owns, np.log(price), rows["weight"]]
        values |= {(*market, *key): value for key, value in figures(matrix).items()}
        stream = int(streams.integers(2**31))
        draws.append(bootstrap(figures, matrix, replications, seed=stream, workers=workers).values)
    series = pd.Series(values).rename_axis(KEYS)
    return Moments(series, pd.DataFrame(np.hstack(draws).T, series.index), remarks)


def _figures(
    groups: Sequence[str], matching: str, measures: Sequence[str], matrix: Floats
) -> dict[tuple, float]:
    """The moments of one city and year, by group, statistic and rank."""
    group, income, tenure, price, weight = np.ascontiguousarray(matrix.T)
    sample, figures = Sample(group.astype(np.int64), income, tenure > 0, price, weight), {}

    def record(
        name: str, statistic: str, values: Floats | float, ranks: Floats | float = 0.0
    ) -> None:
        for rank, value in np.broadcast(ranks, values):
            figures[name, statistic, float(rank)] = float(value)

    def correlation(first: Floats, second: Floats, among: Bools) -> float:
        covariance = np.cov(first[among], second[among], aweights=weight[among])
        return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])

    curve = match.rent_to_value(sample, matching) if sample.owns.any() else None
    record(ALL, "households", len(matrix))
    for measure in measures:
        if curve and measure == "full":
            curve = match.on_full_income(sample, matching, curve)
        rent, end = match.imputed(sample, curve) if curve else price, SUFFIX[measure]
        y = match.full_income(sample, rent) if measure == "full" else income
        ladder = quantiles(rent, weight, RENT_RANKS)
        if np.ptp(ladder) < 1e-6:
            raise InputError("Nearly all rents are the same, so there is no ladder of quality.")
        record(ALL, "renter correlation", correlation(income, price, ~sample.owns))
        record(ALL, "log rent" + end, ladder, RENT_RANKS)
        if curve:
            record(ALL, "log value" + end, extended(ladder, *curve[::-1]), RENT_RANKS)
        clipped = np.clip(rent, *quantiles(rent, weight, np.array([TAIL, 1 - TAIL])))
        mean, variance = _by_fifth(y, clipped, weight)
        record(ALL, "mean log rent by income" + end, mean, _FIFTHS)
        record(ALL, "variance of log rent by income" + end, variance, _FIFTHS)
        for x, name in enumerate(groups):
            among = group == x
            record(name, "share", weight[among].sum() / weight.sum())
            if len(groups) > 1:
                spread = quantiles(rent[among], weight[among], GROUP_RANKS)
                record(name, "log rent" + end, spread, GROUP_RANKS)
            spread = quantiles(y[among], weight[among], INCOME_RANKS)
            record(name, f"log {measure} income", spread, INCOME_RANKS)
            record(name, f"{measure} correlation", correlation(y, clipped, among))
    return figures


def _by_fifth(income: Floats, rent: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of rent in each fifth of income."""
    fifth = match.strata(income, weight, _FIFTHS[1:] - 0.1)
    mass, *sums = (np.bincount(fifth, weight * rent**k, 5) for k in range(3))
    filled = mass > 0  # tied incomes can empty a fifth, which then borrows from its neighbours
    mean, square = (np.interp(_FIFTHS, _FIFTHS[filled], s[filled] / mass[filled]) for s in sums)
    return mean, square - mean**2
