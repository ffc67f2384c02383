"""Equilibrium rents beside the textbook and pyblp, and Manhattan's game."""

import subprocess
import sys

import numpy as np
from harness import Measurement, timed, warmed
from threadpoolctl import threadpool_limits

from rentlab import monopoly
from rentlab.chapters.monopoly import truths
from rentlab.monopoly import textbook

TOLERANCE = 1e-10
SPREAD = ["age", "size", "distance"]

CONSTRAINED = """
from rentlab import monopoly
market = monopoly.simulate_city(draws=1000).market.upzoned(-0.05).changed(cost_elasticity=0.25)
solved = market.solve()
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(int(peak.split()[1]) / 1024, solved.residual, solved.iterations)
"""


def regulated(count):
    city = monopoly.simulate_city(count, draws=500)
    market, town = city.market, truths.town(city)
    start, rules = 1.25 * market.costs, (market.caps / market.size, market.ceilings)
    ours, compiling, solved = warmed(lambda: market.solve(start, tolerance=TOLERANCE))
    plain, prices = timed(
        lambda: textbook.bertrand(town, market.costs, market.owners, *rules, start, TOLERANCE)
    )
    gap = np.abs(prices / solved.rents - 1).max()
    assert gap < 1e-8, gap
    method = f"500 renters, caps and ceilings, one start, one thread; rents agree to {gap:.0e}"
    task, against = f"Regulated rents, {count:,} buildings", "textbook.py: dense, unaccelerated"
    return Measurement(task, against, ours, plain, 10, method, compile_seconds=compiling)


def peer(city, market, start):
    """The same game in pyblp, by its default ζ-markup iteration.

    Its stopping rule bounds each first-order condition, which we scale to be no stricter than
    ours at any building.
    """
    import pyblp

    pyblp.options.verbose = False
    truth, b, renters = city.parameters, city.buildings, city.demand.consumers()
    products = b[SPREAD].assign(market_ids=0, firm_ids=market.owners, prices=b["rent"])
    products = products.assign(shares=city.demand.shares)
    if "rho" in truth:
        products["nesting_ids"] = b["tract"]
    agents = renters.rename(columns={f"taste_{x}": f"nodes{k}" for k, x in enumerate(SPREAD)})
    simulation = pyblp.Simulation(
        (pyblp.Formulation("1"), pyblp.Formulation("0 + " + " + ".join(SPREAD) + " + prices")),
        products,
        beta=[0],
        sigma=np.diag([*(truth[f"sd({x})"] for x in SPREAD), 0]),
        pi=np.c_[[0, 0, 0, truth["rent/income"]]],
        rho=truth.get("rho"),
        xi=city.demand.mean_utilities,
        agent_formulation=pyblp.Formulation("0 + I(1 / income)"),
        agent_data=agents.assign(market_ids=0, weights=renters["weight"]),
    )
    results = simulation.replace_endogenous(
        costs=market.costs,
        iteration=pyblp.Iteration("return"),
        compute_gradients=False,
        compute_hessians=False,
    )
    stop = pyblp.Iteration("simple", {"atol": TOLERANCE * city.demand.shares.max()})
    return lambda: results.compute_prices(costs=market.costs, prices=start, iteration=stop).ravel()


def unconstrained(count, rho):
    city = monopoly.simulate_city(count, rho=rho, draws=1000)
    market = monopoly.Market.calibrated(city.demand, city.buildings["owner"])
    start = 1.25 * market.costs
    ours, compiling, solved = warmed(lambda: market.solve(start, tolerance=TOLERANCE))
    theirs, prices = timed(peer(city, market, start))
    gap = np.abs(prices / solved.rents - 1).max()
    assert gap < 1e-7, gap
    return Measurement(
        f"Bertrand rents, {count:,} buildings, {'nested' if rho else 'no nests'}",
        "pyblp's compute_prices",
        ours,
        theirs,
        target=20,
        method=f"1,000 renters, multi-building owners, one start, one thread, first-order "
        f"conditions to {TOLERANCE:g}; rents agree to {gap:.0e}",
        compile_seconds=compiling,
    )


def run():
    with threadpool_limits(1):
        yield regulated(1500)
        yield unconstrained(2000, 0.065)
        yield unconstrained(2000, 0.0)
        yield unconstrained(4000, 0.065)
    done = subprocess.run(
        [sys.executable, "-c", CONSTRAINED], capture_output=True, text=True, check=True
    )
    megabytes, residual, iterations = map(float, done.stdout.split())
    assert residual <= TOLERANCE
    yield Measurement(
        "Constrained rents, 9,484 buildings: peak memory",
        "1 GB",
        megabytes,
        1024,
        target=1,
        method=f"a whole process; 1,000 renters, caps, ceilings, queues and rising cost; "
        f"complementarity residual {residual:.0e} after {iterations:.0f} iterations",
        unit="MB",
        at_most=True,
    )
