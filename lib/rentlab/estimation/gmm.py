"""The pieces of the generalised method of moments that several estimators share.

With N observations, row n of ``contributions`` is g_n and the moments are their mean, g.
An estimate minimises g'Wg, for ``weights`` W. G is the Jacobian of g in the parameters, and
S is the covariance of √N g.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.errors import InputError
from rentlab.numerics.fixed_point import fixed_point

Estimate = TypeVar("Estimate")
_COLLINEAR = 1e-7  # a column is redundant if less than this fraction of its length is its own


@dataclass(frozen=True, eq=False)
class LinearFit:
    """A linear GMM estimate. ``objective`` is N g'Wg: Hansen's J, after two or more steps."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats
    weights: Floats
    objective: float

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


def in_steps(
    minimise: Callable[[Floats, Estimate | None], Estimate],
    covariance_at: Callable[[Estimate], Floats],
    covariance: Floats,
    steps: int = 2,
) -> tuple[Estimate, Floats, Floats]:
    """Hansen's loop: weigh the moments by S⁻¹, minimise, and estimate S again.

    ``covariance`` is the first guess at S, such as Z'Z/N. ``minimise`` takes W and the last
    step's estimate, None at first. Returns the estimate, the W behind it, and S at the estimate.
    """
    estimate = None
    for _ in range(checks.count("steps", steps)):
        weights = efficient_weights(covariance)
        estimate = minimise(weights, estimate)
        covariance = covariance_at(estimate)
    return cast(Estimate, estimate), weights, covariance


def iterate(
    covariance_under: Callable[[Floats], Floats], covariance: Floats, tolerance: float, most: int
) -> None:
    """Carry on from :func:`in_steps` to the S that is its own estimate, in at ``most`` steps.

    ``covariance_under`` minimises with the weights given, and returns S at that estimate.
    """
    sizes = np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))

    def update(scaled: Floats) -> Floats:
        try:
            weights = efficient_weights(sizes * scaled.reshape(sizes.shape))
        except InputError:  # the accelerator overshot, and will take a plain step
            return np.full(len(scaled), np.inf)
        return (covariance_under(weights) / sizes).ravel()

    fixed_point(
        update,
        (covariance / sizes).ravel(),
        tolerance=tolerance,
        max_iterations=most,
        what="Iterated GMM",
        advice="The instruments may be weak or invalid. Try steps=2.",
    )


def linear_gmm(
    outcome: Floats,
    regressors: Floats,
    instruments: Floats,
    *,
    steps: int = 2,
    clusters: ArrayLike | None = None,
) -> LinearFit:
    """Fit y = Xb + u from E[Z'u] = 0. One step is two-stage least squares.

    ``instruments`` includes the exogenous regressors. Standard errors are robust or clustered,
    with no small-sample correction. Call :func:`require_independent` first, to name bad columns.
    """
    size, moments = instruments.shape
    if moments < regressors.shape[1]:
        raise InputError(f"{regressors.shape[1]} coefficients need as many instruments: {moments}.")
    jacobian = instruments.T @ regressors / size

    def minimise(weights: Floats, _: Floats | None) -> Floats:
        return influence(jacobian, weights) @ (instruments.T @ outcome / size)

    def spread(coefficients: Floats) -> Floats:
        errors = outcome - regressors @ coefficients
        return moment_covariance(instruments * errors[:, None], clusters)

    first = instruments.T @ instruments / size
    coefficients, weights, covariance = in_steps(minimise, spread, first, steps)
    residuals = outcome - regressors @ coefficients
    mean = instruments.T @ residuals / size
    variance = sandwich(jacobian, weights, covariance, size)
    return LinearFit(coefficients, variance, residuals, weights, size * mean @ weights @ mean)


def moment_covariance(
    contributions: Floats, clusters: ArrayLike | None = None, *, centred: bool = False
) -> Floats:
    """S, robust to heteroskedasticity, and to any correlation within ``clusters`` if given."""
    size = len(contributions)
    if centred:
        contributions = contributions - contributions.mean(axis=0)
    if clusters is not None:
        codes = pd.factorize(np.asarray(clusters))[0]
        checks.same_length(contributions=contributions, clusters=codes)
        checks.rows(codes < 0, "The cluster is missing")
        if codes.max() == 0:
            raise InputError("Clustering needs at least two clusters; there is one.")
        contributions = np.column_stack([np.bincount(codes, column) for column in contributions.T])
    return contributions.T @ contributions / size


