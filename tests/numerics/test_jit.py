import subprocess
import sys

CALLER = """
import callee
from rentlab.numerics import kernel

@kernel
def outer(x):
    return callee.inner(x) + 1.0
"""
CALLEE = """
from rentlab.numerics import kernel
SCALE = {scale}

@kernel
def inner(x):
    return SCALE {operator} x
"""


def test_the_disk_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    def run(scale, operator):
        (tmp_path / "callee.py").write_text(CALLEE.format(scale=scale, operator=operator))
        script = "from caller import outer; print(outer(3.0), len(outer.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    assert run(2.0, "*") == ["7.0", "0"]
    assert run(2.0, "*") == ["7.0", "1"]
    assert run(2.0, "+") == ["6.0", "0"]
    assert run(5.0, "+") == ["9.0", "0"]
