"""The first stage: how often each player enters in each cell of like markets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Self

import numpy as np
import pandas as pd

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.entry_game import smoothing
from rentlab.entry_game.equilibrium import outcome_probabilities, stacked
from rentlab.entry_game.game import ACTIONS, COUNT, Coefficients, Game
from rentlab.errors import InputError
from rentlab.results import Result

_ENTRY = np.array([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]])  # who enters in each outcome


@dataclass(frozen=True, repr=False, eq=False)
class Cells(Result):
    """Each distinct set of covariates (the essay's x_s), with its entry probabilities (π̂).

    ``outcomes`` has the shares of markets with neither player, only 2, only 1 and both.
    ``first_stage`` is "frequency", "kernel" or, without sampling error, "population". The essay
    bounds each player's entry; ``joint`` cells bound the four outcomes instead.
    """

    game: Game
    covariates: pd.DataFrame
    outcomes: Floats
    markets: Floats
    first_stage: str
    joint: bool = False
    _remarks: tuple[str, ...] = ()

    @classmethod
    def from_table(
        cls,
        data: tables.Source,
        game: Game,
        *,
        actions: Sequence[str] = ACTIONS,
        counts: str | None = None,
        first_stage: str = "frequency",
        bandwidths: Mapping[str, float] | None = None,
        smallest_cell: int = 2,
        joint: bool = False,
    ) -> Self:
        """Read one market a row, or as many as the column ``counts`` says.

        ``actions`` names the two players' columns: 1 for entry and 0 for staying out. The
        "frequency" first stage needs ``smallest_cell`` markets with the same covariates. The
        "kernel" one smooths across cells, with ``bandwidths`` by column or else cross-validated.
        With the default ``actions``, those of :meth:`Game.simulate`, its counts are used too.
        """
        _require_game(game)
        checks.instance("game", game, Game)
        checks.choice("first_stage", first_stage, ["frequency", "kernel"])
        if np.shape(actions) != (2,) or len(set(actions)) < 2:
            raise InputError(f"actions must name two columns, one a player, not {actions!r}.")
        if bandwidths is not None and first_stage != "kernel":
            raise InputError('bandwidths need first_stage="kernel".')
        simulated = not counts and tuple(actions) == ACTIONS and COUNT not in game.columns
        counts = COUNT if simulated else counts
        roles = [*game.columns, *actions, *filter(None, [counts])]
        table = tables.read(data, numbers=roles, optional=[COUNT] if simulated else [])
        frame, labels = table.frame, table.frame.index
        for name in actions:
            checks.rows(~frame[name].isin([0, 1]), f"{name} is neither 0 nor 1", labels)
        weight = frame[counts].to_numpy() if counts in frame else np.ones(len(frame))
        checks.rows((weight < 0) | (weight % 1 > 0), f"{counts} is not a count", labels)

        points, cell = np.unique(frame[game.columns].to_numpy(float), axis=0, return_inverse=True)
        place = 4 * cell + frame[list(actions)].to_numpy(int) @ [2, 1]
        tally = np.bincount(place, weight, 4 * len(points)).astype(float).reshape(-1, 4)
        markets = tally.sum(axis=1)
        checks.rows(markets[cell] == 0, "The cell is empty", labels, "Drop it, or merge cells.")
        remarks = table.notes()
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
        _require_game(game)
        checks.instance("game", game, Game)
        frame = game._read(markets)
        outcomes = game._outcomes(frame, truth, selection)
        return cls(game, frame, outcomes, np.ones(len(frame)), "population", joint)

    @cached_property
    def entry(self) -> Floats:
        """The probability that each player enters, by cell."""
        return np.minimum(self.outcomes @ _ENTRY, 1.0)

    @property
    def probabilities(self) -> Floats:
        """What the inequalities bound: ``entry`` or, if ``joint``, ``outcomes``."""
        return self.outcomes if self.joint else self.entry

    @cached_property
    def design(self) -> Floats:
        """``[outcome, cell, player, parameter]``: times the coefficients, it gives payoffs."""
        return self.game._design(self.covariates)

    def equilibria(self, candidates: Floats, *, unstable: bool = False) -> Floats:
        """``[equilibrium, candidate, cell, player]``, from the lowest p1 to the highest."""
        flat = self.design.reshape(2, -1, self.design.shape[-1])
        alone, together = ((candidates @ x.T).reshape(len(candidates), -1, 2) for x in flat)
        return stacked(alone, together, self.game.shocks, unstable=unstable)

    def bounds(self, candidates: Floats) -> tuple[Floats, Floats]:
        """The extremal beliefs (4) about each of ``probabilities``, for each row of candidates."""
        found = self.equilibria(candidates, unstable=self.joint)
        if self.joint:
            found = outcome_probabilities(found)
        return reduce(np.minimum, found), reduce(np.maximum, found)

    def to_frame(self) -> pd.DataFrame:
        names = ["neither", "only 2", "only 1", "both"] if self.joint else ["p1", "p2"]
        shares = pd.DataFrame(self.probabilities, self.covariates.index, names)
        if self.first_stage != "population":
            shares.insert(0, "markets", self.markets.astype(int))
        return pd.concat([self.covariates, shares], axis=1)

    def notes(self) -> list[str]:
        if self.first_stage == "population":
            return [f"{len(self.markets):,} cells, without sampling error."]
        size = f"{self.markets.sum():,.0f} markets in {len(self.markets):,} cells"
        return [f"{size}; {self.first_stage} first stage.", *self._remarks]


def require_cells(cells: object) -> None:
    """Refuse a raw table where the first stage belongs."""
    if not isinstance(cells, Cells):
        raise InputError(f"cells must come from Cells.from_table, not be a {type(cells).__name__}.")


def _require_game(game: object) -> None:
    if not isinstance(game, Game):
        raise InputError(f"game must be a Game, not a {type(game).__name__}.")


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
