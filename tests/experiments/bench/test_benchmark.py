import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from truth import naive_delta

import epa
from epa.experiments.bench.benchmark import redraw
from epa.experiments.folders import locked_folder
from epa.io.config import Config, Weighting

QUICK = {"workers": 1, "report": False}


def test_runs_are_those_of_solve_and_the_folder_grows(smoke, tmp_path):
    suite = smoke.select("dense-4", "example")
    first = epa.bench(suite, "greedy", out=tmp_path, seeds=2, **QUICK)
    for run in first.runs.itertuples():
        problem = suite[run.instance].problem
        assert run.delta == pytest.approx(
            naive_delta(problem, epa.solve(problem, "greedy", seed=run.seed).holdings)
        )
    before = (tmp_path / "runs.csv").read_text()
    with (tmp_path / "runs.jsonl").open("a") as log:
        log.write('{"instance":"dense-4","sol')  # as a kill leaves it
    more = epa.bench(suite, "greedy,local-search", out=tmp_path, seeds=3, **QUICK)
    assert (tmp_path / "runs.csv").read_text().startswith(before)
    assert len(more.runs) == len(pd.read_csv(tmp_path / "runs.csv")) == 12
    stored = json.loads((tmp_path / "runs.jsonl").read_text().splitlines()[0])
    assert stored["trace"]["delta"][-1] == stored["delta"]
    assert stored["rules"] == {"threshold": 1e-5, "stall": 500}
    assert stored["versions"]["numpy"] == np.__version__


def test_nothing_that_changed_is_mixed_with_old_runs(smoke, tmp_path, plugin):
    (tmp_path / "aide.py").write_text("SIZE = 1")
    out, problem, solver = tmp_path / "out", smoke["dense-4"].problem, plugin("import aide")
    epa.bench({"a": problem}, ["random", solver], out=out, seeds=1, **QUICK)
    kept = (out / "runs.csv").read_text()
    with pytest.raises(epa.InputError, match="the budget has changed"):
        epa.bench({"a": problem}, "random", out=out, stop=epa.Stop(stall=9), **QUICK)
    with pytest.raises(epa.InputError, match="the instance a has changed"):
        epa.bench({"a": smoke["dense-8"].problem}, "random", out=out, **QUICK)
    (tmp_path / "aide.py").write_text("SIZE = 2")
    with pytest.raises(epa.InputError, match="settings of Mine have changed"):
        epa.bench({"a": problem}, solver, out=out, **QUICK)
    assert (out / "runs.csv").read_text() == kept
    forced = epa.bench(
        {"a": problem}, plugin("return np.ones((250, 4))"), out=out, seeds=1, force=True, **QUICK
    )
    assert kept.splitlines()[1] in (out / "runs.csv").read_text()
    assert list(forced.runs.delta)[1] == pytest.approx(naive_delta(problem, np.ones((250, 4))))


def test_failed_runs_stay_until_they_are_retried(smoke, tmp_path, plugin):
    ready = tmp_path / "ready"
    options = {"solvers": plugin(f"open({str(ready)!r})"), "out": tmp_path / "out", "seeds": 1, **QUICK}
    assert epa.bench(smoke.select("dense-4"), **options).verdict.startswith("Every run failed")
    ready.touch()
    assert list(epa.bench(smoke.select("dense-4"), **options).runs.status) == ["error"]
    assert list(epa.bench(smoke.select("dense-4"), retry_failed=True, **options).runs.status) == ["ok"]


def test_classes_from_a_script_run_and_a_tuned_w_only_steers(smoke, tmp_path):
    class Absolute(epa.Problem):
        def distance(self, achieved):
            return float(np.abs(self.target - achieved).mean())

    @dataclass(frozen=True)
    class Nobody(epa.Solver):
        def search(self, problem, run):
            return run.state().holdings

    example = smoke["example"].problem
    own = epa.bench(Absolute(example.graph, example.target), Nobody(), out=tmp_path / "own", seeds=1, **QUICK)
    assert own.runs.delta[0] == pytest.approx(example.target.mean())

    config = Config(
        solver="greedy", stop=epa.Stop(stall=50), weighting=Weighting(diagonal_factor=9, rarity=1)
    )
    tuned = epa.bench(example, "greedy", configs=[config], out=tmp_path / "tuned", seeds=1, **QUICK)
    steered = epa.EPA(example.graph, example.target, config.weighting.matrix(example.target))
    assert list(tuned.runs.solver) == ["greedy", "greedy [config]"]
    assert tuned.runs.delta[1] == pytest.approx(
        naive_delta(example, epa.solve(steered, "greedy", stop=config.stop).holdings)
    )


