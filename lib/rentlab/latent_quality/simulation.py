"""A simulated city whose parameters are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.latent_quality.market import Equilibrium, equilibrium
from rentlab.latent_quality.population import Population
from rentlab.latent_quality.utility import Taste
from rentlab.limits import BelowOne, Count, checked
from rentlab.parameters import Parameters

# By year: real income, the lowest rent, and the value of a home that lets at $1,000 a month
# with its elasticity in rent. Dear homes boom in the second year, and cheap ones in the third.
_YEARS = {1: (1.0, 1.0, 180e3, 1.1), 2: (1.08, 1.1, 220e3, 1.35), 3: (1.12, 1.2, 240e3, 1.0)}
_QUALITY = np.geomspace(100, 12_000, 400)


@dataclass(frozen=True, eq=False)
class SimulatedCity(Parameters):
    """Three years of a city in which the model is true, with 400 qualities. Money is monthly.

    ``masses`` is s(x) p_i(x), and each group's income is lognormal about its ``medians``.
    In the first year rent equals quality, and the stock is what households then demand.
    """

    tastes: Sequence[Taste] = (Taste(2.5, -0.6, 20.0, 200.0), Taste(0.9, -0.6, 14.0, 100.0))
    masses: Sequence[Sequence[float]] = ((0.35, 0.15), (0.1, 0.4))
    medians: Sequence[float] = (4000.0, 6000.0)
    elasticity: float = 0.5

    @cached_property
    def markets(self) -> dict[int, Equilibrium]:
        """What :meth:`solve` returns, kept."""
        return self.solve()

    def solve(self) -> dict[int, Equilibrium]:
        """The equilibrium of each year."""
        people = Population.lognormal(self.tastes, self.medians, 0.7, self.masses)
        stock = people.demand(_QUALITY, _QUALITY).sum(axis=0)
        markets = {1: equilibrium(_QUALITY, stock, people, _QUALITY[0])}
        for year in (2, 3):
            income, lowest, *_ = _YEARS[year]
            past = markets[year - 1]
            markets[year] = equilibrium(
                _QUALITY,
                past.stock,
                people.changed(growth=income - 1),
                lowest * _QUALITY[0],
                elasticity=self.elasticity,
                past_values=self.values(past.rents, year - 1),
                rent_to_value=(_QUALITY, self.values(_QUALITY, year)),
            )
        return markets

    def values(self, rents: Floats, year: int) -> Floats:
        """The true value of homes that let at these rents."""
        checks.choice("year", year, _YEARS)
        *_, level, power = _YEARS[year]
        return level * (rents / 1000) ** power

    @checked
    def simulate_households(
        self, households: Count, *, seed: checks.Seed, income_noise: BelowOne = 0.0
    ) -> pd.DataFrame:
        """A survey of so many ``households`` a year, ready for :func:`summarise`.

        Each compares its utility in every home. The richer it is, the likelier it is to own.
        ``income_noise`` is the share of the variance of reported log income that is error.
        Tenure follows reported income, so that owners and tenants can still be matched on it.
        """
        rng = checks.generator(seed)
        masses, years = np.array(self.masses), []
        enjoyment = np.array([np.exp(t.alpha * t.utility(_QUALITY)) for t in self.tastes])
        for year, market in self.markets.items():
            group, kind = np.divmod(
                rng.choice(masses.size, households, p=masses.ravel()), len(self.tastes)
            )
            luck = rng.normal(size=households)
            income = _YEARS[year][0] * np.take(self.medians, group) * np.exp(0.7 * luck)
            rent = np.empty(households)
            for rows in np.array_split(np.arange(households), 1 + households // 1000):
                utility = enjoyment[kind[rows]] * (income[rows, None] - market.rents)
                rent[rows] = market.rents[utility.argmax(axis=1)]
            spread = np.sqrt(income_noise / (1 - income_noise))
            error = rng.normal(0, spread, households) if income_noise else 0.0
            owns = rng.logistic(size=households) < 0.3 + 0.7 * (luck + error)
            columns = {"year": year, "group": np.char.add("group ", (group + 1).astype(str))}
            columns |= {"income": 12 * income * np.exp(0.7 * error)}
            columns |= {"rent": np.where(owns, np.nan, rent)}
            columns |= {"value": np.where(owns, self.values(rent, year), np.nan)}
            years.append(pd.DataFrame(columns))
        return pd.concat(years, ignore_index=True)
