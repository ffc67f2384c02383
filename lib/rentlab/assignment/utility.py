"""The additive terms of the utility function (5.6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError

Shape = tuple[float, float, float]  # a term's weight, power and shift, as kernels take them


@dataclass(frozen=True)
class Term:
    """The utility ``weight * (shift + sign * x) ** power`` of an attribute or of money.

    These are the paper's α, β and π. ``sign=-1`` suits a bad, such as commuting time.
    """

    weight: float
    power: float = 1.0
    shift: float = 0.0
    sign: int = 1

    def __post_init__(self) -> None:
        checks.number("weight", self.weight)
        checks.number("power", self.power, above=0)
        checks.number("shift", self.shift)
        checks.choice("sign", self.sign, (1, -1))

    def __call__(self, x: ArrayLike) -> Floats:
        base = self.shift + self.sign * np.asarray(x, dtype=float)
        if self.power != 1:
            checks.rows(base < 0, f"{self} takes a power of a negative number")
        return self.weight * base**self.power

    def _as_money(self) -> Shape:
        """This term as the utility of money, which must rise and be concave."""
        checks.choice("the sign of money", self.sign, (1,))
        weight = checks.number("the weight of money", self.weight, above=0)
        return weight, checks.number("the power of money", self.power, at_most=1), float(self.shift)


def money_shape(money: Term) -> Shape:
    """Check a caller's ``money`` argument, and return it as kernels take it."""
    if not isinstance(money, Term):
        raise InputError(f"money must be a Term, such as Term(100, power=0.5), not {money!r}.")
    return money._as_money()


#: The utility of money in the paper's (2.1).
ROOT_MONEY = Term(100.0, 0.5)
