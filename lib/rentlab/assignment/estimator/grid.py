"""The discrepancy η over a grid of two weights: the search of section 5.1."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.assignment.economy import Economy
from rentlab.assignment.estimator.problem import Economies
from rentlab.assignment.listings import Listings
from rentlab.errors import InputError
from rentlab.limits import checked


@checked
def discrepancy_grid(
    listings: Listings, economy: Economy, weights: Mapping[str, ArrayLike]
) -> pd.DataFrame:
    """η at every pair of weights for two attributes.

    Rows follow the first key of ``weights``. η is infinite where there is no equilibrium.
    """
    if not isinstance(weights, Mapping) or len(weights) != 2:
        raise InputError("weights must map two attributes to the weights to try for each.")
    for name in weights:
        checks.choice("a key of weights", name, economy.tastes)
    economy.quality(listings)  # so that a term which is undefined raises its own error
    rows, columns = (pd.Index(checks.array(f"weights[{n!r}]", weights[n]), name=n) for n in weights)
    variants = Economies(listings, economy)
    first, second = (variants.names.index(f"{name}.weight") for name in weights)
    points, grid = np.tile(variants.given, (len(columns), 1)), np.empty((len(rows), len(columns)))
    for row, weight in zip(grid, rows, strict=True):
        points[:, first], points[:, second] = weight, columns
        row[:] = 1 + (variants.misfits(points) ** 2).sum(axis=1)
    return pd.DataFrame(np.where(np.isnan(grid), np.inf, grid), rows, columns)
