import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import assume, given
from hypothesis import strategies as st

from rentlab import ConvergenceError, InputError, NoSolutionError, entry_game
from rentlab.chapters.entry_game import study, trials
from rentlab.entry_game import Cells, Game

ALONE, TOGETHER = np.meshgrid(np.linspace(0, 6, 61), np.linspace(-6, 0, 61))
MESH = {"alone.constant": ALONE, "alone.x": 1, "together.constant": TOGETHER, "together.x": 0.5}


@pytest.mark.parametrize("weighted", [False, True])
def test_the_criterion_is_the_essays_sum_written_out(sample, weighted):
    cells, total = sample(20), 0
    for x, seen in zip(cells.covariates.to_numpy(), cells.entry, strict=True):
        found = entry_game.equilibria(4 + 0.8 * x, -4 + 0.6 * x)
        low, high = found.min(axis=0), found.max(axis=0)
        weight = 1 - (high - low) if weighted else 1
        total += ((weight * np.maximum([low - seen, seen - high], 0)) ** 2).sum()
    ours = entry_game.criterion(cells, [4, 0.8, -4, 0.6], weighted=weighted)
    assert 25 * ours == pytest.approx(total)


@given(st.floats(0, 1), st.floats(0.1, 8), st.booleans())
def test_the_truth_satisfies_the_bounds_under_any_selection(
    game, truth, grid, weight, scale, joint
):
    cells = Cells.population(scale * grid, game, truth, selection=weight, joint=joint)
    assert entry_game.criterion(cells, truth) < 1e-28


@pytest.mark.parametrize("seed", range(3))
def test_the_search_is_at_least_as_good_as_a_grid(sample, box, seed):
    cells = sample(10, seed)
    assert (
        entry_game.estimate(cells, box).objective
        <= entry_game.criterion(cells, MESH).min() * 1.0001
    )


@pytest.mark.parametrize("options", [{}, {"weighted": True}, {"start": study.TRUTH * 1.02}])
def test_it_recovers_six_coefficients_from_the_population(options):
    cells = Cells.population(study.markets(150, None) / [4, 4, 1], study.GAME, study.TRUTH)
    fit = entry_game.estimate(cells, study.BOX, starts=3, **options)
    np.testing.assert_allclose(fit.estimates, study.TRUTH, atol=2e-3)


def test_vacuous_bounds_win_in_a_wide_box_unless_cells_are_joint():
    rng = np.random.default_rng(0)
    data = study.GAME.simulate(study.markets(150, rng), study.TRUTH, repeats=10, seed=rng)
    wide = dict.fromkeys(study.GAME.parameters, (-10, 10))
    single, joint = (
        entry_game.estimate(
            Cells.from_table(data, study.GAME, counts="markets", joint=j), wide, starts=1
        )
        for j in (False, True)
    )
    assert single.objective < 1e-7 and "almost any data" in repr(single)
    assert joint.width < 0.25 and "almost any data" not in repr(joint)


def test_a_narrow_support_identifies_only_a_set(game, truth, grid, box):
    cells = Cells.population(0.2 * grid, game, truth)
    found = entry_game.estimate(cells, box).set_estimate()
    inside = found.contains(MESH)
    assert 0.2 < inside.mean() < 0.8
    np.testing.assert_allclose(found.range("alone.constant"), [ALONE[inside].min(), 6], atol=0.1)
    assert "The box, not the data" in repr(found)


def test_two_step_is_statsmodels_logit(sample, game):
    cells = sample(50)
    x, rival = cells.covariates.to_numpy().ravel(), cells.entry[:, ::-1].ravel()
    regressors = np.column_stack([1 - rival, (1 - rival) * x, rival, rival * x])
    peer = sm.GLM(cells.entry.ravel(), regressors, sm.families.Binomial()).fit().params
    ours = entry_game.two_step(cells, dict.fromkeys(game.parameters, (-10, 10)))
    np.testing.assert_allclose(ours, peer, atol=1e-4)


@pytest.mark.parametrize("player", [1, 2])
def test_assuming_a_selection_works_only_if_it_is_right(game, truth, grid, box, player):
    cells = Cells.population(2 * grid, game, truth, selection=2 - player)
    right, wrong = (entry_game.favoured_player(cells, box, player=p) for p in (player, 3 - player))
    np.testing.assert_allclose(right, truth, atol=1e-3)
    assert abs(wrong - truth).max() > 0.5


