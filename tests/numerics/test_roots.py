import numpy as np
import pytest
from scipy.optimize import brentq

from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root


@kernel
def gap(x, args):
    power, target = args
    return x**power - target


@kernel
def root(low, high, power, target):
    return bracketed_root(gap, low, high, (power, target), 0.0)


def test_agrees_with_scipy():
    rng = np.random.default_rng(0)
    for power, target in rng.uniform(0.3, 9.0, (200, 2)):
        expected = brentq(gap.py_func, 0, 1e4, args=((power, target),), xtol=1e-300, maxiter=500)
        assert root(0.0, 1e4, power, target) == pytest.approx(expected, rel=1e-14)


def test_a_root_at_either_end_is_found():
    assert root(2.0, 3.0, 2.0, 4.0) == 2.0
    assert root(1.0, 2.0, 2.0, 4.0) == 2.0


def test_no_sign_change_is_flagged():
    assert np.isnan(root(3.0, 4.0, 2.0, 4.0))
