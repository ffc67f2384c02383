"""A user's index is respected, and nothing is assumed in silence."""

import numpy as np
import pandas as pd
import pytest

from rentlab import demand, monopoly
from rentlab.errors import ConvergenceError, InputError


@pytest.fixture(params=[[3, 2, 1, 0], list("wxyz")], ids=["reversed", "named"])
def lots(request):
    table = {"rent": [3.0, 4, 5, 6], "share": [0.3, 0.2, 0.1, 0.05], "owner": list("abab")}
    return pd.DataFrame(table, request.param)


def system(lots, slope=-1.5):
    return demand.Demand(lots, demand.Model(), {"rent": slope}, share="share")


def test_series_are_matched_by_label_going_in_and_coming_out(lots):
    shuffled = lots.iloc[[2, 3, 1, 0]]
    market = monopoly.Market.calibrated(system(lots), shuffled["owner"], scarcity=shuffled["share"])
    held = lots.groupby("owner")["share"].transform("sum")
    costs = (lots["rent"] - 1 / (1.5 * (1 - held))) * (1 - lots["share"])
    np.testing.assert_allclose(market.costs, costs)
    solved = market.changed(costs=costs.iloc[::-1]).solve(2 * shuffled["rent"])
    pd.testing.assert_series_equal(solved.to_frame()["rent"], lots["rent"])

    cheap = lots["rent"] < 4.5
    found = monopoly.spillover(system(lots), cheap.iloc[::-1], ~cheap.iloc[::-1])
    np.testing.assert_array_equal(found.zoned, cheap)
    power = monopoly.pricing_power(-lots["rent"], {"cheap": cheap.iloc[::-1]})
    assert power.loc["mean elasticity", "cheap"] == -3.5
    town = monopoly.logit_market(lots["rent"], shuffled["share"])
    np.testing.assert_array_equal(town.costs, lots["share"])
    assert town.solve().to_frame().index.equals(lots.index)
    ladder = monopoly.vertical_equilibrium(lots["rent"], 0, highest_income=10)
    assert ladder.to_frame().index.equals(lots.index)


def test_a_mapping_changes_only_the_buildings_that_it_names(lots):
    market, first = monopoly.Market.calibrated(system(lots), lots["owner"]), lots.index[0]
    changed = market.changed(costs={first: 9.0}).changed(owners={first: "b"})
    np.testing.assert_array_equal(changed.costs, [9, *market.costs[1:]])
    assert list(changed.owner_names) == list("bbab")
    with pytest.raises(InputError, match="an unknown label in row nowhere"):
        market.changed(costs={"nowhere": 1})
    with pytest.raises(InputError, match="costs has no value in rows"):
        monopoly.Market(system(lots), {first: 1})
    with pytest.raises(InputError, match=f"caps is not positive in row {first}"):
        market.changed(caps={first: 0})


def test_assumptions_are_told(lots):
    market = monopoly.Market.calibrated(system(lots))
    notes = " ".join(market.solve().notes())
    assert "its own owner" in notes
    assert "No building has a cap" in notes
    with pytest.warns(UserWarning, match="up-zoning changes nothing"):
        market.upzoned(0.1)
    with pytest.raises(InputError, match="true would leave no cost"):
        monopoly.Market.calibrated(system(lots), scarcity=lots["rent"] > 4)
    told = monopoly.Market.calibrated(system(lots), lots["owner"], scarcity=0.1)
    assert told.notes() == []


def test_inelastic_demand_gives_negative_costs_and_a_note(lots):
    market = monopoly.Market.calibrated(system(lots, -0.4), scarcity=0.1)
    solved = market.solve(2 * lots["rent"])
    np.testing.assert_allclose(solved.rents, lots["rent"])
    assert (solved.shadow_prices > 0).all()
    assert f"negative at 1 of 4 buildings (row {lots.index[0]})" in " ".join(solved.notes())


def test_consumers_who_like_rent_are_named(lots):
    renters = pd.DataFrame({"taste_rent": [0.0, 2.0], "weight": [0.9, 0.1]}, ["Ann", "Bo"])
    model, parameters = demand.Model(random=["rent"]), {"rent": -1.5, "sd(rent)": 0.8}
    keen = demand.Demand(lots, model, parameters, renters, share="share")
    with pytest.raises(ConvergenceError, match="consumers like a higher rent"):
        monopoly.Market(keen, 1.0, [0] * 4).solve(max_iterations=2)
    held = monopoly.Market(keen, 1.0, ceilings=lots["rent"] / 2).solve()
    assert "like a higher rent (row Bo)" in " ".join(held.notes())
    with pytest.warns(UserWarning, match="renter_surplus is left out"):
        assert list(held.changes_from(held)) == [0, 0, 0]
