import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rentlab import ConvergenceError
from rentlab.numerics.fixed_point import fixed_point


@given(st.integers(1, 8), st.integers(0, 1000))
def test_a_slow_linear_contraction_takes_few_steps(size, seed):
    rng = np.random.default_rng(seed)
    basis = np.linalg.qr(rng.normal(size=(size, size)))[0]
    matrix, shift = basis * rng.uniform(0.5, 0.99, size) @ basis.T, rng.normal(size=size)
    answer = fixed_point(lambda x: matrix @ x + shift, np.zeros(size), tolerance=1e-11)
    np.testing.assert_allclose(
        answer.values, np.linalg.solve(np.eye(size) - matrix, shift), atol=1e-8
    )
    assert answer.iterations < 60  # plain iteration takes up to 2,500


def test_blocks_are_solved_as_if_alone_and_the_last_call_is_at_the_answer():
    rates, blocks, calls = np.linspace(0.1, 1.3, 12), np.arange(12) % 3, []

    def update(x):
        calls.append(x.copy())
        return np.cos(rates * x)

    together = fixed_point(update, np.zeros(12), blocks=blocks)
    np.testing.assert_array_equal(calls[-1], together.values)
    assert together.residual == np.abs(update(together.values) - together.values).max() <= 1e-12
    for b in range(3):
        alone = fixed_point(lambda x, b=b: np.cos(rates[blocks == b] * x), np.zeros(4))
        np.testing.assert_array_equal(alone.values, together.values[blocks == b])


def test_an_extrapolation_out_of_the_domain_is_undone():
    calls = []

    def update(x):
        calls.append(x[0])
        return x - 0.5 * np.log(x) if x[0] > 0 else x * np.nan

    assert fixed_point(update, np.array([8.0])).values == pytest.approx(1.0)
    assert min(calls) < 0


def test_failure_raises_with_the_residual():
    with pytest.raises(ConvergenceError, match=r"Drift did not converge \(residual 1\). Stop."):
        fixed_point(lambda x: x + 1, np.zeros(2), max_iterations=20, what="Drift", advice="Stop.")
    with pytest.raises(ConvergenceError, match="residual inf"):
        fixed_point(lambda x: x * np.nan, np.ones(2))
