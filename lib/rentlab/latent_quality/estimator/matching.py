"""The rent-to-value function, from renters and owners who are alike (the note's §1.2).

Everything is in logs. ``price`` is a renter's rent or an owner's value.
"""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Bools, Floats, Ints
from rentlab.errors import InputError
from rentlab.latent_quality.solver.incomes import extended

_RANKS = np.r_[0.05, np.arange(1, 10) / 10]  # these stop short of top-coded rents
_STRATA = np.linspace(0.05, 0.95, 19)
_BANDWIDTH = 0.6  # in standard deviations of log income
_SETTLED = 2e-3  # the mean change in owners' log rents at which matching again stops


class Sample(NamedTuple):
    """The households of one city in one year."""

    group: Ints
    income: Floats
    owns: Bools
    price: Floats
    weight: Floats

    def where(self, kept: Bools) -> "Sample":
        return Sample._make(column[kept] for column in self)


def quantiles(values: Floats, weights: Floats, ranks: Floats) -> Floats:
    """Weighted quantiles, averaged over a narrow band of ranks since answers heap."""
    order = np.argsort(values)
    mass = weights[order] / weights.sum()
    reached, summed = (np.append(0, part.cumsum()) for part in (mass, mass * values[order]))
    half = np.minimum(0.025, 0.2 * np.minimum(ranks, 1 - ranks))
    low, high = np.interp([ranks - half, ranks + half], reached, summed)
    return (high - low) / (2 * half)


def strata(values: Floats, weights: Floats, ranks: Floats) -> Ints:
    """Each value's place among its quantiles. A heap on a quantile goes below, despite rounding."""
    return np.searchsorted(quantiles(values, weights, ranks) + 1e-9, values)


def match_means(alike: Sample) -> tuple[Floats, Floats]:
    """The note's match: expected value and expected rent at the same incomes."""
    grid = quantiles(alike.income, alike.weight, _RANKS)
    width = _BANDWIDTH * np.sqrt(np.cov(alike.income, aweights=alike.weight))

    def local_linear(side: Sample) -> Floats:
        gap = side.income - grid[:, None]
        near = side.weight * np.exp(-0.5 * (gap / width) ** 2)
        first, second = ((near * gap**power).sum(axis=1, keepdims=True) for power in (1, 2))
        smoother = near * (second - first * gap)
        return np.sort(smoother @ side.price / smoother.sum(axis=1))

    return local_linear(alike.where(alike.owns)), local_linear(alike.where(~alike.owns))


def match_quantiles(alike: Sample) -> tuple[Floats, Floats]:
    """Quantiles of value and of rent, once owners and renters are weighted to the same incomes."""
    stratum = strata(alike.income, alike.weight, _STRATA)
    total = np.bincount(stratum, alike.weight)[stratum]
    owning = np.bincount(stratum, alike.weight * alike.owns)[stratum] / total
    weight = alike.weight * np.where(alike.owns, 1 - owning, owning)
    if not weight.any():
        raise InputError("Owners and renters never have similar incomes, so none can be matched.")
    owners, renters = (
        quantiles(alike.price[s], weight[s], _RANKS) for s in (alike.owns, ~alike.owns)
    )
    return owners, renters


def rent_to_value(sample: Sample, matching: str) -> tuple[Floats, Floats]:
    """Knots of log value and log rent: the groups' own curves, averaged with weights s(x).

    Beyond its matched points, each curve carries on at its average elasticity.
    """
    groups = [sample.where(sample.group == x) for x in np.unique(sample.group)]
    curves = list(map(match_means if matching == "means" else match_quantiles, groups))
    inner = np.unique(np.concatenate([values for values, _ in curves]))
    knots = np.r_[inner[0] - 1, inner, inner[-1] + 1]
    mapped = []
    for values, rents in curves:
        if min(np.ptp(values), np.ptp(rents)) < 1e-9:
            raise InputError(
                "The rents or the values of a group do not vary, so cannot be matched."
            )
        beyond = knots - np.clip(knots, values[0], values[-1])
        mapped.append(np.interp(knots, values, rents) + beyond * np.ptp(rents) / np.ptp(values))
    return knots, np.average(mapped, axis=0, weights=[group.weight.sum() for group in groups])


def imputed(sample: Sample, curve: tuple[Floats, Floats]) -> Floats:
    """Everyone's log rent, paid or imputed."""
    return np.where(sample.owns, extended(sample.price, *curve), sample.price)


def full_income(sample: Sample, rent: Floats) -> Floats:
    """Log income, with the rent that each owner receives from itself."""
    return np.where(sample.owns, np.logaddexp(sample.income, rent), sample.income)


def on_full_income(
    sample: Sample, matching: str, curve: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The same match, among households with the same full income, starting from ``curve``.

    Full income includes the rent that we are imputing, so this is a fixed point. The match jumps
    a little whenever an owner changes stratum; steps are halved if they stop shrinking.
    """
    rent, length, last = imputed(sample, curve), 1.0, np.inf
    while length * last > _SETTLED:
        curve = rent_to_value(sample._replace(income=full_income(sample, rent)), matching)
        step = imputed(sample, curve) - rent
        size = np.average(np.abs(step), weights=sample.weight * sample.owns)
        length, last = length / (2 if size > 0.9 * last else 1), size
        rent += length * step
    return curve
