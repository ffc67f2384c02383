"""Programs written against the release keep working: its names, arguments and commands."""

import dataclasses
import importlib
import importlib.util
import json
import runpy
from pathlib import Path

import pytest

from rentlab import aliases

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text("utf-8"))
parameters = runpy.run_path(str(HERE / "surface.py"))["parameters"]
COMMANDS = "entry_game.study entry_game.clubs latent_quality.recompute monopoly.manhattan"


def breaks(old, new):
    """Why a call that suited the parameters ``old`` might not suit ``new``."""
    now = {entry.strip("*=."): entry for entry in new}
    for position, entry in enumerate(old):
        name = entry.strip("*=.")
        if name.startswith("_") or entry.startswith(("**", "...")):
            continue
        if name not in now:
            yield f"{name} is gone"
        elif entry.endswith("=") and not now[name].endswith("="):
            yield f"{name} lost its default"
        elif entry[0] != "*" and (now[name][0] == "*" or new.index(now[name]) != position):
            yield f"{name} moved"
    before = {entry.strip("*=.") for entry in old}
    for name, entry in now.items():
        if name not in before and not (entry.endswith("=") or entry.startswith(("**", "...", "_"))):
            yield f"{name} is new and required"


def test_the_comparison_sees_each_kind_of_break():
    assert not list(breaks(["a", "b=", "*c"], ["a", "b=", "d=", "c="]))
    for new in ["b=", "a"], ["a", "b"], ["a"], ["a", "*b="], ["a", "b=", "*c"]:
        assert list(breaks(["a", "b="], new)), new


@pytest.mark.parametrize("module", sorted({path.partition(":")[0] for path in RELEASED}))
def test_released_names_and_arguments_remain(module):
    problems = []
    for path in [path for path in RELEASED if path.startswith(f"{module}:")]:
        name, _, member = path.partition(":")[2].partition(".")
        thing = getattr(importlib.import_module(module), name, None)
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        if member in [field.name for field in fields]:
            continue
        if thing is None or (member and not hasattr(thing, member)):
            problems.append(f"{path} is gone")
        elif RELEASED[path] is not None:
            now = parameters(getattr(thing, member) if member else thing) or []
            problems += [f"{path}: {why}" for why in breaks(RELEASED[path], now)]
    assert not problems, "\n".join(problems)


@pytest.mark.parametrize("command", COMMANDS.split())
def test_released_commands_lead_to_a_program(command):
    spec = importlib.util.find_spec(f"rentlab.{aliases.MODULES.get(command, command).split()[0]}")
    assert '__name__ == "__main__"' in Path(spec.origin).read_text("utf-8")


def test_every_alias_leads_somewhere_and_hides_no_function():
    for old in aliases.MODULES:
        package, _, name = f"rentlab.{old}".rpartition(".")
        before = vars(importlib.import_module(package)).get(name)
        module = importlib.import_module(f"rentlab.{old}")
        assert getattr(importlib.import_module(package), name) is (before or module)


def test_the_landlords_names_are_at_their_released_paths():
    released = {
        "landlord": "Landlord Rehabilitation Primitives",
        "loss": "Comparison compare sweep",
        "programs": "Outcome Program best_program program",
        "grid": "solve_on_grid",
    }
    for module, names in released.items():
        old = importlib.import_module(f"rentlab.rent_control.{module}")
        assert set(names.split()) <= set(vars(old)), module


def test_an_old_path_runs_as_a_command(monkeypatch, capsys):
    monkeypatch.setitem(aliases.MODULES, "old_command", "__main__")
    monkeypatch.setattr("sys.argv", ["rentlab", "--help"])
    with pytest.raises(SystemExit):
        runpy.run_module("rentlab.old_command", run_name="__main__", alter_sys=True)
    assert "notebooks" in capsys.readouterr().out
