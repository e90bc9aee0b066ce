"""What a plug-in says or does cannot pass for epa's word."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np
import pytest
from problems import ring

import epa
from epa.solvers import Annealing

TARGET = [[0.5, 1], [1, 0.5]]
NOBODY = np.zeros((10, 2), bool)


def doing(action, holdings=NOBODY):
    def search(self, problem, run):
        action(problem, run)
        return holdings

    return dataclass(frozen=True)(type("Mine", (epa.Solver,), {"search": search}))()


class Scaled(epa.Problem):
    scale = 1

    def distance(self, achieved):
        return self.scale * float(np.abs(self.target - achieved).sum())


def test_a_huge_weight_makes_no_wrong_count_exact(tmp_path):
    problem, held = epa.EPA(ring(10), TARGET, [[1e14, 1], [1, 1e14]]), NOBODY.copy()
    held[:5, 0] = held[1:6, 1] = True
    result = epa.solve(problem, doing(lambda problem, run: run.score(held), held))
    assert result.delta == pytest.approx(0.02) and result.stop_reason == "finished"
    assert not result.optimal and not result.exact
    epa.endorse(result).save(tmp_path / "out")
    record = tmp_path / "out/result.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"optimal": True, "exact": True}))
    assert len(epa.verify(tmp_path / "out").mismatches) == 2


def test_a_plugins_proof_is_shown_as_its_claim(tmp_path):
    problem = epa.EPA(ring(10), TARGET)
    result = epa.solve(problem, doing(lambda problem, run: run.prove(run.score(NOBODY))))
    assert result.optimal and result.claimed_by == "Mine" and "the plug-in Mine claims" in result.standing
    epa.endorse(result).save(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "plug-in Mine claims" in page and "proved" not in page and "no network on this graph" not in page
    assert epa.load(tmp_path / "out").result.claimed_by == "Mine" and "Mine" in str(
        epa.verify(tmp_path / "out")
    )


def test_a_claim_neither_hides_nor_takes_credit_for_epas_own_bound():
    problem = epa.EPA(ring(10), [[0.55, 1], [1, 0.55]])
    bound = epa.solve(problem, doing(lambda problem, run: None)).lower_bound
    for claim in bound, 1e9:
        result = epa.solve(problem, doing(lambda problem, run, claim=claim: run.prove(claim)))
        assert result.lower_bound == bound > 0 and result.claimed_by is None


def overwrite_target(problem):
    problem.target.setflags(write=True)
    problem.target[:] = 0


@pytest.mark.parametrize(
    "change",
    [
        lambda problem: setattr(problem, "target", problem.target * 0),
        lambda problem: setattr(problem, "weights", problem.weights * 2),
        lambda problem: setattr(problem, "n_nodes", 20),
        lambda problem: setattr(problem, "pattern", lambda holdings: problem.target),
        lambda problem: setattr(problem, "distance", lambda achieved: 0.0),
        lambda problem: setattr(problem, "scale", 0),
        lambda problem: setattr(problem.graph, "edges", problem.graph.edges[:3]),
        overwrite_target,
    ],
)
def test_a_plugin_that_changes_its_problem_fails_and_the_problem_is_restored(change):
    problem = Scaled(ring(10), TARGET)
    with pytest.raises(epa.SolverError, match="Mine changed"):
        epa.solve(problem, doing(lambda problem, run: change(problem)))
    assert problem.distance(problem.pattern(NOBODY)) == 3 and problem.graph.n_edges == problem.n_nodes == 10


def test_a_delegate_must_suit_the_distance():
    with pytest.raises(epa.InputError, match="annealing needs the distance of epa"):
        epa.solve(Scaled(ring(10), TARGET), doing(lambda problem, run: run.delegate(Annealing(), None)))


def test_an_exit_is_a_failure():
    with pytest.raises(epa.SolverError, match=r"sys.exit\(0\)"):
        epa.solve(epa.EPA(ring(10), TARGET), doing(lambda problem, run: sys.exit(0)))


def test_start_up_can_be_kept_off_the_clock():
    def start_up(problem, run):
        with run.off_the_clock():
            before = run.seconds
            time.sleep(0.01)
            assert run.seconds == before

    assert epa.solve(epa.EPA(ring(10), TARGET), doing(start_up)).stop_reason == "finished"


def test_nothing_that_a_plugin_prints_reaches_the_json(tmp_path):
    (tmp_path / "loud.py").write_text(
        "import atexit, os, sys, epa\n"
        "print('at import'); atexit.register(print, 'at exit')\n"
        "log = open('log.txt', 'w'); log.write('never closed')\n"
        "class Loud(epa.Solver):\n"
        "    def search(self, problem, run):\n"
        "        os.write(1, b'at the descriptor'); print('at the old stream', file=sys.__stdout__)\n"
        "        return [[0] * 5] * 10\n"
    )
    command = "-m epa generate --nodes 10 --solver loud.py:Loud --out out --json"
    ran = subprocess.run([sys.executable, *command.split()], cwd=tmp_path, capture_output=True, text=True)
    assert json.loads(ran.stdout)["solver"] == "Loud"
    assert (tmp_path / "log.txt").read_text() == "never closed"
    assert all(
        f"at {place}" in ran.stderr for place in ("import", "exit", "the descriptor", "the old stream")
    )
