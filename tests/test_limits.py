"""Limits in annotations are enforced, for arguments and fields alike."""

import importlib
import inspect
import pickle
from dataclasses import dataclass
from typing import Annotated, Literal, get_args, get_origin, get_type_hints

import pytest

from rentlab import InputError, assignment, demand, limits
from rentlab.limits import Count, Positive, checked
from rentlab.paths import PACKAGE


@checked
def call(
    count: Count,
    size: Positive | None = None,
    *,
    way: Literal["up", "down"] = "up",
    money: assignment.Term | None = None,
    **rest,
):
    return count, size, way, rest


@dataclass(frozen=True)
class Taxed(assignment.Economy):
    tax: Annotated[float, "per cent"] = 0.0
    source: "NotImported | None" = None  # noqa: F821


@dataclass(frozen=True, slots=True)
class Slim(assignment.Term):
    pass


def test_arguments_are_converted_by_position_and_by_name():
    for found in call(3.0, 2, other="x"), call(size=2, count=3.0, other="x"):
        assert found == (3, 2.0, "up", {"other": "x"})
        assert [type(value) for value in found[:2]] == [int, float]
    assert call(1, None, money=None)[1] is None


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"count": 2.5}, "count must be a whole number, not 2.5"),
        ({"size": 0}, "size must be above 0, not 0"),
        ({"way": "in"}, "way must be one of 'up', 'down', not 'in'"),
        ({"money": 1}, "money must be an assignment.Term, not int. Make one with"),
    ],
)
def test_a_bad_argument_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        call(**{"count": 1} | keywords)


def test_a_malformed_call_fails_as_python_would_have_it():
    for args, keywords in ((), {}), ((1,), {"count": 1}), ((1, 1, "up", None, 1, 1), {}):
        with pytest.raises(TypeError):
            call(*args, **keywords)


def test_a_checked_function_keeps_its_signature_and_can_go_to_a_worker():
    assert list(inspect.signature(assignment.regress).parameters) == ["listings"]
    assert pickle.loads(pickle.dumps(assignment.regress)) is assignment.regress


def test_fields_are_checked_when_made_and_when_changed():
    assert demand.Model(random="age").random == ("age",)
    with pytest.raises(InputError, match="random names 'age' more than once"):
        demand.Model().changed(random=["age", "age"])


def test_a_users_subclass_keeps_our_limits_and_its_own_annotations():
    assert Taxed(tax=-1).changed(lowest_rent=50).tax == -1
    with pytest.raises(InputError, match="lowest_rent must be at least 0"):
        Taxed(lowest_rent=-1)
    with pytest.raises(InputError, match="power must be at least 0"):
        Slim(1, -3)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Finite", [-1e9], [float("nan"), "1"]),
        ("Positive", [1e-9], [0]),
        ("Negative", [-1e-9], [0]),
        ("NonNegative", [0], [-1e-9]),
        ("Change", [-0.99], [-1]),
        ("Fraction", [0, 1], [-0.01, 1.01]),
        ("BelowOne", [0, 0.99], [-0.01, 1]),
        ("Level", [0.01, 0.99], [0, 1]),
        ("Count", [1], [0, 1.5]),
        ("Several", [2], [1, 2.5]),
        ("Switch", [True, False], ["no", None]),
        ("Name", ["rent"], [["rent"], None]),
    ],
)
def test_each_named_limit_has_the_ends_that_it_says(name, good, bad):
    check = get_args(getattr(limits, name))[1]
    assert [check("x", value) for value in good] == good
    for value in bad:
        with pytest.raises(InputError, match=r"^x must be"):
            check("x", value)


def limited(hint):
    return get_origin(hint) is Annotated or any(map(limited, get_args(hint)))


@pytest.mark.parametrize("model", [path.parent.name for path in PACKAGE.glob("*/textbook.py")])
def test_no_public_function_states_a_limit_that_nothing_enforces(model):
    package = importlib.import_module(f"rentlab.{model}")
    public = [getattr(package, name) for name in package.__all__]
    classes = [kind for kind in public if inspect.isclass(kind)]
    methods = [getattr(kind, name) for kind in classes for name in dir(kind) if name[0] != "_"]
    for function in filter(inspect.isroutine, public + methods):
        if (getattr(function, "__module__", None) or "").startswith("rentlab"):
            hints = get_type_hints(function, include_extras=True).values()
            assert hasattr(function, "__wrapped__") or not any(map(limited, hints)), function


@pytest.mark.parametrize(
    ("model", "make"),
    [
        ("assignment", lambda m: [m.Economy(), m.Term(1)]),
        ("latent_quality", lambda m: [m.Taste(1, -1, 1, 1), market_of(m.miami(), m.Market)]),
        ("rent_control", lambda m: [m.Landlord(0.4), m.Rehabilitation()]),
        ("demand", lambda m: [m.Model(), m.Supply(owners="owner"), m.Mean(1, trait="age")]),
        ("demand", lambda m: [m.Survey(m.Mean(1, trait="age"), observations=9)]),
        ("monopoly", lambda m: [m.logit_market([3, 3], [1, 2])]),
        ("condos", lambda m: [m.tokyo()]),
        ("entry_game", lambda m: [m.Game()]),
        ("your_city", lambda m: [m.metro("Chicago"), m.Policy()]),
    ],
)
def test_every_limited_field_of_a_model_refuses_nonsense(model, make):
    for made in make(importlib.import_module(f"rentlab.{model}")):
        hints = get_type_hints(type(made), include_extras=True)
        fields = [name for name, hint in hints.items() if limited(hint)]
        assert fields
        for name in fields:
            with pytest.raises(InputError, match=name):
                made.changed(**{name: 1j})


def market_of(solved, kind):
    return kind(solved.quality, solved.stock, solved.population, solved.rents[0])
