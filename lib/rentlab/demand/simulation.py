"""Simulated consumers, and a small invented city to try the estimator on."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
from scipy import special

from rentlab import checks
from rentlab.demand.model import Model, taste_column
from rentlab.errors import InputError
from rentlab.limits import Count, NonNegative, checked


@checked
def simulate_consumers(
    model: Model,
    count: Count = 1000,
    *,
    median_income: float | Mapping[Hashable, float] | None = None,
    log_income_sd: NonNegative | None = None,
    seed: checks.Seed = 0,
) -> pd.DataFrame:
    """Scrambled Halton draws: log-normal incomes, and a normal taste for each random coefficient.

    All markets share the ``count`` consumers. If ``median_income`` maps markets to their
    medians, each market has its own copy of them, with incomes scaled to its median.
    """
    from scipy.stats import qmc  # slow to import

    sequence = qmc.Halton(1 + len(model.random), rng=checks.generator(seed))
    normal = special.ndtri(sequence.random(count))
    tastes = pd.DataFrame(normal[:, 1:], columns=[taste_column(x) for x in model.random])
    if model.income is None and median_income is None and log_income_sd is None:
        return tastes

    if median_income is None or log_income_sd is None:
        raise InputError("Incomes are log-normal: give both median_income and log_income_sd.")
    relative = np.exp(log_income_sd * normal[:, 0])

    def with_incomes(median: object) -> pd.DataFrame:
        incomes = checks.number("median_income", median, above=0) * relative
        return tastes.assign(**{model.income or "income": incomes})

    if not isinstance(median_income, Mapping | pd.Series):
        return with_incomes(median_income)
    if model.market is None:
        raise InputError("median_income is given by market, but the model has no market column.")
    markets = [with_incomes(y).assign(**{model.market: t}) for t, y in median_income.items()]
    return pd.concat(markets, ignore_index=True)


@checked
def simulate_buildings(
    count: Count = 1000, *, markets: Count = 1, seed: checks.Seed = 0
) -> pd.DataFrame:
    """Invented buildings, spread over ``markets``, in tracts of about 40 and districts of 200.

    ``age``, ``size`` and ``distance`` are standardised. The yearly ``rent`` rises with
    ``land_value`` and with unobserved ``quality``, so it is endogenous; it is not an equilibrium.
    :class:`Demand` supplies the shares.
    """
    market = np.arange(count) * markets // count
    rng = checks.generator(seed)
    tracts = max(count // markets // 40, 3)
    tract = market * tracts + rng.binomial(tracts - 1, rng.beta(1.5, 1.5, count))
    character = rng.normal(size=(3, markets * tracts))[:, tract]
    age, size, distance = 0.6 * character + 0.8 * rng.normal(size=(3, count))
    land_value, quality, noise = rng.normal(size=(3, count)) * [[1.0], [0.3], [0.05]]
    log_rent = 0.15 * land_value + 0.1 * size - 0.05 * distance + 0.2 * quality + noise
    table = {
        "market": market,
        "district": tract // 5,
        "tract": tract,
        "owner": rng.integers(max(count // 4, 1), size=count),
        "rent": 16_000 * np.exp(log_rent),
        "age": age,
        "size": size,
        "distance": distance,
        "land_value": land_value,
        "quality": quality,
    }
    return pd.DataFrame(table)
