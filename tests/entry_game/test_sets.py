import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from rentlab import InputError, NoSolutionError, entry_game
from rentlab.chapters.entry_game import clubs, trials
from rentlab.entry_game import Cells
from rentlab.entry_game.solver import mixtures, tails

ALONE, TOGETHER = np.meshgrid(np.linspace(0, 6, 61), np.linspace(-6, 0, 61))
MESH = {"alone.constant": ALONE, "alone.x": 1, "together.constant": TOGETHER, "together.x": 0.5}


@pytest.mark.parametrize("method", ["exact", "adaptive"])
def test_confidence_sets_cover_the_truth_and_reject_what_is_far(sample, truth, box, method):
    sets = [
        entry_game.confidence_set(sample(200, s), box, level=0.8, method=method) for s in range(60)
    ]
    covered = sum(found.contains(truth) for found in sets)
    assert covered >= stats.binom.ppf(0.001, 60, 0.8)
    assert not any(found.contains(truth + np.array([1, 0, 0, 0])) for found in sets)


def test_the_exact_set_inverts_scipys_binomial_test(game, box):
    data = {"x1": [-9] * 2, "x2": [-9] * 2, "enters1": [0, 1], "enters2": [0, 1], "n": [980, 20]}
    cells = Cells.from_table(data, game, counts="n")
    found = entry_game.confidence_set(cells, {**box, "together.constant": -3})
    ends = [
        entry_game.equilibria([a - 9] * 2, [-7.5] * 2)[0, 0] for a in found.range("alone.constant")
    ]
    np.testing.assert_allclose(ends, stats.binomtest(20, 1000).proportion_ci(0.975), rtol=5e-3)


def test_ranges_match_a_grid(sample, box):
    found = entry_game.confidence_set(sample(30), box)
    inside = found.contains(MESH)
    effect = (TOGETHER - ALONE)[inside]
    low, high = found.range({"together.constant": 1, "alone.constant": -1})
    assert low - 0.01 <= effect.min() <= low + 0.25 and high - 0.25 <= effect.max() <= high + 0.01


def test_a_wrong_model_has_an_empty_confidence_set(sample, box):
    found = entry_game.confidence_set(sample(500), {**box, "alone.x": -1})
    assert found.empty and "No parameter" in repr(found)
    with pytest.raises(NoSolutionError, match="empty"):
        found.range("alone.constant")


def outcomes(found):
    """Each equilibrium's chance of each outcome, by outer products."""
    chances = np.ones((len(found), 1))
    for p in found.T:
        chances = np.array([np.kron(row, [1 - q, q]) for row, q in zip(chances, p, strict=True)])
    return chances


def several(rng, players):
    while True:
        alone = rng.normal(3 * players - 3, 0.5, players)
        if len(found := entry_game.equilibria(alone, alone - rng.uniform(4, 8))) > 1:
            return found


@pytest.mark.parametrize("players", [2, 3])
def test_the_best_mixture_is_at_least_as_good_as_scipys(players):
    rng = np.random.default_rng(0)
    for _ in range(40):
        found = several(rng, players)
        chances, even = outcomes(found), np.ones(len(found)) / len(found)
        exact = (rng.dirichlet(even) @ chances)[None]
        assert mixtures.divergences(found[None], exact, exact)[0] < 1e-12
        seen = rng.multinomial(30, exact[0])[None] / 30
        peer = optimize.minimize(
            lambda w, seen=seen, chances=chances: special.rel_entr(seen, w @ chances).sum(),
            even,
            method="SLSQP",
            bounds=[(0, 1)] * len(even),
            constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
            tol=1e-13,
        )
        assert mixtures.divergences(found[None], seen, seen)[0] == pytest.approx(peer.fun, abs=1e-7)


@pytest.mark.parametrize("players", [2, 3])
def test_a_mixture_meets_the_intervals_when_a_linear_programme_says_so(players):
    rng, verdicts = np.random.default_rng(1), []
    for _ in range(60):
        found = several(rng, players)
        chances = outcomes(found).T
        seen = rng.multinomial(100, chances @ rng.dirichlet(np.ones(len(found)))) / 100
        low, high = np.maximum(seen - 0.025, 0), seen + 0.025
        rows, ones = np.r_[chances, -chances], np.ones((1, len(found)))
        verdicts.append(optimize.linprog(ones[0], rows, np.r_[high, -low], ones, [1]).success)
        assert (mixtures.divergences(found[None], low[None], high[None])[0] < 1e-12) == verdicts[-1]
    assert 5 < sum(verdicts) < 55


def test_the_sharp_set_is_the_truth_where_the_bounds_keep_half_the_map(game, truth, grid, box):
    each, joint = (Cells.population(0.2 * grid, game, truth, joint=j) for j in (False, True))
    outer = [entry_game.identified_set(c, box, sharp=False).contains(MESH) for c in (each, joint)]
    sharp = entry_game.identified_set(each, box).contains(MESH)
    assert outer[0].sum() > outer[1].sum() > 500
    assert (ALONE[sharp].tolist(), TOGETHER[sharp].tolist()) == ([3], [-3])


