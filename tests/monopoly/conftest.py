import numpy as np
import pandas as pd
import pytest

from rentlab import demand, monopoly


@pytest.fixture(scope="session")
def city():
    return monopoly.simulate_city(2000, draws=60, seed=1)


@pytest.fixture(scope="session")
def small_town():
    """A random nested town, and its shares at any prices by the textbook formula."""

    def build(seed):
        rng = np.random.default_rng(seed)
        count, rho, incomes = (
            rng.integers(3, 9),
            rng.choice([0, 0.3, 0.7]),
            rng.lognormal(0, 0.3, 5),
        )
        costs, nests = rng.uniform(1, 3, count), rng.integers(3, size=count)
        quality = costs + rng.normal(0, 0.5, count)
        system = demand.Demand(
            pd.DataFrame({"rent": costs + 1, "nest": nests}),
            demand.Model(income="income", nest="nest"),
            {"rent/income": -1.0, "constant": 0.0, "rho": rho},
            pd.DataFrame({"income": incomes}),
            quality=quality,
        )

        def shares(prices):
            scaled = np.exp((quality[:, None] - np.outer(prices, 1 / incomes)) / (1 - rho))
            sums = (nests[:, None] == nests) @ scaled
            weights = scaled * sums**-rho
            return (weights / (1 + weights.sum(axis=0))).mean(axis=1)

        owners = rng.integers(count // 2 + 1, size=count)
        return monopoly.Market(system, costs, owners, cost_elasticity=rng.choice([0.2, 1])), shares

    return build
