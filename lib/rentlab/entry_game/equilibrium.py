"""Bayes-Nash equilibria of the entry game with two players, for one market or millions."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import cpu_count
from numpy.typing import ArrayLike
from scipy import special

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.entry_game.replies import LOGISTIC, NORMAL
from rentlab.entry_game.roots import solve_markets
from rentlab.errors import InputError
from rentlab.results import Result

SHOCKS = {"logistic": LOGISTIC, "normal": NORMAL}
CDF = {"logistic": special.expit, "normal": special.ndtr}
LARGEST_PAYOFF = 1e100  # products of two payoffs must not overflow
_BATCH = 32_768  # markets that a thread takes at a time


def equilibria(alone: ArrayLike, together: ArrayLike, shocks: str = "logistic") -> Floats:
    """Every solution of (5), one row (p1, p2) each, in rising order of p1.

    ``alone`` holds each player's payoff from entering when the rival stays out (v_k0), and
    ``together`` when it enters too (v_k1). ``shocks`` is "logistic" or "normal", of unit scale.
    There is one row or three, and the middle one of three is unstable. Within rounding error
    of a tangency, the two equilibria that merge there are either both listed or both absent.
    """
    pairs = {"alone": checks.array("alone", alone), "together": checks.array("together", together)}
    for name, pair in pairs.items():
        if len(pair) != 2:
            raise InputError(f"{name} must hold two payoffs, one a player, not {len(pair)}.")
    solved = market_equilibria(pairs["alone"][None], pairs["together"][None], shocks)
    return solved.probabilities[0, : solved.count[0]]


@dataclass(frozen=True, repr=False, eq=False)
class MarketEquilibria(Result):
    """``probabilities[market, equilibrium, player]``, in rising order of player 1's.

    Each market has three places; an equilibrium that is unique fills all of them.
    """

    alone: Floats
    together: Floats
    shocks: str
    probabilities: Floats

    @property
    def count(self) -> Ints:
        """The number of equilibria in each market."""
        return np.where((self.probabilities[:, 0] != self.probabilities[:, 2]).any(axis=1), 3, 1)

    @property
    def lowest(self) -> Floats:
        """The smallest equilibrium probability of entry, by market and player: (4)."""
        return self.probabilities.min(axis=1)

    @property
    def highest(self) -> Floats:
        """The largest equilibrium probability of entry, by market and player: (4)."""
        return self.probabilities.max(axis=1)

    @property
    def residual(self) -> float:
        """The largest gap between the two sides of (5). Rounding makes it grow with payoffs."""
        rival = self.probabilities[..., ::-1]
        expected = self.alone[:, None] * (1 - rival) + self.together[:, None] * rival
        return float(np.abs(CDF[self.shocks](expected) - self.probabilities).max())

    def to_frame(self) -> pd.DataFrame:
        """One row for each equilibrium of each market."""
        count = self.count
        market, place = np.nonzero(np.arange(3) < count[:, None])
        index = pd.MultiIndex.from_arrays([market, place], names=["market", "equilibrium"])
        return pd.DataFrame(self.probabilities[market, place], index, ["p1", "p2"])

    def notes(self) -> list[str]:
        several = f"{(self.count > 1).sum():,} of {len(self.alone):,} markets have three equilibria"
        return [f"{several}. Residual {self.residual:.1e}."]


def market_equilibria(
    alone: ArrayLike, together: ArrayLike, shocks: str = "logistic", *, workers: int = -1
) -> MarketEquilibria:
    """:func:`equilibria` for one market a row, on ``workers`` threads (-1 for every core)."""
    checks.choice("shocks", shocks, SHOCKS)
    threads = None if workers == -1 else checks.count("workers", workers)
    first, second = _payoffs("alone", alone), _payoffs("together", together)
    checks.same_length(alone=first, together=second)
    found = np.empty((len(first), 3, 2))

    def solve(start: int) -> None:
        rows = slice(start, start + _BATCH)
        _require_moderate("alone", first, rows)
        _require_moderate("together", second, rows)
        solve_markets(first[rows], second[rows], SHOCKS[shocks], True, found[rows])

    if len(first) <= _BATCH:
        solve(0)
    else:
        with ThreadPoolExecutor(threads or cpu_count()) as pool:
            list(pool.map(solve, range(0, len(first), _BATCH)))
    return MarketEquilibria(first, second, shocks, found)


def stacked(alone: Floats, together: Floats, shocks: str, *, unstable: bool = False) -> Floats:
    """``[equilibrium, ..., player]`` for any array of pairs of payoffs, on one thread.

    Holds the equilibria with the lowest and the highest p1 and, on request, the one between.
    """
    found = np.empty((alone.size // 2, 3, 2))
    first, second = (_payoffs("The payoff", v.reshape(-1, 2)) for v in (alone, together))
    for payoffs in (first, second):
        _require_moderate("The payoff", payoffs)
    solve_markets(first, second, SHOCKS[shocks], unstable, found)
    return found.swapaxes(0, 1).reshape(3, *alone.shape)[:: 1 if unstable else 2]


def outcome_probabilities(entry: Floats) -> Floats:
    """The chances that neither, only player 2, only player 1 and both enter, on the last axis."""
    p1, p2 = entry[..., 0], entry[..., 1]
    return np.stack([(1 - p1) * (1 - p2), (1 - p1) * p2, p1 * (1 - p2), p1 * p2], axis=-1)


def _payoffs(name: str, values: ArrayLike) -> Floats:
    """An array with a pair of payoffs in each row."""
    if not (isinstance(values, np.ndarray) and values.dtype == np.float64 and values.size):
        values = checks.array(name, values, ndim=2)
    if values.ndim != 2 or values.shape[1] != 2:
        raise InputError(f"{name} needs a row of two payoffs a market, not shape {values.shape}.")
    return np.require(values, requirements=["C", "W"])


def _require_moderate(name: str, values: Floats, rows: slice = slice(None)) -> None:
    """Refuse huge or missing payoffs. Naming their rows is slow, so first see if there are any."""
    if not -LARGEST_PAYOFF <= values[rows].min() <= values[rows].max() <= LARGEST_PAYOFF:
        huge = np.abs(checks.array(name, values, ndim=2)).max(axis=1) > LARGEST_PAYOFF
        checks.rows(huge, f"{name} exceeds {LARGEST_PAYOFF:g} in size")
