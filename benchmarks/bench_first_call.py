"""The wait for each model's first answer on a new machine, which is nearly all compiling."""

import os
import subprocess
import sys
import tempfile

from harness import Measurement

# For each model: the call, and the aim in seconds.
CALLS = {
    "assignment": ("estimate(tokyo(), Economy())", 3),
    "latent_quality": ("miami()", 7),
    "rent_control": ("Landlord(0.4).solve()", 10),
    "demand": ("estimation(*city(400, 10, nested=True), steps=1)()", 10),
    "monopoly": ("logit_market([3, 3], [1, 2]).changed(caps=[0.1, 1]).solve()", 8),
    "condos": ("tokyo().solve()", 10),
    "entry_game": ("equilibria([3, 3], [-3, -3])", 3),
    "your_city": ("metro('Chicago').solve(Policy(build=0.05))", 6),
}
PROGRAM = """
import time
from demand_cities import city, estimation
from rentlab.{model} import *
start = time.perf_counter()
{call}
print(time.perf_counter() - start)
"""


def in_a_new_process(model, call, cache):
    command = [sys.executable, "-c", PROGRAM.format(model=model, call=call)]
    settings = os.environ | {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output(command, env=settings, cwd=os.path.dirname(__file__)))


def run():
    method = "A new process with an empty cache. Compiling is its time less the next process's."
    for model, (call, aim) in CALLS.items():
        with tempfile.TemporaryDirectory() as cache:
            first, later = (in_a_new_process(model, call, cache) for _ in range(2))
        task = "`demand`: simulate and estimate 400 buildings"
        task = task if model == "demand" else f"`{model}.{call}`"
        yield Measurement(task, "the aim", first, aim, 1, method, "s", first - later, at_most=True)
