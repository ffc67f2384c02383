"""Simulated stand-ins for the paper's two proprietary data sets."""

from typing import Annotated

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.condos.equilibrium import State, solve
from rentlab.condos.estimator.moments import backcast, fringe_range
from rentlab.condos.estimator.panel import FirmPanel
from rentlab.condos.market import Market
from rentlab.condos.simulation import exogenous, follow
from rentlab.errors import NoSolutionError
from rentlab.limits import Count, Finite, Fraction, Several, checked, whole

#: The truth behind :func:`simulate_phases`: the coefficient on log size (Table 5), and the
#: deviation of a year's surprise in log value with its correlation with listing (Table 10).
SIZE_TASTE, SURPRISE, SELECTION = 2.7389, 0.128, 0.377


@checked
def simulate_panel(
    market: Market,
    start: State,
    terminal_cost: Finite,
    *,
    years: Count = 9,
    cities: Count = 1,
    first_year: Annotated[int, whole(at_least=0)] = 1992,
    seed: checks.Seed,
) -> FirmPanel:
    """Independent cities that play the equilibrium from the stock and fringe of ``start``.

    Cost shocks are drawn backwards from ``terminal_cost``, as the estimator assumes.
    """
    checks.instance("start", start, State)
    draws = checks.generator(seed).standard_normal((cities, years, market.firms + 2))
    fringe = exogenous(market, checks.number("fringe", start.fringe), 0.0, draws)[0]
    mean, loadings = backcast(market, np.full(cities, terminal_cost), years)
    shocks, room = mean + draws[..., 1] @ loadings.T, 0.2 * market.unit_cost
    if fringe.min() <= 0:
        raise NoSolutionError(
            f"The simulated fringe falls to {fringe.min():.3g}. Start it higher, or lower "
            "fringe_variance."
        )
    equilibrium = solve(
        market,
        fringe=fringe_range(fringe, market),
        cost_shock=(min(shocks.min(), 0) - room, max(shocks.max(), 0) + room),
        stock=float(np.max(checks.array("stock", np.ravel(start.stock)))),
    )
    stocks = market._vintages(start.stock, (cities,))
    errors = np.sqrt(market.error_variance) * draws[..., 2:]
    output = follow(equilibrium, stocks, fringe, shocks, errors).by_firm
    names = tuple(f"city {k + 1}" for k in range(cities)) if cities > 1 else ("",)
    firms = tuple(f"firm {j + 1}" for j in range(market.firms))
    return FirmPanel(output, fringe, first_year, names, (firms,) * cities, ("Simulated data.",))


@checked
def simulate_phases(
    market: Market,
    phases: int = 5522,
    *,
    years: Several = 7,
    relevance: Fraction = 1.0,
    all_listed: bool = False,
    seed: checks.Seed,
) -> pd.DataFrame:
    """Sales phases from 1994 on, priced so that (20) holds at ages 0 and 1.

    ``market.quality`` is that of one phase of 64 m² flats, as in ``tokyo(pooling=0)``. Units are
    in thousands, about 26 flats a phase. Tall buildings near stations come in small, dear phases.
    Unless ``all_listed``, about 27% have a resale price at each age: more often after good news,
    and with more ``brokers`` nearby. Those prices are only roughly log-linear, as (27) assumes.

    ``relevance``, from 0 to 1, scales the part that height and distance play in a phase's size.
    The paper has ``years=6``, and instruments about as strong as ``relevance=0.26`` gives.
    """
    rng, count = checks.generator(seed), checks.count("phases", phases, at_least=years)
    cohort = np.arange(count) % years
    size, height, distance, brokers, scale, land = rng.standard_normal((6, count)).clip(-3, 3)
    rest = np.sqrt(0.5**2 + (1 - relevance**2) * (0.35**2 + 0.3**2))  # sizes keep their spread
    explained = relevance * (0.3 * distance - 0.35 * height)
    units = np.ceil(np.exp(3.0 + explained + rest * scale)) / 1000
    built = np.pad(np.bincount(cohort, units), 1, mode="edge")
    outside = market.households - built[1:] - market.survival * built[:-1]
    if outside.min() <= 0:
        raise NoSolutionError(f"{count:,} phases would house all the households; add some.")
    rents = [
        (quality + SIZE_TASTE * 0.2 * size + np.log(outside[cohort + age] / units))
        - age * np.log(market.survival)
        for age, quality in enumerate(market.quality[:2])
    ]
    first_rent, second_rent = np.array(rents) / market.price_sensitivity

    news = rng.standard_normal((2, count))
    expected = market.scrap_price * np.exp(
        0.2 * size + 0.1 * land - 0.015 * (cohort - (years - 1) / 2)
    )
    worth = expected * np.exp(np.cumsum(SURPRISE * news - SURPRISE**2 / 2, axis=0))
    resale = np.array([second_rent + market.discount * worth[0], worth[1]])
    urge = SELECTION * np.cumsum(news, axis=0) / np.sqrt([[1], [2]])
    urge += np.sqrt(1 - SELECTION**2) * rng.standard_normal((2, count))
    if not all_listed:
        resale[urge + 0.6 * brokers + 0.2 * height - 0.2 * distance < 0.73] = np.nan
    return pd.DataFrame(
        {
            "year": 1994 + cohort,
            "units": units,
            "price": first_rent + market.discount * (second_rent + market.discount * expected),
            "resale_1": resale[0],
            "resale_2": resale[1],
            "log_size": np.log(64) + 0.2 * size,
            "log_height": 2.05 + 0.45 * height,
            "log_distance": 6.2 + 0.8 * distance,
            "brokers": brokers,
        }
    )
