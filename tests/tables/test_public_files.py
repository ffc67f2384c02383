import numpy as np
import pandas as pd
import pytest

from rentlab.tables import read


@pytest.mark.parametrize(
    ("name", "labels"),
    {
        "acs2024_chicago.csv": ["PUMA"],
        "acs2024_miami.csv": ["PUMA"],
        "acs_dc_2015_2019.csv": [],
        "ahs_3metros_2015_2019.csv": [],
        "clubstore_county.csv": [],
        "manhattan_rental_stock.csv": ["bldg_class"],
        "manhattan_rents_2021.csv": ["bldg_class"],
        "munich_rent99.csv": [],
    }.items(),
)
def test_every_cell_agrees_with_pandas(public_file, name, labels):
    table = read(public_file(name))
    peer = pd.read_csv(public_file(name), dtype=dict.fromkeys(labels, str))
    assert list(table) == list(peer)
    assert table.notes() == []
    for column in peer:
        if column in labels:
            assert list(table[column].fillna("")) == list(peer[column].fillna(""))
        else:
            np.testing.assert_allclose(table[column], peer[column].astype(float), rtol=1e-14)


def test_munich_as_a_german_spreadsheet_would_save_it(public_file, saved):
    source = public_file("munich_rent99.csv")
    peer = pd.read_csv(source)
    german = str.maketrans(",.", ".,")
    rows = [f"{r.rent:,.2f} €;{r.area};{r.district}".translate(german) for r in peer.itertuples()]
    path = saved("\r\n".join(["Mietspiegel München", "", "Miete;Fläche;Bezirk", *rows]), "cp1252")
    roles = {"numbers": ["rent", "area"], "labels": "district"}
    table = read(path, {"rent": "Miete", "area": "Fläche", "district": "Bezirk"}, **roles)
    assert table.frame.to_dict("list") == read(source, **roles).frame.to_dict("list")


def test_the_housing_surveys_missing_codes(public_file):
    source = public_file("ahs_3metros_2015_2019.csv")
    table = read(source, ["rent"], missing_values=[-6, -9], drop_missing=True)
    assert table.dropped_rows == pd.read_csv(source)["RENT"].isin([-6, -9]).sum() > 0


def test_identifiers_join_across_files_that_spell_them_differently(public_file):
    stock, rents = (
        read(public_file(name), ["cd"], labels="cd", drop_missing=True)["cd"]
        for name in ("manhattan_rental_stock.csv", "manhattan_rents_2021.csv")
    )
    assert set(rents) <= set(stock)
