from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import chebyshev as reference
from scipy import optimize

from rentlab import condos
from rentlab.condos import State, chebyshev, explorers, firm
from rentlab.errors import ConvergenceError, InputError, NoSolutionError


def test_series_and_fit_match_numpy():
    coefficients, z = np.random.default_rng(0).normal(size=(7, 2, 3)), np.array([-1, 0.3, 0.9])
    sums = np.empty((4, 2, 3))
    chebyshev.series(coefficients, z, sums)
    for found, terms in zip(sums, (coefficients, reference.chebder(coefficients)), strict=False):
        assert found == pytest.approx(reference.chebval(z, terms, tensor=False))
    values = reference.chebval(reference.chebpts1(7), coefficients[:, 0]).T
    assert chebyshev.product(chebyshev.fitting(7), values.copy()) == pytest.approx(
        coefficients[:, 0]
    )


@given(st.floats(1e-300, 1e300) | st.floats(0.5, 2))
def test_the_logarithm_is_exact_to_rounding(x):
    assert firm.log(x) == pytest.approx(np.log(x), rel=1e-15, abs=0)


def test_a_state_has_one_answer_in_any_company(equilibrium):
    states = np.random.default_rng(0).uniform([5, 8, -20], [60, 45, 24], (300, 3))
    together = equilibrium.value(State(*states.T))
    alone = [equilibrium.value(State(*state)) for state in states]
    assert together == pytest.approx(np.array(alone), rel=1e-10)
    assert equilibrium.value(State([], [], [])).shape == (0,)


def test_myopic_firms_play_static_cournot(market, start):
    m = market.changed(discount=0, error_variance=0, unit_cost=2, cost_curvature=1)

    def marginal_profit(q):
        built = 11.3 + 10 * q
        outside = m.households - built - 8
        price = m.quality[0] + np.log(outside / built) - q / built - q / outside
        return price / m.price_sensitivity - 2 - 2 * q

    found = condos.solve(m).output(start._replace(cost_shock=0))
    assert found == pytest.approx(optimize.brentq(marginal_profit, 0, 10), rel=1e-10)


@pytest.mark.parametrize("lifespan", [1, 2, 3])
def test_no_deviation_pays_where_dynamics_matter(town, tight, start, lifespan):
    # Costs are low enough that output never stops: its kink would blur a test this fine.
    solved = condos.solve(town.with_lifespan(lifespan).changed(unit_cost=15), **tight)
    plans = solved.output(start) + np.array([-0.5, -2e-5, 2e-5, 0.5])
    assert (condos.deviation_gains(solved, start, plans, years=14, paths=1) < 0).all()


def test_brute_force_finds_a_profitable_deviation_for_price_takers(town, tight, start):
    solved = condos.solve(town, price_taking=True, **tight)
    assert condos.deviation_gains(solved, start, [solved.output(start) - 0.02], paths=1) > 0


def test_markup_obeys_the_euler_equation(town, tight, start):
    solved, m = condos.solve(town, **tight), town
    path = condos.simulate(solved, start, 2)
    q, margin = path.planned[0], (path.markup * path.price)[0]
    built = path.fringe[0] + m.firms * q
    room = m.price_sensitivity * (m.households - built - path.stock[0])
    later = State(path.stock[0, 1], path.fringe[0, 1], path.cost_shock[0, 1])
    response = solved.elasticities(later)["stock"] * q[1] / later.stock
    static = (1 + m.discount) / m.price_sensitivity * q[0] / built[0] + q[0] / room[0]
    future = (q[0] * (1 + m.firms * response) + q[1]) / room[1]
    future += (m.firms - 1) * response * margin[1]
    assert margin[0] == pytest.approx(static + m.discount * m.survival * future, rel=1e-6)


@pytest.mark.parametrize("lifespan", [1, 2])
def test_prices_and_value_are_those_of_the_path(town, tight, start, lifespan):
    m, start = town.with_lifespan(lifespan), start._replace(stock=[8.0, 15.0][:lifespan])
    start = start._replace(stock=8.0) if lifespan == 1 else start
    solved = condos.solve(m, **tight)
    path = condos.simulate(solved, start, 700 + lifespan)
    prices = m.prices(path.fringe + path.output, start.stock)[0]
    assert path.price[0, :700] == pytest.approx(prices, rel=1e-6)
    q, shock = path.planned[0, :700], path.cost_shock[0, :700]
    present_value = (prices * q - m.cost(q, shock)) @ m.discount ** np.arange(700)
    assert solved.value(start) == pytest.approx(present_value, rel=1e-5)


