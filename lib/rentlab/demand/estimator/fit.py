"""What an estimation returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rentlab import checks
from rentlab.demand.estimator.optimal import optimal_instruments
from rentlab.demand.estimator.problem import Problem
from rentlab.demand.markups import inelastic_note, lovers_note
from rentlab.demand.rows import Column
from rentlab.demand.system import Demand
from rentlab.errors import InputError
from rentlab.estimation import Replications, monte_carlo
from rentlab.results import Estimate

_WEAK = 10.0  # the usual rule of thumb for an F statistic


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Estimate):
    """A GMM estimate of demand, and of costs if there was a cost equation.

    Attributes:
        estimates: by the names in ``model.parameters`` and ``supply.parameters``.
        demand: the fitted system, for elasticities, markups, surplus and counterfactuals.
        quality: the unobserved δ of equation (11), net of fixed effects.
        objective: N g'Wg. After two or more steps it is Hansen's J.
        overidentification: moments less free parameters, the degrees of freedom of J.
        first_stage_f: of the excluded instruments, for rent; None if there are none.
        nest_first_stage_f: the same for the log share within the nest, if there are nests.
        blp_f: equation (49).
        steps: how many weighting matrices were used.
        iterations: evaluations of the objective and its gradient.
        residual: the distance left to the minimum, roughly in standard errors.
        inversion_residual: the largest change that one more inversion step would make.
        doubtful: each parameter that is at a bound, at zero or not identified, and what follows.
        gradient: of the objective, in the parameters that were searched over.
        conditional_f: for each of several endogenous columns, its F given the others.
        costs: for the buildings in the cost equation, the ``cost``, the equation's left side
            (``outcome``) and the ``shock`` ω.
        micro: each survey moment's figure, the model's, and the survey's standard error.
    """

    estimates: pd.Series
    covariance: pd.DataFrame
    demand: Demand
    quality: pd.Series
    own_elasticities: pd.Series
    objective: float
    overidentification: int
    first_stage_f: float | None
    nest_first_stage_f: float | None
    blp_f: float | None
    clusters: str | None
    steps: int
    iterations: int
    residual: float
    inversion_residual: float
    _remarks: tuple[str, ...] = ()
    doubtful: Mapping[str, str] = field(default_factory=dict)
    gradient: pd.Series | None = None
    conditional_f: Mapping[str, float] = field(default_factory=dict)
    costs: pd.DataFrame | None = None
    micro: pd.DataFrame | None = None
    _problem: Problem | None = None

    @property
    def standard_errors(self) -> pd.Series:
        """Robust or clustered. Zero for a fixed parameter, and infinite for one not identified."""
        errors = np.sqrt(np.abs(np.diag(self.covariance)))
        return pd.Series(errors, self.estimates.index, name="standard error")

    @property
    def fixed_effects(self) -> dict[str, pd.Series]:
        """Each set's effects by label. Sets after the first average zero over the buildings."""
        return self.demand.fixed_effects

    @property
    def weak_instruments(self) -> bool:
        """Whether a first-stage F statistic is below 10."""
        statistics = self.first_stage_f, self.nest_first_stage_f, *self.conditional_f.values()
        return any(f is not None and f < _WEAK for f in statistics)

    def draw(self, seed: checks.Seed) -> Demand:
        """Demand at the observed rents and shares, with parameters drawn from their distribution.

        That is normal, cut off at any bounds. Parameters with no standard error stay as they are.
        """
        errors, drawn = self.standard_errors, self.estimates.copy()
        errors = errors[np.isfinite(errors) & (errors > 0)]
        correlation = self.covariance.loc[errors.index, errors.index] / np.outer(errors, errors)
        values, vectors = np.linalg.eigh(correlation)
        normal = checks.generator(seed).normal(size=len(errors))
        drawn[errors.index] += errors * (vectors @ (np.sqrt(np.abs(values)) * normal))
        if self._problem:
            searched = self._problem.searched
            drawn[searched] = np.clip(drawn[searched].to_numpy(), *self._problem.box)
        return self.demand.changed(parameters=drawn, keep="shares")

    def bootstrap(
        self,
        statistic: Callable[[Demand], Any],
        replications: int = 200,
        *,
        seed: checks.Seed = 0,
        workers: int | None = None,
    ) -> Replications:
        """A parametric bootstrap: ``statistic`` of each of many :meth:`draw`.

        ``statistic`` returns a number, an array, a dict or a Series. See ``interval()``.
        """
        if not callable(statistic):
            raise InputError("statistic must be a function of a demand.Demand.")
        task = partial(_of_draw, self, statistic)
        return monte_carlo(task, replications, seed=seed, workers=workers, label="Bootstrap")

    def optimal_instruments(self, expected_rents: Column | None = None) -> pd.DataFrame:
        """Feasible optimal instruments (45), named "optimal: ..." and "optimal for cost: ...".

        ``expected_rents`` must be exogenous. By default they are the first stage's fitted values.
        A standard deviation at zero moves no moment, so its default start stands in for it.
        """
        if self._problem is None:
            raise InputError("Optimal instruments need a fit from demand.estimate.")
        residuals, outcome = [self.quality.to_numpy()], None
        if self.costs is not None:
            outcome = self.costs["outcome"].to_numpy()
            residuals.append(self.costs["shock"].to_numpy())
        means = self.demand.mean_utilities
        return optimal_instruments(
            self._problem, self.estimates, means, outcome, residuals, expected_rents
        )

    def notes(self) -> list[str]:
        errors = "robust" if self.clusters is None else f"clustered by {self.clusters}"
        test, nest = "", self.nest_first_stage_f
        if self.steps > 1 and self.overidentification:
            chance = special.chdtrc(self.overidentification, self.objective)
            test = f" (Hansen's J on {self.overidentification} d.f., p = {chance:.3f})"
        strength = []
        if self.first_stage_f is not None:
            more = "" if nest is None else f", {nest:.1f} for the share within the nest"
            more += "".join(
                f", {f:.1f} for {x} given the rest" for x, f in self.conditional_f.items()
            )
            strength = [
                f"First-stage F {self.first_stage_f:.1f} for rent{more}; BLP-F {self.blp_f:.1f}."
            ]
        return [
            f"{len(self.quality):,} buildings; {self.steps}-step GMM; standard errors {errors}.",
            f"Objective {self.objective:.5g}{test}; residual {self.residual:.1e}.",
            *strength,
            f"Own-rent elasticity: mean {self.own_elasticities.mean():.4g}, "
            f"median {self.own_elasticities.median():.4g}.",
            *self._cautions(),
            *self._remarks,
        ]

    def _cautions(self) -> list[str]:
        cautions, elasticities = list(self.doubtful.values()), self.own_elasticities
        if self.weak_instruments:
            cautions.append(
                f"The instruments are weak (a first-stage F is below {_WEAK:g}): estimates may be "
                "biased, and standard errors too small."
            )
        people = self.demand.consumers()
        lovers = lovers_note(people["rent_coefficient"].to_numpy(), people["weight"].to_numpy())
        if (elasticities >= 0).any():
            cause = "some consumers like a higher rent, or the" if lovers else "the"
            cautions.append(
                f"Demand rises with rent at {(elasticities >= 0).sum():,} buildings: {cause} "
                "instruments may be correlated with unobserved quality."
            )
        return cautions + lovers + inelastic_note(elasticities.to_numpy() >= -1, elasticities.index)


def _of_draw(fit: Fit, statistic: Callable[[Demand], Any], rng: np.random.Generator) -> Any:
    return statistic(fit.draw(rng))
