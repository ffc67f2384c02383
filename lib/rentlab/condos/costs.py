"""The third step: nested GMM for the cost parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.condos.chebyshev import ERRORS
from rentlab.condos.fringe import require_panel
from rentlab.condos.market import Market
from rentlab.condos.moments import ExogenousMoments, PaperMoments, Predictions
from rentlab.condos.panel import FirmPanel
from rentlab.errors import ConvergenceError, InputError
from rentlab.estimation import gmm
from rentlab.results import Result

NAMES = ["cost_persistence", "cost_curvature", "error_variance"]


@dataclass(frozen=True, repr=False, eq=False)
class CostFit(Result):
    """Table 6. ``market`` carries the estimates, ready for :func:`solve`."""

    market: Market
    estimates: pd.Series
    standard_errors: pd.Series
    objective: float  # N g'Wg, Hansen's statistic
    observations: int  # firm-years
    solves: int  # of the equilibrium
    on_bounds: tuple[str, ...]
    _remarks: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"estimate": self.estimates, "standard error": self.standard_errors})

    def notes(self) -> list[str]:
        return [
            f"{self.observations:,} firm-years; {self.solves} equilibria solved; Hansen's J is "
            f"{self.objective:.2f}. Standard errors take demand, the fringe and the last cost "
            "shock as known.",
            *(f"{name} is on a bound, so its standard error misleads." for name in self.on_bounds),
            *self._remarks,
        ]


def estimate(
    panel: FirmPanel,
    market: Market,
    terminal_cost: float | Mapping[str, float],
    *,
    moments: str = "exogenous",
    max_iterations: int = 200,
) -> CostFit:
    """Estimate ρ, c̄₂ and σ²_λ by two-step GMM, solving the game at every trial value.

    Args:
        market: Supplies all other parameters. Its own three, and its ``firms``, are not used.
        terminal_cost: The cost shock in the panel's last year, for all cities or by city.
        moments: ``"paper"`` gives (22) to (25) as printed, which are biased and need two years of
            lags. ``"exogenous"`` instruments with the fringe and the year, reads σ²_λ from the
            spread among firms, and needs as many years of lags as the lifespan.

    ρ is kept below 0.999, and high enough that the shock decays at most tenfold in the sample.
    """
    require_panel(panel)
    checks.instance("market", market, Market)
    checks.choice("moments", moments, ["exogenous", "paper"])
    terminal, (_, years, firms) = _by_city(terminal_cost, panel.cities), panel.output.shape
    needed = 4 + max(market.lifespan, 2 * (moments == "paper"))
    if firms < 2 or years < needed:
        raise InputError(
            f"The panel has {firms} leaders and {years} years; it needs at least 2 and {needed}."
        )
    market = market.changed(firms=firms)
    kind = PaperMoments if moments == "paper" else ExogenousMoments
    conditions = kind(panel, market, terminal)
    z, p = conditions.instruments, conditions.predictions
    gmm.require_independent(z, conditions.names, "instruments")

    spread = p.output.var(axis=-1, ddof=1)  # free of the cost shock, which all firms share
    market = market.changed(error_variance=spread.mean())
    free = NAMES if moments == "paper" else NAMES[:2]
    guess, low, high = (part[: len(free)] for part in _search_box(market, p))

    def trial(values: Floats) -> Market:
        return market.changed(**dict(zip(free, values, strict=True)))

    def weighted(values: Floats, root: Floats) -> Floats:
        return root @ conditions.contributions(trial(values)).mean(axis=0)

    covariance = np.kron(np.eye(len(free) - 1), z.T @ z / len(z))
    for _ in range(2):
        weights = gmm.efficient_weights(covariance)
        root = linalg.cholesky(len(z) * weights)
        found = optimize.least_squares(
            weighted,
            guess,
            bounds=(low, high),
            args=(root,),
            method="dogbox",
            x_scale="jac",
            diff_step=1e-6,
            ftol=1e-7,
            xtol=1e-7,
            max_nfev=checks.count("max_iterations", max_iterations),
        )
        if not found.success:
            raise ConvergenceError("The GMM search", found.optimality, "Raise max_iterations.")
        guess, covariance = found.x, conditions.covariance(trial(found.x))

    jacobian = linalg.solve_triangular(root, found.jac)
    errors = np.sqrt(np.diag(gmm.sandwich(jacobian, weights, covariance, len(z))))
    errors = np.append(errors, spread.std(ddof=1) / np.sqrt(spread.size))[:3]
    fitted = trial(found.x)
    return CostFit(
        fitted,
        pd.Series({name: getattr(fitted, name) for name in NAMES}),
        pd.Series(errors, NAMES),
        2 * found.cost,
        p.output.size,
        p.solves,
        tuple(name for name, active in zip(free, found.active_mask, strict=True) if active),
        tuple(panel.notes()),
    )


def _search_box(market: Market, p: Predictions) -> tuple[Floats, Floats, Floats]:
    """A start, from price equal to marginal cost in the last year, and the two bounds."""
    m, q = market.primitives(), p.output.mean()
    if not (q > 0 and market.error_variance > 0 and p.stocks.min() > 0):
        raise InputError("The leaders' output must be positive on average, and differ among them.")
    price = m.level - m.slope * np.log((p.fringe[:, -1].mean() + m.firms * q) / m.households)
    cost = m.unit_cost + p.terminal.mean()
    if price <= cost:
        raise InputError(
            f"At the observed output, demand gives a price of {price:.4g}, but the first flat "
            f"costs {cost:.4g}, so no firm would build. Check quality, terminal_cost and the units."
        )
    noisiest = 0.99 * (p.fringe_range[0] / ERRORS[-1]) ** 2 / m.firms
    if market.error_variance >= noisiest:
        raise InputError(
            f"Output varies too much among the leaders (variance {market.error_variance:.3g}, "
            f"limit {noisiest:.3g}): errors that large could make total output negative. The "
            "model needs leaders of like size; choose fewer."
        )
    curvature, lowest = (price - cost) / (2 * q), 0.1 ** (1 / (p.fringe.shape[1] - 1))
    return (
        np.array([(lowest + 2) / 3, curvature, market.error_variance]),
        np.array([lowest, curvature / 10, market.error_variance / 100]),
        np.array([0.999, curvature * 10, noisiest]),
    )


def _by_city(terminal_cost: float | Mapping[str, float], cities: tuple[str, ...]) -> Floats:
    if not isinstance(terminal_cost, Mapping):
        return np.full(len(cities), checks.number("terminal_cost", terminal_cost))
    return np.array([checks.number(f"terminal_cost[{c!r}]", terminal_cost.get(c)) for c in cities])
