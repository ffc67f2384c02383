"""What firms would earn if each could announce its whole future output, and be believed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.condos.equilibrium import State, solve
from rentlab.condos.market import Market
from rentlab.condos.simulation import simulate
from rentlab.errors import InputError
from rentlab.limits import Count, checked
from rentlab.numerics.fixed_point import fixed_point
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Commitment(Result):
    """One firm's output by year, and its present value, with and without commitment."""

    committed: Floats
    markov: Floats
    committed_value: float
    markov_value: float
    residual: float

    @property
    def gain(self) -> float:
        """The worth of commitment, as a fraction of a firm's value without it."""
        return self.committed_value / self.markov_value - 1

    def to_frame(self) -> pd.DataFrame:
        outputs = {"committed": self.committed, "markov": self.markov}
        return pd.DataFrame(outputs).rename_axis("year")

    def notes(self) -> list[str]:
        return [
            f"Commitment changes a firm's value by {100 * self.gain:.3g}%.",
            "The comparison is made in a world without shocks or production errors.",
        ]


@checked
def commitment(market: Market, start: State, *, years: Count = 400) -> Commitment:
    """Compare the open-loop Nash equilibrium with the Markov one, in a world without shocks.

    Firms commit for ``years`` years and then build as in the Markov path, so that the two
    present values differ only through the promise.
    """
    checks.instance("start", start, State)
    m = market.changed(cost_variance=0, fringe_variance=0, error_variance=0)
    ages = np.arange(m.lifespan + 1)
    x, c = checks.number("fringe", start.fringe), checks.number("cost_shock", start.cost_shock)
    equilibrium = solve(
        m,
        fringe=(0.99 * min(x, m.steady_fringe), 1.01 * max(x, m.steady_fringe)),
        cost_shock=(min(c, 0) - 0.01 * m.unit_cost, max(c, 0) + 0.01 * m.unit_cost),
        stock=float(np.max(checks.array("stock", np.ravel(start.stock)))),
        nodes=(max(4, 8 - m.lifespan), 8, 8),
    )
    path = simulate(equilibrium, start, years + 2 * m.lifespan)
    markov, fringe, shock = path.planned[0], path.fringe[0], path.cost_shock[0]
    if not markov.any():
        raise InputError("Firms never build in this market, so they have nothing to commit to.")
    priced = years + m.lifespan
    weights, slope = m.discount ** np.arange(priced), m.primitives().slope

    def extended(q: Floats) -> Floats:
        return np.concatenate([q, markov[years:]])

    def value(q: Floats) -> float:
        revenue = q[:priced] * m.prices(fringe + m.firms * q, start.stock)
        return float(weights @ (revenue - m.cost(q, shock)[:priced]))

    def newton_step(plan: Floats) -> Floats:
        q = extended(plan.clip(min=0))
        built = fringe + m.firms * q
        inherited = path.stock[0] - np.convolve(fringe + m.firms * markov, survivors)[: len(q)]
        outside = m.households - built - inherited - np.convolve(built, survivors)[: len(q)]
        # A fuller market in year t lowers the price of all that the firm sold in years t - D to t.
        exposed = np.convolve(q, np.ones(len(ages)))[: len(q)] / (m.price_sensitivity * outside)
        crowding = np.correlate(exposed, (m.discount * m.survival) ** ages)[:years]
        q, built = q[:years], built[:years]
        revenue = m.prices(fringe + m.firms * extended(q), start.stock)[:years] - slope * q / built
        gain = revenue - crowding - m.unit_cost - shock[:years] - 2 * m.cost_curvature * q
        return (q + gain / (2 * m.cost_curvature + (m.firms + 1) * slope / built)).clip(min=0)

    survivors = np.where(ages > 0, m.survival**ages, 0.0)
    found = fixed_point(
        newton_step,
        markov[:years],
        tolerance=1e-12 * markov.max(),
        what="The equilibrium with commitment",
        advice="Try more households, or a steeper cost curve.",
    )
    plan = found.values.clip(min=0)
    return Commitment(plan, markov[:years], value(extended(plan)), value(markov), found.residual)
