"""Payoffs that are linear in covariates, the essay's (6), and markets simulated from them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks, tables
from rentlab.arrays import Floats
from rentlab.entry_game.equilibrium import (
    SHOCKS,
    MarketEquilibria,
    market_equilibria,
    outcome_probabilities,
    stacked,
)
from rentlab.errors import InputError

Coefficients: TypeAlias = Mapping[str, float] | pd.Series | ArrayLike
OUTCOMES = ("alone", "together")
ACTIONS, COUNT = ("enters1", "enters2"), "markets"  # the columns that ``simulate`` adds


@dataclass(frozen=True)
class Game:
    """How two players' payoffs from entry depend on the columns of a table of markets.

    ``covariates`` maps a name to one column, which both players share, or to a pair with one
    entry a player: a column or a number. So ``(0, 1)`` is a dummy for player 2, and
    ``("size", 0)`` gives player 1 a slope of its own. A constant is always included.

    Coefficients are outcome-specific, as "alone.NAME" and "together.NAME", except those of the
    covariates in ``common`` (the essay's ν), which are plain "NAME".
    """

    covariates: Mapping[str, Any] = field(default_factory=dict)
    common: Collection[str] = ()
    shocks: str = "logistic"

    def __post_init__(self) -> None:
        checks.choice("shocks", self.shocks, SHOCKS)
        if not isinstance(self.covariates, Mapping) or "constant" in self.covariates:
            raise InputError('covariates must map names, other than "constant", to columns.')
        for name, pair in self._pairs().items():
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"The covariate {name!r} must be a column or a pair, not {pair}.")
            for entry in pair:
                if not isinstance(entry, str):
                    checks.number(f"An entry of {name!r} that is not a column", entry)
        if not isinstance(self.common, Collection):
            raise InputError(f"common must list names of covariates, not be {self.common!r}.")
        common = tuple(checks.listed(self.common))
        object.__setattr__(self, "common", common)
        for name in common:
            checks.choice("A name in common", name, self._pairs())
        if twice := [name for name in common if self.parameters.count(name) > 1]:
            raise InputError(f"Two coefficients would be called {twice[0]!r}.")

    @property
    def parameters(self) -> list[str]:
        """The coefficients' names, in the order of every array of them."""
        specific = [name for name in self._pairs() if name not in self.common]
        return [f"{outcome}.{name}" for outcome in OUTCOMES for name in specific] + [*self.common]

    @property
    def columns(self) -> list[str]:
        """The columns that the payoffs read."""
        entries = (entry for pair in self._pairs().values() for entry in pair)
        return list(dict.fromkeys(entry for entry in entries if isinstance(entry, str)))

    def equilibria(self, markets: tables.Source, coefficients: Coefficients) -> MarketEquilibria:
        """Every equilibrium in each row of ``markets``."""
        alone, together = self._design(self._read(markets)) @ self._vector(coefficients)
        return market_equilibria(alone, together, self.shocks)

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

        Each play picks an extremal equilibrium afresh: with probability ``selection`` the one
        in which player 1 enters most. Adds the columns "enters1", "enters2" and "markets".
        """
        frame = self._read(markets)
        if taken := [name for name in (*ACTIONS, COUNT) if name in frame]:
            raise InputError(f"The simulation writes the column {taken[0]!r}. Rename yours.")
        chances = self._outcomes(frame, coefficients, selection)
        counts = checks.generator(seed).multinomial(checks.count("repeats", repeats), chances)
        row, outcome = np.nonzero(counts)
        played = {ACTIONS[0]: outcome // 2, ACTIONS[1]: outcome % 2, COUNT: counts[row, outcome]}
        return frame.iloc[row].reset_index(drop=True).assign(**played)

    def _outcomes(
        self, frame: pd.DataFrame, coefficients: Coefficients, selection: float
    ) -> Floats:
        """The chances that neither, only player 2, only player 1 and both enter, by market."""
        weight = checks.number("selection", selection, at_least=0, at_most=1)
        alone, together = self._design(frame) @ self._vector(coefficients)
        first, last = outcome_probabilities(stacked(alone, together, self.shocks))
        return (1 - weight) * first + weight * last

    def _read(self, markets: tables.Source) -> pd.DataFrame:
        """The covariates of a user's table."""
        if not self.columns:
            return pd.DataFrame(index=tables.read(markets).frame.index)
        return tables.read(markets, numbers=self.columns).frame

    def _design(self, frame: pd.DataFrame) -> Floats:
        """``[outcome, market, player, parameter]``: times the coefficients, it gives payoffs."""
        design = np.zeros((2, len(frame), 2, len(self.parameters)))
        for name, pair in self._pairs().items():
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

    def _pairs(self) -> dict[str, Any]:
        named = {k: (v, v) if isinstance(v, str) else v for k, v in self.covariates.items()}
        return {"constant": (1.0, 1.0), **named}
