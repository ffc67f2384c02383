import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

from rentlab import monopoly
from rentlab.chapters.monopoly import clustering
from rentlab.errors import InputError, NoSolutionError


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 3), st.integers(1, 500)), min_size=1))
def test_indices_follow_their_definitions(rows):
    lots = pd.DataFrame(rows, columns=["tract", "owner", "units"])
    measured = monopoly.concentration(lots).frame
    for j, lot in lots.iterrows():
        held = lots[lots["tract"] == lot["tract"]].groupby("owner")["units"].sum()
        rivals = held.drop(lot["owner"])
        expected = [
            held[lot["owner"]] / held.sum(),
            ((held / held.sum()) ** 2).sum(),
            ((rivals / rivals.sum()) ** 2).sum() if len(rivals) else np.nan,
            ((lots["units"][lots["tract"] == lot["tract"]] / held.sum()) ** 2).sum(),
        ]
        found = measured.loc[j, ["owner_share", "hhi", "leave_out_hhi", "building_hhi"]].astype(
            float
        )
        np.testing.assert_allclose(found, expected)
    assert (measured["building_hhi"] <= measured["hhi"] + 1e-12).all()


@pytest.fixture(scope="module")
def panel(city):
    return monopoly.simulate_panel(city.buildings)


def test_regressions_agree_with_dummies_and_two_way_clustering_by_hand(panel):
    result = monopoly.rent_regressions(panel, controls=["age", "size"])
    found = result.table
    rows = panel.join(
        monopoly.concentration(panel).frame[["leave_out_hhi", "owner_share"]]
    ).dropna()
    formula = "np.log(rent) ~ np.log(leave_out_hhi) + np.log(owner_share) + C(year) + "
    for column, rest in {4: "age + size", 5: "age + size + C(tract)", 6: "C(building)"}.items():
        model = smf.wls(formula + rest, rows, weights=rows["units"])
        fit, name = model.fit(), "np.log(leave_out_hhi)"
        assert found.loc[column, "log HHI"] == pytest.approx(fit.params[name], abs=1e-6)
        assert found.loc[column, "R²"] == pytest.approx(fit.rsquared, abs=1e-6)
        assert result.objective[column] == pytest.approx(fit.ssr / fit.centered_tss, abs=1e-6)
        assert found.loc[column, "observations"] == fit.nobs
        share = "np.log(owner_share)"
        assert found.loc[column, "log share"] == pytest.approx(fit.params[share], abs=1e-6)
        ways = [rows["tract"]], [rows["year"]], [rows["tract"], rows["year"]]
        for term, heading in (share, "log share s.e."), (name, "log HHI s.e."):
            influence = model.pinv_wexog[model.exog_names.index(term)] * fit.wresid
            tract, year, both = ((influence.groupby(way).sum() ** 2).sum() for way in ways)
            error = np.sqrt(8 / 7 * (tract + year - both))
            assert found.loc[column, heading] == pytest.approx(error, rel=0.02)
        assert abs(found.loc[column, "log HHI"] - 0.1) < 4 * error


def test_a_panel_without_noise_gives_back_what_was_planted(city):
    exact = monopoly.simulate_panel(city.buildings, effect=0.2, share_effect=-0.05, noise=0)
    found = monopoly.rent_regressions(exact, controls=["age", "size"]).table.loc[4:]
    np.testing.assert_allclose(found[["log HHI", "log share"]], [[0.2, -0.05]] * 3, atol=1e-5)
    with pytest.raises(InputError, match="noise"):
        monopoly.simulate_panel(city.buildings, noise=-1)


def test_the_study_of_coverage_runs_the_same_regressions(panel):
    found = monopoly.rent_regressions(panel, controls=["age", "size"])
    rows = clustering.sample(panel)
    for column, effect in enumerate(["year", "tract", "building"], 1):
        estimate, error = clustering.regress(rows, np.log(rows[["rent"]].to_numpy()), effect)
        assert estimate[0] == pytest.approx(found.estimates[column], abs=1e-6)
        assert error[0] == pytest.approx(found.standard_errors[column], rel=0.02)


def test_a_two_way_error_far_below_the_one_by_tract_is_flagged(city):
    flagged = []
    for seed in range(6):
        panel = monopoly.simulate_panel(city.buildings.iloc[:1200], seed=seed)
        found, rows = monopoly.rent_regressions(panel), clustering.sample(panel)
        formula = "np.log(rent) ~ np.log(leave_out_hhi) + C(year) + C(building)"
        model = smf.wls(formula, rows, weights=rows["units"])
        influence = model.fit().wresid * model.pinv_wexog[-1]
        by_tract = np.linalg.norm(influence.groupby(rows["tract"]).sum())
        flagged.append("Column 3: the two-way error of log HHI" in " ".join(found.notes()))
        ratio = found.standard_errors[3] / by_tract
        assert ratio < 0.8 if flagged[-1] else ratio > 0.74
    assert any(flagged) and not all(flagged)


def test_a_file_with_its_own_names_gives_the_same_answer(panel, tmp_path):
    theirs = panel.rename(columns={"rent": "Miete (€)", "age": "Alter + x"})
    theirs.to_csv(tmp_path / "panel.csv", sep=";", decimal=",", index=False)
    found = monopoly.rent_regressions(
        tmp_path / "panel.csv", {"rent": "Miete (€)"}, controls=["Alter + x"], per_area=True
    )
    expected = monopoly.rent_regressions(panel.eval("rent = rent / area"), controls=["age"])
    pd.testing.assert_frame_equal(found.table, expected.table, atol=1e-6)
    assert "rent is blank" in " ".join(found.notes())


def test_one_year_and_unusable_panels(panel):
    assert list(monopoly.rent_regressions(panel.query("year == 2015")).table.index) == [1, 4]
    with pytest.raises(InputError, match="role building"):
        monopoly.rent_regressions(panel.drop(columns="building"))
    with pytest.raises(NoSolutionError, match="does not vary"):
        monopoly.rent_regressions(panel.assign(owner=panel["building"]), index="hhi")


def test_the_intervals_cover_on_seven_degrees_of_freedom(city):
    covered = []
    for seed in range(25):
        panel = monopoly.simulate_panel(city.buildings.iloc[:1200], seed=seed)
        found = monopoly.rent_regressions(panel, controls=["age", "size"])
        covered.append((found.estimates - 0.1).abs() < 2.365 * found.standard_errors)
    assert "7 degrees of freedom" in " ".join(found.notes())
    assert (np.mean(covered, axis=0) >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / 25)).all()
