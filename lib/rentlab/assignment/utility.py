"""The additive terms of the utility function (5.6)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.textbook import Money
from rentlab.limits import Finite, NonNegative, checked
from rentlab.parameters import Parameters


@dataclass(frozen=True)
class Term(Parameters):
    """The utility ``weight * (shift + sign * x) ** power`` of an attribute or of money.

    These are the paper's α, β and π. ``sign=-1`` suits a bad, such as commuting time.
    A power of zero stands for the logarithm: see :meth:`log`.
    """

    weight: Finite
    power: NonNegative = 1.0
    shift: Finite = 0.0
    sign: Literal[1, -1] = 1

    _advice = "Make one with Term(100, power=0.5), say."

    @classmethod
    def log(cls, weight: float = 1.0, shift: float = 0.0, sign: Literal[1, -1] = 1) -> "Term":
        """The utility ``weight * log(shift + sign * x)``."""
        return cls(weight, 0.0, shift, sign)

    def __call__(self, x: ArrayLike) -> Floats:
        base = self.shift + self.sign * np.asarray(x, dtype=float)
        checks.rows(self._undefined(base), f"{self} takes a power of a negative number, or log 0")
        return self.weight * curve(base, self.power)

    def _undefined(self, base: Floats) -> ArrayLike:
        return base <= 0 if self.power == 0 else (base < 0) & (self.power != 1)


def curve(base: Floats, power: Floats | float) -> Floats:
    """``base ** power``, or the logarithm where the power is zero. Not finite if undefined."""
    with np.errstate(all="ignore"):
        return np.where(power == 0, np.log(base), base**power)


@checked
def as_money(money: Term) -> Money:
    """Check that a caller's ``money`` rises and is concave, and return it as kernels take it."""
    checks.choice("the sign of money", money.sign, (1,))
    weight = checks.number("the weight of money", money.weight, above=0)
    power = checks.number("the power of money", money.power, at_most=1)
    return Money(weight, power, money.shift)


#: The utility of money in the paper's (2.1).
ROOT_MONEY = Term(100.0, 0.5)
