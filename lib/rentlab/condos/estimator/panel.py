"""A firm-year panel of output, split into the oligopolists and the fringe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class FirmPanel(Result):
    """Output in one or more independent cities, over the same consecutive years.

    Build one with :meth:`from_table` or :func:`simulate_panel`.
    """

    output: Floats  # by city, year and oligopolist
    fringe: Floats  # by city and year
    first_year: int
    cities: tuple[str, ...]
    leaders: tuple[tuple[str, ...], ...]  # the oligopolists' names in each city
    _remarks: tuple[str, ...] = ()

    _advice = "Make one with FirmPanel.from_table(data)."

    @classmethod
    def from_table(
        cls,
        data: tables.Source,
        columns: Mapping[str, str] | None = None,
        *,
        leaders: int | Sequence[str],
    ) -> Self:
        """Read one row for each firm and year, small firms included.

        The roles are ``firm``, ``year``, ``output`` and, optionally, ``city``; ``columns`` gives
        your names for them. ``leaders`` names the oligopolists, or says how many of each city's
        largest firms to take. All others are added up into the fringe. A firm with no row in some
        year built nothing then. Output may be negative, as (19) allows.
        """
        table = tables.read(
            data, columns, numbers=["year", "output"], labels=["firm", "city"], optional=["city"]
        )
        frame = table.frame if "city" in table else table.frame.assign(city="")
        checks.rows(frame["year"] % 1 != 0, "The year is not a whole number", frame.index)
        repeated = frame.duplicated(["city", "firm", "year"], keep=False)
        checks.rows(repeated, "A firm has the same year twice", frame.index, "Add those rows up.")
        years, names, outputs, fringes, absent = np.unique(frame["year"]), {}, [], [], 0
        if (gaps := years[:-1][np.diff(years) > 1]).size:
            raise InputError(f"The years must be consecutive, but {gaps[0] + 1:.0f} has no rows.")
        for city, rows in frame.groupby("city", sort=True):
            place = f" in {city}" if city else ""
            wide = rows.pivot(index="year", columns="firm", values="output").reindex(years)
            chosen = names[str(city)] = _leaders(wide.sum(), leaders, place)
            fringe = wide.drop(columns=chosen).sum(axis=1)
            if (fringe <= 0).any():
                raise InputError(
                    f"The fringe built nothing{place} in {fringe.index[fringe <= 0][0]:.0f}. "
                    "Include the small firms in every year, or choose fewer leaders."
                )
            absent += int(wide[chosen].isna().to_numpy().sum())
            outputs.append(wide[chosen].fillna(0).to_numpy())
            fringes.append(fringe.to_numpy())
        notes = table.notes()
        if absent:
            notes.append(f"A leader has no row in {absent:,} firm-years; its output there is zero.")
        if negative := int((frame["output"] < 0).sum()):
            notes.append(f"Output is negative in {negative:,} rows, which were kept.")
        named = tuple(map(tuple, names.values()))
        return cls(
            np.array(outputs), np.array(fringes), int(years[0]), tuple(names), named, tuple(notes)
        )

    def since(self, year: int) -> Self:
        """The panel without the years before ``year``."""
        last = self.first_year + self.fringe.shape[1] - 1
        year = checks.count("year", year, at_least=self.first_year, at_most=last)
        output, fringe = (part[:, year - self.first_year :] for part in (self.output, self.fringe))
        return replace(self, output=output, fringe=fringe, first_year=year)

    def to_frame(self) -> pd.DataFrame:
        """One row for each city, year and oligopolist, and one more for the fringe."""
        output = np.concatenate([self.output, self.fringe[..., None]], axis=-1)
        city, year, firm = np.indices(output.shape).reshape(3, -1)
        names = np.array([[*leaders, "(fringe)"] for leaders in self.leaders])
        return pd.DataFrame(
            {
                "city": np.array(self.cities)[city],
                "year": self.first_year + year,
                "firm": names[city, firm],
                "output": output.ravel(),
            }
        ).drop(columns=[] if any(self.cities) else "city")


def _leaders(totals: pd.Series, leaders: int | Sequence[str], place: str) -> list[str]:
    if pd.api.types.is_list_like(leaders):
        names = list(dict.fromkeys(map(str, np.ravel(leaders))))
        checks.count("The number of leaders", len(names))
        if unknown := [name for name in names if name not in totals.index]:
            raise InputError(f"leaders names {unknown[0]!r}, but no such firm has a row{place}.")
        return names
    count = checks.count("leaders", leaders)
    if count >= len(totals):
        raise InputError(f"leaders={count} leaves no fringe: there are {len(totals)} firms{place}.")
    return list(totals.sort_values(ascending=False, kind="stable").index[:count])
