import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize

from rentlab import InputError
from rentlab.estimation import gmm


@pytest.fixture(scope="module")
def sample():
    """y, X, Z and clusters, with an endogenous last regressor and heteroskedastic errors."""
    rng = np.random.default_rng(0)
    clusters = rng.integers(40, size=600)
    z = np.column_stack([np.ones(600), rng.normal(size=(600, 4))])
    error = rng.normal(size=600) * (1 + np.abs(z[:, 2])) + rng.normal(size=40)[clusters]
    x = np.column_stack([z[:, :2], z[:, 2:].sum(axis=1) + 0.5 * error + rng.normal(size=600)])
    return x @ [1.0, 2.0, -1.0] + error, x, z, clusters


def covariance_options(clusters, plain):
    if clusters is None:
        return {"cov_type": "HC0" if plain else "HC1"}
    return {"cov_type": "cluster", "cov_kwds": {"groups": clusters, "use_correction": not plain}}


@pytest.mark.parametrize("clustered", [False, True])
def test_regressors_as_instruments_give_least_squares(sample, clustered):
    y, x, _, clusters = sample
    clusters = clusters if clustered else None
    fit = gmm.linear_gmm(y, x, x, clusters=clusters)
    peer = sm.OLS(y, x).fit(**covariance_options(clusters, plain=True))
    np.testing.assert_allclose(fit.coefficients, peer.params)
    np.testing.assert_allclose(fit.standard_errors, peer.bse)


def test_one_step_is_two_regressions_and_the_second_minimises_its_objective(sample):
    y, x, z, _ = sample
    first = gmm.linear_gmm(y, x, z, steps=1)
    fitted = z @ np.linalg.lstsq(z, x)[0]
    np.testing.assert_allclose(first.coefficients, np.linalg.lstsq(fitted, y)[0])

    root = np.linalg.cholesky(np.linalg.inv((z.T * first.residuals**2) @ z))
    brute = optimize.least_squares(lambda b: root.T @ z.T @ (y - x @ b), np.zeros(3))
    second = gmm.linear_gmm(y, x, z)
    np.testing.assert_allclose(second.coefficients, brute.x, rtol=1e-6)
    assert second.objective == pytest.approx(2 * brute.cost)


def test_units_do_not_matter(sample):
    y, x, z, _ = sample
    units = np.array([1.0, 1e9, 1e-7])
    fit, rescaled = gmm.linear_gmm(y, x, z), gmm.linear_gmm(y, x * units, z * [1, 1e8, 1, 1e-8, 1])
    np.testing.assert_allclose(rescaled.standard_errors * units, fit.standard_errors)


@pytest.mark.parametrize("clustered", [False, True])
def test_first_stage_f_matches_statsmodels(sample, clustered):
    _, x, z, clusters = sample
    clusters = clusters if clustered else None
    peer = sm.OLS(x[:, 2], z).fit(**covariance_options(clusters, plain=False))
    ours = gmm.first_stage_f(x[:, 2], z[:, :2], z[:, 2:], clusters)
    assert ours == pytest.approx(peer.f_test(np.eye(5)[2:]).fvalue)
    assert gmm.first_stage_f(z[:, 3], z[:, :2], z[:, 2:], clusters) == np.inf


def test_centring_gives_the_sample_covariance(sample):
    z = sample[2][:, 1:] + 3
    np.testing.assert_allclose(gmm.moment_covariance(z, centred=True), np.cov(z.T, bias=True))


def test_errors_name_the_cause(sample):
    y, x, z, clusters = sample
    with pytest.raises(InputError, match="'f' is collinear with 'b', 'd'"):
        gmm.require_independent(np.c_[z, z[:, 1] - 1e3 * z[:, 3]], "abcdef", "instruments")
    with pytest.raises(InputError, match="'b' is collinear with the fixed effects"):
        gmm.require_independent(z[:, :2] * [1, 1e-15], "ab", "instruments", np.ones(2))
    with pytest.raises(InputError, match="3 coefficients need"):
        gmm.linear_gmm(y, x, z[:, :2])
    with pytest.raises(InputError, match="too few observations or clusters"):
        gmm.linear_gmm(y, x, z, clusters=clusters % 3)
    with pytest.raises(InputError, match="not identified"):
        gmm.linear_gmm(y, x[:, [0, 1, 1]], z)
    with pytest.raises(InputError, match="cluster is missing in row 1"):
        gmm.moment_covariance(z[:3], ["a", None, "b"])
