import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from truth import PAPER, naive_delta

import epa

HEAVY = {"numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib", "networkx", "optuna", "ortools"}


@pytest.fixture
def files(cli):
    Path("graph.txt").write_text("".join(f"n{node} n{node + 1}\n" for node in range(39)))
    Path("target.csv").write_text("skill,R,Go\nR,0.5,0.2\nGo,0.4,0.25\n")
    return "--graph", "graph.txt", "--target", "target.csv"


def test_generate_fits_the_papers_example_and_repeats_itself(cli):
    facts = [cli("generate", "--seed", 3, "--out", folder, "--json").json for folder in "ab"]
    result = epa.load("a").result
    assert np.array_equal(result.problem.target, PAPER) and facts[0]["nodes"] == 1493 and facts[0]["optimal"]
    assert facts[0]["delta"] == pytest.approx(naive_delta(result.problem, result.holdings))
    assert Path("a/endorsements.csv").read_bytes() == Path("b/endorsements.csv").read_bytes()


def test_a_result_is_replaced_only_by_force_and_serves_as_a_start(cli, files):
    assert cli("solve", *files, "--out", "out", "--json").json["delta"] == 0
    assert cli("solve", *files, "--out", "out").code == 2
    again = cli("solve", *files, "--out", "out", "--force", "--start", "out", "--solver", "greedy", "--json")
    assert (again.json["delta"], again.json["evaluations"]) == (0, 0)


def test_a_flag_wins_over_the_config(cli, files):
    Path("c.toml").write_text('solver = "late-acceptance"\n[stop]\nevaluations = 5\nthreshold = 0\n')
    ran = cli("solve", *files, "--config", "c.toml", "--evaluations", 7, "--out", "out", "--json")
    assert (ran.json["solver"], ran.json["evaluations"]) == ("late-acceptance", 7)


def test_a_contradictory_target_is_solved_with_a_warning(cli, files):
    Path("target.csv").write_text("skill,R,Go\nR,0.5,0.9\nGo,0.1,0.25\n")
    ran = cli("solve", *files, "--out", "out")
    assert ran.code == 0 and "both R and Go number 18.0 by the row of R, but 1.0" in ran.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--solver", "tabu(tenur=1)"), "did you mean 'tenure'"),
        (("--diagonal-weight", 0), "the diagonal weight is 0"),
        (("--weights", "target.csv", "--diagonal-weight", 2), "give one of them"),
        (("--time-limit", -1), "the time limit is -1"),
        (("--mean-endorsers", 0.5), "0.5"),
        (("--graph", "nowhere.csv"), "nowhere.csv"),
        (("--seed", -1), "seed is -1"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(cli, files, options, words):
    ran = cli("solve", *files, *options, "--out", "out")
    assert ran.code == 2 and words in ran.err.splitlines()[-1] and not Path("out").exists()


@pytest.mark.parametrize(
    ("body", "code"), [("raise ValueError('oops')", 1), ("raise KeyboardInterrupt", 130)]
)
def test_a_failure_writes_nothing_and_an_interruption_writes_the_best(cli, files, body, code):
    Path("mine.py").write_text(
        f"import epa\nclass Mine(epa.Solver):\n    def search(self, problem, run):\n"
        f"        run.state().flip(0, 0)\n        {body}\n"
    )
    ran = cli("solve", *files, "--solver", "mine.py:Mine", "--out", "out")
    assert ran.code == code
    if code == 1:
        assert "oops (mine.py, line 5)" in ran.err and not Path("out").exists()
    else:
        record = json.loads(Path("out/result.json").read_text())
        assert (record["stop_reason"], record["holdings"]) == ("interrupted", 1) and epa.verify("out")


def test_grow_writes_the_graph_of_the_python_call(cli):
    cli("grow", "--preset", "flickr", "--nodes", 80, "--seed", 2, "--out", "g.csv")
    written = np.loadtxt("g.csv", delimiter=",", skiprows=1)
    assert np.array_equal(written, epa.grow("flickr", nodes=80, seed=2).edges)


def test_solvers_lists_parameters(cli):
    assert cli("solvers", "--json").json["late-acceptance"]["parameters"] == {"history": 20, "transfers": 0.5}


def test_help_imports_nothing_heavy():
    ran = subprocess.run([sys.executable, "-X", "importtime", "-m", "epa", "--help"], capture_output=True)
    imported = {line.split("|")[-1].strip() for line in ran.stderr.decode().splitlines()}
    assert b"generate" in ran.stdout and "typer" in imported and not imported & HEAVY


def test_compiling_is_announced_once_and_works_without_a_cache(tmp_path):
    code = "import logging, numpy; logging.basicConfig(level='INFO'); from epa.compiled import bits; "
    code += "print(bits.transposed(numpy.ones((2, 1), 'u8'), 1))"
    (tmp_path / "file").touch()

    def run(cache):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        ran = subprocess.run([sys.executable, "-c", code], env=settings, capture_output=True, text=True)
        assert ran.stdout == "[[3]]\n"
        return ran.stderr

    assert "Compiling for this machine" in run("cache")
    assert "Compiling" not in run("cache")
    assert "No cache can be written" in run("file/cache")
