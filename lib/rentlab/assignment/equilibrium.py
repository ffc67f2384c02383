"""Competitive equilibrium for given qualities, stocks and incomes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.assignment.ladder import SOLVED, climb
from rentlab.assignment.utility import ROOT_MONEY, Term, money_shape
from rentlab.errors import InputError, NoSolutionError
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

    @property
    def utility(self) -> Floats:
        """Each household's utility."""
        return self.quality[self.category] + self.money(self.incomes - self.rents[self.category])

    def gains_over(self, before: "Equilibrium") -> Floats:
        """The money each household could give up and still be as well off as ``before``."""
        checks.instance("before", before, Equilibrium)
        if self.money != before.money or len(self.incomes) != len(before.incomes):
            raise InputError("Gains compare the same households, with one utility of money.")
        weight, power, shift = self.money._as_money()
        needed = (before.utility - self.quality[self.category]) / weight
        enough = np.maximum(np.maximum(needed, 0) ** (1 / power) - shift, 0)
        return self.incomes - self.rents[self.category] - enough

    def to_frame(self) -> pd.DataFrame:
        tenants = np.bincount(self.category, minlength=len(self.rents))
        columns = {"quality": self.quality, "units": self.units, "tenants": tenants}
        return pd.DataFrame(columns | {"rent": self.rents}).rename_axis("category")

    def notes(self) -> list[str]:
        return [f"Marginal households are indifferent to within {self.residual:.1e}."]


def equilibrium(
    quality: ArrayLike,
    units: ArrayLike,
    incomes: ArrayLike,
    lowest_rent: float,
    money: Term = ROOT_MONEY,
    *,
    minimal: bool = False,
) -> Equilibrium:
    """The equilibrium with the highest rents (Lemma 4.4), or with the lowest.

    No landlord lets below ``lowest_rent``, and the worst category has spare units at that
    rent, which house any households beyond the stock. If units outnumber households, the
    worst stand empty at ``lowest_rent``. A category with no units leaves the others' rents
    alone and is quoted the rent at which nobody would prefer it.

    Args:
        quality: The utility of each category, the paper's h, in any order.
        units: The number of units in each category, w.
        incomes: One for each household, in any order.
        lowest_rent: The landlords' reservation rent, the paper's c for the worst category.
        money: The utility of what is left after rent, g.
    """
    quality, units, incomes = _checked(quality, units, incomes)
    lowest_rent = checks.number("lowest_rent", lowest_rent, at_least=0)
    order, richest_first = np.argsort(-quality, kind="stable"), np.argsort(-incomes, kind="stable")
    housed, households = np.cumsum(units[order]), len(incomes)
    # The household that sets a rent is the poorest inside, or the richest left below.
    marginal = np.maximum(housed - (not minimal), 0)
    bottom = int(np.argmax((marginal >= households) | (housed == housed[-1])))
    marginal[bottom] = households - 1
    rungs, at_margin = quality[order[: bottom + 1]], incomes[richest_first[marginal[: bottom + 1]]]
    ranked = np.full(len(order), lowest_rent)
    blocked = climb(rungs, at_margin, lowest_rent, money_shape(money), ranked)
    if blocked == bottom:
        raise NoSolutionError(
            f"lowest_rent ({lowest_rent:g}) leaves nothing to live on for the poorest household "
            f"(row {richest_first[-1]} of incomes, {at_margin[-1]:g})."
        )
    if blocked != SOLVED:
        raise NoSolutionError(
            f"The rent of the category in row {order[blocked]} would take all the income "
            f"({at_margin[blocked]:g}) of its marginal household. Its quality is too far above "
            "the next category's: narrow the gap, or raise incomes or the weight of money."
        )
    rents, category = np.empty(len(order)), np.empty(households, dtype=np.int64)
    rents[order] = ranked
    category[richest_first] = order[
        np.searchsorted(housed[:bottom], np.arange(households), "right")
    ]
    upper = rungs[:-1] + money(at_margin[:-1] - ranked[:bottom])
    lower = rungs[1:] + money(at_margin[:-1] - ranked[1 : bottom + 1])
    residual = float(np.abs(upper - lower).max(initial=0))
    return Equilibrium(rents, category, quality, units, incomes, money, residual)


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
    rents, units, incomes = _checked(rents, units, incomes, "rents")
    money_shape(money)
    checks.rows(units == 0, "units is zero")
    if units.sum() != len(incomes):
        raise InputError(f"There are {units.sum()} units but {len(incomes)} incomes.")
    order = np.argsort(-rents, kind="stable")
    ranked, at_margin = rents[order], np.sort(incomes)[::-1][np.cumsum(units[order]) - 1]
    too_dear = at_margin - ranked <= max(0.0, -money.shift)
    checks.rows(too_dear, "The rent takes all the marginal household's income", labels=order)
    steps = money(at_margin[:-1] - ranked[1:]) - money(at_margin[:-1] - ranked[:-1])
    quality = np.zeros(len(rents))
    quality[order[:-1]] = np.cumsum(steps[::-1])[::-1]
    return quality


def _checked(
    values: ArrayLike, units: ArrayLike, incomes: ArrayLike, name: str = "quality"
) -> tuple[Floats, Ints, Floats]:
    values, units = checks.array(name, values), checks.array("units", units)
    incomes = checks.array("incomes", incomes)
    checks.same_length(**{name: values, "units": units})
    checks.rows((units < 0) | (units % 1 != 0), "units is negative or not a whole number")
    checks.rows(incomes <= 0, "incomes is not positive")
    checks.number("the total of units", units.sum(), above=0, below=2.0**53)
    return values.copy(), units.astype(np.int64), incomes.copy()
