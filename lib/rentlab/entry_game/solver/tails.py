"""The adaptive test: a likelihood ratio against the bounds, and a critical value that always holds.

Given which equilibrium each market plays, all entries are independent, and a cell's count is no
more dispersed than a binomial whose chance lies at one of the bounds (Hoeffding 1956). So the
statistic's moment generating function is at most a product of binomial ones, and Chernoff's
inequality turns that into a critical value.
"""

import math
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.numerics import kernel

TILTS = (0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85)  # the arguments at which we try the bound
# Bigger cells use this one's moments, at the same expected count of the rarer action. That moves
# the critical value by up to 2%, far less than Chernoff's inequality has to spare.
LARGEST = 200
_REACH, _STEP = 25.0, 0.1  # of the grid of log odds
_POINTS = 501


@kernel
def divergence(seen: float, chance: float) -> float:
    """The Kullback-Leibler divergence between two coins."""
    heads = seen * math.log(seen / max(chance, 1e-300)) if seen > 0.0 else 0.0
    tails = (1.0 - seen) * math.log((1.0 - seen) / max(1.0 - chance, 1e-300)) if seen < 1.0 else 0.0
    return heads + tails


@kernel
def upper_moments(markets: int) -> Floats:
    """``[log odds, tilt]``: E[exp(tilt · n · divergence) - 1] over counts above their mean."""
    out, n = np.zeros((_POINTS, len(TILTS))), min(markets, LARGEST)
    peak = 0.0  # the log of the binomial coefficient
    for j in range(1, n + 1):
        peak += math.log((n - j + 1) / j)
        for i in range(_POINTS):
            chance = 1.0 / (1.0 + math.exp(_REACH - i * _STEP))
            if j <= n * chance:
                break
            mass = peak + j * math.log(chance) + (n - j) * math.log1p(-chance)
            ratio = n * divergence(j / n, chance)
            for t in range(len(TILTS) if ratio < 200.0 else 0):
                out[i, t] += math.exp(mass + TILTS[t] * ratio) - math.exp(mass)
    return out


@kernel(forceinline=True)
def _place(chance: float, markets: float) -> float:
    """Where a chance falls on the grid of :func:`upper_moments`."""
    rare = min(min(chance, 1.0 - chance) * max(markets / LARGEST, 1.0), 0.5)
    odds = min(math.log((1.0 - rare) / max(rare, 1e-300)), _REACH - 1e-9)
    return (_REACH + (odds if chance > 0.5 else -odds)) / _STEP


@kernel(forceinline=True)
def _read(moments: Floats, table: int, place: float, t: int) -> float:
    i = int(place)
    return (i + 1 - place) * moments[table, i, t] + (place - i) * moments[table, i + 1, t]


class Sample(NamedTuple):
    seen: Floats  # entry, by cell and player
    markets: Floats  # by cell
    moments: Floats  # ``moments[table[cell]]`` is :func:`upper_moments` for that many markets
    table: Ints


@kernel
def excess(sample: Sample, lowest: Floats, highest: Floats, error: float) -> Floats:
    """The statistic less its critical value, for each candidate of ``lowest[b, cell, player]``."""
    seen, markets, moments, table = sample
    out, logs = np.empty(len(lowest)), np.empty(len(TILTS))
    product, last = np.empty(len(TILTS)), _POINTS - 1.0
    for b in range(len(lowest)):
        statistic = 0.0
        for t in range(len(TILTS)):
            logs[t], product[t] = 0.0, 1.0
        for s in range(len(markets)):
            for k in range(seen.shape[1]):
                low, high, n = lowest[b, s, k], highest[b, s, k], markets[s]
                statistic += 2.0 * n * divergence(seen[s, k], min(max(seen[s, k], low), high))
                down = last - _place(low, n)
                up, rise, fall = last - down, 1.0, 1.0
                if high > low:  # a count at one bound seldom reaches beyond the other
                    up = _place(high, n)
                    rise = math.exp(-n * divergence(high, low))
                    fall = math.exp(-n * divergence(low, high))
                for t in range(len(TILTS)):
                    below = _read(moments, table[s], down, t)
                    above = _read(moments, table[s], up, t)
                    product[t] *= 1.0 + max(below + rise * above, above + fall * below)
                    if product[t] > 1e200:
                        logs[t], product[t] = logs[t] + math.log(product[t]), 1.0
        critical = np.inf
        for t in range(len(TILTS)):
            critical = min(critical, 2.0 * (logs[t] + math.log(product[t] / error)) / TILTS[t])
        out[b] = statistic - critical
    return out
