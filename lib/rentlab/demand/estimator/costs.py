"""Supply moments: the costs that rents imply, and what the cost equation leaves of them."""

from collections.abc import Sequence

import numpy as np

from rentlab import checks
from rentlab.arrays import Floats
from rentlab.demand.design import Design
from rentlab.demand.estimator.regression import Columns, Regression
from rentlab.demand.jacobian import ShareJacobian
from rentlab.demand.markups import lovers_note
from rentlab.demand.model import COST
from rentlab.demand.rows import Rows
from rentlab.demand.solver.choices import Choices
from rentlab.demand.solver.effects import FixedEffects
from rentlab.demand.supply import Supply
from rentlab.errors import ConvergenceError, InputError


class Costs:
    """A :class:`Supply` on a table of buildings."""

    def __init__(self, design: Design, supply: Supply, searched: Sequence[str]) -> None:
        rows, count, self.supply = design.rows, len(design.rows), supply
        self.used = rows.flags(supply.rows) if supply.rows else np.ones(count, bool)
        if not self.used.any():
            raise InputError(f"{supply.rows!r} is false in every row, so no building is priced.")
        self.rows = priced = Rows(rows.frame[self.used])
        self.rents, self.index = design.rents[self.used], rows.index
        effects = FixedEffects([priced.codes(name) for name in supply.fixed_effects])
        columns = Columns(supply.endogenous, supply.exogenous, supply.instruments, COST)
        self.regression = Regression(priced.matrix, columns, effects, self.used, searched)

        owners = rows.codes(supply.owners) if supply.owners else np.arange(count)
        self.holdings = design.layout.holdings(owners)
        self.counted = self.holdings.owners.total(self.used.astype(float)) > 0  # no others matter
        restraint = rows.numbers(supply.restraint) if supply.restraint else np.zeros(count)
        outside = (restraint < 0) | (restraint > 1)
        checks.rows(outside, f"{supply.restraint!r} is not between 0 and 1", rows.index)
        self.collected = (1.0 - restraint) * self.counted

    def jacobian(self, design: Design, choices: Choices, slopes: Floats) -> ShareJacobian:
        """∂D/∂r within each owner's buildings."""
        jacobian = ShareJacobian(choices, slopes, self.holdings, design.rates())
        if (rising := self.counted & ~(jacobian.direct < 0)).any():
            advice = "".join(lovers_note(slopes, design.layout.weights)) or "Start lower."
            problem = "There is no markup, as demand does not fall with rent"
            checks.solvable(rising, problem, self.index, advice)
        return jacobian

    @staticmethod
    def solve(
        jacobian: ShareJacobian, target: Floats, tolerance: float, start: Floats | None = None
    ) -> Floats:
        """:meth:`ShareJacobian.margins`, checked."""
        margins, residual = jacobian.margins(target, tolerance, start)
        if not residual <= tolerance:
            advice = "Some owner's buildings may face almost no competition, even from outside."
            raise ConvergenceError("Solving for markups", residual, advice)
        return margins

    def implied(self, margins: Floats) -> Floats:
        """Rent less margin, for the buildings that obey the pricing rule."""
        return self.rents - margins[self.used]

    def outcome(self, margins: Floats) -> tuple[Floats, Floats]:
        """The left side of the cost equation, and its derivative in each building's margin."""
        costs, lowest = self.implied(margins), self.supply.lowest_cost
        slope = np.full(len(costs), -1.0)
        if lowest is not None:
            costs, slope = np.maximum(costs, lowest), slope * (costs > lowest)
        if not self.supply.log:
            return costs, slope
        advice = "Start where demand is more elastic, leave those out of rows, or give lowest_cost."
        problem = "There is no log to take, as the implied cost is not positive"
        checks.solvable(costs <= 0, problem, self.rows.index, advice)
        return np.log(costs), slope / costs

    def notes(self, margins: Floats) -> list[str]:
        """What the cost equation assumed or altered."""
        supply, costs, others = self.supply, self.implied(margins), self.counted & ~self.used
        notes = [
            f"The {'log' if supply.log else 'linear'} cost equation covers {len(costs):,} of "
            f"{len(self.used):,} buildings."
        ]
        if others.any() and not supply.restraint:
            notes.append(
                f"Their owners also hold {others.sum():,} others, whose margins are taken to make "
                "their rents optimal, as under a zoning cap. For a rent ceiling, give restraint."
            )
        lowest = 0.0 if supply.lowest_cost is None else supply.lowest_cost
        if (low := costs <= lowest).any():
            done = "" if supply.lowest_cost is None else ", and was raised to lowest_cost"
            rows = checks.name_rows(self.rows.index[low])
            notes.append(f"The implied cost is {lowest:g} or less in {rows}{done}.")
        return notes