coefficients = st.lists(st.integers(-4, 4), min_size=5, max_size=5)


@given(coefficients, coefficients)
def test_proposition_1_separates_any_two_parameters(beta, b):
    assume(beta != b and beta[4] and beta[1] != beta[3] and b[1] != b[3])
    market = entry_game.separating_market(beta, b)
    xi, nu = market[["xi1", "xi2"]].to_numpy(), market[["nu1", "nu2"]].to_numpy()
    true, other = (
        entry_game.equilibria(c[0] + c[1] * xi + c[4] * nu, c[2] + c[3] * xi + c[4] * nu)
        for c in (beta, b)
    )
    assert len(true) == len(other) == 1 and abs(true - other).max() > 1e-3


def test_proposition_1_where_the_essays_market_fails():
    beta, b = [3, 1, -3, 2, 1], [3, 1, -9, 3, 1]  # both are indifferent at xi = 6
    market = entry_game.separating_market(beta, b)
    assert market["xi1"] == 6 != market["xi2"]
    with pytest.raises(NoSolutionError):
        entry_game.separating_market(beta, beta)


def test_bad_options_are_named(sample, box, truth):
    cells = sample(10)
    for limits, message in [
        ({"alone.constant": (0, 1)}, "box lacks alone.x"),
        ({**box, "alone.x": (2, 1)}, "upper limit of alone.x"),
        ({**box, "typo": 1}, "not 'typo'"),
        (dict(truth), "fixes every parameter"),
    ]:
        with pytest.raises(InputError, match=message):
            entry_game.estimate(cells, limits)
    with pytest.raises(InputError, match=r"outside the box in alone\.constant"):
        entry_game.estimate(cells, box, start=[9, 1, -3, 0.5])
    with pytest.raises(InputError, match="array of candidates"):
        entry_game.criterion(cells, {**truth, "alone.x": [1, 2], "together.x": [1, 2, 3]})
    for estimator in (entry_game.estimate, entry_game.two_step, entry_game.favoured_player):
        with pytest.raises(InputError, match="Cells, not DataFrame"):
            estimator(cells.to_frame(), box)
    with pytest.raises(InputError, match="frequency first stage"):
        entry_game.confidence_set(sample(10, first_stage="kernel"), box)
    for start in (None, truth):
        with pytest.raises(ConvergenceError, match="max_iterations"):
            entry_game.estimate(cells, box, start=start, max_iterations=2)


def test_the_recorded_study_begins_with_what_the_code_gives():
    fresh = study.run(1)
    kept = study.recorded().query("design == 'independent' and replication == 0")
    np.testing.assert_allclose(fresh[["error", "several"]], kept[["error", "several"]], rtol=1e-3)
    # The searches amplify rounding, so another processor may end in a neighbouring minimum.
    np.testing.assert_allclose(fresh["criterion"], kept["criterion"], rtol=0.25)


def test_named_candidates_may_come_in_any_order(game, truth, grid):
    cells, other = Cells.population(4 * grid, game, truth), truth + np.array([1, 0, 0, 0])
    expected = entry_game.criterion(cells, [truth.to_numpy(), other.to_numpy()])
    assert expected[0] < 1e-20 < expected[1]
    for named in ([truth[::-1], dict(other)], pd.DataFrame([truth, other]).iloc[:, ::-1]):
        np.testing.assert_array_equal(entry_game.criterion(cells, named), expected)


def test_a_local_search_leaves_the_lower_limit_of_the_box(game, truth, box, grid):
    cells = Cells.population(6 * grid, game, truth)
    narrow = {**box, "together.constant": (-3.2, 0)}
    fit = entry_game.estimate(cells, narrow, start=[3, 1, -3.2, 0.5])
    np.testing.assert_allclose(fit.estimates, truth, atol=0.01)


