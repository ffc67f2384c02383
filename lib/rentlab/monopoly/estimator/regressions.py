"""Rents against concentration: equation (10), and Tables 2, A4 and A5 of Watson & Ziv."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from rentlab import checks, extras, tables
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import checked
from rentlab.monopoly.estimator.herfindahl import with_indices
from rentlab.results import Result

_NAMES = {"index": "log HHI", "share": "log share"}


@dataclass(frozen=True, repr=False, eq=False)
class RentRegressions(Result):
    """One row for each regression, numbered like the paper's columns."""

    table: pd.DataFrame
    _remarks: tuple[str, ...]

    @property
    def estimates(self) -> pd.Series:
        """The coefficient on log concentration in each regression."""
        return self.table["log HHI"]

    @property
    def standard_errors(self) -> pd.Series:
        """The clustered standard errors of ``estimates``."""
        return self.table["log HHI s.e."]

    @property
    def objective(self) -> pd.Series:
        """The fraction of the outcome's variance that each regression leaves, and minimises."""
        return 1 - self.table["R²"].rename("objective")

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def _shown(self) -> pd.DataFrame:
        return self.table.round(3).astype(object).fillna("")


@checked
def rent_regressions(
    data: tables.Source,
    columns: Mapping[str, str] | None = None,
    *,
    controls: Sequence[str] = (),
    index: Literal["leave_out_hhi", "hhi"] = "leave_out_hhi",
    per_area: bool = False,
) -> RentRegressions:
    """Regress log rent on log concentration, weighting buildings by their units.

    The roles are ``tract``, ``owner``, ``units`` and ``rent``, and for a panel ``building`` and
    ``year``. Give *all* buildings, since all count towards concentration, and leave ``rent``
    blank for those outside the regression. An optional ``borough`` has its own year effects in
    the first column. With ``per_area`` the outcome is rent over the role ``area``, a unit's.

    Columns 1 to 3 absorb years, then also tracts, then buildings; 4 to 6 add the owner's share.
    Errors are clustered by tract and by year. A single year allows only columns 1 and 4.
    """
    controls, panel = checks.listed(controls), ["building", "year", "borough"]
    needed = ["rent", *controls, *(["area"] if per_area else [])]
    table = tables.read(
        data,
        columns,
        numbers=["units", *needed],
        labels=["tract", "owner", *panel],
        optional=panel,
        allow_missing=needed,
    )
    table = replace(table, frame=with_indices(table.frame))
    for role in needed:
        table = table.drop(table[role].isna(), f"{role} is blank")
    table = table.drop(table[index].isna(), "one owner has the whole tract")
    frame = table.frame
    area = frame["area"] if per_area else 1.0
    checks.rows((frame["rent"] <= 0) | (area <= 0), "rent or area is not positive", frame.index)

    labels = frame.reindex(columns=["tract", *panel], fill_value="")
    sample = pd.DataFrame(
        {
            "outcome": np.log(frame["rent"] / area),
            "index": np.log(frame[index]),
            "share": np.log(frame["owner_share"]),
            "units": frame["units"],
            "period": labels.groupby(["borough", "year"]).ngroup(),
            **{role: labels.groupby(role).ngroup() for role in ("tract", "building", "year")},
            **{f"x{k}": frame[name] for k, name in enumerate(controls)},  # safe in a formula
        }
    ).reset_index(drop=True)
    years = sample["year"].nunique()
    if years > 1 and "building" not in frame:
        raise InputError("With several years, the data need the role building.")
    if sample["tract"].nunique() < 2:
        raise InputError("Clustering by tract needs at least two tracts.")

    effects = {"year": "period", "tract": "tract + year", "building": "building + year"}
    rows, remarks = {}, table.notes()
    for first, terms in (1, ["index"]), (4, ["index", "share"]):
        for number, name in enumerate(list(effects)[: 3 if years > 1 else 1], first):
            row, cautions = _regress(sample, terms, len(controls), effects[name], years > 1)
            rows[number] = {"effects": name, **row}
            remarks += [f"Column {number}: {caution}" for caution in cautions]
    clusters = f"tract and by year ({years} years)" if years > 1 else "tract"
    remarks.append(f"Weighted by units; clustered by {clusters}. These are not causal effects.")
    if 1 < years < 30:
        remarks.append(f"With so few years, judge t statistics on {years - 1} degrees of freedom.")
    result = pd.DataFrame.from_dict(rows, orient="index").rename_axis("column")
    last = ["observations", "R²"]
    return RentRegressions(result[[*result.columns.drop(last), *last]], tuple(remarks))


def _regress(
    sample: pd.DataFrame, terms: list[str], controls: int, effects: str, two_way: bool
) -> tuple[dict[str, Any], list[str]]:
    formula = f"outcome ~ {' + '.join(terms + [f'x{k}' for k in range(controls)])} | {effects}"
    cautions = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about absorbed controls, and cases reported below
        try:
            fit = extras.load("pyfixest", "empirics").feols(
                formula,
                sample,
                weights="units",
                vcov={"CRV1": "tract + year" if two_way else "tract"},
            )
            estimates, errors = fit.coef()[terms], fit.se()[terms]
        except (KeyError, ValueError) as error:
            raise NoSolutionError(
                f"Concentration does not vary once the effects of {effects} are absorbed."
            ) from error
        if not (errors > 0).all():
            errors = np.maximum(*(fit.vcov({"CRV1": way}).se()[terms] for way in ("tract", "year")))
            cautions.append(
                "the two-way variance is negative, so the larger one-way error is shown."
            )
        elif two_way:
            by_tract = fit.vcov({"CRV1": "tract"}).se()
            cautions += [
                f"the two-way error of {_NAMES[term]} may be too small by chance. "
                f"Clustering by tract alone gives {by_tract[term]:.2g}."
                for term in terms
                if errors[term] < 0.75 * by_tract[term]
            ]
    if len(sample) > fit._N:
        cautions.append(
            f"{len(sample) - fit._N:,} rows that are alone in their effect do not count."
        )
    row: dict[str, Any] = {"observations": int(fit._N), "R²": fit._r2}
    for term in terms:
        row |= {_NAMES[term]: estimates[term], f"{_NAMES[term]} s.e.": errors[term]}
    return row, cautions
