"""A grid solution followed through time: rows of year, quality, price, maintenance and rent."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.rent_control.solver.grid.tables import Tables
from rentlab.rent_control.solver.grid.tenancy import flows, live


class Life(NamedTuple):
    """A controlled building. One that is kept for ever has -1 ``tenancies``."""

    built: float
    tenancies: int


def path_rows(t: Tables, states: list[tuple[float, float, float]]) -> Floats:
    """Add maintenance and rent to each (year, quality, price)."""
    rent, maintenance = np.array([flows(t, q, price)[2:] for _, q, price in states]).T
    return np.vstack([np.array(states).T, maintenance, rent])


def controlled_path(
    t: Tables, years: float, opening: Floats, lives: tuple[Life, Life], horizon: float, points: int
) -> Floats:
    """``opening`` holds the shadow price at a signing, by tenancies to go and by node."""
    states, (quality, left) = [], lives[0]
    for spell in range(max(int(np.ceil(horizon / years - 1e-9)), 1)):
        if left == 0:
            quality, left = lives[1]
        price = float(np.interp(quality, t.quality[::4], opening[left]))
        step = min(years, horizon - spell * years) / (points - 1)
        for j in range(points):
            if j:
                quality, price = live(t, step, 1 + 50 // points, quality, price)[:2]
            states.append((spell * years + j * step, quality, price))
        left -= left > 0
    return path_rows(t, states)
