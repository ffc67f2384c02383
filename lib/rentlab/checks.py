"""Argument checks whose errors name the parameter and the offending rows."""

import math
from collections.abc import Collection, Iterable, Sized
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rentlab.arrays import Floats
from rentlab.errors import InputError, NoSolutionError

if TYPE_CHECKING:
    import pandas as pd  # too slow to import for an annotation

Seed = int | np.random.Generator


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return ``value`` as a finite float within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    value = float(value)
    for words, bound, broken in (
        ("above", above, above is not None and value <= above),
        ("at least", at_least, at_least is not None and value < at_least),
        ("below", below, below is not None and value >= below),
        ("at most", at_most, at_most is not None and value > at_most),
    ):
        if broken:
            raise InputError(f"{name} must be {words} {bound:g}, not {value:g}.")
    return value


def count(name: str, value: Any, *, at_least: int = 1, at_most: int | None = None) -> int:
    """Return ``value`` as a whole number within the given bounds."""
    if not number(name, value, at_least=at_least, at_most=at_most).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def choice(name: str, value: Any, options: Collection[Any]) -> Any:
    """Return ``value``, which must be one of ``options``."""
    if value not in list(options):
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def instance(name: str, value: Any, kind: type, advice: str = "") -> Any:
    """Return ``value``, which must be of one of the library's classes.

    A class can set ``_advice`` on how to make one, and ``_known_as`` if users meet only its heir.
    """
    if not isinstance(value, kind):
        model = kind.__module__.split(".")[1]  # models share class names
        wanted = f"{model}.{getattr(kind, '_known_as', kind.__name__)}"
        article = "an" if wanted[0] in "aeiou" else "a"
        problem = f"{name} must be {article} {wanted}, not {type(value).__name__}."
        raise InputError(f"{problem} {advice or getattr(kind, '_advice', '')}".strip())
    return value


def column_name(name: str, value: Any) -> str:
    """Return ``value``, which must name one column."""
    if not isinstance(value, str):
        raise InputError(f"{name} must be one column name, not {value!r}.")
    return value


def column_names(name: str, value: Any) -> tuple[str, ...]:
    """Return one column name or several as a tuple, which must have no repeats."""
    given = listed(value)
    for column in given:
        if not isinstance(column, str):
            raise InputError(f"{name} must hold column names, not {column!r}.")
        if given.count(column) > 1:
            raise InputError(f"{name} names {column!r} more than once.")
    return tuple(map(str, given))


def generator(seed: Seed) -> np.random.Generator:
    """Return random numbers for ``seed``: a whole number, or a generator to draw on."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(count("seed", seed, at_least=0))


def listed(names: Any) -> list[Any]:
    """Return ``names`` as a list, allowing a lone name or None."""
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def array(name: str, values: ArrayLike, *, ndim: int = 1) -> Floats:
    """Return ``values`` as a non-empty, finite, writable, C-ordered float array.

    Numba compiles a kernel again for each array layout, so wrappers pass it only this one.
    Here and below, errors name the rows of a Series or a DataFrame by their labels.
    """
    try:
        result = np.require(np.asarray(values, dtype=np.float64), requirements=["C", "W"])
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}") from None
    if result.ndim != ndim or result.size == 0:
        raise InputError(
            f"{name} must be a non-empty {ndim}-dimensional array; its shape is {result.shape}."
        )
    if not (finite := np.isfinite(result)).all():
        bad = ~finite.reshape(len(result), -1).all(axis=1)
        rows(bad, f"{name} is not finite", index_of(values))
    return result


def positive(name: str, values: ArrayLike) -> Floats:
    """Return ``values`` as an :func:`array` of numbers above zero."""
    result = array(name, values)
    rows(result <= 0, f"{name} is not positive", index_of(values))
    return result


def non_negative(name: str, values: ArrayLike) -> Floats:
    """Return ``values`` as an :func:`array` of numbers that are zero or more."""
    result = array(name, values)
    rows(result < 0, f"{name} is negative", index_of(values))
    return result


def index_of(*columns: Any) -> "pd.Index | None":
    """The labels of the first Series or DataFrame among ``columns``, if there is one."""
    return next((x.index for x in columns if hasattr(x, "iloc")), None)


def same_length(**named: Sized) -> None:
    """Require all the named arguments to have one length."""
    if len({len(values) for values in named.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in named.items())
        raise InputError(f"Lengths must agree, but {lengths}.")


def rows(
    bad: ArrayLike,
    problem: str,
    labels: ArrayLike | None = None,
    advice: str = "",
    error: type[InputError] = InputError,
) -> None:
    """Raise "``problem`` in rows ..." if any of ``bad`` is true.

    Rows are named by ``labels`` (a DataFrame's index, say), or else counted from zero.
    """
    positions = np.flatnonzero(np.asarray(bad))
    if positions.size:
        names = positions if labels is None else np.asarray(labels)[positions]
        raise error(f"{problem} in {name_rows(names)}. {advice}".strip())


def solvable(bad: ArrayLike, problem: str, labels: ArrayLike | None, advice: str = "") -> None:
    """Like :func:`rows`, where the inputs are well formed but the model has no solution."""
    rows(bad, problem, labels, advice, NoSolutionError)


def name_rows(names: ArrayLike, shown: int = 8) -> str:
    """Spell out a list of rows: "row 3", or "rows 1, 2, ... and 40 more"."""
    names = np.asarray(names)
    listed = ", ".join(str(name) for name in names[:shown])
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return f"{'row' if len(names) == 1 else 'rows'} {listed}{more}"
