"""Where released modules live now. Programs that use the old paths keep working."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

#: Old module to new, both below ``rentlab``. A module that was split lists its heirs with spaces
#: between them, and ``python -m`` runs the first.
MODULES: dict[str, str] = {
    # assignment
    "assignment.estimation": "assignment.estimator.fit",
    "assignment.explorers": "chapters.assignment.explorers",
    "assignment.grid": "assignment.estimator.grid",
    "assignment.inference": "assignment.estimator.inference",
    "assignment.ladder": "assignment.textbook",
    #
    # latent_quality
    "latent_quality.clearing": "latent_quality.solver.clearing",
    "latent_quality.estimation": "latent_quality.estimator.search",
    "latent_quality.excess": "latent_quality.solver.excess",
    "latent_quality.fit": "latent_quality.estimator.fit latent_quality.estimator.assessment",
    "latent_quality.incomes": "latent_quality.solver.incomes",
    "latent_quality.matching": "latent_quality.estimator.matching",
    "latent_quality.moments": "latent_quality.estimator.moments",
    "latent_quality.predictions": "latent_quality.estimator.predictions",
    "latent_quality.problem": "latent_quality.estimator.problem",
    "latent_quality.recorded": "latent_quality.estimator.recorded",
    "latent_quality.skyline": "latent_quality.solver.skyline",
    "latent_quality.surveys": "latent_quality.estimator.surveys",
    "latent_quality.explorers": "chapters.latent_quality.explorers",
    "latent_quality.recompute": "chapters.latent_quality.recompute",
    #
    # rent_control
    "rent_control.explorers": "chapters.rent_control.explorers",
    "rent_control.efficient": "rent_control.solver.plans rent_control.textbook",
    "rent_control.opportunistic": "rent_control.solver.plans rent_control.textbook",
    "rent_control.paths": "rent_control.solver.paths",
    "rent_control.plans": "rent_control.solver.plans",
    "rent_control.tenancy": "rent_control.textbook rent_control.solver.steady",
    "rent_control.loss": "rent_control.sweeps rent_control.landlord",
    "rent_control.programs": "rent_control.landlord rent_control.outcomes",
    "rent_control.grid": "rent_control.landlord",
    "rent_control.grid_controlled": "rent_control.solver.grid.controlled",
    "rent_control.grid_efficient": "rent_control.solver.grid.efficient",
    "rent_control.grid_tables": "rent_control.solver.grid.tables",
    "rent_control.grid_tenancy": "rent_control.solver.grid.tenancy",
    #
    # demand
    "demand.choices": "demand.solver.choices",
    "demand.conjugate": "demand.solver.conjugate",
    "demand.effects": "demand.solver.effects",
    "demand.groups": "demand.solver.groups",
    "demand.inversion": "demand.solver.inversion demand.shares",
    "demand.kernels": "demand.solver.kernels",
    "demand.fit": "demand.estimator.fit",
    "demand.instruments": "demand.estimator.instruments",
    "demand.objective": "demand.estimator.objective",
    "demand.regression": "demand.estimator.regression",
    "demand.search": "demand.estimator.search",
    #
    # monopoly
    "monopoly.archives": "monopoly.estimator.archives",
    "monopoly.bertrand": "monopoly.solver.bertrand",
    "monopoly.edges": "monopoly.solver.edges",
    "monopoly.estimation": "monopoly.estimator.power",
    "monopoly.explorers": "chapters.monopoly.explorers",
    "monopoly.herfindahl": "monopoly.estimator.herfindahl",
    "monopoly.manhattan": "chapters.monopoly.manhattan",
    "monopoly.owners": "monopoly.estimator.owners",
    "monopoly.records": "monopoly.estimator.records",
    "monopoly.regressions": "monopoly.estimator.regressions",
    "monopoly.replies": "monopoly.solver.replies",
    "monopoly.simulation": "monopoly.estimator.simulation",
    #
    # condos
    "condos.costs": "condos.estimator.costs",
    "condos.fringe": "condos.estimator.fringe",
    "condos.moments": "condos.estimator.moments",
    "condos.panel": "condos.estimator.panel",
    "condos.phases": "condos.estimator.phases",
    "condos.resale": "condos.estimator.resale",
    "condos.samples": "condos.estimator.samples",
    "condos.explorers": "chapters.condos.explorers",
    #
    # entry_game
    "entry_game.cells": "entry_game.estimator.cells",
    "entry_game.clubs": "chapters.entry_game.clubs",
    "entry_game.explorers": "chapters.entry_game.explorers chapters.entry_game.maps",
    "entry_game.search": "entry_game.estimator.search",
    "entry_game.sets": "entry_game.estimator.confidence entry_game.estimator.sets",
    "entry_game.single": "entry_game.estimator.fit",
    "entry_game.smoothing": "entry_game.estimator.smoothing",
    "entry_game.study": "chapters.entry_game.study",
}

#: Code that released pages list, and what does its job now, where MODULES does not lead there.
LISTINGS = {
    "condos.collocation.collocate": "condos.textbook.collocate",
    "condos.firm": "condos.textbook.payoff",
    "condos.firm.inverse_demand": "condos.textbook.inverse_demand",
    "entry_game.roots.sweep": "entry_game.textbook.sweep",
    "latent_quality.utility.upper_envelope": "latent_quality.solver.envelope.upper_envelope",
    "monopoly.replies.reply": "monopoly.textbook.bertrand",
    "rent_control.efficient.timing_gap": "rent_control.textbook.timing_gap",
}

#: Calls of ``needs_data`` in released notebooks that are too loose to count now. They still run.
LOOSE_CHECKS = {
    "latent_quality/one-city",
    "latent_quality/two-cities",
    "monopoly/owners-matched",
    "monopoly/records-*",
    "monopoly/t6-rcnl-*",
}


class _OldPaths(MetaPathFinder, Loader):
    """Serves an old module path with the contents of its heirs."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        return ModuleSpec(name, self) if _heirs(name) else None

    def exec_module(self, module: ModuleType) -> None:
        for heir in map(importlib.import_module, reversed(_heirs(module.__name__))):
            vars(module).update({k: v for k, v in vars(heir).items() if not k.startswith("__")})
        sys.modules[module.__name__.rpartition(".")[0]].__class__ = _Package

    def get_code(self, name: str) -> CodeType:
        run = f"run_module({_heirs(name)[0]!r}, run_name='__main__', alter_sys=True)"
        return compile(f"__import__('runpy').{run}", name, "exec")


class _Package(ModuleType):
    """Python binds an imported module in its package. An old path must not hide a function."""

    def __setattr__(self, name: str, value: Any) -> None:
        old_path = isinstance(value, ModuleType) and _heirs(value.__name__)
        if not (old_path and name in vars(self)):
            super().__setattr__(name, value)


def _heirs(name: str) -> list[str]:
    package, _, inside = name.partition(".")
    return [f"rentlab.{heir}" for heir in MODULES.get(inside, "").split() if package == "rentlab"]


def install() -> None:
    """Let ``import`` and ``python -m`` find old paths, after every real module."""
    sys.meta_path.append(_OldPaths())
