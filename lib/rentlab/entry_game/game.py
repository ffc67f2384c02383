"""Payoffs that are linear in covariates, the essay's (6), and markets simulated from them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.entry_game.equilibrium import (
    MOST_PLAYERS,
    SHOCKS,
    MarketEquilibria,
    entrants,
    market_equilibria,
    outcome_probabilities,
    stacked,
)
from rentlab.errors import InputError
from rentlab.limits import whole
from rentlab.parameters import Parameters

Coefficients: TypeAlias = Mapping[str, float] | pd.Series | ArrayLike
OUTCOMES = ("alone", "together")
COUNT = "markets"  # the column in which ``simulate`` counts


@dataclass(frozen=True)
class Game(Parameters):
    """How the players' payoffs from entry depend on the columns of a table of markets.

    ``covariates`` maps a name to one column, which all players share, or to a tuple with one
    entry a player: a column or a number. So ``(0, 1)`` is a dummy for player 2, and
    ``("size", 0)`` gives player 1 a slope of its own. A constant is always included.

    Coefficients are outcome-specific, as "alone.NAME" and "together.NAME", except those of the
    covariates in ``common`` (the essay's ν), which are plain "NAME". With more than two
    ``players``, "together" is with one rival, and each further rival has the same effect again.
    """

    covariates: Mapping[str, Any] = field(default_factory=dict)
    common: Collection[str] = ()
    shocks: str = "logistic"
    players: Annotated[int, whole(at_least=2, at_most=MOST_PLAYERS)] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("shocks", self.shocks, SHOCKS)
        if not isinstance(self.covariates, Mapping) or "constant" in self.covariates:
            raise InputError('covariates must map names, other than "constant", to columns.')
        for name, pair in self._entries().items():
            if not isinstance(pair, tuple | list) or len(pair) != self.players:
                wanted = f"a column, or one entry for each of {self.players} players"
                raise InputError(f"The covariate {name!r} must be {wanted}, not {pair}.")
            for entry in pair:
                if not isinstance(entry, str):
                    checks.number(f"An entry of {name!r} that is not a column", entry)
        if not isinstance(self.common, Collection):
            raise InputError(f"common must list names of covariates, not be {self.common!r}.")
        common = tuple(checks.listed(self.common))
        object.__setattr__(self, "common", common)
        for name in common:
            checks.choice("A name in common", name, self._entries())
        if twice := [name for name in common if self.parameters.count(name) > 1]:
            raise InputError(f"Two coefficients would be called {twice[0]!r}.")

    @property
    def parameters(self) -> list[str]:
        """The coefficients' names, in the order of every array of them."""
        specific = [name for name in self._entries() if name not in self.common]
        return [f"{outcome}.{name}" for outcome in OUTCOMES for name in specific] + [*self.common]

    @property
    def columns(self) -> list[str]:
        """The columns that the payoffs read."""
        entries = (entry for pair in self._entries().values() for entry in pair)
        return list(dict.fromkeys(entry for entry in entries if isinstance(entry, str)))

    @property
    def actions(self) -> list[str]:
        """The columns in which :meth:`simulate` says who entered."""
        return [f"enters{k + 1}" for k in range(self.players)]

    def solve(self, markets: tables.Source, coefficients: Coefficients) -> MarketEquilibria:
        """Every equilibrium in each row of ``markets``."""
        frame = self._read(markets)
        payoffs = self._design(frame) @ self._vector(coefficients)
        alone, together = (pd.DataFrame(v, frame.index) for v in payoffs)
        return market_equilibria(alone, together, self.shocks)

    equilibria = solve

    def simulate(
        self,
        markets: tables.Source,
        coefficients: Coefficients,
        *,
        selection: float = 0.5,
        repeats: int = 1,
        seed: checks.Seed,
    ) -> pd.DataFrame:
        """Play each row of ``markets`` ``repeats`` times, and count the outcomes.

        Each play picks a stable equilibrium afresh: with probability ``selection`` the one in
        which player 1 enters most, and otherwise that in which it enters least. Adds the columns
        "enters1", "enters2", ... and "markets". Rows that are played once keep their labels.
        """
        frame = self._read(markets)
        if taken := [name for name in (*self.actions, COUNT) if name in frame]:
            raise InputError(f"The simulation writes the column {taken[0]!r}. Rename yours.")
        chances = self._outcomes(frame, coefficients, selection)
        counts = checks.generator(seed).multinomial(checks.count("repeats", repeats), chances)
        row, outcome = np.nonzero(counts)
        who = dict(zip(self.actions, entrants(self.players)[outcome].T.astype(int), strict=True))
        played = frame.iloc[row].assign(**who, **{COUNT: counts[row, outcome]})
        return played if repeats == 1 else played.reset_index(drop=True)

    def _outcomes(
        self, frame: pd.DataFrame, coefficients: Coefficients, selection: float
    ) -> Floats:
        """The chance of each outcome, by market."""
        weight = checks.number("selection", selection, at_least=0, at_most=1)
        alone, together = self._design(frame) @ self._vector(coefficients)
        first, last = outcome_probabilities(stacked(alone, together, self.shocks)[[0, -1]])
        return (1 - weight) * first + weight * last

    def _read(self, markets: tables.Source) -> pd.DataFrame:
        """The covariates of a user's table."""
        if not self.columns:
            return pd.DataFrame(index=tables.read(markets).frame.index)
        return tables.read(markets, numbers=self.columns).frame

    def _design(self, frame: pd.DataFrame) -> Floats:
        """``[outcome, market, player, parameter]``: times the coefficients, it gives payoffs."""
        design = np.zeros((2, len(frame), self.players, len(self.parameters)))
        for name, pair in self._entries().items():
            for o, outcome in enumerate(OUTCOMES):
                j = self.parameters.index(name if name in self.common else f"{outcome}.{name}")
                for k, entry in enumerate(pair):
                    design[o, :, k, j] = frame[entry] if isinstance(entry, str) else entry
        return design

    def _vector(self, coefficients: Coefficients, name: str = "coefficients") -> Floats:
        """Coefficients, given by name or in order, as an array."""
        if isinstance(coefficients, Mapping | pd.Series):
            coefficients = self._in_order(dict(coefficients), name)
        values = checks.array(name, coefficients)
        if len(values) != len(self.parameters):
            raise InputError(f"{name} has {len(values)} values for {', '.join(self.parameters)}.")
        return values

    def _in_order(self, named: Mapping[str, Any], name: str) -> list[Any]:
        """One entry for each parameter, from a mapping that must name them all."""
        for key in named:
            checks.choice(f"A key of {name}", key, self.parameters)
        if absent := [key for key in self.parameters if key not in named]:
            raise InputError(f"{name} lacks {', '.join(absent)}.")
        return [named[key] for key in self.parameters]

    def _entries(self) -> dict[str, Any]:
        named = {
            name: (entry,) * self.players if isinstance(entry, str) else entry
            for name, entry in self.covariates.items()
        }
        return {"constant": (1.0,) * self.players, **named}
