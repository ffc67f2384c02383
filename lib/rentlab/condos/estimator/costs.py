"""The third step: nested GMM for the cost parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.condos.estimator import cautions
from rentlab.condos.estimator.moments import Anchor, ExogenousMoments, PaperMoments, Predictions
from rentlab.condos.estimator.panel import FirmPanel
from rentlab.condos.market import Market
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation import gmm
from rentlab.limits import Count, NonNegative, Positive, checked
from rentlab.results import Estimate

NAMES = ["cost_persistence", "cost_curvature", "error_variance"]
ByCity: TypeAlias = float | Mapping[str, float] | pd.Series


@dataclass(frozen=True, repr=False, eq=False)
class CostFit(Estimate):
    """Table 6. ``market`` carries the estimates, ready for :func:`solve`.

    ``fitted`` has a row for each city and year: the expected cost shock, and there a leader's
    plan, the price, and the markups over marginal cost (``markup``) and average cost (``margin``).
    """

    market: Market
    estimates: pd.Series
    standard_errors: pd.Series
    objective: float  # N g'Wg, Hansen's statistic
    observations: int  # firm-years
    solves: int  # of the equilibrium
    on_bounds: tuple[str, ...]
    _remarks: tuple[str, ...]
    fitted: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def markup(self) -> float:
        """The leaders' mean markup over marginal cost in the sample, as a fraction of the price."""
        return float(self.fitted["markup"].mean())

    def notes(self) -> list[str]:
        size = f"{self.observations:,} firm-years; {self.solves} equilibria solved"
        return [f"{size}; Hansen's J is {self.objective:.2f}.", *self._remarks]


@checked
def terminal_cost(market: Market, *, price: Positive, margin: float, output: NonNegative) -> float:
    """Appendix C: the cost shock at which a firm that builds ``output`` keeps ``margin`` of
    ``price`` as profit. It depends on the market's ``cost_curvature``."""
    margin = checks.number("margin, a fraction of the price,", margin, below=1)
    return price * (1 - margin) - market.unit_cost - market.cost_curvature * output


@checked
def estimate(
    panel: FirmPanel,
    market: Market,
    terminal_cost: ByCity | None = None,
    *,
    average_cost: ByCity | None = None,
    moments: Literal["exogenous", "paper"] = "exogenous",
    max_iterations: Count = 200,
) -> CostFit:
    """Estimate ρ, c̄₂ and σ²_λ by two-step GMM, solving the game at every trial value.

    Output alone cannot reveal the level of costs, so give one of ``average_cost`` and
    ``terminal_cost``, for all cities or by city.

    Args:
        market: Supplies all other parameters. Its own three, and its ``firms``, are not used.
        terminal_cost: The cost shock in the panel's last year, held fixed.
        average_cost: The cost per flat that year, at the leaders' mean output: the price times
            one less the profit margin. The shock then moves with c̄₂, as in appendix C.
        moments: ``"paper"`` gives (22) to (25) as printed, which are biased and need two years of
            lags. ``"exogenous"`` instruments with the fringe and the year, reads σ²_λ from the
            spread among firms, and needs as many years of lags as the lifespan.

    ρ is kept below 0.999, and high enough that the shock decays at most tenfold in the sample.
    """
    anchor = _anchor(panel, market, terminal_cost, average_cost)
    _, years, firms = panel.output.shape
    needed = 4 + max(market.lifespan, 2 * (moments == "paper"))
    if firms < 2 or years < needed:
        raise InputError(
            f"The panel has {firms} leaders and {years} years; it needs at least 2 and {needed}."
        )
    conditions = (PaperMoments if moments == "paper" else ExogenousMoments)(panel, market, anchor)
    z, p = conditions.instruments, conditions.predictions
    gmm.require_independent(z, conditions.names, "instruments")

    spread = p.output.var(axis=-1, ddof=1)  # free of the cost shock, which all firms share
    market = market.changed(firms=firms, error_variance=spread.mean())
    cautions.require_plausible(market, p)
    free = NAMES if moments == "paper" else NAMES[:2]
    guess, low, high = (part[: len(free)] for part in _search_box(market, p))

    def trial(values: Floats) -> Market:
        return market.changed(**dict(zip(free, values, strict=True)))

    def minimise(weights: Floats, last: optimize.OptimizeResult | None) -> optimize.OptimizeResult:
        root = linalg.cholesky(len(z) * weights)
        found = optimize.least_squares(
            lambda values: root @ conditions.contributions(trial(values)).mean(axis=0),
            guess if last is None else last.x,
            bounds=(low, high),
            method="dogbox",
            x_scale="jac",
            diff_step=1e-6,
            ftol=1e-7,
            xtol=1e-7,
            max_nfev=max_iterations,
        )
        if not found.success:
            raise ConvergenceError("The GMM search", found.optimality, "Raise max_iterations.")
        found.jac = linalg.solve_triangular(root, found.jac)
        return found

    first = np.kron(np.eye(len(free) - 1), z.T @ z / len(z))
    found, weights, covariance = gmm.in_steps(
        minimise, lambda found: conditions.covariance(trial(found.x)), first
    )
    # A parameter that moves no moment over its whole range is not identified.
    moves = np.sqrt(len(z) * np.diag(found.jac.T @ weights @ found.jac)) * (high - low) > 1e-3
    # A few years can understate how much the spread varies, so go no lower than normal errors do.
    varies = max(spread.var(ddof=1), 2 * spread.mean() ** 2 / (firms - 1))
    errors = np.array([np.inf, np.inf, np.sqrt(varies / spread.size)])
    variances = gmm.sandwich(found.jac[:, moves], weights, covariance, len(z))
    errors[np.flatnonzero(moves)] = np.sqrt(np.diag(variances))
    best = trial(found.x)
    bound = tuple(name for name, active in zip(free, found.active_mask, strict=True) if active)
    vague = [
        name for name, wide in zip(free, errors[: len(free)] > high - low, strict=True) if wide
    ]
    fitted = p.fitted(best, panel.cities)
    return CostFit(
        best,
        pd.Series({name: getattr(best, name) for name in NAMES}),
        pd.Series(errors, NAMES),
        2 * found.cost,
        p.output.size,
        p.solves,
        bound,
        (*cautions.notes(best, p, fitted, bound, vague), *panel.notes()),
        fitted if any(panel.cities) else fitted.droplevel("city"),
    )


