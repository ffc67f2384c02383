"""What is done to a city."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from rentlab import checks
from rentlab.errors import InputError
from rentlab.limits import BelowOne, Change, Fraction, NonNegative, within
from rentlab.parameters import Parameters
from rentlab.your_city.solver import Terms


@dataclass(frozen=True, kw_only=True)
class Policy(Parameters):
    """A change to one city, while the rest of the country stays as it is.

    Sizes are fractions, so ``Policy(build=0.01)`` adds 1% to the homes. Parts can be combined.

    Args:
        build: New homes, as a share of today's.
        rungs: The stretch of today's ladder that they resemble, from 0 (the worst) to 1.
        demolish: Homes lost, as a share of today's, evenly from the cheapest fifth.
        growth: The rise in every income.
        inequality: The rise in the spread of log incomes, with their mean level unchanged.
        voucher: Money a month for the poorest household, less 30% of any income above its own.
            It counts as cash, and newcomers get it too.
        capped: The share of the homes on each rung whose rent is capped for its sitting tenant.
        discount: How far the cap lies below today's rent.
        withdrawn: The share of capped homes that their owners stop letting. The default is
            Diamond, McQuade and Qian's (2019) estimate for San Francisco.
    """

    build: NonNegative = 0.0
    rungs: tuple[float, float] = (0.0, 1.0)
    demolish: NonNegative = 0.0
    growth: Change = 0.0
    inequality: Annotated[float, within(at_least=-1, at_most=10)] = 0.0
    voucher: NonNegative = 0.0
    capped: BelowOne = 0.0
    discount: Fraction = 0.2
    withdrawn: Fraction = 0.15

    _advice = "Make one with Policy(build=0.01), say."

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.shape(self.rungs) != (2,):
            raise InputError(f"rungs must be a pair, such as (0.8, 1), not {self.rungs!r}.")
        low = checks.number("the start of rungs", self.rungs[0], at_least=0)
        checks.number("the end of rungs", self.rungs[1], above=low, at_most=1)

    def _terms(self) -> Terms:
        named = vars(self) | {"lowest_rung": self.rungs[0], "highest_rung": self.rungs[1]}
        return Terms(*(float(named[name]) for name in Terms._fields))
