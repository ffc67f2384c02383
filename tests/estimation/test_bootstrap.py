import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rentlab import InputError
from rentlab.estimation import bootstrap


def test_standard_error_of_a_mean_matches_its_closed_form():
    x = np.random.default_rng(0).exponential(size=80)
    errors = bootstrap(np.mean, x, 3000, seed=1).standard_errors
    assert errors == pytest.approx(x.std() / np.sqrt(80), rel=0.05)


def test_clustered_standard_error_matches_that_of_the_cluster_means():
    rng = np.random.default_rng(0)
    tract = np.tile(np.arange(30), 10)
    x = rng.normal(size=30)[tract] + rng.normal(size=300)
    errors = bootstrap(np.mean, x, 3000, seed=1, clusters=tract).standard_errors
    assert errors == pytest.approx(x.reshape(10, 30).mean(axis=0).std() / np.sqrt(30), rel=0.05)


@given(st.lists(st.sampled_from("abcd"), max_size=12))
def test_resamples_are_whole_clusters_in_their_own_order(extra):
    firms = [*extra, "a", "b"]
    data = pd.DataFrame({"firm": firms, "row": range(len(firms))}, index=[0] * len(firms))
    whole = [list(rows) for _, rows in data.groupby("firm")["row"]]

    def intact(sample):
        drawn = [list(rows) for _, rows in sample.groupby("firm")["row"]]
        return (
            sample.index.is_unique and len(drawn) == len(whole) and all(d in whole for d in drawn)
        )

    assert bootstrap(intact, data, 3, seed=0, clusters="firm", relabel=True).values.all()
    assert list(data["firm"]) == firms


def test_a_frame_and_its_array_are_resampled_alike():
    data = pd.DataFrame({"g": [3, 1, 3, 2, 2], "x": [1, 2, 4, 8, 16]})
    framed = bootstrap(lambda d: d.sum(), data, 20, seed=0, clusters="g")
    plain = bootstrap(lambda a: a.sum(axis=0), data.to_numpy(), 20, seed=0, clusters=data["g"])
    assert np.array_equal(framed.values, plain.values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clusters": "tract"}, "clusters must be one of 'g'"),
        ({"clusters": "g"}, "cluster is missing in row y"),
        ({"clusters": [1, 2]}, "Lengths must agree"),
        ({"clusters": [1, 1, 1]}, "two distinct"),
        ({"relabel": True}, "relabel needs"),
        ({"data": [1.0]}, "two rows"),
        ({"data": [1.0, 2.0], "clusters": "g"}, "only if data is a DataFrame"),
    ],
)
def test_bad_input_is_named(options, message):
    data = pd.DataFrame({"g": [1, None, 2]}, index=list("xyz"))
    with pytest.raises(InputError, match=message):
        bootstrap(len, **{"data": data, "replications": 2, "seed": 0} | options)
