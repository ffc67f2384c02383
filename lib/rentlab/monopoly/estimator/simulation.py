"""An invented Manhattan of the paper's size, in equilibrium under its printed α and ρ.

Counts, median rents and the market share are Table 1's. All else is assumed, and named here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from scipy import optimize

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.demand import Demand, simulate_consumers
from rentlab.limits import BelowOne, Level, Negative, NonNegative, Positive, checked, whole
from rentlab.monopoly.estimator.power import MarketPower, estimate, specification
from rentlab.monopoly.market import Market

BUILDINGS, HOUSEHOLDS, MEDIAN_INCOME = 9_484, 20.0, 50_711.0
_NEW, _FREE, _ZONED, _BOTH = 53, 566, 3_226, 4_361  # the last makes 80% zoning constrained
_TASTES = {"age": -0.25, "size": 0.6, "distance": -0.5, "subway": -0.15, "renovated": -0.1}
_SPREADS = {"age": 0.3, "size": 0.3, "distance": 0.3}
_QUALITY_SD, _RENT_NOISE, _LAND_EFFECT, _RENT_PER_UTIL = 0.5, 0.12, 0.12, 0.3
_SCARCITY, _RESTRAINT, _VACANCY = (0.05, 0.45), (0.2, 0.8), (0.01, 0.10)  # uniform ranges


@dataclass(frozen=True, repr=False, eq=False)
class City:
    """Simulated ``buildings``, the true ``parameters``, and the ``demand`` that they imply.

    Rents are yearly, and characteristics standardised. ``size`` is the number of renters.
    """

    buildings: pd.DataFrame
    parameters: dict[str, float]
    demand: Demand
    size: float
    log_income_sd: float

    @cached_property
    def market(self) -> Market:
        """Owners, costs, caps and ceilings, at which the buildings' rents are an equilibrium.

        A stabilised building is at its ceiling. If it is also zoning constrained, its vacancies
        keep it a little below its cap.
        """
        b = self.buildings
        market = Market.calibrated(
            self.demand,
            b["owner"],
            scarcity=b["scarcity"],
            restraint=b["restraint"],
            size=self.size,
        )
        return market.changed(caps=np.where(b["zoning_constrained"], b["units"], np.inf))

    @property
    def samples(self) -> dict[str, Bools]:
        """The three samples of Table 3."""
        free = ~(self.buildings["zoning_constrained"] | self.buildings["stabilised"]).to_numpy()
        new = free & (self.buildings["years"] <= 10).to_numpy()
        return {"full": np.ones(len(free), bool), "unconstrained": free, "new": new}

    def estimate(self, buildings: pd.DataFrame | None = None, **options: Any) -> MarketPower:
        """Estimate the true model on this city, or on other ``buildings`` with the same renters."""
        settings: dict[str, Any] = {
            "market_size": self.size,
            "characteristics": list(_TASTES),
            "cost_shifters": ["land_value"],
            "random": list(self.demand.model.random),
            "nested": "rho" in self.parameters,
            "median_income": MEDIAN_INCOME,
            "log_income_sd": self.log_income_sd,
            "draws": len(self.demand.consumers()),
        }
        return estimate(self.buildings if buildings is None else buildings, **settings | options)

    def __repr__(self) -> str:
        return f"Simulated city of {len(self.buildings):,} buildings and {self.size:,.0f} renters"


@checked
def simulate_city(
    count: Annotated[int, whole(at_least=500)] = BUILDINGS,
    *,
    alpha: Negative = -34.80,
    rho: BelowOne = 0.065,
    median_rent: Positive = 12 * 1309.0,
    inside_share: Level = 0.117,
    log_income_sd: float = 0.942,
    draws: int = 500,
    seed: checks.Seed = 0,
    constant_sd: NonNegative = 0.0,
) -> City:
    """Draw ``count`` buildings on an island, with rents that rise with unobserved quality.

    ``alpha`` and ``rho`` default to the nested estimates of Table 3; ``rho=0`` gives the model
    without nests. The default ``log_income_sd`` is chosen to give that table's median elasticity.
    ``seed`` draws the buildings. The ``draws`` renters are always the same.
    ``constant_sd`` is the spread of a random taste for living on the island at all.
    """
    rng = checks.generator(seed)
    b = _buildings(count, rng)
    b["rent"] *= median_rent / b["rent"].median()

    spreads = _SPREADS | ({"constant": constant_sd} if constant_sd else {})
    model = specification(list(_TASTES), list(spreads), nested=rho > 0)
    renters = simulate_consumers(
        model, draws, median_income=MEDIAN_INCOME, log_income_sd=log_income_sd
    )
    truth = {"rent/income": alpha} | {f"sd({x})": spread for x, spread in spreads.items()}
    truth |= ({"rho": rho} if rho else {}) | _TASTES

    # A constant in utility scales each renter's odds of living inside, and so sets the share.
    trial = Demand(b, model, truth, renters, quality=b["quality"]).consumer_surplus()
    odds = np.expm1(-trial["surplus"] * trial["rent_coefficient"]).to_numpy()
    constant = optimize.brentq(
        lambda k: np.mean(odds / (odds + np.exp(-k))) - inside_share, -300, 300, xtol=1e-13
    )
    b["quality"] += constant
    demand = Demand(b, model, truth, renters, quality=b["quality"])
    size = count * HOUSEHOLDS / inside_share
    b["households"] = size * demand.shares
    return City(_regulated(b, rng), truth, demand, size, log_income_sd)


def _buildings(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Tracts of 43 buildings on average, on a grid of 450 by 550 metres that tapers at its ends."""
    tracts = round(count / 43)
    along, across = np.mgrid[:200, -4:5].reshape(2, -1)
    length = max(tracts / 5.2, 3)
    reach = np.abs(2.2 * (along / length - 0.42)) ** 3 + (across / 3.6) ** 2
    cells = np.sort(np.argsort(reach, kind="stable")[:tracts])
    density = rng.lognormal(0, 0.65, tracts)
    tract = np.repeat(
        np.arange(tracts), 3 + rng.multinomial(count - 3 * tracts, density / density.sum())
    )
    north = 0.45 * (along[cells][tract] + rng.uniform(size=count))
    east = 0.55 * (across[cells][tract] + rng.uniform(size=count))
    district = tract // 8

    def local() -> Floats:
        return 0.5 * rng.normal(size=tracts)[tract] + 0.87 * rng.normal(size=count)

    years = np.clip(99 + 14 * local(), 11, 170)
    years = np.where(rng.uniform(size=count) < 0.04, rng.uniform(0, 10, count), years).round()
    traits = pd.DataFrame(
        {
            "age": years,
            "size": local(),
            "distance": np.log(np.hypot(north - north.min() - 1, east) + 1.5),
            "subway": local(),
            "renovated": local(),
        }
    )
    traits = (traits - traits.mean()) / traits.std()
    land_value, unobserved, noise = local(), *rng.normal(size=(2, count))
    quality = _QUALITY_SD * unobserved + 0.4 * rng.normal(size=district.max() + 1)[district]
    appeal = traits @ pd.Series(_TASTES) + quality

    # Most owners have a few buildings in one tract; one building in seven is part of a chain.
    neighbours = np.bincount(tract)[tract]
    owner = np.searchsorted(tract, tract) + (neighbours * rng.uniform(size=count) ** 2).astype(int)
    chain = count + (count / 100 * rng.uniform(size=count) ** 2).astype(int)
    return traits.assign(
        tract=tract,
        district=district,
        block_group=4 * tract + rng.integers(4, size=count),
        row=along[cells][tract],
        column=across[cells][tract],
        latitude=40.70 + north / 111.2,
        longitude=-73.98 + east / 84.3,
        owner=np.where(rng.uniform(size=count) < 1 / 7, chain, owner),
        years=years,
        land_value=land_value,
        quality=quality,
        rent=np.exp(_RENT_PER_UTIL * appeal + _LAND_EFFECT * land_value + _RENT_NOISE * noise),
    )


