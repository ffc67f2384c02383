"""Small dense solves without LAPACK, which kernels cannot reach in the browser."""

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics.jit import kernel


@kernel
def solve_in_place(matrix: Floats, rhs: Floats) -> bool:
    """Overwrite ``rhs`` with the solution, destroying ``matrix``. False if it is singular."""
    size = len(rhs)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        if not 0.0 < abs(matrix[pivot, k]) < np.inf:
            return False
        rhs[k], rhs[pivot] = rhs[pivot], rhs[k]
        for j in range(k, size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        for i in range(k + 1, size):
            factor = matrix[i, k] / matrix[k, k]
            rhs[i] -= factor * rhs[k]
            for j in range(k + 1, size):
                matrix[i, j] -= factor * matrix[k, j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            rhs[i] -= matrix[i, j] * rhs[j]
        rhs[i] /= matrix[i, i]
    return True
