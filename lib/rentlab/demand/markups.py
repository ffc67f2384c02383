"""The markups at which observed rents are a Bertrand equilibrium (Watson & Ziv, section 6.4)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rentlab import checks
from rentlab.arrays import Bools, Floats
from rentlab.demand.jacobian import ShareJacobian
from rentlab.errors import ConvergenceError
from rentlab.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Markups(Result):
    """Rent less marginal cost, for each building in the order of the table.

    ``residual`` is the largest error in a first-order condition, as a fraction of the share.
    """

    markups: Floats
    rents: Floats
    own_elasticities: Floats
    index: pd.Index
    residual: float
    _remarks: tuple[str, ...] = ()

    @property
    def lerner(self) -> Floats:
        """The markup as a fraction of rent, equation (17)."""
        return self.markups / self.rents

    @property
    def marginal_costs(self) -> Floats:
        """The costs at which these rents are optimal."""
        return self.rents - self.markups

    @property
    def inelastic(self) -> Bools:
        """Where the markup rule does not apply, as it would need a cost of zero or less."""
        return self.marginal_costs <= 0

    def to_frame(self) -> pd.DataFrame:
        table = {
            "rent": self.rents,
            "own_elasticity": self.own_elasticities,
            "markup": self.markups,
            "lerner": self.lerner,
            "marginal_cost": self.marginal_costs,
            "inelastic": self.inelastic,
        }
        return pd.DataFrame(table, index=self.index)

    def notes(self) -> list[str]:
        notes = [f"Owners' first-order conditions hold to {self.residual:.1e}."]
        return [*notes, *inelastic_note(self.inelastic, self.index), *self._remarks]


def inelastic_note(inelastic: Bools, index: pd.Index) -> list[str]:
    """A caution about buildings whose owner would gain from a higher rent, whatever the cost."""
    if not inelastic.any():
        return []
    return [
        f"Demand is inelastic at {inelastic.sum():,} of {len(index):,} buildings "
        f"({checks.name_rows(index[inelastic])}). The markup rule does not apply there: "
        "no positive marginal cost makes those rents optimal."
    ]


def lovers_note(slopes: Floats, weights: Floats) -> list[str]:
    """A caution about consumers who like a higher rent, if only some do."""
    lovers, counted = slopes >= 0, weights != 0
    if not lovers[counted].any() or lovers[counted].all():
        return []
    return [
        f"{100 * weights[lovers].sum() / weights.sum():.3g}% of consumers do not dislike rent, so "
        "profit has no highest point and surplus no money value. Give rent a coefficient that "
        "keeps its sign, as income= does, or a smaller spread."
    ]


def solve_markups(
    jacobian: ShareJacobian, shares: Floats, rents: Floats, index: pd.Index, lovers: list[str]
) -> Markups:
    """Solve D_j + Σ_k markup_k ∂D_k/∂r_j = 0, summing over the buildings of j's owner."""
    checks.rows(rents <= 0, "The rent is not positive", index, "A Lerner index needs it to be.")
    own = jacobian.diagonal()
    advice = "".join(lovers) or "Check the sign of the rent coefficient, and its instruments."
    checks.solvable(
        own >= 0, "Demand does not fall with rent", index, f"No markup is optimal. {advice}"
    )
    markups, _ = jacobian.margins(shares)
    residual = float(np.abs(1.0 + jacobian.rmatvec(markups) / shares).max())
    if not residual <= 1e-8:
        advice = "Some owner's buildings may face almost no competition, even from outside."
        raise ConvergenceError("Solving for markups", residual, "".join(lovers) or advice)
    return Markups(markups, rents, own * rents / shares, index, residual, tuple(lovers))
