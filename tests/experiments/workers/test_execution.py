"""What a worker records is true, whatever the solver says and however large W is."""

from types import SimpleNamespace

import numpy as np
import pytest
from truth import naive_delta

import epa
from epa.experiments.workers.execution import Executor
from epa.experiments.workers.packing import PackedProblem, PackedSolver
from epa.experiments.workers.sources import code_hash, sources_of
from epa.experiments.workers.tasks import Task
from epa.model.graph import path_graph
from epa.search.registry import as_solver

THIRDS = [[0.333333333333333, 1], [0.5, 0.666666666666667]]  # as a spreadsheet saves them


def run(tmp_path, problem, solver):
    task = Task(PackedSolver.of(as_solver(solver)), epa.Stop(), seed=0)
    return Executor(tmp_path, lambda event: None).run(task, PackedProblem.of(problem).pickle)


@pytest.mark.parametrize(("diagonal", "others"), [(1, 1), (1e14, 1), (1e14, 1e14), (1e-14, 1e-14)])
@pytest.mark.parametrize(
    ("holdings", "exact"), [([[1, 1], [0, 1], [0, 0]], True), ([[1, 0], [0, 1], [0, 1]], False)]
)
def test_delta_0_means_an_exact_match_at_any_scale_of_w(tmp_path, plugin, diagonal, others, holdings, exact):
    problem = epa.EPA(path_graph(3), THIRDS, [[diagonal, others], [others, diagonal]])
    result = run(tmp_path, problem, plugin("run.spend(1, 0.0)", f"return np.array({holdings})"))
    assert (result.delta == 0) == (0 in result.trace["delta"]) == exact


@pytest.mark.parametrize(("claim", "reason"), [("run.best", "claimed_optimal"), ("1e9", "finished")])
def test_a_plugins_proof_is_not_recorded_as_ours(tmp_path, plugin, claim, reason):
    problem = epa.EPA(path_graph(3), THIRDS)
    result = run(tmp_path, problem, plugin("run.state()", f"run.prove({claim})", "run.done"))
    assert result.stop_reason == reason
    assert result.delta == pytest.approx(naive_delta(problem, np.zeros((3, 2))))


def test_a_plugins_hash_is_the_one_that_format_1_stores(tmp_path):
    (tmp_path / "helpers").mkdir()
    (tmp_path / "helpers/__init__.py").write_text("X = 1\n")
    (tmp_path / "near.py").write_text("import helpers\n")
    (tmp_path / "my.py").write_text("import epa, near\nclass Mine(epa.Solver):\n    search = None\n")
    assert code_hash(sources_of(type(as_solver(f"{tmp_path}/my.py:Mine")))) == "8a6b3515b7cde922"


def test_cpu_time_counts_work_and_child_programs_but_not_waiting(tmp_path, plugin, monkeypatch):
    clock = SimpleNamespace(own=0.0, children_user=0.0, children_system=0.0)
    monkeypatch.setattr("time.process_time", lambda: clock.own)
    monkeypatch.setattr("os.times", lambda: clock)
    solver = plugin(
        "from numba.core.compiler_lock import global_compiler_lock",
        "os.times().own += 2; os.times().children_user += 3; time.sleep(0.01)",
        "with global_compiler_lock: os.times().own += 100",
    )
    assert run(tmp_path, epa.EPA(path_graph(3), THIRDS), solver).cpu_seconds == 5
