"""Landlords who compete in rents, subject to zoning and rent regulation."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.demand import Demand
from rentlab.errors import InputError
from rentlab.monopoly.bertrand import margins_at, solve
from rentlab.monopoly.equilibrium import Equilibrium


@dataclass(frozen=True, repr=False, eq=False)
class Market:
    """The constrained Bertrand game of Watson & Ziv's footnote 54.

    Each array has one entry for each building of ``demand``, or is one number for them all.

    Attributes:
        demand: renters' demand. Its rents are where the solver starts.
        costs: marginal cost, in the units of rent, at ``reference`` households.
        owners: a label for each building. By default each has its own owner.
        caps: the most households that zoning allows; infinite for no limit.
        minimums: the fewest households that a building must take.
        ceilings: the highest legal rent. Demand that an owner cannot or will not serve at the
            ceiling joins a queue, whose cost to renters clears the market.
        cost_elasticity: κ. Marginal cost is ``costs * (households / reference) ** κ``.
        size: M, the number of renters in a market. At 1, households are market shares.
        reference: by default, the households at the rents of ``demand``.
    """

    demand: Demand
    costs: Any
    owners: Any = None
    caps: Any = np.inf
    minimums: Any = 0.0
    ceilings: Any = np.inf
    cost_elasticity: float = 0.0
    size: float = 1.0
    reference: Any = None

    def __post_init__(self) -> None:
        checks.instance("demand", self.demand, Demand)
        count, size = len(self.demand.rents), checks.number("size", self.size, above=0)
        fields: dict[str, Any] = {
            "owners": _owners(self.owners, count),
            "cost_elasticity": checks.number("cost_elasticity", self.cost_elasticity, above=-1),
        }
        for name in ("costs", "caps", "minimums", "ceilings", "reference"):
            given = getattr(self, name)
            if name == "reference" and given is None:
                given = size * self.demand.shares
            values = fields[name] = per_building(name, given, count)
            if name not in ("caps", "ceilings"):
                checks.rows(np.isinf(values), f"{name} is not finite")
            if name in ("costs", "minimums"):
                checks.rows(values < 0, f"{name} is negative")
            else:
                checks.rows(values <= 0, f"{name} is not positive")
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        checks.rows(self.minimums > self.caps, "The minimum exceeds the cap")
        markets = round(self.demand.consumers()["weight"].sum())
        if self.minimums.sum() >= size * markets:
            raise InputError(
                f"minimums sum to {self.minimums.sum():g}, but there are only {size * markets:g} "
                "renters. Give size, if minimums count households."
            )

    @classmethod
    def calibrated(
        cls,
        demand: Demand,
        owners: ArrayLike | None = None,
        *,
        scarcity: ArrayLike = 0.0,
        restraint: ArrayLike = 0.0,
        cost_elasticity: float = 0.0,
        size: float = 1.0,
    ) -> Self:
        """The costs, caps and ceilings at which the rents of ``demand`` are an equilibrium.

        Rents do not reveal how hard a constraint binds, so that must be assumed. ``scarcity`` is
        the shadow price of a building's cap, as a fraction of its cost with that price included.
        ``restraint`` is the fraction of its markup that a ceiling removes, 1 - θ. A building has
        a cap, or a ceiling, only where one of these is positive. If many have both, a change that
        leaves them within millionths of both may solve only to a ``tolerance`` of about 1e-5.
        """
        blank = cls(demand, 0.0, owners, cost_elasticity=cost_elasticity, size=size)
        rents = demand.rents
        scarce = per_building("scarcity", scarcity, len(rents))
        held = per_building("restraint", restraint, len(rents))
        checks.rows((scarce < 0) | (scarce > 1), "scarcity is not between 0 and 1")
        checks.rows((held < 0) | (held >= 1), "restraint is not at least 0 and below 1")
        costs = rents - margins_at(demand, blank.owners, 1.0 - held)
        advice = "No positive cost makes those rents optimal."
        checks.rows(costs <= 0, "Demand is inelastic", advice=advice)
        return blank.changed(
            costs=costs * (1.0 - scarce),
            caps=np.where(scarce > 0, blank.reference, np.inf),
            ceilings=np.where(held > 0, rents, np.inf),
        )

    def changed(self, **changes: Any) -> Self:
        """A copy with other values for some attributes: ``market.changed(caps=...)``."""
        for name in changes:
            checks.choice("A change", name, self.__dataclass_fields__)
        return replace(self, **changes)

    def upzoned(self, growth: float) -> Self:
        """Every cap raised by the fraction ``growth``, or lowered if that is negative."""
        return self.changed(caps=self.caps * (1.0 + checks.number("growth", growth, above=-1)))

    def marginal_costs(self, households: Floats) -> Floats:
        """The marginal cost of each building when it houses so many."""
        return self.costs * (households / self.reference) ** self.cost_elasticity

    def solve(
        self, start: ArrayLike | None = None, *, tolerance: float = 1e-10, max_iterations: int = 500
    ) -> Equilibrium:
        """Find rents at which every owner's Kuhn-Tucker conditions hold to ``tolerance``.

        With plain logit demand and κ ≥ 0 they are the only equilibrium. Otherwise there may be
        others, which another ``start`` may find.
        """
        rents = self.demand.rents
        if start is not None:
            rents = checks.array("start", per_building("start", start, len(rents)))
        tolerance = checks.number("tolerance", tolerance, above=0)
        return solve(self, rents, tolerance, checks.count("max_iterations", max_iterations))

    def __repr__(self) -> str:
        return (
            f"Market: {len(self.costs):,} buildings, {self.owners.max() + 1:,} owners, "
            f"{np.isfinite(self.caps).sum():,} caps, {(self.minimums > 0).sum():,} minimums, "
            f"{np.isfinite(self.ceilings).sum():,} ceilings"
        )


def per_building(name: str, values: Any, count: int) -> Floats:
    """One number for each building, from one for all or one for each. Infinity is allowed."""
    try:
        array = np.array(np.broadcast_to(np.asarray(values, dtype=np.float64), count))
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be one number, or one for each of the {count:,} buildings."
        ) from None
    checks.rows(np.isnan(array), f"{name} is missing")
    return array


def _owners(labels: Any, count: int) -> Any:
    if labels is None:
        return np.arange(count)
    if np.shape(labels) != (count,):
        raise InputError(f"owners must hold one label for each of the {count:,} buildings.")
    codes = pd.factorize(pd.Series(labels))[0]
    checks.rows(codes < 0, "owners is missing")
    return codes
