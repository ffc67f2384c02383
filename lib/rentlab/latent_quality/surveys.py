"""Readers for two US surveys, in their publishers' own columns.

Both return a table for :func:`summarise`, with money in 2019 dollars. The publishers replace
the top 3% or so of rents, and fewer values and incomes, by their mean. Those rows are kept: they
still rank near the top, and the moments are quantiles below it or have their tails pulled in.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.errors import InputError
from rentlab.tables import Source, Table

METROS = {16980: "Chicago", 33100: "Miami", 35620: "New York"}
#: The Bureau of Labor Statistics' consumer price index for all urban consumers, annual average.
PRICES = {2015: 237.017, 2016: 240.007, 2017: 245.120, 2018: 251.107, 2019: 255.657,
          2020: 258.811, 2021: 270.970, 2022: 292.655, 2023: 304.702, 2024: 313.689}  # fmt: skip
#: Smaller amounts are tokens or losses, and say little about the home or the household.
FLOORS = {"income": 5_000, "rent": 100, "value": 10_000}


def read_ahs(source: Source) -> Table:
    """Households of the American Housing Survey's public-use file, with a column ``YEAR`` added.

    It needs OMB13CBSA, WEIGHT, TENURE, HINCP, RENT and MARKETVAL. Metropolitan areas other than
    Chicago, Miami and New York are named by their code.
    """
    columns = {"year": "YEAR", "city": "OMB13CBSA", "weight": "WEIGHT", "tenure": "TENURE"}
    columns |= {"income": "HINCP", "rent": "RENT", "value": "MARKETVAL"}
    table = tables.read(
        source,
        columns,
        numbers=[role for role in columns if role not in ("city", "tenure")],
        labels=["city", "tenure"],
        allow_missing=["rent", "value"],
        missing_values=[-6, -9],
        drop_missing=True,
    )
    # The publisher's own CSV wraps its codes in apostrophes.
    city, tenure = (table[role].str.strip("'") for role in ("city", "tenure"))
    names = city.replace({str(code): name for code, name in METROS.items()})
    frame = table.frame.assign(city=names)
    return _cleaned(table, frame, tenure == "1", tenure == "2", _deflator(frame["year"]))


def read_acs(source: Source, city: str, year: int | None = None) -> Table:
    """Households of the American Community Survey's public-use microdata, in three groups.

    It needs WGTP, TEN, HINCP, RNTP and VALP; R18 or N_UNDER18 for children; and R65 or the
    householder's AGEP. Give ``year`` unless there is a column YEAR. ADJINC and ADJHSG, where
    present, take money to the dollars of the file's last year.
    """
    columns = {
        "weight": "WGTP",
        "tenure": "TEN",
        "income": "HINCP",
        "rent": "RNTP",
        "value": "VALP",
    }
    extras = ["YEAR", "ADJINC", "ADJHSG", "R18", "N_UNDER18", "R65", "AGEP"]
    table = tables.read(
        source,
        columns,
        numbers=[*columns, *extras],
        optional=extras,
        allow_missing=["rent", "value"],
        drop_missing=True,
    )

    def either(first: str, second: str, threshold: int) -> pd.Series:
        if first not in table and second not in table:
            raise InputError(f"The household groups need a column {first} or {second}.")
        return table[first] > 0 if first in table else table[second] >= threshold

    if (year is None) != ("YEAR" in table):
        raise InputError("Give the year either as year= or in a column YEAR, and not both.")
    group = np.select(
        [either("R18", "N_UNDER18", 1), either("R65", "AGEP", 65)], ["children", "older"], "other"
    )
    frame = table.frame.assign(city=city, group=group, year=table["YEAR"] if year is None else year)
    if "ADJINC" in table:
        frame["income"] *= frame["ADJINC"] / 1e6
    dollars = frame["year"]
    if "ADJHSG" in table:
        frame[["rent", "value"]] = frame[["rent", "value"]].mul(frame["ADJHSG"] / 1e6, axis=0)
        dollars = dollars.clip(lower=dollars.max())
    tenure = frame["tenure"]
    return _cleaned(table, frame, tenure.isin([1, 2]), tenure == 3, _deflator(dollars))


def _deflator(years: pd.Series) -> pd.Series:
    unknown = ~years.isin(list(PRICES))
    checks.rows(unknown, f"The year is outside {min(PRICES)} to {max(PRICES)}", years.index)
    return PRICES[2019] / years.map(PRICES)


def _cleaned(
    table: Table, frame: pd.DataFrame, owns: pd.Series, rents: pd.Series, deflator: pd.Series
) -> Table:
    frame = frame.assign(
        income=frame["income"] * deflator,
        rent=frame["rent"].where(rents) * deflator,
        value=frame["value"].where(owns) * deflator,
    )
    kept = [role for role in ("city", "year", "group", "weight", *FLOORS) if role in frame]
    table = replace(table, frame=frame[kept]).drop(~(owns | rents), "neither owns nor pays rent")
    table = table.drop(table["rent"].isna() & table["value"].isna(), "no rent or value reported")
    for role, floor in FLOORS.items():
        table = table.drop(table[role] < floor, f"{role} below ${floor:,}")
    return table
