"""A program's path through time, spell by spell.

A spell is a stretch without a jump: a tenancy under control, and otherwise the time from one
construction or rehabilitation to the next. Each path has the shape (3, spells, points), and
holds the year, the quality and the shadow price.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.rent_control.solver.plans import (
    REHABILITATION,
    STEADY,
    Plan,
    Values,
    opening_price,
    values,
)
from rentlab.rent_control.textbook import Primitives, closing_price, lift_by, on_arc, row, saddle

YEAR, QUALITY, PRICE = range(3)


def follow(
    p: Primitives, cost: float, tenancy: float | None, plan: Plan, horizon: float, points: int
) -> Floats:
    """Rows of year, quality, price, maintenance and rent. ``tenancy`` is None without control."""
    if tenancy is None:
        path = efficient_path(p, cost, plan, horizon, points)
    else:
        solved = values(p, tenancy, 0 if plan.kind == STEADY else round(plan.first / tenancy))
        path = controlled_path(p, solved, plan, horizon, points)
    year, q, price = path.reshape(3, -1)
    return np.array([year, q, price, p.k * price**2 / 2, p.e * q - p.f * q**2 / 2])


@kernel
def efficient_path(p: Primitives, cost: float, plan: Plan, horizon: float, points: int) -> Floats:
    s = saddle(p)
    spells = 1 + (int(np.ceil((horizon - plan.first) / plan.cycle)) if horizon > plan.first else 0)
    path = np.empty((3, spells, points))
    rehabilitates = plan.kind == REHABILITATION
    start, years, buy = 0.0, plan.first, opening_price(p, s, cost)
    sell = p.beta2 if rehabilitates else 0.0
    for spell in range(spells):
        for j in range(points):
            t = min(years, horizon - start) * j / (points - 1)
            quality, price = on_arc(s, buy, sell, years, t)
            path[YEAR, spell, j] = start + t
            path[QUALITY, spell, j] = max(quality, 0.0)  # rounding
            path[PRICE, spell, j] = max(price, 0.0)
        start, years, buy = start + years, plan.cycle, p.beta1 if rehabilitates else buy
    return path


@kernel
def controlled_path(p: Primitives, v: Values, plan: Plan, horizon: float, points: int) -> Floats:
    years = v.terms.years
    spells = max(int(np.ceil(horizon / years - 1e-9)), 1)
    path = np.empty((3, spells, points))
    table = v.to_rehabilitation if plan.kind == REHABILITATION else v.to_demolition
    quality, left = plan.built, -1 if plan.kind == STEADY else int(plan.first / years + 0.5)
    for spell in range(spells):
        if left == 0:
            quality, left = plan.restored, int(plan.cycle / years + 0.5)
        left -= 1
        u, slope = closing_price(v.terms, v.steady if left < 0 else row(table, left))
        price = u + slope * quality
        for j in range(points):
            t = min(years, horizon - spell * years) * j / (points - 1)
            path[YEAR, spell, j] = spell * years + t
            path[QUALITY, spell, j] = quality * np.exp(-p.delta * t) + price * lift_by(p, years, t)
            path[PRICE, spell, j] = price * np.exp((p.r + p.delta) * (t - years))
        quality = quality * v.terms.decay + price * v.terms.lift
    return path
