"""Numbers printed in the papers and summary figures of public data."""

from typing import Any

import pandas as pd

from rentlab import checks
from rentlab.paths import DATA


def shipped(name: str, **options: Any) -> pd.DataFrame:
    """Read the table ``data/<name>.csv``; ``options`` go to :func:`pandas.read_csv`."""
    names = (path.relative_to(DATA).with_suffix("").as_posix() for path in DATA.rglob("*.csv"))
    checks.choice("name", name, sorted(names))
    return pd.read_csv(DATA / f"{name}.csv", encoding="utf-8", **options)
