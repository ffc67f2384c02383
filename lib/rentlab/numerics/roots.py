"""A bracketed root finder that runs inside kernels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rentlab.numerics.jit import kernel


# Inlined, because numba cannot cache a kernel that passes a function at run time.
@kernel(inline="always")
def bracketed_root(
    f: Callable[[float, Any], float], low: float, high: float, args: Any, tolerance: float
) -> float:
    """A zero of ``f(x, args)`` in ``[low, high]``, by Chandrupatla's (1997) method.

    Each step interpolates where the last three points look smooth and bisects elsewhere.
    Returns NaN if ``f`` has one sign at both ends; callers turn that into a status.
    """
    a, b = float(low), float(high)
    fa, fb = f(a, args), f(b, args)
    root = a if fa == 0.0 else b if fb == 0.0 else np.nan
    if (fa < 0.0 < fb) or (fb < 0.0 < fa):
        t = 0.5
        for _ in range(2200):  # enough to bisect across the whole range of a double
            x = a + t * (b - a)
            fx = f(x, args)
            if np.isnan(fx):
                break
            if (fx > 0.0) == (fa > 0.0):
                c, fc = a, fa
            else:
                c, fc, b, fb = b, fb, a, fa
            a, fa = x, fx
            best = a if abs(fa) < abs(fb) else b
            margin = (2.3e-16 * abs(best) + 0.5 * tolerance) / abs(b - a)
            if fa == 0.0 or not margin <= 0.5:
                root = best
                break
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            t = 0.5
            if phi * phi < xi and (1.0 - phi) * (1.0 - phi) < 1.0 - xi:
                t = fa / (fb - fa) * fc / (fb - fc)
                t += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            t = min(max(t, margin), 1.0 - margin)
    return root
