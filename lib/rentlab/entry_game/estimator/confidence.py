"""Confidence sets, by testing each candidate against the cells' counts."""

from functools import cache, partial
from typing import Literal

import numpy as np
from scipy import special

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.estimator.cells import Cells
from rentlab.entry_game.estimator.criteria import Limits, Objective, distances
from rentlab.entry_game.estimator.search import space
from rentlab.entry_game.estimator.sets import ParameterSet, fixed
from rentlab.entry_game.solver import tails
from rentlab.errors import InputError
from rentlab.limits import Count, Level, checked

_upper_moments = cache(tails.upper_moments)


@checked
def confidence_set(
    cells: Cells,
    box: Limits,
    *,
    level: Level = 0.95,
    method: Literal["exact", "adaptive"] = "exact",
    sharp: bool = False,
    unstable: bool = True,
    starts: Count = 8,
    seed: checks.Seed = 0,
) -> ParameterSet:
    """The parameters in ``box`` that the counts do not reject, in cells of any number and size.

    "exact" puts simultaneous Clopper-Pearson intervals round the frequencies, and keeps a
    parameter if its bounds meet them all or, if ``sharp``, if one mixture of its equilibria
    does. It covers the whole identified set. "adaptive" adds up each player's evidence over all
    cells, and covers the true parameter; it is stronger if most cells have one equilibrium. For
    joint cells or a sharp set it runs the exact test too, each with half the chance of error.

    ``unstable`` says whether unstable equilibria may be played. The set's ranges are confidence
    intervals that hold all at once; ``starts`` global searches look for members to begin them.
    """
    error, limits = 1 - level, space(cells.game, box)
    if cells.first_stage != "frequency":
        raise InputError("A confidence set needs Cells with the frequency first stage.")
    if method == "exact":
        tests = [_exact(cells, error, sharp, unstable)]
    elif sharp or cells.joint:
        tests = [_adaptive(cells, error / 2, unstable), _exact(cells, error / 2, sharp, unstable)]
    else:
        tests = [_adaptive(cells, error, unstable)]
    kind = f"{method}, {'sharp' if sharp else 'joint bounds' if cells.joint else 'bounds'}"
    title = f"{100 * level:g}% confidence set ({kind}{'' if unstable else ', stable equilibria'})."
    return ParameterSet(cells, limits, partial(_all, tests), title, None, fixed(seed), starts)


def _all(tests: list[Objective], candidates: Floats) -> Floats:
    return np.sum([np.maximum(test(candidates), 0.0) for test in tests], axis=0)


def _exact(cells: Cells, error: float, sharp: bool, unstable: bool) -> Objective:
    shares, n = cells.outcomes if sharp else cells.probabilities, cells.markets[:, None]
    count, tail = np.rint(shares * n), error / (2 * shares.size)
    below = np.where(count > 0, special.betaincinv(count, n - count + 1, tail), 0.0)
    above = np.where(count < n, special.betainccinv(count + 1, n - count, tail), 1.0)

    def beyond_intervals(candidates: Floats) -> Floats:
        lowest, highest = cells.bounds(candidates, unstable=unstable)
        return np.maximum(np.maximum(lowest - above, below - highest), 0.0).sum(axis=(1, 2))

    def beyond_mixtures(candidates: Floats) -> Floats:  # with room for the solver's tolerance
        return (distances(cells, below, above, unstable, candidates) @ cells.markets) - 1e-6

    return beyond_mixtures if sharp else beyond_intervals


def _adaptive(cells: Cells, error: float, unstable: bool) -> Objective:
    sizes, table = np.unique(np.minimum(cells.markets, tails.LARGEST), return_inverse=True)
    moments = np.array([_upper_moments(int(size)) for size in sizes])
    sample = tails.Sample(cells.entry, cells.markets, moments, table)

    def beyond_critical(candidates: Floats) -> Floats:
        found = cells.equilibria(candidates, unstable=unstable)
        lowest, highest = (np.ascontiguousarray(f.reduce(found)) for f in (np.minimum, np.maximum))
        return tails.excess(sample, lowest, highest, error)

    return beyond_critical
