"""The loops that turn utilities into shares, for one block of consumers.

Rows j are buildings, sorted by nest h and market t, and columns i are consumers. Every inner loop
runs along a row, so that it compiles to vector instructions. ``choices.py`` gives the notation.
``work`` is room for some rows.
"""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.demand.solver.groups import Nesting
from rentlab.numerics import kernel
from rentlab.numerics.elementary import exp, log

# No kernel allocates, so numba need not count references, which costs more than a short row does.
# Those that Python never calls compile faster without a wrapper for it.
_BARE = {"_nrt": False, "fastmath": {"contract"}}
fused = kernel(**_BARE)
inner = kernel(**_BARE, no_cpython_wrapper=True)
inlined = kernel(**_BARE, no_cpython_wrapper=True, forceinline=True)
summing = kernel(**_BARE | {"fastmath": {"contract", "reassoc"}}, no_cpython_wrapper=True)
FLOOR = -500.0  # smaller exponents are raised to this, so that no entry of a table is zero


class Block(NamedTuple):
    """Some consumers' choices. They depend on nobody else's, so blocks can run side by side."""

    table: Floats  # E_ji
    weights: Floats  # w_ti
    peaks: Floats  # peak_hi
    top: Floats  # the highest peak in market t
    lifts: Floats  # exp(peak_hi - top_ti)
    outside: Floats  # exp(-top_ti)
    inside: Floats  # Σ_h exp(I_hi - top_ti)
    inverse: Floats  # 1 / A_hi
    chosen: Floats  # P_hi


class Product(NamedTuple):
    """A table that is never stored: Σ_k rows_jk columns_tki, plus ``given`` if that has rows."""

    rows: Floats
    columns: Floats
    given: Floats


@fused
def exponentiate(
    deviations: Product,
    means: Floats,
    spread: float,
    nesting: Nesting,
    table: Floats,
    peaks: Floats,
) -> None:
    """Write E = exp((mean + ψ - peak) / λ), and each nest's peak."""
    inverse = 1.0 / spread
    for h in range(len(peaks)):
        peak = peaks[h]
        fill(peak, -np.inf)
        for j in range(nesting.rows[h], nesting.rows[h + 1]):
            row = table[j]
            write_row(deviations, j, nesting.market[h], means[j], row)
            for i in range(len(row)):
                peak[i] = max(peak[i], row[i])
        for j in range(nesting.rows[h], nesting.rows[h + 1]):
            row = table[j]
            for i in range(len(row)):
                row[i] = exp(max((row[i] - peak[i]) * inverse, FLOOR))


@fused
def choose(
    block: Block, scale: Floats, spread: float, nesting: Nesting, work: Floats, out: Floats
) -> None:
    """Update A and P. ``out`` gets Σ_i w_i d_ij / e_j, and then each market's outside share."""
    totals, outside = out[: len(scale)], out[len(scale) :]
    reciprocal, factors = work[0], work[1]
    rows, starts = nesting.order, nesting.rows
    for t in range(len(outside)):
        inside, weights = block.inside[t], block.weights[t]
        fill(inside, 0.0)
        for h in range(nesting.nests[t], nesting.nests[t + 1]):
            sums, chosen, lifts = block.inverse[h], block.chosen[h], block.lifts[h]
            combine_rows(block.table, scale, rows[starts[h] : starts[h + 1]], sums)
            for i in range(len(sums)):
                chosen[i] = lifts[i] * exp(spread * log(sums[i]))
            for i in range(len(sums)):
                sums[i] = 1.0 / sums[i]
            add(1.0, chosen, inside)
        outside[t] = 0.0
        for i in range(len(inside)):
            reciprocal[i] = 1.0 / (block.outside[t, i] + inside[i])
            outside[t] += weights[i] * block.outside[t, i] * reciprocal[i]
        for h in range(nesting.nests[t], nesting.nests[t + 1]):
            chosen, inverse = block.chosen[h], block.inverse[h]
            for i in range(len(chosen)):
                chosen[i] *= reciprocal[i]
                factors[i] = weights[i] * chosen[i] * inverse[i]
            dot_rows(block.table, factors, rows[starts[h] : starts[h + 1]], totals)


@fused
def row_sums(table: Floats, factors: Floats, nesting: Nesting, out: Floats) -> None:
    """Σ_i table_ji factor_hi for each building j, where h is its nest."""
    for h in range(len(factors)):
        dot_rows(table, factors[h], nesting.order[nesting.rows[h] : nesting.rows[h + 1]], out)


@inner
def write_row(product: Product, j: int, t: int, constant: float, out: Floats) -> None:
    """Row j of a product, which is in market t, plus a constant."""
    x, columns = product.rows[j], product.columns[t]
    fill(out, constant)
    if len(product.given):
        add(1.0, product.given[j], out)
    for k in range(0, len(x) - 1, 2):
        a, b = x[k], x[k + 1]
        for i in range(len(out)):
            out[i] += a * columns[k, i] + b * columns[k + 1, i]
    if len(x) % 2:
        add(x[-1], columns[-1], out)


@inlined
def fill(out: Floats, value: float) -> None:
    for i in range(len(out)):
        out[i] = value


@inlined
def add(factor: float, row: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] += factor * row[i]


@inner
def combine_rows(table: Floats, factors: Floats, rows: Ints, out: Floats) -> None:
    """out = Σ_j factor_j table_j over ``rows``. Four at a time is twice as fast as one."""
    first, factor = table[rows[0]], factors[rows[0]]
    for i in range(len(out)):
        out[i] = factor * first[i]
    quarter = (len(rows) - 1) // 4
    for k in range(1, quarter + 1):
        a, b, c, d = rows[k], rows[k + quarter], rows[k + 2 * quarter], rows[k + 3 * quarter]
        fa, fb, fc, fd = factors[a], factors[b], factors[c], factors[d]
        for i in range(len(out)):
            out[i] += fa * table[a, i] + fb * table[b, i] + fc * table[c, i] + fd * table[d, i]
    for j in rows[4 * quarter + 1 :]:
        add(factors[j], table[j], out)


@summing
def dot_rows(table: Floats, vector: Floats, rows: Ints, out: Floats) -> None:
    """out_j = table_j · vector over ``rows``."""
    for j in rows:
        row, found = table[j], 0.0
        for i in range(len(vector)):
            found += row[i] * vector[i]
        out[j] = found


@summing
def total(row: Floats) -> float:
    found = 0.0
    for i in range(len(row)):
        found += row[i]
    return found
