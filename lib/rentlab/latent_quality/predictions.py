"""What the model predicts at a point of the search (the note's steps 4 to 6).

The search does not move α, γ, φ and η themselves. Each type has four coordinates, all free of
units, at any values of which its utility is admissible:

- ln((y - h)/h) at the income y that picks the median quality h when rent equals quality;
- ln(-γ);
- the log odds of φ(h + η)^γ at the lowest quality;
- ln(η) over the median quality.

Then come each group's log odds of types 2, 3, ... against type 1; then ζ; and then a level and a
tilt for each market. In a city's first year, these give log rent over quality at the median home,
and its slope in log rent. In a later year, the level is the log change in the lowest rent.
"""

import math
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.latent_quality.clearing import SOLVED, clear, newton
from rentlab.latent_quality.excess import Demand, along
from rentlab.latent_quality.incomes import poorer
from rentlab.latent_quality.moments import GROUP_RANKS, MEDIAN, RENT_RANKS, TAIL
from rentlab.latent_quality.utility import log_slope, set_alpha, upper_envelope
from rentlab.numerics import kernel

TOLERANCE = 1e-10


class Observed(NamedTuple):
    """What steps 1 to 3 take from the data, with a row for each market (a city in a year)."""

    base: Ints  # the market of the same city's first year
    rents: Floats  # by bin
    stock: Floats  # by bin
    curves: Floats  # knots of log rent and log value
    shares: Floats  # by group
    pieces: Floats  # of income, by group


class Predicted(NamedTuple):
    tastes: Floats  # α, γ, φ and η by type
    mix: Floats  # p_i(x) by group and type
    quality: Floats  # these by market and bin
    rents: Floats
    stock: Floats
    moments: Floats  # by market: the rent ranks, then each group's ranks and correlation


@kernel
def unpack(point: Floats, data: Observed, out: Predicted) -> None:
    """Fill in the tastes, the mix of types and the qualities."""
    (groups, types), (markets, bins) = out.mix.shape, data.rents.shape
    levels, lowest = len(point) - 2 * markets, np.inf
    for t in range(markets):
        b = data.base[t]
        for j in range(bins):
            log_rent = math.log(data.rents[b, j])
            tilted = point[levels + 2 * b + 1] * (log_rent - data.curves[b, 0, MEDIAN])
            out.quality[t, j] = math.exp(log_rent - point[levels + 2 * b] - tilted)
        lowest = min(lowest, out.quality[t, 0])
    median = math.exp(data.curves[0, 0, MEDIAN])
    for i in range(types):
        gamma, eta = -math.exp(point[4 * i + 1]), median * math.exp(point[4 * i + 3])
        phi = (lowest + eta) ** -gamma / (1.0 + math.exp(-point[4 * i + 2]))
        out.tastes[i, 1], out.tastes[i, 2], out.tastes[i, 3] = gamma, phi, eta
        set_alpha(out.tastes[i], median, median * math.exp(point[4 * i]))
    for x in range(groups):
        total = 0.0
        for i in range(types):
            out.mix[x, i] = math.exp(point[4 * types + x * (types - 1) + i - 1]) if i else 1.0
            total += out.mix[x, i]
        for i in range(types):
            out.mix[x, i] /= total


