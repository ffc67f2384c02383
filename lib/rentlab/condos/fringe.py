"""The first step: the fringe's autoregression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.condos.market import Market
from rentlab.condos.panel import FirmPanel
from rentlab.errors import InputError
from rentlab.estimation.gmm import require_independent
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class FringeFit(Result):
    """Table 4. The steady state is left out if the estimated process has none."""

    estimates: pd.Series
    standard_errors: pd.Series
    observations: int
    _remarks: tuple[str, ...]

    def applied_to(self, market: Market) -> Market:
        """The market with this fringe. An explosive estimate raises."""
        return market.changed(**self.estimates.filter(like="fringe_").to_dict())

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"estimate": self.estimates, "standard error": self.standard_errors})

    def notes(self) -> list[str]:
        explosive = [] if "steady state" in self.estimates else ["The estimate is explosive."]
        return [f"{self.observations:,} observations.", *explosive, *self._remarks]


def estimate_fringe(panel: FirmPanel) -> FringeFit:
    """Least squares of the fringe's output on its lag, with classical standard errors."""
    require_panel(panel)
    outcome, lagged = panel.fringe[:, 1:].ravel(), panel.fringe[:, :-1].ravel()
    if len(outcome) < 3:
        raise InputError(f"The fringe's process needs four years; there are {len(outcome) + 1}.")
    regressors = np.column_stack([np.ones_like(lagged), lagged])
    require_independent(regressors, ["constant", "last year's fringe"], "regressors")
    drift, persistence = coefficients = np.linalg.lstsq(regressors, outcome)[0]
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
    return FringeFit(table.loc[0], table.loc[1] ** 0.5, len(outcome), tuple(panel.notes()))


def require_panel(panel: object) -> None:
    """Point a user who passes a raw table to the reader."""
    checks.instance("panel", panel, FirmPanel, "Make one with FirmPanel.from_table(data).")
