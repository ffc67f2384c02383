"""Every way to spend one controlled tenancy at least cost, for tabulated functions.

After signing, the landlord minimises the cost of the quality he hands on. Such paths obey
(31) and (40) whatever comes later, so they are integrated once, from each opening quality and
for a range of opening shadow prices.
"""

import numpy as np

from rentlab.arrays import Floats
from rentlab.numerics import kernel
from rentlab.rent_control.solver.grid.tables import Tables

# A menu's columns: closing quality and price, discounted rent and maintenance, opening price.
QUALITY, PRICE, RENT, SPENT, OPENING = range(5)


@kernel
def _between(table: Floats, i: int, share: float, j: int) -> float:
    return table[i, j] + share * (table[i + 1, j] - table[i, j])


@kernel
def flows(t: Tables, quality: float, price: float) -> tuple[float, float, float, float]:
    """g, its slope in quality, the rent and the maintenance that is optimal at this price."""
    cells, levels = len(t.quality) - 1, len(t.maintenance) - 1
    i = min(int(cells * np.sqrt(max(quality, 0.0) / t.quality[cells])), cells - 1)
    width = t.quality[i + 1] - t.quality[i]
    share = (quality - t.quality[i]) / width
    some = max(share, 1e-9)  # with no quality at all, maintenance may have nothing to act on

    def unit_cost(j: int) -> float:
        """1/g_m, half way from level j to the next."""
        added = _between(t.growth, i, some, j + 1) - _between(t.growth, i, some, j)
        return (t.maintenance[j + 1] - t.maintenance[j]) / added

    low, high = 0, levels - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if unit_cost(middle) < price else (low, middle)
    cheaper = unit_cost(low)
    level = low + 0.5 + (price - cheaper) / (unit_cost(high) - cheaper)
    level = min(max(level, 0.0), float(levels)) if price > 0 else 0.0  # m ≥ 0
    j = min(int(level), levels - 1)
    here = t.growth[i, j] + (level - j) * (t.growth[i, j + 1] - t.growth[i, j])
    above = t.growth[i + 1, j] + (level - j) * (t.growth[i + 1, j + 1] - t.growth[i + 1, j])
    rent = t.rent[i] + share * (t.rent[i + 1] - t.rent[i])
    spent = t.maintenance[levels] * (level / levels) ** 2
    return here + share * (above - here), (above - here) / width, rent, spent


@kernel
def live(
    t: Tables, years: float, steps: int, quality: float, price: float
) -> tuple[float, float, float, float, float]:
    """One tenancy by the classical Runge-Kutta rule. The last result is its peak maintenance."""
    h, rents, spent, peak, discount = years / steps, 0.0, 0.0, 0.0, 1.0
    fade = np.exp(-t.interest * h / 2)
    for _ in range(steps):
        q, phi, dq, dphi = quality, price, 0.0, 0.0
        for stage in range(4):
            ahead = 0.0 if stage == 0 else h if stage == 3 else h / 2
            weight = h / 6 if stage == 0 or stage == 3 else h / 3
            discount *= fade if stage % 2 else 1.0
            at = phi + ahead * dphi
            dq, slope, rent, maintenance = flows(t, min(q + ahead * dq, 2 * t.quality[-1]), at)
            dphi = (t.interest - slope) * at
            quality, price = quality + weight * dq, price + weight * dphi
            rents, spent = rents + weight * discount * rent, spent + weight * discount * maintenance
            peak = max(peak, maintenance)
    return quality, price, rents, spent, peak


@kernel
def tenancy_menu(t: Tables, years: float, steps: int, nodes: Floats) -> Floats:
    """What a tenancy comes to, by opening quality and effort: from none to the grid's edge."""
    efforts = len(nodes)
    menu, price = np.empty((len(nodes), efforts, 5)), 1.0
    for i, quality in enumerate(nodes):
        low, high = 0.0, np.inf  # opening prices that stay within the grid, and that leave it
        for _ in range(1100):
            closing, _, _, _, peak = live(t, years, steps, quality, price)
            inside = closing <= t.quality[-1] and peak < t.maintenance[-1]
            low, high = (price, high) if inside else (low, price)
            if high < 1.01 * low:
                break
            price = 2 * low if high == np.inf else (low + high) / 2
        for j in range(efforts):
            menu[i, j, OPENING] = low * j / (efforts - 1)
            lived = live(t, years, steps, quality, menu[i, j, OPENING])
            for column in range(OPENING):
                menu[i, j, column] = lived[column]
    return menu
