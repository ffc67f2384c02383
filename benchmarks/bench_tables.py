"""Reading ten times the rows should take about ten times the time and the memory."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Measurement, timed

from rentlab.tables import Table, read

USUAL = 20_000  # about all the rental buildings of Manhattan


def buildings(rows: int) -> pd.DataFrame:
    """Simulated. Nearly every identifier and rent is distinct, which is the reader's worst case."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "building": [f"{i:08d}" for i in range(rows)],
            "district": rng.choice(["Schwabing", "Großhadern", "München Süd"], rows),
            "rent": rng.integers(10**5, 10**9, rows) / 100,
            "units": rng.integers(4, 300, rows),
        }
    )


def save_clean(frame: pd.DataFrame, path: Path) -> None:
    frame.to_csv(path, index=False)


def save_german(frame: pd.DataFrame, path: Path) -> None:
    marks = str.maketrans(",.", ".,")
    spelled = frame.assign(rent=[f"{rent:,.2f} €".translate(marks) for rent in frame["rent"]])
    path.write_text("Mieten\n\n" + spelled.to_csv(sep=";", index=False), "cp1252", newline="")


def load(path: Path) -> Table:
    return read(path, numbers=["rent", "units"], labels=["building", "district"])


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    try:
        load(path)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def run() -> Iterator[Measurement]:
    frames = [buildings(10 * USUAL), buildings(USUAL)]
    scaling = partial(Measurement, against=f"{USUAL:,} rows", at_most=True)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "large.csv"), Path(folder, "usual.csv")]
        for kind, save in ("German spreadsheet's CSV", save_german), ("clean CSV", save_clean):
            seconds = []
            for frame, path in zip(frames, paths, strict=True):
                save(frame, path)
                best, table = timed(partial(load, path), repeats=2)
                assert all(list(table[name]) == list(frame[name]) for name in frame)
                seconds.append(best)
            task = f"Read a {kind} of {10 * USUAL:,} rows"
            size = f"Two labels and two numbers a row, {paths[0].stat().st_size / 1e6:.0f} MB"
            method = f"{size}; best of two on one thread; every cell equals the one written."
            yield scaling(task, ours=seconds[0], baseline=seconds[1], target=13, method=method)
        large, usual = map(peak_megabytes, paths)
        method = f"{size}; peak of Python's and NumPy's allocations, by tracemalloc."
        yield scaling(
            f"{task}: memory", ours=large, baseline=usual, target=12, method=method, unit="MB"
        )
