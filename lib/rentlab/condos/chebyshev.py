"""Chebyshev polynomials on [-1, 1], Gauss-Hermite rules, and products with one axis of a tensor."""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from rentlab.arrays import Floats
from rentlab.numerics import kernel


def normal_rule(size: int) -> tuple[Floats, Floats]:
    """Points and weights that integrate polynomials below degree 2 * size against N(0, 1)."""
    points, weights = hermegauss(size)
    return points, weights / weights.sum()


SHOCKS, SHOCK_WEIGHTS = normal_rule(7)  # for the fringe and for costs
ERRORS, ERROR_WEIGHTS = normal_rule(3)  # for the sum of the production errors


@kernel
def node(k: int, size: int) -> float:
    """The k-th zero of the polynomial of degree ``size``, counting upwards."""
    return -np.cos(np.pi * (k + 0.5) / size)


@kernel
def to_unit(value: float, low: float, high: float) -> float:
    """Map [low, high] to [-1, 1]."""
    return 2.0 * (value - low) / (high - low) - 1.0


@kernel
def from_unit(z: float, low: float, high: float) -> float:
    """Map [-1, 1] to [low, high]."""
    return low + 0.5 * (z + 1.0) * (high - low)


@kernel
def basis(z: float, out: Floats) -> None:
    """Fill ``out`` with T₀(z), T₁(z), and so on."""
    previous, current = z, 1.0
    for k in range(len(out)):
        out[k] = current
        previous, current = current, 2.0 * z * current - previous


@kernel(inline="always")
def series(coefficients: Floats, row: int, z: float) -> tuple[float, float]:
    """The sum of one row's series at z, and its derivative, by Clenshaw's recurrence."""
    b1 = b2 = d1 = d2 = 0.0
    for k in range(coefficients.shape[1] - 1, 0, -1):
        d1, d2 = 2.0 * (b1 + z * d1) - d2, d1
        b1, b2 = coefficients[row, k] + 2.0 * z * b1 - b2, b1
    return coefficients[row, 0] + z * b1 - b2, b1 + z * d1 - d2


@kernel
def fitting(size: int) -> Floats:
    """The matrix that turns values at the nodes into coefficients. Orthogonality inverts Φ."""
    matrix, terms = np.empty((size, size)), np.empty(size)
    for i in range(size):
        basis(node(i, size), terms)
        for k in range(size):
            matrix[k, i] = terms[k] * (2.0 if k else 1.0) / size
    return matrix


@kernel
def along(matrix: Floats, tensor: Floats, stride: int) -> Floats:
    """Multiply one axis of a flattened tensor by ``matrix``; its entries lie ``stride`` apart."""
    size, product = len(matrix), np.zeros(len(tensor))
    for start in range(0, len(tensor), size * stride):
        for i in range(size):
            target = product[start + i * stride :]
            for k in range(size):
                source, weight = tensor[start + k * stride :], matrix[i, k]
                for n in range(stride):
                    target[n] += weight * source[n]
    return product
