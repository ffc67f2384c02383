"""Dynamic programming without rent control, for tabulated functions.

Quality is the only state, so an optimal path never turns round. Stepping from one quality to the
next, and letting the time taken vary, one pass along the grid therefore solves the Bellman
equation. The error falls with the square of the step.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.rent_control.grid_tables import (
    INSIDE,
    NEAR,
    TOP_MAINTENANCE,
    TOP_QUALITY,
    Candidate,
    Tables,
)

# The columns of a pass: what happens from each quality until the building is given up.
VALUE, DISCOUNT, YEARS, EDGE = range(4)


@kernel
def _holding(t: Tables, interest: float) -> Floats:
    """The value of staying at each quality for ever."""
    held, j = np.empty(len(t.quality)), 1
    for i in range(len(held)):
        while j > 1 and t.growth[i, j - 1] >= 0:
            j -= 1
        while j < len(t.maintenance) - 1 and t.growth[i, j] < 0:
            j += 1
        below, above = t.growth[i, j - 1], t.growth[i, j]
        spent = (t.maintenance[j - 1] * above - t.maintenance[j] * below) / (above - below)
        held[i] = (t.rent[i] - spent) / interest if above >= 0 else -np.inf
    return held


@kernel
def _crossing(
    t: Tables, interest: float, i: int, to: int, j: int, later: float
) -> tuple[float, float, float]:
    """The value, discount factor and years of moving between neighbours with maintenance j.

    They are exact if rent and growth are linear in quality between the two.
    """
    width, leaving, arriving = t.quality[to] - t.quality[i], t.growth[i, j], t.growth[to, j]
    if leaving * width <= 0 or arriving * width <= 0:
        return -np.inf, 0.0, 0.0
    slowing = arriving / leaving - 1
    years = width / leaving * (np.log1p(slowing) / slowing if slowing else 1.0)
    lost = -np.expm1(-interest * years)
    annuity, discount = lost / interest, 1 - lost
    moved = (leaving * annuity - discount * width) / (interest * width + leaving - arriving)
    earned = (t.rent[i] - t.maintenance[j]) * annuity + (t.rent[to] - t.rent[i]) * moved
    return earned + discount * later, discount, years


@kernel
def bellman_pass(t: Tables, interest: float, held: Floats, scrap: Floats, step: int) -> Floats:
    """At each quality, the better of holding it and moving one ``step`` (-1 or 1) along the grid.

    On arrival at a quality the landlord may give the building up for its ``scrap`` value.
    """
    count, top = len(held), len(t.maintenance) - 1
    best, j, near_top = np.zeros((count, 4)), 0, int(NEAR * top)
    for n in range(count):
        i = n if step < 0 else count - 1 - n
        best[i, VALUE], best[i, YEARS], to = held[i], np.inf, i + step
        best[i, EDGE] = TOP_MAINTENANCE if t.growth[i, near_top] < 0 else INSIDE
        best[i, EDGE] = TOP_QUALITY if t.quality[i] > NEAR * t.quality[-1] else best[i, EDGE]
        if n == 0:
            continue
        stops = scrap[to] > best[to, VALUE]
        later = scrap[to] if stops else best[to, VALUE]
        # Returns to maintenance diminish, so climb from the neighbour's choice to the one peak.
        value, discount, years = _crossing(t, interest, i, to, j, later)
        for way in (step, -step):
            while 0 <= j + way <= top:
                trial = _crossing(t, interest, i, to, j + way, later)
                if trial[0] <= value and (value > -np.inf or way != step):
                    break
                (value, discount, years), j = trial, j + way
        if value > held[i]:
            best[i, VALUE] = value
            best[i, DISCOUNT] = discount * (1.0 if stops else best[to, DISCOUNT])
            best[i, YEARS] = years + (0.0 if stops else best[to, YEARS])
            onward = INSIDE if stops else best[to, EDGE]
            best[i, EDGE] = TOP_MAINTENANCE if j > near_top else onward
    return best


def efficient_candidates(
    t: Tables, interest: float, cost: float, works: tuple[float, float] | None
) -> list[Candidate]:
    """The best steady-state, demolition and (given ``works``) rehabilitation programs."""
    held, never = _holding(t, interest), np.full(len(t.quality), -np.inf)
    down, up = (bellman_pass(t, interest, held, never, step) for step in (-1, 1))
    steady = np.where(up[:, :1] > down[:, :1], up, down)

    def built(found: Floats, price: float, cycle: float | None = None) -> tuple[int, Candidate]:
        profit = found[:, VALUE] - price * t.quality
        i = int(profit.argmax())
        edge = TOP_QUALITY if t.quality[i] > NEAR * t.quality[-1] else int(found[i, EDGE])
        life = found[i, YEARS]
        return i, Candidate(profit[i], t.quality[i], life, cycle or life, edge)

    def repeated(buy: float, sell: float) -> tuple[int, Candidate]:
        """Policy iteration on the value of starting afresh. It ends, since policies are finite."""
        start, best = built(steady, buy)
        while True:
            found = bellman_pass(t, interest, held, best.value + sell * t.quality, -1)
            i, trial = built(found, buy)
            gain = (trial.value - best.value) / (1 - found[i, DISCOUNT])
            if not gain > 1e-12 * best.value:
                return start, best
            start, best = i, trial._replace(value=best.value + gain)

    candidates = [built(steady, cost)[1], repeated(cost, 0.0)[1]]
    if works:
        restored, cycle = repeated(*works)
        scrap = cycle.value + works[1] * t.quality
        scrap[restored:] = -np.inf  # a rehabilitation must raise quality
        first = built(bellman_pass(t, interest, held, scrap, -1), cost, cycle.life)[1]
        candidates.append(first._replace(edge=first.edge or cycle.edge))
    return candidates
