"""Chebyshev polynomials on an interval, and on a box with one such interval an axis."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from rentlab.arrays import Floats
from rentlab.numerics.jit import kernel


class Axis(NamedTuple):
    """An interval with ``size`` nodes. If ``logged``, the polynomials are in the logarithm."""

    low: float
    high: float
    size: int
    logged: bool = False

    def nodes(self) -> Floats:
        """The zeros of the polynomial of degree ``size``, rising."""
        share = (1 + chebpts1(self.size)) / 2
        if self.logged:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def basis(self, points: Floats) -> Floats:
        """T₀, T₁ and so on, on a new first axis. A point outside counts as on the edge."""
        points = np.minimum(np.maximum(points, self.low), self.high)
        if self.logged:
            z = 2 * np.log(points / self.low) / np.log(self.high / self.low) - 1
        else:
            z = 2 * (points - self.low) / (self.high - self.low) - 1
        return np.moveaxis(chebvander(z, self.size - 1), -1, 0)

    def fitting(self) -> Floats:
        """The matrix that turns a function's values at the nodes into its coefficients."""
        return _fitting(self.size)

    def averaging(self, points: Floats, weights: Floats) -> Floats:
        """The matrix that turns those values into a weighted mean over each row of ``points``."""
        return (self.basis(points) @ weights).T @ self.fitting()


@cache
def _fitting(size: int) -> Floats:
    return np.linalg.inv(chebvander(chebpts1(size), size - 1)).astype(np.float64)


def along(matrices: Sequence[Floats], tensor: Floats) -> Floats:
    """Multiply each axis of ``tensor``, after the first, by its own square matrix."""
    flat = tensor
    for matrix in matrices:  # each pass sends one axis to the back
        flat = flat.reshape(len(tensor), len(matrix), -1).swapaxes(1, 2) @ matrix.T
    return flat.reshape(tensor.shape)


def evaluate(coefficients: Floats, axes: Sequence[Axis], points: Floats) -> Floats:
    """Sum the last axes of ``coefficients``, at each column of ``points``. Those come last."""
    sums = coefficients.reshape(-1, axes[-1].size) @ axes[-1].basis(points[-1])
    for axis, values in zip(axes[-2::-1], points[-2::-1], strict=True):
        sums = np.einsum("rkn,kn->rn", sums.reshape(-1, axis.size, len(values)), axis.basis(values))
    return sums.reshape(*coefficients.shape[: -len(axes)], -1)


@kernel(forceinline=True)
def series(coefficients: Floats, x: float, top: float) -> tuple[float, float]:
    """The value and the slope at ``x`` of a series on [0, ``top``], by Clenshaw's recurrence."""
    z = 2.0 * x / top - 1.0
    b = b_before = slope = slope_before = 0.0
    for k in range(len(coefficients) - 1, 0, -1):
        slope, slope_before = 2.0 * (b + z * slope) - slope_before, slope
        b, b_before = coefficients[k] + 2.0 * z * b - b_before, b
    return coefficients[0] + z * b - b_before, (b + z * slope - slope_before) * 2.0 / top
