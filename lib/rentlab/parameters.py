"""What every model object can do: check its fields, and give a copy with some changed."""

import dataclasses
from typing import Any, Self

from rentlab.errors import InputError
from rentlab.limits import limits_of


class Parameters:
    """Base of the frozen dataclasses that describe a model. Each model adds ``solve()``."""

    def __post_init__(self) -> None:
        """Hold each field to its annotation. A model adds any checks that involve several."""
        # A user's subclass may annotate its own fields in any way, so read only our class.
        ours = next(kind for kind in type(self).__mro__ if kind.__module__.startswith("rentlab."))
        for name, check in limits_of(ours).items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def changed(self, **fields: Any) -> Self:
        """A copy with these fields changed, checked as a new one is."""
        this: Any = self
        known = [field.name for field in dataclasses.fields(this) if field.init]
        if unknown := [name for name in fields if name not in known]:
            raise InputError(
                f"{type(self).__name__} has no field {unknown[0]!r}. "
                f"Its fields are {', '.join(name for name in known if name[0] != '_')}."
            )
        return dataclasses.replace(this, **fields)
