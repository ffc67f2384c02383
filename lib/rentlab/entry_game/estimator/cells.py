"""The first stage: how often each player enters in each cell of like markets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal, Self

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.entry_game.equilibrium import entrants, outcome_probabilities, stacked
from rentlab.entry_game.estimator import smoothing
from rentlab.entry_game.game import COUNT, Coefficients, Game
from rentlab.errors import InputError
from rentlab.limits import checked
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Cells(Result):
    """Each distinct set of covariates (the essay's x_s), with its entry probabilities (π̂).

    ``outcomes`` has the shares of markets with neither player, only 2, only 1 and both; with
    more players the outcomes likewise count in binary, with player 1 as the first digit.
    ``first_stage`` is "frequency", "kernel" or, without sampling error, "population". The essay
    bounds each player's entry; ``joint`` cells bound the outcomes instead.
    """

    game: Game
    covariates: pd.DataFrame
    outcomes: Floats
    markets: Floats
    first_stage: str
    joint: bool = False
    _remarks: tuple[str, ...] = ()

    _advice = "Make one with Cells.from_table(data, game)."

    @classmethod
    @checked
    def from_table(
        cls,
        data: tables.Source,
        game: Game,
        *,
        actions: Sequence[str] = (),
        counts: str | None = None,
        market: str | None = None,
        period: str | None = None,
        first_stage: Literal["frequency", "kernel"] = "frequency",
        bandwidths: Mapping[str, float] | None = None,
        smallest_cell: int = 2,
        joint: bool = False,
    ) -> Self:
        """Read one market a row, or as many as the column ``counts`` says.

        ``actions`` names the players' columns: 1 for entry and 0 for staying out. The
        "frequency" first stage needs ``smallest_cell`` markets with the same covariates. The
        "kernel" one smooths across cells, with ``bandwidths`` by column or else cross-validated.
        With the default ``actions``, those of :meth:`Game.simulate`, its counts are used too.

        Rows count as independent markets. ``market`` names an identifier, and repeats of it are
        then refused. For a panel name the ``period`` too, and make last period's actions
        covariates: that assumes that the shocks are drawn afresh in each period.
        """
        actions = game.actions if np.shape(actions) == (0,) else actions
        if np.shape(actions) != (game.players,) or len(set(actions)) < game.players:
            wanted = f"one column for each of the game's {game.players} players"
            raise InputError(f"actions must name {wanted}, not {actions!r}.")
        if period and not market:
            raise InputError("period needs market, the column that identifies each market.")
        if bandwidths is not None and first_stage != "kernel":
            raise InputError('bandwidths need first_stage="kernel".')
        simulated = not counts and list(actions) == game.actions and COUNT not in game.columns
        counts = COUNT if simulated else counts
        roles = [*game.columns, *actions, *filter(None, [counts])]
        keys = [name for name in (market or "market", period) if name and name not in roles]
        optional = [COUNT] * simulated + ([] if market else keys)
        table = tables.read(
            data, numbers=roles, labels=keys, optional=optional, allow_missing=keys * (not market)
        )
        frame, labels = table.frame, table.frame.index
        for name in actions:
            checks.rows(~frame[name].isin([0, 1]), f"{name} is neither 0 nor 1", labels)
        weight = frame[counts].to_numpy() if counts in frame else np.ones(len(frame))
        checks.rows((weight < 0) | (weight % 1 > 0), f"{counts} is not a count", labels)

        points, cell = np.unique(frame[game.columns].to_numpy(float), axis=0, return_inverse=True)
        tally = np.zeros((len(points), 2**game.players))
        digits = 2 ** np.arange(game.players)[::-1]
        np.add.at(tally, (cell, frame[list(actions)].to_numpy(int) @ digits), weight)
        markets = tally.sum(axis=1)
        checks.rows(markets[cell] == 0, "The cell is empty", labels, "Drop it, or merge cells.")
        remarks = table.notes() + _repeats(frame if market else frame.filter(keys), market, period)
        if first_stage == "frequency":
            checks.rows(
                markets[cell] < checks.count("smallest_cell", smallest_cell),
                f"The cell has fewer than {smallest_cell} markets",
                labels,
                'Round the covariates, use first_stage="kernel", or lower smallest_cell.',
            )
            outcomes = tally / markets[:, None]
        else:
            widths = _bandwidths(bandwidths, game.columns, points, tally)
            outcomes = smoothing.smooth(points, tally, widths)
            listed = (f"{name} {h:.3g}" for name, h in zip(game.columns, widths, strict=True))
            remarks.append(f"Bandwidths: {', '.join(listed)}.")
        covariates = pd.DataFrame(points, columns=game.columns)
        return cls(game, covariates, outcomes, markets, first_stage, joint, tuple(remarks))

    @classmethod
    @checked
    def population(
        cls,
        markets: tables.Source,
        game: Game,
        truth: Coefficients,
        *,
        selection: float = 0.5,
        joint: bool = False,
    ) -> Self:
        """The limit of :meth:`Game.simulate` as each row of ``markets`` is repeated for ever."""
        frame = game._read(markets)
        outcomes = game._outcomes(frame, truth, selection)
        return cls(game, frame, outcomes, np.ones(len(frame)), "population", joint)

    @cached_property
    def entry(self) -> Floats:
        """The probability that each player enters, by cell."""
        return np.minimum(self.outcomes @ entrants(self.game.players), 1.0)

    @property
    def probabilities(self) -> Floats:
        """What the inequalities bound, ``entry`` or, if ``joint``, ``outcomes``."""
        return self.outcomes if self.joint else self.entry

    @cached_property
    def design(self) -> Floats:
        """By outcome, cell, player and parameter. Times the coefficients, it gives payoffs."""
        return self.game._design(self.covariates)

    def equilibria(self, candidates: Floats, *, unstable: bool = False) -> Floats:
        """``[equilibrium, candidate, cell, player]``, from the lowest p1 to the highest."""
        flat = self.design.reshape(2, -1, self.design.shape[-1])
        shape = len(candidates), -1, self.game.players
        alone, together = ((candidates @ x.T).reshape(shape) for x in flat)
        return stacked(alone, together, self.game.shocks, unstable=unstable)

    def bounds(self, candidates: Floats, *, unstable: bool = True) -> tuple[Floats, Floats]:
        """The extremal beliefs (4) about each of ``probabilities``, for each row of candidates."""
        found = self.equilibria(candidates, unstable=unstable)
        if self.joint:
            found = outcome_probabilities(found)
        return reduce(np.minimum, found), reduce(np.maximum, found)

    def to_frame(self) -> pd.DataFrame:
        names = [f"p{k + 1}" for k in range(self.game.players)]
        if self.joint and len(names) == 2:
            names = ["neither", "only 2", "only 1", "both"]
        elif self.joint:
            listed = ("+".join(map(str, 1 + row.nonzero()[0])) for row in entrants(len(names)))
            names = [f"only {who}" if who else "none" for who in listed]
        shares = pd.DataFrame(self.probabilities, self.covariates.index, names)
        if self.first_stage != "population":
            shares.insert(0, "markets", self.markets.astype(int))
        return pd.concat([self.covariates, shares], axis=1)

    def notes(self) -> list[str]:
        if self.first_stage == "population":
            return [f"{len(self.markets):,} cells, without sampling error."]
        size = f"{self.markets.sum():,.0f} markets in {len(self.markets):,} cells"
        return [f"{size}; {self.first_stage} first stage.", *self._remarks]


def _repeats(frame: pd.DataFrame, market: str | None, period: str | None) -> list[str]:
    """Refuse a market that is named twice in one period, and say what repeats are taken for."""
    if market is None:
        seen = frame["market"].dropna() if "market" in frame else pd.Series()
        caution = (
            f'The column "market" has {seen.nunique():,} values in {len(seen):,} rows, yet each row'
            " counts as an independent market. For a panel, pass market= and period=."
        )
        return [caution] if seen.duplicated().any() else []
    keys = [market, period] if period else [market]
    if (again := frame.duplicated(keys).to_numpy()).any():
        advice = "" if period else "Keep one period, or pass period= with last period's actions."
        problem = f"Markets repeat, first {frame[market].iloc[again.argmax()]!s},"
        checks.rows(again, f"{problem} within a period" if period else problem, frame.index, advice)
    panel = (
        f"A panel of {frame[market].nunique():,} markets. Each period counts as a new market, which"
        " is right only if the covariates hold all that carries over, and then in large samples."
    )
    return [panel] if period else []


def _bandwidths(
    given: Mapping[str, float] | None, columns: list[str], points: Floats, tally: Floats
) -> Floats:
    if len(points) < 2:
        raise InputError('There is only one cell to smooth. Use first_stage="frequency".')
    if given is None:
        return smoothing.cross_validated(points, tally)
    if not isinstance(given, Mapping) or set(given) != set(columns):
        raise InputError(f"bandwidths must map each of {', '.join(columns)} to a number.")
    widths = np.array([checks.number(f"The bandwidth of {c}", given[c], above=0) for c in columns])
    if (tiny := widths * 1e150 < np.abs(points).max(axis=0)).any():
        raise InputError(f"The bandwidth of {columns[tiny.argmax()]} is too small to divide by.")
    return widths
