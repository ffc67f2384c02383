"""What several estimators share: Monte Carlo studies, the bootstrap and multistart searches."""

from rentlab.estimation.replications import Replications
from rentlab.estimation.runner import Failure
from rentlab.estimation.sampling import bootstrap, monte_carlo
from rentlab.estimation.searches import Searches, multistart

__all__ = ["Failure", "Replications", "Searches", "bootstrap", "monte_carlo", "multistart"]
