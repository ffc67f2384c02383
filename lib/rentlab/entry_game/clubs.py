"""Cell counts of warehouse clubs in US counties.

``python -m rentlab.entry_game.clubs clubstore_county.csv > clubs.csv`` recomputes the shipped
table from Dearing and Blevins's county panel.
"""

import argparse

import pandas as pd

from rentlab import tables

__all__ = ["warehouse_clubs"]

CHAINS = {"active1": "sams", "active2": "costco"}


def warehouse_clubs() -> pd.DataFrame:
    """Counties by population bin (1 to 5) and by each chain's presence in 2010 and in 2021."""
    return tables.shipped("entry_game/clubs")


def count_counties(panel: tables.Source) -> pd.DataFrame:
    """The table of :func:`warehouse_clubs`, from one row a county and year."""
    frame = tables.read(panel, numbers=["market", "year", "pop", *CHAINS]).frame.astype(int)
    early, late = (frame[frame["year"] == year].set_index("market") for year in (2010, 2021))
    counties = pd.DataFrame({"size": late["pop"]})
    for column, chain in CHAINS.items():
        counties[f"{chain}_2010"], counties[f"{chain}_2021"] = early[column], late[column]
    return counties.value_counts().sort_index().reset_index(name="counties")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel", help="the path of clubstore_county.csv")
    print(count_counties(parser.parse_args().panel).to_csv(index=False), end="")
