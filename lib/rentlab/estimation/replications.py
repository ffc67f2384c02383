"""The draws of a Monte Carlo study or a bootstrap, and their summary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.estimation.runner import Failure, Outcome
from rentlab.results import Result

__all__ = ["Replications"]

Draw = tuple[tuple[Any, ...] | None, Floats]  # the keys, if it had any, and the numbers


def as_draw(answer: Any) -> Draw:
    """Turn what one replication returned into numbers, or raise and so make it a failure."""
    keys = None
    if isinstance(answer, Mapping | pd.Series):
        keys = tuple(answer.keys())
        answer = [value for _, value in answer.items()]
    numbers = np.array(answer)
    if numbers.dtype.kind not in "biuf" or not numbers.size or (keys and numbers.ndim != 1):
        raise InputError("A replication must return a number, an array or a dict of numbers.")
    if not np.isfinite(numbers).all():
        raise InputError("The replication returned NaN or infinity.")
    return keys, numbers.astype(np.float64)


def aligned(outcome: Outcome) -> Outcome:
    """Put keys in the first draw's order. A draw with other keys or another shape has failed."""
    draws: dict[int, Draw] = {}
    failures = list(outcome.failures)
    names, first = next(iter(outcome.answers.values()), (None, np.empty(0)))
    for index, (keys, numbers) in outcome.answers.items():
        if keys != names and keys and names and set(keys) == set(names):
            keys, numbers = names, numbers[[keys.index(name) for name in names]]
        if keys == names and numbers.shape == first.shape:
            draws[index] = keys, numbers
        else:
            message = f"It returned {keys or numbers.shape}, unlike {names or first.shape} before."
            failures.append(Failure(index, message))
    return replace(outcome, answers=draws, failures=tuple(sorted(failures, key=lambda f: f.index)))


@dataclass(frozen=True, repr=False, eq=False)
class Replications(Result):
    """What :func:`monte_carlo` and :func:`bootstrap` return.

    Replications rarely fail at random, so the survivors are a selected sample. If any failed or
    did not finish, the values and every summary raise until you ask for :meth:`successful`.
    """

    _outcome: Outcome
    _accepted: bool = False

    @property
    def requested(self) -> int:
        """How many replications were asked for."""
        return self._outcome.requested

    @property
    def failures(self) -> tuple[Failure, ...]:
        """Each failed replication's number, message and traceback."""
        return self._outcome.failures

    @property
    def complete(self) -> bool:
        """Whether every replication ran and succeeded."""
        return len(self._outcome.answers) == self.requested

    def successful(self) -> Self:
        """Opt in to using only the replications that succeeded. The notes still count the rest."""
        return replace(self, _accepted=True)

    @property
    def values(self) -> Floats:
        """One row a replication. Numbers give a vector, and dicts one column for each key."""
        draws = self._outcome.answers
        if not self._usable():
            advice = f"Call .successful() to use the other {len(draws):,}; .failures has details."
            if not draws:
                advice = self.failures[0].traceback if self.failures else ""
            raise InputError(" ".join([*self._outcome.problems("replications"), advice]).strip())
        return np.array([numbers for _, numbers in draws.values()])

    @property
    def standard_errors(self) -> Floats:
        """The standard deviation across replications, in the shape of one of them."""
        values = self.values
        if len(values) < 2:
            raise InputError("A spread needs at least two successful replications.")
        return values.std(axis=0, ddof=1)

    def interval(self, level: float = 0.95) -> Floats:
        """The percentile interval: its lower ends, then its upper ends."""
        tail = (1 - checks.number("level", level, above=0, below=1)) / 2
        return np.quantile(self.values, [tail, 1 - tail], axis=0)

    def summary(
        self, truth: ArrayLike | Mapping[Any, float] | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Mean, standard deviation and percentile interval; given the truth, bias and RMSE too.

        ``truth`` is shaped like one replication. ``bias_error`` is the simulation's standard
        error of the bias: a bias within two of them may be noise.
        """
        frame = self.to_frame()
        lower, upper = self.interval(level).reshape(2, -1)
        spread = np.ravel(self.standard_errors)
        table = pd.DataFrame({"mean": frame.mean(), "sd": spread, "lower": lower, "upper": upper})
        if truth is not None:
            table.insert(0, "truth", _true_values(truth, frame.columns))
            errors = frame - table["truth"]
            table["bias"] = errors.mean()
            table["bias_error"] = spread / np.sqrt(len(frame))
            table["rmse"] = np.sqrt((errors**2).mean())
        return table

    def to_frame(self) -> pd.DataFrame:
        """One row a replication, indexed by its number."""
        values = self.values
        keys, first = next(iter(self._outcome.answers.values()))
        names = keys or [
            "value" + (str(list(place)) if place else "") for place in np.ndindex(first.shape)
        ]
        index = pd.Index(list(self._outcome.answers), name="replication")
        return pd.DataFrame(values.reshape(len(values), -1), index, list(names))

    def notes(self) -> list[str]:
        notes = self._outcome.problems("replications")
        succeeded = len(self._outcome.answers)
        if self._usable():
            notes.append(f"Based on {succeeded:,} of {self.requested:,} replications.")
        elif succeeded:
            notes.append(f"Call .successful() to use the other {succeeded:,}.")
        return notes

    def _usable(self) -> bool:
        return self.complete or (self._accepted and bool(self._outcome.answers))

    def _shown(self) -> pd.DataFrame:
        succeeded, failed = len(self._outcome.answers), len(self.failures)
        if self._usable():
            return self.summary() if succeeded > 1 else self.to_frame()
        counts = [succeeded, failed, self.requested - succeeded - failed]
        return pd.DataFrame({"replications": counts}, ["succeeded", "failed", "unfinished"])


def _true_values(truth: Any, names: pd.Index) -> Floats:
    if isinstance(truth, Mapping | pd.Series):
        if absent := [name for name in names if name not in truth]:
            raise InputError(f"truth has no value for {', '.join(map(repr, absent))}.")
        truth = [truth[name] for name in names]
    values = checks.array("truth", np.ravel(truth))
    if len(values) != len(names):
        raise InputError(f"truth has {len(values)} values, but a replication has {len(names)}.")
    return values
