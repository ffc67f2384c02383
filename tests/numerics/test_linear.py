import numpy as np
import pytest

from rentlab.numerics.linear import solve_in_place


@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_agrees_with_lapack(size):
    rng = np.random.default_rng(size)
    matrix, rhs = rng.normal(size=(size, size)), rng.normal(size=size)
    expected = np.linalg.solve(matrix, rhs)
    assert solve_in_place(matrix, rhs)
    np.testing.assert_allclose(rhs, expected, rtol=1e-9)


@pytest.mark.parametrize("corner", [4.0, np.nan])
def test_singular_and_non_finite_matrices_are_flagged(corner):
    assert not solve_in_place(np.array([[1.0, 2.0], [2.0, corner]]), np.ones(2))
