"""Which bins one type picks, in one pass. The kernels work with the log slopes ln w = αu."""

import math

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.numerics import kernel


@kernel
def leverage(log_slope_below: float, log_slope_above: float) -> float:
    """w'/(w' - w): how far a cutoff rises with the rent of the better home."""
    return -1.0 / math.expm1(log_slope_below - log_slope_above)


@kernel
def upper_envelope(log_w: Floats, rents: Floats, chosen: Ints, entry: Floats) -> int:
    """Find the bins that a type picks at some income, and return their number.

    ``chosen`` gets the bins, and ``entry`` the income at which each takes over.
    A bin is dropped when the next one overtakes it before it has taken over.
    """
    chosen[0], entry[0], count = 0, -np.inf, 1
    for j in range(1, len(rents)):
        while True:
            k = chosen[count - 1]
            cutoff = rents[k] + (rents[j] - rents[k]) * leverage(log_w[k], log_w[j])
            if count == 1 or cutoff > entry[count - 1]:
                break
            count -= 1
        chosen[count], entry[count] = j, cutoff
        count += 1
    return count


def leaving_incomes(log_w: Floats, rents: Floats) -> Floats:
    """``textbook.leaving_incomes``, without comparing every pair of bins."""
    chosen, entry = np.empty(len(rents), np.int64), np.empty(len(rents))
    count = upper_envelope(log_w, rents, chosen, entry)
    return np.repeat(entry[1:count], np.diff(chosen[:count]))
