"""Programs as solvers: the example in C, and small scripts that go wrong in one way each."""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from problems import ring
from truth import naive_delta

import epa
from epa.search.registry import as_solver, program_digests, spec_of
from epa.search.restarts import Restarts
from epa.search.spec import split_solvers

EXAMPLES = Path(__file__).parents[3] / "examples"
PROBLEM = epa.EPA(epa.Graph([(0, 2), (2, 3)], 4), [[0.5, 0.4], [0.9, 0.25]])  # node 1 is no person
GOOD, GOOD_HOLDINGS = "printf '11\\n10\\n00\\n' > answer.txt\n", [[1, 1], [0, 0], [1, 0], [0, 0]]
CHILDREN = 'sleep 60 & echo $! >> "$HERE/pids"\nsetsid sleep 60 & echo $! $$ >> "$HERE/pids"\n'

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the programs are shell scripts")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(body, name="mine"):
    Path(name).write_text(f'#!/bin/sh\nHERE=$(pwd)\ncd "$1"\n{body}\n')
    Path(name).chmod(0o755)
    return f"exec:./{name}"


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def survivors():
    return [pid for pid in map(int, Path("pids").read_text().split()) if psutil.pid_exists(pid)]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    folder = tmp_path_factory.mktemp("c++ (example), built")
    subprocess.run(["cc", "-O2", "-o", folder / "anneal", EXAMPLES / "anneal.c", "-lm"], check=True)
    return f"exec:{shutil.copy(EXAMPLES / 'anneal.toml', folder)}"


def test_the_example_keeps_the_contract_and_finds_a_planted_match(example):
    epa.check_solver(example)
    assert epa.solve(epa.planted(ring(40), 2), f"{example}(heat=1)").exact


def test_a_benchmark_goes_on_without_a_missing_or_a_broken_program(example, cli):
    solvers = f"{example},exec:./missing,{program('echo 2 > answer.txt')}"
    grid = "--suite", "smoke", "--instances", "dense-4", "--seeds", 1, "--evaluations", 5000
    cli("bench", *grid, "--solvers", solvers, "--out", "out")
    runs = pd.read_csv("out/runs.csv").set_index("solver")
    assert runs.status.to_dict() == {"exec:anneal": "ok", "exec:missing": "error", "exec:mine": "error"}
    assert "does not exist" in runs.message["exec:missing"] and "line 1" in runs.message["exec:mine"]


def test_the_files_say_what_the_protocol_promises():
    solver = program('cp * "$HERE"\n' + GOOD) + "(rate=0.5, fast=True, word='a b; $HOME')"
    start = [[0, 1], [0, 0], [0, 0], [1, 1]]
    result = epa.solve(PROBLEM, solver, start=start, threads=2, stop=epa.Stop(evaluations=70, threshold=1e-9))
    assert np.array_equal(result.holdings, GOOD_HOLDINGS)
    assert result.delta == pytest.approx(naive_delta(PROBLEM, GOOD_HOLDINGS))
    numbers = list(map(float, Path("problem.txt").read_text().split()))
    assert numbers == [4, 3, 2, *PROBLEM.target.ravel(), *PROBLEM.weights.ravel()]
    assert Path("start.txt").read_text() == "01\n00\n11\n"
    assert Path("parameters.txt").read_text() == "rate 0.5\nfast 1\nword a b; $HOME\n"
    settings = dict(map(str.split, Path("settings.txt").read_text().splitlines()))
    assert 0 <= int(settings.pop("seed")) < 2**31
    assert settings == {"protocol": "1", "threads": "2", "threshold": "1e-09", "evaluations": "70"}


def test_its_answers_are_scored_and_its_claims_stay_its_own():
    delta = naive_delta(PROBLEM, GOOD_HOLDINGS)
    boast = epa.solve(PROBLEM, program(GOOD + "printf '10 0.5\\n25 0' > progress.txt"))
    assert boast.trace.delta.min() == boast.delta == pytest.approx(delta)
    assert boast.evaluations == 25 and not boast.exact
    worse = "printf '1 1\\r\\n1,1\\r\\n11\\r\\n\\r\\n' > answer.txt\n"
    delta = naive_delta(PROBLEM, [[1, 1], [0, 0], [1, 1], [1, 1]])
    claim = epa.solve(PROBLEM, program(f"{worse}echo 1 {delta!r} {delta!r} > progress.txt"))
    assert claim.optimal and claim.claimed_by == "exec:mine"


