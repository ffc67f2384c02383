"""One value a row, matched to the rows by label. Every model follows the rule in ``aligned``."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.errors import InputError


def index_of(*columns: Any) -> pd.Index | None:
    """The labels of the first Series or DataFrame among ``columns``, if there is one."""
    return next((x.index for x in columns if isinstance(x, pd.Series | pd.DataFrame)), None)


def aligned(name: str, values: Any, index: pd.Index | None, others: Any = None) -> Any:
    """``values`` in the order of ``index``. If either has no labels, they go by position.

    So they do if the lengths agree but the labels cannot be meant for each other: one set merely
    counts its rows, or the two have none in common. That draws a warning, unless it is ``values``
    that counts. Given ``others`` to fall back on, ``values`` may name only some rows.
    """
    named = isinstance(values, Mapping)
    given = pd.Series(values) if named else values
    if index is None or (own := index_of(given)) is None or own.equals(index):
        return given
    foreign, counting = ~own.isin(index), pd.RangeIndex(len(index))
    if not named and len(own) == len(index) and foreign.any():
        if own.equals(counting):
            return given.set_axis(index)
        if index.equals(counting) or foreign.all():
            warnings.warn(f"{name} has other labels, so it is matched by position.", stacklevel=2)
            return given.set_axis(index)
    if not (own.is_unique and index.is_unique):
        raise InputError(f"{name} cannot be matched by label, because labels repeat.")
    advice, absent = "To go by position, pass its .to_numpy().", ~index.isin(own)
    checks.rows(absent & (others is None), f"{name} has no value", index, advice)
    checks.rows(foreign, f"{name} has an unknown label", own, "Leave it out.")
    if not absent.any():
        return given.reindex(index)
    return given.astype(object).reindex(index).mask(absent, np.asarray(others, dtype=object))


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
