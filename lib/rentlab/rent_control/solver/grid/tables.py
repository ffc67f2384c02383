"""Any rent and maintenance functions as tables, and the answer that the grid solvers give."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.errors import InputError

Rent = Callable[[Floats], Floats]
Growth = Callable[[Floats, Floats], Floats]

INSIDE, TOP_QUALITY, TOP_MAINTENANCE = range(3)  # which edge of the grid a program nears
NEAR = 0.8  # the fraction of the way to an edge that counts as near it


class Tables(NamedTuple):
    """Both grids are even in their square roots, which crowds them where the functions bend."""

    quality: Floats
    maintenance: Floats
    rent: Floats  # by quality
    growth: Floats  # by quality and maintenance
    interest: float


class Problem(NamedTuple):
    """``tenancy`` is None without control. β₁ is infinite if there is no rehabilitation."""

    rent: Rent
    growth: Growth
    interest: float
    cost: float
    tenancy: float | None = None
    beta1: float = np.inf
    beta2: float = 0.0


class Candidate(NamedTuple):
    value: float
    built: float
    life: float
    cycle: float
    edge: int
    route: Callable[[float, int], Floats]


def scales(problem: Problem) -> tuple[float, float]:
    """A rough quality and maintenance for the program, in any units. Zero means no estimate.

    They come from two crude plans: build and never maintain, or hold one quality for ever.
    """
    scan = np.exp2(np.arange(-64, 65, dtype=np.float64))
    with np.errstate(all="ignore"):
        rent = _called("rent", problem.rent, scan)
        change = _called("growth", problem.growth, scan[:, None], np.r_[0, scan][None, :])
        decay = -change[:, 0] / scan
        building = rent / (problem.interest + decay) - problem.cost * scan
        holds = change[:, 1:] >= 0
        upkeep = np.where(holds.any(axis=1), scan[holds.argmax(axis=1)], np.inf)
        holding = rent - upkeep * (1 + problem.interest / decay)
    built, held = (np.where(x > 0, x, 0.0).argmax() for x in (building, holding))
    if not 0 < max(built, held) < len(scan) - 12:  # nothing pays, or profit has no bound
        return 0.0, 0.0
    return scan[max(built, held)], upkeep[held] if held else 0.0


def tabulate(problem: Problem, top: float, most: float, points: int) -> Tables:
    """Evaluate both functions, and check the paper's restrictions that the solvers rely on."""
    quality = top * np.linspace(0, 1, points + 1) ** 2
    maintenance = most * np.linspace(0, 1, points // 2 + 1) ** 2
    rents = _evaluated("rent", problem.rent, quality)
    change = _evaluated("growth", problem.growth, quality[:, None], maintenance[None, :])
    sampled = change[:: max(points // 32, 1)]
    slack = 1e-12 * np.abs(sampled).max()
    if abs(change[0, 0]) > slack or change[1:, 0].max() >= 0:
        raise InputError(
            "Without maintenance, growth must be zero at zero quality and negative above it."
        )
    marginal = np.diff(sampled[1:]) / np.diff(maintenance)  # at zero quality it may do nothing
    if marginal.min() <= 0 or not (marginal[:, 1:] < marginal[:, :-1]).all():
        raise InputError("growth must be increasing and strictly concave in maintenance.")
    if np.diff(sampled, axis=0).max() > slack:
        raise InputError("growth must not rise with quality: better buildings cost more to keep.")
    gradient = np.diff(rents) / np.diff(quality)
    if abs(rents[0]) > 0 or gradient[0] <= 0 or np.diff(gradient).max() > 1e-7 * gradient[0]:
        raise InputError("rent must be zero at zero quality, rise from there, and be concave.")
    return Tables(quality, maintenance, rents, change, problem.interest)


def _called(name: str, function: Callable[..., Floats], *grids: Floats) -> Floats:
    shape = np.broadcast_shapes(*(grid.shape for grid in grids))
    try:
        with np.errstate(all="ignore"):
            table = np.asarray(function(*grids), dtype=np.float64)
        return np.require(
            table if table.shape == shape else np.broadcast_to(table, shape), None, ["C", "W"]
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a function that works on NumPy arrays: {error}") from None


def _evaluated(name: str, function: Callable[..., Floats], *grids: Floats) -> Floats:
    table = _called(name, function, *grids)
    if not np.isfinite(table).all():
        where = np.argwhere(~np.isfinite(table))[0]
        at = ", ".join(f"{grid.flat[i]:g}" for grid, i in zip(grids, where, strict=True))
        raise InputError(f"{name}({at}) is not finite.")
    return table
