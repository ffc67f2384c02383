"""Searches of the parameter space B that use no derivatives, since criteria jump."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.estimator.criteria import Limits, Objective
from rentlab.entry_game.game import Game
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation import Searches, multistart
from rentlab.estimation.box import Box

GENERATIONS = 5000
_ADVICE = "Raise max_iterations or tolerance, or narrow the box."
_PATIENCE = 300  # generations
_NEGLIGIBLE = 1e-14  # of a squared probability


def space(game: Game, limits: Limits) -> Box:
    """The compact B of the essay's Assumption 1, from a user's limits."""
    if not isinstance(limits, Mapping):
        raise InputError(f"box must map {', '.join(game.parameters)} to (low, high).")
    box = Box.of(game.parameters, game._in_order(limits, "box"))
    if len(endless := np.array(game.parameters)[~np.isfinite(box.high - box.low)]):
        raise InputError(f"A global search needs finite limits for {', '.join(endless)}.")
    if not box.free.any():
        raise InputError("The box fixes every parameter. Give one a (low, high) range.")
    return box


def vacuous(game: Game, box: Box) -> Floats:
    """The two points with no slopes, and with the constants as far apart as they can be.

    Their bounds are the widest, yet their basins are too narrow to find by chance.
    """
    pull = {"alone.constant": np.inf, "together.constant": -np.inf}
    corner = np.array([pull.get(name, 0.0) for name in game.parameters])
    return np.clip([corner, -corner], box.low, box.high)


def evolve(
    objective: Objective,
    box: Box,
    rng: np.random.Generator,
    tolerance: float,
    max_iterations: int = GENERATIONS,
    known: Floats | None = None,
    floor: float = _NEGLIGIBLE,
) -> optimize.OptimizeResult:
    """Minimise by SciPy's differential evolution, with ``known`` points in the first generation.

    The search ends when the better half agree, to the relative ``tolerance`` or to ``floor``,
    or when none has long bettered a best point that sits alone at the edge of a jump.
    """
    size = 16 + 5 * int(box.free.sum())
    members = rng.uniform(box.low, box.high, (size, len(box.low)))
    if known is not None:
        members[: len(known)] = known[:size]
    record, set_at, spread, settled = np.inf, 0, np.inf, False

    def done(intermediate_result: optimize.OptimizeResult) -> bool:
        nonlocal record, set_at, spread, settled
        values = np.sort(intermediate_result.population_energies)
        generation = intermediate_result.nit
        small, spread = tolerance * abs(values[0]) + floor, values[size // 2] - values[0]
        if values[0] < record - small:
            record, set_at = values[0], generation
        settled = spread <= small or generation - set_at >= _PATIENCE
        return settled

    found = optimize.differential_evolution(
        lambda free: objective(box.placed(free.T)),
        optimize.Bounds(box.low[box.free], box.high[box.free]),
        strategy="randtobest1bin",
        init=members[:, box.free],
        recombination=0.95,
        maxiter=max_iterations,
        tol=0,
        callback=done,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=rng,
    )
    if not settled:
        raise ConvergenceError("The global search", float(spread), _ADVICE)
    return optimize.OptimizeResult(x=box.placed(found.x[None])[0], fun=float(found.fun))


def evolve_several(
    objective: Objective,
    game: Game,
    box: Box,
    starts: int,
    seed: checks.Seed,
    tolerance: float,
    max_iterations: int = GENERATIONS,
) -> Searches:
    """Independent runs of :func:`evolve`. The first also knows the box's vacuous points."""
    streams = checks.generator(seed).spawn(checks.count("starts", starts))
    objective(np.array(box))  # so that payoffs which are too large raise their own error

    def search(run: float) -> optimize.OptimizeResult:
        known = None if run else vacuous(game, box)
        return evolve(objective, box, streams[int(run)], tolerance, max_iterations, known)

    return multistart(search, range(len(streams)), workers=1, label="Global search")


def descend(
    objective: Objective, box: Box, start: Floats, tolerance: float, max_iterations: int
) -> optimize.OptimizeResult:
    """Minimise locally, by the Nelder-Mead simplex from ``start``."""
    # Steps of 5%, turned round at the box's limits, where the simplex would start flat and stay so.
    first, low, high = start[box.free], box.low[box.free], box.high[box.free]
    moved = np.where(first == 0, 0.00025, 1.05 * first)
    moved = np.where(np.clip(moved, low, high) == first, 2 * first - moved, moved)
    simplex = np.vstack([first, np.where(np.eye(len(first)), np.clip(moved, low, high), first)])
    floor = tolerance * objective(start[None])[0] + _NEGLIGIBLE
    stop = {"xatol": 10 * tolerance, "fatol": floor, "maxiter": max_iterations}
    found = optimize.minimize(
        lambda free: objective(box.placed(free[None]))[0],
        first,
        method="Nelder-Mead",
        bounds=optimize.Bounds(low, high),
        options={"initial_simplex": simplex, **stop},
    )
    if not found.success:
        raise ConvergenceError("The local search", float(np.ptp(found.final_simplex[1])), _ADVICE)
    return optimize.OptimizeResult(x=box.placed(found.x[None])[0], fun=float(found.fun))
