"""The market as households see it, through noisy listings (section 3)."""

import numpy as np
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.assignment.equilibrium import Equilibrium
from rentlab.labels import aligned
from rentlab.limits import Count, Finite, checked
from rentlab.numerics.quadrature import normal_rule


@checked
def needed_epsilon(
    market: Equilibrium,
    deviations: ArrayLike,
    sample_size: Count,
    outside_quality: Finite,
    *,
    aware: bool = True,
    seed: checks.Seed = 0,
) -> Floats:
    """What each household would gain, by its own estimate of rents, from leaving its category.

    The largest gain is the smallest ε that makes ``market`` an ε-equilibrium (Theorem 3.1).
    Households average ``sample_size`` normal listings a category, as in Example 3.1. If
    ``aware``, they treat the average as random and take expected utility (3.7); otherwise each
    draws one average and believes it. One that cannot pay stays outside the market (3.6).
    """
    given = aligned("deviations", deviations, market._categories)
    errors = checks.non_negative("deviations", given) / np.sqrt(sample_size)
    checks.same_length(deviations=errors, categories=market.rents)
    incomes = market.incomes[:, None]
    outside = outside_quality + market.money(incomes)
    floor = max(0.0, -market.money.shift)

    def utility(shocks: Floats | np.floating) -> Floats:
        left = incomes - np.maximum(market.rents + errors * shocks, 0)
        inside = market.quality + market.money(np.where(left > floor, left, floor + 1))
        return np.where(left > floor, inside, outside)

    if aware:
        seen = sum(weight * utility(node) for node, weight in zip(*normal_rule(32), strict=True))
    else:
        seen = utility(checks.generator(seed).normal(size=(len(incomes), len(errors))))
    own = np.take_along_axis(seen, market.category[:, None], axis=1)
    return np.maximum(np.max(seen, axis=1, keepdims=True), outside)[:, 0] - own[:, 0]
