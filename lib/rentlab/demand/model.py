"""Which columns enter utility, and how (Watson & Ziv's equation 11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rentlab import checks
from rentlab.demand import columns
from rentlab.demand.columns import CONSTANT
from rentlab.errors import InputError

RHO = "rho"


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
class Model:
    """A logit demand model, in the column names of a table of buildings.

    Attributes:
        rent: r, the price. It is endogenous.
        characteristics: X, exogenous. A constant is added unless there are fixed effects.
        income: a consumers' column, y. It adds α r / y, with parameter "rent/income".
        linear_rent: whether rent has a coefficient common to all; by default, only without income.
        random: columns with normal random coefficients γ, such as "constant" or the rent.
            Their parameters are "sd(column)".
        interactions: pairs of a buildings' column and a consumers' one: "column*trait".
        nest: labels of nests, h. It adds the parameter "rho".
        market: labels of markets; by default there is one.
        fixed_effects: columns of labels, whose effects are absorbed.
    """

    rent: str = "rent"
    characteristics: Sequence[str] = ()
    income: str | None = None
    linear_rent: bool | None = None
    random: Sequence[str] = ()
    interactions: Sequence[tuple[str, str]] = ()
    nest: str | None = None
    market: str | None = None
    fixed_effects: Sequence[str] = ()

    def __post_init__(self) -> None:
        for field in ("characteristics", "random", "fixed_effects"):
            object.__setattr__(self, field, columns.names(field, getattr(self, field)))
        for field in ("rent", "income", "nest", "market"):
            value = getattr(self, field)
            if not isinstance(value, str) and (value is not None or field == "rent"):
                raise InputError(f"{field} must be one column name, not {value!r}.")
        pairs = tuple(self.interactions or ())
        for pair in pairs:
            if not isinstance(pair, tuple | list) or [type(name) for name in pair] != [str, str]:
                raise InputError(
                    f"interactions must hold pairs such as ('size', 'children'), not {pair!r}."
                )
        object.__setattr__(self, "interactions", tuple(map(tuple, pairs)))
        if self.rent in self.characteristics:
            raise InputError(f"{self.rent!r} is endogenous: leave it out of characteristics.")
        if self.rent not in self.linear + tuple(term.characteristic for term in self.terms):
            raise InputError("Rent must enter utility: give income, or leave linear_rent on.")
        columns.names("The model", self.parameters)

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
        return ((self.rent,) if common else ()) + self.exogenous

    @property
    def exogenous(self) -> tuple[str, ...]:
        """The columns that are their own instruments."""
        implied = not self.fixed_effects and CONSTANT not in self.characteristics
        return ((CONSTANT,) if implied else ()) + tuple(self.characteristics)

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms of ψ, in the order of their parameters."""
        rent, income = self.rent, self.income
        return (
            *([Term(f"{rent}/{income}", rent, income, divides=True)] if income else []),
            *(Term(f"sd({x})", x, taste_column(x)) for x in self.random),
            *(Term(f"{x}*{trait}", x, trait) for x, trait in self.interactions),
        )


def require_model(model: Model) -> Model:
    """Catch arguments given in the wrong order."""
    checks.instance("model", model, Model)
    return model
