"""Sets of parameters, and confidence sets for the entry game."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.entry_game.cells import Cells
from rentlab.entry_game.search import Box, Limits, Objective, at_each, evolve, evolve_several
from rentlab.errors import InputError, NoSolutionError
from rentlab.progress import progress
from rentlab.results import Result

_GENERATIONS = 5000


@dataclass(frozen=True, repr=False, eq=False)
class ParameterSet(Result):
    """The parameters in a box at which ``excess`` is not positive.

    :meth:`contains` is exact. :meth:`range` and the table come from searches: every end that
    they report is attained, but a remote or isolated point of the set can escape them.
    """

    cells: Cells
    box: Box
    excess: Objective
    title: str
    _known: Floats | None = None
    _seed: int = 0
    _starts: int = 8

    def contains(self, coefficients: ArrayLike | Limits) -> Bools:
        """Whether each candidate is in the set. Takes what :func:`criterion` takes."""
        return at_each(self._holds, self.cells, coefficients)  # type: ignore[return-value]

    @property
    def empty(self) -> bool:
        """Whether the searches found no member. An empty confidence set rejects the model."""
        return not len(self._members)

    def range(self, weights: str | Mapping[str, float]) -> tuple[float, float]:
        """The least and greatest value in the set of one parameter, or of a weighted sum."""
        game = self.cells.game
        named = {weights: 1.0} if isinstance(weights, str) else weights
        if not isinstance(named, Mapping | pd.Series):
            raise InputError(f"weights must name a parameter or map names to numbers: {weights!r}.")
        direction = game._vector({**dict.fromkeys(game.parameters, 0.0), **named}, "weights")
        if self.empty:
            raise NoSolutionError("The set is empty: no parameter in the box fits the data.")
        return self._least(direction), -self._least(-direction)

    def to_frame(self) -> pd.DataFrame:
        return self._ranges.copy()

    def notes(self) -> list[str]:
        if self.empty:
            return [self.title, "No parameter in the box was found to fit.", *self.cells.notes()]
        stopped = np.array([self.box.on_edge(end) for end in self._ranges.to_numpy().T]).any(axis=0)
        edge = ", ".join(self._ranges.index[stopped])
        caution = [f"The box, not the data, limits {edge}."] if edge else []
        return [self.title, *caution, *self.cells.notes()]

    @cached_property
    def _ranges(self) -> pd.DataFrame:
        names = [] if self.empty else self.cells.game.parameters
        ends = [self.range(name) for name in progress(names, label="Ranges")]
        return pd.DataFrame(ends, names, ["lowest", "highest"])

    @cached_property
    def _members(self) -> Floats:
        """Points in the set, from independent searches that stop once inside it."""

        def outside(candidates: Floats) -> Floats:
            return np.maximum(self.excess(candidates), 0.0)

        points = self._known
        if points is None:
            runs = evolve_several(outside, self.box, self._starts, self._seed, 1e-4, _GENERATIONS)
            points = np.array([point for point, _ in runs])
        return points[self._holds(points)]

    def _holds(self, candidates: Floats) -> np.ndarray:
        in_box = ((self.box.low <= candidates) & (candidates <= self.box.high)).all(axis=1)
        return in_box & (self.excess(candidates) <= 0)

    def _least(self, direction: Floats) -> float:
        span = float(np.abs(direction) @ (self.box.high - self.box.low))
        worst = np.maximum(direction * self.box.low, direction * self.box.high).sum()

        def ranked(candidates: Floats) -> Floats:  # any member beats any point outside
            excess = self.excess(candidates)
            return np.where(excess <= 0, candidates @ direction, worst + span * (1 + excess))

        search = partial(evolve, ranked, self.box, known=self._members, floor=2e-4 * span)
        streams = np.random.default_rng(self._seed).spawn(2)
        return min(search(rng, 0.0, _GENERATIONS)[1] for rng in streams)


def confidence_set(
    cells: Cells,
    box: Limits,
    *,
    level: float = 0.95,
    method: str = "exact",
    starts: int = 8,
    seed: int = 0,
) -> ParameterSet:
    """The parameters in ``box`` that the entry frequencies do not reject, in independent markets.

    "exact" puts simultaneous Clopper-Pearson intervals round the frequencies, and keeps a
    parameter if its bounds meet them all. It covers the whole identified set in any sample.
    "adaptive" refers a likelihood ratio to a chi-squared with one degree of freedom for each
    bound that binds (Cox and Shi 2023). It covers the true parameter when cells are large.
    ``starts`` global searches look for members, if you ask for ranges or for emptiness.
    """
    checks.choice("method", method, ["exact", "adaptive"])
    error = 1 - checks.number("level", level, above=0, below=1)
    if not isinstance(cells, Cells) or cells.first_stage != "frequency":
        raise InputError("A confidence set needs Cells with the frequency first stage.")
    if cells.joint and method == "adaptive":
        raise InputError('Joint cells need method="exact".')
    moments, markets = cells.probabilities.size, cells.markets[:, None]
    if method == "exact":
        entries, tail = np.rint(cells.probabilities * markets), error / (2 * moments)
        below = np.where(entries > 0, stats.beta.ppf(tail, entries, markets - entries + 1), 0)
        above = np.where(entries < markets, stats.beta.isf(tail, entries + 1, markets - entries), 1)
        excess = partial(_beyond_intervals, cells, below, above)
    else:
        critical = np.r_[0.0, stats.chi2.isf(error, np.arange(1, moments + 1))]
        excess = partial(_beyond_chi_squared, cells, critical)
    title = f"{100 * level:g}% confidence set ({method})."
    seed = checks.count("seed", seed, at_least=0)
    return ParameterSet(
        cells,
        Box.of(cells.game, box),
        excess,
        title,
        None,
        seed,
        checks.count("starts", starts),
    )


def _beyond_intervals(cells: Cells, below: Floats, above: Floats, candidates: Floats) -> Floats:
    lowest, highest = cells.bounds(candidates)
    return np.maximum(np.maximum(lowest - above, below - highest), 0.0).sum(axis=(1, 2))


def _beyond_chi_squared(cells: Cells, critical: Floats, candidates: Floats) -> Floats:
    seen = cells.probabilities
    nearest = np.clip(seen, *cells.bounds(candidates))
    binding = (nearest != seen).sum(axis=(1, 2))
    enters, stays = np.maximum(nearest, 1e-300), np.maximum(1 - nearest, 1e-300)
    divergence = special.rel_entr(seen, enters) + special.rel_entr(1 - seen, stays)
    return 2 * divergence.sum(axis=2) @ cells.markets - critical[binding]
