"""Multistart: local searches from many starting points, and the best of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation.runner import Failure, Outcome, require_callable, run
from rentlab.results import Result

__all__ = ["Searches", "multistart"]


@dataclass(frozen=True, repr=False, eq=False)
class Searches(Result):
    """What :func:`multistart` returns.

    Nothing is averaged, so a failed start does not block :attr:`best`: it is listed in
    :attr:`failures` and the notes. After an interrupt, :attr:`best` needs :meth:`successful`.
    """

    starts: Floats
    _outcome: Outcome
    _accepted: bool = False

    @property
    def runs(self) -> tuple[Any, ...]:
        """What ``search`` returned from each start that succeeded, in the order of the starts."""
        return tuple(self._outcome.answers.values())

    @property
    def failures(self) -> tuple[Failure, ...]:
        """Each failed start's number, message and traceback."""
        return self._outcome.failures

    @property
    def complete(self) -> bool:
        """Whether every search ran and succeeded."""
        return len(self.runs) == len(self.starts)

    def successful(self) -> Self:
        """Opt in to the best of the searches that finished before an interrupt."""
        return replace(self, _accepted=True)

    @property
    def best(self) -> Any:
        """The run with the lowest objective; of equals, the first."""
        problems = " ".join(self._outcome.problems("starts"))
        if not self.runs:
            raise ConvergenceError("The multistart search", math.inf, f"{problems} Try others.")
        if self._outcome.stopped and not self._accepted:
            raise InputError(f"{problems} Call .successful() to use the other {len(self.runs):,}.")
        return min(self.runs, key=_objective)

    @property
    def objectives(self) -> Floats:
        """The objective at the end of each of :attr:`runs`."""
        return np.array([_objective(found) for found in self.runs])

    @property
    def values(self) -> Floats:
        """Where each of :attr:`runs` ended, one row a run."""
        return np.array([np.ravel(found.x) for found in self.runs], dtype=np.float64)

    def to_frame(self) -> pd.DataFrame:
        """The runs from best to worst, indexed by the number of their start."""
        index = pd.Index(list(self._outcome.answers), name="start")
        frame = pd.DataFrame(self.values, index).rename(columns="x[{}]".format)
        frame.insert(0, "objective", self.objectives)
        return frame.sort_values("objective", kind="stable")

    def notes(self) -> list[str]:
        notes = self._outcome.problems("starts")
        if self.runs:
            objectives = self.objectives
            agreeing = np.isclose(objectives, objectives.min(), rtol=1e-6, atol=1e-8).sum()
            notes.append(f"{agreeing:,} of {len(self.starts):,} starts reached the best objective.")
        return notes


def multistart(
    search: Callable[[Any], Any],
    starts: ArrayLike,
    *,
    converged_only: bool = True,
    workers: int | None = None,
    label: str = "Multistart",
) -> Searches:
    """Call ``search(start)`` for each row of ``starts``, to minimise an objective.

    ``search`` returns an object with ``.x`` and ``.fun``, as SciPy's optimisers do (for
    ``least_squares`` the objective is ``.cost``). One whose ``.success`` is false has failed,
    unless ``converged_only=False``, which suits short searches that you polish afterwards.
    ``workers`` and ``label`` are as in :func:`monte_carlo`.
    """
    require_callable("search", search)
    flat = np.asarray(starts, dtype=object).ndim == 1
    points = checks.array("starts", starts, ndim=1 if flat else 2).copy()
    job = partial(_search_from, search, points, converged_only)
    return Searches(points, run(job, len(points), workers=workers, label=label))


def _search_from(
    search: Callable[[Any], Any], starts: Floats, converged_only: bool, index: int
) -> Any:
    found = search(starts[index].copy())
    if not (hasattr(found, "x") and hasattr(found, "fun")):
        raise InputError("search must return an object with .x and .fun.")
    if not (math.isfinite(_objective(found)) and np.isfinite(found.x).all()):
        raise InputError("The search ended at NaN or infinity.")
    if converged_only and not getattr(found, "success", True):
        raise RuntimeError(f"The search did not converge. {getattr(found, 'message', '')}".strip())
    return found


def _objective(found: Any) -> float:
    least_squares = np.ndim(found.fun) > 0 and hasattr(found, "cost")
    return float(np.asarray(found.cost if least_squares else found.fun).item())
