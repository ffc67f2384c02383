from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from rentlab import latent_quality as lq
from rentlab.errors import InputError

TASTE = lq.Taste(2.5, -0.6, 20.0, 200.0)
QUALITY = np.array([400.0, 700, 1000, 1500, 2400])


def test_cutoffs_are_incomes_of_indifference(utilities):
    rents = np.array([350.0, 700, 1100, 1800, 3300])
    cutoffs = lq.income_cutoffs(QUALITY, rents, *astuple(TASTE))
    table = utilities(TASTE, QUALITY, rents, cutoffs)
    np.testing.assert_allclose(np.diag(table), np.diag(table, 1), rtol=1e-12)


@given(st.lists(st.floats(5, 900), min_size=5, max_size=5))
def test_the_envelope_gives_each_income_its_best_bin(utilities, steps):
    rents = np.cumsum(steps)
    incomes = np.geomspace(rents[0] + 1, 1e5, 500)
    cutoffs = lq.income_cutoffs(QUALITY, rents, *astuple(TASTE), envelope=True)
    best = utilities(TASTE, QUALITY, rents, incomes).argmax(axis=1)
    np.testing.assert_array_equal(np.searchsorted(cutoffs, incomes), best)


def test_an_overpriced_bin_crosses_the_cutoffs_and_is_skipped():
    rents = [400, 990, 1000, 1500, 2400]
    assert np.diff(lq.income_cutoffs(QUALITY, rents, *astuple(TASTE)))[0] < 0
    assert np.diff(lq.income_cutoffs(QUALITY, rents, *astuple(TASTE), envelope=True))[0] == 0


def test_elasticities_match_numerical_demand(utilities):
    def demand(income, price):
        def loss(h):
            return -utilities(TASTE, h, price * h, [income])[0, 0]

        return optimize.minimize_scalar(loss, bounds=(1, income / price - 1), method="bounded").x

    h, up = demand(5000, 1), 1.003
    assert TASTE.income_choosing(h) == pytest.approx(5000, rel=1e-6)
    by_income = np.log(demand(5000 * up, 1) / demand(5000 / up, 1)) / np.log(up**2)
    by_price = np.log(demand(5000, up) / demand(5000, 1 / up)) / np.log(up**2)
    assert [by_income, -by_price] == pytest.approx(2 * [TASTE.income_elasticity(h)], rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 0}, "alpha must be above 0"),
        ({"gamma": 0.5}, "gamma must be below 0"),
        ({"eta": np.nan}, "eta must be a finite"),
        ({"phi": 50}, "inadmissible in row 0.*above 478"),
        ({"quality": QUALITY[::-1]}, "quality does not rise"),
        ({"rents": [1, 2, 2, 3, 4]}, "rents does not rise in row 2"),
        ({"rents": [1, 2]}, "Lengths must agree"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"quality": QUALITY, "rents": QUALITY, "alpha": 1, "gamma": -0.6, "phi": 20, "eta": 200}
    with pytest.raises(InputError, match=message):
        lq.income_cutoffs(**good | change)
