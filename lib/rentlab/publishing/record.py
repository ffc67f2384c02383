"""What a page did while the build ran it: files used, claims checked, explorers shown.

The build calls :func:`start` before a page's first cell and :func:`finish` after its last.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from rentlab.paths import DATA, PACKAGE

#: The book's ``_build`` folder during a build; None in an ordinary notebook.
build_folder: Path | None = None
claims: dict[str, dict[str, Any]] = {}
explorers: dict[str, bytes] = {}
_opened: set[str] = set()


def start(folder: str) -> None:
    """Begin recording, for a build that writes to ``folder``."""
    global build_folder
    build_folder = Path(folder)
    sys.addaudithook(_note_open)


def _note_open(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and isinstance(arguments[0], str | os.PathLike):
        _opened.add(os.path.abspath(arguments[0]))


def finish(folder: str) -> None:
    """Write the record into ``folder``."""
    report = {"files": sorted(map(str, _files_used())), "claims": list(claims.values())}
    Path(folder, "record.json").write_text(json.dumps(report), encoding="utf-8")
    for name, pickled in explorers.items():
        Path(folder, f"{name}.explorer").write_bytes(pickled)


def _files_used() -> set[Path]:
    modules = (
        getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()]
    )
    used = {Path(name).resolve() for name in [*_opened, *filter(None, modules)]}
    # Worker processes are not watched, so a package counts whole, with its data.
    for folder in {path.parent for path in used if path.suffix == ".py"}:
        if folder.is_relative_to(PACKAGE):
            used.update(folder.glob("*.py"), (DATA / folder.name).rglob("*"))
    roots = (PACKAGE, DATA, Path.cwd().resolve())
    return {
        path
        for path in used
        for root in roots
        if path.is_relative_to(root)
        and not {"_build", "__pycache__"} & set(path.relative_to(root).parts)
        and path.is_file()
    }
