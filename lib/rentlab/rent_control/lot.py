"""The landlord's technology and prices, in years and hundreds of thousands of dollars."""

import math
from dataclasses import KW_ONLY, dataclass

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.limits import NonNegative, Positive
from rentlab.parameters import Parameters
from rentlab.rent_control.textbook import Primitives


@dataclass(frozen=True)
class Rehabilitation(Parameters):
    """Raising quality from q_T to q_s at a stroke costs ``cost * q_s - salvage * q_T``.

    The two are the paper's β₁ and β₂, and default to its values.
    """

    cost: Positive = 0.25
    salvage: NonNegative = 0.24

    _advice = "Make one with Rehabilitation(cost, salvage)."

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.number("salvage", self.salvage, below=self.cost)


@dataclass(frozen=True)
class Lot(Parameters):
    """The fields of a :class:`Landlord`, which describes them, and the paper's two functions."""

    construction_cost: Positive
    depreciation: Positive = 0.03
    interest: Positive = 0.0375
    tenancy: Positive = 10.0
    rehabilitation: Rehabilitation | None = None
    _: KW_ONLY
    maintenance_efficiency: Positive = math.sqrt(0.045)
    rent_slope: Positive = 0.055
    rent_curvature: Positive = 0.005

    _known_as = "Landlord"

    def rent(self, quality: Floats) -> Floats:
        """The market rent, P(q)."""
        return self.rent_slope * quality - self.rent_curvature * quality**2 / 2

    def growth(self, quality: Floats, maintenance: Floats) -> Floats:
        """The yearly change in quality, g(q, m)."""
        return 2 * self.maintenance_efficiency * maintenance**0.5 - self.depreciation * quality

    def _primitives(self) -> Primitives:
        works = self.rehabilitation
        return Primitives(
            self.depreciation,
            self.interest,
            2 * self.maintenance_efficiency * self.maintenance_efficiency,  # ** raises on overflow
            self.rent_slope,
            self.rent_curvature,
            works.cost if works else math.inf,
            works.salvage if works else 0.0,
        )

    def _lease(self, shortest: float = 1e-5) -> float:
        """L, for a controlled solver. Its search over lives takes time and memory like 1/rL."""
        checks.number("interest × tenancy", self.interest * self.tenancy, at_least=shortest)
        return self.tenancy
