from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from rentlab import ConvergenceError, InputError, NoSolutionError, assignment
from rentlab.assignment import Economy, Listings, Term

TOKYO = assignment.tokyo()
CURVED = Economy({"minutes": Term(3.5, 0.7, 140, -1), "size": Term(4.0)}, Term(100, 0.45), 50)


def test_known_parameters_are_recovered_from_exact_rents():
    exact = replace(TOKYO, means=CURVED.equilibrium(TOKYO).rents)
    start = CURVED.changed({"minutes.power": 1, "money.power": 0.9, "size.weight": 1})
    free = {"lowest_rent": (30, 70), "minutes.power": (0.1, 2), "money.power": (0.1, 1)}
    fit = assignment.estimate(exact, start, free)
    truth = {name: CURVED.parameters()[name] for name in fit.estimates.index}
    assert fit.estimates.to_dict() == pytest.approx(truth, 1e-4)


def test_the_optimum_is_the_one_that_differential_evolution_finds():
    def eta(x):
        changes = dict(zip(["minutes.weight", "size.weight", "lowest_rent"], x, strict=True))
        return TOKYO.discrepancy(Economy().changed(changes).equilibrium(TOKYO).rents)

    peer = optimize.differential_evolution(eta, [(0, 5), (0, 7), (30, 65)], rng=0, popsize=6)
    fit = assignment.estimate(TOKYO, Economy(), {"lowest_rent": (30, 65)})
    assert fit.discrepancy == pytest.approx(peer.fun, abs=1e-6)


@pytest.mark.parametrize("economy", [Economy(), replace(CURVED, income_shape=[1, 2, 3, 9])])
def test_the_grid_agrees_with_solving_each_point(economy):
    weights = {"size": [0.0, 2.0, 4.0, 900.0], "minutes": [-1.0, 0.0, 2.2]}
    grid = assignment.discrepancy_grid(TOKYO, economy, weights)
    assert np.isinf(grid.loc[900.0]).all()
    for (size, minutes), eta in grid.drop(900.0).stack().items():
        point = economy.changed({"size.weight": size, "minutes.weight": minutes})
        assert eta == pytest.approx(TOKYO.discrepancy(point.equilibrium(TOKYO).rents), 1e-12)


def test_the_grid_handles_many_categories_a_third_attribute_and_unsorted_weights():
    rng = np.random.default_rng(0)
    attributes = pd.DataFrame(rng.integers(1, 9, (300, 3)), columns=["a", "b", "c"])
    listings = Listings(attributes, rng.integers(1, 5, 300), rng.uniform(50, 99, 300), np.ones(300))
    economy = Economy({"a": Term(1), "b": Term(1, sign=-1), "c": Term(9, 0.5)}, Term(90, 0.6, -20))
    weights = {"a": [0, 3], "b": [2, 2.0001, 2.0002, -1, 0, 0, 7, 3]}
    for (a, b), eta in np.ndenumerate(assignment.discrepancy_grid(listings, economy, weights)):
        point = economy.changed({"a.weight": weights["a"][a], "b.weight": weights["b"][b]})
        assert eta == pytest.approx(listings.discrepancy(point.equilibrium(listings).rents), 1e-12)
    too_dear = replace(economy, lowest_rent=80)
    assert np.isinf(assignment.discrepancy_grid(listings, too_dear, weights)).all(axis=None)


def test_attributes_that_the_economy_ignores_may_be_collinear():
    extra = replace(TOKYO, attributes=TOKYO.attributes.assign(year=2005))
    fits = [assignment.estimate(listings, Economy(), starts=1) for listings in (extra, TOKYO)]
    assert fits[0].estimates.equals(fits[1].estimates)


def test_summaries_give_what_the_listings_themselves_give():
    rng = np.random.default_rng(0)
    flats = pd.DataFrame({"a": rng.integers(0, 3, 400), "b": rng.integers(0, 4, 400)})
    flats["rent"] = rng.normal(50 + 9 * flats.a - 2 * flats.b, 4)
    listings = Listings.from_table(flats, rent="rent", attributes=["a", "b"])
    design = np.c_[np.ones(400), flats[["a", "b"]]]
    slopes, (squares,), *_ = np.linalg.lstsq(design, flats.rent)
    np.testing.assert_allclose(assignment.regress(listings), slopes)
    within = ((flats.rent - flats.groupby(["a", "b"]).rent.transform("mean")) ** 2).sum()
    fitted = slopes[0] + listings.attributes @ slopes[1:]
    assert listings.discrepancy(fitted) == pytest.approx(squares / within)
    assert listings.determination == pytest.approx(1 - within / (400 * flats.rent.var(ddof=0)))


