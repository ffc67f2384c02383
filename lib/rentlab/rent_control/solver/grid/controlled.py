"""Dynamic programming under tenancy rent control, for tabulated functions.

The rent depends on a choice that ignores it, so no envelope theorem protects the value from
errors in that choice. A ripple in one tenancy's value moves the choice in the tenancy before,
and so the rent, by more the shorter the ripple. Three things keep ripples from growing: smooth
values, a continuous choice, and slopes measured over a span too wide to see them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root
from rentlab.rent_control.solver.grid.paths import Life, controlled_path
from rentlab.rent_control.solver.grid.tables import (
    INSIDE,
    NEAR,
    TOP_MAINTENANCE,
    TOP_QUALITY,
    Candidate,
    Problem,
    Tables,
)
from rentlab.rent_control.solver.grid.tenancy import (
    OPENING,
    PRICE,
    QUALITY,
    RENT,
    SPENT,
    tenancy_menu,
)

_NEGLIGIBLE = 1e-7  # lives are tried until their end is discounted to this
BUILT, PROFIT, LAST, EDGE = range(4)  # the rows of a purchase


class Countdown(NamedTuple):
    """By tenancies to go and by node."""

    values: Floats
    last: Floats  # quality when the building is given up
    edges: Floats
    opening: Floats  # the shadow price once the lease is signed


@kernel
def _slopes(nodes: Floats, values: Floats) -> Floats:
    """The slope at each node of the parabola through it and its neighbours."""
    slopes = np.empty(len(nodes))
    for i in range(len(nodes)):
        c = min(max(i, 1), len(nodes) - 2)
        left = (values[c] - values[c - 1]) / (nodes[c] - nodes[c - 1])
        right = (values[c + 1] - values[c]) / (nodes[c + 1] - nodes[c])
        bend = (right - left) / (nodes[c + 1] - nodes[c - 1])
        slopes[i] = left + bend * (2 * nodes[i] - nodes[c] - nodes[c - 1])
    return slopes


@kernel
def _cell(nodes: Floats, quality: float) -> int:
    return min(int((len(nodes) - 1) * np.sqrt(max(quality, 0.0) / nodes[-1])), len(nodes) - 2)


@kernel
def _smooth(nodes: Floats, values: Floats, slopes: Floats, quality: float) -> tuple[float, float]:
    """The cubic Hermite interpolant and its slope."""
    i = _cell(nodes, quality)
    width = nodes[i + 1] - nodes[i]
    x, chord = (quality - nodes[i]) / width, (values[i + 1] - values[i]) / width
    square, cube = 3 * chord - 2 * slopes[i] - slopes[i + 1], slopes[i] + slopes[i + 1] - 2 * chord
    level = values[i] + width * x * (slopes[i] + x * (square + x * cube))
    return level, slopes[i] + x * (2 * square + 3 * x * cube)


@kernel
def _at_effort(options: Floats, effort: float, column: int) -> float:
    """One outcome of a tenancy, on the cubic through the four nearest efforts."""
    j = min(max(int(effort), 1), len(options) - 3)
    x = effort - j
    outer = (x + 1) * options[j + 2, column] - (x - 2) * options[j - 1, column]
    inner = (x - 1) * options[j, column] - x * options[j + 1, column]
    return x * (x - 1) * outer / 6 + (x + 1) * (x - 2) * inner / 2


@kernel
def _marginal_values(nodes: Floats, values: Floats, slopes: Floats, spans: Floats) -> Floats:
    """Slopes by the five-point rule, wherever its step is wider than the grid's."""
    marginal = slopes.copy()
    for i in range(1, len(nodes) - 1):
        step = min(spans[i], nodes[i] / 3, (nodes[-1] - nodes[i]) / 2)
        if 2 * step > nodes[i] - nodes[i - 1]:
            marginal[i] = 0.0
            for away, weight in ((-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)):
                level = _smooth(nodes, values, slopes, nodes[i] + away * step)[0]
                marginal[i] += weight * level / (12 * step)
    return marginal


@kernel
def _chosen_effort(options: Floats, nodes: Floats, marginal: Floats) -> tuple[float, float]:
    """Where the closing shadow price meets the later marginal value (43), or else a corner.

    The second result is how much the rent responds to an error in that marginal value.
    """
    low, high, short, over = -1, len(options), 0.0, 0.0
    while high - low > 1:
        j = (low + high) // 2
        i = _cell(nodes, options[j, QUALITY])
        share = (options[j, QUALITY] - nodes[i]) / (nodes[i + 1] - nodes[i])
        gap = marginal[i] + share * (marginal[i + 1] - marginal[i]) - options[j, PRICE]
        if gap > 0:
            low, short = j, gap
        else:
            high, over = j, gap
    if low < 0 or high == len(options):
        return max(low, 0.0), 0.0
    response = abs(options[high, RENT] - options[low, RENT]) / (short - over)
    return low + short / (short - over), response


