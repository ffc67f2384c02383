"""What a researcher meets on another city: units, bounds, labels, and advice that works."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from rentlab import condos
from rentlab.chapters.condos import studies
from rentlab.condos import FirmPanel, State
from rentlab.errors import InputError, NoSolutionError


@pytest.fixture(scope="module")
def panel(market, start):
    return condos.simulate_panel(market, start, 10.0, seed=0)


def scaled(panel, by):
    return FirmPanel(by * panel.output, by * panel.fringe, 1992, panel.cities, panel.leaders)


def recipe(panel, market, price, margin=0.1):
    built = panel.fringe[0, -1] + panel.output[0, -1].sum()
    market = condos.estimate_fringe(panel, bounded=True).applied_to(market)
    return condos.estimate(
        panel, market.with_price(price, built), average_cost=price - price * margin
    )


def says(result, words):
    return any(words in note for note in result.notes())


def test_appendix_c(market):
    shock = condos.terminal_cost(market, price=47.8, margin=0.1, output=1.025)
    assert shock == pytest.approx(43.02 - 24.71 - 5.97903)
    with pytest.raises(InputError, match="a fraction of the price"):
        condos.terminal_cost(market, price=47.8, margin=10, output=1)


@pytest.mark.parametrize("moments", ["exogenous", "paper"])
@pytest.mark.parametrize("seed", range(5))
def test_a_panel_like_the_papers_is_estimated(market, seed, moments):
    sample = studies.panel_like_tokyo(np.array([7, 8, 20.2, 22, 25, 22, 22, 30, 36]), seed)
    fit = condos.estimate(sample, market.with_price(47.8, 36), average_cost=43.02, moments=moments)
    share = sample.output[0, -len(fit.fitted) :].mean(axis=1)
    share /= sample.fringe[0, -len(share) :] + 10 * share
    envelope = np.mean(1.975 / 0.328 * share / fit.fitted["price"])
    assert fit.estimates["error_variance"] > 0.3
    assert fit.markup == pytest.approx(envelope, rel=0.4)


@pytest.mark.parametrize(
    ("size", "margin", "words"),
    [(1, 10, "10% as 0.1"), (1, 0, "almost no profit margin"), (1000, 0.1, "the same unit")],
)
def test_slips_in_the_recipe_are_named(market, size, margin, words):
    total = size * np.array([7, 8, 20.2, 22, 25, 22, 22, 30, 36])
    with pytest.raises(InputError, match=words):
        recipe(studies.panel_like_tokyo(total, 1), market, 47.8, margin)


def test_the_recipe_ends_with_a_markup_on_every_sample(market, start):
    markups = [
        recipe(condos.simulate_panel(market, start, 6, years=12, seed=seed), market, 46).markup
        for seed in range(60)
    ]
    assert min(markups) > 0.003 and max(markups) < 0.008


@pytest.mark.parametrize(
    ("fringe", "words"),
    [
        (10 * 1.15 ** np.arange(9) + np.sin(np.arange(9)), "explosive"),
        (40 * 0.93 ** np.arange(9) - 16 + 0.1 * np.sin(np.arange(9)), "dies out"),
    ],
)
def test_a_fringe_that_never_settles_gets_advice_that_works(market, panel, fringe, words):
    sample = FirmPanel(panel.output, fringe[None], 1992, ("",), panel.leaders)
    with pytest.raises(NoSolutionError, match=f"{words}.*bounded=True"):
        condos.estimate_fringe(sample).applied_to(market)
    fit = condos.estimate_fringe(sample, bounded=True)
    best = optimize.minimize(
        lambda v: np.sum((fringe[1:] - v[0] - v[1] * (fringe[:-1] - v[0])) ** 2),
        [20, 0.9],
        bounds=[(fringe.min() / 2, None), (0, 0.98)],
        tol=1e-13,
    )
    found = fit.estimates[["steady state", "fringe_persistence"]].tolist()
    assert found == pytest.approx(best.x, rel=1e-4) and says(fit, "on a bound")
    assert recipe(sample, market, 48).markup > 0


def test_bounds_that_do_not_bind_change_nothing(panel):
    free, bounded = condos.estimate_fringe(panel), condos.estimate_fringe(panel, bounded=True)
    assert bounded.to_frame().equals(free.to_frame()) and bounded.notes() == free.notes()


def test_a_smaller_city_is_noticed_and_the_advice_works(market, panel):
    tokyo, small = condos.estimate(panel, market, 10), scaled(panel, 0.2)
    wrong = condos.estimate(small, market, 10)
    assert says(wrong, "Tokyo's demand") and says(wrong, "fringe does not behave")
    assert not says(tokyo, "Caution")
    right = condos.estimate(small, market.in_units(flats=0.2), 10)
    assert right.estimates.to_numpy() == pytest.approx(tokyo.estimates * [1, 5, 0.04], rel=1e-4)
    assert not says(right, "Caution")
    by_price = recipe(small, market.changed(households=700), 47)
    assert by_price.markup == pytest.approx(recipe(panel, market, 47).markup, rel=1e-3)


def test_a_cost_variance_in_other_units_is_refused(market, panel):
    in_yen = market.in_units(money=1e6)
    with pytest.raises(InputError, match=r"mix of units.*cost_variance=1e\+12"):
        condos.estimate(panel, in_yen.changed(cost_variance=1), 1e7)
    errors = condos.estimate(panel, market, 10).standard_errors * [1, 1e6, 1]
    found = condos.estimate(panel, in_yen, 1e7).standard_errors
    assert found.to_numpy() == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("variance", [0, 1])
def test_persistence_is_flagged_when_there_is_no_shock_to_decay(market, start, variance):
    m = market.changed(cost_variance=variance)
    fit = condos.estimate(condos.simulate_panel(m, start, 0, seed=0), m, 0)
    assert says(fit, "cost_persistence is") and says(fit, "earlier years rest on it")
    assert fit.estimates["cost_curvature"] == pytest.approx(5.8332, rel=0.15)


def test_irrelevant_instruments_are_flagged(market):
    phases = condos.simulate_phases(condos.tokyo(pooling=0), 2000, relevance=0, seed=0)
    assert says(condos.estimate_demand(phases, market, **studies.ROLES, replications=2), "are weak")
    phases = condos.simulate_phases(condos.tokyo(pooling=0), 2000, seed=0)
    phases["units"] = 4e-4 / phases["units"]
    fit = condos.estimate_demand(phases, market, **studies.ROLES, replications=2)
    with pytest.raises(NoSolutionError, match="like paying more"):
        fit.applied_to(market)


def test_labels_are_kept_matched_and_named(equilibrium, start):
    fringe = pd.Series([12.0, 30.0], [2011, 2010])
    shock = pd.Series([0.0, 9.0], [2010, 2011])
    expected = equilibrium.output(State(8, [12, 30], [9, 0]))
    assert equilibrium.output(State(8, fringe, shock)) == pytest.approx(expected)
    assert condos.residuals(equilibrium, State(8, fringe, shock)).index.tolist() == [2011, 2010]
    table = condos.simulate(equilibrium, start, 2, fringe=fringe[::-1], cost_shock=shock[::-1])
    assert table.to_frame()["cost_shock"].to_dict() == shock.to_dict()
    with pytest.raises(InputError, match="fringe = 300 in row 2010"):
        equilibrium.output(State(8, fringe.replace(30, 300), 0))
    with pytest.warns(UserWarning, match="cost_shock lacks row 2011, so it is taken by position"):
        lagged = equilibrium.output(State(8, fringe, shock.rename({2011: 2009})))
    assert lagged == pytest.approx(equilibrium.output(State(8, [12, 30], [0, 9])))
    rows = pd.DataFrame({"firm": "a", "year": [1, 1.5], "output": 1}, ["north", "south"])
    with pytest.raises(InputError, match="row south"):
        FirmPanel.from_table(rows, leaders=1)