def efficient_weights(covariance: Floats) -> Floats:
    """W = S⁻¹. Given Z'Z/N, these are the weights of two-stage least squares."""
    return _inverse(
        covariance,
        "The covariance of the moments is singular: some moments are redundant, or there are too "
        "few observations or clusters for so many. Drop some moments, or take one step only.",
    )


def influence(jacobian: Floats, weights: Floats) -> Floats:
    """(G'WG)⁻¹G'W, which maps moments to parameters: b = this times Z'y/N, where G = Z'X/N."""
    weighted = jacobian.T @ weights
    problem = (
        "The parameters are not identified: some combination of them leaves every moment "
        "unchanged. Drop a parameter, or add an instrument that bears on it."
    )
    return _inverse(weighted @ jacobian, problem) @ weighted


def sandwich(jacobian: Floats, weights: Floats, covariance: Floats, observations: int) -> Floats:
    """The covariance of the estimate, (G'WG)⁻¹ G'WSWG (G'WG)⁻¹ / N."""
    bread = influence(jacobian, weights)
    return bread @ covariance @ bread.T / observations


def first_stage_f(
    endogenous: Floats,
    included: Floats,
    excluded: Floats,
    clusters: ArrayLike | None = None,
    *,
    absorbed: int = 0,
) -> float:
    """The robust F statistic of the ``excluded`` instruments in the first-stage regression.

    The covariance is HC1, or CR1 with ``clusters``. ``absorbed`` counts fixed effects that were
    already swept out. The answer is infinite if the instruments fit exactly.
    """
    target, instruments = partial_out(endogenous, included), partial_out(excluded, included)
    size, count = instruments.shape
    residuals = partial_out(target, instruments)
    if np.linalg.norm(residuals) <= _COLLINEAR * np.linalg.norm(target):
        return np.inf
    covariance = moment_covariance(instruments * residuals[:, None], clusters)
    freedom = size - count - included.shape[1] - absorbed
    correction = freedom / size
    if clusters is not None:
        groups = len(pd.unique(np.asarray(clusters)))
        correction = freedom / (size - 1) * (groups - 1) / groups
    score = instruments.T @ target / size
    return float(size * score @ efficient_weights(covariance) @ score * correction / count)


def partial_out(values: Floats, controls: Floats) -> Floats:
    """The residuals of ``values`` (one column or several) from least squares on ``controls``."""
    basis = np.linalg.qr(controls)[0]
    return values - basis @ (basis.T @ values)


def require_independent(
    columns: Floats, names: Sequence[str], what: str, lengths: Floats | None = None
) -> None:
    """Name the first column that is a combination of earlier ones, and name those too.

    Where fixed effects were swept out, ``lengths`` holds the columns' norms beforehand.
    """
    if len(columns) < len(names):
        raise InputError(f"There are {len(names)} {what} but only {len(columns)} rows.")
    remaining = np.linalg.norm(columns, axis=0)
    for name, left, length in zip(
        names, remaining, remaining if lengths is None else lengths, strict=True
    ):
        if left <= _COLLINEAR * length:
            cause = "is collinear with the fixed effects" if length else "is zero in every row"
            raise InputError(f"Among the {what}, {name!r} {cause}. Drop it.")
    triangle = np.asarray(np.linalg.qr(columns / remaining, mode="r"))
    for k in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR)[:1].tolist():
        loadings = linalg.solve_triangular(triangle[:k, :k], triangle[:k, k])
        others = ", ".join(repr(names[int(i)]) for i in np.flatnonzero(np.abs(loadings) > 1e-6))
        raise InputError(f"Among the {what}, {names[k]!r} is collinear with {others}. Drop one.")


def _inverse(matrix: Floats, problem: str) -> Floats:
    """Invert a positive definite matrix, whatever the units of its rows, or raise ``problem``."""
    diagonal = np.diag(matrix)
    if not (np.isfinite(matrix).all() and (diagonal > 0).all()):
        raise InputError(problem)
    scale = np.sqrt(np.outer(diagonal, diagonal))
    values, vectors = np.linalg.eigh(matrix / scale)
    if len(values) and values[0] < 1e-14 * values[-1]:
        raise InputError(problem)
    return (vectors / values) @ vectors.T / scale
