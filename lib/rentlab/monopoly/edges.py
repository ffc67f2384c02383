"""Buildings that sit exactly at both a cap and a ceiling.

Their rent and size are both fixed, so their own conditions leave θ open. It matters only through
the rents of their owners' free buildings, which move their demand by millionths. Iteration cannot
find thousands of θ from so faint a signal, but at known rents they solve a linear problem.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import optimize

from rentlab.arrays import Floats
from rentlab.numerics.fixed_point import fixed_point

if TYPE_CHECKING:
    from rentlab.monopoly.market import Market


def collected_on_edges(market: "Market", tolerance: float) -> Floats | None:
    """The θ that make the rents of ``market.demand`` an equilibrium, with NaN off the edges.

    None if no building is on an edge at those rents, or if no θ will do.
    """
    demand, owners = market.demand, market.owners
    rents, households = demand.rents, market.size * demand.shares
    limited, held = (
        np.abs(limit / value - 1) <= tolerance
        for limit, value in [(market.caps, households), (market.ceilings, rents)]
    )
    edge, free = limited & held, ~limited & ~held
    if not edge.any():
        return None
    jacobian = demand.jacobian(owners)
    alone = -demand.shares / jacobian.direct
    markups = (rents - market.marginal_costs(households)) / alone  # all margins are in this unit

    def diverted(margins: Floats) -> Floats:
        return jacobian.substitution(margins * alone) / jacobian.direct / alone

    def completed(on_edges: Floats) -> Floats:
        """Every margin, given those on the edges."""
        known, capped = np.where(edge, on_edges, markups), limited & ~held
        return fixed_point(
            lambda margins: np.where(capped, diverted(margins) + 1, known), known, tolerance=1e-13
        ).values

    lowest = diverted(completed(markups))  # where θ is zero
    highest = np.minimum(markups, diverted(completed(lowest)) + 1)
    lowest, base = np.minimum(lowest, highest - tolerance), diverted(completed(highest))
    gaps = markups - base - 1  # in the free buildings' conditions

    # Owners do not interact, so one probe moves one edge building of each.
    turns = pd.Series(edge).groupby(owners).cumsum().to_numpy()
    needy = np.unique(owners[free & (np.abs(gaps) > tolerance / 100)])
    probes = range(1, turns[np.isin(owners, needy)].max(initial=0) + 1)
    slopes = np.array([diverted(completed(highest + edge * (turns == t))) - base for t in probes])
    margins = highest.copy()
    for owner in needy:
        rows, columns = (np.flatnonzero(kind & (owners == owner)) for kind in (free, edge))
        if len(columns):
            bounds = (lowest - highest)[columns], 0.0
            fit = optimize.lsq_linear(
                slopes[: len(columns), rows].T, gaps[rows], bounds, method="bvls", tol=1e-30
            )
            margins[columns] += fit.x
    theta = (margins := completed(margins)) - diverted(margins)
    fits = np.abs(theta[free] - 1).max(initial=0) <= tolerance
    return np.where(edge, theta, np.nan) if fits else None