def test_misplaced_arguments_are_named(game, truth, box, grid):
    data = game.simulate(grid, truth, repeats=20, seed=0)
    cells, tiny = Cells.from_table(data, game), {"x1": 1e-320, "x2": 1}
    for message, call in {
        "game must be an entry_game.Game": lambda: Cells.from_table(data, "game"),
        "actions must name": lambda: Cells.from_table(data, game, actions=None),
        "too small": lambda: Cells.from_table(data, game, first_stage="kernel", bandwidths=tiny),
        "Two coefficients": lambda: entry_game.Game({"x": "x1"}, common=["x", "x"]),
        "weights must": lambda: entry_game.confidence_set(cells, box).range(3),
    }.items():
        with pytest.raises(InputError, match=message):
            call()


def test_every_figure_of_a_fit_without_interaction():
    """With one cell and no rival's effect, the estimate is the pooled log odds."""
    game = Game({"level": (1, 1)}, common=["level"])
    data = {"enters1": [0, 0, 1, 1], "enters2": [0, 1, 0, 1], "markets": [400, 250, 200, 150]}
    box = {"alone.constant": 0, "together.constant": 0, "level": (-3, 2)}
    fit = entry_game.estimate(
        Cells.from_table(data, game), box, method="likelihood", tolerance=1e-9
    )
    peer = sm.GLM(np.repeat([1, 0], [750, 1250]), np.ones(2000), sm.families.Binomial()).fit()
    np.testing.assert_allclose(fit.to_frame().loc["level"], [peer.params[0], -3, 2], atol=1e-4)
    counts = np.array(data["markets"])
    expected = 1000 * np.outer([0.625, 0.375], [0.625, 0.375]).ravel()
    assert fit.deviance == pytest.approx(2 * counts @ np.log(counts / expected))
    np.testing.assert_allclose(
        fit.intervals().to_frame().loc["level"], peer.conf_int()[0], atol=2e-3
    )


def test_three_players_coefficients_are_recovered():
    truth = pd.Series([6, 1, -1, 0.5], trials.TRIO.parameters)
    cells = Cells.population(trials.square(3, 6, trials.TRIO), trials.TRIO, truth, selection=0.3)
    box = {name: (value - 1, value + 2) for name, value in truth.items()}
    fit = entry_game.estimate(cells, box, method="likelihood", starts=1)
    np.testing.assert_allclose(fit.estimates, truth, atol=1e-3)


def test_the_notes_name_what_the_data_cannot_settle(sample, box, grid, truth):
    edge = entry_game.estimate(
        sample(500), {**box, "alone.constant": (0, 2)}, method="likelihood", starts=1
    )
    assert "stops alone.constant" in repr(edge) and "fits badly" in repr(edge.intervals().notes())
    assert "fits badly" not in repr(
        entry_game.estimate(sample(500), box, method="likelihood", starts=1)
    )
    twice = Game({"a": "x1", "b": "x1"}, common=["a", "b"])
    cells = Cells.population(grid, twice, [1, 0, 1, 1])
    limits = {"alone.constant": (0, 2), "together.constant": 0, "a": (0, 2), "b": (0, 2)}
    assert "values of a, b fit as well" in repr(entry_game.estimate(cells, limits, starts=1))
    with pytest.raises(InputError, match="tell apart a, b"):
        entry_game.two_step(cells, limits)


def test_joint_cells_are_not_advised_to_use_joint_cells(game, grid):
    cells = Cells.population(0.1 * grid, game, [9, 0, -9, 0], joint=True)
    box = {"alone.constant": (8, 10), "alone.x": 0, "together.constant": (-10, -8), "together.x": 0}
    notes = repr(entry_game.estimate(cells, box, starts=1))
    assert "almost any data" in notes and "joint" not in notes


def test_a_generator_is_a_seed(sample, box):
    ends = [
        entry_game.estimate(sample(10), box, starts=1, seed=s).ends
        for s in (3, np.random.default_rng(3))
    ]
    np.testing.assert_array_equal(*ends)
    assert not entry_game.confidence_set(sample(10), box, seed=np.random.default_rng(3)).empty


def test_the_separating_market_is_where_true_payoffs_are_moderate():
    market = entry_game.separating_market([3, 1, -3, 2, 1], [4, 1, -4, 3, 1])
    xi, nu = market[["xi1", "xi2"]].to_numpy(), market[["nu1", "nu2"]].to_numpy()
    assert xi.tolist() == [6, 4] and abs(1.5 * xi + nu).max() <= 2
