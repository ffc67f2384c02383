"""Listed rents, reduced to their sufficient statistics by category."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks, tables
from rentlab.arrays import Floats, Ints
from rentlab.errors import InputError
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Listings(Result):
    """For each category: its attributes, and the count, mean and spread of its listed rents.

    ``deviations`` are root mean squares about the mean, as in (7.2).
    """

    attributes: pd.DataFrame
    units: Ints
    means: Floats
    deviations: Floats
    _remarks: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.attributes, pd.DataFrame) or not self.attributes.columns.is_unique:
            raise InputError("attributes must be a DataFrame, with one name for each column.")
        named = {n: checks.array(n, getattr(self, n)) for n in ("units", "means", "deviations")}
        checks.same_length(attributes=checks.array("attributes", self.attributes, ndim=2), **named)
        index, units = self.attributes.index, named["units"]
        checks.rows((units < 1) | (units % 1 != 0), "units is not a positive whole number", index)
        checks.rows(named["means"] <= 0, "The mean rent is not positive", index)
        checks.rows(named["deviations"] < 0, "deviations is negative", index)
        if not named["deviations"].any():
            raise InputError(
                "Rents do not vary within any category, so η is undefined. Use fewer categories."
            )
        for name, values in (named | {"units": units.astype(np.int64)}).items():
            object.__setattr__(self, name, values)

    @classmethod
    def from_table(
        cls,
        data: tables.Source,
        *,
        rent: str,
        attributes: Sequence[str],
        bins: Mapping[str, int] | None = None,
    ) -> "Listings":
        """Group one row a flat into categories.

        Flats share a category when all their ``attributes`` agree. An attribute named in
        ``bins`` is first cut into that many groups of similar size, each at its mean.
        """
        attributes = checks.listed(attributes)
        if not attributes or len({rent, *attributes}) <= len(attributes):
            raise InputError("attributes must name at least one column, once, and not the rent.")
        table = tables.read(data, numbers=[rent, *attributes])
        flats = table.frame.copy()
        checks.rows(flats[rent] <= 0, f"{rent} is not positive", flats.index)
        for name, count in (bins or {}).items():
            checks.choice("a key of bins", name, attributes)
            count = checks.count(f"bins[{name!r}]", count, at_least=2)
            cuts = flats[name].quantile(np.arange(1, count) / count).to_numpy()
            flats[name] = flats.groupby(np.searchsorted(cuts, flats[name]))[name].transform("mean")
        rents = flats.groupby(attributes)[rent]
        found = rents.size().index.to_frame(index=False)
        return cls(found, rents.size(), rents.mean(), rents.std(ddof=0), table.notes())

    @property
    def within(self) -> float:
        """The sum of squares about the category means: the least that any rents can leave."""
        return float(self.units @ self.deviations**2)

    @property
    def determination(self) -> float:
        """The share of the variance of rents that lies between categories, δ of (4.6)."""
        return 1 - 1 / self.discrepancy(np.full(len(self.means), self.mean_rent))

    @property
    def mean_rent(self) -> float:
        """The mean over all listings."""
        return float(np.average(self.means, weights=self.units))

    def misfit(self, rents: ArrayLike) -> Floats:
        """Each category's share of the second term of (4.3)."""
        rents = checks.array("rents", rents)
        checks.same_length(rents=rents, categories=self.means)
        return self.units * (self.means - rents) ** 2

    def discrepancy(self, rents: ArrayLike) -> float:
        """η of (4.4): squared residuals about ``rents``, over those about the category means."""
        return 1 + float(self.misfit(rents).sum()) / self.within

    def resample(self, rng: np.random.Generator) -> "Listings":
        """Simulated listings with the same counts, and normal rents about the same means."""
        means = rng.normal(self.means, self.deviations / np.sqrt(self.units))
        squares = 2 * rng.gamma((self.units - 1) / 2)  # chi-squared, and zero for a lone listing
        deviations = self.deviations * np.sqrt(squares / self.units)
        return replace(self, means=means, deviations=deviations, _remarks=["Simulated."])

    def to_frame(self) -> pd.DataFrame:
        rents = {"units": self.units, "mean rent": self.means, "deviation": self.deviations}
        return pd.concat([self.attributes, pd.DataFrame(rents, self.attributes.index)], axis=1)

    def notes(self) -> list[str]:
        return [f"{self.units.sum():,} listings in {len(self.units)} categories.", *self._remarks]


def require_listings(listings: object) -> None:
    """Point a user who passes a raw table to the reader."""
    checks.instance("listings", listings, Listings, "Make one with Listings.from_table(data, ...).")


def tokyo() -> Listings:
    """The paper's 8,957 listings on the Chuo line in June 2005, in thousands of yen a month."""
    table = tables.shipped("assignment/tokyo")
    table.index = table["station"] + " " + table["size"].astype(str) + " m²"
    return Listings(table[["minutes", "size"]], table["units"], table["mean"], table["deviation"])
