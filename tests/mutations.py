"""Break one equation in each model, in a copy of the project, and require its chapter to fail.

Usage: mutations.py [PACKAGE ...]. Only a failed claim counts. The chapters' own assert statements
often notice a break sooner, so they are switched off here.

"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# chapter, file in lib/rentlab, right, wrong
MUTATIONS = [
    (
        "assignment",
        "assignment/ladder.py",
        "np.sqrt(money + shift) - extra_quality",
        "np.sqrt(money + shift) + extra_quality",
    ),
    (
        "rent_control",
        "rent_control/loss.py",
        "self.loss / self.uncontrolled.value",
        "self.loss / self.controlled.value",
    ),
    (
        "latent_quality",
        "latent_quality/market.py",
        "inherited -= elasticity * past",
        "inherited += elasticity * past",
    ),
    (
        "condos",
        "condos/simulation.py",
        "markup + market.cost_curvature",
        "markup + 2 * market.cost_curvature",
    ),
    (
        "entry_game",
        "entry_game/replies.py",
        "work[at.STAYS + rival] + together",
        "work[at.STAYS + rival] - together",
    ),
    ("monopoly", "monopoly/upzoning.py", "resistance = 2 * elast", "resistance = 3 * elast"),
    ("monopoly", "demand/jacobian.py", "(1.0 - choices.rho)", "(1.0 + choices.rho)"),
]


def failed_claim(chapter, file, right, wrong):
    """Build the chapter with one mutation. Returns the claim that failed, or None."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in "lib", "data", "book":
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("_build"))
        if (ROOT / "book/_build/wasm").exists():
            shutil.copytree(ROOT / "book/_build/wasm", copy / f"book/_build/{chapter}/_build/wasm")
        source = copy / "lib/rentlab" / file
        source.write_text(source.read_text("utf-8").replace(right, wrong), "utf-8")
        command = [sys.executable, "-m", "rentlab", "build", "book", "--only", chapter]
        environment = os.environ | {"PYTHONPATH": str(copy / "lib"), "PYTHONOPTIMIZE": "1"}
        run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    claim = re.search(r"(?m)^ClaimError: (.*)", run.stderr)
    if run.returncode and not claim:
        print(run.stderr[-1500:])
    return claim[1] if run.returncode and claim else None


def main(packages):
    chosen = [m for m in MUTATIONS if not packages or m[1].partition("/")[0] in packages]
    caught = []
    for mutation in chosen:
        print(f"{mutation[1]}: {mutation[2]}  ->  {mutation[3]}", flush=True)
        caught.append(failed_claim(*mutation))
        print(f"  {caught[-1] or 'NO CLAIM FAILED'}", flush=True)
    return 0 if caught and all(caught) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
