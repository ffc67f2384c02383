"""The second stage: minimise a criterion over a box of parameters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, stats

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.entry_game.estimator import criteria
from rentlab.entry_game.estimator.cells import Cells
from rentlab.entry_game.estimator.criteria import Limits, Objective
from rentlab.entry_game.estimator.search import GENERATIONS, descend, evolve_several, space
from rentlab.entry_game.estimator.sets import ParameterSet
from rentlab.entry_game.game import Coefficients
from rentlab.errors import InputError
from rentlab.estimation.box import Box
from rentlab.limits import Count, Level, NonNegative, Positive, checked
from rentlab.results import Result

_WIDE = 0.5  # bounds this far apart on average say little


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """One minimiser of the criterion. Others may do as well: see :meth:`set_estimate`.

    ``objective`` is the criterion there. ``ends`` and ``criteria`` record every search.
    The criteria jump, so there are no standard errors: see :meth:`intervals`.
    """

    cells: Cells
    box: Box
    weighted: bool
    local: bool
    ends: Floats
    criteria: Floats
    method: str = "bounds"
    unstable: bool = True
    player: int = 1
    _remarks: tuple[str, ...] = ()

    @property
    def estimates(self) -> pd.Series:
        """The best point found."""
        return pd.Series(self.ends[self.criteria.argmin()], self.cells.game.parameters)

    @property
    def objective(self) -> float:
        """The criterion at the estimates."""
        return float(self.criteria.min())

    @property
    def deviance(self) -> float:
        """Twice the log likelihood's shortfall from a perfect fit of every cell."""
        if self.method == "bounds" or self.cells.first_stage != "frequency":
            raise InputError('This needs method="likelihood" and the frequency first stage.')
        return float(2 * self.cells.markets.sum() * self.objective)

    @property
    def width(self) -> float:
        """The mean distance between the bounds at the estimates. Near one, any data would fit."""
        lowest, highest = self.cells.bounds(self.estimates.to_numpy()[None], unstable=self.unstable)
        return float((highest - lowest).mean())

    @checked
    def set_estimate(self, slack: NonNegative = 0.0) -> ParameterSet:
        """All parameters in the box whose criterion is within ``slack`` of the minimum.

        The essay's B̂₀ has no slack. To estimate a set consistently, let it vanish more slowly
        than 1/n, as log(n)/n does, with n markets in a cell.
        """
        ceiling = self.objective + slack + 1e-14
        title = f"Parameters whose criterion is at most {ceiling:.3g}."
        return ParameterSet(
            self.cells, self.box, lambda b: self._loss(b) - ceiling, title, self.ends
        )

    @checked
    def intervals(self, level: Level = 0.95) -> ParameterSet:
        """Profile-likelihood intervals, each for one parameter or one weighted sum.

        A value is kept if, with the other parameters at their best, the deviance rises by less
        than a chi-squared's critical value. That has one degree of freedom, and one more for each
        selection weight that the candidate or the estimate leaves free, whichever has more: the
        estimate may owe its lead to weights that fit noise. It needs large cells and a true model.
        """
        if self.method != "likelihood":
            raise InputError('Intervals need method="likelihood". Or use confidence_set.')
        error, least = 1 - level, self.deviance
        spent = self._weights(self.estimates.to_numpy()[None])

        def excess(candidates: Floats) -> Floats:
            deviance = 2 * self.cells.markets.sum() * self._loss(candidates)
            freedom = 1 + np.maximum(self._weights(candidates), spent)
            return deviance - least - stats.chi2.isf(error, freedom)

        title = f"{100 * level:g}% profile-likelihood intervals, each for one parameter."
        remarks = self._misfit()
        if np.median(self.cells.markets) < 30:
            remarks.append("Cells this small may undercover: confidence_set holds at any size.")
        return ParameterSet(self.cells, self.box, excess, title, self.ends, _remarks=tuple(remarks))

    def to_frame(self) -> pd.DataFrame:
        limits = {"box from": self.box.low, "box to": self.box.high}
        return self.estimates.to_frame("estimate").assign(**limits)

    def notes(self) -> list[str]:
        agree = np.isclose(self.criteria, self.objective, rtol=0.01, atol=1e-10)
        route = f"reached by {agree.sum()} of {len(self.criteria)} global searches"
        route = "a local minimum" if self.local else route
        notes = [f"Criterion ({self.method}) {self.objective:.3g}, {route}.", *self._remarks]
        if self.method == "bounds":
            # An outcome's bounds are narrower than a player's, however little they say.
            wide = self.width > _WIDE * self.cells.game.players / self.cells.probabilities.shape[1]
            caution = ', so wide that almost any data would fit: use method="likelihood".'
            notes.append(
                f"The bounds are {self.width:.2f} apart on average{caution if wide else '.'}"
            )
        names, best = self.estimates.index, self.estimates.to_numpy()
        sampled = self.method == "likelihood" and self.cells.first_stage != "population"
        if sampled and (spent := self._weights(best[None])[0]) > len(self.cells.markets):
            notes.append(
                f"Most cells have several equilibria here, and their {spent} selection weights can"
                " fit noise. Quite different values may fit nearly as well: see intervals()."
            )
        if edge := ", ".join(names[self.box.on_edge(best)]):
            notes.append(f"The box, not the data, stops {edge}; the other estimates rest on that.")
        loose = np.ptp(self.ends[agree], axis=0) > 0.05 * (self.box.high - self.box.low)
        if flat := ", ".join(names[loose | _collinear(self.cells.design, self.box)]):
            notes.append(f"Quite different values of {flat} fit as well.")
        return notes + self._misfit() + self.cells.notes()

    @property
    def _loss(self) -> Objective:
        return criteria.objective(
            self.cells, self.method, self.weighted, self.unstable, self.player
        )

    def _weights(self, candidates: Floats) -> np.ndarray:
        """How many selection weights each candidate leaves free: its cells' spare equilibria."""
        found = self.cells.equilibria(candidates, unstable=self.unstable)
        return np.diff(found, axis=0).any(axis=-1).sum(axis=(0, 2))

    def _misfit(self) -> list[str]:
        """A caution if the deviance is far beyond what a true model would leave."""
        if self.method != "likelihood" or self.cells.first_stage != "frequency":
            return []
        shares = self.cells.outcomes.size - len(self.cells.markets)
        if self.deviance < stats.chi2.isf(1e-3, shares):
            return []
        return [f"The model fits badly: a deviance of {self.deviance:.0f} on {shares} free shares."]


