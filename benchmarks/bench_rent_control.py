"""The closed forms against shooting with scipy, and the grid solver against QuantEcon."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from harness import Measurement, timed, warmed
from quantecon.markov import DiscreteDP
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from rentlab.rent_control import Landlord, Rehabilitation, best_program, solve_on_grid, sweep
from rentlab.rent_control.grid_efficient import efficient_candidates
from rentlab.rent_control.grid_tables import Tables

PAPER = Landlord(0.3, rehabilitation=Rehabilitation())
DELTA, R, K, E, F, YEARS, BUY, SELL = 0.03, 0.0375, 0.09, 0.055, 0.005, 10.0, 0.25, 0.24
ODE = {"method": "DOP853", "rtol": 1e-9, "atol": 1e-11}


def backwards(t, x):
    return DELTA * x[0] - K * x[1], E - F * x[0] - (R + DELTA) * x[1]


def worth(q, price):
    return (PAPER.rent(q) + K * price**2 / 2 - DELTA * q * price) / R - price * q


def back_to(start, price, dense=False):
    """Follow a trajectory backwards until its shadow price falls to ``price``."""

    def reached(t, x):
        return x[1] - price

    reached.terminal, reached.direction = True, -1
    return solve_ivp(backwards, (0, 600), start, events=reached, dense_output=dense, **ODE)


def last_quality(buy, sell, low, high):
    def gap(last):
        arrivals = back_to([last, sell], buy).y_events[0]
        return worth(arrivals[0, 0], buy) - worth(last, sell) if len(arrivals) else -1.0

    return brentq(gap, low, high, xtol=1e-9)


def shooting_uncontrolled(costs):
    """One trajectory serves every cost in S and in R. D starts from the last cost's answer."""
    jacobian = np.array([[-DELTA, K], [F, R + DELTA]])
    rates, vectors = np.linalg.eig(jacobian)
    arm = vectors[:, rates.argmin()]
    near_saddle = np.linalg.solve(jacobian, [0, E]) + 1e-3 * arm / arm[0]
    values, last = np.empty((len(costs), 3)), None
    for kind, start in ((0, near_saddle), (2, [last_quality(BUY, SELL, 2, 7), SELL])):
        path = back_to(start, 0.0, dense=True)
        peak = path.t[path.y[1].argmax()]
        for i, cost in enumerate(costs):
            t = brentq(lambda t, p=path, c=cost: p.sol(t)[1] - c, peak, path.t[-1], xtol=1e-9)
            values[i, kind] = worth(path.sol(t)[0], cost)
    for i, cost in enumerate(costs):
        last = last_quality(cost, 0.0, *((last - 0.1, last) if last else (2, 11)))
        values[i, 1] = worth(last, 0.0)
    return values


def controlled_tenancy(q, price):
    """Closing quality and discounted profit, for arrays of opening quality and closing price."""

    def flows(t, x):
        now, quality = price * np.exp((R + DELTA) * (t - YEARS)), x[: len(q)]
        net = (PAPER.rent(quality) - K * now**2 / 2) * np.exp(-R * t)
        return np.concatenate([K * now - DELTA * quality, net])

    return solve_ivp(flows, (0, YEARS), np.r_[q, 0 * q], **ODE).y[:, -1].reshape(2, -1)


def shooting_controlled(costs):
    """Each quadratic value is fitted through three qualities, once for all costs."""
    q, lives = np.array([1.0, 6.0, 11.0]), np.arange(1, 61)
    discount = np.exp(-R * YEARS * lives)
    idle, busy = (controlled_tenancy(q, np.full(3, price))[0] for price in (0.0, 1.0))

    def countdown(salvage):
        value, last, rows = np.array([0, salvage, 0]), np.array([1, 0]), []
        for _ in lives:
            price = (value[1] + 2 * value[0] * idle) / (1 - 2 * value[0] * (busy - idle))
            closing, net = controlled_tenancy(q, price)
            value = np.polyfit(q, net + discount[0] * np.polyval(value, closing), 2)
            last = np.polyfit(q, np.polyval(last, closing), 1)
            rows.append([*value, *last])
        return np.array(rows).T

    def bought(table, price):
        built = (price - table[1]) / (2 * table[0])
        return built, table[2] - table[0] * built**2, table[3] * built + table[4]

    profit, table = bought(countdown(0.0), costs[:, None])[1], countdown(SELL)
    restored, each, _ = bought(table, BUY)
    n = (each / (1 - discount)).argmax()
    _, first, last = bought(table, costs[:, None])
    rehabilitating = np.where(last < restored[n], first + discount * each[n] / (1 - discount[n]), 0)
    return np.c_[profit[:, -1], (profit / (1 - discount)).max(axis=1), rehabilitating.max(axis=1)]


