"""What is to be estimated: the moments, the parameters, and the limits on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.demand.design import Design, Values, by_name
from rentlab.demand.estimator.costs import Costs
from rentlab.demand.estimator.micro import Micro
from rentlab.demand.estimator.regression import Columns, Regression, too_few
from rentlab.demand.model import RHO, Model
from rentlab.demand.solver.effects import FixedEffects
from rentlab.demand.supply import Supply
from rentlab.demand.survey import Survey
from rentlab.errors import InputError
from rentlab.estimation import gmm
from rentlab.estimation.box import Box
from rentlab.tables import Source

HIGHEST_RHO = 0.99


@dataclass(frozen=True, eq=False)
class Options:
    """What the user chose, beyond the model and its tables."""

    instruments: Sequence[str] = ()
    share: str = "share"
    clusters: str | None = None
    supply: Supply | None = None
    surveys: Sequence[Survey] = ()
    fixed: Values | None = None
    bounds: Mapping[str, Any] | None = None

    def columns(self) -> tuple[list[Any], list[Any]]:
        """The further numbers and labels to read from a file of buildings."""
        numbers, labels = [self.share, *self.instruments], [self.clusters]
        if supply := self.supply:
            numbers += [*supply.shifters, *supply.instruments, *supply.endogenous]
            numbers += filter(None, [supply.restraint])
            labels += [supply.owners, supply.rows, *supply.fixed_effects]
        for moment in (moment for survey in self.surveys for moment in survey.moments):
            numbers += filter(None, [moment.characteristic])
            labels += [moment.by, moment.living_in]
        return numbers, labels


class Problem:
    """The moments are demand's, then the cost equation's, then the surveys'.

    The search is over θ: the nonlinear parameters φ, and any linear one that has limits or, as
    rent's does with a cost equation, moves markups. The other coefficients are concentrated out.

    Attributes:
        searched: the names in θ. ``box`` fixes some of them.
        units: the change in each that moves utilities, or costs, by about one.
        cross, offsets: the moments fall by these times the concentrated coefficients, and θ.
    """

    def __init__(
        self, buildings: Source, model: Model, consumers: Source | None, options: Options
    ) -> None:
        (numbers, labels), supply, self.options = options.columns(), options.supply, options
        self.design = design = Design(
            buildings, model, consumers, [*numbers, *model.linear], [*labels, *model.fixed_effects]
        )
        self.shares, self.size = design.shares(options.share), len(design.rows)
        self.clusters = design.rows.codes(options.clusters) if options.clusters else None
        self.names = [*model.parameters, *(supply.parameters if supply else ())]
        limits = self._limits()
        moving = {*model.nonlinear, *limits, *([model.price] if supply else [])}
        self.searched = [name for name in self.names if name in moving]
        self.box = Box.of(self.searched, [limits.get(x, (None, None)) for x in self.searched])

        if model.rent in options.instruments:
            raise InputError(f"{model.rent!r} is endogenous, so it cannot be an instrument.")
        effects = FixedEffects([design.rows.codes(name) for name in model.fixed_effects])
        endogenous = [name for name in model.linear if name not in model.exogenous]
        columns = Columns(endogenous, model.exogenous, options.instruments)
        everyone = np.ones(self.size, bool)
        self.demand = Regression(design.matrix, columns, effects, everyone, self.searched)
        self.costs = Costs(design, supply, self.searched) if supply else None
        self.micro = Micro(design, options.surveys) if options.surveys else None
        self.regressions = [self.demand, *([self.costs.regression] if self.costs else [])]

        micro = len(self.micro.names) if self.micro else 0
        self.edges = np.cumsum([len(regression.cross) for regression in self.regressions])
        self.cross = linalg.block_diag(*(r.cross for r in self.regressions), np.zeros((micro, 0)))
        self.concentrated = [name for r in self.regressions for name in r.concentrated]
        self.to_coefficients = linalg.block_diag(*(r.to_coefficients for r in self.regressions))
        nothing = np.zeros((micro, len(self.searched)))
        self.offsets = np.vstack([*(r.offsets for r in self.regressions), nothing])
        self.overidentification = int(len(self.cross) - self.cross.shape[1] - self.box.free.sum())
        self._check_identified()
        self.units = np.array([self._unit(name) for name in self.searched])

    def _by_name(self, what: str, given: Any) -> dict[str, Any]:
        return {} if given is None else by_name(what, given, self.names)

    def _limits(self) -> dict[str, Any]:
        limits = self._by_name("bounds", self.options.bounds)
        for name, value in self._by_name("fixed", self.options.fixed).items():
            if name in limits:
                raise InputError(f"{name!r} is in both fixed and bounds.")
            limits[name] = checks.number(name, value)
        if self.design.model.nest:
            (low,), (high,) = Box.of([RHO], [limits.get(RHO, (None, None))])
            ends = np.where(np.isinf([low, high]), [0.0, max(low, HIGHEST_RHO)], [low, high])
            limits[RHO] = [checks.number(RHO, end, at_least=0, below=1) for end in ends]
        return limits

    def _check_identified(self) -> None:
        model, demand, options = self.design.model, self.demand, self.options
        free = [name for name, free in zip(self.searched, self.box.free, strict=True) if free]
        if self.overidentification < 0:
            needing = [x for x in model.parameters if x in (*free, *demand.concentrated)]
            if not (self.costs or self.micro):
                raise too_few([x for x in needing if x not in model.exogenous], options.instruments)
            raise InputError(
                f"There are {len(self.cross)} moments for {len(free) + self.cross.shape[1]} free "
                "parameters. Add instruments or survey moments, or fix a parameter."
            )
        if self.clusters is not None and self.clusters.max() < self.edges[-1]:
            raise InputError(
                f"{options.clusters!r} has {self.clusters.max() + 1} clusters, too few for "
                f"{self.edges[-1]} moments. Use finer clusters, or fewer instruments."
            )
        if model.price not in model.linear and not self.micro:  # it must vary all the same
            demand.independent([*model.exogenous, model.price], "characteristics")
        if RHO not in free:
            return
        # ρ is told apart from one by variation across nests that the controls do not absorb.
        nests = self.design.layout.nests
        if nests.size == self.size:
            raise InputError(f"Every nest in {model.nest!r} has one building: rho has no effect.")
        arbitrary = np.random.default_rng(0).normal(size=nests.size)[nests.codes]
        left = gmm.partial_out(demand.effects.absorb(arbitrary), demand.included)
        if np.linalg.norm(left) < 1e-7 * np.linalg.norm(arbitrary) and not self.costs:
            effects = ", ".join(map(repr, model.fixed_effects))
            controls = f"fixed effects {effects}" if effects else "constant and characteristics"
            raise InputError(
                f"The nests {model.nest!r} are collinear with the {controls}, so rho is not "
                "identified. Use controls that are coarser than the nests, or drop the nests."
            )

    def _unit(self, name: str) -> float:
        design, place = self.design, self.searched.index(name)
        if name == RHO:
            return 0.1
        if place < len(design.terms):
            x = design.characteristics[:, design.positions[place]]
            trait = design.people.traits[place]
            size = np.mean(x**2) * np.average(trait**2, weights=abs(design.layout.weights))
            if size == 0:
                raise InputError(f"{name!r} multiplies a column that is zero in every row.")
            return size**-0.5
        if name in design.model.linear:
            return np.mean(design.matrix([name]) ** 2) ** -0.5
        costs = self.regressions[-1]
        return self.cost_unit / np.mean(costs.regressors[:, costs.names.index(name)] ** 2) ** 0.5

    @property
    def cost_unit(self) -> float:
        """The size of the cost equation's left side."""
        return 1.0 if not self.costs or self.costs.supply.log else abs(self.costs.rents).mean()

    def start(self, given: Values | None, steepness: float = 1.0) -> Floats:
        """First values of θ. The defaults follow the units of the data."""
        model, values = self.design.model, self._by_name("start", given)
        sizes = {term.name: -3.0 * steepness if term.divides else 0.5 for term in model.terms}
        sizes |= {RHO: 2.0, model.price: -3.0 * steepness}
        first = dict(zip(self.searched, self.units, strict=True))
        first = {name: sizes.get(name, 0.0) * unit for name, unit in first.items()}
        if model.log_rent and model.price in first:
            first[model.price] = -3.0 * steepness
        if RHO in values:
            checks.number(RHO, values[RHO], at_least=0, below=1)
        theta = [checks.number(name, values.get(name, first[name])) for name in self.searched]
        return np.clip(np.array(theta, dtype=np.float64), *self.box)

    def at_zero(self, theta: Floats) -> Bools:
        """Which free standard deviations are too small to move utilities."""
        spreads = np.array([name.startswith("sd(") for name in self.searched], bool)
        return self.box.free & spreads & (np.abs(theta) < 1e-3 * self.units)

    def off_zero(self, estimates: pd.Series) -> pd.Series:
        """θ at some estimates, with its default start for any standard deviation at zero."""
        theta = estimates[self.searched]
        return theta.mask(self.at_zero(theta.to_numpy()), self.start(None))

    def phi(self, theta: Floats) -> Floats:
        return theta[: len(self.design.model.nonlinear)]

    def rent_terms(self) -> dict[int, Floats]:
        """The derivative of each consumer's rent coefficient in each part of θ that moves it."""
        design, price = self.design, self.design.model.price
        terms = {int(p): design.people.traits[p] for p in np.flatnonzero(design.positions == 0)}
        if price in self.searched:
            terms[self.searched.index(price)] = np.ones(design.layout.weights.shape)
        return terms

    def rent_slopes(self, theta: Floats) -> Floats:
        """Each consumer's rent coefficient, given a cost equation."""
        return np.sum([theta[p] * trait for p, trait in self.rent_terms().items()], axis=0)
