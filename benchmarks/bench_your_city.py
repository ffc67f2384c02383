"""The ladder with migration: compiled against interpreted, and finer groups."""

import os
import subprocess
import sys
import tempfile

import numpy as np
from harness import Measurement

SCRIPT = """
import sys, time
from rentlab.your_city import Policy, metro
city, times = metro("Chicago").changed(groups=int(sys.argv[1])), []
for _ in range(6):
    start = time.perf_counter()
    percent = city.solve(Policy(build=0.05)).rent_percent
    times.append(time.perf_counter() - start)
print(times[0], min(times), percent)
"""


def solve(groups, **settings):
    """The first call's time, the best time, and the answer, in a new process."""
    command = [sys.executable, "-c", SCRIPT, str(groups)]
    return map(float, subprocess.check_output(command, env=os.environ | settings).split())


def run():
    with tempfile.TemporaryDirectory() as cache:
        first, ours, answer = solve(200, NUMBA_CACHE_DIR=cache)
        _, finer, _ = solve(2000, NUMBA_CACHE_DIR=cache)
    _, interpreted, same = solve(200, NUMBA_DISABLE_JIT="1")
    np.testing.assert_allclose(answer, same, rtol=1e-9)
    method = "City.solve() with 200 groups; the answers agree to 1e-9."
    against = "textbook.py, interpreted"
    yield Measurement("One scenario", against, ours, interpreted, 10, method, "s", first - ours)
    yield Measurement("2,000 groups", "200 groups", finer, ours, 15, "The same.", at_most=True)
