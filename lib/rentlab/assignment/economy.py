"""A parametric market model: tastes, incomes and the lowest rent."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.equilibrium import Equilibrium, equilibrium
from rentlab.assignment.listings import Listings, tokyo
from rentlab.assignment.utility import ROOT_MONEY, Term, as_money, curve
from rentlab.errors import InputError
from rentlab.limits import NonNegative, Positive, checked
from rentlab.parameters import Parameters

MARKET = ("lowest_rent", "lowest_income", "highest_income")
SHAPE = ("weight", "power", "shift")


@dataclass(frozen=True)
class Economy(Parameters):
    """Tastes and incomes for a set of listings. The defaults are those of section 2.2.

    ``tastes`` has one term for each attribute of the listings. There is one household for each
    listing, with incomes spread evenly from lowest to highest. ``income_shape``, any sample of
    incomes, replaces the even spread with its own, stretched to that range.
    """

    tastes: Mapping[str, Term] = field(
        default_factory=lambda: {"minutes": Term(2.2, sign=-1), "size": Term(4.0)}
    )
    money: Term = ROOT_MONEY
    lowest_rent: NonNegative = 48.0
    lowest_income: Positive = 100.0
    highest_income: float = 850.0
    income_shape: ArrayLike = (0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        as_money(self.money)
        checks.number("highest_income", self.highest_income, at_least=self.lowest_income)
        spread = np.ptp(checks.array("income_shape", self.income_shape))
        checks.number("the range of income_shape", spread, above=0)
        if not isinstance(self.tastes, Mapping) or not self.tastes or "money" in self.tastes:
            raise InputError("tastes must map at least one attribute, not 'money', to a Term.")
        for name, term in self.tastes.items():
            checks.instance(f"tastes[{name!r}]", term, Term)

    def parameters(self) -> dict[str, float]:
        """Every number by name: ``lowest_rent``, ``money.power``, ``size.weight`` and so on."""
        terms = {"money": self.money, **self.tastes}
        shapes = {f"{n}.{part}": getattr(t, part) for n, t in terms.items() for part in SHAPE}
        return {name: getattr(self, name) for name in MARKET} | shapes

    def changed(self, parameters: Mapping[str, float] | None = None, **fields: Any) -> "Economy":
        """A copy with some fields, or some of :meth:`parameters`, replaced."""
        known = {"money": fields.pop("money", self.money), **fields.get("tastes", self.tastes)}
        for name, value in (parameters or {}).items():
            term, _, part = name.rpartition(".")
            if term in known and part in SHAPE:
                known[term] = known[term].changed(**{part: value})
            else:
                checks.choice("a parameter", name, self.parameters())
                fields[name] = value
        return super().changed(**fields | {"money": known.pop("money"), "tastes": known})

    def _attributes(self, listings: Listings) -> Floats:
        """Categories by attributes, with each taste's sign applied."""
        names, table = listings.attributes.columns.tolist(), listings.attributes.to_numpy(float)
        for name in self.tastes:
            checks.choice("an attribute in tastes", name, names)
        return np.column_stack([t.sign * table[:, names.index(n)] for n, t in self.tastes.items()])

    @checked
    def quality(self, listings: Listings) -> Floats:
        """The utility h of each category."""
        parts = []
        for (name, term), x in zip(self.tastes.items(), self._attributes(listings).T, strict=True):
            problem = f"The term for {name} takes a power of a negative number, or log 0,"
            undefined, index = term._undefined(term.shift + x), listings.attributes.index
            checks.rows(undefined, problem, index, "Raise its shift.")
            parts.append(term.weight * curve(term.shift + x, term.power))
        return np.sum(parts, axis=0)

    def _spread(self, households: int) -> Floats:
        """Where each household stands between the lowest income (0) and the highest (1)."""
        sample = np.sort(np.asarray(self.income_shape, dtype=float))
        placed = np.interp(np.linspace(1, 0, households), np.linspace(0, 1, len(sample)), sample)
        return (placed - sample[0]) / (sample[-1] - sample[0])

    def incomes(self, households: int) -> Floats:
        """Incomes, richest first."""
        width = self.highest_income - self.lowest_income
        return self.lowest_income + width * self._spread(households)

    def solve(self, listings: Listings | None = None, *, minimal: bool = False) -> Equilibrium:
        """The equilibrium in which every listed unit is let. The listings default to Tokyo's."""
        listings = tokyo() if listings is None else listings
        quality = pd.Series(self.quality(listings), listings.attributes.index)
        market = (quality, listings.units, self.incomes(listings.units.sum()), self.lowest_rent)
        solved = equilibrium(*market, self.money, minimal=minimal)
        return replace(solved, _remarks=self._left_at_tokyo(listings))

    equilibrium = solve

    def _left_at_tokyo(self, listings: Listings) -> tuple[str, ...]:
        """A caution if another city's listings meet Tokyo's defaults."""
        kept = [
            f"{n}={getattr(self, n):g}" for n in MARKET if getattr(self, n) == getattr(Economy, n)
        ]
        if not kept or listings._in_tokyo:
            return ()
        return (
            f"Left at Tokyo's values, in thousands of yen a month: {', '.join(kept)}. The answer "
            "depends on them. Set your own in Economy(...), in the units of your rents.",
        )
