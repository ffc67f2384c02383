"""Run the pages whose inputs changed, side by side, and keep what they produced.

A page runs again when its code, a library or data file that it used, or an installed package
changes. myst-nb's own cache looks only at the code, so it is refilled from here at each build.
"""

import hashlib
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat
from joblib import cpu_count
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.errors import SphinxError

from rentlab.paths import PACKAGE

_CELL_SECONDS = 1800


class BuildError(SphinxError):
    """The book is wrong, and the message says where."""

    category = "The book failed a check"


@dataclass(frozen=True)
class Page:
    """A notebook of the book, and the folder that keeps its last successful run."""

    name: str
    source: Path
    notebook: NotebookNode
    build_folder: Path

    @property
    def folder(self) -> Path:
        return self.build_folder / "executed" / self.name

    @property
    def code(self) -> list[NotebookNode]:
        return [cell for cell in self.notebook.cells if cell.cell_type == "code"]

    def kept(self) -> dict[str, Any]:
        """The last run's ``key``, ``files`` (path to hash), ``outputs`` and ``claims``."""
        run = self.folder / "run.json"
        return json.loads(run.read_text(encoding="utf-8")) if run.exists() else {}

    def is_current(self) -> bool:
        kept = self.kept()
        return kept.get("key") == self._key() and all(
            _hash_file(Path(name)) == known for name, known in kept["files"].items()
        )

    def executed(self) -> NotebookNode:
        """Today's prose and captions with the kept outputs."""
        for cell, outputs in zip(self.code, self.kept()["outputs"], strict=True):
            cell.outputs = nbformat.from_dict(outputs)
        return self.notebook

    def run(self, threads: int) -> None:
        """Execute every cell in a fresh kernel. Any error or warning raises."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        started = time.time()
        recorder = "__import__('rentlab.publishing.record').publishing.record"
        sources = [f"{recorder}.start({str(self.build_folder)!r})"]
        sources += [cell.source for cell in self.code]
        sources += [f"{recorder}.finish({str(self.folder)!r})"]
        cells = _execute(sources, self.source.parent, threads)[1:-1]
        for cell in cells:
            for output in cell.outputs:
                if output.get("name") == "stderr":
                    raise BuildError(f"This cell warned:\n{cell.source}\n---\n{output.text}")
        record = self.folder / "record.json"
        run = json.loads(record.read_text(encoding="utf-8"))
        # A file that was edited during the run gets no hash, so the page will run again.
        run["files"] = {
            name: _hash_file(Path(name)) if os.path.getmtime(name) < started else ""
            for name in run["files"]
        }
        run |= {"key": self._key(), "outputs": [cell.outputs for cell in cells]}
        record.write_text(json.dumps(run), encoding="utf-8")
        record.replace(self.folder / "run.json")

    def _key(self) -> str:
        inputs = ([cell.source for cell in self.code], str(self.source), _environment())
        return hashlib.sha256(repr(inputs).encode()).hexdigest()


def run_stale(pages: Sequence[Page], report: Callable[[str], None]) -> None:
    """Bring every page up to date. Pages that succeed are kept even if others fail."""
    stale = [page for page in pages if not page.is_current()]
    report(f"{len(stale)} of {len(pages)} notebooks need to run")
    workers = max(1, min(len(stale), cpu_count()))

    def attempt(page: Page) -> str:
        report(f"running {page.name}")
        started = time.perf_counter()
        try:
            page.run(max(1, cpu_count() // workers))
        except (BuildError, CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            report(f"{page.name} FAILED")
            return re.sub(r"\x1b\[[\d;]*m", "", f"{page.source.name}: {error}")  # no colour codes
        report(f"ran {page.name} in {time.perf_counter() - started:.0f} s")
        return ""

    longest_first = sorted(stale, key=lambda page: -sum(len(cell.source) for cell in page.code))
    with ThreadPoolExecutor(workers) as pool:
        failures = list(filter(None, pool.map(attempt, longest_first)))
    if failures:
        raise BuildError("\n\n".join(failures))


def _execute(sources: list[str], folder: Path, threads: int) -> list[NotebookNode]:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    # With no folders to search, "python3" is this interpreter, whatever kernels the user has.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    limits = {f"{name}_NUM_THREADS": str(threads) for name in ("OPENBLAS", "MKL", "NUMBA")}
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=_CELL_SECONDS,
        startup_timeout=300,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR", "--HistoryManager.enabled=False"],
    )
    environment = limits | dict(os.environ) | {"RENTLAB_PROGRESS": "0"}
    environment.pop("MPLBACKEND", None)  # any backend but the kernel's own loses the figures
    client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    return notebook.cells


def _hash_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "missing"


@cache
def _environment() -> list[str]:
    packages = {f"{package.name} {package.version}" for package in distributions()}
    return [sys.version, str(PACKAGE), *sorted(packages)]