def test_value_is_the_mean_of_simulated_profits(market, start):
    m = market.changed(discount=0.9, scrap_price=50)
    solved = condos.solve(m, cost_shock=(-25, 30))
    path = condos.simulate(solved, start, 101, paths=2000, seed=0)
    own = path.by_firm[:, :100]
    prices = m.prices(path.fringe + path.output, start.stock)[..., None]
    profits = (prices * own - m.cost(own, path.cost_shock[:, :100, None])).mean(axis=-1)
    values = profits @ 0.9 ** np.arange(100)
    assert abs(values.mean() - solved.value(start)) < 3 * values.std() / np.sqrt(2000)


def test_rent_is_the_price_less_the_resale_value(town, tight, start):
    path = condos.simulate(condos.solve(town, **tight), start, 2)
    outside = town.households - path.stock[0, 1] - path.fringe[0, 1] - path.output[0, 1]
    second = (town.quality[1] + np.log(outside / path.stock[0, 1])) / town.price_sensitivity
    resale = second + town.discount * town.scrap_price
    assert path.rent[0, 0] == pytest.approx(path.price[0, 0] - town.discount * resale, rel=1e-5)


def test_output_stops_at_exactly_zero(market):
    solved = condos.solve(market, cost_shock=(-20, 40))
    state = State(30, 31, np.linspace(10, 40, 61))
    output, covered = solved.output(state), solved.price(state) > market.unit_cost + state[2]
    assert 0 < covered.sum() < 61
    assert (output[~covered] == 0).all() and (output[covered] > 0).all()
    assert condos.residuals(solved, state)["first-order condition"].abs().max() < 2e-5


@given(
    firms=st.integers(1, 25),
    curvature=st.floats(0.5, 12),
    persistence=st.floats(-0.5, 0.99),
    lifespan=st.integers(1, 2),
)
def test_any_market_has_small_residuals_and_a_markup(
    market, firms, curvature, persistence, lifespan
):
    m = market.changed(firms=firms, cost_curvature=curvature, cost_persistence=persistence)
    m, state = m.with_lifespan(lifespan), State(20, [12, 25, 40], [8, -5, 0])
    solved, takers = condos.solve(m), condos.solve(m, price_taking=True)
    assert condos.residuals(solved, state).abs().max(axis=None) < 2e-3
    assert condos.residuals(takers, state)["first-order condition"].abs().max() < 1e-4
    assert (solved.markup(state) > 0).all()
    assert (solved.output(state) < takers.output(state)).all()


def test_units_do_not_matter(market, equilibrium, start):
    flats, yen = 1e3, 1e6
    scaled = market.changed(
        households=market.households * flats,
        price_sensitivity=market.price_sensitivity / yen,
        scrap_price=market.scrap_price * yen,
        unit_cost=market.unit_cost * yen,
        cost_curvature=market.cost_curvature * yen / flats,
        cost_variance=yen**2,
        error_variance=market.error_variance * flats**2,
        fringe_drift=market.fringe_drift * flats,
        fringe_variance=market.fringe_variance * flats**2,
    )
    state = State(*np.multiply(start, [flats, flats, yen]))
    assert condos.solve(scaled).price(state) == pytest.approx(yen * equilibrium.price(start))


def test_a_warm_start_is_quicker_and_leaves_its_source_alone(market, equilibrium, start):
    nearby = market.changed(cost_curvature=5.8333)
    warm, cold = condos.solve(nearby, start=equilibrium), condos.solve(nearby)
    assert warm.iterations < cold.iterations
    assert warm.value(start) == pytest.approx(cold.value(start), rel=1e-9)
    assert condos.solve(market, start=equilibrium).iterations == 1


@pytest.mark.parametrize("lifespan", [1, 2])
def test_committed_plans_are_best_replies(town, start, lifespan):
    m = town.with_lifespan(lifespan)
    found = condos.commitment(m, start, years=60)
    t = np.arange(60)
    fringe = m.steady_fringe + (start.fringe - m.steady_fringe) * m.fringe_persistence**t
    shock, years = start.cost_shock * m.cost_persistence**t, 60 - lifespan

    def profit(own):
        prices = m.prices(fringe + own + (m.firms - 1) * found.committed, start.stock)
        return (prices * own[:years] - m.cost(own, shock)[:years]) @ m.discount ** t[:years]

    for year in (0, 1, 2, 20):
        for step in (-1e-5, 1e-5):
            assert profit(found.committed + step * (t == year)) < profit(found.committed)
    assert found.gain > 0


