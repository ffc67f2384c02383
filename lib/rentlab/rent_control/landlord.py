"""The landlord's technology and prices, in years and hundreds of thousands of dollars."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError


class Primitives(NamedTuple):
    """A landlord as the kernels see one, in the paper's symbols."""

    delta: float
    r: float
    k: float  # 2a², so that quality moves at kφ - δq under optimal maintenance (48)
    e: float
    f: float
    beta1: float  # infinite where rehabilitation is impossible
    beta2: float


@dataclass(frozen=True)
class Rehabilitation:
    """Raising quality from q_T to q_s at a stroke costs ``cost * q_s - salvage * q_T``.

    The two are the paper's β₁ and β₂, and default to its values.
    """

    cost: float = 0.25
    salvage: float = 0.24

    def __post_init__(self) -> None:
        cost = checks.number("cost", self.cost, above=0)
        object.__setattr__(self, "cost", cost)
        salvage = checks.number("salvage", self.salvage, at_least=0, below=cost)
        object.__setattr__(self, "salvage", salvage)


@dataclass(frozen=True)
class Landlord:
    """The owner of one lot. The defaults are the paper's. Rates are fractions: 0.03 for 3%.

    Args:
        construction_cost: The cost of building a unit of quality, α.
        depreciation: The yearly rate at which quality decays without maintenance, δ.
        interest: The yearly discount rate of landlord and tenants, r.
        tenancy: The years that each tenant stays, L. It matters only under control.
        rehabilitation: Its prices, or None if a building cannot be rehabilitated.
        maintenance_efficiency: a, where spending m a year adds 2a√m of quality a year.
        rent_slope: e, where the market rent of quality q is eq - fq²/2.
        rent_curvature: f.
    """

    construction_cost: float
    depreciation: float = 0.03
    interest: float = 0.0375
    tenancy: float = 10.0
    rehabilitation: Rehabilitation | None = None
    _: KW_ONLY
    maintenance_efficiency: float = math.sqrt(0.045)
    rent_slope: float = 0.055
    rent_curvature: float = 0.005

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "rehabilitation":
                object.__setattr__(self, name, checks.number(name, value, above=0))
            elif not isinstance(value, Rehabilitation | None):
                raise InputError(
                    f"rehabilitation must be Rehabilitation(cost, salvage) or None, not {value!r}."
                )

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


def check_problem(landlord: Landlord, controlled: bool) -> None:
    """Check the two arguments that every solver takes."""
    checks.instance("landlord", landlord, Landlord)
    checks.choice("controlled", controlled, [False, True])
    if controlled:  # the search over a building's life takes time and memory in proportion to 1/rL
        checks.number("interest × tenancy", landlord.interest * landlord.tenancy, at_least=1e-5)
