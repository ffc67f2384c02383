import numpy as np
import pytest

from rentlab import latent_quality as lq


@pytest.fixture(scope="session")
def city():
    return lq.SimulatedCity()


@pytest.fixture(scope="session")
def survey(city):
    return city.simulate_households(1500, seed=1)


@pytest.fixture(scope="session")
def economy():
    """Draws qualities, a ragged stock and three very different types in two groups."""

    def draw(seed, bins=25):
        rng = np.random.default_rng(seed)
        tastes = []
        for _ in range(3):
            gamma, eta = -np.exp(rng.uniform(-2, 1.2)), np.exp(rng.uniform(3, 8))
            phi = rng.uniform(0.05, 0.95) * (300 + eta) ** -gamma
            left = lq.Taste(1, gamma, phi, eta).income_choosing(1200) - 1200
            tastes.append(lq.Taste(left / rng.uniform(600, 15_000), gamma, phi, eta))
        masses = rng.dirichlet(np.full(6, 2)).reshape(2, 3)
        people = lq.Population.lognormal(tastes, [4000, 7000], [0.6, 0.8], masses)
        return np.geomspace(300, 4000, bins), rng.lognormal(0, 0.5, bins), people

    return draw


@pytest.fixture(scope="session")
def utilities():
    """The note's utility, by income and bin, written out afresh."""

    def table(taste, quality, rents, incomes):
        left = np.asarray(incomes)[:, None] - rents
        housing = np.log1p(-taste.phi * (quality + taste.eta) ** taste.gamma)
        return np.where(left > 0, housing + np.log(np.abs(left)) / taste.alpha, -np.inf)

    return table
