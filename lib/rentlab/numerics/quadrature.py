"""Gauss-Hermite quadrature against the standard normal."""

from numpy.polynomial.hermite_e import hermegauss

from rentlab.arrays import Floats


def normal_rule(size: int) -> tuple[Floats, Floats]:
    """Points and weights that integrate polynomials below degree 2 * size against N(0, 1)."""
    points, weights = hermegauss(size)
    return points, weights / weights.sum()
