from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize

from rentlab import ConvergenceError, InputError
from rentlab.estimation import multistart


def two_wells(x):
    return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0]


def test_finds_the_deeper_well():
    found = multistart(lambda start: minimize(two_wells, start), [[1.2], [-1.2], [0.8]])
    assert found.best.x[0] == pytest.approx(np.roots([4, 0, -4, 0.3]).min(), abs=1e-5)
    assert found.to_frame().index[0] == 1
    assert np.sign(found.values).tolist() == [[1], [-1], [1]]
    assert found.notes() == ["1 of 3 starts reached the best objective."]


def test_least_squares_runs_are_ranked_by_cost():
    found = multistart(
        lambda s: least_squares(lambda x: [x[0] ** 2 - 1, (x[0] - 1) / 9], s), [-2, 2]
    )
    assert found.best is found.runs[1]


def test_failed_and_unconverged_runs_are_reported_and_never_best():
    def search(start):
        value = {0: -5.0, 1: np.nan, 2: 1.0}[start]
        return SimpleNamespace(x=start, fun=value, success=start != 0, message="Out of steps.")

    found = multistart(search, [0, 1, 2, 3])
    assert found.best.fun == 1
    assert [failure.index for failure in found.failures] == [0, 1, 3]
    assert "3 of 4 starts failed" in repr(found)
    assert multistart(search, [0, 1, 2], converged_only=False).best.fun == -5
    with pytest.raises(ConvergenceError, match="Out of steps"):
        _ = multistart(search, [0]).best


def test_a_search_may_overwrite_its_start():
    def search(start):
        start[:] = 0
        return SimpleNamespace(x=start, fun=0.0)

    starts = np.ones((2, 2))
    assert multistart(search, starts).starts.all()
    assert starts.all()


def test_after_an_interrupt_the_best_so_far_needs_opting_in():
    def search(start):
        if start == 0:
            raise KeyboardInterrupt
        return SimpleNamespace(x=start, fun=start)

    with pytest.warns(UserWarning, match="kept 2 of 4"):
        found = multistart(search, [3, 2, 0, 1])
    with pytest.raises(InputError, match="did not finish"):
        _ = found.best
    assert found.successful().best.fun == 2


@pytest.mark.parametrize("starts", [[], [[1, 2], [3]], [[1.0], [np.nan]], 3])
def test_bad_starts_are_named(starts):
    with pytest.raises(InputError, match="starts"):
        multistart(print, starts)
