"""One value a row, matched to the rows by label. Every model follows the rule in ``aligned``."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.errors import InputError

_ADVICE = "Give it the rows' labels, or pass its .to_numpy() to go by position."
_OURS = ("rentlab.", "dataclasses")


def aligned(
    name: str, values: Any, index: pd.Index | None, others: Any = None, *, strict: bool = False
) -> Any:
    """``values`` in the order of ``index``. If either has no labels, they go by position.

    A Series of the right length whose labels do not match goes by position too, with a warning,
    or is refused if ``strict``. Given ``others`` to fall back on, it may name only some rows.
    """
    if index is None or not isinstance(values, Mapping | pd.Series | pd.DataFrame):
        return values
    given = pd.Series(values) if isinstance(values, Mapping) else values
    if given.index.equals(index):
        return given
    if given.empty and others is not None:
        return others
    own, rows = (labels.to_flat_index().astype(object) for labels in (given.index, index))
    unknown, absent = ~own.isin(rows), ~rows.isin(own)
    repeats = not (own.is_unique and rows.is_unique)
    by_position = len(own) == len(rows) and not (strict or isinstance(values, Mapping))
    if by_position and (repeats or unknown.any()):
        counting = pd.RangeIndex(len(rows))
        if not (unknown.all() and (own.equals(counting) or rows.equals(counting))):
            fault = f"lacks {checks.name_rows(rows[absent], 3)}" if absent.any() else "has repeats"
            _warn(f"The index of {name} {fault}, so it is taken by position. {_ADVICE}")
        return given.set_axis(index)

    if repeats:
        raise InputError(f"{name} cannot be matched by label, because labels repeat. {_ADVICE}")
    if others is None:
        checks.rows(absent, f"{name} has no value", rows, _ADVICE)
    checks.rows(unknown, f"{name} has an unknown label", own, "Leave it out.")
    ordered = given.iloc[own.get_indexer(rows)].set_axis(index)
    if absent.any():
        return ordered.astype(object).mask(absent, np.asarray(others, dtype=object))
    return ordered


def _warn(message: str) -> None:
    """Warn at the user's own line, however deep in the library we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def per_row(name: str, values: Any, index: pd.Index) -> Floats:
    """One number for each row, from one for all or one for each. Infinity is allowed."""
    values = aligned(name, values, index)
    try:
        array = np.array(np.broadcast_to(np.asarray(values, dtype=np.float64), len(index)))
    except (TypeError, ValueError):
        wanted = f"one number, or one for each of the {len(index):,} rows"
        raise InputError(f"{name} must be {wanted}.") from None
    checks.rows(np.isnan(array), f"{name} is missing", index)
    return array


def members(name: str, values: Any, index: pd.Index) -> Bools:
    """True or false for each row, and true for some."""
    mask = np.asarray(aligned(name, values, index))
    if mask.dtype != bool or mask.shape != (len(index),) or not mask.any():
        wanted = f"true or false for each of the {len(index):,} rows, and true for some"
        raise InputError(f"{name} must be {wanted}.")
    return mask