def _search_box(market: Market, p: Predictions) -> tuple[Floats, Floats, Floats]:
    """A start, from price equal to marginal cost in the last year, and the two bounds."""
    m, anchored = market.primitives(), p.anchor.output.mean()
    q = anchored or p.output.mean()
    price = m.level - m.slope * np.log((p.fringe[:, -1].mean() + m.firms * q) / m.households)
    cost = m.unit_cost + p.anchor.level.mean()
    if price <= cost:
        what = "the average flat" if anchored else "the first flat"
        raise InputError(
            f"At the observed output, demand gives a price of {price:.4g}, but {what} costs "
            f"{cost:.4g}, so no firm would build. Check the units, and set the level of demand "
            "with market.with_price(price, built)."
        )
    curvature = (price - cost) / (2 * q - anchored)
    lowest = 0.1 ** (1 / (p.fringe.shape[1] - 1))
    return (
        np.array([(lowest + 2) / 3, curvature, market.error_variance]),
        np.array([lowest, curvature / 10, market.error_variance / 100]),
        np.array([0.999, curvature * 10, market.error_variance * 10]),
    )


def _anchor(
    panel: FirmPanel, market: Market, shock: ByCity | None, average_cost: ByCity | None
) -> Anchor:
    if shock is not None and average_cost is None:
        level = _by_city("terminal_cost", shock, panel.cities)
        return Anchor(level, np.zeros_like(level))
    if shock is not None or average_cost is None:
        raise InputError(
            "Give either average_cost, the last year's price times one less the profit margin, "
            "or terminal_cost, that year's cost shock."
        )
    output = panel.output[:, -1].mean(axis=-1)
    if output.mean() <= 0:
        raise InputError("average_cost needs leaders that built something in the last year.")
    costs = _by_city("average_cost", average_cost, panel.cities)
    if costs.min() <= 0:
        raise InputError(
            f"average_cost must be positive, not {costs.min():.4g}. If it is the price times one "
            "less the profit margin, write a margin of 10% as 0.1."
        )
    return Anchor(costs - market.unit_cost, output)


def _by_city(name: str, values: ByCity, cities: tuple[str, ...]) -> Floats:
    if not isinstance(values, Mapping | pd.Series):
        return np.full(len(cities), checks.number(name, values))
    named = {str(city): value for city, value in values.items()}
    return np.array([checks.number(f"{name}[{city!r}]", named.get(city)) for city in cities])
