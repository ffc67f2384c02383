"""From households to the few hundred figures that estimation needs (the note's steps 1 and 2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.estimation import bootstrap
from rentlab.latent_quality.incomes import INCOME_RANKS, extended
from rentlab.latent_quality.matching import MATCHES, Sample, quantiles, rent_to_value
from rentlab.results import Result
from rentlab.tables import Source, Table

RENT_RANKS = np.r_[0.025, np.arange(1, 20) / 20]
MEDIAN = 10  # its place among those
GROUP_RANKS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
KEYS = ["city", "year", "group", "statistic", "rank"]
TAIL = 0.025  # in correlations, rents in each tail of this size are pulled in
ALL = "all"
_FIFTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_FEWEST = 30  # owners, and renters, in each group


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Result):
    """Quantiles, shares and correlations, by city, year and observed group. Money is monthly.

    ``values`` is indexed by city, year, group, statistic and rank (0 where none applies).
    ``replicates`` has a column for each bootstrap resample, in which everything was redone.
    """

    values: pd.Series
    replicates: pd.DataFrame
    _remarks: tuple[str, ...] = ()

    @property
    def markets(self) -> list[tuple[str, int]]:
        """Each city and year, in order."""
        return list(self.values.index.droplevel(KEYS[2:]).unique())

    def select(self, *cities: str) -> Self:
        """Keep these cities. The first one named sets the scale of quality."""
        checks.count("The number of cities", len(cities))
        for city in cities:
            checks.choice("city", city, self.values.index.unique("city"))
        names = self.values.index.get_level_values("city")
        rows = np.concatenate([np.flatnonzero(names == city) for city in dict.fromkeys(cities)])
        return replace(self, values=self.values.iloc[rows], replicates=self.replicates.iloc[rows])

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"value": self.values, "variance": self.replicates.var(axis=1)})

    def notes(self) -> list[str]:
        return list(self._remarks)


def summarise(
    data: Source,
    columns: Mapping[str, str] | None = None,
    *,
    matching: str = "quantiles",
    replications: int = 100,
    seed: int = 0,
    workers: int | None = None,
) -> Moments:
    """Impute owners' rents, and reduce a table of households to moments.

    Args:
        data: One row a household, with yearly ``income`` and either a monthly ``rent`` or an
            owned home's ``value``, in constant prices. ``city``, ``year``, ``group`` (the
            observed type x) and ``weight`` are optional. A table of renters alone will do.
        columns: Your own name for each of those roles.
        matching: "means" is the note's, in logs. "quantiles" is also right with many types.
        replications: Bootstrap resamples of each city and year.
    """
    checks.choice("matching", matching, MATCHES)
    checks.count("replications", replications, at_least=2)
    streams = checks.generator(seed)
    table = _households(data, columns)
    frame = pd.DataFrame({"city": "city", "year": 1, "group": ALL, "weight": 1.0, **table.frame})
    groups, draws = sorted(frame["group"].unique()), []
    values: dict[tuple, float] = {}
    if len(groups) > 1 and ALL in groups:
        raise InputError(f"No group may be called {ALL!r}, which names their total.")
    for (city, year), rows in frame.groupby(["city", "year"]):
        _check_market(rows, groups, f"In {city}, {year:g}")
        owns = rows["rent"].isna()
        price = rows["rent"].fillna(rows["value"]) if owns.any() else rows["rent"]
        codes = pd.Categorical(rows["group"], groups).codes
        matrix = np.c_[codes, np.log(rows["income"] / 12), owns, np.log(price), rows["weight"]]
        figures = partial(_figures, groups, matching)
        values |= {(city, int(year), *key): value for key, value in figures(matrix).items()}
        stream = int(streams.integers(2**31))
        draws.append(bootstrap(figures, matrix, replications, seed=stream, workers=workers).values)
    series = pd.Series(values).rename_axis(KEYS)
    return Moments(series, pd.DataFrame(np.hstack(draws).T, series.index), tuple(table.notes()))


def _households(data: Source, columns: Mapping[str, str] | None) -> Table:
    table = tables.read(
        data,
        columns,
        numbers=["income", "rent", "value", "weight", "year"],
        labels=["city", "group"],
        optional=["value", "weight", "year", "city", "group"],
        allow_missing=["rent", "value"],
        drop_missing=True,
    )
    if "year" in table:
        checks.rows(table["year"] % 1 != 0, "year is not a whole number", table.frame.index)
    given = table.frame.filter(["rent", "value"]).count(axis=1)
    advice = "Leave a renter's value and an owner's rent blank."
    checks.rows(given > 1, "There is both a rent and a value", given.index, advice)
    table = table.drop(given == 0, "neither a rent nor a value")
    for role in ("income", "rent", "value", "weight"):
        if role in table:
            table = table.drop(table[role] <= 0, f"{role} is not positive")
    return table


def _check_market(rows: pd.DataFrame, groups: Sequence[str], where: str) -> None:
    owns = rows["rent"].isna()
    counts = pd.crosstab(rows["group"], owns).reindex(groups, fill_value=0)
    if counts.min(axis=None) < _FEWEST or owns.all():
        raise InputError(
            f"{where}, the group {counts.min(axis=1).idxmin()!r} has fewer than {_FEWEST} "
            "renters, or too few owners to match with them. Merge some groups."
        )
    if (rows.groupby("group")["income"].nunique() < 10).any():
        raise InputError(f"{where}, some group has fewer than 10 distinct incomes.")
    if (12 * rows["rent"] / rows["income"]).median() >= 1:
        raise InputError(
            f"{where}, most renters pay more than their whole income. "
            "Give income by the year and rent by the month."
        )


def _figures(groups: Sequence[str], matching: str, matrix: Floats) -> dict[tuple, float]:
    """The moments of one city and year, by group, statistic and rank."""
    group, income, tenure, price, weight = matrix.T
    owns, figures = tenure > 0, {}

    def record(
        name: str, statistic: str, values: Floats | float, ranks: Floats | float = 0.0
    ) -> None:
        for rank, value in np.broadcast(ranks, values):
            figures[name, statistic, float(rank)] = float(value)

    def correlation(first: Floats, second: Floats, among: np.ndarray) -> float:
        covariance = np.cov(first[among], second[among], aweights=weight[among])
        return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])

    rent = price
    if owns.any():
        sample = Sample(group.astype(np.int64), income, owns, price, weight)
        log_values, log_rents = rent_to_value(sample, matching)
        rent = np.where(owns, extended(price, log_values, log_rents), price)
    ladder = quantiles(rent, weight, RENT_RANKS)
    if np.ptp(ladder) < 1e-6:
        raise InputError("Nearly all rents are the same, so there is no ladder of quality.")
    record(ALL, "households", len(matrix))
    record(ALL, "renter correlation", correlation(income, rent, ~owns))
    record(ALL, "log rent", ladder, RENT_RANKS)
    if owns.any():
        record(ALL, "log value", extended(ladder, log_rents, log_values), RENT_RANKS)

    clipped = np.clip(rent, *quantiles(rent, weight, np.array([TAIL, 1 - TAIL])))
    fifth = np.searchsorted(quantiles(income, weight, _FIFTHS[1:] - 0.1), income)
    mass, *sums = (np.bincount(fifth, weight * clipped**k, 5) for k in range(3))
    filled = mass > 0  # tied incomes can empty a fifth, which then borrows from its neighbours
    mean, square = (np.interp(_FIFTHS, _FIFTHS[filled], s[filled] / mass[filled]) for s in sums)
    record(ALL, "mean log rent by income", mean, _FIFTHS)
    record(ALL, "variance of log rent by income", square - mean**2, _FIFTHS)

    full = np.where(owns, np.logaddexp(income, rent), income)
    for x, name in enumerate(groups):
        among = group == x
        record(name, "share", weight[among].sum() / weight.sum())
        if len(groups) > 1:
            record(
                name, "log rent", quantiles(rent[among], weight[among], GROUP_RANKS), GROUP_RANKS
            )
        for label, measure in ("reported", income), ("full", full):
            spread = quantiles(measure[among], weight[among], INCOME_RANKS)
            record(name, f"log {label} income", spread, INCOME_RANKS)
            record(name, f"{label} correlation", correlation(measure, clipped, among))
    return figures
