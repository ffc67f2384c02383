"""The six programs side by side. To the textbook's solutions this adds rehabilitation."""

from typing import NamedTuple

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.numerics.roots import bracketed_root
from rentlab.rent_control import textbook
from rentlab.rent_control.solver.steady import curvature_gap, steady_value
from rentlab.rent_control.textbook import Choice, Cycle, Primitives, Tenancy, on_arc, purchase, row

STEADY, DEMOLITION, REHABILITATION = range(3)
KINDS = ("steady state", "demolition", "rehabilitation")
ANY_LIFE = 0  # in place of a number of tenancies. Like a kind, it goes to a kernel through int()


class Plan(NamedTuple):
    kind: int
    value: float  # of the vacant lot; minus infinity if the program does not exist
    built: float  # construction quality, q_c
    first: float  # years to the first demolition or rehabilitation
    restored: float  # quality just after each one, q_s
    cycle: float  # years between the later ones, T
    residual: float


Plans = tuple[Plan, Plan, Plan]


@kernel
def no_plan(kind: int) -> Plan:
    return Plan(kind, -np.inf, 0.0, np.inf, 0.0, np.inf, 0.0)


@kernel
def best_of(plans: Plans) -> Plan:
    best = plans[0]
    for plan in plans:
        if plan.value > best.value:
            best = plan
    return best


# Without control: section 2


class _Approach(NamedTuple):
    cycle: Cycle
    years: float
    cost: float


@kernel
def _above_cost(t: float, arc: _Approach) -> float:
    return on_arc(arc.cycle.s, arc.cycle.buy, arc.cycle.sell, arc.years, t)[1] - arc.cost


@kernel
def opening_price(p: Primitives, s: textbook.Saddle, cost: float) -> float:
    """φ(0). It is α (34), unless rehabilitating a bare shell is cheaper or q ≥ 0 binds."""
    return min(cost, p.beta1, s.price - s.stable_slope * s.quality)


@kernel
def _cycling(kind: int, cycle: Cycle, price: float) -> Plan:
    """The new building lies on the cycle's own trajectory, followed back until φ is ``price``."""
    p, s, buy, sell = cycle
    if buy >= s.price:
        return no_plan(kind)
    _, restored, years = textbook.best_cycle(cycle)
    if years == np.inf:
        return no_plan(kind)
    arc, start = _Approach(cycle, years, price), 0.0
    if price < buy and _above_cost(0.0, arc) > 0:
        earliest = -years
        while _above_cost(earliest, arc) > 0:
            earliest *= 2
        start = bracketed_root(_above_cost, earliest, 0.0, arc, 1e-13)
    built = on_arc(s, buy, sell, years, start)[0]
    value, gap = textbook.land_value(p, built, price), textbook.timing_gap(np.log(years), cycle)
    return Plan(kind, value, built, years - start, restored, years, p.r * abs(gap))


@kernel
def efficient_plans(p: Primitives, cost: float) -> Plans:
    """Programs S, D and R at the construction cost α."""
    s = textbook.saddle(p)
    price = opening_price(p, s, cost)
    built = s.quality + (price - s.price) / s.stable_slope if price == min(cost, p.beta1) else 0.0
    return (  # int() stops numba from compiling _cycling once for each constant
        Plan(STEADY, textbook.land_value(p, built, price), built, np.inf, 0.0, np.inf, 0.0),
        _cycling(int(DEMOLITION), Cycle(p, s, price, 0.0), price),
        _cycling(int(REHABILITATION), Cycle(p, s, p.beta1, p.beta2), price),
    )


# With control: section 3


class Values(NamedTuple):
    """All that does not depend on the cost of construction. The tables are countdowns."""

    terms: Tenancy
    steady: textbook.Quadratic
    to_demolition: Floats
    to_rehabilitation: Floats
    renewal: Choice  # the best repeated rehabilitation, (66)-(68)


DISCOUNT, INTERCEPT, SLOPE = 3, 4, 5  # after a countdown's own. A released notebook reads them.


@kernel
def _with_endings(t: Tenancy, salvage: float, count: int) -> Floats:
    """A countdown, with the discount factor to its end, and the last quality as a line in q."""
    plain, table = textbook.countdown(t, salvage, count), np.empty((count + 1, 6))
    discount, intercept, slope = 1.0, 0.0, 1.0
    for n in range(count + 1):
        value = row(plain, n)
        for column, entry in enumerate((value.a0, value.a1, value.a2, discount, intercept, slope)):
            table[n, column] = entry
        u, v = textbook.closing_price(t, value)
        intercept, slope = intercept + slope * t.lift * u, slope * (t.decay + t.lift * v)
        discount *= t.discount
    return table


@kernel
def _until_works(t: Tenancy, table: Floats, price: float, then: Choice, only: int) -> Choice:
    """The best spell that ends in ``then``'s rehabilitation, or that repeats if there is none.

    A rehabilitation must raise quality. Otherwise its linear cost would pay for lowering it.
    """
    best, repeats = Choice(-np.inf, 0.0, np.inf), then.value == -np.inf
    for n in range(1, len(table)):
        bought, profit = purchase(row(table, n), price)
        discount, intercept, slope = table[n, DISCOUNT], table[n, INTERCEPT], table[n, SLOPE]
        value = profit / (1 - discount) if repeats else profit + discount * then.value
        raises = intercept + slope * bought < (bought if repeats else then.bought)
        if value > best.value and raises and (only in (ANY_LIFE, n)):
            best = Choice(value, bought, n * t.years)
    return best


@kernel
def values(p: Primitives, years: float, at_least: int) -> Values:
    """Solve every life up to the one whose end is discounted to nothing, or ``at_least``."""
    t = textbook.tenancy(p, years)
    count = max(int(-np.log(textbook.NEGLIGIBLE) / (p.r * years)) + 2, at_least)
    table = _with_endings(t, p.beta2, count if p.beta1 < np.inf else 0)
    renewal = _until_works(t, table, p.beta1, Choice(-np.inf, 0.0, np.inf), int(ANY_LIFE))
    return Values(t, steady_value(t), _with_endings(t, 0.0, count), table, renewal)


@kernel
def controlled_plans(p: Primitives, v: Values, cost: float, tenancies: int) -> Plans:
    """Programs Ŝ, D̂ and R̂ at the construction cost α.

    A positive ``tenancies`` fixes the number before the first demolition or rehabilitation.
    Zero leaves it free, and a cycle then exists only if it beats the steady state.
    """
    price = min(cost, p.beta1)
    built, value = purchase(v.steady, price)
    gap = abs(curvature_gap(v.steady.a2, v.terms))
    steady = Plan(STEADY, value, built, np.inf, 0.0, np.inf, gap)
    demolition, rehabilitation = no_plan(int(DEMOLITION)), no_plan(int(REHABILITATION))
    to_beat = -np.inf if tenancies else value * (1 + textbook.NEGLIGIBLE)

    value, built, years = textbook.best_life(v.terms, v.to_demolition, price, tenancies)
    if value > to_beat:
        demolition = Plan(DEMOLITION, value, built, years, built, years, 0.0)

    value, built, years = _until_works(v.terms, v.to_rehabilitation, price, v.renewal, tenancies)
    forever, restored, cycle = v.renewal
    if value > to_beat and forever > -np.inf:
        rehabilitation = Plan(REHABILITATION, value, built, years, restored, cycle, 0.0)
    return steady, demolition, rehabilitation
