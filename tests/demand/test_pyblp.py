"""Agreement with pyblp, which shares no code and forms its Jacobians in full."""

import dataclasses

import numpy as np
import pandas as pd
import pyblp
import pytest

from rentlab import demand

pyblp.options.verbose = False


def peer_problem(town, model):
    names = {"market": "market_ids", "share": "shares", "owner": "firm_ids"}
    products = town.buildings.rename(
        columns=names | ({"tract": "nesting_ids"} if model.nest else {})
    )
    products["prices"] = products["rent"]
    for k, name in enumerate(town.instruments):
        products[f"demand_instruments{k}"] = products[name] / products[name].std()
    terms = " + ".join(["1", *(name.replace("rent", "prices") for name in model.linear)])
    absorb = " + ".join(f"C({name})" for name in model.fixed_effects) or None
    linear = pyblp.Formulation(terms.replace("+ constant", ""), absorb=absorb)
    if not model.terms:
        return pyblp.Problem(linear, products)
    agents = town.consumers.rename(columns={"market": "market_ids", "taste_age": "nodes0"})
    agents["weights"] = agents["weight"] / agents.groupby("market_ids")["weight"].transform("sum")
    formulas = linear, pyblp.Formulation("0 + age + prices + size")
    return pyblp.Problem(
        formulas, products, pyblp.Formulation("0 + I(1/income) + children"), agents
    )


RANDOM, PLAIN = {}, {"income": None, "random": [], "interactions": []}


@pytest.mark.parametrize(
    ("options", "effects", "steps", "clustered"),
    [
        (PLAIN | {"nest": None}, [], 2, False),
        (PLAIN, ["floors"], 2, True),
        (RANDOM | {"nest": None, "markets": 1, "count": 240}, ["tract", "floors"], 1, False),
        (RANDOM | {"nest": None}, [], 2, True),
        (RANDOM, [], 1, True),
        (RANDOM | {"linear_rent": True}, ["floors"], 2, False),
    ],
)
def test_simulated_markets(city, fit, options, effects, steps, clustered):
    town = city(noise=0.3, **options)
    rows = np.arange(len(town.buildings))
    town.buildings = town.buildings.assign(floors=rows % 7, clustering_ids=rows % 53)
    model = dataclasses.replace(town.model, fixed_effects=effects)
    ours = fit(town, model=model, steps=steps, clusters="clustering_ids" if clustered else None)

    kind, b = "clustered" if clustered else "robust", town.truth
    start = {"rho": b.get("rho")}
    if model.terms:
        pi = [[0, 0], [b["rent/income"], 0], [0, b["size*children"]]]
        start |= {"sigma": np.diag([b["sd(age)"], 0, 0]), "pi": pi}
    theirs = peer_problem(town, model).solve(
        **start,
        method=f"{steps}s",
        W_type=kind,
        se_type=kind,
        optimization=pyblp.Optimization("bfgs", {"gtol": 1e-9}),
        check_optimality="gradient",
    )
    order = ["sd(age)", "rent/income", "size*children", "rho", "constant", "rent", "age", "size"]
    order = [name for name in order if name in model.parameters]
    errors = np.sqrt(np.diag(theirs.parameter_covariances) / len(rows))
    system, first = ours.demand, (town.buildings["market"] == 0).to_numpy()
    people = system.consumer_surplus()
    surplus = (people["surplus"] * people["weight"]).groupby(people["market"]).sum()
    markets = theirs.problem.unique_market_ids
    cross = system.cross_elasticities(town.buildings.index[first])[first]
    for mine, peer in [
        (ours.estimates[order], theirs.parameters),
        (ours.standard_errors[order], errors),
        (ours.objective, theirs.objective),
        (ours.own_elasticities, theirs.extract_diagonals(theirs.compute_elasticities())),
        (cross, theirs.compute_elasticities(market_id=0)),
        (system.aggregate_elasticity()[markets], theirs.compute_aggregate_elasticities(0.01)),
        (system.markups("owner").lerner, theirs.compute_markups()),
        (surplus[markets], theirs.compute_consumer_surpluses()),
    ]:
        np.testing.assert_allclose(np.ravel(mine), np.ravel(peer), rtol=1e-6)


def test_nevos_cereals():
    products = pd.read_csv(pyblp.data.NEVO_PRODUCTS_LOCATION)
    sigma = {"constant": 0.3302, "prices": 2.4526, "sugar": 0.0163, "mushy": 0.2441}
    pi = {
        ("constant", "income"): 5.4819,
        ("constant", "age"): 0.2037,
        ("prices", "income"): 15.8935,
        ("prices", "income_squared"): -1.2,
        ("prices", "child"): 2.6342,
        ("sugar", "income"): -0.2506,
        ("sugar", "age"): 0.0511,
        ("mushy", "income"): 1.2650,
        ("mushy", "age"): -0.8091,
    }
    model = demand.Model(
        rent="prices",
        random=list(sigma),
        interactions=list(pi),
        market="market_ids",
        fixed_effects="product_ids",
    )
    tastes = {f"nodes{k}": f"taste_{name}" for k, name in enumerate(sigma)}
    result = demand.estimate(
        products,
        model,
        pd.read_csv(pyblp.data.NEVO_AGENTS_LOCATION).rename(columns=tastes),
        share="shares",
        instruments=list(products.filter(like="demand_instruments")),
        start=dict(zip(model.nonlinear, [*sigma.values(), *pi.values()], strict=True)),
        steps=1,
    )
    assert result.estimates["prices"] == pytest.approx(-62.73, abs=5e-3)
    assert result.standard_errors["prices"] == pytest.approx(14.80, abs=5e-3)
    assert result.objective == pytest.approx(4.5615, abs=5e-5)
    assert result.own_elasticities.mean() == pytest.approx(-3.618, abs=5e-4)


def test_quadratic_instruments(city):
    buildings = city().buildings
    products = buildings.rename(columns={"market": "market_ids", "owner": "firm_ids"})
    theirs = pyblp.build_differentiation_instruments(
        pyblp.Formulation("0 + age + size"), products, version="quadratic"
    )
    ours = demand.differentiation_instruments(
        buildings, ["age", "size"], market="market", exclude="owner"
    )
    np.testing.assert_allclose(ours, theirs[:, 2:])
