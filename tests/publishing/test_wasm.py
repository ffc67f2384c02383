from typing import NamedTuple

import numba
import numpy as np
import pytest

from rentlab.numerics import kernel
from rentlab.publishing.wasm.export import ExportError, export

LARGE = np.arange(300_000.0)


class Answer(NamedTuple):
    value: float


def multiplies(x):
    return Answer(np.full(3, x) @ np.ones(3))


def solves(x):
    return Answer(np.linalg.det(np.eye(2) * x))


def draws(x):
    return Answer(x * np.random.random())  # noqa: NPY002


def looks_up(x):
    return Answer({1: x}[1])


def raises(x):
    if x < 0:
        raise ValueError("negative", x)
    return Answer(x)


def reads_a_large_array(x):
    return Answer(LARGE[int(x)])


def spreads(x):
    total = 0.0
    for i in numba.prange(int(x)):
        total += i
    return Answer(total)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "words"),
    [
        (multiplies, "a matrix product"),
        (solves, "np.linalg"),
        (draws, "np.random"),
        (looks_up, "a dict"),
        (raises, "raise with a run-time value"),
        (reads_a_large_array, "large global array"),
        (spreads, "parallel=True"),
    ],
)
def test_an_unsupported_construct_is_named(function, words, tmp_path, monkeypatch):
    monkeypatch.setattr(function, "__module__", "__main__")  # as if from a notebook cell
    monkeypatch.setattr(Answer, "__module__", "__main__")
    with pytest.raises(ExportError, match=f"{function.__name__} cannot run.*{words}"):
        export(kernel(parallel=function is spreads)(function), [1.0], tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_exports_are_cached_by_content(tmp_path, monkeypatch):
    monkeypatch.setattr(Answer, "__module__", "__main__")

    def scaled_by(scale):
        def scaled(x):
            terms = [x]
            terms.append(scale)
            return Answer(np.interp(x, np.sort(np.array(terms)), np.ones((1, 2)).reshape(2)))

        scaled.__module__ = "__main__"
        return kernel(scaled)

    first = export(scaled_by(2.0), [1.0], tmp_path)
    (module,) = tmp_path.iterdir()
    assert first.startswith(b"\0asm")
    module.write_bytes(b"from the cache")
    assert export(scaled_by(2.0), [7.0], tmp_path) == b"from the cache"
    assert export(scaled_by(3.0), [1.0], tmp_path) not in (first, b"from the cache")
