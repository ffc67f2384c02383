"""Listed rents, reduced to their sufficient statistics by category."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from rentlab import checks, tables
from rentlab.arrays import Floats, Ints
from rentlab.assignment import textbook
from rentlab.errors import InputError
from rentlab.labels import aligned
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
    _flats: pd.Series | None = None  # the position of each flat's category
    _in_tokyo: bool = False

    _advice = "Make one with Listings.from_table(data, ...)."

    def __post_init__(self) -> None:
        if not isinstance(self.attributes, pd.DataFrame) or not self.attributes.columns.is_unique:
            raise InputError("attributes must be a DataFrame, with one name for each column.")
        index = self.attributes.index
        checks.array("attributes", self.attributes, ndim=2)
        units, means, deviations = (
            self._per_category(n, getattr(self, n)) for n in ("units", "means", "deviations")
        )
        checks.rows((units < 1) | (units % 1 != 0), "units is not a positive whole number", index)
        checks.rows(means <= 0, "The mean rent is not positive", index)
        checks.rows(deviations < 0, "deviations is negative", index)
        if not deviations.any():
            raise InputError(
                "Rents do not vary within any category, so η is undefined. Use fewer attributes, "
                "or cut those with many values into groups with from_table(..., bins={name: 5})."
            )
        vars(self).update(units=units.astype(np.int64), means=means, deviations=deviations)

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
        summary = (part.to_numpy() for part in (rents.size(), rents.mean(), rents.std(ddof=0)))
        units, means, deviations = summary
        remarks = [*table.notes(), *_too_fine(found, units)]
        return cls(found, units, means, deviations, remarks, rents.ngroup())

    def by_flat(self, values: ArrayLike) -> pd.Series:
        """One value a category, such as fitted rents, under the index of the table of flats."""
        if self._flats is None:
            raise InputError("Only listings made by Listings.from_table know their flats.")
        return pd.Series(self._per_category("values", values)[self._flats], self._flats.index)

    def _per_category(self, name: str, values: ArrayLike) -> Floats:
        numbers = checks.array(name, aligned(name, values, self.attributes.index)).copy()
        checks.same_length(**{name: numbers, "categories": self.attributes})
        return numbers

    @property
    def within(self) -> float:
        """The sum of squares about the category means, the least that any rents can leave."""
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
        return self.units * (self.means - self._per_category("rents", rents)) ** 2

    def discrepancy(self, rents: ArrayLike) -> float:
        """η of (4.4): squared residuals about ``rents``, over those about the category means."""
        rents = self._per_category("rents", rents)
        return textbook.discrepancy(rents, self.means, self.units, self.within)

    def _variances(self, rents: Floats) -> Floats:
        """Unbiased variances. A lone listing has none, and takes the trend's at its rent."""
        own = self.deviations**2 * self.units / np.maximum(self.units - 1, 1)
        return own if self.units.min() > 1 else np.where(self.units > 1, own, self._trend(rents)[0])

    def _trend(self, rents: Floats) -> tuple[Floats, Floats]:
        """The likeliest variances of the form a * rent ** b, and the centred log rents.

        A weak prior keeps b near 1 where the listings say nothing about it.
        """
        freedom, squares = self.units - 1, self.units * self.deviations**2
        logs = np.log(np.maximum(rents, self.means.min() / 2))
        logs -= np.average(logs, weights=freedom)

        def level(b: float) -> float:
            return float(squares @ np.exp(-b * logs) / freedom.sum())

        def deviance(b: float) -> float:
            return float(freedom.sum() * np.log(level(b)) + (b - 1) ** 2 / 2)

        b = minimize_scalar(deviance, bounds=(-6, 8)).x
        return level(b) * np.exp(b * logs), logs

    def resample(self, rng: checks.Seed) -> "Listings":
        """Simulated listings with the same counts, about the same means.

        Each mean is a gamma variable with its sampling variance: close to normal, and positive.
        """
        rng, variances = checks.generator(rng), self._variances(self.means)
        scale = np.maximum(variances / self.units / self.means, 1e-15 * self.means)
        means = np.maximum(rng.gamma(self.means / scale, scale), np.finfo(float).tiny)
        squares = 2 * rng.gamma((self.units - 1) / 2)  # chi-squared, and zero for a lone listing
        deviations = np.sqrt(variances * squares / self.units)
        return replace(self, means=means, deviations=deviations, _remarks=["Simulated."])

    def to_frame(self) -> pd.DataFrame:
        rents = {"units": self.units, "mean rent": self.means, "deviation": self.deviations}
        return pd.concat([self.attributes, pd.DataFrame(rents, self.attributes.index)], axis=1)

    def notes(self) -> list[str]:
        return [f"{self.units.sum():,} listings in {len(self.units)} categories.", *self._remarks]


def _too_fine(attributes: pd.DataFrame, units: Ints) -> Iterator[str]:
    """A caution if many categories have a lone listing."""
    alone, finest = (units == 1).sum(), attributes.nunique().idxmax()
    advice = "Use fewer attributes."
    if (values := attributes[finest].nunique()) > 5:
        advice = f"{finest} takes {values:,} values: group them with bins={{{finest!r}: 5}}."
    if alone > len(units) / 10:
        yield (
            f"{alone:,} categories have one listing. Their noise counts against the model, "
            f"and η cannot be compared with that of coarser categories. {advice}"
        )


def tokyo() -> Listings:
    """The paper's 8,957 listings on the Chuo line in June 2005, in thousands of yen a month."""
    table = tables.shipped("assignment/tokyo")
    table.index = table["station"] + " " + table["size"].astype(str) + " m²"
    summary = table["units"], table["mean"], table["deviation"]
    return Listings(table[["minutes", "size"]], *summary, _in_tokyo=True)
