"""From administrative records to a sample (Watson & Ziv, appendices C and E)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.errors import InputError
from rentlab.limits import NonNegative, checked

_ROUNDING = 1e-9  # so that room for exactly one unit counts as (2) of C.3 says


@checked
def classify(
    data: tables.Source, columns: Mapping[str, str] | None = None, *, minimum_unit_area: NonNegative
) -> tables.Table:
    """Flag the buildings whose rents are not freely chosen, by the rules of appendix C.3.

    The roles are ``built_far`` and ``max_far`` (floor-area ratios) and ``lot_area``, and
    optionally ``commercial_area``, and ``stabilised_units`` with ``units``. A blank count of
    stabilised units is read as none. The result adds:

    - ``overbuilt``: at or above the legal ratio;
    - ``zoning_constrained``: with no room to spare for a unit of ``minimum_unit_area``;
    - ``stabilised``: more than a tenth of the units are;
    - ``mixed_use``: with any commercial area;
    - ``unconstrained``: none of those flags that the data allow.
    """
    extras = ["units", "stabilised_units", "commercial_area"]
    table = tables.read(
        data,
        columns,
        numbers=["built_far", "max_far", "lot_area", *extras],
        optional=extras,
        allow_missing=["stabilised_units"],
    )
    frame = table.to_frame()
    for role in frame:
        checks.rows(frame[role] < 0, f"{role} is negative", frame.index)
    spare = frame["max_far"] - frame["built_far"]
    flags = {"zoning_constrained": spare * frame["lot_area"] <= minimum_unit_area + _ROUNDING}
    if "stabilised_units" in frame:
        if "units" not in frame:
            raise InputError("stabilised_units needs the role units, to give a fraction.")
        flags["stabilised"] = 10 * frame["stabilised_units"] > frame["units"]
    if "commercial_area" in frame:
        flags["mixed_use"] = frame["commercial_area"] > 0
    free = ~pd.DataFrame(flags).any(axis=1)
    notes = [f"Unconstrained means not {', nor '.join(flags).replace('_', ' ')}."]
    if blank := frame.get("stabilised_units", spare).isna().sum():
        notes.append(f"A blank count of stabilised units is read as none, in {blank:,} rows.")
    flagged = frame.assign(overbuilt=spare <= 0, **flags, unconstrained=free)
    return replace(table, frame=flagged, _remarks=(*table._remarks, *notes))


def rents_from_values(
    data: tables.Source, columns: Mapping[str, str] | None = None, *, bins: int = 50
) -> tables.Table:
    """Fill gaps in buildings' incomes from their assessed values, by equation (41).

    The roles are ``market_value``, ``area``, ``units`` and ``income`` (blank where unknown), and
    optionally ``borough`` and ``year``. A building's ``multiplier`` is the mean ratio of value
    to income in its cell: its borough and year, one of ``bins`` quantiles of value per area, and
    whether it has ten units or more. If no income is known there, the nearest bin stands in.

    The result adds ``multiplier``, ``fitted_income``, ``imputed``, and ``rent``: the income, or
    else the fitted one, for each unit.
    """
    bins, places = checks.count("bins", bins), ["borough", "year"]
    numbers = ["market_value", "area", "units", "income"]
    table = tables.read(
        data, columns, numbers=numbers, labels=places, optional=places, allow_missing=["income"]
    )
    frame = table.to_frame()
    for role in numbers:
        checks.rows(frame[role] <= 0, f"{role} is not positive", frame.index)
    value, income = frame["market_value"].to_numpy(), frame["income"].to_numpy()
    place = frame.assign(city=0).groupby(["city", *(p for p in places if p in frame)]).ngroup()
    per_area = pd.Series(value / frame["area"].to_numpy()).groupby(place.to_numpy())
    quantile = np.ceil(per_area.rank(pct=True).to_numpy() * bins - _ROUNDING)

    multiplier = np.full(len(frame), np.nan)
    kinds = 2 * place.to_numpy() + (frame["units"].to_numpy() >= 10)
    for rows in pd.Series(kinds).groupby(kinds).indices.values():
        means = pd.Series(value[rows] / income[rows]).groupby(quantile[rows]).mean().dropna()
        if len(means):
            multiplier[rows] = means.reindex(quantile[rows], method="nearest")
    advice = "Pool years or boroughs, or drop those rows."
    checks.rows(np.isnan(multiplier), "No comparable building reports income", frame.index, advice)
    fitted, imputed = value / multiplier, np.isnan(income)
    rent = np.where(imputed, fitted, income) / frame["units"]
    added = frame.assign(multiplier=multiplier, fitted_income=fitted, imputed=imputed, rent=rent)
    return replace(table, frame=added)