@checked
def estimate(
    cells: Cells,
    box: Limits,
    *,
    method: str = "bounds",
    weighted: bool = False,
    unstable: bool = True,
    player: int = 1,
    start: Coefficients | None = None,
    starts: int = 8,
    seed: checks.Seed = 0,
    tolerance: Positive = 1e-4,
    max_iterations: Count = GENERATIONS,
) -> Fit:
    """Minimise :func:`criterion` over ``box``, which maps each parameter to (low, high) or a value.

    ``method`` is one of:

    - "bounds", the essay's: violations of (8), ``weighted`` as in (14) if you wish.
    - "likelihood", which we recommend: each cell mixes its equilibria in whatever proportions fit
      best. ``unstable`` says, here and for the bounds, whether unstable ones may be played.
    - "two-step": a logit or probit, with the rivals' observed entry as beliefs. It is consistent
      if markets with the same covariates all play the same equilibrium.
    - "favoured": the likelihood, if every market plays the equilibrium best for ``player``.

    Keeps the best of ``starts`` independent global searches; none can prove that it has found
    the minimum. With ``start``, runs one local search from there instead.
    """
    loss = criteria.objective(cells, method, weighted, unstable, player)
    limits, remarks = space(cells.game, box), []
    if method == "two-step":
        alike = _collinear(criteria.two_step_regressors(cells), limits)
        if names := ", ".join(np.array(cells.game.parameters)[alike]):
            raise InputError(f"The cells are too few or too alike to tell apart {names}.")
    if start is None:
        found = evolve_several(loss, cells.game, limits, starts, seed, tolerance, max_iterations)
        runs = found.runs if found.complete else (found.best,)
        remarks = [] if found.complete else found.notes()[:-1]
    else:
        point = cells.game._vector(start, "start")
        outside = np.array(cells.game.parameters)[(point < limits.low) | (point > limits.high)]
        if len(outside):
            raise InputError(f"start lies outside the box in {', '.join(outside)}.")
        runs = (descend(loss, limits, point, tolerance, max_iterations),)
    ends, values = np.array([run.x for run in runs]), np.array([run.fun for run in runs])
    options = method, unstable, player, tuple(remarks)
    return Fit(cells, limits, weighted, start is not None, ends, values, *options)


def two_step(cells: Cells, box: Limits, *, seed: checks.Seed = 0) -> pd.Series:
    """The estimates of :func:`estimate` with ``method="two-step"``."""
    return estimate(cells, box, method="two-step", starts=1, seed=seed, tolerance=1e-10).estimates


def favoured_player(
    cells: Cells, box: Limits, *, player: int = 1, seed: checks.Seed = 0
) -> pd.Series:
    """The estimates of :func:`estimate` with ``method="favoured"``."""
    found = estimate(
        cells, box, method="favoured", player=player, starts=4, seed=seed, tolerance=1e-7
    )
    return found.estimates


def _collinear(design: Floats, box: Box) -> np.ndarray:
    """Which free parameters can move together, and change no row of ``design``."""
    free = design.reshape(-1, len(box.low))[:, box.free]
    scaled = free / np.maximum(np.abs(free).max(axis=0), 1e-300)
    flat = np.zeros(len(box.low), bool)
    flat[box.free] = (np.abs(linalg.null_space(scaled.T @ scaled, 1e-13)) > 1e-6).any(axis=1)
    return flat
