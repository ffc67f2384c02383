"""The first-order effect of up-zoning on other buildings' rents (section 8 and appendix J)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.demand import Demand
from rentlab.errors import InputError
from rentlab.labels import members
from rentlab.limits import Change, Positive, checked
from rentlab.numerics.fixed_point import fixed_point
from rentlab.results import Result

_STEP = 1e-4  # the largest relative change in a rent, when differentiating elasticities
_PRECISION = 1e-10  # of those derivatives, relative to the largest cut


@dataclass(frozen=True, repr=False, eq=False)
class Spillover(Result):
    """The paper's Table 6. Arrays cover all buildings, and are zero outside the two sets.

    Attributes:
        rent_changes: at zoned buildings, the cut that would fill the new room if no other rent
            moved; at free ones, the reply to those cuts, equation (19).
        household_changes: each building's own elasticity times its own change in rent, as the
            paper counts them. For a net change, add the renters that rivals' cuts take away.
        displaced: those renters, at the free buildings.
    """

    zoned: Bools
    free: Bools
    growth: float
    rents: Floats
    rent_changes: Floats
    household_changes: Floats
    displaced: Floats

    def to_frame(self) -> pd.DataFrame:
        relative = self.rent_changes / self.rents
        rows = {
            "direct rent effect": self.rent_changes[self.zoned].mean(),
            "spillover rent effect": self.rent_changes[self.free].mean(),
            "spillover elasticity": relative[self.free].mean() / self.growth,
            "households added": self.household_changes.sum(),
            "of which at free buildings": self.household_changes[self.free].sum(),
        }
        return pd.DataFrame({"value": rows})

    def notes(self) -> list[str]:
        return [
            "Each building is priced alone, at constant marginal cost. Market.upzoned solves the "
            "whole game.",
            f"Rivals' rent cuts also change the free buildings' households by "
            f"{self.displaced[self.free].sum():.4g}, which the table leaves out.",
        ]


@checked
def spillover(
    demand: Demand,
    zoned: ArrayLike,
    free: ArrayLike,
    *,
    growth: Change = 0.01,
    size: Positive = 1.0,
    feedback: bool = False,
) -> Spillover:
    """Let the ``zoned`` buildings grow by ``growth``, and the ``free`` ones reply.

    Both are true or false for each building, in one market of ``size`` renters. As in the paper,
    each building is priced alone at constant marginal cost, and no reply is answered in turn.
    With ``feedback`` the free buildings also answer each other, which is exact to first order.
    """
    if demand.markets.any():
        raise InputError("spillover takes one market at a time.")
    rents, households, index = demand.rents, demand.shares * size, demand.index
    zoned, free = members("zoned", zoned, index), members("free", free, index)
    checks.rows(zoned & free, "A building is both zoned and free", index)
    if growth == 0:
        raise InputError("growth must not be zero.")
    elasticities = demand.own_elasticities()
    checks.rows((zoned | free) & (elasticities >= 0), "Demand does not fall with rent", index)

    relative = np.where(zoned, growth / elasticities, 0.0)
    step = _STEP / np.abs(relative).max()

    def pressure(changes: Floats) -> Floats:
        """Σ_k ϑ_jk %Δr_k at each free building j."""
        up, down = (demand.at(rents * (1 + s * changes)).own_elasticities() for s in (step, -step))
        return np.log(up[free] / down[free]) / (2 * step)

    resistance = 2 * elasticities[free] - _curvature(demand, free)  # 1 + ε - ϑ_j
    problem = "Demand is so convex that the rent is no maximum of profit"
    checks.solvable(resistance >= 0, problem, index[free])
    displaced = size * free * (demand.jacobian() @ (relative * rents))
    relative[free] = pressure(relative) / resistance

    def answer(replies: Floats) -> Floats:
        relative[free] = replies
        return replies + (pressure(relative) - (1 + elasticities[free]) * replies) / resistance

    if feedback:  # leaves its solution in ``relative``
        tolerance = _PRECISION * np.abs(relative).max()
        fixed_point(answer, relative[free], tolerance=tolerance, what="Answering the replies")
    added = elasticities * relative * households
    return Spillover(zoned, free, growth, rents, relative * rents, added, displaced)


def _curvature(demand: Demand, rows: Bools) -> Floats:
    """r D''/D' for some buildings, from the nested probabilities."""
    renters = demand.consumers()
    weights, slopes = renters["weight"].to_numpy(), renters["rent_coefficient"].to_numpy()
    chosen, within = (demand.probabilities(rows, within_nest=flag) for flag in (False, True))
    scale = 1 / (1 - demand.parameters.get("rho", 0.0))
    first = scale - (scale - 1) * within - chosen  # ∂ log d / ∂ utility
    second = first**2 - scale * (scale - 1) * within * (1 - within) - chosen * first
    bend, slope = (chosen * second) @ (weights * slopes**2), (chosen * first) @ (weights * slopes)
    return bend / slope - 1 if demand.model.log_rent else demand.rents[rows] * bend / slope