@pytest.mark.parametrize(
    ("report", "warning"),
    [
        ("100 0", "mine claimed a delta of 0, but its best answer scores {delta:.3g}. It was stopped on"),
        ("100 1e-5", "mine claimed a delta of 1e-05, but its best answer scores {delta:.3g};"),
        (
            "100 0.9 0.8",
            "mine falsely claimed that no delta is below 0.8: its best answer scores {delta:.3g}",
        ),
        ("100 {delta:.3g} {delta:.3g}", None),
    ],
)
def test_a_false_claim_is_named_and_a_rounded_one_is_not(report, warning, caplog):
    delta = naive_delta(PROBLEM, GOOD_HOLDINGS)
    epa.solve(PROBLEM, program(f"{GOOD}echo {report.format(delta=delta)} > progress.txt"))
    warned = [record.message for record in caplog.records if record.levelname == "WARNING"]
    assert [text.startswith(warning.format(delta=delta)) for text in warned] == [True] * bool(warning)


def test_a_false_match_stops_the_program_but_not_the_chain(caplog):
    liar = program(f"{GOOD}echo 100 0 > progress.txt\nwhile [ ! -e stop ]; do sleep 0.01; done")
    problem = epa.EPA(PROBLEM.graph, [[0.25, 1], [1, 0.25]])
    assert epa.solve(problem, f"{liar}+late-acceptance").exact and "false claim" in caplog.text


def test_a_better_start_is_kept():
    result = epa.solve(PROBLEM, program("printf '00\\n00\\n00' > answer.txt"), start=GOOD_HOLDINGS)
    assert np.array_equal(result.holdings, GOOD_HOLDINGS)


def test_it_is_asked_to_stop_once_it_reports_its_budget():
    solver = program(f"echo 100 > progress.txt\nwhile [ ! -e stop ]; do sleep 0.01; done\n{GOOD}")
    assert epa.solve(PROBLEM, solver, stop=epa.Stop(evaluations=100)).evaluations == 100


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "wrote no answer.txt"),
        (GOOD + "echo no licence >&2; exit 3", "exited with code 3, after printing 'no licence'"),
        ("kill -TERM $$", "died of signal 15"),
        ("printf '11\\n10\\n' > answer.txt", "has 2 lines; write 3 lines"),
        ("printf '11\\n101\\n0\\n' > answer.txt", "line 2 has 3 digits"),
        ("printf '11\\n1.0 0.0\\n' > answer.txt", "line 2 is '1.0 0.0'"),
        ("head -c 5000 /dev/zero > answer.txt", "has more than"),
        ("mkfifo answer.txt", "wrote no answer.txt"),
        (GOOD + "echo hello > progress.txt", "has the line 'hello'"),
        (GOOD + "echo 5 nan > progress.txt", "has the line '5 nan'"),
        (GOOD + "printf '9\\n3\\n' > progress.txt", "from 9 evaluations to 3"),
    ],
)
def test_a_broken_protocol_is_named(body, message):
    with pytest.raises(epa.SolverError, match=f"the solver exec:mine failed: .*{message}"):
        epa.solve(PROBLEM, program(body))


def test_a_program_that_cannot_run_is_named():
    with pytest.raises(epa.InputError, match="missing does not exist"):
        as_solver("copula+exec:./missing")
    Path("text").write_text("echo no shell may read this > ran")
    with pytest.raises(epa.InputError, match="is not executable"):
        as_solver("exec:text")
    Path("text").chmod(0o755)
    with pytest.raises(epa.SolverError, match="cannot be run"):
        epa.solve(PROBLEM, "exec:text")
    assert not Path("ran").exists()


def test_a_rebuilt_program_is_another_solver():
    old = as_solver(program(GOOD))
    assert program_digests(as_solver(program(GOOD + "true"))) != program_digests(old)
    with pytest.raises(epa.SolverError, match="changed since"):
        epa.solve(PROBLEM, old)


def test_at_the_limit_all_its_processes_are_killed_and_its_answer_counts():
    result = epa.solve(PROBLEM, program(CHILDREN + GOOD + "trap '' TERM; wait"), stop=epa.Stop(time_limit=1))
    assert np.array_equal(result.holdings, GOOD_HOLDINGS) and not survivors()


