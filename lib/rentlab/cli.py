"""The ``rentlab`` command."""

import argparse
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from rentlab import checks
from rentlab.errors import InputError
from rentlab.paths import BOOK

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        if options.command == "notebooks":
            return _notebooks(options.folder, options.solutions, options.overwrite)
        return _build(options.folder, options.only, options.overwrite)
    except (InputError, OSError) as error:
        print(f"rentlab: {error}", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rentlab", description="Six executable papers.")
    commands = parser.add_subparsers(dest="command", required=True)
    notebooks = commands.add_parser("notebooks", help="write the chapters as .ipynb files")
    notebooks.add_argument(
        "--solutions",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="include the solutions to the exercises (the default)",
    )
    build = commands.add_parser("build", help="copy the book's sources to DIR and render them")
    build.add_argument("--only", metavar="PAGE", help="preview one page, in DIR/_build/PAGE")
    for command in notebooks, build:
        command.add_argument("folder", metavar="DIR", type=Path)
        command.add_argument("--overwrite", action="store_true", help="replace files you edited")
    return parser


def _notebooks(folder: Path, solutions: bool, overwrite: bool) -> int:
    _require("notebooks", "jupytext", "pybtex", "matplotlib", "ipywidgets")
    import nbformat

    from rentlab.publishing.notebooks.export import plain_notebook
    from rentlab.publishing.notebooks.sources import notebook_names

    notebooks = {name: plain_notebook(BOOK, name, solutions) for name in notebook_names(BOOK)}
    files = {f"{name}.ipynb": f"{nbformat.writes(nb)}\n".encode() for name, nb in notebooks.items()}
    _deliver(files, folder, overwrite)
    print(f"The notebooks are in {folder}. Open them with: jupyter lab {folder}")
    return 0


def _build(folder: Path, only: str | None, overwrite: bool) -> int:
    _require("book", "jupyter_book", "ziglang", "sphinx_proof", "jupytext")
    if folder.resolve() != BOOK:
        names = [path.relative_to(BOOK) for path in sorted(BOOK.rglob("*")) if path.is_file()]
        shipped = [name for name in names if not {"_build", "__pycache__"} & set(name.parts)]
        _deliver({str(name): (BOOK / name).read_bytes() for name in shipped}, folder, overwrite)
    output = folder
    if only:
        checks.choice("--only", only, sorted(path.stem for path in folder.glob("*.md")))
        output = folder / "_build" / only
    command = [sys.executable, "-m", "rentlab.publishing.site", "build"]
    command += [str(folder), "--path-output", str(output), "--all", "-W", "--keep-going", "-q"]
    status = subprocess.run(command, env=os.environ | {"RENTLAB_ONLY": only or ""}).returncode
    if status == 0:
        print("Open", output / "_build" / "html" / f"{only or 'index'}.html")
    return status


def _require(extra: str, *modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(
            f"{', '.join(missing)} not found. Install rentlab with its {extra} extra: "
            f'in a clone, pip install ".[{extra}]".'
        )


def _deliver(files: Mapping[str, bytes], folder: Path, overwrite: bool) -> None:
    """Write ``files`` under ``folder``, leaving alone any that differ unless told otherwise."""
    for name, content in files.items():
        path = folder / name
        if path.exists() and path.read_bytes() == content:
            continue
        if path.exists() and not overwrite:
            print(f"Kept {path}, which differs from this version; --overwrite replaces it.")
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
