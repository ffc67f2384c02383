"""What the estimators minimise. Each criterion takes one row of coefficients for each candidate."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game import textbook
from rentlab.entry_game.estimator.cells import Cells
from rentlab.entry_game.solver import mixtures
from rentlab.errors import InputError
from rentlab.limits import checked

Objective = Callable[[Floats], Floats]  # one value for each row of candidates
Limits = Mapping[str, Any]  # for each parameter, (low, high) or the number it is fixed at
METHODS = ("bounds", "likelihood", "two-step", "favoured")
_LOG_CDF = {"logistic": special.log_expit, "normal": special.log_ndtr}


def criterion(
    cells: Cells,
    coefficients: ArrayLike | Limits,
    *,
    weighted: bool = False,
    method: str = "bounds",
    unstable: bool = True,
    player: int = 1,
) -> Floats:
    """What :func:`estimate` minimises. By default, the essay's Q̂ divided by the number of cells.

    ``coefficients`` has the parameters on its last axis, or maps their names to numbers and
    arrays that broadcast, such as a mesh or the columns of a DataFrame.
    """
    return at_each(objective(cells, method, weighted, unstable, player), cells, coefficients)


@checked
def objective(cells: Cells, method: str, weighted: bool, unstable: bool, player: int) -> Objective:
    """The criterion of this method."""
    checks.choice("method", method, METHODS)
    checks.choice("player", player, range(1, cells.game.players + 1))
    if weighted and method != "bounds":
        raise InputError('weighted applies only to method="bounds".')
    if player != 1 and method != "favoured":
        raise InputError('player applies only to method="favoured".')
    choices: dict[str, Objective] = {
        "bounds": partial(_violations, cells, weighted, unstable),
        "likelihood": partial(_free_selection, cells, unstable),
        "two-step": partial(_two_step, cells),
        "favoured": partial(_favoured, cells, player),
    }
    return choices[method]


def distances(cells: Cells, low: Floats, high: Floats, unstable: bool, b: Floats) -> Floats:
    """``[candidate, cell]``: from the nearest mixture of equilibria to these shares of outcomes."""
    found = np.moveaxis(cells.equilibria(b, unstable=unstable), 0, 2)
    rows = np.ascontiguousarray(found).reshape(-1, *found.shape[2:])
    ranges = (checks.array("outcomes", end, ndim=2) for end in (low, high))
    return mixtures.divergences(rows, *ranges).reshape(len(b), -1)


def two_step_regressors(cells: Cells) -> Floats:
    """``[cell, player, parameter]``, with the rivals' observed entry as each player's beliefs."""
    rivals = (cells.entry.sum(axis=1, keepdims=True) - cells.entry)[..., None]
    return cells.design[0] * (1 - rivals) + cells.design[1] * rivals


def _violations(cells: Cells, weighted: bool, unstable: bool, b: Floats) -> Floats:
    lowest, highest = cells.bounds(b, unstable=unstable)
    return textbook.squared_violations(cells.probabilities, lowest, highest, weighted)


def _free_selection(cells: Cells, unstable: bool, b: Floats) -> Floats:
    """The log likelihood's shortfall from a perfect fit, per market, at the best mixtures."""
    by_cell = distances(cells, cells.outcomes, cells.outcomes, unstable, b)
    return by_cell @ cells.markets / cells.markets.sum()


def _two_step(cells: Cells, b: Floats) -> Floats:
    index = np.tensordot(b, two_step_regressors(cells), (1, 2))
    log_cdf = _LOG_CDF[cells.game.shocks]
    return _shortfall(cells, log_cdf(index), log_cdf(-index))


def _favoured(cells: Cells, player: int, b: Floats) -> Floats:
    found = cells.equilibria(b)[::-1]
    entry = np.take_along_axis(found, found[..., [player - 1]].argmax(axis=0)[None], axis=0)[0]
    return _shortfall(cells, *np.log(np.maximum([entry, 1 - entry], 1e-300)))


def _shortfall(cells: Cells, log_enters: Floats, log_stays: Floats) -> Floats:
    """The same shortfall, for a model that gives each player one chance of entry."""
    perfect = special.entr(cells.entry) + special.entr(1 - cells.entry)
    by_cell = (cells.entry * log_enters + (1 - cells.entry) * log_stays + perfect).sum(axis=2)
    return -by_cell @ cells.markets / cells.markets.sum()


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
