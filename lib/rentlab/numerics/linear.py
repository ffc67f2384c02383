"""Small dense solves without LAPACK, which kernels cannot reach in the browser."""

import numpy as np

from rentlab.arrays import Floats, Ints
from rentlab.numerics.jit import kernel


@kernel
def lu_factor(matrix: Floats, pivots: Ints) -> bool:
    """Overwrite ``matrix`` with its LU factors and ``pivots`` with the row swaps.

    Returns False if the matrix is singular or not finite.
    """
    size = len(matrix)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        if not 0.0 < abs(matrix[pivot, k]) < np.inf:
            return False
        pivots[k] = pivot
        for j in range(size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        source = matrix[k, k + 1 :]
        for i in range(k + 1, size):
            factor = matrix[i, k] = matrix[i, k] / matrix[k, k]
            target = matrix[i, k + 1 :]
            for j in range(len(source)):
                target[j] -= factor * source[j]
    return True


@kernel
def lu_solve(factors: Floats, pivots: Ints, rhs: Floats) -> None:
    """Overwrite ``rhs`` with the solution, given the output of :func:`lu_factor`."""
    size = len(rhs)
    for i in range(size):
        rhs[i], rhs[pivots[i]] = rhs[pivots[i]], rhs[i]
    for i in range(size):
        for j in range(i):
            rhs[i] -= factors[i, j] * rhs[j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            rhs[i] -= factors[i, j] * rhs[j]
        rhs[i] /= factors[i, i]


@kernel
def solve_in_place(matrix: Floats, rhs: Floats) -> bool:
    """Overwrite ``rhs`` with the solution, destroying ``matrix``. False if it is singular."""
    pivots = np.empty(len(rhs), np.int64)
    regular = lu_factor(matrix, pivots)
    if regular:
        lu_solve(matrix, pivots, rhs)
    return regular
