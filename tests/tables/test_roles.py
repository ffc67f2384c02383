import pandas as pd
import pytest

from rentlab import InputError
from rentlab.tables import read

TEXT = "Miete,Bezirk,Fläche,Notiz\n900,01,40,\n,02,,x\n700,NA,30,\n5,03,20,\n800,03,k.A.,\n"
COLUMNS = {"rent": "miete", "district": "Bezirk"}


def estimator(data, columns=None):
    return read(data, columns, numbers=["rent", "weight"], labels=["district"], optional=["weight"])


def test_missing_values_are_an_error_that_names_every_role_and_row(saved):
    message = r"rent is missing in row 3; district is missing in row 4\..*drop_missing=True"
    with pytest.raises(InputError, match=message):
        estimator(saved(TEXT), COLUMNS)


def test_dropped_rows_are_counted_once_and_reach_the_estimator(saved):
    mine = read(saved(TEXT), COLUMNS | {"area": "fläche"}, missing_values="k.A.", drop_missing=True)
    table = estimator(mine.drop(mine["rent"] < 50, "a token rent"))
    assert table.frame.to_dict("index") == {2: {"rent": 900, "district": "01"}}
    assert table.dropped == {
        "rent is missing": (3,),
        "district is missing": (4,),
        "area is missing": (6,),
        "a token rent": (5,),
    }
    assert table.dropped_rows == 4
    assert table.notes()[-1] == "Dropped 1 of 5 rows: a token rent (row 5)."
    assert len(mine) == 2


def test_allowed_gaps_and_a_label_that_really_is_na(saved):
    table = read(saved(TEXT), COLUMNS, allow_missing="rent", missing_values={"district": []})
    assert table["rent"].isna().sum() == 1
    assert table["district"][4] == "NA"


def test_optional_roles():
    data = pd.DataFrame({"rent": [1], "district": [1], "w": [2]})
    assert "weight" not in estimator(data)
    assert list(estimator(data, {"weight": "w"})["weight"]) == [2]
    with pytest.raises(InputError, match="no column 'v'"):
        estimator(data, {"weight": "v"})


def test_with_no_names_every_column_is_read_and_gaps_wait_for_the_estimator(saved):
    table = read(saved(TEXT))
    assert [table[name].dtype == float for name in table] == [True, False, False, False]
    with pytest.raises(InputError, match="rent is missing in row 3"):
        estimator(table, COLUMNS)


def test_a_stray_word_does_not_turn_a_named_column_into_labels(saved):
    with pytest.raises(
        InputError, match=r"area \('Fläche'\) is not a finite number: 'k.A.' in row 6"
    ):
        read(saved(TEXT), {"area": "Fläche"})


def test_long_identifiers_keep_every_digit(saved):
    ids = [2**60, 2**60 + 1]
    for source in (pd.DataFrame({"id": ids}), saved("id\n{}\n{}\n".format(*ids))):
        assert list(read(source)["id"]) == list(map(str, ids))


def test_a_frame_keeps_its_index_and_is_not_changed():
    data = pd.DataFrame({"rent": [1.0, -9.0, 3.0]}, index=["a", "a", "b"])
    table = read(data, ["rent"], missing_values=[-9], drop_missing=True)
    assert table["rent"].to_dict() == {"a": 1, "b": 3}
    assert list(data["rent"]) == [1, -9, 3]


def test_an_exact_name_wins_over_a_loose_one():
    assert list(read({"Rent": [1], "rent": [2]}, ["rent"])["rent"]) == [2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"rent": "Mieten"}}, r"no column 'Mieten' \(is it 'Miete'\?\)"),
        ({"columns": {"Miete": "rent"}, "numbers": "rent"}, "key 'Miete', but the roles are rent"),
        ({"numbers": "Miete", "labels": "Miete"}, "both"),
        ({"missing_values": {"rnet": [0]}}, "missing_values"),
        ({"allow_missing": "rnet"}, "allow_missing"),
        ({"drop_missing": True}, "No rows are left"),
        ({"decimal": ";"}, "decimal"),
        ({"delimiter": "tab"}, "delimiter"),
        ({"encoding": "klingon"}, "encoding"),
        ({"header_row": 0}, "header_row"),
    ],
)
def test_bad_options_are_named(saved, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(TEXT), **options)


def test_drop_needs_one_truth_value_a_row():
    with pytest.raises(InputError, match="each of the 2 rows"):
        read({"x": [1, 2]}).drop([0, 1], "positions")


def test_the_call_that_the_error_suggests_works(saved):
    data = saved(TEXT)
    with pytest.raises(InputError) as error:
        estimator(data, COLUMNS)
    call = str(error.value).split("rentlab.tables.")[1].removesuffix(" as the data.")
    assert estimator(eval(call, {"read": read, "data": data})).dropped_rows == 2
