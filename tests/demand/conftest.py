from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp

from rentlab import demand

TRUTH = {
    "rent/income": -8.0,
    "sd(age)": 0.7,
    "size*children": 0.6,
    "rho": 0.35,
    "rent": -4e-5,
    "constant": -3.0,
    "age": -0.3,
    "size": 0.5,
}


@pytest.fixture(scope="session")
def textbook():
    """Nested logit probabilities, products by consumers, straight from their definition."""

    def probabilities(utilities, nests=None, rho=0.0):
        nests = np.zeros(len(utilities)) if nests is None else np.asarray(nests)
        codes = np.unique(nests, return_inverse=True)[1]
        scaled = utilities / (1 - rho)
        sums = np.array([logsumexp(scaled[codes == h], axis=0) for h in range(codes.max() + 1)])
        everything = np.logaddexp(0, logsumexp((1 - rho) * sums, axis=0))
        return np.exp(scaled - rho * sums[codes] - everything)

    return probabilities


@pytest.fixture(scope="session")
def city():
    """Make a simulated city, in shuffled rows, with each kind of parameter unless told not to."""

    def make(count=360, draws=40, markets=3, seed=0, noise=1.0, **changes):
        options = {
            "characteristics": ["age", "size"],
            "income": "income",
            "random": ["age"],
            "interactions": [("size", "children")],
            "nest": "tract",
            "market": "market",
        }
        model = demand.Model(**options | changes)
        buildings = demand.simulate_buildings(count, markets=markets, seed=seed)
        buildings = buildings.sample(frac=1, random_state=seed).rename(index="b{}".format)
        buildings["quality"] *= noise
        medians = {t: 45_000 + 8_000 * t for t in range(markets)}
        consumers = demand.simulate_consumers(
            model, draws, median_income=medians, log_income_sd=0.6
        )
        rng = np.random.default_rng(seed)
        consumers["children"] = rng.poisson(0.5 + consumers["market"])
        consumers["weight"] = rng.uniform(0.5, 1.5, len(consumers))
        consumers = consumers.iloc[3:]  # so that markets differ in their numbers of consumers
        truth = {name: TRUTH[name] for name in model.parameters}
        system = demand.Demand(buildings, model, truth, consumers, quality="quality")
        expected = demand.predicted_rents(buildings, ["age", "size", "land_value"])
        buildings = buildings.assign(share=system.shares, predicted_rent=expected)
        rivals = [
            demand.differentiation_instruments(buildings, ["age", "size", "predicted_rent"], **how)
            for how in ({"market": "market"}, {"nest": "tract", "kind": "local"})
        ]
        return SimpleNamespace(
            buildings=buildings.join(rivals),
            model=model,
            consumers=consumers,
            truth=truth,
            system=system,
            instruments=["land_value", *rivals[0], *rivals[1]],
        )

    return make


@pytest.fixture(scope="session")
def fit():
    """Estimate a city's model, with any of the arguments replaced."""

    def run(city, **changes):
        names = ("buildings", "model", "consumers", "instruments")
        return demand.estimate(**{name: getattr(city, name) for name in names} | changes)

    return run
