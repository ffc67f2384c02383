"""Demand, costs and the fringe: all that can be said of a market without solving it."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.condos.textbook import Primitives
from rentlab.errors import InputError, NoSolutionError
from rentlab.limits import BelowOne, Count, Finite, NonNegative, Positive, within
from rentlab.parameters import Parameters

LONGEST_LIFESPAN = 5  # each further year multiplies the nodes by four


@dataclass(frozen=True, kw_only=True)
class Fundamentals(Parameters):
    """The fields of a ``Market``, and the equations that the solver reads from them."""

    firms: Count  # J
    households: Positive  # M
    quality: tuple[float, ...]  # g(0), ..., g(D) in (3): its length sets the lifespan
    price_sensitivity: Positive  # α
    scrap_price: Finite  # p̄
    discount: BelowOne  # β
    survival: Annotated[float, within(above=0, at_most=1)]  # δ
    unit_cost: Positive  # c̄₁ in (1)
    cost_curvature: NonNegative  # c̄₂
    cost_persistence: Finite  # ρ
    cost_variance: NonNegative  # σ²_η
    error_variance: NonNegative  # σ²_λ in (19)
    fringe_drift: Positive  # x̄
    fringe_persistence: Finite  # ϑ
    fringe_variance: NonNegative  # σ²_ξ

    _known_as = "Market"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "quality", tuple(checks.array("quality", self.quality).tolist()))
        if not 1 <= self.lifespan <= LONGEST_LIFESPAN:
            raise InputError(
                f"quality needs one number for each age from 0 to the lifespan, so between 2 and "
                f"{LONGEST_LIFESPAN + 1} of them, not {len(self.quality)}."
            )
        for name in "cost_persistence", "fringe_persistence":
            if abs(value := getattr(self, name)) >= 1:
                raise NoSolutionError(
                    f"{name} is {value:g}, so the process is explosive and there is no stationary "
                    "equilibrium. It must lie strictly between -1 and 1."
                )

    @property
    def lifespan(self) -> int:
        """D, the oldest age at which a flat still competes with new ones."""
        return len(self.quality) - 1

    @property
    def steady_fringe(self) -> float:
        """The output towards which the fringe drifts."""
        return self.fringe_drift / (1 - self.fringe_persistence)

    def cost(self, output: ArrayLike, cost_shock: ArrayLike) -> Floats:
        """One firm's total cost, equation (1)."""
        q = np.asarray(output, dtype=float)
        if not (np.isfinite(q).all() and np.isfinite(cost_shock).all()):
            raise InputError("output and cost_shock must be finite.")
        return (self.unit_cost + np.asarray(cost_shock) + self.cost_curvature * q) * q

    def prices(self, built: ArrayLike, stock: ArrayLike) -> Floats:
        """Equation (9) along known paths of total output, with years on the last axis.

        ``stock`` is that of the first year. A price needs the ``lifespan`` years that follow it,
        so the answer is that much shorter than ``built``.
        """
        built, ages = np.atleast_1d(np.asarray(built, dtype=float)), range(self.lifespan + 1)
        stock = self._vintages(stock, built.shape[:-1])
        vintages = [built]
        for age in ages[:-1]:
            older = self.survival * vintages[-1][..., :-1]
            vintages.append(np.concatenate([stock[..., age, None], older], axis=-1))
        outside = self.households - np.sum(vintages, axis=0)
        years = built.shape[-1] - self.lifespan
        if years < 1 or not (built.min() > 0 and outside.min() > 0):
            raise InputError(
                f"built must cover more than {self.lifespan} years, be positive, and leave some "
                "households outside the market."
            )
        total = np.full((*built.shape[:-1], years), self.discount ** len(ages) * self.scrap_price)
        for age in ages:
            odds = outside[..., age : age + years] / vintages[age][..., age : age + years]
            rent = (self.quality[age] + np.log(odds)) / self.price_sensitivity
            total += self.discount**age * rent
        return total

    def _vintages(self, stock: ArrayLike, shape: tuple[int, ...]) -> Floats:
        """``stock`` for each of ``shape`` paths, with the vintages on a last axis."""
        try:
            stocks = np.full((*shape, self.lifespan), stock, dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                f"stock must be one number or list {self.lifespan} vintages."
            ) from None
        if not (stocks >= 0).all():
            raise InputError(f"stock must be at least 0, not {stocks.min():g}.")
        return stocks

    def primitives(self, price_taking: bool = False) -> Primitives:
        """The numbers that the kernels need."""
        level, slope = self.discount ** len(self.quality) * self.scrap_price, 0.0
        for age, quality in enumerate(self.quality):
            weight = self.discount**age / self.price_sensitivity
            level += weight * (quality - age * math.log(self.survival))
            slope += weight
        numbers = vars(self) | {
            "level": level,
            "slope": slope,
            "conduct": not price_taking,
            "cost_deviation": self.cost_variance**0.5,
            "fringe_deviation": self.fringe_variance**0.5,
        }
        return Primitives._make([float(numbers[name]) for name in Primitives._fields])
