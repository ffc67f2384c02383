"""Invented administrative records of a simulated city, for trying the methods that read them."""

from typing import Literal

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.errors import InputError
from rentlab.limits import Finite, NonNegative, checked
from rentlab.monopoly.estimator.herfindahl import with_indices

MINIMUM_UNIT_AREA = 400.0  # square feet
PANEL_NOISE = (0.1, 0.02, 0.04)  # s.d. in log rent: of a building, a tract's year, and its own year
_SYLLABLES = "bal cor dun fen gar hol kem lor mar nor pel quin ros tam vel wyn zed ash eld orn"
_TRADES = ["Holdings", "Partners", "Ventures", "Estates", "Capital"]


def simulate_records(buildings: pd.DataFrame, *, seed: checks.Seed = 0) -> pd.DataFrame:
    """The tax roll, zoning file and register of owners for a simulated city's ``buildings``.

    Each building has a company named after its address. Its shareholder is an invented holding
    company, misspelt one time in five. One entry in seven is missing or out of date. A fifth of
    incomes are missing. The assessor's multiplier rises in ten steps with income per square
    foot, and a unit needs 400 square feet.
    """
    _require_city(buildings, "rent", "row")
    rng, count = checks.generator(seed), len(buildings)
    b = buildings.reset_index(drop=True)
    units = np.ceil(b["units"])
    area, built = units * 730 * np.exp(0.25 * b["size"]), rng.uniform(2, 6, count)
    room = np.where(
        b["zoning_constrained"], rng.uniform(-0.6, 1, count), rng.uniform(1.1, 9, count)
    )
    regulated = np.where(b["stabilised"], rng.uniform(0.2, 1, count), 0.0)
    income = b["rent"] * units
    multiplier = 3.0 + 0.35 * pd.qcut(income / area, 10, labels=False)

    address = zip(b.groupby("row").cumcount() + 1, b["row"] + 1, strict=True)
    company = pd.Series([f"{number} West {street} Street LLC" for number, street in address])
    syllables, landlords = np.array(_SYLLABLES.split()), pd.factorize(b["owner"])[0]
    names = [
        f"{''.join(rng.choice(syllables, 4)).title()} {rng.choice(_TRADES)}"
        for _ in range(landlords.max() + 1)
    ]
    luck = rng.uniform(size=count)
    registered = company.str.upper().str.replace("STREET LLC", "ST., L.L.C.")
    records = {
        "tract": b["tract"],
        "units": units,
        "area": area,
        "lot_area": area / built,
        "built_far": built,
        "max_far": np.maximum(built * (1 + room * MINIMUM_UNIT_AREA / area), 0),
        "stabilised_units": np.ceil(regulated * units),
        "market_value": multiplier * income * rng.lognormal(0, 0.02, count),
        "income": income.mask(rng.uniform(size=count) < 0.2),
        "company": company,
        "registered": registered.mask(luck < 1 / 14, "Former Owner Inc").mask(luck > 13 / 14),
        "shareholders": pd.Series([_misspelt(names[k], rng) for k in landlords]).mask(
            luck > 13 / 14
        ),
    }
    return pd.DataFrame(records).set_axis(buildings.index)


def _require_city(buildings: pd.DataFrame, *more: str) -> None:
    needed = ["tract", "owner", "units", "size", "zoning_constrained", "stabilised", *more]
    missing = [name for name in needed if name not in getattr(buildings, "columns", ())]
    if missing:
        raise InputError(f"buildings lacks {', '.join(missing)}. Pass simulate_city().buildings.")


def _misspelt(name: str, rng: np.random.Generator) -> str:
    lost = rng.integers(1, 9)
    return name[:lost] + name[lost + 1 :] if rng.uniform() < 0.2 else name


@checked
def simulate_panel(
    buildings: pd.DataFrame,
    *,
    effect: Finite = 0.1,
    index: Literal["leave_out_hhi", "hhi"] = "leave_out_hhi",
    boom: Finite = 0.0,
    share_effect: Finite = 0.0,
    area_effect: Finite = 0.0,
    seed: checks.Seed = 0,
    noise: NonNegative = 1.0,
) -> pd.DataFrame:
    """Follow a simulated city's ``buildings`` from 2008 to 2015, as one landlord a tract buys.

    Rent has the elasticity ``effect`` in ``index``, and ``share_effect`` in the owner's share.
    A unit's area has the elasticity ``area_effect`` in ``index``. This is a statistical model,
    and no equilibrium. With ``boom``, rents in the most eagerly bought tracts also grow that much
    faster each year, whoever owns them. Only unconstrained buildings report a rent.
    ``noise`` scales the random part of log rent.
    """
    _require_city(buildings, "age")
    lasting, local, own = noise * np.array(PANEL_NOISE)
    rng, count = checks.generator(seed), len(buildings)
    tract = pd.factorize(buildings["tract"])[0]
    eagerness = rng.uniform(size=tract.max() + 1)[tract] ** 2
    sold = rng.exponential(size=count) / (0.06 * eagerness)  # years until the sale
    owners, level = pd.factorize(buildings["owner"])[0], rng.normal(0, lasting, count)
    base = buildings[[c for c in ("tract", "borough", "units", "age", "size") if c in buildings]]
    base = base.assign(building=np.arange(count), area=730 * np.exp(0.25 * base["size"]))
    free = ~(buildings["zoning_constrained"] | buildings["stabilised"])

    years = []
    for t in range(8):
        year = with_indices(base.assign(year=2008 + t, owner=np.where(sold < t, -1, owners)))
        shocks = rng.normal(0, local, tract.max() + 1)[tract] + rng.normal(0, own, count)
        trend = (0.03 + boom * eagerness) * t
        log_rent = level + trend + shocks + 0.25 * year["size"] - 0.05 * year["age"]
        rent = 2500 * np.exp(log_rent) * year[index] ** effect * year["owner_share"] ** share_effect
        area = year["area"] * year[index] ** area_effect
        years.append(year[[*base, "year", "owner"]].assign(rent=rent.where(free), area=area))
    return pd.concat(years, ignore_index=True)
