import numpy as np
import pytest

from rentlab import InputError, checks
from rentlab.assignment import Term


@pytest.mark.parametrize("value", [True, "1", None, np.nan, np.inf, 1j])
def test_number_refuses_what_is_not_a_finite_number(value):
    with pytest.raises(InputError, match="rent must be a finite number"):
        checks.number("rent", value)


@pytest.mark.parametrize(
    ("bound", "good", "bad"),
    [("above", 1.5, 1), ("at_least", 1, 0.5), ("below", 0.5, 1), ("at_most", 1, 1.5)],
)
def test_each_bound_is_open_or_closed_as_named(bound, good, bad):
    assert checks.number("rho", good, **{bound: 1}) == good
    with pytest.raises(InputError, match=f"rho must be {bound.replace('_', ' ')} 1, not {bad}"):
        checks.number("rho", bad, **{bound: 1})


def test_count_takes_whole_numbers_exactly():
    assert checks.count("n", 3.0) == 3
    assert checks.count("seed", 2**63 + 1) == 2**63 + 1
    for bad in (2.5, 0):
        with pytest.raises(InputError, match="n must be"):
            checks.count("n", bad)


def test_choice_lists_the_options():
    with pytest.raises(InputError, match="shocks must be one of 'logit', 'normal', not 'probit'"):
        checks.choice("shocks", "probit", ["logit", "normal"])


def test_instance_names_the_model_and_the_class():
    checks.instance("money", Term(1.0), Term)
    with pytest.raises(InputError, match=r"^money must be an assignment\.Term, not int\. Wrap it"):
        checks.instance("money", 1, Term, "Wrap it.")


def test_generator_takes_a_whole_number_or_a_generator():
    rng = np.random.default_rng(3)
    assert checks.generator(rng) is rng
    assert checks.generator(3).random() == rng.random()
    for bad in (None, -1, 0.5):
        with pytest.raises(InputError, match="seed must be"):
            checks.generator(bad)


def test_listed_takes_one_name_several_or_none():
    assert [checks.listed(x) for x in ("ab", ("a", "b"), -9, None)] == [
        ["ab"],
        ["a", "b"],
        [-9],
        [],
    ]


def test_array_gives_the_one_layout_that_kernels_take():
    given = np.arange(6.0).reshape(2, 3).T
    given.flags.writeable = False
    result = checks.array("x", given, ndim=2)
    assert result.flags.c_contiguous
    assert result.flags.writeable
    assert np.array_equal(result, given)


@pytest.mark.parametrize(
    ("values", "message"),
    [(["a"], "numbers only"), ([], "non-empty"), ([[1]], r"\(1, 1\)"), ([1, np.nan], "in row 1")],
)
def test_array_names_the_fault(values, message):
    with pytest.raises(InputError, match=message):
        checks.array("x", values)


def test_same_length_gives_each_length():
    with pytest.raises(InputError, match="rents has 2, units has 1"):
        checks.same_length(rents=[1, 2], units=[1])


def test_rows_are_named_by_label_and_long_lists_are_cut():
    with pytest.raises(InputError, match=r"^Too low in row b\. Raise it\.$"):
        checks.rows([False, True], "Too low", ["a", "b"], "Raise it.")
    assert checks.name_rows(range(1008)) == "rows 0, 1, 2, 3, 4, 5, 6, 7 and 1,000 more"
