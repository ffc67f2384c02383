"""Shevyakhova's entry game: every equilibrium, and estimation by moment inequalities."""

from rentlab.entry_game.cells import Cells
from rentlab.entry_game.equilibrium import MarketEquilibria, equilibria, market_equilibria
from rentlab.entry_game.estimator import Fit, criterion, estimate
from rentlab.entry_game.game import Game
from rentlab.entry_game.general import GeneralEquilibria, general_equilibria
from rentlab.entry_game.identification import separating_market, table_2
from rentlab.entry_game.sets import ParameterSet, confidence_set
from rentlab.entry_game.single import favoured_player, two_step

__all__ = [
    "Cells",
    "Fit",
    "Game",
    "GeneralEquilibria",
    "MarketEquilibria",
    "ParameterSet",
    "confidence_set",
    "criterion",
    "equilibria",
    "estimate",
    "favoured_player",
    "general_equilibria",
    "market_equilibria",
    "separating_market",
    "table_2",
    "two_step",
]