@kernel
def describe(rents: Floats, stock: Floats, demand: Demand, first_year: bool, out: Floats) -> None:
    """One market's moments. In a first year, excess demand stands in for the rent quantiles."""
    log_slopes, masses, pieces = demand
    bins, groups = len(rents), len(masses)
    chosen, entry = np.empty(bins, np.int64), np.empty(bins)
    takers, incomes = np.zeros((groups, bins)), np.zeros((groups, bins))
    for i in range(len(log_slopes)):
        for n in range(1, upper_envelope(log_slopes[i], rents, chosen, entry)):
            for x in range(groups):
                share, _, partial = poorer(entry[n], pieces, x)
                takers[x, chosen[n - 1]] += masses[x, i] * share
                takers[x, chosen[n]] -= masses[x, i] * share
                incomes[x, chosen[n - 1]] += masses[x, i] * partial
                incomes[x, chosen[n]] -= masses[x, i] * partial
        for x in range(groups):
            takers[x, bins - 1] += masses[x, i]

    logs, edges = np.empty(bins), np.empty(bins + 1)  # log rents in the bins, and between them
    for j in range(bins):
        logs[j] = math.log(rents[j])
        edges[j] = 0.5 * (logs[j] + logs[max(j - 1, 0)])
    edges[0], edges[bins] = 2.0 * logs[0] - edges[1], 2.0 * logs[-1] - edges[bins - 1]

    housed, excess = np.zeros(bins + 1), np.zeros(bins + 1)
    for j in range(bins):
        housed[j + 1] = housed[j] + stock[j]
        excess[j + 1] = -housed[j + 1]
    floor, ceiling = along(TAIL, housed, edges)[0], along(1.0 - TAIL, housed, edges)[0]
    reached, place = np.zeros(bins + 1), len(RENT_RANKS)
    for x in range(groups):
        mean, square, product = 0.0, 0.0, 0.0
        for j in range(bins):
            reached[j + 1] = reached[j] + takers[x, j]
            excess[j + 1] += reached[j + 1]
            clipped = min(max(logs[j], floor), ceiling)
            mean += takers[x, j] * clipped
            square += takers[x, j] * clipped * clipped
            product += incomes[x, j] * clipped
        for rank in GROUP_RANKS:
            out[place] = along(rank * reached[bins], reached, edges)[0]
            place += 1
        out[place] = product / math.sqrt(max(square * reached[bins] - mean * mean, 1e-12))
        place += 1
    for k in range(len(RENT_RANKS)):
        out[k] = along(RENT_RANKS[k], housed, excess if first_year else edges)[0]


@kernel
def predict(point: Floats, data: Observed, out: Predicted) -> bool:
    """Fill ``out``, and say whether every market cleared. Solves start from its old rents."""
    unpack(point, data, out)
    (groups, types), (markets, bins) = out.mix.shape, data.rents.shape
    levels, steps = len(point) - 2 * markets, 40 + bins
    log_slopes, masses = np.empty((types, bins)), np.empty((groups, types))
    inherited, elasticity = np.empty(bins), point[levels - 1]
    for t in range(markets):
        rents, stock, first_year = out.rents[t], out.stock[t], data.base[t] == t
        for i in range(types):
            for x in range(groups):
                masses[x, i] = data.shares[t, x] * out.mix[x, i]
            for j in range(bins if first_year else 0):
                log_slopes[i, j] = log_slope(out.quality[t, j], out.tastes[i])
        demand = (log_slopes, masses, data.pieces[t])
        for j in range(bins):
            rents[j] = data.rents[t, j] if first_year else rents[j]
            stock[j] = data.stock[t, j]
        if not first_year:
            past = data.curves[t - 1]
            for j in range(bins):
                log_value = along(math.log(out.rents[t - 1, j]), past[0], past[1])[0]
                inherited[j] = math.log(out.stock[t - 1, j]) - elasticity * log_value
            supply = (inherited, elasticity, data.curves[t])
            rents[0] = data.rents[data.base[t], 0] * math.exp(point[levels + 2 * t])
            warm = rents[1] > rents[0]
            if not warm or newton(rents, stock, demand, supply, TOLERANCE, steps)[0] > TOLERANCE:
                for j in range(bins):
                    stock[j] = out.stock[t - 1, j]
                if clear(rents, stock, demand, supply, TOLERANCE, steps)[0] != SOLVED:
                    return False
            if not rents[1] > rents[0]:
                return False
        describe(rents, stock, demand, first_year, out.moments[t])
    return True
