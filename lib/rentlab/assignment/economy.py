"""A parametric market model, and its rents at many parameter values at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.assignment.equilibrium import Equilibrium, equilibrium
from rentlab.assignment.ladder import let_all
from rentlab.assignment.listings import Listings, require_listings
from rentlab.assignment.utility import ROOT_MONEY, Term, money_shape
from rentlab.errors import InputError
from rentlab.numerics import kernel

MARKET = ("lowest_rent", "lowest_income", "highest_income")
SHAPE = ("weight", "power", "shift")


@dataclass(frozen=True)
class Economy:
    """Tastes and incomes for a set of listings. The defaults are those of section 2.2.

    ``tastes`` has one term for each attribute of the listings. There is one household for each
    listing, with incomes spread evenly from lowest to highest. ``income_shape``, any sample of
    incomes, replaces the even spread with its own, stretched to that range.
    """

    tastes: Mapping[str, Term] = field(
        default_factory=lambda: {"minutes": Term(2.2, sign=-1), "size": Term(4.0)}
    )
    money: Term = ROOT_MONEY
    lowest_rent: float = 48.0
    lowest_income: float = 100.0
    highest_income: float = 850.0
    income_shape: ArrayLike = (0.0, 1.0)

    def __post_init__(self) -> None:
        money_shape(self.money)
        checks.number("lowest_rent", self.lowest_rent, at_least=0)
        checks.number("lowest_income", self.lowest_income, above=0)
        checks.number("highest_income", self.highest_income, at_least=self.lowest_income)
        spread = np.ptp(checks.array("income_shape", self.income_shape))
        checks.number("the range of income_shape", spread, above=0)
        if not isinstance(self.tastes, Mapping) or not self.tastes or "money" in self.tastes:
            raise InputError("tastes must map at least one attribute, not 'money', to a Term.")
        for name, term in self.tastes.items():
            if not isinstance(term, Term):
                raise InputError(f"tastes[{name!r}] must be a Term, not {term!r}.")

    def parameters(self) -> dict[str, float]:
        """Every number by name: ``lowest_rent``, ``money.power``, ``size.weight`` and so on."""
        terms = {"money": self.money, **self.tastes}
        shapes = {f"{n}.{part}": getattr(t, part) for n, t in terms.items() for part in SHAPE}
        return {name: getattr(self, name) for name in MARKET} | shapes

    def changed(self, parameters: Mapping[str, float]) -> "Economy":
        """A copy with some of :meth:`parameters` replaced."""
        values = self.parameters()
        for name in parameters:
            checks.choice("a parameter", name, values)
        values |= parameters
        terms = {
            name: Term(
                values[f"{name}.weight"], values[f"{name}.power"], values[f"{name}.shift"], t.sign
            )
            for name, t in {"money": self.money, **self.tastes}.items()
        }
        money = terms.pop("money")
        return replace(self, tastes=terms, money=money, **{name: values[name] for name in MARKET})

    def _attributes(self, listings: Listings) -> Floats:
        """Categories by attributes, with each taste's sign applied."""
        require_listings(listings)
        names, table = listings.attributes.columns.tolist(), listings.attributes.to_numpy(float)
        for name in self.tastes:
            checks.choice("an attribute in tastes", name, names)
        return np.column_stack([t.sign * table[:, names.index(n)] for n, t in self.tastes.items()])

    def _quality_per_weight(self, listings: Listings) -> dict[str, Floats]:
        """What each attribute adds to the quality of each category, at a weight of one."""
        parts = {}
        for (name, term), x in zip(self.tastes.items(), self._attributes(listings).T, strict=True):
            if term.power != 1:
                problem = f"The term for {name} takes a power of a negative number"
                checks.rows(term.shift + x < 0, problem, advice="Raise its shift.")
            parts[name] = (term.shift + x) ** term.power
        return parts

    def quality(self, listings: Listings) -> Floats:
        """The utility h of each category."""
        parts = self._quality_per_weight(listings)
        return np.sum([self.tastes[name].weight * part for name, part in parts.items()], axis=0)

    def _spread(self, households: int) -> Floats:
        """Where each household stands between the lowest income (0) and the highest (1)."""
        sample = np.sort(np.asarray(self.income_shape, dtype=float))
        placed = np.interp(np.linspace(1, 0, households), np.linspace(0, 1, len(sample)), sample)
        return (placed - sample[0]) / (sample[-1] - sample[0])

    def incomes(self, households: int) -> Floats:
        """Incomes, richest first."""
        width = self.highest_income - self.lowest_income
        return self.lowest_income + width * self._spread(households)

    def equilibrium(self, listings: Listings, *, minimal: bool = False) -> Equilibrium:
        """The equilibrium in which every listed unit is let."""
        market = (self.quality(listings), listings.units, self.incomes(listings.units.sum()))
        return equilibrium(*market, self.lowest_rent, self.money, minimal=minimal)


@kernel
def rents_at(points: Floats, attributes: Floats, units: Ints, spread: Floats) -> Floats:
    """Rents for each row of parameters, laid out as :meth:`Economy.parameters`; NaN if none."""
    categories = len(units)
    rents = np.full((len(points), categories), np.nan)
    quality, work, order = np.empty(categories), np.empty((3, categories)), np.arange(categories)
    for row in range(len(points)):
        p, total = points[row], 0.0
        for k in range(categories):
            quality[k] = 0.0
            for a in range(attributes.shape[1]):
                weight, power, shift = p[6 + 3 * a], p[7 + 3 * a], p[8 + 3 * a]
                quality[k] += weight * (shift + attributes[k, a]) ** power
            total += quality[k]
        if np.isfinite(total) and p[2] >= p[1]:
            market, shape = (p[0], p[1], p[2]), (p[3], p[4], p[5])
            let_all(quality, units, spread, market, shape, order, work, rents[row])
    return rents