def test_unstable_equilibria_count_only_if_asked(game, truth, grid, box):
    cells = next(trials.samples(game, 0.2 * grid, truth, 5000, "all", 1))
    for unstable in (True, False):
        found = entry_game.confidence_set(cells, box, sharp=True, unstable=unstable)
        assert found.contains(truth) == unstable
    with pytest.raises(InputError, match="confidence_set"):
        entry_game.identified_set(cells, box)


@pytest.mark.parametrize("n", [1, 7, 60, 3000])
@pytest.mark.parametrize("bounds", [(0.3, 0.3), (0.002, 0.002), (0.05, 0.1), (0.1, 0.999)])
def test_the_critical_value_is_chernoffs_from_binomial_sums(n, bounds):
    seen, tilts, cells = np.arange(n + 1) / n, np.array(tails.TILTS), 40
    nearest = np.clip(seen, *bounds)
    ratio = n * (special.rel_entr(seen, nearest) + special.rel_entr(1 - seen, 1 - nearest))
    logs = [
        special.logsumexp(stats.binom.logpmf(np.arange(n + 1), n, p) + np.outer(tilts, ratio), 1)
        for p in np.linspace(*bounds, 9)
    ]
    critical = (2 * (cells * np.max(logs, axis=0) - np.log(0.05)) / tilts).min()
    low, high = (np.full((1, cells, 1), end) for end in bounds)
    table = tails.upper_moments(n)[None], np.zeros(cells, np.int64)
    sample = tails.Sample(low[0], np.full(cells, float(n)), *table)
    ours = -tails.excess(sample, low, high, 0.05)[0]
    assert 0.98 * critical <= ours <= (1.02 if bounds[0] == bounds[1] else 1.3) * critical


@pytest.mark.parametrize(("side", "size"), [(1, 2), (5, 30), (10, 10), (2, 10**6)])
@pytest.mark.parametrize("selection", trials.SELECTIONS)
def test_every_set_covers_in_awkward_designs(game, truth, box, side, size, selection):
    held = [
        [
            entry_game.confidence_set(c, box, level=0.9, **test).contains(truth)
            for test in trials.TESTS.values()
        ]
        for c in trials.samples(game, trials.square(side, 0.2), truth, size, selection, 60)
    ]
    assert np.sum(held, axis=0).min() >= stats.binom.ppf(0.001, 60, 0.9)


def test_the_sets_and_intervals_cover_with_three_players_and_uneven_cells():
    real, truth = clubs.cells(), pd.Series([0, -0.8, -8, -8, -9, 1.1, 8.8], clubs.GAME.parameters)
    shares, rng = (
        Cells.population(real.covariates, real.game, truth).outcomes,
        np.random.default_rng(0),
    )
    held = []
    for _ in range(100):
        seen = rng.multinomial(real.markets.astype(int), shares) / real.markets[:, None]
        cells = Cells(real.game, real.covariates, seen, real.markets, "frequency")
        tests = {"method": "adaptive"}, {"method": "adaptive", "sharp": True}
        held.append(
            [
                entry_game.confidence_set(cells, clubs.BOX, **t).contains([truth, 1.2 * truth])
                for t in tests
            ]
        )
    covered, wrong = np.sum(held, axis=0).T
    assert covered.min() >= 90 and wrong.max() < 10


def test_profile_intervals_cover():
    found = trials.intervals(8)
    assert found["truth"].mean() >= 0.85 and found["one"].min() == 0


def test_the_table_of_a_set_holds_its_extremes_on_a_grid(sample, box):
    found = entry_game.confidence_set(sample(100, joint=True), box, method="adaptive")
    fine = np.meshgrid(np.linspace(0, 6, 151), np.linspace(-6, 0, 151))
    inside = found.contains({**box, "alone.constant": fine[0], "together.constant": fine[1]})
    ends = [(values[inside].min(), values[inside].max()) for values in fine]
    np.testing.assert_allclose(found.to_frame(), [ends[0], (1, 1), ends[1], (0.5, 0.5)], atol=0.06)


def test_profile_intervals_cover_when_the_estimate_spends_weights_on_noise(game, grid, box):
    mild = pd.Series([1, 1, -1, 0.5], game.parameters)  # one equilibrium in every cell
    fits = [
        entry_game.estimate(cells, box, method="likelihood", starts=2, tolerance=1e-3)
        for cells in trials.samples(game, 0.2 * grid, mild, 100, "one", 10)
    ]
    misled = [fit for fit in fits if fit.estimates["together.constant"] < -3]
    assert len(misled) >= 5 and all("can fit noise" in repr(fit) for fit in misled)
    assert sum(fit.intervals().contains(mild) for fit in misled) >= len(misled) - 1
    assert misled[0].intervals().range("together.constant")[1] > -1