@kernel
def grid_countdown(
    menu: Floats, nodes: Floats, discount: float, salvage: float, count: int, caution: float
) -> Countdown:
    """The backward recursion (63), for a building whose last quality is worth ``salvage``."""
    values, last = np.empty((count + 1, len(nodes))), np.empty((count + 1, len(nodes)))
    edges, spans = np.zeros((count + 1, len(nodes))), np.zeros(len(nodes))
    opening = np.zeros((count + 1, len(nodes)))
    for i, quality in enumerate(nodes):
        values[0, i], last[0, i] = salvage * quality, quality
    for n in range(count):
        slopes, drifts = _slopes(nodes, values[n]), _slopes(nodes, last[n])
        marginal = _marginal_values(nodes, values[n], slopes, spans)
        for i in range(len(nodes)):
            effort, response = _chosen_effort(menu[i], nodes, marginal)
            spans[i] = max(spans[i], caution * response / np.sqrt(1 - discount * discount))
            closing = _at_effort(menu[i], effort, QUALITY)
            opening[n + 1, i] = _at_effort(menu[i], effort, OPENING)
            net = _at_effort(menu[i], effort, RENT) - _at_effort(menu[i], effort, SPENT)
            values[n + 1, i] = net + discount * _smooth(nodes, values[n], slopes, closing)[0]
            last[n + 1, i] = _smooth(nodes, last[n], drifts, closing)[0]
            edges[n + 1, i] = edges[n, _cell(nodes, closing)]
            if effort > 0.6 * menu.shape[1] or closing > NEAR * nodes[-1]:  # near enough to bend it
                reaches_top = menu[i, -1, QUALITY] > NEAR * nodes[-1]
                edges[n + 1, i] = TOP_QUALITY if reaches_top else TOP_MAINTENANCE
    return Countdown(values, last, edges, opening)


@kernel
def _marginal_profit(quality: float, purchase: tuple[Floats, Floats, Floats, float]) -> float:
    nodes, values, slopes, price = purchase
    return _smooth(nodes, values, slopes, quality)[1] - price


@kernel
def _purchases(nodes: Floats, solved: Countdown, price: float) -> Floats:
    """For each life: the best quality to buy, the profit, the last quality and any edge met."""
    values, last, edges, _ = solved
    found, top = np.empty((4, len(values))), len(nodes) - 1
    for n in range(len(values)):
        slopes, best = _slopes(nodes, values[n]), 0
        for i in range(len(nodes)):
            if values[n, i] - price * nodes[i] > values[n, best] - price * nodes[best]:
                best = i
        low, high = nodes[max(best - 1, 0)], nodes[min(best + 1, top)]
        peak = bracketed_root(_marginal_profit, low, high, (nodes, values[n], slopes, price), 0.0)
        built = found[BUILT, n] = nodes[best] if np.isnan(peak) else peak  # NaN at a corner
        found[PROFIT, n] = _smooth(nodes, values[n], slopes, built)[0] - price * built
        found[LAST, n] = _smooth(nodes, last[n], _slopes(nodes, last[n]), built)[0]
        found[EDGE, n] = TOP_QUALITY if built > NEAR * nodes[top] else edges[n, best]
    return found


def controlled_candidates(
    t: Tables, problem: Problem, years: float, tenancies: int
) -> list[Candidate]:
    """The best program of each kind. A positive ``tenancies`` fixes the first life."""
    nodes, interest = t.quality[::4].copy(), t.interest
    fastest = interest + np.abs(np.diff(t.growth[:, 0]) / np.diff(t.quality))[len(nodes) :].max()
    steps = int((2 + 4 * fastest * years) * np.sqrt(len(nodes) / 32)) + 1
    menu = tenancy_menu(t, years, steps, nodes)
    count = max(int(-np.log(_NEGLIGIBLE) / (interest * years)) + 25, tenancies)
    lives, discount = np.arange(count + 1), float(np.exp(-interest * years))
    # A ripple fades if the span exceeds 1.4 times the response, over √(1 - discount²). Successive
    # grids use different spans, so that the change in value between them shows this error too.
    caution = 1.5 if len(nodes).bit_length() % 2 else 1.8
    allowed = lives == tenancies if tenancies else lives > 0
    repeats = np.r_[0, -1 / np.expm1(-interest * years * lives[1:])]

    def best(value: Floats, feasible: np.ndarray) -> tuple[int, float]:
        value = np.where(feasible, value, -np.inf)
        return int(value.argmax()), value.max()

    def candidate(solved: Countdown, value: float, *spells: tuple[Floats, int]) -> Candidate:
        """A program from its first building and, if that differs, its later cycle."""
        first, later = (Life(found[BUILT, n], n) for found, n in (spells[0], spells[-1]))
        edge = max(int(found[EDGE, n]) for found, n in spells) if value > -np.inf else INSIDE
        route = partial(controlled_path, t, years, solved.opening, (first, later))
        life, cycle = (years * n if n > 0 else np.inf for _, n in (first, later))
        return Candidate(value, first.built, life, cycle, edge, route)

    solved = grid_countdown(menu, nodes, discount, 0.0, count, caution)
    found = _purchases(nodes, solved, problem.cost)
    n, value = best(found[PROFIT] * repeats, allowed)
    steady = candidate(solved, found[PROFIT, -1] * repeats[-1], (found, -1))
    candidates = [steady, candidate(solved, value, (found, n))]
    if problem.beta1 < np.inf:
        solved = grid_countdown(menu, nodes, discount, problem.beta2, count, caution)
        cycle, found = (_purchases(nodes, solved, price) for price in (problem.beta1, problem.cost))
        k, forever = best(cycle[PROFIT] * repeats, (cycle[LAST] < cycle[BUILT]) & (lives > 0))
        raises = allowed & (found[LAST] < cycle[BUILT, k]) & (forever > -np.inf)
        n, value = best(found[PROFIT] + discount**lives * max(forever, 0.0), raises)
        candidates.append(candidate(solved, value, (found, n), (cycle, k)))
    return candidates
