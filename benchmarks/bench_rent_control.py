"""The grid solver against QuantEcon."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from harness import Measurement, warmed
from quantecon.markov import DiscreteDP
from scipy import sparse

from rentlab.rent_control import Landlord, best_program, solve_on_grid
from rentlab.rent_control.solver.grid.efficient import efficient_candidates
from rentlab.rent_control.solver.grid.tables import Problem, Tables

R = Landlord.interest


def tables(landlord, points, levels):
    """The ranges just hold the program."""
    q, m = 16 * np.linspace(0, 1, points + 1) ** 2, 0.047 * np.linspace(0, 1, levels + 1) ** 2
    return Tables(q, m, landlord.rent(q), landlord.growth(q[:, None], m), R)


def markov_chain(landlord, grid):
    """The library's own discretisation, as sparse state-action pairs.

    DiscreteDP has one discount factor, so a step's own becomes its chance of avoiding a dead state.
    """
    q, m, rent, growth, _ = grid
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
    problem = Problem(landlord.rent, landlord.growth, R, 0.3)
    ours, _, found = warmed(lambda: efficient_candidates(grid, problem), repeats=20)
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
