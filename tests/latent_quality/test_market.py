from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from rentlab import latent_quality as lq
from rentlab.errors import ConvergenceError, InputError, NoSolutionError


@pytest.mark.parametrize("seed", range(4))
def test_households_choosing_by_brute_force_fill_the_stock(economy, utilities, seed):
    quality, stock, people = economy(seed)
    market = lq.equilibrium(quality, stock, people, 200)
    scores, chosen = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000), np.zeros((3, 25))
    for (x, i), mass in np.ndenumerate(people.masses):
        incomes = [4000, 7000][x] * np.exp([0.6, 0.8][x] * scores)
        best = utilities(people.tastes[i], quality, market.rents, incomes).argmax(axis=1)
        chosen[i] += mass * np.bincount(best, minlength=25) / len(best)
    np.testing.assert_allclose(chosen.sum(axis=0), stock / stock.sum(), atol=1e-4)
    np.testing.assert_allclose(chosen, market.sorting, atol=1e-4)


@given(st.integers(0, 10**6), st.sampled_from([2, 10, 60]), st.floats(0, 4))
def test_markets_clear_and_supply_follows_its_law(economy, seed, bins, elasticity):
    quality, stock, people = economy(seed, bins)
    curve = [100, 10_000], [100**1.2, 10_000**1.2]
    options = {"elasticity": elasticity, "past_values": quality**1.2, "rent_to_value": curve}
    market = lq.equilibrium(quality, stock, people, 100, **options)
    law = stock * (market.rents / quality) ** (1.2 * elasticity)
    np.testing.assert_allclose(market.stock, law / law.sum(), rtol=1e-9)
    np.testing.assert_allclose(market.sorting.sum(axis=0), market.stock, atol=1e-9)
    assert market.rents[0] == 100


def test_newton_stays_quick_when_types_skip_bins(economy):
    markets = [lq.equilibrium(*economy(seed), 200) for seed in range(30)]
    steps = [m.iterations for m in markets if (m.sorting[:, 1:8] == 0).any()]
    assert len(steps) > 5
    assert np.median(steps) <= 7


def test_many_ragged_bins_clear(economy):
    markets = [lq.equilibrium(*economy(seed, 500), 200) for seed in range(20)]
    assert max(np.abs(m.sorting.sum(axis=0) - m.stock).max() for m in markets) < 1e-9


def test_one_type_is_the_closed_form_ladder(economy):
    quality, stock, people = economy(0)
    taste = people.tastes[0]
    market = lq.equilibrium(quality, stock, lq.Population.lognormal([taste], 5000, 0.7), 200)
    marginal = stats.lognorm.ppf(stock.cumsum()[:-1] / stock.sum(), 0.7, scale=5000)
    rents = [200.0]
    for income, step in zip(marginal, np.diff(taste.utility(quality)), strict=True):
        rents.append(income - (income - rents[-1]) * np.exp(-taste.alpha * step))
    np.testing.assert_allclose(market.rents, rents, rtol=1e-8)


def test_relabelling_quality_changes_nothing(economy):
    quality, stock, people = economy(1)

    class Relabelled(lq.Taste):
        def utility(self, label):
            return super().utility(np.exp(label))

    same = replace(people, tastes=[Relabelled(**vars(t)) for t in people.tastes])
    options = {"elasticity": 1.0, "past_values": quality}
    before = lq.equilibrium(quality, stock, people, 200, **options)
    after = lq.equilibrium(np.log(quality), stock, same, 200, **options)
    np.testing.assert_allclose(after.rents, before.rents, rtol=1e-8)
    np.testing.assert_allclose(after.sorting, before.sorting, atol=1e-9)


def test_gains_restore_the_old_utility(economy, utilities):
    before = lq.equilibrium(*economy(2), 200)
    after = before.with_homes(0.1, rank=0.8)
    assert len(after.rents) < len(before.rents)
    assert after.stock.sum() == pytest.approx(1)
    for taste, (gain,) in zip(
        before.population.tastes, after.gains_over(before, [5000]), strict=True
    ):
        old = utilities(taste, before.quality, before.rents, [5000]).max()

        def gap(paid, taste=taste, old=old):
            return utilities(taste, after.quality, after.rents, [5000 - paid]).max() - old

        assert gain == pytest.approx(optimize.brentq(gap, -100, 4700), abs=1e-6)


def test_homes_at_the_very_bottom_change_nothing():
    market = lq.miami()
    np.testing.assert_allclose(market.with_homes(0.01, rank=0).rents, market.rents)


def test_miami_with_more_top_homes_clears_by_brute_force(utilities):
    before = lq.miami()
    after, people = before.with_homes(0.01, rank=1), before.population
    incomes = people.income_at((np.arange(20_000) + 0.5) / 20_000)
    best = [utilities(t, after.quality, after.rents, incomes).argmax(1) for t in people.tastes]
    chosen = people.masses[0] @ [np.bincount(b, minlength=50) for b in best] / len(incomes)
    np.testing.assert_allclose(chosen, before.stock + np.r_[-0.01, np.zeros(48), 0.01], atol=1e-4)


