"""One progress bar for all long work."""

import os
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm

__all__ = ["progress"]


def progress(items: Iterable[Any] | None = None, *, label: str, total: int | None = None) -> tqdm:
    """A bar that appears after a second and clears itself. ``RENTLAB_PROGRESS=0`` hides it."""
    hidden = os.environ.get("RENTLAB_PROGRESS") == "0"
    return tqdm(items, desc=label, total=total, delay=1.0, leave=False, disable=hidden)
