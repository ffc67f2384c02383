"""Arnott and Shevyakhova's landlord: maintenance with and without tenancy rent control."""

from rentlab.rent_control.diagnostics import bellman_roots, saddle_point
from rentlab.rent_control.landlord import (
    Landlord,
    Rehabilitation,
    best_program,
    compare,
    program,
    solve_on_grid,
)
from rentlab.rent_control.outcomes import Comparison, Outcome, Program
from rentlab.rent_control.sweeps import sweep
from rentlab.rent_control.textbook import Saddle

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
