"""Bayes-Nash equilibria of the entry game, for one market or millions."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import cpu_count
from numpy.typing import ArrayLike
from scipy import special

from rentlab import checks
from rentlab.arrays import Bools, Floats, Ints
from rentlab.checks import index_of
from rentlab.entry_game import textbook
from rentlab.entry_game.solver import many_players
from rentlab.errors import ConvergenceError, InputError
from rentlab.labels import aligned
from rentlab.parameters import Parameters
from rentlab.results import Result

SHOCKS = {"logistic": textbook.LOGISTIC, "normal": textbook.NORMAL}
CDF = {"logistic": special.expit, "normal": special.ndtr}
MOST_PLAYERS = 6
_BATCH = 32_768  # markets that a thread takes at a time


@dataclass(frozen=True, repr=False, eq=False)
class MarketEquilibria(Result):
    """``probabilities[market, equilibrium, player]``, in rising order of player 1's.

    Every market has as many places, three with two players. The last equilibrium fills those
    that are left over. ``labels`` names the markets.
    """

    alone: Floats
    together: Floats
    shocks: str
    probabilities: Floats
    labels: pd.Index | None = None

    @property
    def count(self) -> Ints:
        """The number of equilibria in each market."""
        if self.alone.shape[1] == 2:  # at a tangency the two that merge both count
            return 1 + 2 * (self.probabilities[:, 0] != self.probabilities[:, 2]).any(axis=1)
        return 1 + np.diff(self.probabilities, axis=1).any(axis=2).sum(axis=1)

    @property
    def lowest(self) -> Floats:
        """The smallest equilibrium probability of entry, (4), by market and player."""
        return self.probabilities.min(axis=1)

    @property
    def highest(self) -> Floats:
        """The largest equilibrium probability of entry, (4), by market and player."""
        return self.probabilities.max(axis=1)

    @property
    def stable(self) -> Bools:
        """Whether beliefs that drift towards best responses return there, by market and place."""
        return _stable(self.alone, self.together, self.shocks, self.probabilities)

    @property
    def residual(self) -> float:
        """The largest gap between the two sides of (5). Rounding makes it grow with payoffs."""
        expected = _expected(self.alone, self.together, self.probabilities)
        return float(np.abs(CDF[self.shocks](expected) - self.probabilities).max())

    def to_frame(self) -> pd.DataFrame:
        """One row for each equilibrium of each market."""
        _, places, players = self.probabilities.shape
        market, place = np.nonzero(np.arange(places) < self.count[:, None])
        named = market if self.labels is None else self.labels.to_flat_index()[market]
        index = pd.MultiIndex.from_arrays([named, place], names=["market", "equilibrium"])
        columns = [f"p{k + 1}" for k in range(players)]
        return pd.DataFrame(self.probabilities[market, place], index, columns)

    def notes(self) -> list[str]:
        several = f"{(self.count > 1).sum():,} of {len(self.alone):,} markets"
        return [f"Several equilibria in {several}. Residual {self.residual:.1e}."]


@dataclass(frozen=True)
class Market(Parameters):
    """One market: each player's payoff from entering ``alone``, and ``together`` with one rival.

    Each further rival changes the payoff by as much again. ``shocks`` is "logistic" or "normal".
    """

    alone: tuple[float, ...] = (3.0, 3.0)
    together: tuple[float, ...] = (-3.0, -3.0)
    shocks: str = "logistic"

    def __post_init__(self) -> None:
        checks.choice("shocks", self.shocks, SHOCKS)
        for name in ("alone", "together"):
            object.__setattr__(self, name, tuple(checks.array(name, getattr(self, name)).tolist()))
        checks.same_length(alone=self.alone, together=self.together)

    def solve(self) -> MarketEquilibria:
        """Every equilibrium."""
        return market_equilibria([self.alone], [self.together], self.shocks)


def equilibria(alone: ArrayLike, together: ArrayLike, shocks: str = "logistic") -> Floats:
    """Every solution of (5), one row (p1, p2) each, in rising order of p1.

    ``alone`` holds each player's payoff from entering when the rival stays out (v_k0), and
    ``together`` when it enters too (v_k1). ``shocks`` is "logistic" or "normal", of unit scale.
    There is one row or three, and the middle one of three is unstable. Within rounding error
    of a tangency, the two equilibria that merge there are either both listed or both absent.
    With three to six payoffs in each, it solves that :class:`Market`.
    """
    solved = Market(alone, together, shocks).solve()  # type: ignore[arg-type]
    return solved.probabilities[0, : solved.count[0]]


def market_equilibria(
    alone: ArrayLike, together: ArrayLike, shocks: str = "logistic", *, workers: int = -1
) -> MarketEquilibria:
    """:func:`equilibria` for one market a row. Two players use ``workers`` threads (-1 for all)."""
    checks.choice("shocks", shocks, SHOCKS)
    threads = cpu_count() if workers == -1 else checks.count("workers", workers)
    labels = index_of(alone, together)
    first = _payoffs("alone", alone)
    second = _payoffs("together", aligned("together", together, labels))
    if first.shape != second.shape:
        raise InputError(f"alone has the shape {first.shape}, but together {second.shape}.")
    return MarketEquilibria(first, second, shocks, _solve(first, second, shocks, threads), labels)


def stacked(alone: Floats, together: Floats, shocks: str, *, unstable: bool = False) -> Floats:
    """``[equilibrium, ..., player]`` for any array of payoffs, from the lowest p1 to the highest.

    Leaves out the unstable equilibria unless asked, or unless a market has no other.
    """
    players = alone.shape[-1]
    first, second = (_payoffs("The payoff", v.reshape(-1, players)) for v in (alone, together))
    found = _solve(first, second, shocks)
    if not unstable and players == 2:
        found = found[:, ::2]
    elif not unstable:
        rows = np.flatnonzero((found[:, 0] != found[:, -1]).any(axis=1))
        kept = _stable(first[rows], second[rows], shocks, found[rows])
        kept |= ~kept.any(axis=1, keepdims=True)
        # A place that is dropped takes the stable equilibrium before it, or else the first.
        places = np.where(kept, np.arange(found.shape[1]), kept.argmax(axis=1)[:, None])
        found[rows] = found[rows[:, None], np.maximum.accumulate(places, axis=1)]
    return found.swapaxes(0, 1).reshape(-1, *alone.shape)


def entrants(players: int) -> Floats:
    """``[outcome, player]``: who enters. Outcomes count in binary, with player 1 first."""
    return np.array(list(np.ndindex(*[2] * players)), dtype=float)


def outcome_probabilities(entry: Floats) -> Floats:
    """The chance of each outcome of :func:`entrants`, on the last axis."""
    chances = [np.ones(entry.shape[:-1])]
    for enters in np.moveaxis(entry, -1, 0):
        chances = [so_far * choice for so_far in chances for choice in (1 - enters, enters)]
    return np.stack(chances, axis=-1)


def _solve(alone: Floats, together: Floats, shocks: str, threads: int = 1) -> Floats:
    if alone.shape[1] > 2:
        return _solve_many(alone, together, shocks)
    found = np.empty((len(alone), 3, 2))

    def solve(rows: slice) -> None:
        textbook.solve_markets(alone[rows], together[rows], SHOCKS[shocks], found[rows])

    if threads == 1 or len(alone) <= _BATCH:
        solve(slice(None))
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(solve, (slice(n, n + _BATCH) for n in range(0, len(alone), _BATCH))))
    return found


def _solve_many(alone: Floats, together: Floats, shocks: str) -> Floats:
    count = np.zeros(len(alone), np.int64)
    found = CDF[shocks](many_players.solve_markets(alone, together, SHOCKS[shocks], count))
    if not count.all():
        advice = "Many equilibria merge at these payoffs: move them slightly."
        raise ConvergenceError("The list of equilibria", many_players.SAME, advice)
    market = np.repeat(np.arange(len(count)), count)
    order = np.lexsort((*found.round(12).T[::-1], market))
    place = np.minimum(np.arange(count.max()), count[:, None] - 1)  # the last fills what is left
    return found[order[(count.cumsum() - count)[:, None] + place]]


def _expected(alone: Floats, together: Floats, found: Floats) -> Floats:
    rivals = found @ (1 - np.eye(found.shape[-1]))
    return alone[:, None] * (1 - rivals) + together[:, None] * rivals


def _stable(alone: Floats, together: Floats, shocks: str, found: Floats) -> Bools:
    """Whether every eigenvalue of the best responses' Jacobian has a real part below one."""
    density = found * (1 - found)
    if shocks == "normal":
        density = np.exp(-0.5 * special.ndtri(found) ** 2) * textbook.PEAK[textbook.NORMAL]
    slopes = (together - alone)[:, None] * density
    others = 1 - np.eye(found.shape[-1])
    stable = np.abs(slopes).max(axis=-1) * others[0].sum() < 1  # Gershgorin's circles
    stable[~stable] = np.linalg.eigvals(slopes[~stable][..., None] * others).real.max(axis=-1) < 1
    return stable


def _payoffs(name: str, values: ArrayLike) -> Floats:
    """An array with one payoff a player in each row."""
    array = checks.array(name, values, ndim=2)
    if not 2 <= array.shape[1] <= MOST_PLAYERS:
        wanted = f"a row of 2 to {MOST_PLAYERS} payoffs a market"
        raise InputError(f"{name} needs {wanted}, not shape {array.shape}.")
    largest = 1e100 if array.shape[1] == 2 else 1e6  # beyond these, rounding takes over
    if not -largest <= array.min() <= array.max() <= largest:
        huge = np.abs(array).max(axis=1) > largest
        checks.rows(huge, f"{name} exceeds {largest:g} in size", index_of(values))
    return array
