"""Competitive equilibrium for given qualities, stocks and incomes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.assignment import textbook
from rentlab.assignment.utility import ROOT_MONEY, Term, as_money
from rentlab.checks import index_of
from rentlab.errors import InputError, NoSolutionError
from rentlab.labels import aligned
from rentlab.limits import NonNegative, checked
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """Rents by category and a category for each household, both in the order given.

    ``residual`` is the largest gap in utility for a household that should be indifferent.
    """

    rents: Floats
    category: Ints
    quality: Floats
    units: Ints
    incomes: Floats
    money: Term
    residual: float
    _categories: pd.Index | None = None
    _households: pd.Index | None = None
    _remarks: tuple[str, ...] = ()

    @property
    def utility(self) -> Floats:
        """Each household's utility."""
        return self.quality[self.category] + self.money(self.incomes - self.rents[self.category])

    @checked
    def gains_over(self, before: "Equilibrium") -> Floats:
        """The money each household could give up and still be as well off as ``before``."""
        if self.money != before.money or len(self.incomes) != len(before.incomes):
            raise InputError("Gains compare the same households, with one utility of money.")
        then = before.utility if before._households is None else before.households()["utility"]
        then = np.asarray(aligned("before", then, self._households))
        g = as_money(self.money)
        needed = (then - self.quality[self.category]) / g.weight
        base = np.exp(needed) if g.power == 0 else np.maximum(needed, 0) ** (1 / g.power)
        return self.incomes - self.rents[self.category] - np.maximum(base - g.shift, 0)

    def households(self) -> pd.DataFrame:
        """Each household's category, rent and utility, under the index of the incomes."""
        columns = {"income": self.incomes, "category": self.to_frame().index[self.category]}
        columns |= {"rent": self.rents[self.category], "utility": self.utility}
        return pd.DataFrame(columns, self._households)

    def to_frame(self) -> pd.DataFrame:
        tenants = np.bincount(self.category, minlength=len(self.rents))
        columns = {"quality": self.quality, "units": self.units, "tenants": tenants}
        frame = pd.DataFrame(columns | {"rent": self.rents}, self._categories)
        return frame.rename_axis("category") if frame.index.names == [None] else frame

    def notes(self) -> list[str]:
        notes = [f"Marginal households are indifferent to within {self.residual:.1e}."]
        if (spare := self.units.sum() - len(self.incomes)) > 0:
            notes.append(f"Units outnumber households by {spare:,}, so the worst stand empty.")
        elif spare < 0:
            notes.append(
                f"Households outnumber units by {-spare:,}. The poorest are assumed to find "
                "spare units of the worst category, at the lowest rent."
            )
        return [*notes, *self._remarks]