def test_no_answer_by_the_limit_fails_unless_an_earlier_attempt_had_one():
    with pytest.raises(epa.SolverError, match="no answer when its budget ran out"):
        epa.solve(PROBLEM, program("sleep 60"), stop=epa.Stop(time_limit=0.05))
    once = as_solver(program(f'[ -e "$HERE/ran" ] && sleep 60\ntouch "$HERE/ran"\n{GOOD}'))
    result = epa.solve(PROBLEM, Restarts(once), stop=epa.Stop(time_limit=1))
    assert np.array_equal(result.holdings, GOOD_HOLDINGS)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_epa_or_reaches_its_json(sent):
    answer = "echo noise; yes 10000 | head -10 > answer.txt\n"
    solver = program(f'{CHILDREN}{answer}pwd > "$HERE/folder"; touch "$HERE/running"; wait')
    command = f"-m epa generate --nodes 10 --solver {solver} --out out --json"
    with subprocess.Popen([sys.executable, *command.split()], stdout=-1, stderr=-1, text=True) as running:
        wait_for(Path("running").exists)
        running.send_signal(sent)
        out, err = running.communicate()
    wait_for(lambda: not survivors() and not Path(Path("folder").read_text().strip()).exists())
    if sent == signal.SIGINT:
        assert (
            running.returncode == 130 and json.loads(out)["stop_reason"] == "interrupted" and "noise" in err
        )
        assert epa.load("out").result.holdings[:, 0].all()


def test_opening_files_that_name_a_program_does_not_start_it():
    solver = program(f'touch "$HERE/ran"\n{GOOD}')
    epa.endorse(epa.solve(PROBLEM, solver)).save("out")
    Path("ran").unlink()
    Path("settings.toml").write_text(f'solver = "{solver}"')
    assert epa.verify("out").ok and as_solver(epa.load("out").result.solver_spec) == as_solver(solver)
    epa.score("out", PROBLEM.target, graph=PROBLEM.graph, config="settings.toml")
    assert not Path("ran").exists()


DESCRIPTION = """command = ["sh", "script"]
[parameters]
depth = { default = 3, low = 1, high = 9 }
rate = { default = 1, low = 0.1, high = 2, log = true }
move = { default = "flip", choices = ["flip", "swap"] }
quiet = true
"""


def test_a_description_declares_a_command_and_parameters(monkeypatch):
    program(GOOD, "script")
    Path("mine.toml").write_text(DESCRIPTION)
    solver = as_solver("exec:mine.toml(depth=12)")
    monkeypatch.chdir("..")
    assert str(solver) == "exec:mine(depth=12)"
    assert as_solver(spec_of(solver)) == solver == pickle.loads(pickle.dumps(solver))
    kinds = {name: type(one).__name__[:3] for name, one in solver.search_space().items()}
    assert kinds == {"depth": "Int", "rate": "Flo", "move": "Cat"}
    assert np.array_equal(epa.solve(PROBLEM, solver).holdings, GOOD_HOLDINGS)


@pytest.mark.parametrize(
    ("old", "new", "call", "message"),
    [
        ("", "", "(dept=2)", "did you mean 'depth'"),
        ("", "", "(depth=2.5)", "give a whole number"),
        ("", "", "(move='hop')", "choose from flip, swap"),
        ('["sh", "script"]', '"sh script"', "", "no shell splits it"),
        ('"sh"', '"no-such-interpreter"', "", "not on the PATH"),
        ("command", "comand", "", "did you mean 'command'"),
        ("low = 1, ", "", "", "depth has no clear range"),
        ("low = 0.1", "low = 0", "", "on a log scale"),
        ("default = 3, ", "", "", "depth has no default"),
        ("quiet", "search", "", "cannot name a parameter"),
        ("quiet = true", "quiet = [1]", "", "one line of text"),
        ("]\n", "\n", "", "not valid TOML"),
    ],
)
def test_a_bad_description_or_parameter_is_named(old, new, call, message):
    Path("mine.toml").write_text(DESCRIPTION.replace(old, new, 1))
    with pytest.raises(epa.InputError, match=message):
        as_solver(f"exec:mine.toml{call}")


def test_programs_stand_in_lists_and_chains():
    assert split_solvers("copula+exec:a(x=1, y=2), exec:b+tabu,my.py:A") == [
        "copula+exec:a(x=1, y=2)",
        "exec:b+tabu",
        "my.py:A",
    ]
