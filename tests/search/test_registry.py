import pytest

import epa
from epa.search.registry import as_solver, solver_names, spec_of
from epa.search.spec import split_solvers
from epa.solvers import Annealing

PLUGIN = """
from dataclasses import dataclass
import epa

@dataclass(frozen=True)
class Idle(epa.Solver):
    label: str = "a"

    def search(self, problem, run):
        return run.state().holdings
"""


def test_text_becomes_the_same_solver_as_the_class():
    assert as_solver(" annealing(sweeps=200, hot=1.5) ") == Annealing(sweeps=200, hot=1.5)
    assert str(as_solver("greedy+annealing(sweeps=200)")) == "greedy+annealing(sweeps=200)"
    assert split_solvers("tabu(skills=2,tenure=3),greedy+auto") == ["tabu(skills=2,tenure=3)", "greedy+auto"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("anealing", "did you mean 'annealing'"),
        ("annealing(sweep=2)", "did you mean 'sweeps'"),
        ("annealing(sweeps=-1)", "sweeps is -1"),
        ("annealing(sweeps='x')", "like its default"),
        ("annealing(sweeps=print(1))", "give a plain number"),
        ("annealing(", "cannot read"),
        ("auto,tabu", "several solvers"),
        ("missing.py:Mine", "missing.py: No such file"),
    ],
)
def test_bad_text_is_named(text, words):
    with pytest.raises(epa.InputError, match=words):
        as_solver(text)


def test_a_plugin_file_loads_from_an_awkward_path(tmp_path):
    path = tmp_path / "c++ (new)" / "solvers.py"
    path.parent.mkdir()
    path.write_text(PLUGIN)
    solver = as_solver(f"{path}:Idle(label='x),+')")
    assert solver.label == "x),+" and as_solver(spec_of(solver)) == solver
    with pytest.raises(epa.InputError, match="choose from Idle"):
        as_solver(f"{path}:Busy")


def test_an_installed_plugin_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "idle_plugin.py").write_text(PLUGIN)
    record = tmp_path / "idle-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: idle\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[epa.solvers]\nidle = idle_plugin:Idle\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "idle" in solver_names() and str(as_solver("idle(label='b')")) == "idle(label='b')"