def test_incomes_below_the_lowest_rent(economy):
    quality, _, people = economy(0)
    market = lq.equilibrium(quality, np.ones(25), people, 900)
    below = stats.lognorm.cdf(900, [0.6, 0.8], scale=[4000, 7000]) @ people.masses.sum(axis=1)
    assert market.priced_out == pytest.approx(below)
    assert f"{below:.2%} of households cannot afford" in repr(market)
    with pytest.raises(NoSolutionError, match="cannot afford lowest_rent"):
        lq.equilibrium(quality, np.ones(25), people, 3000)
    with pytest.raises(InputError, match="below the lowest rent in row 0"):
        market.gains_over(market, [800])


def test_failures_are_raised(economy):
    quality, stock, people = economy(0)
    with pytest.raises(ConvergenceError):
        lq.equilibrium(quality, stock, people, 200, max_iterations=1)
    with pytest.raises(InputError, match="past_values"):
        lq.equilibrium(quality, stock, people, 200, elasticity=1)
    with pytest.raises(InputError, match="stock is not positive in row 0"):
        lq.equilibrium(quality, np.r_[0, stock[1:]], people, 200)
    with pytest.raises(InputError, match=r"must be a latent_quality\.Population"):
        lq.equilibrium(quality, stock, people.tastes, 200)
    with pytest.raises(InputError, match="must be a pair"):
        lq.equilibrium(quality, stock, people, 200, rent_to_value=quality)
    with pytest.raises(InputError, match="masses must sum to one"):
        replace(people, masses=2 * people.masses)
    with pytest.raises(InputError, match="one Taste for each type"):
        lq.Population.lognormal(people.tastes[0], 5000, 0.7)


def test_the_table_has_each_figure_under_the_users_labels(economy, utilities):
    quality, stock, people = economy(0, 4)
    names = pd.Index(["worst", "poor", "good", "best"])
    market = lq.Market(pd.Series(quality, names), pd.Series(stock, names), people, 200)
    table = market.solve().to_frame()
    assert table.index.equals(names)
    assert market.solve().changed(growth=0.1).with_homes(0.01, 1).to_frame().index.equals(names)
    np.testing.assert_allclose(table[["quality", "stock"]].T, [quality, stock / stock.sum()])
    scores = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    incomes = np.r_[4000 * np.exp(0.6 * scores), 7000 * np.exp(0.8 * scores)]
    for i, taste in enumerate(people.tastes):
        best = utilities(taste, quality, table["rent"].to_numpy(), incomes).argmax(axis=1)
        chosen = np.bincount(best, np.repeat(people.masses[:, i], 20_000), 4) / 20_000
        np.testing.assert_allclose(table[f"type {i + 1}"], chosen, atol=1e-4)
    np.testing.assert_allclose(table.filter(like="type").sum(axis=1), table["stock"], atol=1e-9)
    with pytest.raises(InputError, match="not positive in row good"):
        market.changed(stock=pd.Series([1, 1, 0, 1], names))
    turned = market.changed(stock=market.stock[::-1]).solve().to_frame()
    pd.testing.assert_frame_equal(turned, table)


def test_a_bin_of_almost_no_homes_clears_wherever_it_lies():
    miami = lq.miami()
    for j in range(1, len(miami.stock)):
        stock = np.where(np.arange(len(miami.stock)) == j, 1e-8, miami.stock)
        solved = lq.equilibrium(miami.quality, stock, miami.population, miami.rents[0])
        np.testing.assert_allclose(solved.sorting.sum(axis=0), stock / stock.sum(), atol=1e-9)


def test_incomes_change_about_their_median(city):
    people = lq.Population.lognormal(city.tastes, 5000, 0.7).changed(growth=0.2, inequality=1.5)
    ranks = [0.1, 0.5, 0.95]
    expected = stats.lognorm.ppf(ranks, 1.05, scale=6000)
    np.testing.assert_allclose(people.income_at(ranks), expected, rtol=1e-4)


def test_every_model_object_changes_and_solves(economy, city):
    market = lq.Market(*economy(0), 200)
    lower = lq.equilibrium(*economy(0), 150).rents
    np.testing.assert_allclose(market.changed(lowest_rent=150).solve().rents, lower)
    np.testing.assert_allclose(market.solve().changed(lowest_rent=150).solve().rents, lower)
    years = city.changed(elasticity=0).solve()
    np.testing.assert_allclose(years[3].stock, years[1].stock)
    with pytest.raises(InputError, match="no field 'rent'"):
        market.changed(rent=1)
