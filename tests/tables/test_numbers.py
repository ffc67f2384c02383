import pytest
from hypothesis import given
from hypothesis import strategies as st

from rentlab import InputError
from rentlab.tables import read


def numbers(*cells, **options):
    return list(read({"x": list(cells)}, numbers="x", **options)["x"])


@pytest.mark.parametrize(
    ("cell", "value"),
    {
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1.234.567": 1234567,
        "1\u202f234,5 €": 1234.5,
        "CHF 1’234.50": 1234.5,
        "12,34,567": 1234567,
        "$1,200": 1200,
        "($1,200.00)": -1200,
        "-£5": -5,
        "−0,125": -0.125,
        "7.5-": -7.5,
        "▲３": -3,
        "８５，０００円": 85000,
        "\\85,000": 85000,
        "8.5万円": 85000,
        "7.1%": 0.071,
        "1,5E-3": 0.0015,
        ".5": 0.5,
        "TRUE": 1,
    }.items(),
)
def test_spellings(cell, value):
    assert numbers(cell) == [value]


@pytest.mark.parametrize(
    "cell", ["1,23,4", "12 34", "5²", "2024-01-02", "1.2.2024", "10-20", "--5", "1_0", "€", "inf"]
)
def test_near_misses_are_refused(cell):
    with pytest.raises(InputError, match=r"x is not a finite number: .* in row 1"):
        numbers("1", cell)


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_amount_in_any_convention(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert numbers(text) == [cents / 100]


def test_the_rest_of_the_column_settles_a_doubtful_cell():
    assert numbers("1.234", "2.5") == [1.234, 2.5]
    assert numbers("1.234", "2,5") == [1234, 2.5]


def test_the_rest_of_the_file_settles_a_doubtful_column(saved):
    table = read(saved("rent;area\n1.234;55,5\n"), ["rent"])
    assert list(table["rent"]) == [1234]
    assert "Took '.' in rent as a thousands separator" in table.notes()[0]
    table = read(saved('rent,weight\n"1,234",1.234\n'))
    assert table.frame.to_numpy().tolist() == [[1234, 1.234]]
    assert "thousands" in table.notes()[0]


@pytest.mark.parametrize("text", ["rent;n\n1.234;1\n", 'rent,area\n1.234,"55,5"\n'])
def test_otherwise_the_user_is_asked(saved, text):
    with pytest.raises(InputError, match=r"'1.234' in row 2. Pass decimal="):
        read(saved(text), ["rent"])
    assert list(read(saved(text), ["rent"], decimal=",")["rent"]) == [1234]
    assert list(read(saved(text), ["rent"], decimal=".")["rent"]) == [1.234]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1.5", "2.5", "3,5"], "decimal mark '.': '3,5' in row 2"),
        (["$5", "€5"], "mixes units"),
        (["5%", "5"], "mixes units"),
        ([1.0, float("inf")], "infinite.* in row 1"),
        ([[1], [2]], "not lists"),
    ],
)
def test_inconsistent_columns_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        numbers(*cells)


@pytest.mark.parametrize("code", [-9, -9.0, "-9"])
def test_a_missing_code_matches_however_it_is_stored(code):
    for cells in ([1, -9], [1.0, -9.0], ["1", "-9.0"], ["1", "-9,00"]):
        assert numbers(*cells, missing_values=[code], drop_missing=True) == [1]
