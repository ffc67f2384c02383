"""A cost equation, which turns owners' first-order conditions into moments."""

from dataclasses import dataclass

from rentlab import checks
from rentlab.demand.model import COST
from rentlab.demand.rows import CONSTANT
from rentlab.limits import Name, Names, Switch
from rentlab.parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class Supply(Parameters):
    """Marginal cost is c_j = W_j γ + ω_j, or its log is, with ω unrelated to the instruments.

    Each c_j is rent less the Bertrand markup. The coefficients are named "cost: column".

    Attributes:
        owners: labels of owners, or None to price each building alone.
        shifters: W, exogenous.
        instruments: further ones for this equation, such as what moves demand but not cost.
        endogenous: further shifters, which need instruments.
        fixed_effects: columns of labels, whose effects are absorbed.
        constant: whether to add a constant, where there are no fixed effects.
        log: whether the equation is for the log of cost.
        rows: a true-or-false column: the buildings that obey the pricing rule. By default, all.
        restraint: a column with the fraction of each building's markup that a ceiling removes.
            It matters for the other ``rows`` only where their owner has both kinds.
        lowest_cost: implied costs below this are raised to it.
    """

    owners: Name | None
    shifters: Names = ()
    instruments: Names = ()
    endogenous: Names = ()
    fixed_effects: Names = ()
    constant: Switch = True
    log: Switch = False
    rows: Name | None = None
    restraint: Name | None = None
    lowest_cost: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lowest_cost is not None:
            checks.number("lowest_cost", self.lowest_cost, above=0 if self.log else None)
        checks.column_names("The cost equation", self.parameters)

    @property
    def exogenous(self) -> tuple[str, ...]:
        """The columns that are their own instruments."""
        implied = self.constant and not self.fixed_effects and CONSTANT not in self.shifters
        return ((CONSTANT,) if implied else ()) + tuple(self.shifters)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the coefficients, γ."""
        return tuple(COST + name for name in (*self.endogenous, *self.exogenous))
