import numpy as np
import pytest
from scipy import special

from rentlab import monopoly
from rentlab.errors import ConvergenceError, InputError, NoSolutionError


def test_a_lone_landlord_charges_the_lambert_markup():
    solved = monopoly.logit_market([5.0], 2.0, dispersion=0.5).solve()
    assert solved.markups[0] == pytest.approx(0.5 * (1 + special.lambertw(np.exp(5.0)).real))


def regulate(market, seed):
    free, rng = market.solve(), np.random.default_rng(seed + 1000)
    kind, held, size, rent = rng.uniform(size=(4, len(free.rents)))
    return market.changed(
        caps=np.where(kind < 0.5, free.households * (0.5 + 0.8 * size), np.inf),
        minimums=np.where(kind > 0.8, free.households * (0.8 + 0.5 * size), 0),
        ceilings=np.where(held < 0.5, free.rents * (0.85 + 0.2 * rent), np.inf),
    )


def test_no_owner_can_do_better_under_any_mix_of_constraints(small_town, best_profit):
    seen = set()
    for seed in range(25):
        market, shares = small_town(seed)
        solved = regulate(market, seed).solve()
        np.testing.assert_allclose(
            shares(solved.rents + solved.queues), solved.households, rtol=1e-6
        )
        assert solved.residual <= 1e-10
        for owner in set(market.owners):
            mine = market.owners == owner
            best = best_profit(solved, shares, mine)
            assert solved.profits[mine].sum() == pytest.approx(best, abs=2e-6)
        seen |= set(solved.regimes)
    assert seen == {"free", "cap", "minimum", "ceiling", "queue"}


def test_strong_sorting_does_not_stall_the_solver():
    market = monopoly.logit_market([4] * 4, [1, 2, 2, 3], incomes=[0.5, 2])
    solved = market.changed(owners=[0, 0, 1, 2]).solve()
    implied = market.demand.at(solved.rents).markups([0, 0, 1, 2])
    np.testing.assert_allclose(implied.marginal_costs, market.costs, rtol=1e-8)


def test_the_simulated_city_is_an_equilibrium_at_any_cost_elasticity(city):
    b = city.buildings
    for elasticity in (0, 0.5):
        solved = city.market.changed(cost_elasticity=elasticity).solve(1.3 * b["rent"])
        np.testing.assert_allclose(solved.rents, b["rent"], rtol=1e-8)
        np.testing.assert_array_equal(solved.regimes == "ceiling", b["stabilised"])
        np.testing.assert_array_equal(solved.regimes == "free", city.samples["unconstrained"])


def test_small_gains_to_renters_are_the_rent_that_they_save(city):
    before, after = city.market.solve(), city.market.upzoned(1e-4).solve()
    saved = (before.rents - after.rents) @ before.households
    assert after.changes_from(before)["renter_surplus"] == pytest.approx(saved, rel=1e-3)


def test_a_ceiling_raises_supply_and_then_lowers_it():
    market = monopoly.logit_market([3.0], 2.0).changed(cost_elasticity=0.5)
    free = market.solve()
    mild, harsh = (market.changed(ceilings=c).solve() for c in (0.9 * free.rents, 1.0))
    assert harsh.households < free.households < mild.households
    assert list(mild.regimes) + list(harsh.regimes) == ["ceiling", "queue"]
    assert harsh.markups[0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": [1, -1, 1], "cost_elasticity": 0.5}, "costs is negative in row 1"),
        ({"costs": [1, 1]}, "each of the 3 rows"),
        ({"caps": [1, np.nan, 1]}, "caps is missing in row 1"),
        ({"caps": 0.1, "minimums": [0, 0, 0.2]}, "exceeds the cap in row 2"),
        ({"minimums": 0.4}, "only 1 renters"),
        ({"owners": ["a", None, "b"]}, "owners is missing in row 1"),
        ({"cost_elasticity": -1}, "cost_elasticity"),
        ({"cap": 1}, "no field 'cap'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        monopoly.logit_market([1, 2, 3], 1).changed(**change)


def test_failures_raise():
    market = monopoly.logit_market([1, 2, 3], 1)
    with pytest.raises(NoSolutionError, match="row 2 that the owner would close"):
        market.changed(ceilings=[9, 9, 0.5]).solve()
    with pytest.raises(ConvergenceError, match="residual"):
        market.solve(max_iterations=2)
    with pytest.raises(InputError, match=r"not Market\. Solve a market first"):
        market.solve().changes_from(market)
