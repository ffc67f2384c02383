"""Small cities in which pricing power can be seen whole (Watson & Ziv, section 2.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.demand import Demand, Model
from rentlab.labels import per_row
from rentlab.limits import Positive, checked
from rentlab.monopoly.market import Market
from rentlab.results import Result


@checked
def logit_market(
    quality: ArrayLike,
    costs: ArrayLike,
    *,
    dispersion: Positive = 1.0,
    incomes: ArrayLike = (1.0,),
    weights: ArrayLike | None = None,
) -> Market:
    """Horizontal differentiation, (2): utility is ``quality - rent / income`` plus a taste.

    ``dispersion`` is σ, the scale of the tastes. Renters come in equal numbers at each of the
    ``incomes``, or in proportion to ``weights``. Add owners and limits with ``changed``.
    """
    quality, costs, index = _parcels(quality, costs)
    incomes = checks.array("incomes", incomes)
    mass = np.ones(len(incomes)) if weights is None else checks.positive("weights", weights)
    checks.same_length(incomes=incomes, weights=mass)
    demand = Demand(
        pd.DataFrame({"rent": costs + dispersion * np.average(incomes, weights=mass)}, index),
        Model(income="income"),
        {"rent/income": -1.0 / dispersion, "constant": 0.0},
        pd.DataFrame({"income": incomes, "weight": mass}),
        quality=quality / dispersion,
    )
    return Market(demand, costs)


@dataclass(frozen=True, repr=False, eq=False)
class VerticalEquilibrium(Result):
    """Parcels from worst to best. Each houses the incomes from its cutoff up to the next one's.

    ``residual`` is the largest error in equation (6), as a fraction of the markup.
    """

    rents: Floats
    markups: Floats
    cutoffs: Floats
    shares: Floats
    residual: float
    index: pd.Index | None = None

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "rent": self.rents,
                "markup": self.markups,
                "cutoff": self.cutoffs,
                "share": self.shares,
            },
            self.index,
        )

    def notes(self) -> list[str]:
        return [f"The pricing rule holds to {self.residual:.1e}."]


@checked
def vertical_equilibrium(
    quality: ArrayLike,
    costs: ArrayLike,
    *,
    highest_income: Positive,
    outside_quality: Positive = 1.0,
) -> VerticalEquilibrium:
    """Vertical differentiation, equations (4) to (6), with utility ``quality * (income - rent)``.

    Incomes are uniform from zero to ``highest_income``, and living outside is free. The cutoffs
    are then linear in rents, and the pricing rules form a tridiagonal system.
    """
    quality, costs, index = _parcels(quality, costs)
    checks.rows(costs < 0, "costs is negative", index)
    top, steps = highest_income, np.diff(quality, prepend=outside_quality)
    checks.rows(steps <= 0, "quality must rise from outside_quality upwards, but does not", index)

    # How fast each parcel's lower and upper cutoffs close in as its rent rises.
    lower, upper = quality / steps, np.append(quality[:-1] / steps[1:], 0.0)
    bands = np.array([np.append(0.0, -lower[1:]), 2 * (lower + upper), -upper])
    target = (lower + upper) * costs
    target[-1] += highest_income
    rents = linalg.solve_banded((1, 1), bands, target)

    cutoffs = np.diff(quality * rents, prepend=0.0) / steps
    widths = np.diff(cutoffs, append=highest_income)
    advice = "Leave out parcels that would stand empty, or lower their costs."
    checks.solvable(widths <= 0, "No rent above cost attracts anyone", index, advice)
    residual = float(np.abs(widths / (lower + upper) / (rents - costs) - 1).max())
    return VerticalEquilibrium(rents, rents - costs, cutoffs, widths / top, residual, index)


def _parcels(quality: ArrayLike, costs: ArrayLike) -> tuple[Floats, Floats, pd.Index]:
    """Both as arrays, and the labels of the first that has any."""
    values, index = checks.array("quality", quality), index_of(quality, costs)
    if index is None or len(index) != len(values):
        index = pd.RangeIndex(len(values))
    return values, checks.array("costs", per_row("costs", costs, index)), index
