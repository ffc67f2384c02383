"""Observed shares: what they must satisfy, and their inversion from plain arrays."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.demand.rows import Rows
from rentlab.demand.solver.choices import Choices
from rentlab.demand.solver.groups import Layout
from rentlab.demand.solver.inversion import invert, logit_utilities
from rentlab.demand.solver.kernels import Product
from rentlab.errors import InputError
from rentlab.labels import aligned
from rentlab.limits import BelowOne, Count, Positive, checked


@checked
def mean_utilities(
    shares: ArrayLike,
    deviations: ArrayLike,
    nests: ArrayLike | None = None,
    rho: BelowOne = 0.0,
    *,
    weights: ArrayLike | None = None,
    tolerance: Positive = 1e-12,
    max_iterations: Count = 1000,
) -> Floats:
    """The mean utilities μ at which one market's predicted shares equal ``shares``.

    ``deviations`` is ψ of equation (11), products by consumers; the outside option gives zero.
    ``nests`` labels each product's nest, and ``rho`` in [0, 1) is the correlation within nests.
    Consumers count equally, or in proportion to ``weights``. If ``shares`` is a Series, pandas
    arguments are matched to its labels.
    """
    observed, index = checks.array("shares", shares), index_of(shares)
    deviations = aligned("deviations", deviations, index, strict=True)
    table = checks.array("deviations", deviations, ndim=2)
    checks.same_length(shares=observed, deviations=table)
    if index is None and isinstance(nests, pd.Series):
        nests = nests.to_numpy()
    rows = Rows(pd.DataFrame(index=range(len(observed)) if index is None else index))
    if rho and nests is None:
        raise InputError(f"rho is {rho:g}, but there are no nests.")
    mass = np.ones(table.shape[1]) if weights is None else checks.array("weights", weights)
    checks.same_length(consumers=table.T, weights=mass)
    checks.number("The sum of the weights", mass.sum(), above=0)
    codes = None if nests is None else rows.codes(nests, "nests")
    layout = Layout(rows.codes(None), codes, mass[None] / mass.sum())
    check_shares("shares", observed, layout, rows.index)

    start = logit_utilities(layout, observed, rho) - table @ layout.weights[0]
    psi = Product(np.empty((len(table), 0)), np.empty((1, 0, len(mass))), table[layout.order])
    choices = Choices(layout, psi, start, rho)
    invert(choices, observed, tolerance, max_iterations)
    return choices.means


def check_shares(
    name: str, shares: Floats, layout: Layout, index: pd.Index, markets: pd.Index | None = None
) -> None:
    """Require positive shares that leave something to each market's outside option."""
    advice = "Logit demand gives every building some renters: drop or correct those rows."
    checks.rows(shares <= 0, f"{name!r} is zero or negative", index, advice)
    totals = layout.markets.sum(shares)
    for t in np.flatnonzero(totals >= layout.mass * (1.0 - 1e-12))[:1]:
        where = "" if markets is None else f" in market {markets.tolist()[t]!r}"
        advice = "Divide households by the size of the whole market, counting those elsewhere."
        if totals[t] < 1.0 - 1e-12:
            advice = f"The consumers' weights sum to only {layout.mass[t]:.6g} there."
        problem = f"{name!r} sums to {totals[t]:.6g}{where}, which leaves no outside option,"
        checks.rows(layout.markets.codes == t, problem, index, advice)
