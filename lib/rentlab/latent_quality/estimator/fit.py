"""An estimate of the model, as its user sees it."""

import os
from dataclasses import dataclass, replace

import pandas as pd

from rentlab import checks
from rentlab.estimation import Searches
from rentlab.latent_quality.market import Equilibrium, Market
from rentlab.latent_quality.population import Population
from rentlab.results import Estimate

_RAW = ("alpha ", "gamma ", "phi ", "eta ")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Estimate):
    """What :func:`estimate` returns. It prints :meth:`identified`; ``to_frame`` has everything.

    Attributes:
        estimates: A type's "burden" is rent over income where it picks the median quality at a
            rent equal to that quality. A city's "premium" is log rent over quality at its median
            home in its first year, and "tilt" is the slope of that premium in log rent.
        standard_errors: By linearisation, so only a warning for parameters in ``on_bounds``.
        objective: Q, the sum of squared gaps between model and data, in standard errors.
        noise: The 95th percentile of Q, were sampling error its only source. With several types
            it can differ by a tenth between fits that are equally good.
        moments: Each fitted moment in the data and the model, with its standard error.
        rents: By city, year and bin: quality, rent, stock, value, and, given a second city or
            year to compare, log rent over quality ("premium") with its standard error.
        populations: By city and year. With income noise, their incomes are the lasting ones.
        engel: By type and bin of the first market: the income that picks that quality when rent
            equals quality, and the standard error of its logarithm.
    """

    estimates: pd.Series
    standard_errors: pd.Series
    on_bounds: tuple[str, ...]
    objective: float
    noise: float
    moments: pd.DataFrame
    rents: pd.DataFrame
    populations: dict[tuple[str, int], Population]
    searches: Searches
    _remarks: tuple[str, ...]
    engel: pd.DataFrame | None = None

    def market(self, city: str, year: int) -> Equilibrium:
        """The equilibrium at the rents in ``rents``, to experiment with.

        A city's first rents are observed, and clear its observed stock only as well as the model
        fits. Its market therefore has the stock that the fitted households demand at them.
        """
        checks.choice("(city, year)", (city, year), self.populations)
        bins, people = self.rents.loc[city].loc[year], self.populations[city, year]
        demanded = people.demand(bins["quality"], bins["rent"]).sum(axis=0)
        used = demanded > 1e-7
        return Market(
            bins["quality"][used], demanded[used], people, bins["rent"][used].iloc[0]
        ).solve(tolerance=1e-12)

    def identified(self) -> pd.DataFrame:
        """The estimates worth quoting: none that ran to a bound, and not α, γ, φ or η.

        Very different values of those four draw the same Engel curve, which is in ``engel``.
        """
        names = self.estimates.index
        return self.to_frame()[~(names.str.startswith(_RAW) | names.isin(self.on_bounds))]

    def to_latex(self, path: str | os.PathLike[str] | None = None, *, digits: int = 4) -> str:
        """The table of :meth:`identified`, with the notes beneath."""
        estimates, errors = (column for _, column in self.identified().items())
        quoted = replace(self, estimates=estimates, standard_errors=errors)
        return Estimate.to_latex(quoted, path, digits=digits)

    def notes(self) -> list[str]:
        ends, tried = self.searches.objectives, len(self.searches.starts)
        close = (ends <= 1.02 * ends.min() + 0.5).sum()
        verdict = " The data reject the model." if self.objective > self.noise else ""
        notes = [
            f"Q = {self.objective:.1f} on {len(self.moments)} moments; "
            f"noise alone exceeds {self.noise:.0f} one time in twenty.{verdict}",
            f"{close} of {tried} starts ended near the best; {tried - len(ends)} failed.",
        ]
        if self.on_bounds:
            notes.append(f"At a bound of the search, so not shown: {'; '.join(self.on_bounds)}.")
        return [*notes, *self._remarks]

    def _shown(self) -> pd.DataFrame:
        return self.identified()
