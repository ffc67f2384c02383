import numpy as np
import pandas as pd
import pytest

from rentlab import latent_quality as lq
from rentlab import tables
from rentlab.errors import InputError
from rentlab.latent_quality import recompute, recorded


def statistic(moments, name, year=2):
    return moments.values.xs((year, "all", name), level=["year", "group", "statistic"]).to_numpy()


@pytest.mark.parametrize(("matching", "within"), [("quantiles", 0.05), ("means", 0.15)])
def test_matching_recovers_the_rent_to_value_function(city, matching, within):
    households = city.simulate_households(20_000, seed=0).query("year == 2")
    moments = lq.summarise(households, matching=matching, replications=2)
    true = city.values(np.exp(statistic(moments, "log rent")), 2)
    np.testing.assert_allclose(statistic(moments, "log value"), np.log(true), atol=within)


def test_a_weight_of_two_is_two_households(survey):
    weights = 1 + np.arange(len(survey)) % 2
    weighted = lq.summarise(survey.assign(weight=weights), replications=2).values
    repeated = lq.summarise(survey.loc[survey.index.repeat(weights)], replications=2).values
    pd.testing.assert_series_equal(*(v.drop("households", level=3) for v in (weighted, repeated)))


def test_replicates_give_the_variance_of_a_share(survey):
    table = lq.summarise(survey.query("year == 1"), replications=200).to_frame()
    share, variance = table.loc["city", 1, "group 1", "share", 0.0]
    assert variance == pytest.approx(share * (1 - share) / 1500, rel=0.3)


def test_a_users_file_gives_the_same_moments_and_reports_drops(survey, tmp_path):
    names = {"income": "Einkommen", "rent": "Miete", "value": "Wert"}
    spoiled = pd.concat([survey, survey.head(3).assign(income=-1)]).rename(columns=names)
    spoiled.to_csv(tmp_path / "own.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    moments = lq.summarise(tmp_path / "own.csv", names, replications=2)
    pd.testing.assert_series_equal(moments.values, lq.summarise(survey, replications=2).values)
    assert any("Dropped 3 of 4,503 rows: income is not positive" in n for n in moments.notes())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.fillna(1000), "both a rent and a value in rows 0, 1"),
        (lambda d: d.head(50), "fewer than 30"),
        (lambda d: d.dropna(subset="value"), "fewer than 30 renters"),
        (lambda d: d.assign(year=1.5), "year is not a whole number"),
        (lambda d: d.assign(rent=d["rent"] * 0 + 900), "do not vary"),
        (lambda d: d.assign(income=50_000), "[Ii]ncomes"),
        (lambda d: d.assign(income=d["income"] / 12), "income by the year and rent by the month"),
        (lambda d: d.drop(columns="income"), "income"),
    ],
)
def test_bad_households_are_named(survey, spoil, message):
    with pytest.raises(InputError, match=message):
        lq.summarise(spoil(survey), replications=2)


def test_heavily_top_coded_incomes_give_finite_moments(survey):
    capped = survey.assign(income=survey["income"].clip(upper=60_000))
    assert np.isfinite(lq.summarise(capped, replications=3).to_frame()).all(axis=None)


def test_the_ahs_reader():
    rows = [
        (2015, "'33100'", 10, "'2'", 50_000, 1000, -6),
        (2019, "'12060'", 20, "'1'", 60_000, -6, 200_000),
        (2019, "'33100'", 10, "'3'", 50_000, -6, -6),
        (2019, "'33100'", 10, "'2'", 50_000, 4, -6),
        (2019, "'33100'", 10, "'1'", 50_000, -6, -9),
        (2019, "'33100'", 10, "'2'", 0, 900, -6),
    ]
    columns = ["YEAR", "OMB13CBSA", "WEIGHT", "TENURE", "HINCP", "RENT", "MARKETVAL"]
    table = lq.read_ahs(pd.DataFrame(rows, columns=columns))
    assert list(table["city"]) == ["Miami", "12060"]
    assert table["rent"].iloc[0] == pytest.approx(1000 * 255.657 / 237.017)
    assert table["value"].iloc[1] == 200_000
    assert list(table.dropped.values()) == [(2,), (4,), (5,), (3,)]


def test_the_acs_reader():
    rows = {"WGTP": 5, "TEN": [3, 1, 2], "HINCP": 50_000, "RNTP": [1000, None, None]}
    rows |= {"VALP": [None, 2e5, 3e5], "R18": [1, 0, 0], "AGEP": [70, 70, 64]}
    adjusted = {"YEAR": [2015, 2017, 2019], "ADJINC": 1_100_000, "ADJHSG": 1_050_000}
    table = lq.read_acs(pd.DataFrame(rows | adjusted), "Here")
    assert list(table["group"]) == ["children", "older", "other"]
    assert [table["income"][0], table["rent"][0]] == pytest.approx([55_000, 1050])
    later = lq.read_acs(pd.DataFrame(rows), "Here", 2024)
    assert later["value"][1] == pytest.approx(2e5 * 255.657 / 313.689)
    with pytest.raises(InputError, match="Give the year"):
        lq.read_acs(pd.DataFrame(rows), "Here")


@pytest.mark.parametrize("name", recorded.APPLICATIONS)
def test_shipped_moments_are_those_of_the_surveys(public_file, name):
    for file in "acs2024_miami.csv", "acs2024_chicago.csv", "acs_dc_2015_2019.csv":
        public_file(file)
    fresh = recompute.recompute(name, public_file("ahs_3metros_2015_2019.csv").parent, 3)
    shipped = lq.survey_moments(name)
    pd.testing.assert_series_equal(fresh.values, shipped.values, check_names=False, atol=1e-5)
    rounding = 0.1 * shipped.replicates.std(axis=1).to_numpy()[:, None] + 1e-5
    assert (np.abs(fresh.replicates - shipped.replicates.iloc[:, :3]) <= rounding).all(axis=None)


def test_shipped_variances_are_those_of_the_replicates():
    for name in recorded.APPLICATIONS:
        stored = tables.shipped(f"latent_quality/{name}")["variance"]
        tenths = tables.shipped(f"latent_quality/{name}_replicates", header=None)
        np.testing.assert_allclose(tenths.std(axis=1)[stored > 0], 10, rtol=0.02)
        replicated = lq.survey_moments(name).to_frame()["variance"]
        np.testing.assert_allclose(replicated, stored, rtol=1e-6, atol=1e-15)
