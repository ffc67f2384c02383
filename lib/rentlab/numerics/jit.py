"""Lazy numba compilation with a disk cache that cannot go stale.

Numba checks a cached function against its own file only, so it keeps serving machine code
that inlined an old callee or constant from another file. Here the cache is stamped with a
digest of everything the function can reach.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_THIRD_PARTY = {"builtins", "math", "numpy", "numba", "llvmlite", "scipy"}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """``numba.njit`` with a safe disk cache, NumPy's rules for division, and the GIL released."""

    def decorate(function: FunctionType) -> Any:
        compiled: Any = numba.njit(**{"error_model": "numpy", "nogil": True, **options})(function)
        in_a_module = function.__module__ != "__main__"
        on_disk = in_a_module and os.path.isfile(function.__code__.co_filename)
        if on_disk and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            compiled._cache = _DigestCache(compiled)
        return compiled

    return decorate if function is None else decorate(function)


def digest(compiled: Any) -> str:
    """A hash of a kernel's bytecode and options, and of every function and constant it reaches."""
    return hashlib.sha256("\n".join(_describe(compiled, set())).encode()).hexdigest()


def _describe(thing: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(thing, Dispatcher):
        options = sorted(thing.targetoptions.items())
        yield repr([(key, sorted(v) if isinstance(v, set) else v) for key, v in options])
        yield from _describe(thing.py_func, seen)
    elif hasattr(thing, "_defn"):  # a numba intrinsic
        yield from _describe(thing._defn, seen)
    elif isinstance(thing, FunctionType):
        yield thing.__qualname__
        if id(thing) not in seen and _is_ours(thing.__module__):
            seen.add(id(thing))
            yield from _describe_function(thing, seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code.hex() + repr(thing.co_names + thing.co_varnames)
        yield from _describe(thing.co_consts, seen)
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype}{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, tuple):
        yield repr(getattr(thing, "_fields", len(thing)))
        for item in thing:
            yield from _describe(item, seen)
    elif isinstance(thing, type):
        yield thing.__qualname__ + repr(getattr(thing, "_fields", ""))
    elif isinstance(thing, int | float | complex | str | np.generic | None):
        yield repr(thing)
    elif isinstance(thing, frozenset):
        yield repr(sorted(map(repr, thing)))


def _describe_function(function: FunctionType, seen: set[int]) -> Iterator[str]:
    yield from _describe((function.__code__, function.__defaults__), seen)
    names = sorted(_names(function.__code__))
    reached = [function.__globals__[name] for name in names if name in function.__globals__]
    reached += [cell.cell_contents for cell in function.__closure__ or ()]
    opened = set()
    for thing in reached:  # grows as modules are opened
        if not isinstance(thing, ModuleType):
            yield from _describe(thing, seen)
        elif _is_ours(thing.__name__) and thing not in opened:
            opened.add(thing)
            reached += [vars(thing)[name] for name in names if name in vars(thing)]


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _THIRD_PARTY


class _DigestCache(FunctionCache):
    """Numba's cache, stamped at the first call, when every callee has been defined."""

    def __init__(self, compiled: Dispatcher) -> None:
        super().__init__(compiled.py_func)
        self._compiled = compiled

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._cache_file._source_stamp = digest(self._compiled)
        return super().load_overload(signature, context)
