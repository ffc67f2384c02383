"""Lazy numba compilation with a disk cache that cannot go stale.

Numba checks a cached function against its own file only, so it keeps serving machine code
that inlined an old callee or constant from another file. Here the cache also carries a
fingerprint of everything the function can reach. What has no fingerprint is not cached.
"""

import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar, overload

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from rentlab.numerics.fingerprint import fingerprint
from rentlab.progress import tell

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_UNREADABLE = (OSError, EOFError, pickle.UnpicklingError, ImportError, AttributeError)
_announced: set[str] = set()


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """``numba.njit`` with a safe disk cache, NumPy's rules for division, and the GIL released."""

    def decorate(function: FunctionType) -> Any:
        usual: dict[str, Any] = {"error_model": "numpy", "nogil": True}
        if (function.__module__ or "").startswith("rentlab."):
            usual["no_cfunc_wrapper"] = True  # nothing calls ours from C, and it slows compiling
        compiled: Any = numba.njit(**usual | options)(function)
        if not _CONFIG.DISABLE_JIT:
            compiled._cache = _Cache(compiled)
        return compiled

    return decorate if function is None else decorate(function)


def digest(compiled: Any) -> str:
    """A hash of a kernel's bytecode and options, and of every function and constant it reaches."""
    return fingerprint(compiled).digest


class _Cache(NullCache):
    """Numba's cache, stamped at the first call, when every callee has been defined."""

    def __init__(self, compiled: Any) -> None:
        self._compiled, self._disk, self._usable = compiled, None, False
        self.digests: set[str] = set()  # what the kernel was, whenever this process compiled it
        function = compiled.py_func
        if function.__module__ != "__main__" and os.path.isfile(function.__code__.co_filename):
            with suppress(RuntimeError):  # there is nowhere to write
                self._disk = FunctionCache(function)
                self._disk._cache_file.__class__ = _StampedFiles
                self._numbas_stamp = self._disk._cache_file._source_stamp

    @property
    def cache_path(self) -> str | None:
        return self._disk.cache_path if self._disk else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        now = fingerprint(self._compiled)
        self.digests.add(now.digest)
        # A callee that was compiled before a constant changed would be linked in as it was.
        outdated = any(
            callee.overloads and getattr(callee._cache, "digests", set()) - {digest(callee)}
            for callee in now.kernels
        )
        self._usable, found = now.complete and not outdated, None
        if self._disk and self._usable:
            settings = [getattr(_CONFIG, name) for name in ("BOUNDSCHECK", "DEBUGINFO_DEFAULT")]
            stamp = (self._numbas_stamp, now.digest, repr([*settings, int(_CONFIG.OPT)]))
            self._disk._cache_file._source_stamp = stamp
            found = self._disk.load_overload(signature, context)
        if found is None:
            self._announce()
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._disk and self._usable:
            with suppress(OSError):  # a full disk costs only time
                self._disk.save_overload(signature, result)

    def _announce(self) -> None:
        package, *inside = (self._compiled.py_func.__module__ or "").split(".")
        model = next((name for name in inside if name not in ("chapters", "numerics")), "")
        if package == "rentlab" and inside[0] != "numerics" and model not in _announced:
            _announced.add(model)
            kept = "later runs reuse it" if self._disk else "set NUMBA_CACHE_DIR to keep it"
            tell(f"Compiling rentlab.{model} to machine code, for some seconds; {kept}.")


class _StampedFiles(IndexDataCacheFile):
    """Numba writes its index before the code, so after an interrupt the index points at old
    code. Here the code carries the stamp too, and a damaged file is only a miss."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        with suppress(*_UNREADABLE):
            found = super().load(key)
            if found and found[:2] == (self._source_stamp, key):
                return found[2]
        return None

    def _load_index(self) -> Any:
        with suppress(*_UNREADABLE):
            return super()._load_index()
        return {}