def test_a_copy_of_the_template_appears_beside_the_built_in_solvers(cli, tmp_path):
    shutil.copy(Path(__file__).parents[3] / "solvers/late_acceptance.py", tmp_path / "my_idea.py")
    solvers = "late-acceptance,my_idea.py:LateAcceptance,random"
    options = "--instances", "dense-*", "--seeds", 2, "--evaluations", 600, "--workers", 1, "--out", "out"
    ran = cli("bench", "--suite", "smoke", "--solvers", solvers, *options, "--json")
    assert (ran.code, ran.json["runs"], ran.json["failed"]) == (0, 12, 0)
    deltas = pd.read_csv("out/runs.csv").pivot(index=["instance", "seed"], columns="solver", values="delta")
    assert deltas["late-acceptance"].equals(deltas["my_idea.py:LateAcceptance"])
    page = (tmp_path / "out/report.html").read_text()
    assert "my_idea.py:LateAcceptance" in page and page.count("<img") == 3 and "http" not in page
    assert r"my\_idea.py" in (tmp_path / "out/tables/ranking.tex").read_text()
    assert (tmp_path / "out/figures/ranks.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_an_ended_command_keeps_its_runs_and_goes_on(tmp_path, plugin, smoke, name, code):
    gate, out = tmp_path / "gate", tmp_path / "out"
    solver = plugin(f"while problem.n_skills == 8 and not os.path.exists({str(gate)!r}): time.sleep(0.01)")
    options = [
        "--suite",
        "smoke",
        "--instances",
        "dense-*",
        "--solvers",
        solver,
        "--seeds",
        "2",
        "--workers",
        "1",
    ]
    process = subprocess.Popen(
        [sys.executable, "-m", "epa", "bench", *options, "--out", out],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not (out / "runs.csv").exists() or "dense-4" not in (out / "runs.csv").read_text():
            assert process.poll() is None
            time.sleep(0.02)
        with (
            pytest.raises(epa.InputError, match="another command is writing"),
            locked_folder(out, "bench.json"),
        ):
            pass
    finally:
        os.kill(process.pid, getattr(signal, name))
    assert process.wait(30) == code
    before = (out / "runs.csv").read_text()
    gate.touch()
    assert len(epa.bench(smoke.select("dense-*"), solver, out=out, seeds=2, **QUICK).runs) == 4
    assert (out / "runs.csv").read_text().startswith(before)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "no solver is named"),
        (["--solvers", "gredy"], "did you mean 'greedy'"),
        (["--solvers", "greedy,greedy"], "name each once"),
        (["--solvers", "greedy", "--seeds", 0], "seeds is 0"),
        (["--solvers", "greedy", "--seeds", 10**9], "past the limit"),
        (["--solvers", "greedy", "--workers", 0], "workers is 0"),
        (["--solvers", "greedy", "--timeout", -1], "timeout is -1"),
        (["--solvers", "greedy", "--workers", 1, "--scheduler", "x"], "give one of them"),
    ],
)
def test_bad_options_leave_nothing_behind(cli, tmp_path, options, message):
    ran = cli("bench", "--suite", "smoke", "--out", "out", *options)
    assert ran.code == 2 and message in ran.err
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_files_is_left_alone(smoke, tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(epa.InputError, match="holds other files"):
        epa.bench(smoke, "greedy", out=tmp_path, force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


@pytest.mark.usefixtures("blank_figures")
def test_the_frozen_sample_opens_and_a_newer_or_damaged_one_is_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "release-folder", tmp_path / "bench")
    assert list(redraw(folder).ranking.solver) == ["local-search", "random"]
    (folder / "runs.jsonl").write_text("{}\n")
    with pytest.raises(epa.InputError, match="line 1 is damaged"):
        redraw(folder)
    (folder / "bench.json").write_text('{"format_version": 2}')
    with pytest.raises(epa.InputError, match="upgrade epa"):
        redraw(folder)


def test_a_released_folder_resumes_though_its_built_in_solvers_have_changed(smoke, tmp_path, caplog):
    folder = shutil.copytree(Path(__file__).parent / "release-folder", tmp_path / "bench")
    for file in folder.iterdir():
        file.write_text(file.read_text().replace("422c786951d6109f", "0" * 16))  # local-search's code
    before = (folder / "runs.jsonl").read_text()
    options = {"out": folder, "seeds": 2, "stop": epa.Stop(evaluations=300), **QUICK}
    resumed = epa.bench(smoke.select("dense-4"), "random,local-search", **options)
    assert len(resumed.runs) == 4 and (folder / "runs.jsonl").read_text().startswith(before)
    assert "from another version of epa" in caplog.text
    assert "the runs of local-search come from different versions" in " ".join(resumed.warnings)
    epa.bench(smoke.select("dense-4"), "random,local-search", force=True, **options)
    assert "0" * 16 + '"' not in (folder / "runs.jsonl").read_text()

    record = json.loads((folder / "bench.json").read_text())
    record["solvers"]["local-search"]["settings"]["code"] = "an edit within this version"
    (folder / "bench.json").write_text(json.dumps(record))
    with pytest.raises(epa.InputError, match=r"local-search have changed.*force=True"):
        epa.bench(smoke.select("dense-4"), "local-search", **options)


@pytest.mark.usefixtures("blank_figures")
def test_force_removes_the_traces_of_dropped_runs_and_no_other_file(smoke, tmp_path):
    options = {"out": tmp_path, "seeds": 1, "workers": 1}
    epa.bench(smoke.select("dense-4"), "random", **options)
    mine = [tmp_path / name for name in ("notes", "ioh/notes", "ioh/1-random/notes", "figures/mine.pdf")]
    for path in mine:
        path.write_text("mine")
    forced = epa.bench(smoke.select("dense-4"), "greedy", stop=epa.Stop(stall=9), force=True, **options)
    assert [path.read_text() for path in mine] == ["mine"] * 4
    assert {path.parts[-2] for path in tmp_path.rglob("IOH*")} == {"2-greedy", "data_f1_dense-4"}
    assert not list(tmp_path.glob("ioh/1-random/data*"))
    assert ">greedy</th>" in forced._repr_html_()


@pytest.mark.usefixtures("blank_figures")
def test_tables_that_excel_holds_open_abort_nothing(smoke, tmp_path, held_open, caplog):
    options = {"suite": smoke.select("dense-4"), "solvers": "random", "out": tmp_path, "workers": 1}
    epa.bench(seeds=1, **options)
    held_open.update(["runs.csv", "ranking.csv", "ecdf.pdf"])
    assert len(epa.bench(seeds=2, **options).runs) == 2
    assert caplog.text.count("is out of date") == 3 and "ranking.csv" in caplog.text
    held_open.clear()
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 1

    def open_for_one_run(label, share):
        held_open.add("runs.csv") if label == "starting" else held_open.clear()

    caplog.clear()
    epa.bench(seeds=4, progress=open_for_one_run, report=False, **options)
    assert list(pd.read_csv(tmp_path / "runs.csv").seed) == [0, 1, 2, 3] and "out of date" not in caplog.text


def test_a_full_disk_names_the_file_and_loses_no_run(smoke, tmp_path, full_disk):
    options = {"suite": smoke.select("dense-4"), "solvers": "random", "out": tmp_path, "seeds": 3, **QUICK}

    def fill_the_disk(label, share):
        if label.startswith("run 1 "):
            full_disk.at((tmp_path / "runs.jsonl").stat().st_size + 20)

    with pytest.raises(OSError, match=r"cannot write .*runs\.jsonl: File too large"), full_disk:
        epa.bench(progress=fill_the_disk, **options)
    first = (tmp_path / "runs.jsonl").read_text().splitlines()[0]
    assert len(epa.bench(**options).runs) == 3 and (tmp_path / "runs.jsonl").read_text().startswith(first)


def test_a_folder_of_the_second_release_gains_the_new_columns(smoke, tmp_path, monkeypatch):
    monkeypatch.setattr("epa.experiments.folders.FORMAT_VERSION", 7)  # as a later release may write
    monkeypatch.setattr("epa.io.formats.require_format.__defaults__", (7,))
    folder = shutil.copytree(Path(__file__).parent / "release-0.2-folder", tmp_path / "bench")
    before, suite = (folder / "runs.jsonl").read_text(), smoke.select("dense-4", "rounded-4")
    epa.bench(suite, "random,local-search", out=folder, seeds=2, stop=epa.Stop(evaluations=300), **QUICK)
    assert (folder / "runs.jsonl").read_text().startswith(before)
    runs = pd.read_csv(folder / "runs.csv")
    assert list(runs.cpu_seconds > 0) == list(runs.cpu.notna()) == [False] * 4 + [True] * 4
    rounded = runs[runs.instance == "rounded-4"]
    assert list(rounded.gap) == pytest.approx(list(rounded.delta / suite["rounded-4"].best_known - 1))
    assert set(runs.gap[runs.instance == "dense-4"]) == {np.inf}


@pytest.mark.usefixtures("blank_figures")
def test_kept_holdings_score_as_their_runs_and_go_with_them(cli, smoke, tmp_path):
    suite, out = smoke.select("example"), tmp_path / "out"
    epa.bench(suite, "random", out=out, seeds=1, **QUICK)
    grid = "--suite", "smoke", "--instances", "example", "--seeds", 2, "--workers", 1, "--out", out
    assert "1 earlier runs did not keep" in cli("bench", *grid, "--solvers", "greedy", "--keep-holdings").err
    cli("suites", "smoke", "--instances", "example", "--out", "own")
    files = "--graph", "own/example/edges.csv", "--target", "own/example/target.csv"
    runs = pd.read_csv(out / "runs.csv").dropna(subset="holdings")
    scores = [cli("score", out / name, *files, "--json").json["delta"] for name in runs.holdings]
    assert len(scores) == 2 and scores == pytest.approx(list(runs.delta))
    (out / "holdings/example/notes").touch()
    epa.bench(suite, "greedy", out=out, seeds=1, stop=epa.Stop(stall=9), force=True, **QUICK)
    assert [path.name for path in (out / "holdings/example").iterdir()] == ["notes"]
