"""Chebyshev polynomials on [-1, 1], Gauss-Hermite rules, and products with one axis of a tensor.

Each kernel takes many points at once. Its innermost loop runs over them, and so is vectorised.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.numerics.quadrature import normal_rule

FUSED = {"contract", "arcp"}  # lets the compiler fuse products with sums, and reuse reciprocals


SHOCKS, SHOCK_WEIGHTS = normal_rule(7)  # for the fringe and for costs
ERRORS, ERROR_WEIGHTS = normal_rule(3)  # for the sum of the production errors


@kernel
def nodes(size: int, low: float, high: float) -> Floats:
    """The zeros of the polynomial of degree ``size``, rising, and stretched over [low, high]."""
    points = np.empty(size)
    for k in range(size):
        points[k] = low + 0.5 * (high - low) * (1.0 - np.cos(np.pi * (k + 0.5) / size))
    return points


@kernel(fastmath=FUSED)
def basis(size: int, points: Floats, low: float, high: float) -> Floats:
    """T₀, T₁ and so on, one to a row. Points beyond [low, high] count as on its edge."""
    terms = np.empty((size, len(points)))
    for i in range(len(points)):
        terms[0, i] = 1.0
        terms[1, i] = min(max(2.0 * (points[i] - low) / (high - low) - 1.0, -1.0), 1.0)
    for k in range(2, size):
        for i in range(len(points)):
            terms[k, i] = 2.0 * terms[1, i] * terms[k - 1, i] - terms[k - 2, i]
    return terms


@kernel(fastmath=FUSED)
def series(coefficients: Floats, z: Floats, sums: Floats) -> None:
    """Sum the series ``coefficients[:, row, i]`` at ``z[i]``, by Clenshaw's recurrence.

    ``sums[0]`` receives the values and ``sums[1]`` their derivatives; two more are scratch space.
    """
    last = len(coefficients) - 1
    for row in range(coefficients.shape[1]):
        for i in range(len(z)):
            sums[0, row, i] = coefficients[last, row, i]
            sums[1, row, i] = sums[2, row, i] = sums[3, row, i] = 0.0
        for k in range(last - 1, -1, -1):
            twice = 2.0 if k else 1.0
            for i in range(len(z)):
                b, d, at = sums[0, row, i], sums[1, row, i], z[i]
                sums[0, row, i] = coefficients[k, row, i] + twice * at * b - sums[2, row, i]
                sums[1, row, i] = twice * (b + at * d) - sums[3, row, i]
                sums[2, row, i], sums[3, row, i] = b, d


@kernel
def fitting(size: int) -> Floats:
    """The matrix that turns values at the nodes into coefficients. Orthogonality inverts Φ."""
    matrix = basis(size, nodes(size, -1.0, 1.0), -1.0, 1.0)
    for k in range(size):
        for i in range(size):
            matrix[k, i] *= (2.0 if k else 1.0) / size
    return matrix


@kernel(fastmath=FUSED)
def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, without the BLAS that a browser lacks."""
    out, spare = np.empty((len(left), right.shape[1])), len(right) % 4
    for i in range(len(left)):
        for j in range(right.shape[1]):
            out[i, j] = 0.0
        for k in range(spare, len(right), 4):  # four rows at a time, since the rows are short
            a, b, c, d = left[i, k], left[i, k + 1], left[i, k + 2], left[i, k + 3]
            for j in range(right.shape[1]):
                first = a * right[k, j] + b * right[k + 1, j]
                out[i, j] += first + c * right[k + 2, j] + d * right[k + 3, j]
        for k in range(spare):
            weight = left[i, k]
            for j in range(right.shape[1]):
                out[i, j] += weight * right[k, j]
    return out


@kernel
def turned(tensor: Floats, size: int | np.int64) -> Floats:
    """Bring the last axis, of this size, to the front. Any matrix can hold a tensor."""
    rest = tensor.size // size
    flat, out = tensor.reshape(rest, size), np.empty((size, rest))
    for k in range(size):
        for i in range(rest):
            out[k, i] = flat[i, k]
    return out


@kernel
def along(matrix: Floats, tensor: Floats) -> Floats:
    """Multiply a tensor's last axis by ``matrix``, and bring that axis to the front."""
    return product(matrix, turned(tensor, matrix.shape[1]))
