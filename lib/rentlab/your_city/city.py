"""A city, as a few quantiles of its rents and incomes."""

from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.errors import ConvergenceError, InputError, NoSolutionError
from rentlab.limits import NonNegative, checked, whole
from rentlab.parameters import Parameters
from rentlab.your_city import solver
from rentlab.your_city.outcome import Outcome
from rentlab.your_city.policy import Policy
from rentlab.your_city.textbook import Ladder, read_ladder

#: The ranks of the shipped quantiles: the middle of each tenth.
RANKS = np.arange(5, 100, 10) / 100


@dataclass(frozen=True, eq=False)
class City(Parameters):
    """Renters and their homes today.

    Args:
        rents: Two or more quantiles of monthly rent, from the lowest.
        incomes: The typical monthly income of the households that pay each of those rents.
        ranks: Where the quantiles lie, between 0 and 1. By default, in the middle of equal
            parts: five quantiles are the 10th, 30th, 50th, 70th and 90th percentiles.
        mobility: The percentage rise in the households of an income when the city's offer to
            them, which is quality times money after rent, rises by 1%. Zero is a closed city.
        groups: The number of income groups, and of parts of the ladder.
    """

    rents: ArrayLike
    incomes: ArrayLike
    ranks: ArrayLike | None = None
    mobility: NonNegative = 3.0
    groups: Annotated[int, whole(at_least=5)] = 200
    _redrawn: Floats | None = field(default=None, repr=False)  # draws, by rent or income, by rank
    _remarks: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        ranks, rents, incomes = self._quantiles()
        checks.same_length(ranks=ranks, rents=rents, incomes=incomes)
        checks.count("the number of quantiles", len(rents), at_least=2)
        rows = index_of(self.rents)
        checks.rows((ranks < 0) | (ranks > 1), "ranks is not between 0 and 1", rows)
        checks.rows(np.diff(ranks, prepend=-1) <= 0, "ranks does not rise", rows)
        checks.rows(rents <= 0, "rents is not positive", rows)
        for name, values in ("rents", rents), ("incomes", incomes):
            checks.rows(
                np.diff(values, prepend=-np.inf) < 0, f"{name} falls", rows, "List from the lowest."
            )
        advice = "Give both by the month, with the incomes of those who pay each rent."
        checks.rows(incomes <= rents, "The rent takes the whole income", rows, advice)

    def changed(self, **fields: Any) -> Self:
        """A copy with these fields changed. New quantiles have no sampling intervals."""
        if {"rents", "incomes", "ranks"} & set(fields):
            fields = {"_redrawn": None, "_remarks": ()} | fields
        return super().changed(**fields)

    def _quantiles(self) -> tuple[Floats, Floats, Floats]:
        rents, incomes = checks.array("rents", self.rents), checks.array("incomes", self.incomes)
        even = (np.arange(len(rents)) + 0.5) / len(rents)
        return even if self.ranks is None else checks.array("ranks", self.ranks), rents, incomes

    def ladder(self) -> Ladder:
        """Today's rents and qualities by rung, and incomes and offers by group."""
        today = read_ladder(*self._quantiles(), self.groups)
        if np.isnan(today.quality[-1]):
            rank = np.isnan(today.quality).argmax() / self.groups
            raise NoSolutionError(
                f"Near rank {rank:.2f} the rent takes the whole income, once the quantiles are "
                "joined and extended. Add a quantile there, or raise groups."
            )
        return today

    @checked
    def solve(self, policy: Policy | None = None) -> Outcome:
        """The city's equilibrium under ``policy``, compared with today."""
        policy = Policy() if policy is None else policy
        today = self.ladder()
        found = solver.effects(policy._terms(), today, self.mobility)
        if found.status == solver.UNSETTLED:
            raise ConvergenceError("The search for the margin", found.residual, "Lower mobility.")
        if found.status != solver.SOLVED:
            raise NoSolutionError(solver.REASONS[found.status])
        remarks = [
            f"Mobility is assumed to be {self.mobility:g}: the data do not tell.",
            *self._remarks,
        ]
        if today.incomes.mean() > 15 * today.rents.mean():
            remarks.append("Incomes are over 15 times rents. Are they yearly? Give them by month.")
        return Outcome(policy, today, found, tuple(remarks))

    def intervals(self, policy: Policy) -> pd.DataFrame:
        """The table of :meth:`solve`, with 95% intervals for the survey's sampling error.

        They take the model and the mobility as true, and so are much narrower than our doubt.
        """
        from scipy.stats import t

        if self._redrawn is None:
            raise InputError("Only a city from metro() or from_survey() has sampling intervals.")
        table = self.solve(policy).to_frame()
        others = (self.changed(rents=rents, incomes=y) for rents, y in self._redrawn)
        values = np.array([other.solve(policy)._figures() for other in others])
        half = t.ppf(0.975, len(values) - 1) * values.std(axis=0, ddof=1)
        return table.assign(lower=table["value"] - half, upper=table["value"] + half)


@cache
def _shipped(name: str) -> pd.DataFrame:
    return tables.shipped(f"your_city/{name}", index_col="city")


def metros() -> list[str]:
    """The 30 US metropolitan areas with most renters, from the largest."""
    return list(_shipped("metros").index)


def metro(name: str) -> City:
    """One of :func:`metros`, from the American Community Survey of 2024, in dollars a month."""
    checks.choice("name", name, metros())
    quantiles = _shipped("quantiles").loc[name]
    redrawn = _shipped("redrawn").loc[name].to_numpy(float).reshape(-1, 2, len(RANKS))
    rents, incomes = (quantiles[column].to_numpy(float) for column in ("rent", "income"))
    return City(rents, incomes, RANKS, _redrawn=redrawn)
