"""The first step: the fringe's autoregression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from rentlab.arrays import Floats
from rentlab.condos.estimator.panel import FirmPanel
from rentlab.condos.market import Market
from rentlab.errors import InputError, NoSolutionError
from rentlab.estimation.gmm import require_independent
from rentlab.limits import checked
from rentlab.results import Estimate

MOST_PERSISTENT = 0.98
_ADVICE = "Pass bounded=True to estimate_fringe, for the best fit among processes that settle."


@dataclass(frozen=True, repr=False, eq=False)
class FringeFit(Estimate):
    """Table 4. The steady state is left out if the estimated process has none."""

    estimates: pd.Series
    standard_errors: pd.Series
    observations: int
    _remarks: tuple[str, ...]
    objective: float = 0.0  # the sum of squared residuals

    def applied_to(self, market: Market) -> Market:
        """The market with this fringe. A process that explodes or dies out raises."""
        if self._fault:
            raise NoSolutionError(f"{self._fault} The model then has no solution. {_ADVICE}")
        return market.changed(**self.estimates.filter(like="fringe_").to_dict())

    def notes(self) -> list[str]:
        fault = [self._fault, _ADVICE] if self._fault else []
        return [f"{self.observations:,} observations.", *fault, *self._remarks]

    @property
    def _fault(self) -> str:
        if "steady state" not in self.estimates:
            return "The estimate is explosive."
        return "" if self.estimates["steady state"] > 0 else "The estimated fringe dies out."


@checked
def estimate_fringe(panel: FirmPanel, *, bounded: bool = False) -> FringeFit:
    """Least squares of the fringe's output on its lag, with classical standard errors.

    A short series often gives a process that explodes or dies out. ``bounded`` then gives the best
    fit with a persistence of at most 0.98, and a steady state of at least half the smallest fringe.
    """
    outcome, lagged = panel.fringe[:, 1:].ravel(), panel.fringe[:, :-1].ravel()
    if len(outcome) < 3:
        raise InputError(f"The fringe's process needs four years; there are {len(outcome) + 1}.")
    regressors = np.column_stack([np.ones_like(lagged), lagged])
    require_independent(regressors, ["constant", "last year's fringe"], "regressors")
    coefficients, remarks = np.linalg.lstsq(regressors, outcome)[0], panel.notes()
    if bounded and not (coefficients[0] > 0 and abs(coefficients[1]) <= MOST_PERSISTENT):
        free, coefficients = coefficients, _settling(outcome, lagged, panel.fringe.min() / 2)
        remarks.append(
            f"The fit is on a bound: least squares gave fringe_drift={free[0]:.3g} and "
            f"fringe_persistence={free[1]:.3g}. The standard errors and the steady state mean "
            "little, and so do long simulations. Cost estimates use each year's actual fringe."
        )
    drift, persistence = coefficients
    freedom = len(outcome) - 2
    variance = np.sum((outcome - regressors @ coefficients) ** 2) / freedom
    covariance = variance * np.linalg.inv(regressors.T @ regressors)
    rows = {
        "fringe_drift": (drift, covariance[0, 0]),
        "fringe_persistence": (persistence, covariance[1, 1]),
        "fringe_variance": (variance, 2 * variance**2 / freedom),
    }
    if abs(persistence) < 1:
        steady = drift / (1 - persistence)
        gradient = np.array([1, steady]) / (1 - persistence)
        rows["steady state"] = steady, gradient @ covariance @ gradient
    table = pd.DataFrame(rows)
    errors = table.loc[1] ** 0.5
    return FringeFit(table.loc[0], errors, len(outcome), tuple(remarks), variance * freedom)


def _settling(outcome: Floats, lagged: Floats, floor: float) -> Floats:
    """The drift and the persistence. Measured from ``floor``, the drift must not be negative."""
    regressors = np.column_stack([np.ones_like(lagged), lagged - floor])
    bounds = [0, -MOST_PERSISTENT], [np.inf, MOST_PERSISTENT]
    drift, persistence = optimize.lsq_linear(regressors, outcome - floor, bounds, "bvls").x
    return np.array([drift + floor * (1 - persistence), persistence])