def _regulated(b: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Choose who is regulated, tilting each draw until the sample's statistic is the paper's."""
    count, rent = len(b), b["rent"].to_numpy() / b["rent"].median() * 1309
    households, noise = b["households"].to_numpy(), rng.normal(size=(4, count))

    def pick(
        pool: Bools, printed: int, lots: Floats, by: Floats, gap: Callable[[Bools], Any]
    ) -> Bools:
        rows = np.flatnonzero(pool)
        wanted = min(max(round(printed * count / BUILDINGS), 1), len(rows))
        low, high, tried = -8.0, 8.0, []
        for _ in range(20):
            tilt, chosen = (low + high) / 2, np.zeros(count, bool)
            chosen[rows[np.argpartition(-lots[rows] - tilt * by[rows], wanted - 1)[:wanted]]] = True
            low, high = (tilt, high) if gap(chosen) < 0 else (low, tilt)
            tried.append(chosen)
        return min(tried, key=lambda chosen: abs(gap(chosen)))

    young, dear = (b["years"] <= 10).to_numpy(), np.log(rent)
    new = pick(young, _NEW, noise[0], dear, lambda c: np.median(rent[c]) - 2247)
    free = new | pick(
        ~young, _FREE - _NEW, noise[1], dear, lambda c: np.median(rent[c | new]) - 2071
    )
    zoned = pick(
        ~free,
        _ZONED,
        noise[2],
        np.log(households),
        lambda c: households[c].mean() - 41_700 / _ZONED,
    )
    stabilised = ~(free | zoned)
    both = pick(stabilised, _BOTH, noise[3], np.zeros(count), lambda c: 0.0)
    return b.assign(
        zoning_constrained=zoned | both,
        stabilised=stabilised,
        units=households / (1 - ~zoned * rng.uniform(*_VACANCY, count)),
        scarcity=zoned * rng.uniform(*_SCARCITY, count),
        restraint=stabilised * rng.uniform(*_RESTRAINT, count),
    )
