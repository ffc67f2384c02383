"""One type's tastes, and the incomes at which it moves from one quality to the next.

Utility is u(h) + ln(y - v)/α. Its monotone transform exp(αU) = w(h)(y - v) is a straight line in
income, with slope w = exp(αu). The kernels work with the log slope αu.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.errors import InputError
from rentlab.numerics import kernel


@dataclass(frozen=True)
class Taste:
    """U = ln(1 - φ(h + η)^γ) + ln(y - v)/α, with α, φ, η > 0 and γ < 0 (the note's §1.1).

    A larger ``alpha`` or ``phi`` means a keener taste for housing. ``gamma`` sets how fast the
    appetite for quality fades, and ``eta`` shifts the origin of quality.
    """

    alpha: float
    gamma: float
    phi: float
    eta: float

    def __post_init__(self) -> None:
        for name in ("alpha", "phi", "eta"):
            checks.number(name, getattr(self, name), above=0)
        checks.number("gamma", self.gamma, below=0)

    @property
    def lowest_quality(self) -> float:
        """Utility is defined only above this quality, where φ(h + η)^γ < 1."""
        with np.errstate(over="ignore"):
            return float(np.power(self.phi, -1 / self.gamma) - self.eta)

    def utility(self, quality: ArrayLike) -> Floats:
        """u(h). Raises if a quality is inadmissible."""
        return np.log1p(-self._shortfall(quality))

    def income_choosing(self, quality: ArrayLike, price: float = 1.0) -> Floats:
        """The income that picks this quality when rent is ``price`` times quality."""
        shortfall, h = self._shortfall(quality), np.asarray(quality, dtype=float)
        marginal = -self.gamma * shortfall / ((h + self.eta) * (1 - shortfall))
        return checks.number("price", price, above=0) * (h + 1 / (self.alpha * marginal))

    def income_elasticity(self, quality: ArrayLike) -> Floats:
        """Of the demand for quality, at linear rents. The price elasticity is its negative."""
        shortfall, h = self._shortfall(quality), np.asarray(quality, dtype=float)
        checks.rows(h <= 0, "quality is not positive")
        slope = 1 + ((1 - self.gamma) / shortfall - 1) / (-self.alpha * self.gamma)
        return self.income_choosing(h) / (h * slope)

    def _shortfall(self, quality: ArrayLike) -> Floats:
        """φ(h + η)^γ."""
        h = checks.array("quality", np.ravel(quality)).reshape(np.shape(quality))
        checks.rows(
            ~(h > self.lowest_quality),
            "quality is inadmissible",
            advice=f"Utility needs phi * (quality + eta) ** gamma < 1, which for {self} means "
            f"a quality above {self.lowest_quality:.6g}.",
        )
        return self.phi * (h + self.eta) ** self.gamma


def rising(name: str, values: ArrayLike) -> Floats:
    """``values`` as an array with one entry a bin, which must rise from the worst to the best."""
    result = checks.array(name, values)
    stalls = np.diff(result, prepend=-np.inf) <= 0
    checks.rows(stalls, f"{name} does not rise", advice="List the bins from worst to best.")
    return result


def log_slopes_of(taste: Taste, quality: Floats) -> Floats:
    """αu(h) for each bin."""
    slopes = taste.alpha * taste.utility(quality)
    if (np.diff(slopes) <= 0).any():
        raise InputError(f"{taste} cannot tell neighbouring qualities apart in double precision.")
    return slopes


@kernel
def log_slope(quality: float, taste: Floats) -> float:
    """αu(h), where ``taste`` holds α, γ, φ and η."""
    return taste[0] * math.log1p(-taste[2] * (quality + taste[3]) ** taste[1])


@kernel
def set_alpha(taste: Floats, quality: float, money_left: float) -> None:
    """Choose α so that, when rent equals quality, this quality is picked with so much left."""
    shortfall = taste[2] * (quality + taste[3]) ** taste[1]
    taste[0] = (quality + taste[3]) * (1.0 - shortfall) / (-taste[1] * shortfall * money_left)


@kernel
def leverage(log_slope_below: float, log_slope_above: float) -> float:
    """w'/(w' - w): how far a cutoff rises with the rent of the better home."""
    return -1.0 / math.expm1(log_slope_below - log_slope_above)


@kernel
def upper_envelope(log_slopes: Floats, rents: Floats, chosen: Ints, entry: Floats) -> int:
    """Find the bins that a type picks at some income, and return their number.

    ``chosen`` gets the bins, and ``entry`` the income at which each takes over from the last.
    A bin is dropped when the next one overtakes it before it has taken over.
    """
    chosen[0], entry[0], count = 0, -np.inf, 1
    for j in range(1, len(rents)):
        while True:
            k = chosen[count - 1]
            cutoff = rents[k] + (rents[j] - rents[k]) * leverage(log_slopes[k], log_slopes[j])
            if count == 1 or cutoff > entry[count - 1]:
                break
            count -= 1
        chosen[count], entry[count] = j, cutoff
        count += 1
    return count


def income_cutoffs(
    quality: ArrayLike,
    rents: ArrayLike,
    alpha: float,
    gamma: float,
    phi: float,
    eta: float,
    *,
    envelope: bool = False,
) -> Floats:
    """The J - 1 incomes at which one type is indifferent between neighbouring bins (step 5b).

    Bins run from worst to best. These cutoffs can cross, and the type then skips a bin. With
    ``envelope``, entry j is instead the income at which the type leaves the first j + 1 bins
    for a better one: these never fall, and a skipped bin lies between two equal entries.
    """
    h, v = rising("quality", quality), rising("rents", rents)
    checks.same_length(quality=h, rents=v)
    slopes = log_slopes_of(Taste(alpha, gamma, phi, eta), h)
    if not envelope:
        return v[:-1] - np.diff(v) / np.expm1(-np.diff(slopes))
    chosen, entry = np.empty(len(h), np.int64), np.empty(len(h))
    count = upper_envelope(slopes, v, chosen, entry)
    return np.repeat(entry[1:count], np.diff(chosen[:count]))
