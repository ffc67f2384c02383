"""Run the benchmarks, each in its own process, and rewrite their tables in docs/performance.md.

Usage: run.py [NAME ...], where NAME is the rest of a bench_NAME.py file. The exit status is 1
if a target is missed.
"""

import importlib
import multiprocessing
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def measure(name):
    found = []
    for m in importlib.import_module(f"bench_{name}").run():
        verdict = "met" if m.met else "MISSED"
        print(f"{name}: {m.task}, against {m.against}: {figure(m.ratio)}× {verdict}", flush=True)
        found.append(m)
    return found


def table(measurements):
    methods = list(dict.fromkeys(m.method for m in measurements))
    lines = ["| Task | Baseline | Ours | Theirs | Ratio | Target | Compiling | Method |"]
    lines += ["|---|---|--:|--:|--:|--:|--:|--:|"]
    for m in measurements:
        target = f"{'≤' if m.at_most else '≥'} {m.target:g}{'' if m.met else ', **missed**'}"
        compiling = f"{m.compile_seconds:.1f} s" if (m.compile_seconds or 0) >= 0.1 else ""
        sizes = [f"{figure(value)} {m.unit}" for value in (m.ours, m.baseline)]
        cells = [m.task, m.against, *sizes, f"**{figure(m.ratio)}**", target, compiling]
        lines.append(f"| {' | '.join(cells)} | {methods.index(m.method) + 1} |")
    return "\n".join([*lines, "", *(f"{n}. {text}" for n, text in enumerate(methods, 1))])


def main(names):
    known = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        raise SystemExit(f"No benchmark is named {', '.join(unknown)}. Choose from {known}.")
    all_met = True
    for name in names or known:
        with tempfile.TemporaryDirectory() as empty:
            os.environ |= {"NUMBA_CACHE_DIR": empty, "RENTLAB_PROGRESS": "0"}  # to time compiling
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                measurements = pool.submit(measure, name).result()
        all_met &= all(m.met for m in measurements)
        section, text = f"### {name}\n\n{table(measurements)}\n\n", PAGE.read_text("utf-8")
        old = re.search(rf"(?ms)^### {name}\n.*?(?=^##|\Z)", text)
        text = text.replace(old[0], section) if old else f"{text}\n{section}"
        PAGE.write_text(text.rstrip() + "\n", "utf-8")
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