def tables(landlord, points, levels):
    """The ranges are those that the library finds for itself."""
    q, m = 17.6 * np.linspace(0, 1, points + 1) ** 2, 0.0485 * np.linspace(0, 1, levels + 1) ** 2
    return Tables(q, m, landlord.rent(q), landlord.growth(q[:, None], m))


def markov_chain(landlord, grid):
    """The library's own discretisation, as sparse state-action pairs.

    DiscreteDP has one discount factor, so a step's own becomes its chance of avoiding a dead state.
    """
    q, m, rent, growth = grid
    points, every = len(q) - 1, np.arange(len(q))
    i, j = np.nonzero(growth)
    to = np.clip(i + np.sign(growth[i, j]).astype(int), 0, points)
    moves = (to != i) & (growth[i, j] * growth[to, j] > 0)
    i, j, to = i[moves], j[moves], to[moves]
    width, leaving, arriving = q[to] - q[i], growth[i, j], growth[to, j]
    discount = np.exp(-R * width * np.log(arriving / leaving) / (arriving - leaving))
    moved = (leaving * (1 - discount) / R - discount * width) / (R * width + leaving - arriving)
    earned = (rent[i] - m[j]) * (1 - discount) / R + (rent[to] - rent[i]) * moved
    vacant, dead, ones = points + 1, points + 2, np.ones(points + 1, int)
    blocks = [  # state, action, reward, next state, survival
        (i, j, earned, to, discount),
        (every, len(m) * ones, 0 * q, vacant * ones, ones),
        (vacant * ones, every, -landlord.construction_cost * q, every, ones),
        ([dead], [0], [0], [vacant], [0]),
    ]
    columns = [np.concatenate(column) for column in zip(*blocks, strict=True)]
    order = np.lexsort((columns[1], columns[0]))
    state, action, reward, to, alive = (column[order] for column in columns)
    pairs = np.arange(len(state))
    entries = np.r_[alive, 1 - alive], (np.r_[pairs, pairs], np.r_[to, np.full(len(to), dead)])
    return reward, sparse.csr_matrix(entries), 1 - 1e-11, state, action


def run() -> Iterator[Measurement]:
    costs = np.linspace(0.01, 0.24, 1000)
    ours, compiling, table = warmed(lambda: sweep(PAPER, costs))
    baseline, shot = timed(lambda: np.c_[shooting_uncontrolled(costs), shooting_controlled(costs)])
    six = table.loc[:, (slice(None), ["steady state", "demolition", "rehabilitation"])]
    found = np.hstack([six[regime].to_numpy(float) for regime in ("uncontrolled", "controlled")])
    gap = np.abs(found / shot - 1).max()
    assert gap < 1e-7
    yield Measurement(
        "All six rent-control programs at 1,000 construction costs",
        "scipy solve_ivp and brentq",
        ours,
        baseline,
        target=100,
        method="One thread. The baseline shoots with DOP853, warm-starts its brackets and shares "
        f"all work that does not depend on the cost. Values agree to {gap:.0e}.",
        compile_seconds=compiling,
    )

    landlord = Landlord(0.3)
    exact = best_program(landlord).value

    def peer(chain):
        return DiscreteDP(*chain).solve("policy_iteration").v[-2]

    def whole_peer(size):
        return peer(markov_chain(landlord, tables(landlord, *size)))

    ours, compiling, outcome = warmed(lambda: solve_on_grid(landlord, tolerance=1e-5), repeats=20)
    error = abs(outcome.value / exact - 1)
    sizes = sorted(product((512, 768, 1024, 1536), (64, 128, 256, 512)), key=np.prod)
    size = next(size for size in sizes if abs(whole_peer(size) / exact - 1) < 1.1 * error)
    baseline, _, value = warmed(lambda: whole_peer(size))
    yield Measurement(
        "The landlord's problem by dynamic programming, from functions to answer",
        "QuantEcon DiscreteDP",
        ours,
        baseline,
        target=10,
        method="One thread, α = 0.3, uncontrolled (DiscreteDP cannot pose the controlled game). "
        "Ours finds its own ranges and refines its grid. The baseline is told the ranges and the "
        f"smallest grid that is as accurate ({size[0]} qualities, {size[1]} spending levels), "
        "builds its sparse matrices and runs policy iteration. Errors against the closed form: "
        f"{error:.1e} for ours, {abs(value / exact - 1):.1e} for the baseline.",
        compile_seconds=compiling,
    )

    grid = tables(landlord, *size)
    chain = markov_chain(landlord, grid)
    ours, _, found = warmed(lambda: efficient_candidates(grid, R, 0.3, None), repeats=20)
    baseline, _, value = warmed(lambda: peer(chain))
    gap = abs(max(candidate.value for candidate in found) / value - 1)
    assert gap < 1e-7
    yield Measurement(
        "The same dynamic programme, solving only",
        "QuantEcon DiscreteDP",
        ours,
        baseline,
        target=10,
        method=f"Both on that grid, with their tables built beforehand. Values agree to {gap:.0e}.",
    )
