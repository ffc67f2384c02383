"""Two estimators that assume away the mixing of equilibria, for comparison."""

import numpy as np
import pandas as pd
from scipy import special

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.cells import Cells, require_cells
from rentlab.entry_game.search import Box, Limits, evolve_several
from rentlab.errors import InputError

_LOG_CDF = {"logistic": special.log_expit, "normal": special.log_ndtr}


def two_step(cells: Cells, box: Limits, *, seed: int = 0) -> pd.Series:
    """A logit or probit of each player's entry, with the rival's first stage as its beliefs.

    Consistent if markets with the same covariates all play the same equilibrium.
    """
    require_cells(cells)
    rival = cells.entry[:, ::-1, None]
    regressors = cells.design[0] * (1 - rival) + cells.design[1] * rival
    free = regressors[..., Box.of(cells.game, box).free]
    if np.linalg.matrix_rank(free.reshape(-1, free.shape[-1])) < free.shape[-1]:
        raise InputError("The cells are too few or too alike to tell the coefficients apart.")
    log_cdf = _LOG_CDF[cells.game.shocks]

    def loss(candidates: Floats) -> Floats:
        index = np.einsum("skp,bp->bsk", regressors, candidates)
        return _loss(cells, log_cdf(index), log_cdf(-index))

    return _best(cells, evolve_several(loss, Box.of(cells.game, box), 1, seed, 1e-12, 5000))


def favoured_player(cells: Cells, box: Limits, *, player: int = 1, seed: int = 0) -> pd.Series:
    """Maximum likelihood, if every market plays the equilibrium in which ``player`` enters most."""
    require_cells(cells)
    checks.choice("player", player, [1, 2])

    def loss(candidates: Floats) -> Floats:
        first, last = cells.equilibria(candidates)
        entry = np.where((last >= first)[..., player - 1, None], last, first)
        return _loss(cells, *np.log(np.maximum([entry, 1 - entry], 1e-300)))

    return _best(cells, evolve_several(loss, Box.of(cells.game, box), 4, seed, 1e-9, 5000))


def _loss(cells: Cells, log_enters: Floats, log_stays: Floats) -> Floats:
    """Minus the log likelihood of the average market."""
    by_cell = (cells.entry * log_enters + (1 - cells.entry) * log_stays).sum(axis=2)
    return -by_cell @ cells.markets / cells.markets.sum()


def _best(cells: Cells, runs: list[tuple[Floats, float]]) -> pd.Series:
    return pd.Series(min(runs, key=lambda run: run[1])[0], cells.game.parameters)
