"""Arnott and Shevyakhova's landlord: maintenance with and without tenancy rent control."""

from rentlab.rent_control.diagnostics import bellman_roots, saddle_point
from rentlab.rent_control.efficient import Saddle
from rentlab.rent_control.grid import solve_on_grid
from rentlab.rent_control.landlord import Landlord, Rehabilitation
from rentlab.rent_control.loss import Comparison, compare, sweep
from rentlab.rent_control.programs import Outcome, Program, best_program, program

__all__ = [
    "Comparison",
    "Landlord",
    "Outcome",
    "Program",
    "Rehabilitation",
    "Saddle",
    "bellman_roots",
    "best_program",
    "compare",
    "program",
    "saddle_point",
    "solve_on_grid",
    "sweep",
]
