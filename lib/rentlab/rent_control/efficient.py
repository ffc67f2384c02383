"""The three programs without rent control (section 2), for the paper's functional forms.

The price in this file is the shadow price of quality, φ.
"""

from typing import NamedTuple

import numpy as np

from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root
from rentlab.rent_control.landlord import Primitives
from rentlab.rent_control.plans import DEMOLITION, REHABILITATION, STEADY, Plan, Plans, no_plan


class Saddle(NamedTuple):
    """The rest point of the phase plane, with the rate and the slope dφ/dq of each arm."""

    quality: float
    price: float
    unstable_rate: float  # γ₁
    stable_rate: float  # γ₂
    unstable_slope: float
    stable_slope: float


@kernel
def saddle(p: Primitives) -> Saddle:
    determinant = p.delta * (p.r + p.delta) + p.k * p.f
    rise = (p.r + np.sqrt(p.r * p.r + 4 * determinant)) / 2
    quality, price = p.k * p.e / determinant, p.delta * p.e / determinant
    speed = rise + p.delta
    return Saddle(quality, price, rise, -determinant / rise, speed / p.k, -p.f / speed)


@kernel
def hamiltonian(p: Primitives, quality: float, price: float) -> float:
    """Equation (56). Along an optimal path it is the interest on the property's value."""
    return (p.e - p.f * quality / 2 - p.delta * price) * quality + p.k * price * price / 2


@kernel
def on_arc(s: Saddle, start: float, end: float, years: float, t: float) -> tuple[float, float]:
    """Quality and price at time t, where the price goes from ``start`` to ``end`` in ``years``.

    These are (52) and (53), with the growing term dated from the end so that it cannot overflow.
    """
    early, late = np.exp(-s.unstable_rate * years), np.exp(s.stable_rate * years)
    unstable = (end - s.price - (start - s.price) * late) / (1 - early * late)
    stable = (start - s.price - unstable * early) * np.exp(s.stable_rate * t)
    unstable *= np.exp(s.unstable_rate * (t - years))
    quality = s.quality + unstable / s.unstable_slope + stable / s.stable_slope
    return quality, s.price + unstable + stable


@kernel
def timing_gap(log_years: float, args: tuple[Primitives, Saddle, float, float]) -> float:
    """The gap in (37) or (57): r times the difference between the two areas."""
    p, s, buy, sell = args
    years = np.exp(log_years)
    first, _ = on_arc(s, buy, sell, years, 0.0)
    last, _ = on_arc(s, buy, sell, years, years)
    gap = hamiltonian(p, first, buy) - hamiltonian(p, last, sell)
    gap -= p.r * (buy * first - sell * last)
    # Short arcs start with the price falling, and hold a false root at negative quality.
    rising = (p.r + p.delta) * buy - p.e + p.f * first
    return gap if rising > 0 else rising - abs(gap)


@kernel
def cycle_length(p: Primitives, s: Saddle, buy: float, sell: float) -> float:
    """The best years between buying quality at one price and giving it up at another.

    NaN if the areas condition fails, so that no cycle beats the steady state.
    """
    if buy >= s.price:
        return np.nan
    shortest, longest = np.log(1e-7 / s.unstable_rate), np.log(-40 / s.stable_rate)
    return np.exp(bracketed_root(timing_gap, shortest, longest, (p, s, buy, sell), 1e-13))


@kernel
def _above_cost(t: float, args: tuple[Saddle, float, float, float, float]) -> float:
    s, buy, sell, years, cost = args
    return on_arc(s, buy, sell, years, t)[1] - cost


@kernel
def _land_value(p: Primitives, built: float, price: float) -> float:
    return hamiltonian(p, built, price) / p.r - price * built


@kernel
def opening_price(p: Primitives, s: Saddle, cost: float) -> float:
    """φ(0). It is α (34), unless rehabilitating a bare shell is cheaper or q ≥ 0 binds."""
    return min(cost, p.beta1, s.price - s.stable_slope * s.quality)


@kernel
def efficient_plans(p: Primitives, cost: float) -> Plans:
    """Programs S, D and R at the construction cost α."""
    s = saddle(p)
    price = opening_price(p, s, cost)
    built = s.quality + (price - s.price) / s.stable_slope if price == min(cost, p.beta1) else 0.0
    steady = Plan(STEADY, _land_value(p, built, price), built, np.inf, 0.0, np.inf, 0.0)

    demolition, years = no_plan(DEMOLITION), cycle_length(p, s, price, 0.0)
    if years > 0:
        built = on_arc(s, price, 0.0, years, 0.0)[0]
        gap = abs(timing_gap(np.log(years), (p, s, price, 0.0)))
        demolition = Plan(DEMOLITION, _land_value(p, built, price), built, years, built, years, gap)

    rehabilitation, years = no_plan(REHABILITATION), cycle_length(p, s, p.beta1, p.beta2)
    if years > 0:
        # The new building lies on the cycle's own trajectory, followed back until φ = α.
        arc, start = (s, p.beta1, p.beta2, years, price), 0.0
        if _above_cost(0.0, arc) > 0:
            earliest = -years
            while _above_cost(earliest, arc) > 0:
                earliest *= 2
            start = bracketed_root(_above_cost, earliest, 0.0, arc, 1e-13)
        built = on_arc(s, p.beta1, p.beta2, years, start)[0]
        restored = on_arc(s, p.beta1, p.beta2, years, 0.0)[0]
        gap = abs(timing_gap(np.log(years), (p, s, p.beta1, p.beta2)))
        value = _land_value(p, built, price)
        rehabilitation = Plan(REHABILITATION, value, built, years - start, restored, years, gap)
    return steady, demolition, rehabilitation
