"""The deadweight loss from tenancy rent control, over a range of construction costs."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.checks import index_of
from rentlab.limits import checked
from rentlab.numerics import kernel
from rentlab.rent_control.landlord import Landlord
from rentlab.rent_control.solver.plans import KINDS, controlled_plans, efficient_plans, values
from rentlab.rent_control.textbook import Primitives


@kernel
def _sweep(p: Primitives, years: float, costs: Floats) -> Floats:
    """Value, life and construction quality, by cost, control and kind of program."""
    solved, found = values(p, years, 0), np.empty((3, len(costs), 2, 3))
    for i, cost in enumerate(costs):
        both = efficient_plans(p, cost), controlled_plans(p, solved, cost, 0)
        for control, plans in enumerate(both):
            for plan in plans:
                for j, entry in enumerate((plan.value, plan.first, plan.built)):
                    found[j, i, control, plan.kind] = entry
    return found


@checked
def sweep(landlord: Landlord, construction_costs: ArrayLike) -> pd.DataFrame:
    """All six programs at each construction cost, which replaces the landlord's own.

    The columns have two levels. Under "uncontrolled" and "controlled" are the value of each kind
    of program (missing where it does not exist), and the best one's "program", "value", "life"
    and "building pays". Under "loss" are "absolute" and "relative". Rows are labelled by cost.
    """
    costs = checks.positive("construction_costs", construction_costs)
    labels = index_of(construction_costs)
    value, life, built = _sweep(landlord._primitives(), landlord._lease(), costs)
    best, columns = value.max(axis=2), {}
    checks.rows(~np.isfinite(best).all(axis=1), "The value overflows", labels, "Use other units.")
    checks.rows(best[:, 0] == 0, "The value underflows", labels, "Use other units.")
    for control, regime in enumerate(["uncontrolled", "controlled"]):
        kind = value[:, control].argmax(axis=1)
        chosen = np.arange(len(costs)), control, kind
        for name, each in zip(KINDS, value[:, control].T, strict=True):
            columns[regime, name] = pd.arrays.FloatingArray(each.copy(), np.isinf(each))
        columns[regime, "program"] = pd.Categorical.from_codes(kind, KINDS)
        columns[regime, "value"], columns[regime, "life"] = value[chosen], life[chosen]
        columns[regime, "building pays"] = built[chosen] > 0
    columns["loss", "absolute"] = best[:, 0] - best[:, 1]
    columns["loss", "relative"] = 1 - best[:, 1] / best[:, 0]
    return pd.DataFrame(columns, pd.Index(costs, name="construction cost"))
