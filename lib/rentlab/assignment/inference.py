"""Tests of the hypothesis that given rents are the true means, with normal listing noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.listings import Listings, require_listings
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class FitTest(Result):
    """A statistic and simulated draws from its distribution under the null hypothesis."""

    statistic: float
    null: Floats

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
        return [f"The null distribution has {len(self.null):,} simulated draws."]


def likelihood_ratio_test(
    listings: Listings, rents: ArrayLike, *, draws: int = 100_000, seed: int = 0
) -> FitTest:
    """The statistic log ρ of (7.4). Its null distribution is free of the variances."""
    require_listings(listings)
    n = listings.units
    checks.rows(listings.deviations == 0, "Rents do not vary", listings.attributes.index)
    statistic = n / 2 @ np.log1p(listings.misfit(rents) / (n * listings.deviations**2))
    t = checks.generator(seed).standard_t(n - 1, (checks.count("draws", draws), len(n)))
    return FitTest(float(statistic), np.log1p(t**2 / (n - 1)) @ (n / 2))


def discrepancy_test(
    listings: Listings, rents: ArrayLike, *, draws: int = 100_000, seed: int = 0
) -> FitTest:
    """A test on η itself. Its null distribution takes the variances from the listings."""
    require_listings(listings)
    rng, n = checks.generator(seed), listings.units
    size = (checks.count("draws", draws), len(n))
    variances = listings.deviations**2 * n / np.maximum(n - 1, 1)
    between, within = rng.chisquare(1, size), 2 * rng.gamma((n - 1) / 2, size=size)
    return FitTest(listings.discrepancy(rents), 1 + (between @ variances) / (within @ variances))
