"""Tests of the hypothesis that given rents are the true means, with normal listing noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment import textbook
from rentlab.assignment.listings import Listings
from rentlab.limits import Count, checked
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class FitTest(Result):
    """A statistic and simulated draws from its distribution under the null hypothesis."""

    statistic: float
    null: Floats
    _remarks: tuple[str, ...] = ()

    @property
    def critical_value(self) -> float:
        """The value that the null exceeds 5% of the time."""
        return float(np.quantile(self.null, 0.95))

    @property
    def p_value(self) -> float:
        """The share of draws at least as large, counting the data as one of them."""
        return float((1 + (self.null >= self.statistic).sum()) / (1 + len(self.null)))

    def to_frame(self) -> pd.DataFrame:
        names = ["statistic", "5% critical value", "p-value"]
        return pd.DataFrame({"value": [self.statistic, self.critical_value, self.p_value]}, names)

    def notes(self) -> list[str]:
        return [f"The null distribution has {len(self.null):,} simulated draws.", *self._remarks]


@checked
def likelihood_ratio_test(
    listings: Listings, rents: ArrayLike, *, draws: Count = 100_000, seed: checks.Seed = 0
) -> FitTest:
    """The statistic log ρ of (7.4). Its null distribution is free of the variances.

    A category whose rents do not vary has an unbounded likelihood. It is left out, with a note.
    """
    gaps = listings.means - listings._per_category("rents", rents)
    varies = listings.deviations > 1e-12 * listings.means
    units, rng = listings.units[varies], checks.generator(seed)
    null = np.zeros(draws)
    for n in units:
        null += n / 2 * np.log1p(rng.standard_t(n - 1, len(null)) ** 2 / (n - 1))
    statistic = textbook.log_likelihood_ratio(gaps[varies], listings.deviations[varies], units)
    if varies.all():
        return FitTest(statistic, null)
    remark = (
        f"Left out, because their rents do not vary: {(~varies).sum():,} categories, in "
        f"{checks.name_rows(listings.attributes.index[~varies])}. discrepancy_test keeps them all."
    )
    return FitTest(statistic, null, (remark,))


@checked
def discrepancy_test(
    listings: Listings, rents: ArrayLike, *, draws: Count = 100_000, seed: checks.Seed = 0
) -> FitTest:
    """A test on η itself, which allows each category its own variance.

    Under the null, the misfit of (4.3) has the mean Σσ². We simulate the ratio of the misfit to
    the estimate of that sum, so that the error in small categories' variances is counted.
    """
    rents, rng = listings._per_category("rents", rents), checks.generator(seed)
    freedom, alone = listings.units - 1, listings.units == 1
    variances, (trend, logs) = listings._variances(rents), listings._trend(rents)
    # How an error in each category's variance moves the log of what the lone listings borrow.
    borrowed = trend[alone].sum()
    centre = np.average(logs[alone], weights=trend[alone]) if alone.any() else 0.0
    leverage = freedom * (1 / freedom.sum() + centre * logs / (freedom @ logs**2 + 1))
    # Raw variances of small categories are far more unequal than the true ones.
    steadied = (freedom * variances + 4 * trend) / (freedom + 4)
    misfit, expected, drift = np.zeros((3, draws))
    for variance, degrees, weight in zip(steadied, freedom, leverage, strict=True):
        misfit += variance * rng.standard_normal(len(misfit)) ** 2
        if degrees:
            error = rng.chisquare(degrees, len(misfit)) / degrees
            expected += variance * error
            drift += weight * (error - 1)
    expected += borrowed * np.exp(drift)
    null = 1 + misfit / expected * variances.sum() / listings.within
    remark = (
        f"{alone.sum():,} categories have one listing. Their variance is taken from the others', "
        "as a power of the rent."
    )
    return FitTest(listings.discrepancy(rents), null, (remark,) if alone.any() else ())
