"""Micro moments: what a survey says about who lives where."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks
from rentlab.errors import InputError
from rentlab.limits import Name, Positive, Switch
from rentlab.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Mean(Parameters):
    """A survey's mean of a renter's ``trait``, her building's ``characteristic``, or their product.

    Attributes:
        value: the survey's figure; with ``by``, a Series or a mapping from labels to figures.
        trait: a consumers' column.
        characteristic: a buildings' column. It is zero for the outside option, so the mean of
            "constant" is the fraction who live inside.
        by: a buildings' column of labels, for one moment in each group that ``value`` lists.
        living_in: a true-or-false column of the buildings; only their renters count.
        among: a true-or-false column of the consumers; only they count.
    """

    value: float | Mapping[Hashable, float] | pd.Series
    _: KW_ONLY
    trait: Name | None = None
    characteristic: Name | None = None
    by: Name | None = None
    living_in: Name | None = None
    among: Name | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.trait or (self.among and self.characteristic)):
            raise InputError(
                f"The {self.name} says nothing that the shares do not. Give a trait, or a "
                "characteristic together with among."
            )
        if isinstance(self.value, Mapping | pd.Series) != (self.by is not None):
            raise InputError(f"The {self.name} needs one value, or by= and a value for each label.")
        for name, value in zip(self.names, self.values, strict=True):
            checks.number(f"The {name}", value)

    @property
    def values(self) -> pd.Series:
        """The survey's figures, by label."""
        return pd.Series(self.value)

    @property
    def name(self) -> str:
        """The moment in words."""
        kind = type(self).__name__.lower()
        both = (" × " if kind == "mean" else " and ").join(
            filter(None, [self.trait, self.characteristic])
        )
        limits = {" among ": self.among, " living in ": self.living_in}
        return f"{kind} of {both}" + "".join(word + x for word, x in limits.items() if x)

    @property
    def names(self) -> list[str]:
        """The name of each group's moment."""
        return [self.name + (f" in {self.by} {x}" if self.by else "") for x in self.values.index]


@dataclass(frozen=True, eq=False)
class Covariance(Mean):
    """A survey's covariance of a renter's ``trait`` with her building's ``characteristic``."""

    def __post_init__(self) -> None:
        if not (self.trait and self.characteristic):
            raise InputError("A covariance needs both a trait and a characteristic.")
        super().__post_init__()


@dataclass(frozen=True, eq=False)
class Survey(Parameters):
    """Moments from one sample of renters, drawn independently of any other survey.

    Attributes:
        moments: each a :class:`Mean` or a :class:`Covariance`.
        observations: the size of the whole sample. The model then gives the sampling error.
        covariance: instead, the moments' own sampling covariance, or just their variances.
        outside: whether the sample includes those who take the outside option.
        markets: each sampled market's size, in any unit. By default all count equally.
    """

    moments: Sequence[Mean]
    _: KW_ONLY
    observations: Positive | None = None
    covariance: ArrayLike | None = None
    outside: Switch = False
    markets: Mapping[Hashable, float] | pd.Series | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "moments", tuple(checks.listed(self.moments)))
        for moment in self.moments:
            checks.instance("Each of moments", moment, Mean)
        count = len(self.names)
        if not count:
            raise InputError("A survey needs at least one moment.")
        if (self.observations is None) == (self.covariance is None):
            raise InputError("For the survey's sampling error, give observations or covariance.")
        if self.covariance is None:
            return
        given: Any = self.covariance
        groups = [label for moment in self.moments for label in moment.values.index]
        for labels in (groups, self.names) if isinstance(given, pd.Series | pd.DataFrame) else ():
            if len(set(labels)) == len(given) and set(labels) == set(given.index):
                given = given.loc[labels] if given.ndim == 1 else given.loc[labels, labels]
        given = checks.array("covariance", given, ndim=2 if np.ndim(given) > 1 else 1)
        matrix = np.diag(given) if given.ndim == 1 else given
        if matrix.shape != (count, count):
            raise InputError(f"covariance has shape {given.shape}, but there are {count} moments.")
        if np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
            raise InputError("covariance must be symmetric.")
        object.__setattr__(self, "covariance", matrix)

    @property
    def names(self) -> list[str]:
        """The name of every moment, in order."""
        return [name for moment in self.moments for name in moment.names]
