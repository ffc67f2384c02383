"""Households: observed groups, each a mixture of unobserved types."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.latent_quality.solver.envelope import leaving_incomes
from rentlab.latent_quality.solver.excess import Demand
from rentlab.latent_quality.solver.incomes import INCOME_RANKS, extended, pieces_of
from rentlab.latent_quality.utility import Taste, ladder, log_slopes_of
from rentlab.limits import Change, Positive, checked
from rentlab.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Population(Parameters):
    """The households of one city in one period.

    Attributes:
        tastes: One for each unobserved type i.
        masses: s(x) p_i(x), with a row for each observed group x. The entries sum to one.
        incomes: A row for each group, of its incomes at the ranks 1%, 5%, 10%, 20%, ..., 90%,
            95% and 99%, over the same period as the rents. Within a group, type and income are
            independent.
    """

    tastes: Sequence[Taste]
    masses: Floats
    incomes: Floats

    def __post_init__(self) -> None:
        listed = isinstance(self.tastes, Sequence)
        if not (listed and all(isinstance(taste, Taste) for taste in self.tastes)):
            raise InputError("tastes must be a list with one Taste for each type.")
        for name in ("masses", "incomes"):
            object.__setattr__(self, name, checks.array(name, getattr(self, name), ndim=2))
        checks.same_length(masses=self.masses, incomes=self.incomes)
        checks.same_length(tastes=self.tastes, **{"a row of masses": self.masses[0]})
        checks.same_length(ranks=INCOME_RANKS, **{"a row of incomes": self.incomes[0]})
        checks.rows((self.masses < 0).any(axis=1), "masses is negative")
        if abs(self.masses.sum() - 1) > 1e-9:
            raise InputError(f"masses must sum to one, not {self.masses.sum():g}.")
        stalls = (np.diff(self.incomes, prepend=0) <= 0).any(axis=1)
        checks.rows(stalls, "incomes must be positive and rising, but are not")

    @classmethod
    def lognormal(
        cls,
        tastes: Sequence[Taste],
        median: ArrayLike,
        log_sd: ArrayLike,
        masses: ArrayLike | None = None,
    ) -> Self:
        """Lognormal incomes, in one group or several. The types are equally common by default."""
        medians = checks.positive("median", np.ravel(median))
        spreads = checks.positive("log_sd", np.ravel(log_sd))
        if len(spreads) > 1:
            checks.same_length(median=medians, log_sd=spreads)
        incomes = medians[:, None] * np.exp(spreads[:, None] * ndtri(INCOME_RANKS))
        if masses is None:
            masses = np.ones((len(incomes), np.array(tastes).size))
            masses = masses / masses.size
        return cls(tastes, np.atleast_2d(np.asarray(masses)), incomes)

    @checked
    def changed(self, growth: Change = 0.0, inequality: Positive = 1.0, **fields: Any) -> Self:
        """Stretch log incomes about the median by ``inequality``, then raise all by ``growth``.

        Any other ``fields`` are replaced first.
        """
        people = super().changed(**fields)
        median = people.income_at(0.5)
        incomes = (1 + growth) * median * (people.incomes / median) ** inequality
        return Parameters.changed(people, incomes=incomes)

    def poorer(self, income: ArrayLike) -> Floats:
        """The mass of each type (rows) below each income. Over the type's mass, this is F_i."""
        logs = np.log(np.maximum(checks.array("income", np.ravel(income)), 1e-300))
        scores = [extended(logs, np.log(row), ndtri(INCOME_RANKS)) for row in self.incomes]
        return self.masses.T @ ndtr(scores)

    def income_at(self, rank: ArrayLike) -> Floats:
        """Quantiles of income among all households."""
        ranks = checks.array("rank", np.ravel(rank))
        checks.rows((ranks <= 0) | (ranks >= 1), "rank is not strictly between 0 and 1")
        logs = np.linspace(np.log(self.incomes.min()) - 3, np.log(self.incomes.max()) + 3, 4001)
        shares = self.poorer(np.exp(logs)).sum(axis=0)
        return np.exp(np.interp(ranks, shares, logs)).reshape(np.shape(rank))

    def demand(self, quality: ArrayLike, rents: ArrayLike) -> Floats:
        """The share of all households that is of each type (rows) and picks each bin.

        Households that cannot afford the lowest rent are counted in the lowest bin.
        """
        h, v = ladder(quality, rents)
        cutoffs = (leaving_incomes(log_slopes_of(taste, h), v) for taste in self.tastes)
        below = [self.poorer(np.r_[0, incomes])[i] for i, incomes in enumerate(cutoffs)]
        return np.diff(below, append=self.masses.sum(axis=0)[:, None])

    def _arrays(self, quality: Floats) -> Demand:
        slopes = np.array([log_slopes_of(taste, quality) for taste in self.tastes])
        return Demand(slopes, self.masses, pieces_of(np.log(self.incomes)))
