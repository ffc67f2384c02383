"""One controlled tenancy in closed form, and the Bellman equation that links tenancies.

Once the lease is signed the shadow price grows at r + δ (50), so its closing value φ fixes the
whole tenancy. Quality is then q·exp(-δt) + φ·b(t), and every payoff is quadratic in q and φ.
"""

from typing import NamedTuple

import numpy as np

from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root
from rentlab.rent_control.landlord import Primitives

Quadratic = tuple[float, float, float]  # A₀ + A₁q + A₂q², as in (59)


class Tenancy(NamedTuple):
    """The last five fields are the coefficients of the discounted rent, Z, in q and φ."""

    years: float
    discount: float  # exp(-rL)
    decay: float  # exp(-δL)
    lift: float  # b(L), the closing quality that each unit of φ buys
    z_q: float
    z_p: float
    z_qq: float
    z_qp: float
    z_pp: float


@kernel
def _overlap(early: float, late: float, years: float) -> float:
    """The integral of exp(-early·t - late·(L - t)) over a tenancy."""
    apart = abs(early - late)
    return np.exp(-min(early, late) * years) * (-np.expm1(-apart * years) / apart)


@kernel
def lift_by(p: Primitives, years: float, t: float) -> float:
    """b(t): the quality that maintenance has added by time t, for each unit of closing price."""
    rate = p.r + 2 * p.delta
    return -p.k / rate * np.exp((p.r + p.delta) * (t - years)) * np.expm1(-rate * t)


@kernel
def tenancy(p: Primitives, years: float) -> Tenancy:
    growth = p.r + p.delta
    scale, fade = p.k / (growth + p.delta), np.exp(-growth * years)
    once, twice = _overlap(growth, 0.0, years), _overlap(growth + p.delta, 0.0, years)
    added = scale * (_overlap(p.r, growth, years) - fade * once)
    crossed = scale * fade * (years - twice)
    squared = scale * scale * (_overlap(p.r, 2 * growth, years) - fade * fade * (2 * years - twice))
    return Tenancy(
        years,
        np.exp(-p.r * years),
        np.exp(-p.delta * years),
        lift_by(p, years, years),
        p.e * once,
        p.e * added,
        -p.f * twice / 2,
        -p.f * crossed,
        -p.f * squared / 2,
    )


@kernel
def closing_price(t: Tenancy, later: Quadratic) -> tuple[float, float]:
    """u and v in φ = u + vq: the solution of (43) for a tenancy that opens at quality q."""
    damping = 1 - 2 * t.lift * later[2]
    return later[1] / damping, 2 * later[2] * t.decay / damping


@kernel
def step_back(t: Tenancy, later: Quadratic) -> Quadratic:
    """The value before a lease is signed, given the value when it ends: equation (41)."""
    u, v = closing_price(t, later)
    k2, k1 = t.lift * u, t.decay + t.lift * v  # closing quality is k2 + k1·q, as in (60)
    net_pp = t.z_pp - t.discount * t.lift / 2  # rent less maintenance, in φ²
    now = (
        (t.z_p + net_pp * u) * u,
        t.z_q + t.z_p * v + (t.z_qp + 2 * net_pp * v) * u,
        t.z_qq + (t.z_qp + net_pp * v) * v,
    )
    return (
        now[0] + t.discount * (later[0] + (later[1] + later[2] * k2) * k2),
        now[1] + t.discount * (later[1] + 2 * later[2] * k2) * k1,
        now[2] + t.discount * later[2] * k1 * k1,
    )


@kernel
def curvature_gap(a2: float, t: Tenancy) -> float:
    """W₂ of (62). It involves A₂ alone, and is a cubic once its denominator is cleared."""
    return step_back(t, (0.0, 0.0, a2))[2] - a2


@kernel
def completed(t: Tenancy, a2: float) -> Quadratic:
    """The solution of (62) with this A₂. W₁ is then linear in A₁, and W₀ in A₀."""
    at_zero, at_one = step_back(t, (0.0, 0.0, a2))[1], step_back(t, (0.0, 1.0, a2))[1]
    a1 = at_zero / (1 - (at_one - at_zero))
    return step_back(t, (0.0, a1, a2))[0] / (1 - t.discount), a1, a2


@kernel
def steady_value(t: Tenancy) -> Quadratic:
    """The one concave solution of the Bellman equation (58)."""
    neglected = t.z_qq / (1 - t.discount * t.decay * t.decay)  # A₂ with no maintenance at all
    return completed(t, bracketed_root(curvature_gap, 2 * neglected, 0.0, t, 0.0))
