"""One rule matches a Series to the rows, in every model."""

import numpy as np
import pandas as pd
import pytest

from rentlab import InputError, assignment, condos, demand, entry_game, monopoly
from rentlab import latent_quality as lq
from rentlab.labels import aligned

ROWS = pd.Index(["a", "b", "c"])
TASTE = 1.0, -1.0, 1.0, 1.0


def first(*values):
    return pd.Series(values, ROWS)


def system():
    lots = pd.DataFrame({"rent": [3.0, 4, 5], "share": [0.3, 0.2, 0.1]}, ROWS)
    return demand.Demand(lots, demand.Model(), {"rent": -1.5}, share="share")


def ladder(stock):
    people = lq.Population.lognormal([lq.Taste(*TASTE)], 50, 0.5)
    return lq.Market(first(1, 2, 3), stock, people, 1).solve().rents


def entry(together):
    alone = pd.DataFrame({1: first(3, 2, 1), 2: 1.0})
    frame = pd.DataFrame({1: together, 2: -1.0})
    both = frame if isinstance(together, pd.Series) else frame.to_numpy()
    return entry_game.market_equilibria(alone, both).probabilities


def epsilon(deviations):
    market = assignment.equilibrium(first(90, 40, 0), [1, 1, 1], [800, 500, 300], 40)
    return assignment.needed_epsilon(market, 40 / deviations, 1, 0)


# Each takes one number for each of ROWS.
MODELS = {
    "units": lambda x: assignment.maximal_rents(first(90, 40, 0), x, np.arange(3, 11) * 100, 40),
    "deviations": epsilon,
    "stock": ladder,
    "rents of buildings": lambda x: system().at(x).shares,
    "costs": lambda x: monopoly.Market(system(), x).solve().rents,
    "cost shocks": lambda x: condos.tokyo().solve().output(condos.State(8, first(9, 12, 30), x)),
    "payoffs": entry,
}
VALUES = first(1.0, 2.0, 5.0)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_follows_the_rule(name):
    solve, same = MODELS[name], np.testing.assert_array_equal
    expected = solve(VALUES.to_numpy())
    assert not np.array_equal(solve(np.array([1.0, 3.0, 4.0])), expected)
    same(solve(VALUES.iloc[[2, 0, 1]]), expected)
    with pytest.raises(InputError, match="unknown label in row d"):
        solve(pd.concat([VALUES, pd.Series({"d": 7.0})]))
    with pytest.raises(InputError, match=r"has no value in row c\. Give it the rows' labels"):
        solve(VALUES[:2])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("labels", ["xyz", "abd", "aab", [("a", 1), ("a", 2), ("b", 1)]], ids=str)
def test_other_labels_never_pass_in_silence(name, labels):
    """Demand has always refused them, and the other models have always gone by position."""
    solve, given = MODELS[name], VALUES.set_axis(pd.Index(list(labels)))
    if name == "rents of buildings":
        with pytest.raises(InputError, match="to_numpy"):
            solve(given)
    else:
        with pytest.warns(UserWarning, match="lacks row.*c, so it is taken by position") as caught:
            found = solve(given)
        np.testing.assert_array_equal(found, solve(given.to_numpy()))
        assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_groupby_and_a_count_of_rows_go_together_quietly():
    flats = pd.DataFrame({"rent": [5, 6, 8, 9], "a": [1, 1, 2, 2], "b": 1}).groupby(["a", "b"]).rent
    kinds = flats.size().index.to_frame(index=False)
    listings = assignment.Listings(kinds, flats.size(), flats.mean(), flats.std())
    assert listings.means.tolist() == [5.5, 8.5]
    assert aligned("x", pd.Series([1, 2, 3]), ROWS).tolist() == [1, 2, 3]


def test_an_array_has_no_labels_to_match():
    """The rows of a sorted table keep their old numbers, which must not reorder them."""
    table = pd.DataFrame({"quality": [3.0, 2, 1], "cost": [0.3, 0.2, 0.1]}, [2, 0, 1])
    market = monopoly.logit_market(table["quality"].to_numpy(), table["cost"])
    np.testing.assert_array_equal(market.costs, table["cost"])

    incomes, ladder = pd.Series([300.0, 500, 800], [2, 0, 1]), ([90, 40, 0], [1, 1, 1])
    named, plain = (assignment.equilibrium(*ladder, y, 40) for y in (incomes, incomes.to_numpy()))
    np.testing.assert_allclose([named.gains_over(plain), plain.gains_over(named)], 0, atol=1e-9)
    noise = 20 * table["quality"]
    np.testing.assert_array_equal(
        *(assignment.needed_epsilon(plain, x, 1, 0) for x in (noise, noise.to_numpy()))
    )


def test_numbers_from_zero_are_labels_where_the_table_has_them_all():
    counted = pd.Series([10, 11, 12])
    assert aligned("x", counted, pd.Index([2, 0, 1])).tolist() == [12, 10, 11]
    with pytest.warns(UserWarning, match="lacks row 3"):
        assert aligned("x", counted, pd.Index([3, 2, 1])).tolist() == [10, 11, 12]


def test_repeated_labels_match_only_themselves():
    twice = pd.Series([1, 2, 3], ["a", "a", "b"])
    assert aligned("x", twice, twice.index).tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="labels repeat"):
        aligned("x", twice[::-1], twice.index, strict=True)
    with pytest.warns(UserWarning, match="has repeats"):
        aligned("x", twice[::-1], twice.index)


def test_a_mapping_never_goes_by_position():
    assert aligned("x", {"c": 9}, ROWS, others=[1, 2, 3]).tolist() == [1, 2, 9]
    with pytest.raises(InputError, match="x has no value in rows a, b, c"):
        aligned("x", {0: 1, 1: 2, 2: 3}, ROWS)
    with pytest.raises(InputError, match="units must hold numbers only"):
        assignment.maximal_rents([90, 40], {"b": 2, "a": 1}, [800, 500], 40)
    assert list(aligned("x", {}, ROWS, others=[1, 2, 3])) == [1, 2, 3]
