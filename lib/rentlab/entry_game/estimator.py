"""The second stage: minimise the violations of the moment inequalities (8)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.cells import Cells, require_cells
from rentlab.entry_game.game import Coefficients
from rentlab.entry_game.search import Box, Limits, Objective, at_each, descend, evolve_several
from rentlab.entry_game.sets import ParameterSet
from rentlab.errors import InputError
from rentlab.results import Result

_WIDE = 0.5  # bounds this far apart on average say little


def squared_violations(cells: Cells, weighted: bool, candidates: Floats) -> Floats:
    """Q̂ for each row of ``candidates``: the moments (13) or (14), squared and averaged."""
    lowest, highest = cells.bounds(candidates)
    violation = cells.probabilities - np.clip(cells.probabilities, lowest, highest)
    if weighted:
        violation *= 1 - (highest - lowest)
    return np.einsum("bsk,bsk->b", violation, violation) / len(cells.markets)


def criterion(cells: Cells, coefficients: ArrayLike | Limits, *, weighted: bool = False) -> Floats:
    """The essay's Q̂, divided by the number of cells; ``weighted`` uses (14) in place of (13).

    ``coefficients`` has the parameters on its last axis, or maps their names to numbers and
    arrays that broadcast, such as a mesh or the columns of a DataFrame.
    """
    require_cells(cells)
    return at_each(partial(squared_violations, cells, weighted), cells, coefficients)


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """One minimiser of the criterion. Others may do as well: see :meth:`set_estimate`.

    ``objective`` is the criterion there. ``ends`` and ``criteria`` record every search.
    """

    cells: Cells
    box: Box
    weighted: bool
    local: bool
    ends: Floats
    criteria: Floats

    @property
    def estimates(self) -> pd.Series:
        """The best point found."""
        return pd.Series(self.ends[self.criteria.argmin()], self.cells.game.parameters)

    @property
    def objective(self) -> float:
        """The criterion at the estimates."""
        return float(self.criteria.min())

    @property
    def width(self) -> float:
        """The mean distance between the bounds at the estimates. Near one, any data would fit."""
        lowest, highest = self.cells.bounds(self.estimates.to_numpy()[None])
        return float((highest - lowest).mean())

    def set_estimate(self, slack: float = 0.0) -> ParameterSet:
        """All parameters in the box whose criterion is within ``slack`` of the minimum.

        The essay's B̂₀ has no slack. To estimate a set consistently, let it vanish more slowly
        than 1/n, as log(n)/n does, with n markets in a cell.
        """
        ceiling = self.objective + checks.number("slack", slack, at_least=0) + 1e-14
        excess = partial(_above, partial(squared_violations, self.cells, self.weighted), ceiling)
        title = f"Parameters whose criterion is at most {ceiling:.3g}."
        return ParameterSet(self.cells, self.box, excess, title, self.ends)

    def to_frame(self) -> pd.DataFrame:
        limits = {"box from": self.box.low, "box to": self.box.high}
        return self.estimates.to_frame("estimate").assign(**limits)

    def notes(self) -> list[str]:
        agreeing = np.isclose(self.criteria, self.objective, rtol=0.01, atol=1e-10).sum()
        route = f"reached by {agreeing} of {len(self.criteria)} global searches"
        notes = [
            f"Criterion {self.objective:.3g}, {'a local minimum' if self.local else route}.",
            f"The bounds are {self.width:.2f} apart on average"
            + (
                ", so wide that almost any data would fit: narrow the box, or use joint cells."
                if self.width > _WIDE
                else "."
            ),
        ]
        edge = self.estimates.index[self.box.on_edge(self.estimates.to_numpy())]
        if len(edge):
            notes.append(f"The box, not the data, stops {', '.join(edge)}.")
        return notes + self.cells.notes()


def estimate(
    cells: Cells,
    box: Limits,
    *,
    weighted: bool = False,
    start: Coefficients | None = None,
    starts: int = 8,
    seed: int = 0,
    tolerance: float = 1e-4,
    max_iterations: int = 5000,
) -> Fit:
    """Minimise :func:`criterion` over ``box``, which maps each parameter to (low, high) or a value.

    Keeps the best of ``starts`` independent global searches; none can prove that it has found
    the minimum. With ``start``, runs one local search from there instead.
    """
    require_cells(cells)
    space, objective = Box.of(cells.game, box), partial(squared_violations, cells, weighted)
    stop = checks.number("tolerance", tolerance, above=0)
    limit = checks.count("max_iterations", max_iterations)
    if start is None:
        runs = evolve_several(objective, space, starts, seed, stop, limit)
    else:
        point = cells.game._vector(start, "start")
        outside = np.array(cells.game.parameters)[(point < space.low) | (point > space.high)]
        if len(outside):
            raise InputError(f"start lies outside the box in {', '.join(outside)}.")
        runs = [descend(objective, space, point, stop, limit)]
    ends, criteria = (np.array(column) for column in zip(*runs, strict=True))
    return Fit(cells, space, weighted, start is not None, ends, criteria)


def _above(objective: Objective, ceiling: float, candidates: Floats) -> Floats:
    return objective(candidates) - ceiling
