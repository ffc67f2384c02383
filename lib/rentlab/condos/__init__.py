"""Tanaka (2008): a durable-goods oligopoly with a resale market, for Tokyo's condominiums."""

from rentlab.condos.accuracy import deviation_gains, residuals
from rentlab.condos.costs import CostFit, estimate
from rentlab.condos.equilibrium import Equilibrium, solve
from rentlab.condos.fringe import FringeFit, estimate_fringe
from rentlab.condos.market import Market, State, tokyo, tokyo_1994
from rentlab.condos.open_loop import Commitment, commitment
from rentlab.condos.panel import FirmPanel
from rentlab.condos.phases import DemandFit, estimate_demand
from rentlab.condos.samples import simulate_panel, simulate_phases
from rentlab.condos.simulation import Paths, simulate

__all__ = [
    "Commitment",
    "CostFit",
    "DemandFit",
    "Equilibrium",
    "FirmPanel",
    "FringeFit",
    "Market",
    "Paths",
    "State",
    "commitment",
    "deviation_gains",
    "estimate",
    "estimate_demand",
    "estimate_fringe",
    "residuals",
    "simulate",
    "simulate_panel",
    "simulate_phases",
    "solve",
    "tokyo",
    "tokyo_1994",
]
