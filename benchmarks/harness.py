"""Timing helpers. Each ``bench_*.py`` here defines ``run()``, which yields measurements."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Measurement:
    """A ratio of two figures taken in one run: ``baseline / ours``, to be at least ``target``.

    With ``at_most``, the ratio is ``ours / baseline`` and must not exceed ``target``: use that
    for scaling (ten times the size against the usual size) and for memory ceilings.
    """

    task: str
    against: str
    ours: float
    baseline: float
    target: float
    method: str  # sizes, tolerances, threads, and how closely the two answers agree
    unit: str = "s"
    compile_seconds: float | None = None
    at_most: bool = False

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline if self.at_most else self.baseline / self.ours

    @property
    def met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest wall time of ``repeats`` calls, and the last answer."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        best = min(best, time.perf_counter() - start)
    return best, answer


def warmed(work: Callable[[], T], repeats: int = 5) -> tuple[float, float, T]:
    """Wall time once compiled, the extra time that the first call took, and the answer."""
    first, _ = timed(work)
    best, answer = timed(work, repeats)
    return best, max(first - best, 0.0), answer
