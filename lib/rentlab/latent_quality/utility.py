"""One type's tastes, and the incomes at which it moves from one quality to the next."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.errors import InputError
from rentlab.latent_quality import textbook
from rentlab.latent_quality.solver.envelope import leaving_incomes
from rentlab.limits import Negative, Positive, checked
from rentlab.parameters import Parameters


@dataclass(frozen=True)
class Taste(Parameters):
    """U = ln(1 - φ(h + η)^γ) + ln(y - v)/α, with α, φ, η > 0 and γ < 0 (the note's §1.1).

    A larger ``alpha`` or ``phi`` means a keener taste for housing. ``gamma`` sets how fast the
    appetite for quality fades, and ``eta`` shifts the origin of quality.
    """

    alpha: Positive
    gamma: Negative
    phi: Positive
    eta: Positive

    @property
    def lowest_quality(self) -> float:
        """Utility is defined only above this quality, where φ(h + η)^γ < 1."""
        with np.errstate(over="ignore"):
            return float(np.power(self.phi, -1 / self.gamma) - self.eta)

    def utility(self, quality: ArrayLike) -> Floats:
        """u(h). Raises if a quality is inadmissible."""
        return np.log1p(-textbook.shortfall(self._admitted(quality), *astuple(self)[1:]))

    @checked
    def income_choosing(self, quality: ArrayLike, price: Positive = 1.0) -> Floats:
        """The income that picks this quality when rent is ``price`` times quality."""
        return price * textbook.income_choosing(self._admitted(quality), *astuple(self))

    def income_elasticity(self, quality: ArrayLike) -> Floats:
        """Of the demand for quality, at linear rents. The price elasticity is its negative."""
        h = self._admitted(quality)
        checks.rows(h <= 0, "quality is not positive")
        return textbook.income_elasticity(h, *astuple(self))

    def _admitted(self, quality: ArrayLike) -> Floats:
        h = checks.array("quality", np.ravel(quality)).reshape(np.shape(quality))
        checks.rows(
            ~(h > self.lowest_quality),
            "quality is inadmissible",
            advice=f"Utility needs phi * (quality + eta) ** gamma < 1, which for {self} means "
            f"a quality above {self.lowest_quality:.6g}.",
        )
        return h


def rising(name: str, values: ArrayLike) -> Floats:
    """``values`` as an array with one entry a bin, which must rise from the worst to the best."""
    result, advice = checks.array(name, values), "List the bins from worst to best."
    stalls = np.diff(result, prepend=-np.inf) <= 0
    checks.rows(stalls, f"{name} does not rise", index_of(values), advice)
    return result


def ladder(quality: ArrayLike, rents: ArrayLike) -> tuple[Floats, Floats]:
    """Qualities and their rents. Both must rise, which leaves only one way to pair them."""
    h, v = rising("quality", quality), rising("rents", rents)
    checks.same_length(quality=h, rents=v)
    return h, v


def log_slopes_of(taste: Taste, quality: Floats) -> Floats:
    """ln w = αu(h) for each bin. In logs, since w itself can underflow."""
    slopes = taste.alpha * taste.utility(quality)
    if (np.diff(slopes) <= 0).any():
        raise InputError(f"{taste} cannot tell neighbouring qualities apart in double precision.")
    return slopes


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
    h, v = ladder(quality, rents)
    slopes = log_slopes_of(Taste(alpha, gamma, phi, eta), h)
    if envelope:
        return leaving_incomes(slopes, v)
    return v[:-1] - np.diff(v) / np.expm1(-np.diff(slopes))