def test_needed_epsilon_is_the_difference_of_two_risk_premia():
    market = assignment.equilibrium([100, 0], [1, 1], [436, 136], 36)
    premium = 100 / 8 * 20**2 / 50 / (436 - 75) ** 1.5  # -g''(x) times half the variance
    needed = assignment.needed_epsilon(market, [20, 0], 50, -500)
    np.testing.assert_allclose(needed, [premium, 0], rtol=1e-3)


def test_munich_listings(public_file):
    flats = public_file("munich_rent99.csv")
    bins = {"area": 5, "dist_km": 3}
    listings = Listings.from_table(flats, rent="rent", attributes=list(bins), bins=bins)
    tastes = {"area": Term(1), "dist_km": Term(1, sign=-1)}
    guess = Economy(tastes, lowest_rent=200, lowest_income=900, highest_income=4000)
    fit = assignment.estimate(listings, guess, {"lowest_rent": (50, 600), "money.power": (0.1, 1)})
    line = assignment.regress(listings)
    linear = listings.discrepancy(line["intercept"] + listings.attributes @ line[list(bins)])
    assert listings.units.sum() == 3082
    assert fit.estimates["area.weight"] > 0
    assert 1 < fit.discrepancy <= linear + 1e-6  # the class contains the regression


def test_errors_name_the_cause():
    with pytest.raises(InputError, match=r"free parameter.*'size\.colour'"):
        assignment.estimate(TOKYO, Economy(), {"size.colour": (0, 1)})
    with pytest.raises(InputError, match=r"attribute in tastes.*'view'"):
        assignment.estimate(TOKYO, Economy({"view": Term(1)}))
    with pytest.raises(NoSolutionError, match="lowest_income exceeds lowest_rent"):
        assignment.estimate(TOKYO, Economy(lowest_rent=200))
    with pytest.raises(ConvergenceError, match="max_iterations"):
        assignment.estimate(TOKYO, Economy(), max_iterations=1)
    with pytest.raises(InputError, match="collinear"):
        assignment.regress(replace(TOKYO, attributes=TOKYO.attributes.assign(size=35)))
    with pytest.raises(InputError, match="r is not positive in row 1"):
        Listings.from_table(pd.DataFrame({"r": [5, 0], "a": [1, 1]}), rent="r", attributes=["a"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: assignment.estimate(TOKYO.to_frame(), Economy()), "Listings.from_table"),
        (lambda: assignment.estimate(TOKYO, TOKYO), "economy must be an assignment.Economy"),
        (lambda: assignment.discrepancy_test(TOKYO, TOKYO.means, seed=-1), "seed must be"),
        (lambda: Economy(money=0.5), "money must be an assignment.Term"),
        (lambda: Economy({"size": 4}), r"tastes\['size'\] must be an assignment.Term"),
        (
            lambda: Economy({"minutes": Term(1, 0.5, 60, -1)}).quality(TOKYO),
            "minutes.*rows Hachioji 55",
        ),
        (lambda: assignment.estimate(TOKYO, Economy(), ["lowest_rent"]), "lower, upper"),
        (lambda: assignment.estimate(TOKYO, Economy(), {"lowest_rent": 48}), "lower, upper"),
        (lambda: assignment.estimate(replace(TOKYO, means=[9] * 18), Economy()), "mean rents"),
        (lambda: assignment.discrepancy_grid(TOKYO, Economy(), {"size": 1, "money": 1}), "'money'"),
        (lambda: replace(TOKYO, attributes=np.ones((18, 2))), "must be a DataFrame"),
        (lambda: Listings.from_table(pd.DataFrame(), rent="r", attributes=["a", "a"]), "once"),
    ],
)
def test_malformed_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
