"""Where the chapters and data are: inside an installed package, or beside a checkout's ``lib``."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def _shipped(name: str) -> Path:
    installed = PACKAGE / f"_{name}"
    return installed if installed.is_dir() else PACKAGE.parents[1] / name


BOOK = _shipped("book")
DATA = _shipped("data")
