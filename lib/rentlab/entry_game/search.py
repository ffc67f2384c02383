"""A global search of the parameter space B that uses no derivatives, since criteria jump."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.cells import Cells
from rentlab.entry_game.game import Game
from rentlab.errors import ConvergenceError, InputError
from rentlab.progress import progress

Objective = Callable[[Floats], Floats]  # one value for each row of candidates
Limits = Mapping[str, Any]  # for each parameter, (low, high) or the number it is fixed at
_ADVICE = "Raise max_iterations or tolerance, or narrow the box."
_PATIENCE = 500  # generations
_NEGLIGIBLE = 1e-14  # of a squared probability


@dataclass(frozen=True)
class Box:
    """The compact parameter space of the essay's Assumption 1.

    ``vacuous`` holds the two points with no slopes and with the constants as far apart as they
    can be. Their bounds are the widest, yet their basins are too narrow to find by chance.
    """

    low: Floats
    high: Floats
    vacuous: Floats

    @classmethod
    def of(cls, game: Game, limits: Limits) -> Self:
        """Check a user's limits against the game's parameters."""
        if not isinstance(limits, Mapping):
            raise InputError(f"box must map {', '.join(game.parameters)} to (low, high).")
        ends = []
        for name, entry in zip(game.parameters, game._in_order(limits, "box"), strict=True):
            listed = isinstance(entry, tuple | list) or np.ndim(entry)
            pair = tuple(entry) if listed else (entry, entry)
            if len(pair) != 2:
                raise InputError(f"The box for {name} must be (low, high) or one number.")
            low = checks.number(f"The lower limit of {name}", pair[0])
            ends.append((low, checks.number(f"The upper limit of {name}", pair[1], at_least=low)))
        lows, highs = np.array(ends).T
        pull = {"alone.constant": np.inf, "together.constant": -np.inf}
        corner = np.array([pull.get(name, 0.0) for name in game.parameters])
        box = cls(lows, highs, np.clip([corner, -corner], lows, highs))
        if not box.free.any():
            raise InputError("The box fixes every parameter. Give one a (low, high) range.")
        return box

    @property
    def free(self) -> np.ndarray:
        """Which parameters are not fixed."""
        return self.low < self.high

    def on_edge(self, point: Floats) -> np.ndarray:
        """Which free parameters lie within half a percent of a limit."""
        room = np.minimum(point - self.low, self.high - point)
        return self.free & (room < 0.005 * (self.high - self.low))


def at_each(objective: Objective, cells: Cells, candidates: ArrayLike | Limits) -> Floats:
    """``objective`` over parameters on the last axis, or over named arrays that broadcast."""
    given: Any = candidates
    if isinstance(given, list | tuple) and any(isinstance(c, Mapping | pd.Series) for c in given):
        given = [cells.game._vector(candidate) for candidate in given]
    named = isinstance(given, Mapping | pd.Series) or (
        isinstance(given, pd.DataFrame) and not isinstance(given.columns, pd.RangeIndex)
    )
    columns = cells.game._in_order(dict(given), "coefficients") if named else []
    try:
        points = np.stack(np.broadcast_arrays(*columns), axis=-1) if named else np.atleast_1d(given)
        shape, rows = points.shape, points.reshape(-1, points.shape[-1])
    except ValueError as error:
        raise InputError(f"coefficients do not form an array of candidates: {error}") from None
    rows = checks.array("coefficients", rows, ndim=2)
    cells.game._vector(rows[0])
    batches = np.array_split(rows, min(len(rows), 1 + len(rows) * len(cells.markets) // 100_000))
    return np.concatenate([objective(batch) for batch in batches]).reshape(shape[:-1])[()]


def evolve(
    objective: Objective,
    box: Box,
    rng: np.random.Generator,
    tolerance: float,
    max_iterations: int,
    known: Floats | None = None,
    floor: float = _NEGLIGIBLE,
) -> tuple[Floats, float]:
    """Minimise by differential evolution (Storn and Price 1997): the best point and its value.

    Each member of a population moves towards one of the best, and by the difference between two
    others, and keeps the move if it is no worse. ``known`` points join the first generation. The
    search ends when the better half agree, to the relative ``tolerance`` or to ``floor``,
    or when none has long bettered a best point that sits alone at the edge of a jump.
    """
    size, width = 16 + 4 * int(box.free.sum()), len(box.low)
    members = rng.uniform(box.low, box.high, (size, width))
    if known is not None:
        members[: len(known)] = known[:size]
    values, spread = objective(members), np.inf
    record, set_at = np.inf, 0
    for generation in range(max_iterations):
        ranked = np.argsort(values)
        best, spread = values[ranked[0]], values[ranked[size // 2]] - values[ranked[0]]
        small = tolerance * abs(best) + floor
        if best < record - small:
            record, set_at = best, generation
        if spread <= small or generation - set_at >= _PATIENCE:
            return members[ranked[0]], float(best)
        leaders = members[ranked[rng.integers(size // 4, size=size)]]
        difference = members[rng.permutation(size)] - members[rng.permutation(size)]
        trials = members + rng.uniform(0.4, 1.0, (size, 1)) * (leaders - members + difference)
        trials = np.where(rng.random((size, width)) < 0.9, trials, members)
        inside = np.clip(trials, box.low, box.high)
        trials = np.where(inside == trials, trials, (members + inside) / 2)
        scores = objective(trials)
        kept = scores <= values
        members[kept], values[kept] = trials[kept], scores[kept]
    raise ConvergenceError("The global search", float(spread), _ADVICE)


def evolve_several(
    objective: Objective, box: Box, starts: int, seed: int, tolerance: float, max_iterations: int
) -> list[tuple[Floats, float]]:
    """Independent runs of :func:`evolve`. The first also knows the box's vacuous points."""
    root = checks.generator(seed)
    streams = progress(root.spawn(checks.count("starts", starts)), label="Global search")
    return [
        evolve(objective, box, rng, tolerance, max_iterations, None if i else box.vacuous)
        for i, rng in enumerate(streams)
    ]


def descend(
    objective: Objective, box: Box, start: Floats, tolerance: float, max_iterations: int
) -> tuple[Floats, float]:
    """Minimise locally, by the Nelder-Mead simplex from ``start``."""

    def placed(free: Floats) -> Floats:
        point = start.copy()
        point[box.free] = free
        return point

    # Steps of 5%, turned round at the box's limits, where the simplex would start flat and stay so.
    first, low, high = start[box.free], box.low[box.free], box.high[box.free]
    moved = np.where(first == 0, 0.00025, 1.05 * first)
    moved = np.where(np.clip(moved, low, high) == first, 2 * first - moved, moved)
    simplex = np.vstack([first, np.where(np.eye(len(first)), np.clip(moved, low, high), first)])
    floor = tolerance * objective(start[None])[0] + _NEGLIGIBLE
    stop = {"xatol": 10 * tolerance, "fatol": floor, "maxiter": max_iterations}
    found = optimize.minimize(
        lambda free: objective(placed(free)[None])[0],
        first,
        method="Nelder-Mead",
        bounds=optimize.Bounds(low, high),
        options={"initial_simplex": simplex, **stop},
    )
    if not found.success:
        raise ConvergenceError("The local search", float(np.ptp(found.final_simplex[1])), _ADVICE)
    return placed(found.x), float(found.fun)
