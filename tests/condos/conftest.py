import pytest

from rentlab import condos


@pytest.fixture(scope="session")
def market():
    return condos.tokyo()


@pytest.fixture(scope="session")
def start():
    return condos.tokyo_1994()


@pytest.fixture(scope="session")
def equilibrium(market):
    return condos.solve(market)


@pytest.fixture(scope="session")
def town(market):
    """So few households that the dynamic terms are large, and no shocks to blur them."""
    quiet = market.changed(firms=3, cost_variance=0, fringe_variance=0, error_variance=0)
    return quiet.with_households(200)


@pytest.fixture(scope="session")
def tight():
    return {"fringe": (10, 33), "cost_shock": (-1, 15), "nodes": (8, 8, 8)}
