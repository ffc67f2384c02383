"""The objects behind the programs: the saddle point and the roots of the Bellman equation."""

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from rentlab.limits import checked
from rentlab.rent_control.landlord import Landlord
from rentlab.rent_control.solver.steady import completed, steady_value
from rentlab.rent_control.textbook import Saddle, saddle, tenancy


@checked
def saddle_point(landlord: Landlord) -> Saddle:
    """The rest point without control: ``quality``, ``price``, and each arm's rate and slope."""
    return saddle(landlord._primitives())


@checked
def bellman_roots(landlord: Landlord) -> pd.DataFrame:
    """Every real quadratic A0 + A1·q + A2·q² that solves the controlled Bellman equation (62).

    ``persistence`` is K₁, the slope of closing quality in opening quality. The first row is the
    value function. In any other, quality explodes faster than discounting can offset.
    """
    t = tenancy(landlord._primitives(), landlord._lease())
    slope = Polynomial([0, 1])
    v = (slope - t.decay) / t.lift
    rent = t.z_qq + t.z_qp * v + t.z_pp * v**2
    roots = (2 * slope * rent + v * (t.discount * t.decay * slope - 1)).roots()
    value = steady_value(t)  # the cubic loses this root to rounding when tenancies are very long
    rows = [(*value, t.decay / (1 - 2 * t.lift * value.a2))]
    for k1 in np.sort(roots[np.isreal(roots)].real)[1:]:
        rows.append((*completed(t, (1 - t.decay / k1) / (2 * t.lift)), k1))
    return pd.DataFrame(rows, columns=["A0", "A1", "A2", "persistence"])
