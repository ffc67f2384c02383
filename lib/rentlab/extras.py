"""Packages that a plain install leaves out."""

import importlib
from types import ModuleType


def load(name: str, extra: str) -> ModuleType:
    """Import ``name``, or say which of rentlab's extras brings it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        advice = f'in a clone, pip install ".[{extra}]"'
        raise ImportError(f"This needs {name}, from the `{extra}` extra: {advice}.") from error
