"""Dynamic programming without rent control, for tabulated functions.

Quality is the only state, so an optimal path never turns round. Stepping from one quality to the
next, and letting the time taken vary, one pass along the grid therefore solves the Bellman
equation. The error falls with the square of the step.
"""

from functools import partial

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.rent_control.solver.grid.paths import path_rows
from rentlab.rent_control.solver.grid.tables import (
    INSIDE,
    NEAR,
    TOP_MAINTENANCE,
    TOP_QUALITY,
    Candidate,
    Problem,
    Tables,
)

# The columns of a pass: what happens from each quality until the building is given up.
# The last two are the next quality on the way, if any, and the years taken to reach it.
VALUE, DISCOUNT, YEARS, EDGE, NEXT, CROSSING = range(6)


@kernel
def _holding(t: Tables) -> Floats:
    """The value of staying at each quality for ever."""
    held, j = np.zeros(len(t.quality)), 1
    for i in range(1, len(held)):
        while j > 1 and t.growth[i, j - 1] >= 0:
            j -= 1
        while j < len(t.maintenance) - 1 and t.growth[i, j] < 0:
            j += 1
        below, above = t.growth[i, j - 1], t.growth[i, j]
        spent = (t.maintenance[j - 1] * above - t.maintenance[j] * below) / (above - below)
        held[i] = (t.rent[i] - spent) / t.interest if above >= 0 else -np.inf
    # Decay never quite reaches zero, so the lowest quality may also be left to fade.
    held[1] = max(held[1], t.rent[1] / (t.interest - t.growth[1, 0] / t.quality[1]))
    return held


@kernel
def _crossing(t: Tables, i: int, to: int, j: int, later: float) -> tuple[float, float, float]:
    """The value, discount factor and years of moving between neighbours with maintenance j.

    They are exact if rent and growth are linear in quality between the two.
    """
    width, leaving, arriving = t.quality[to] - t.quality[i], t.growth[i, j], t.growth[to, j]
    if leaving * width <= 0 or arriving * width <= 0:
        return -np.inf, 0.0, 0.0
    interest, slowing = t.interest, arriving / leaving - 1
    years = width / leaving * (np.log1p(slowing) / slowing if slowing else 1.0)
    lost = -np.expm1(-interest * years)
    annuity, discount = lost / interest, 1 - lost
    moved = (leaving * annuity - discount * width) / (interest * width + leaving - arriving)
    earned = (t.rent[i] - t.maintenance[j]) * annuity + (t.rent[to] - t.rent[i]) * moved
    return earned + discount * later, discount, years


@kernel
def bellman_pass(t: Tables, held: Floats, scrap: Floats, step: int) -> Floats:
    """At each quality, the better of holding it and moving one ``step`` (-1 or 1) along the grid.

    On arrival at a quality the landlord may give the building up for its ``scrap`` value.
    """
    count, top = len(held), len(t.maintenance) - 1
    best, j, near_top = np.zeros((count, 6)), 0, int(NEAR * top)
    for n in range(count):
        i = n if step < 0 else count - 1 - n
        best[i, VALUE], best[i, YEARS], to = held[i], np.inf, i + step
        best[i, EDGE] = TOP_MAINTENANCE if i > 1 and t.growth[i, near_top] < 0 else INSIDE
        best[i, EDGE] = TOP_QUALITY if t.quality[i] > NEAR * t.quality[-1] else best[i, EDGE]
        if n == 0:
            continue
        stops = scrap[to] > best[to, VALUE]
        later = scrap[to] if stops else best[to, VALUE]
        # Returns to maintenance diminish, so climb from the neighbour's choice to the one peak.
        value, discount, years = _crossing(t, i, to, j, later)
        for way in (step, -step):
            while 0 <= j + way <= top:
                trial = _crossing(t, i, to, j + way, later)
                if trial[0] <= value and (value > -np.inf or way != step):
                    break
                (value, discount, years), j = trial, j + way
        if value > held[i]:
            best[i, VALUE], best[i, NEXT], best[i, CROSSING] = value, to, years
            best[i, DISCOUNT] = discount * (1.0 if stops else best[to, DISCOUNT])
            best[i, YEARS] = years + (0.0 if stops else best[to, YEARS])
            onward = INSIDE if stops else best[to, EDGE]
            best[i, EDGE] = TOP_MAINTENANCE if j > near_top else onward
    return best


def free_path(t: Tables, spells: list[tuple[Floats, int]], horizon: float, points: int) -> Floats:
    """Walk each building along the grid, from its first quality until it is given up."""
    states: list[tuple[float, float, float]] = []
    start, (found, i) = 0.0, spells[0]
    while start < horizon:
        visited, years, life = [i], [0.0], found[i, YEARS]
        while found[i, CROSSING] > 0 and years[-1] < life * (1 - 1e-9):
            years.append(years[-1] + found[i, CROSSING])
            visited.append(i := int(found[i, NEXT]))
        prices = np.gradient(found[:, VALUE], t.quality).clip(0)
        age = np.linspace(0, min(life, horizon - start), points)
        quality, price = (np.interp(age, years, x[visited]) for x in (t.quality, prices))
        states += zip(start + age, quality, price, strict=True)
        start, (found, i) = start + life, spells[-1]
    return path_rows(t, states)


def efficient_candidates(t: Tables, problem: Problem) -> list[Candidate]:
    """The best steady-state, demolition and (if possible) rehabilitation programs."""
    held, never = _holding(t), np.full(len(t.quality), -np.inf)
    down, up = (bellman_pass(t, held, never, step) for step in (-1, 1))
    steady = np.where(up[:, :1] > down[:, :1], up, down)

    def built(found: Floats, price: float) -> tuple[Floats, int, float]:
        profit = found[:, VALUE] - price * t.quality
        return found, int(profit.argmax()), profit.max()

    def repeated(buy: float, sell: float) -> tuple[Floats, int, float]:
        """Policy iteration on the value of starting afresh. It ends, since policies are finite."""
        best, start, value = built(steady, buy)
        while True:
            found, i, trial = built(bellman_pass(t, held, value + sell * t.quality, -1), buy)
            gain = (trial - value) / (1 - found[i, DISCOUNT])
            if not gain > 1e-12 * value:
                return best, start, value
            best, start, value = found, i, value + gain

    def candidate(*solved: tuple[Floats, int, float]) -> Candidate:
        """A program from its first building and, if that differs, its later cycle."""
        (_, start, value), spells = solved[0], [(found, i) for found, i, _ in solved]
        lives = [found[i, YEARS] for found, i in spells]
        high = any(t.quality[i] > NEAR * t.quality[-1] for _, i in spells)
        edge = TOP_QUALITY if high else max(int(found[i, EDGE]) for found, i in spells)
        route = partial(free_path, t, spells)
        return Candidate(value, t.quality[start], lives[0], lives[-1], edge, route)

    candidates = [candidate(built(steady, problem.cost)), candidate(repeated(problem.cost, 0.0))]
    if problem.beta1 < np.inf:
        cycle = _, restored, value = repeated(problem.beta1, problem.beta2)
        scrap = value + problem.beta2 * t.quality
        scrap[restored:] = -np.inf  # a rehabilitation must raise quality
        candidates.append(candidate(built(bellman_pass(t, held, scrap, -1), problem.cost), cycle))
    return candidates
