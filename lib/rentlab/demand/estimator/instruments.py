"""Differentiation instruments (Gandhi & Houde), as in Watson & Ziv's appendix G."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.demand.rows import Rows
from rentlab.demand.solver.effects import FixedEffects
from rentlab.demand.solver.groups import Groups, group
from rentlab.errors import InputError
from rentlab.limits import Names, NonNegative, checked
from rentlab.numerics import kernel
from rentlab.tables import Source

_EARTH_RADIUS = 6371.0088  # km


@checked
def differentiation_instruments(
    buildings: Source,
    characteristics: Names,
    *,
    kind: Literal["quadratic", "local"] = "quadratic",
    market: str | None = None,
    nest: str | None = None,
    exclude: str | None = None,
    location: tuple[str, str] | None = None,
    degrees: bool = True,
    radius: NonNegative = 1.0,
) -> pd.DataFrame:
    """How far each building is from its rivals, in each of its ``characteristics``.

    "quadratic" sums squared differences, (46). "local" counts the rivals that differ by less
    than a standard deviation, (47). Rivals are the other buildings in the same ``market``, and
    in the same ``nest`` if given, except:

    - those with the same label in ``exclude``: a block group, say, or an owner;
    - those within ``radius`` km, if ``location`` names the latitude and the longitude (or, with
      ``degrees=False``, two coordinates in km).

    The columns are named like "quadratic_age", or "quadratic_nest_age" within nests.
    """
    axes = checks.column_names("location", location)
    table = Rows(buildings, [*characteristics, *axes], [market, nest, exclude])
    x = table.matrix(characteristics)
    pools = group(table.codes(market), table.codes(nest))
    kin = np.arange(len(x)) if exclude is None else table.codes(exclude)
    widths = x.std(axis=0) if kind == "local" else None

    sums = _sum_within(pools, x, widths) - _sum_within(group(pools.codes, kin), x, widths)
    if location is not None:
        points, reach = _points(table, axes, degrees, radius)
        order = np.lexsort((points[:, 0], pools.codes))
        sums[order] -= _sum_nearby(
            x[order],
            np.empty(0) if widths is None else widths,
            np.ascontiguousarray(points[order]),
            reach,
            pools.codes[order],
            kin[order],
        )
    if widths is None:  # what is left where a building has no rivals is rounding error
        sums[sums < 1e-11 * _sum_within(pools, x, None)] = 0.0
    prefix = f"{kind}_nest" if nest else kind
    return pd.DataFrame(sums, table.index, [f"{prefix}_{name}" for name in characteristics])


@checked
def predicted_rents(
    buildings: Source, exogenous: Names, *, rent: str = "rent", fixed_effects: Names = ()
) -> pd.Series:
    """E[r | X, W] by least squares: the exogenous stand-in for rent in instruments, as in (48)."""
    table = Rows(buildings, [rent, *exogenous], fixed_effects)
    rents, x = table.numbers(rent), table.matrix(exogenous)
    effects = FixedEffects([table.codes(name) for name in fixed_effects])
    x = effects.absorb((x - x.mean(axis=0)) / np.where(np.ptp(x, axis=0), x.std(axis=0), np.inf))
    net = effects.absorb(rents - rents.mean())
    fitted = rents - net + x @ np.linalg.lstsq(x, net, rcond=1e-10)[0]
    return pd.Series(fitted, table.index, name=f"predicted_{rent}")


def _sum_within(groups: Groups, x: Floats, widths: Floats | None) -> Floats:
    """The sum over each row's whole group, itself included, without visiting pairs."""
    out, sizes = np.empty(x.shape), np.diff(groups.starts)[groups.codes]
    for k, values in enumerate(x.T):
        if widths is None:
            squares = (values - groups.total(values) / sizes) ** 2
            out[:, k] = sizes * squares + groups.total(squares)
        else:
            order = np.lexsort((values, groups.codes))
            out[order, k] = _count_close(values[order], widths[k], groups.starts)
    return out


@kernel
def _count_close(values: Floats, width: float, starts: Ints) -> Floats:
    """How many of its group lie within ``width`` of each value, for values sorted in groups."""
    counts = np.zeros(len(values))
    for g in range(len(starts) - 1):
        low = high = starts[g]
        for j in range(starts[g], starts[g + 1]):
            while low < high and values[j] - values[low] >= width:
                low += 1
            while high < starts[g + 1] and values[high] - values[j] < width:
                high += 1
            counts[j] = high - low if width > 0 else 0
    return counts


@kernel
def _sum_nearby(
    x: Floats, widths: Floats, points: Floats, reach: float, pools: Ints, kin: Ints
) -> Floats:
    """The sum over neighbours not already excluded, for rows sorted by pool and first axis."""
    sums = np.zeros(x.shape)
    for j in range(len(x)):
        for n in range(j + 1, len(x)):
            if pools[n] != pools[j] or points[n, 0] - points[j, 0] > reach:
                break
            squared = 0.0
            for axis in range(3):
                squared += (points[n, axis] - points[j, axis]) ** 2
            if squared <= reach * reach and kin[n] != kin[j]:
                for k in range(x.shape[1]):
                    gap = abs(x[n, k] - x[j, k])
                    term = 1.0 * (gap < widths[k]) if len(widths) else gap * gap
                    sums[j, k] += term
                    sums[n, k] += term
    return sums


def _points(
    buildings: Rows, axes: Sequence[str], degrees: bool, radius: float
) -> tuple[Floats, float]:
    """Points in three dimensions, longest axis first, and ``radius`` as a straight line."""
    if len(axes) != 2:
        raise InputError(f"location must name two columns, not {list(axes)}.")
    first, second = buildings.matrix(axes).T
    points = np.column_stack([first, second, np.zeros(len(first))])
    if degrees:
        advice = "For coordinates in km, pass degrees=False."
        checks.rows(np.abs(first) > 90, f"{axes[0]!r} is not a latitude", buildings.index, advice)
        north, east = np.radians(first), np.radians(second)
        unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        points = _EARTH_RADIUS * np.column_stack(unit)
        radius = 2 * _EARTH_RADIUS * np.sin(min(radius / _EARTH_RADIUS, np.pi) / 2)
    return points[:, np.argsort(-points.std(axis=0))], float(radius)
