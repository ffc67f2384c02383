"""Checks of a chapter's results against what its paper prints."""

from dataclasses import asdict
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab.publishing import record
from rentlab.publishing.ledger import Claim, read_ledger


class ClaimError(AssertionError):
    """A computed result does not bear out the status that the ledger gives its claim."""


class Claims:
    """The claims in ``data/<chapter>/claims.csv``, with one checking method for each status.

    A numerical claim takes a number. A qualitative one, with nothing in its ``printed``
    column, takes True or False: does the paper's statement hold?
    """

    def __init__(self, chapter: str) -> None:
        self.chapter = chapter
        self._ledger = read_ledger(chapter)
        self._computed: dict[str, float | None] = {}

    def printed(self, id: str) -> float:
        """The number that the paper prints."""
        return float(self._find(id).printed)

    def reproduced(self, id: str, computed: float | bool) -> None:
        """Check a result that was computed from the paper's stated inputs."""
        self._agrees(self._find(id, "reproduced"), computed)

    def calibrated(self, id: str, computed: float | bool) -> None:
        """Check a result for which an input was chosen to match the paper."""
        self._agrees(self._find(id, "calibrated"), computed)

    def differs(
        self, id: str, computed: float | bool, second_route: float | bool, within: float = 1e-6
    ) -> None:
        """Check that two independent routes agree with each other, and not with the paper."""
        claim = self._find(id, "differs")
        first, second = self._value(claim, computed), self._value(claim, second_route)
        if not abs(first - second) <= (within if claim.printed else 0):
            raise self._failure(claim, f"our two routes disagree: {computed} and {second_route}")
        if claim.matches(first) or claim.matches(second):
            raise self._failure(claim, f"it is listed as differing, but {computed} agrees")
        self._keep(claim, first)

    def needs_data(
        self, ids: str, recovered: ArrayLike, truth: ArrayLike, within: ArrayLike
    ) -> None:
        """Check that the method behind these claims recovers known values from simulated data.

        ``ids`` may hold ``*``; it then covers every ``needs-data`` claim that it matches.
        """
        covered = [c for c in self._matching(ids) if c.status == "needs-data"]
        covered = covered or [self._find(ids, "needs-data")]
        gap = np.abs(np.asarray(recovered, dtype=float) - np.asarray(truth, dtype=float))
        allowed = np.asarray(within, dtype=float)
        if not (gap.size and np.isfinite(allowed).all() and (gap <= allowed).all()):
            reason = f"recovered {recovered!s}, not within {allowed} of the true {truth!s}"
            raise self._failure(covered[0], reason)
        for claim in covered:
            self._keep(claim, None)

    def table(self, *ids: str) -> pd.DataFrame:
        """Printed beside computed, for the checked claims that match any of ``ids``."""
        rows = []
        for claim in [claim for pattern in ids or "*" for claim in self._matching(pattern)]:
            if claim.id not in self._computed:
                raise self._failure(claim, "it has not been checked yet")
            computed = show_computed(claim.printed, claim.status, self._computed[claim.id])
            rows.append(
                (claim.what, claim.where, claim.printed or "stated", computed, claim.status)
            )
        columns = ["claim", "where", "printed", "computed", "status"]
        return pd.DataFrame(rows, columns=columns).set_index("claim").rename_axis(None)

    def _matching(self, pattern: str) -> list[Claim]:
        found = [claim for claim in self._ledger.values() if fnmatchcase(claim.id, pattern)]
        return found or [self._find(pattern)]

    def _find(self, id: str, status: str | None = None) -> Claim:
        if id not in self._ledger:
            raise ClaimError(f"data/{self.chapter}/claims.csv has no claim {id!r}.")
        claim = self._ledger[id]
        if status not in (None, claim.status):
            raise self._failure(claim, f"the ledger says {claim.status}, not {status}")
        return claim

    def _value(self, claim: Claim, computed: float | bool) -> float:
        if isinstance(computed, bool | np.bool_) == bool(claim.printed):
            wanted = "a number" if claim.printed else "True or False"
            raise self._failure(claim, f"its check needs {wanted}, not {computed!r}")
        if not np.isfinite(computed):
            raise self._failure(claim, f"the computed value is {computed}")
        return float(computed)

    def _agrees(self, claim: Claim, computed: float | bool) -> None:
        value = self._value(claim, computed)
        if not claim.matches(value):
            if not claim.printed:
                raise self._failure(claim, "the statement does not hold")
            reason = f"printed {claim.printed}, computed {value:.6g}, allowed ±{claim.allowance:g}"
            raise self._failure(claim, reason)
        self._keep(claim, value)

    def _keep(self, claim: Claim, value: float | None) -> None:
        self._computed[claim.id] = computed = value if claim.printed else None
        record.claims[f"{self.chapter}/{claim.id}"] = asdict(claim) | {
            "chapter": self.chapter,
            "printed": float(claim.printed) if claim.printed else None,
            "printed_as": claim.printed,
            "computed": computed,
            "tolerance": claim.allowance if claim.printed and value is not None else None,
        }

    def _failure(self, claim: Claim, reason: str) -> ClaimError:
        return ClaimError(f"Claim {claim.id!r} ({claim.where}: {claim.what}) failed: {reason}.")


def show_computed(printed: str, status: str, computed: float | None) -> str:
    """A computed value with one digit more than the paper prints, or a word if it has none."""
    if computed is None:
        return {"needs-data": "–", "differs": "does not hold"}.get(status, "holds")
    if "e" in printed.lower():
        return f"{computed:.4g}"
    digits = len(printed.partition(".")[2])
    return f"{computed:.{digits + (digits > 0 or not computed.is_integer())}f}"
