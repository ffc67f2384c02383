"""Wrap a kernel so that it reads and writes flat buffers of doubles.

The input buffer holds the arguments one after another. The output buffer holds, for each
field of the result, its shape and then its values. The wrapper returns the length that the
output needs, which tells the caller when to try again with a larger buffer.
"""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from numba import types

from rentlab.arrays import Floats

_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.int32(_DOUBLES, _DOUBLES, types.int32)


@numba.njit
def _take(source: Any, start: int, array: Any) -> Any:
    for i in range(array.size):
        array.flat[i] = source[start + i]
    return array


@numba.njit
def _put(target: Floats, at: int, value: float) -> int:
    if at < len(target):
        target[at] = value
    return at + 1


@numba.njit
def _put_array(target: Floats, at: int, array: Any) -> int:
    for length in array.shape:
        at = _put(target, at, np.float64(length))
    room = target[at : at + array.size]
    if len(room) == array.size:
        for i, value in enumerate(array.flat):
            room[np.uint64(i)] = value
    return at + array.size


def compile_entry(kernel: Any, arguments: Sequence[Any]) -> Any:
    """Numba's compilation result for ``entry(source, target, capacity)``."""
    passed, start = [], 0
    for argument in arguments:
        array = np.asarray(argument)
        empty = f"np.empty({array.shape}, np.{array.dtype})"
        number = f"np.{array.dtype}(source[{start}])"
        passed.append(f"_take(source, {start}, {empty})" if array.ndim else number)
        start += array.size
    lines = [
        "def entry(source, target, capacity):",
        f"    result = kernel({', '.join(passed)})",
        "    out, at = numba.carray(target, np.int64(capacity)), np.int64(0)",
    ]
    signature = tuple(numba.typeof(argument) for argument in arguments)
    kernel.compile(signature)
    returned = kernel.overloads[signature].signature.return_type
    for name, kind in zip(returned.fields, returned, strict=True):
        if isinstance(kind, types.Array) and kind.ndim in (1, 2):
            lines.append(f"    at = _put_array(out, at, result.{name})")
        elif isinstance(kind, types.Float | types.Integer | types.Boolean):
            lines.append(f"    at = _put(out, at, np.float64(result.{name}))")
        else:
            raise SystemExit(f"its field {name} is {kind}, not a number or a 1- or 2-D array.")
    scope = {**globals(), "kernel": kernel}
    exec("\n".join([*lines, "    return at"]), scope)
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_SIGNATURE, **options)(scope["entry"]).overloads[_SIGNATURE.args]