def test_simulation_is_seeded_and_follows_the_law_of_motion(market, equilibrium, start):
    one, two = (condos.simulate(equilibrium, start, 3, paths=4000, seed=1) for _ in range(2))
    assert np.array_equal(one.price, two.price)
    assert one.stock[:, 1] == pytest.approx(0.99 * (one.fringe + one.output)[:, 0])
    assert one.fringe[:, 1].var() == pytest.approx(market.fringe_variance, rel=0.07)
    assert one.price[:, 0].mean() == pytest.approx(equilibrium.price(start), abs=0.015)


def test_explorers_agree_with_the_solver(market, start):
    base, state = np.array(market.primitives()), np.array(start)
    shown = explorers.against_competition(4.0, 2.0, 0.9, base, state)
    m = market.changed(firms=4, cost_curvature=2, cost_persistence=0.9)
    for prices, taking in (shown.price, False), (shown.other_price, True):
        path = condos.simulate(condos.solve(m, price_taking=taking), start, explorers.YEARS)
        assert prices == pytest.approx(path.mean_price[0], rel=2e-5)

    shown = explorers.rising_and_falling(5.0, 0.9, 3.0, 400.0, base, state)
    dearer = market.unit_cost + start.cost_shock + 5
    m = market.changed(firms=3, cost_persistence=0.9, unit_cost=dearer).with_households(400)
    solved = condos.solve(m, cost_shock=(-15, 10))
    path = condos.simulate(solved, start._replace(cost_shock=-5), explorers.YEARS)
    assert shown.markup == pytest.approx(100 * path.markup[0], rel=1e-3)
    assert (
        explorers.rising_and_falling(5.0, 0.9, 3.0, 60.0, base, state).status == explorers.CROWDED
    )


def test_explorers_solve_at_every_corner_of_their_sliders(market, start):
    base = np.array(market.primitives())
    boxes = {
        explorers.against_competition: ([(1, 30), (0.1, 12), (0.5, 0.99)], start),
        explorers.rising_and_falling: (
            [(0, 15), (0.5, 0.99), (1, 20), (250, 3550)],
            (30, 20, 10.45),
        ),
    }
    for kernel, (ranges, state) in boxes.items():
        for corner in product(*ranges):
            shown = kernel(*map(float, corner), base, np.array(state, dtype=float))
            assert shown.status == 0 and np.isfinite(np.hstack(shown)).all()


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (State(500, 20, 0), "stock = 500"),
        (State(8, [20, 1], 0), "fringe = 1 "),
        (State(8, 20, np.nan), "cost_shock = nan"),
        (State(8, "many", 0), "A state is"),
    ],
)
def test_nothing_is_extrapolated(equilibrium, state, words):
    with pytest.raises(InputError, match=words):
        equilibrium.output(state)


def test_failures_name_their_cause(market, equilibrium, start):
    with pytest.raises(InputError, match="cost_shock = 30"):
        condos.simulate(equilibrium, start, 3, cost_shock=[0, 10, 30])
    with pytest.raises(NoSolutionError, match=r"cost_persistence.*explosive"):
        market.changed(cost_persistence=1.0)
    with pytest.raises(NoSolutionError, match=r"fringe_persistence.*explosive"):
        market.changed(fringe_persistence=1.02)
    with pytest.raises(ConvergenceError, match="max_iterations"):
        condos.solve(market, max_iterations=2)
    with pytest.raises(InputError, match="households"):
        condos.solve(market.changed(households=3.514))
    with pytest.raises(InputError, match="fringe must start above"):
        condos.solve(market, fringe=(1, 50))
    with pytest.raises(InputError, match="error_variance=500 is too large"):
        condos.solve(market.changed(error_variance=500))
    with pytest.raises(InputError, match=r"must be a condos\.Equilibrium, not Market"):
        condos.simulate(market, start, 3)
    with pytest.raises(InputError, match="stock must be at least 0"):
        market.prices([20, 20], -8)
    with pytest.raises(InputError, match="list 1 vintages"):
        market.prices([20, 20], [1, 2, 3])
    with pytest.raises(InputError, match="same lifespan"):
        condos.solve(market.with_lifespan(2), start=equilibrium)
    with pytest.raises(InputError, match="2 vintages"):
        condos.solve(market.with_lifespan(2)).output(State([1, 2, 3], 20, 0))
