"""The game of K players and M + 1 actions with extreme-value shocks, the essay's (16)."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from rentlab import checks
from rentlab.arrays import Floats, Ints
from rentlab.errors import ConvergenceError, InputError
from rentlab.limits import Count, Positive, checked
from rentlab.progress import progress
from rentlab.results import Result

_SAME = 1e-6  # equilibria whose probabilities are this close count as one


@dataclass(frozen=True, repr=False, eq=False)
class GeneralEquilibria(Result):
    """``probabilities[equilibrium, player, action]`` for the equilibria that a search found.

    Each solves (16) to ``residual``. The list is proved ``complete`` only if best responses are a
    contraction (``modulus`` < 1). The ``indices`` of all regular equilibria sum to one, so any
    other sum proves that some are missing, while a sum of one can still hide a pair.
    """

    probabilities: Floats
    indices: Ints
    modulus: float
    residual: float

    @property
    def complete(self) -> bool:
        """Whether there is proof that no other equilibrium exists."""
        return self.modulus < 1

    def to_frame(self) -> pd.DataFrame:
        count, players, actions = self.probabilities.shape
        levels = [range(count), range(1, players + 1)]
        index = pd.MultiIndex.from_product(levels, names=["equilibrium", "player"])
        names = [f"action {a}" for a in range(actions)]
        return pd.DataFrame(self.probabilities.reshape(-1, actions), index, names)

    def notes(self) -> list[str]:
        if self.complete:
            verdict = f"Best responses contract (modulus {self.modulus:.2f}), so there is no other."
        elif self.indices.sum() == 1:
            verdict = "Their indices sum to one, as they must, but pairs could still be missing."
        else:
            verdict = f"Their indices sum to {self.indices.sum()}, not one: raise starts."
        return [f"Found {len(self.indices)}, with residual {self.residual:.1e}.", verdict]


@checked
def general_equilibria(
    payoffs: ArrayLike, *, starts: Count = 200, seed: checks.Seed = 0, tolerance: Positive = 1e-10
) -> GeneralEquilibria:
    """Search for the solutions of (16), by Powell's hybrid method from random beliefs.

    ``payoffs[k, a_1, ..., a_K]`` is player k's payoff from that profile of actions. The bounds
    (4) from a list that is not complete may be too narrow.
    """
    try:
        shape = np.shape(payoffs)
    except ValueError:
        shape = ()
    if len(shape) < 3 or shape[0] != len(shape) - 1 or len(set(shape[1:])) > 1 or shape[1] < 2:
        raise InputError(f"payoffs must have the shape (K, M+1, ..., M+1), not {shape}.")
    table = checks.array("payoffs", payoffs, ndim=len(shape))
    gains = np.array([v - v.take([0], axis=k) for k, v in enumerate(table)])  # over action 0
    rng = checks.generator(seed)
    modulus, closest = _modulus(gains), np.inf
    found: list[tuple[Floats, float, float]] = []
    for attempt in progress(range(starts), label="Equilibria"):
        # Beliefs near the corners find stable equilibria, and those near the centre the others.
        beliefs = rng.dirichlet(np.full(shape[1], 2.0 if attempt % 2 else 0.3), shape[0])
        start = np.log(beliefs[:, 1:] + 1e-9) - np.log(beliefs[:, :1] + 1e-9)
        end = optimize.root(_system, start.ravel(), (gains,), jac=True, tol=1e-13).x
        gap, jacobian = _system(end, gains)
        beliefs = _choice(end, shape[0])
        closest = min(closest, residual := np.abs(gap).max() / (1 + np.abs(end).max()))
        if residual <= tolerance and all(np.abs(beliefs - p).max() > _SAME for p, _, _ in found):
            found.append((beliefs, np.sign(np.linalg.det(jacobian)), residual))
            if modulus < 1:
                break
    if not found:
        raise ConvergenceError("The search for an equilibrium", closest, "Raise starts.")
    found.sort(key=lambda item: (-item[0].round(6)).ravel().tolist())
    points, signs, residuals = (np.array(column) for column in zip(*found, strict=True))
    return GeneralEquilibria(points, signs.astype(np.int64), modulus, float(residuals.max()))


def _choice(values: Floats, players: int) -> Floats:
    """Logit probabilities, given the expected gains of actions 1 to M."""
    return special.softmax(np.column_stack([np.zeros(players), values.reshape(players, -1)]), 1)


def _system(values: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """The assumed expected gains less those that they imply by (1), and the Jacobian."""
    players, free = len(gains), gains.shape[1] - 1
    beliefs = _choice(values, players)
    implied, slopes = np.empty((players, free)), np.zeros((players, free, players, free))
    for k, j in permutations(range(players), 2):
        others = [x for i in range(players) if i not in (k, j) for x in (beliefs[i], [i])]
        against = np.einsum(gains[k], range(players), *others, [k, j])[1:]
        implied[k] = against @ beliefs[j]
        slopes[k, :, j] = ((against - implied[k, :, None]) * beliefs[j])[:, 1:]
    return values - implied.ravel(), np.eye(len(values)) - slopes.reshape(len(values), -1)


def _modulus(gains: Floats) -> float:
    """A Lipschitz constant of the best responses, in a weighted total-variation distance.

    Player j can move k's preference between two actions by at most ``influence[k, j]``, and
    logit probabilities move by at most a quarter of that.
    """
    influence = np.zeros((len(gains), len(gains)))
    for k, j in permutations(range(len(gains)), 2):
        own = np.moveaxis(gains[k], (k, j), (0, 1))
        influence[k, j] = np.ptp(own[:, None] - own[None], axis=2).max()
    return float(np.abs(np.linalg.eigvals(influence / 4)).max())