@checked
def equilibrium(
    quality: ArrayLike,
    units: ArrayLike,
    incomes: ArrayLike,
    lowest_rent: NonNegative,
    money: Term = ROOT_MONEY,
    *,
    minimal: bool = False,
) -> Equilibrium:
    """The equilibrium with the highest rents (Lemma 4.4), or with the lowest.

    No landlord lets below ``lowest_rent``, and the worst category has spare units at that
    rent, which house any households beyond the stock. If units outnumber households, the
    worst stand empty at ``lowest_rent``. A category with no units leaves the others' rents
    alone and is quoted the rent at which nobody would prefer it. Series keep their
    labels in the result's tables, and ``units`` is matched to ``quality`` by them.

    Args:
        quality: The utility of each category, the paper's h, in any order.
        units: The number of units in each category, w.
        incomes: One for each household, in any order.
        lowest_rent: The landlords' reservation rent, the paper's c for the worst category.
        money: The utility of what is left after rent, g.
    """
    quality, units, categories = _categories("quality", quality, units)
    incomes, names = checks.positive("incomes", incomes).copy(), index_of(incomes)
    order, richest_first = np.argsort(-quality, kind="stable"), np.argsort(-incomes, kind="stable")
    housed, households = np.cumsum(units[order]), len(incomes)
    # The household that sets a rent is the poorest inside, or the richest left below.
    marginal = np.maximum(housed - (not minimal), 0)
    bottom = int(np.argmax((marginal >= households) | (housed == housed[-1])))
    marginal[bottom] = households - 1
    rungs, at_margin = quality[order[: bottom + 1]], incomes[richest_first[marginal[: bottom + 1]]]
    ranked = np.full(len(order), lowest_rent)
    ranked[: bottom + 1] = textbook.climb(rungs, at_margin, lowest_rent, as_money(money))
    if np.isnan(ranked[bottom]):
        raise NoSolutionError(
            f"lowest_rent ({lowest_rent:g}) leaves nothing to live on for the poorest household "
            f"(row {_label(names, richest_first[-1])} of incomes, {at_margin[-1]:g})."
        )
    if np.isnan(ranked[0]):
        blocked = np.flatnonzero(np.isnan(ranked))[-1]
        raise NoSolutionError(
            f"The rent of the category in row {_label(categories, order[blocked])} would take all "
            f"the income ({at_margin[blocked]:g}) of its marginal household. Its quality is too "
            "far above the next one's: narrow the gap, or raise incomes or the weight of money."
        )
    rents, category = np.empty(len(order)), np.empty(households, dtype=np.int64)
    rents[order] = ranked
    rung = np.searchsorted(housed[:bottom], np.arange(households), "right")
    category[richest_first] = order[rung]
    upper = rungs[:-1] + money(at_margin[:-1] - ranked[:bottom])
    lower = rungs[1:] + money(at_margin[:-1] - ranked[1 : bottom + 1])
    residual = float(np.abs(upper - lower).max(initial=0))
    return Equilibrium(rents, category, quality, units, incomes, money, residual, categories, names)


def maximal_rents(
    quality: ArrayLike,
    units: ArrayLike,
    incomes: ArrayLike,
    lowest_rent: float,
    money: Term = ROOT_MONEY,
) -> Floats:
    """The highest competitive rents, in the order given. See :func:`equilibrium`."""
    return equilibrium(quality, units, incomes, lowest_rent, money).rents


def minimal_rents(
    quality: ArrayLike,
    units: ArrayLike,
    incomes: ArrayLike,
    lowest_rent: float,
    money: Term = ROOT_MONEY,
) -> Floats:
    """The lowest competitive rents, in the order given. See :func:`equilibrium`."""
    return equilibrium(quality, units, incomes, lowest_rent, money, minimal=True).rents


def rationalising_quality(
    rents: ArrayLike, units: ArrayLike, incomes: ArrayLike, money: Term = ROOT_MONEY
) -> Floats:
    """Qualities that make ``rents`` the maximal ones (Theorem 6.1); the worst is zero."""
    rents, units, categories = _categories("rents", rents, units)
    incomes, g = checks.positive("incomes", incomes), as_money(money)
    checks.rows(units == 0, "units is zero", categories)
    if units.sum() != len(incomes):
        raise InputError(f"There are {units.sum()} units but {len(incomes)} incomes.")
    order = np.argsort(-rents)
    left = textbook.marginal_incomes(units[order], incomes) - rents[order]
    problem = "The rent takes all the marginal household's income"
    checks.rows(left <= max(0.0, -g.shift), problem, _label(categories, order))
    return textbook.rationalising_quality(rents, units, incomes, g)


def _categories(name: str, values: ArrayLike, units: ArrayLike) -> tuple[Floats, Ints, Any]:
    numbers, index = checks.array(name, values).copy(), index_of(values)
    units = checks.array("units", aligned("units", units, index))
    checks.same_length(**{name: numbers, "units": units})
    checks.rows((units < 0) | (units % 1 != 0), "units is negative or not a whole number", index)
    checks.number("the total of units", units.sum(), above=0, below=2.0**53)
    return numbers, units.astype(np.int64), index


def _label(index: pd.Index | None, place: Any) -> Any:
    return place if index is None else index[place]
