"""A model, its buildings and its consumers, checked and turned into arrays."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.demand.model import COST, RHO, Model
from rentlab.demand.population import Population
from rentlab.demand.rows import Column, Rows
from rentlab.demand.shares import check_shares
from rentlab.demand.solver.choices import NOTHING, Choices
from rentlab.demand.solver.groups import Layout
from rentlab.demand.solver.inversion import logit_utilities
from rentlab.demand.solver.kernels import Product
from rentlab.errors import InputError
from rentlab.tables import Source

Values: TypeAlias = Mapping[str, float] | pd.Series  # of parameters, by name


class Design:
    """The arrays behind ψ_ij = Σ_p φ_p x_j,k(p) trait_pi. A vector φ ends with ρ, if nested.

    ``numbers``, ``labels`` and ``spare`` name further columns to read from a file, as in Rows.
    """

    def __init__(
        self,
        buildings: Source,
        model: Model,
        consumers: Source | None,
        numbers: Sequence[object] = (),
        labels: Sequence[object] = (),
        spare: Sequence[str] = (),
    ) -> None:
        self.model, self.terms = model, model.terms
        # Rent always comes first, so that counterfactuals can replace it.
        varied = list(dict.fromkeys([model.price, *(term.characteristic for term in self.terms)]))
        numbers = model.columns([*varied, *(name for name in numbers if isinstance(name, str))])
        self.rows = rows = Rows(buildings, numbers, [model.market, model.nest, *labels], spare)
        markets, self.market_names = rows.codes(None), pd.Index([0])
        if model.market:
            markets, self.market_names = rows.labels(model.market)
        self.people = Population(consumers, model, self.market_names)
        self.notes = rows.notes + self.people.notes
        nests = rows.codes(model.nest) if model.nest else None
        self.layout = Layout(markets, nests, self.people.weights)
        self.rents = rows.numbers(model.rent)
        self.characteristics = self.matrix(varied)
        self.positions = np.array([varied.index(t.characteristic) for t in self.terms], np.int64)

    def at(self, rents: Floats) -> Self:
        """A copy with other rents."""
        moved = copy.copy(self)
        moved.rents, moved.characteristics = rents, self.characteristics.copy()
        moved.characteristics[:, 0] = moved.prices()
        return moved

    def prices(self) -> Floats:
        """Rents as they enter utility."""
        if not self.model.log_rent:
            return self.rents
        checks.rows(self.rents <= 0, "Log rent needs a positive rent", self.rows.index)
        return np.log(self.rents)

    def rates(self) -> Floats | float:
        """The derivative of :meth:`prices` in rents."""
        return 1.0 / self.rents if self.model.log_rent else 1.0

    def matrix(self, names: Sequence[str]) -> Floats:
        """Characteristics side by side, with rent as it enters utility."""
        out = self.rows.matrix(self.model.columns(names))
        if self.model.price in names:
            out[:, list(names).index(self.model.price)] = self.prices()
        return out

    def shares(self, share: Column) -> Floats:
        """The observed shares, checked."""
        shares = self.rows.numbers(share, "share")
        markets = self.market_names if self.model.market else None
        name = share if isinstance(share, str) else "share"
        check_shares(name, shares, self.layout, self.rows.index, markets)
        return shares

    def values(self, what: str, given: Values) -> dict[str, float]:
        """Parameters by name, checked. A fit's cost coefficients are passed over."""
        given = by_name(what, given, self.model.parameters, passed_over=COST)
        if RHO in given:
            checks.number(RHO, given[RHO], at_least=0, below=1)
        return {name: checks.number(name, value) for name, value in given.items()}

    def rho(self, phi: Floats) -> float:
        return float(phi[-1]) if self.model.nest else 0.0

    def tastes(self, phi: Floats) -> Floats:
        """Each consumer's coefficients in ψ, by market, characteristic and consumer."""
        markets, consumers = self.people.seats.shape
        tastes = np.zeros((markets, self.characteristics.shape[1], consumers))
        for p, k in enumerate(self.positions):
            tastes[:, k] += phi[p] * self.people.traits[p]
        return tastes

    def first_guess(self, phi: Floats, shares: Floats) -> Floats:
        """Roughly the mean utilities that give ``shares``, from the tastes of likely tenants.

        The average consumer is a poor guide, as those who mind rent most seldom live inside.
        """
        markets, weights, tastes = self.layout.markets, abs(self.layout.weights), self.tastes(phi)
        weights /= weights.sum(axis=1, keepdims=True)
        housed = markets.sum(shares)
        typical = np.column_stack([markets.sum(shares * x) for x in self.characteristics.T])
        typical, inside = typical / housed[:, None], housed / self.layout.mass
        appeal, odds = np.einsum("tk,tki->ti", typical, tastes), special.logit(inside)

        # Bisect for the mean utility at which one typical building would house the inside share.
        low, high = odds - appeal.max(axis=1), odds - appeal.min(axis=1)
        for _ in range(20):
            level = (low + high) / 2
            tenants = weights * special.expit(np.maximum(level[:, None] + appeal, -500.0))
            few = tenants.sum(axis=1) < inside
            low, high = np.where(few, level, low), np.where(few, high, level)
        average = np.vecdot(tastes, tenants[:, None]) / tenants.sum(axis=1, keepdims=True)
        deviations = np.vecdot(
            self.characteristics - typical[markets.codes], average[markets.codes]
        )
        logit = logit_utilities(self.layout, shares, self.rho(phi))
        return logit + (level - odds)[markets.codes] - deviations

    def choices(self, phi: Floats, means: Floats, memory: Floats | None = None) -> Choices:
        """Choices at parameters φ and mean utilities μ."""
        psi = Product(self.characteristics[self.layout.order], self.tastes(phi), NOTHING)
        return Choices(self.layout, psi, means, self.rho(phi), memory)


def by_name(what: str, given: Any, known: Sequence[str], passed_over: Any = ()) -> dict[str, Any]:
    """Entries for some ``known`` parameters, less those whose names begin ``passed_over``."""
    if not isinstance(given, Mapping | pd.Series):
        raise InputError(f"{what} must map names among {known} to values.")
    named = {name: value for name, value in given.items() if not str(name).startswith(passed_over)}
    for name in named:
        if name not in known:
            raise InputError(f"{what} has {name!r}, but the model's parameters are {known}.")
    return named


def vector(values: Mapping[str, float], wanted: Sequence[str]) -> Floats:
    """The ``wanted`` parameters as an array."""
    if missing := [name for name in wanted if name not in values]:
        raise InputError(f"parameters lacks {', '.join(map(repr, missing))}.")
    return np.array([values[name] for name in wanted], dtype=np.float64)
