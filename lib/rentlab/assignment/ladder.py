"""Kernels for the recursion of Lemma 4.4. Categories are ranked from best to worst."""

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.assignment.utility import Shape
from rentlab.numerics import kernel

SOLVED = -1


@kernel(inline="always")
def equivalent_money(money: float, extra_quality: float, shape: Shape) -> float:
    """The smaller sum that, with ``extra_quality``, is as good as ``money``. NaN if none is."""
    weight, power, shift = shape
    if power == 0.5:
        root = np.sqrt(money + shift) - extra_quality / weight
        left = root * root - shift
    else:
        root = (money + shift) ** power - extra_quality / weight
        left = root ** (1.0 / power) - shift
    return left if root > 0.0 and left > 0.0 else np.nan


@kernel
def climb(
    quality: Floats,
    marginal_incomes: Floats,
    lowest_rent: float,
    shape: Shape,
    rents: Floats,
) -> int:
    """Fill ``rents`` from the bottom up, leaving each marginal household indifferent.

    ``shape`` is the weight, power and shift of g. Returns ``SOLVED``, or the
    first category that would cost its marginal household all it has.
    """
    bottom = len(quality) - 1
    rents[bottom] = lowest_rent
    if not marginal_incomes[bottom] - lowest_rent > max(0.0, -shape[2]):
        return bottom
    for k in range(bottom - 1, -1, -1):
        income, step = marginal_incomes[k], quality[k] - quality[k + 1]
        left = equivalent_money(income - rents[k + 1], step, shape)
        if np.isnan(left):
            return k
        rents[k] = income - left if step > 0.0 else rents[k + 1]
    return SOLVED


@kernel(inline="always")
def rerank(quality: Floats, order: Ints) -> None:
    """Sort ``order`` by falling quality. Shell's sort is quick if it was nearly right."""
    gap = max(len(order) // 16, 1)
    while gap > 0:
        for i in range(gap, len(order)):
            category, j = order[i], i
            while j >= gap and quality[order[j - gap]] < quality[category]:
                order[j] = order[j - gap]
                j -= gap
            order[j] = category
        gap = 1 if gap == 2 else gap * 5 // 11


@kernel
def let_all(
    quality: Floats,
    units: Ints,
    spread: Floats,
    market: tuple[float, float, float],
    shape: Shape,
    order: Ints,
    work: Floats,
    rents: Floats,
) -> bool:
    """Maximal rents, in the categories' own order, with one household for each unit.

    ``market`` is the lowest rent, lowest income and highest income. ``spread`` places the
    households between those incomes, richest first. ``order`` is the last call's ranking and
    ``work`` has three rows of scratch space, so that a search allocates nothing.
    """
    lowest_rent, lowest_income, highest_income = market
    rerank(quality, order)
    housed = 0
    for k in range(len(order)):
        housed += units[order[k]]
        work[0, k] = quality[order[k]]
        work[1, k] = lowest_income + (highest_income - lowest_income) * spread[housed - 1]
    solved = climb(work[0], work[1], lowest_rent, shape, work[2]) == SOLVED
    for k in range(len(order)):
        rents[order[k]] = work[2, k] if solved else np.nan
    return solved


@kernel(inline="always")
def misfit(rents: Floats, means: Floats, units: Ints) -> float:
    """The second term of (4.3): squared gaps to the average rents, one for each listing."""
    total = 0.0
    for k in range(len(rents)):
        total += units[k] * (means[k] - rents[k]) ** 2
    return total
