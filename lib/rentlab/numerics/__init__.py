"""Numba kernels that several models share. Only the decorator is public."""

from rentlab.numerics.jit import kernel

__all__ = ["kernel"]
