import joblib
import numpy as np
import pandas as pd
import pytest

from rentlab import latent_quality as lq
from rentlab.errors import ConvergenceError, InputError


@pytest.fixture(scope="module")
def moments(city):
    return lq.summarise(city.simulate_households(10_000, seed=0))


@pytest.fixture(scope="module")
def fit(moments):
    return lq.estimate(moments, types=2, starts=3)


def test_known_parameters_are_recovered(city, fit):
    first = city.markets[1]
    median = np.interp(0.5, first.stock.cumsum() - first.stock / 2, first.quality)
    truth = {
        f"burden {i}": median / t.income_choosing(median) for i, t in enumerate(city.tastes, 1)
    }
    truth |= {"share of type 1, group 1": 0.7, "share of type 1, group 2": 0.2, "elasticity": 0.5}
    for name, value in truth.items():
        assert abs(fit.estimates[name] - value) < 3 * fit.standard_errors[name], name
    assert fit.standard_errors.filter(regex="burden|share").max() < 0.01
    for year in 2, 3:
        found, true = fit.rents.loc["city", year].iloc[5:-5], city.markets[year]
        gap = np.log(found["rent"] / np.interp(found["quality"], true.quality, true.rents))
        assert (gap.abs() < 3 * found["standard error"]).all()
        assert found["standard error"].max() < 0.05  # or the check above would be idle


def test_predicted_moments_are_those_of_households_in_the_fitted_market(fit):
    market, rng = fit.market("city", 3), np.random.default_rng(0)
    np.testing.assert_allclose(market.rents, fit.rents.loc["city", 3]["rent"], rtol=1e-7)
    people = market.population
    for x, group in enumerate(["group 1", "group 2"]):
        alone = lq.Population(
            people.tastes, people.masses[[x]] / people.masses[x].sum(), people.incomes[[x]]
        )
        incomes = alone.income_at(rng.uniform(size=100_000))
        cutoffs = [
            lq.income_cutoffs(market.quality, market.rents, **vars(t), envelope=True)
            for t in people.tastes
        ]
        first = rng.uniform(size=len(incomes)) < alone.masses[0, 0]
        rents = np.log(
            market.rents[np.where(first, *(np.searchsorted(c, incomes) for c in cutoffs))]
        )
        predicted = fit.moments["model"].sort_index().loc["city", 3, group]
        tails = np.interp([0.025, 0.975], market.stock.cumsum() - market.stock / 2, market.rents)
        correlation = np.corrcoef(np.log(incomes), rents.clip(*np.log(tails)))[0, 1]
        assert predicted["reported correlation"].item() == pytest.approx(correlation, abs=0.005)
        ranks = predicted["log rent"].index
        np.testing.assert_allclose(predicted["log rent"], np.quantile(rents, ranks), atol=0.04)


def test_a_second_citys_premium_is_recovered(city):
    first, rng = city.markets[1], np.random.default_rng(0)
    income = 5000 * rng.lognormal(0, 0.7, 16_000)
    kind, dear = rng.integers(2, size=len(income)), np.arange(len(income)) % 2 == 1
    price, quality = np.where(dear, np.exp(0.3), 1), np.empty(len(income))
    for i, taste in enumerate(city.tastes):
        wanted = np.interp(income / price, taste.income_choosing(first.quality), first.quality)
        quality[kind == i] = wanted[kind == i]
    renters = {"city": np.where(dear, "B", "A"), "income": 12 * income, "rent": price * quality}
    fit = lq.estimate(lq.summarise(pd.DataFrame(renters), replications=30), types=2, starts=4)
    assert abs(fit.estimates["premium, B"] - 0.3) < 3 * fit.standard_errors["premium, B"] < 0.2
    assert "elasticity" not in fit.estimates
    assert "value" not in fit.rents


def test_the_currency_does_not_matter(survey):
    scaled = survey.assign(**{c: 150 * survey[c] for c in ("income", "rent", "value")})
    one, other = (
        lq.estimate(lq.summarise(table, replications=5), types=1, bins=10, starts=1)
        for table in (survey, scaled)
    )
    assert other.objective == pytest.approx(one.objective, rel=1e-4)
    np.testing.assert_allclose(other.rents["premium"], one.rents["premium"], atol=2e-3)


def test_threads_give_the_same_answer(moments, fit):
    with joblib.parallel_config(backend="threading"):
        threaded = lq.estimate(moments, types=2, starts=3, workers=2)
    pd.testing.assert_series_equal(threaded.estimates, fit.estimates, check_exact=True)


def test_holding_a_parameter_costs_fit(moments, fit):
    held = lq.estimate(moments, types=2, starts=1, fixed={"elasticity": 5})
    assert held.objective > fit.objective
    assert "elasticity" not in held.estimates


def test_the_recorded_miami_is_the_estimate():
    fit = lq.estimate(lq.survey_moments("ahs").select("Miami"), income="full")
    # The optimum is flat, so other machines may stop elsewhere: allow one standard error.
    np.testing.assert_allclose(fit.market("Miami", 2019).rents[5:], lq.miami().rents[5:], rtol=0.03)


def test_a_table_goes_straight_in_and_its_drops_are_reported(survey):
    table = survey.query("year == 1").rename(columns={"income": "Pay"})
    table.loc[0, "Pay"] = np.nan
    fit = lq.estimate(table, {"income": "Pay"}, types=2, bins=10, starts=1)
    assert "Dropped 1 of 1,500 rows" in fit.to_latex()


def test_tenants_alone_hold_the_stock_fixed_and_say_so(survey):
    tenants = lq.summarise(survey.dropna(subset="rent"), replications=5)
    fit = lq.estimate(tenants, types=2, bins=10, starts=1)
    stock = fit.rents["stock"].unstack()
    np.testing.assert_allclose(stock.iloc[2], stock.iloc[0])
    assert "held fixed" in repr(fit)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"income": "gross"}, InputError, "income must be one of"),
        ({"types": 30}, InputError, "only 96 moments"),
        ({"fixed": {"alpha 1": 1}}, InputError, "can hold only"),
        ({"fixed": {"elasticity": -1}}, InputError, "elasticity must be at least 0"),
        ({"max_iterations": 1, "starts": 1}, ConvergenceError, "max_iterations"),
    ],
)
def test_failures_are_raised(moments, options, error, message):
    with pytest.raises(error, match=message):
        lq.estimate(moments, **options)
