from itertools import product

import numpy as np
import pytest
from scipy import optimize, special

from rentlab import InputError, entry_game
from rentlab.entry_game.equilibrium import stacked
from rentlab.entry_game.solver import many_players

CDF = {"logistic": special.expit, "normal": special.ndtr}


def reply(p, alone, together, shocks):
    return CDF[shocks](alone + (together - alone) * (p.sum() - p))


@pytest.mark.parametrize(("players", "shocks"), [(3, "logistic"), (3, "normal"), (4, "logistic")])
def test_no_search_finds_an_equilibrium_that_is_not_listed(players, shocks):
    rng, counts = np.random.default_rng(0), []
    for _ in range(12):
        effect = rng.choice([-1, -1, 1]) * rng.uniform(4, 9, players)
        alone = rng.normal(-effect * (players - 1) / 2, 1)
        game = alone, alone + effect, shocks
        found = entry_game.equilibria(*game)
        for p in found:
            np.testing.assert_allclose(reply(p, *game), p, atol=1e-11)
        for start in product([0.05, 0.5, 0.95], repeat=players):
            end = optimize.root(lambda p, game=game: reply(p, *game) - p, start)
            assert abs(end.fun).max() > 1e-9 or abs(found - end.x).max(axis=1).min() < 1e-6
        assert (np.diff(found[:, 0]) >= 0).all()
        counts.append(len(found))
    assert max(counts) > 3


def test_the_indices_sum_to_one_in_thousands_of_markets():
    rng = np.random.default_rng(1)
    alone, effect = rng.normal(6, 4, (5000, 3)), rng.normal(-6, 4, (5000, 3))
    solved = entry_game.market_equilibria(alone, alone + effect)
    p = solved.probabilities
    jacobian = np.eye(3) - (effect[:, None] * p * (1 - p))[..., None] * (1 - np.eye(3))
    listed = np.arange(p.shape[1]) < solved.count[:, None]
    assert ((np.sign(np.linalg.det(jacobian)) * listed).sum(axis=1) == 1).all()
    assert solved.residual < 1e-12 and solved.count.max() >= 7


@pytest.mark.parametrize("shocks", [0, 1])
def test_with_two_players_it_is_the_textbook(shocks):
    alone, together = np.random.default_rng(2).normal([[[3]], [[-3]]], 4, (2, 3000, 2))
    count, name = np.zeros(3000, np.int64), list(CDF)[shocks]
    found = CDF[name](many_players.solve_markets(alone, together, shocks, count))
    textbook = entry_game.market_equilibria(alone, together, name)
    np.testing.assert_array_equal(count, textbook.count)
    for ours, theirs in zip(
        np.split(found, count.cumsum()[:-1]), textbook.probabilities, strict=True
    ):
        np.testing.assert_allclose(np.sort(ours, 0), np.sort(theirs[: len(ours)], 0), atol=1e-10)


def test_stable_equilibria_are_where_beliefs_drift():
    game = np.full(3, 6.0), np.full(3, -1.0), "logistic"
    solved, kept = entry_game.Market(*game).solve(), stacked(*game)
    for p, stable in zip(solved.probabilities[0], solved.stable[0], strict=True):
        drifting = p + np.array([1e-3, -2e-3, 5e-4])
        for _ in range(1500):
            drifting += 0.1 * (reply(drifting, *game) - drifting)
        assert np.allclose(drifting, p) == stable == (kept == p).all(axis=1).any()
    assert solved.stable.sum() == 3


def test_degenerate_and_extreme_markets():
    np.testing.assert_allclose(entry_game.equilibria([4] * 3, [0] * 3), [[0.5] * 3], atol=1e-3)
    np.testing.assert_allclose(
        entry_game.equilibria([1, 2, 3], [1, 2, 3]), [special.expit([1, 2, 3])]
    )
    for scale in (50, 1e5):  # room for one: any set of firms may compete for the place
        found = entry_game.equilibria([scale] * 3, [-scale] * 3)
        assert len({tuple(p > 0.1) for p in found}) == len(found) == 7
    assert len(entry_game.equilibria([50] * 6, [-50] * 6)) == 63
    with pytest.raises(InputError, match="2 to 6"):
        entry_game.equilibria([1] * 7, [0] * 7)
