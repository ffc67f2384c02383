import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from rentlab import InputError
from rentlab.demand import differentiation_instruments, predicted_rents


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    columns = {
        "year": rng.integers(1900, 2010, 300),
        "lift": rng.integers(2, size=300),
        "lat": rng.uniform(40.70, 40.75, 300),
        "lon": rng.uniform(-74.02, -73.99, 300),
        "east": rng.integers(6, size=300),  # a grid, with some pairs exactly at the radius
        "north": rng.integers(3, size=300),
        "borough": rng.choice(["Bronx", "Queens"], 300),
        "tract": rng.integers(40, size=300),
        "block": rng.integers(3, size=300),
    }
    return pd.DataFrame(columns, index=np.arange(300) * 3)


def gaps(values):
    return np.subtract.outer(np.asarray(values), np.asarray(values))


def haversine(table):
    north, east = np.radians(table["lat"].to_numpy()), np.radians(table["lon"].to_numpy())
    across = np.outer(np.cos(north), np.cos(north)) * np.sin(gaps(east) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin(gaps(north) / 2) ** 2 + across))


@pytest.mark.parametrize("kind", ["quadratic", "local"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"market": "borough", "location": ("lat", "lon")},
        {"market": "borough", "nest": "tract", "exclude": "block"},
        {"exclude": "block", "location": ("east", "north"), "degrees": False, "radius": 2},
        {"location": ("lat", "lon"), "radius": 100},
    ],
)
def test_instruments_match_a_sum_over_all_pairs(table, kind, options):
    rivals = ~np.eye(300, dtype=bool)
    for role, wanted in [("market", True), ("nest", True), ("exclude", False)]:
        if role in options:
            rivals &= (gaps(pd.factorize(table[options[role]])[0]) == 0) == wanted
    if "location" in options:
        flat = np.hypot(gaps(table["east"]), gaps(table["north"]))
        rivals &= (flat if "degrees" in options else haversine(table)) > options.get("radius", 1)
    ours = differentiation_instruments(table, ["year", "lift"], kind=kind, **options)
    assert ours.index.equals(table.index)
    for name, column in zip(["year", "lift"], ours, strict=True):
        gap = gaps(table[name])
        terms = gap**2 if kind == "quadratic" else abs(gap) < table[name].std(ddof=0)
        np.testing.assert_allclose(ours[column], (terms * rivals).sum(axis=1))


def test_predicted_rents_are_least_squares_fits(table):
    table = table.rename(columns={"lat": "rent"})
    ours = predicted_rents(table, ["year", "lift"], fixed_effects=["tract", "block"])
    peer = smf.ols("rent ~ year + lift + C(tract) + C(block)", table).fit()
    np.testing.assert_allclose(table["rent"] - ours, peer.resid, atol=1e-9)


def test_bad_input_is_named(table):
    with pytest.raises(InputError, match=r"'year' is not a latitude.*degrees=False"):
        differentiation_instruments(table, "lift", location=("year", "lon"))
    with pytest.raises(InputError, match="kind must be one of"):
        differentiation_instruments(table, "lift", kind="cubic")
    with pytest.raises(InputError, match=r"borough is not a finite number.* in rows 0, 3"):
        differentiation_instruments(table, "borough")


def test_a_rival_one_deviation_away_is_judged_by_the_difference():
    x = 0.1 * np.array([1, 3, 3, 3, 4, 4])  # the deviation is 0.1, to rounding
    found = differentiation_instruments({"x": x}, "x", kind="local")["local_x"]
    np.testing.assert_array_equal(found, (np.abs(x[:, None] - x) < x.std()).sum(axis=1) - 1)
