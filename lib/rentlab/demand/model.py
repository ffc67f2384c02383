"""Which columns enter utility, and how (Watson & Ziv's equation 11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rentlab import checks
from rentlab.demand.rows import CONSTANT
from rentlab.errors import InputError
from rentlab.limits import Name, Names, Switch
from rentlab.parameters import Parameters

RHO = "rho"
COST = "cost: "  # begins the name of each coefficient in a cost equation


class Term(NamedTuple):
    """One parameter of ψ: it multiplies a building's characteristic and a consumer's trait."""

    name: str
    characteristic: str
    trait: str
    divides: bool = False  # by the trait, as income divides rent


def taste_column(characteristic: str) -> str:
    """The consumers' column that holds v, the standard normal draws for a random coefficient."""
    return f"taste_{characteristic}"


@dataclass(frozen=True, kw_only=True)
class Model(Parameters):
    """A logit demand model, in the column names of a table of buildings.

    Attributes:
        rent: r, the price. It is endogenous.
        characteristics: X, exogenous.
        income: a consumers' column, y. It adds α r / y, with parameter "rent/income".
        linear_rent: whether rent has a coefficient common to all; by default, only without income.
        random: columns with normal random coefficients γ, such as "constant" or the rent.
            Their parameters are "sd(column)".
        interactions: pairs of a buildings' column and a consumers' one: "column*trait".
        nest: labels of nests, h. It adds the parameter "rho".
        market: labels of markets; by default there is one.
        fixed_effects: columns of labels, whose effects are absorbed.
        log_rent: whether utility has log r wherever it would have r, under the name "log(rent)".
        constant: whether to add a constant, where there are no fixed effects.
        endogenous: further characteristics, which need instruments as rent does.
        rescale_weights: whether to make consumers' weights sum to one in each market.
    """

    rent: Name = "rent"
    characteristics: Names = ()
    income: Name | None = None
    linear_rent: bool | None = None
    random: Names = ()
    interactions: Sequence[tuple[str, str]] = ()
    nest: Name | None = None
    market: Name | None = None
    fixed_effects: Names = ()
    log_rent: Switch = False
    constant: Switch = True
    endogenous: Names = ()
    rescale_weights: Switch = True

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = tuple(self.interactions or ())
        for pair in pairs:
            if not isinstance(pair, tuple | list) or [type(name) for name in pair] != [str, str]:
                raise InputError(
                    f"interactions must hold pairs such as ('size', 'children'), not {pair!r}."
                )
        object.__setattr__(self, "interactions", tuple(map(tuple, pairs)))
        if self.rent in (*self.characteristics, *self.endogenous):
            raise InputError(
                f"{self.rent!r} is endogenous already: leave it out of the other characteristics."
            )
        if self.price not in self.linear + tuple(term.characteristic for term in self.terms):
            raise InputError("Rent must enter utility: give income, or leave linear_rent on.")
        checks.column_names("The model", self.parameters)

    @property
    def price(self) -> str:
        """The name of rent as it enters utility, "rent" or "log(rent)"."""
        return f"log({self.rent})" if self.log_rent else self.rent

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of all the parameters."""
        return self.nonlinear + self.linear

    @property
    def nonlinear(self) -> tuple[str, ...]:
        """The parameters that estimation searches over, φ = (α, γ, ρ)."""
        return tuple(term.name for term in self.terms) + ((RHO,) if self.nest else ())

    @property
    def linear(self) -> tuple[str, ...]:
        """The parameters of mean utility, β, named after their columns."""
        common = self.income is None if self.linear_rent is None else self.linear_rent
        return ((self.price,) if common else ()) + tuple(self.endogenous) + self.exogenous

    @property
    def exogenous(self) -> tuple[str, ...]:
        """The columns that are their own instruments."""
        implied = self.constant and not self.fixed_effects and CONSTANT not in self.characteristics
        return ((CONSTANT,) if implied else ()) + tuple(self.characteristics)

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms of ψ, in the order of their parameters."""
        price, income = self.price, self.income

        def used(x: str) -> str:
            return price if x == self.rent else x

        return (
            *([Term(f"{price}/{income}", price, income, divides=True)] if income else []),
            *(Term(f"sd({used(x)})", used(x), taste_column(x)) for x in self.random),
            *(Term(f"{used(x)}*{trait}", used(x), trait) for x, trait in self.interactions),
        )

    def columns(self, wanted: Sequence[str]) -> list[str]:
        """The table's column behind each of these characteristics."""
        return [self.rent if name == self.price else name for name in wanted]
