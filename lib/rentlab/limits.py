"""Limits on arguments and fields, stated in their annotations and enforced in one place.

Under ``@checked``, a function with ``tolerance: Positive`` raises an InputError that names the
argument if it is anything else. So does a ``Literal``, or one of the library's own classes.
The fields of a model object are checked in the same way.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from rentlab import checks

Check = Callable[[str, Any], Any]  # takes a name and a value, and returns the value to use
Function = TypeVar("Function", bound=Callable[..., Any])


def within(**bounds: Any) -> Check:
    """For limits that have no name below: ``Annotated[float, within(below=0)]``."""
    return functools.partial(checks.number, **bounds)


def whole(**bounds: Any) -> Check:
    """The same for whole numbers, which start at one unless ``at_least`` says otherwise."""
    return functools.partial(checks.count, **bounds)


Finite = Annotated[float, within()]
Positive = Annotated[float, within(above=0)]
Negative = Annotated[float, within(below=0)]
NonNegative = Annotated[float, within(at_least=0)]
Change = Annotated[float, within(above=-1)]  # a relative change, which must leave something
Fraction = Annotated[float, within(at_least=0, at_most=1)]
BelowOne = Annotated[float, within(at_least=0, below=1)]
Level = Annotated[float, within(above=0, below=1)]
Count = Annotated[int, whole()]
Several = Annotated[int, whole(at_least=2)]
Switch = Annotated[bool, functools.partial(checks.choice, options=[True, False])]
Name = Annotated[str, checks.column_name]
Names = Annotated[Sequence[str], checks.column_names]


def checked(function: Function) -> Function:
    """Hold the arguments of each call to the function's annotations. Defaults are trusted."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        limits = limits_of(function)
        first = _admitted(limits, zip(names, args, strict=False))
        return function(*first.values(), *args[len(names) :], **_admitted(limits, keywords.items()))

    return call  # type: ignore[return-value]


def _admitted(limits: dict[str, Check], given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {name: limits[name](name, value) if name in limits else value for name, value in given}


@functools.cache
def limits_of(owner: Any) -> dict[str, Check]:
    """The check of each argument or field that has one. It may convert: a Count of 3.0 is 3."""
    hints = get_type_hints(owner, include_extras=True)
    return {name: check for name, hint in hints.items() if (check := _check_for(hint))}


def _check_for(hint: Any) -> Check | None:
    kind, parts = get_origin(hint), get_args(hint)
    if kind is Annotated:
        return parts[1]
    if kind is Literal:
        return functools.partial(checks.choice, options=parts)
    if kind in (Union, UnionType) and parts[1:] == (NoneType,):
        check = _check_for(parts[0])
        return check and (lambda name, value: None if value is None else check(name, value))
    ours = isinstance(hint, type) and hint.__module__.startswith("rentlab.")
    if ours and not issubclass(hint, tuple):  # a plain tuple may stand in for a named one
        return functools.partial(checks.instance, kind=hint)
    return None
