import json
import shutil
import statistics
import subprocess
import sys
import traceback
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import optuna
import pandas as pd
import pytest

import epa
from epa.experiments.tune.storage import opened
from epa.experiments.tune.tuning import redraw

QUICK = {"workers": 1, "report": False}


def test_a_broken_off_study_goes_on_as_an_unbroken_one(smoke, tmp_path):
    options = {
        "tune": "weights,stopping",
        "stop": epa.Stop(evaluations=4000),
        "seeds": 2,
        "batch": 3,
        **QUICK,
    }
    suite = smoke.select("dense-4", "clustered-6", "sparse-6")
    whole = epa.tune(suite, "local-search", out=tmp_path / "whole", trials=16, **options)

    def break_off(label, share):
        if label.startswith("trial 8 "):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        epa.tune(suite, "local-search", out=tmp_path / "cut", trials=16, progress=break_off, **options)
    epa.tune(suite, "local-search", out=tmp_path / "cut", trials=12, **options)  # this ends inside a batch
    resumed = epa.tune(suite, "local-search", out=tmp_path / "cut", trials=16, **options)
    assert resumed.trials.drop(columns="seconds").equals(whole.trials.drop(columns="seconds"))
    assert resumed.config == whole.config == epa.read_config(tmp_path / "cut/best.toml")

    trials = whole.trials
    assert list(trials.defaults) == [True] + [False] * 15 and trials.stop_threshold[1:].is_unique
    assert set(trials.runs[trials.state == "pruned"]) == {2} and set(
        trials.runs[trials.state == "complete"]
    ) == {4}
    study = optuna.load_study(study_name="epa", storage=f"sqlite:///{tmp_path}/whole/study.db")
    assert (len(study.trials), study.best_value) == (16, trials.score[whole.best_trial])
    assert whole.held_out["unit"] == "fresh seeds"

    for other, part in ({"seed": 1}, "another seed"), ({"tune": "weights"}, "other things to tune"):
        with pytest.raises(epa.InputError, match=f"has {part}; give a new folder, or force=True"):
            epa.tune(suite, "local-search", out=tmp_path / "cut", **options | other)
    with pytest.raises(epa.InputError, match="give the same `storage`"):
        epa.tune(suite, "local-search", out=tmp_path / "cut", storage=str(tmp_path / "other.log"), **options)
    again = epa.tune(suite, "local-search", out=tmp_path / "cut", trials=1, seed=1, force=True, **options)
    assert len(again.trials) == 1 and again.verdict.startswith("Tuning gained nothing")


def test_a_plugins_own_space_is_searched_and_its_failures_are_trials(smoke, tmp_path):
    @dataclass(frozen=True)
    class Share(epa.Solver):
        share: float = 0.05
        fixed: int = 0

        def __post_init__(self):
            if self.share > 0.8:
                raise ValueError("too many")

        def search_space(self):
            return {
                "share": optuna.distributions.FloatDistribution(0, 1),
                "fixed": optuna.distributions.IntDistribution(0, 9),
            }

        def search(self, problem, run):
            assert not 0.1 < self.share < 0.3
            return run.rng.random((problem.n_nodes, problem.n_skills)) < self.share

    problem = smoke["dense-8"].problem  # independent skills, each held by about half
    result = epa.tune(
        problem, Share(fixed=3), out=tmp_path, tune="solver", goal="error", trials=20, seeds=1, **QUICK
    )
    assert result.history[result.best_trial].parameters == {"share": pytest.approx(0.5, abs=0.1)}
    reasons = " ".join(result.trials.message[result.trials.state == "failed"])
    assert "too many" in reasons and "AssertionError" in reasons
    assert result.verdict.startswith("Tuning gained. On 10 fresh seeds")


def test_rules_follow_the_size_and_are_tested_on_fresh_draws(tmp_path):
    (tmp_path / "own.toml").write_text("families.small = { count = 3, nodes = [40, 160], skills = [3, 6] }")
    suite = epa.load_suite(tmp_path / "own.toml")
    study = epa.tune(suite, "local-search", out=tmp_path / "out", tune="stopping", trials=9, seeds=1, **QUICK)
    assert study.held_out["units"] == 32 and len(study.record["setup"]["instances"]) == 3

    tuned = max(study.measured)
    config = study.config_of(tuned)
    assert config.sizes.scaled == ("threshold", "evaluations", "stall")
    again = [epa.solve(one.problem, config.solver, stop=config.stop_for(one.problem)) for one in suite]
    assert study.measured[tuned]["evaluations"] + 1 == pytest.approx(
        statistics.geometric_mean(result.evaluations + 1 for result in again)
    )

    trials = study.trials.query("state == 'complete'")
    unbeaten = [
        one.number
        for one in trials.itertuples()
        if not ((trials.error <= one.error) & (trials.evaluations < one.evaluations)).any()
    ]
    assert sorted(study.front) == unbeaten
    no_dearer = trials[trials.evaluations <= trials.evaluations[0]]
    assert epa.read_config(tmp_path / "out/picks/equal-effort.toml") == study.config_of(
        no_dearer.error.idxmin()
    )


def test_a_budget_of_the_users_and_a_threshold_for_a_tolerance_stay_fixed(smoke, tmp_path):
    options = {"stop": epa.Stop(evaluations=900), "cooccurrence_tolerance": 0.1, "trials": 2, "seeds": 1}
    study = epa.tune(smoke.select("dense-4"), "greedy", out=tmp_path, **options, **QUICK)
    assert study.config_of(1).sizes.scaled == ("stall",)


@pytest.mark.usefixtures("blank_figures")
def test_solvers_get_equal_trials_at_first_and_are_compared_by_time(smoke, tmp_path):
    suite = smoke.select("rounded-4", "sampled-5", "dense-4")
    options = {"tune": "stopping", "trials": 18, "seeds": 1, "cooccurrence_tolerance": 0.012, "workers": 1}
    result = epa.tune(suite, "random,local-search", out=tmp_path, **options)
    assert list(result.trials.solver[:16]) == ["random", "local-search"] * 8
    assert result.summary()["effort"] == "seconds" and result.config.solver == "local-search"
    assert "Each solver at its best" in (tmp_path / "report.html").read_text()


def test_the_command_tunes_on_own_files_for_solve_and_bench(cli, tmp_path):
    cli("suites", "smoke", "--instances", "example", "--out", "own")
    files = "--graph", "own/example/edges.csv", "--target", "own/example/target.csv", "--graph-header"
    ran = cli(
        "tune",
        *files,
        "--solver",
        "greedy",
        "--trials",
        9,
        "--seeds",
        2,
        "--workers",
        1,
        "--out",
        "a?b",
        "--json",
    )
    assert (ran.code, ran.json["goal"], ran.json["trials"]) == (0, "pareto", 9)
    assert list(pd.read_csv("a?b/trials.csv").number) == list(range(9))
    page = (tmp_path / "a?b/report.html").read_text()
    for picture in "Error and effort by trial", "importance of each parameter", "Error against effort":
        assert picture in page
    assert (
        cli("solve", *files, "--config", "a?b/best.toml", "--out", "net", "--json").json["solver"] == "greedy"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--tune", "weight"], "did you mean 'weights'"),
        (["--tune", "solver"], "no free parameter"),
        (["--goal", "effort"], "needs a tolerance"),
        (["--goal", "error"], "needs a budget"),
        (["--goal", "error", "--evaluations", 9, "--solver", "random"], "compared by time"),
        (["--frequency-tolerance", -1], "frequency tolerance is -1"),
        (["--trials", 0], "trials is 0"),
        (["--graph", "g.csv"], "give either --suite"),
        (["--held-out", 40], "no whole family to draw from"),
        (["--held-out", "smoke"], "also tuned on"),
        (["--storage", "s3cret"], "not a URL"),
        (["--storage", "nosuch://me:s3cret@/db"], "nosuch://me:***@/db cannot be used"),
        (["--storage", "nosuch:///db?password=s3cret"], "password=***"),
        (["--storage", "nosuch://me:x@s3cret@/db"], "as %40"),
    ],
)
def test_bad_options_leave_nothing_behind_and_show_no_password(cli, tmp_path, options, message):
    ran = cli("tune", "--suite", "smoke", "--solver", "greedy", "--out", "out", *options)
    assert ran.code == 2 and message in ran.err and "s3cret" not in ran.err
    assert not (tmp_path / "out").exists()


def test_a_missing_driver_is_named(smoke, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg2", None)
    with pytest.raises(epa.InputError, match="pip install psycopg2-binary") as caught:
        epa.tune(smoke, "greedy", out=tmp_path, storage="postgresql+psycopg2://me:s3cret@/db")
    assert (
        "s3cret" not in "".join(traceback.format_exception_only(caught.value)) and not caught.value.__cause__
    )


def test_a_study_that_is_not_ours_is_never_touched(smoke, tmp_path):
    url = f"sqlite:///{tmp_path}/shared.db"
    optuna.create_study(storage=url, study_name="out").optimize(lambda trial: 1.0, n_trials=1)
    for _ in range(2):
        with pytest.raises(epa.InputError, match="another name with `study`"):
            epa.tune(smoke, "greedy", out=tmp_path / "out", storage=url, force=True, **QUICK)
    assert len(optuna.load_study(storage=url, study_name="out").trials) == 1


@pytest.mark.usefixtures("blank_figures")
def test_the_frozen_sample_is_redrawn_without_its_storage(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "release-folder", tmp_path / "tune")
    frozen = epa.read_config(folder / "best.toml")
    assert redraw(folder).config == frozen
    assert "Held-out comparison" in (folder / "report.html").read_text()
    record = json.loads((folder / "tune.json").read_text())
    (folder / "tune.json").write_text(json.dumps(record | {"format_version": 2}))
    with pytest.raises(epa.InputError, match="upgrade epa"):
        redraw(folder)


def store(record, folder):
    """Make the database that a frozen tune.json is a copy of."""
    (folder / "tune.json").write_text(json.dumps(record))
    values = [0] * (3 if record["setup"]["goal"]["name"] == "pareto" else 1)
    study = optuna.create_study(
        storage=f"sqlite:///{folder}/study.db", study_name="epa", directions=["minimize"] * len(values)
    )
    study.set_user_attr("epa", {"format_version": 1, "setup": record["setup"]})
    for trial in record["trials"]:
        study.add_trial(optuna.trial.create_trial(values=values, user_attrs={"epa": trial}))


def test_a_study_of_the_second_release_goes_on_against_its_own_baseline(smoke, tmp_path, monkeypatch):
    for module in "folders", "tune.study":  # nothing stored may depend on the format that is written today
        monkeypatch.setattr(f"epa.experiments.{module}.FORMAT_VERSION", 7)
    monkeypatch.setattr("epa.io.formats.require_format.__defaults__", (7,))
    folder = shutil.copytree(Path(__file__).parent / "release-0.2-folder", tmp_path / "tune")
    record = json.loads((folder / "tune.json").read_text())
    store(record, folder)
    options = {"tune": "stopping", "cooccurrence_tolerance": 0.05, "seeds": 1, "trials": 5, **QUICK}
    resumed = epa.tune(smoke.select("rounded-4"), "local-search", out=folder, **options)
    assert (
        resumed.record["trials"][:-1] == record["trials"]
        and "stop.threshold" in resumed.history[4].parameters
    )
    assert "of the defaults." in resumed.verdict and resumed.held_out["within_test"]["p"] == 1


def test_a_study_for_a_tolerance_starts_from_the_implied_threshold(smoke, tmp_path):
    options = {"cooccurrence_tolerance": 0.05, "trials": 4, "seeds": 1, "tune": "stopping", **QUICK}
    problem = smoke["dense-4"].problem
    study = epa.tune(problem, "local-search", out=tmp_path / "implied", **options)
    assert study.config_of(0).stop_for(problem).threshold == pytest.approx(0.05**2 * 3 / 4)
    assert study.measured[0]["evaluations"] == pytest.approx(
        epa.solve(problem, "local-search", stop=epa.Stop(threshold=0.001875)).evaluations
    )
    assert study.trials.stop_threshold.between(0.001875, 4 * 0.001875).all()
    assert "the defaults at the implied threshold (0.001875)" in study.verdict
    own = epa.tune(problem, "local-search", out=tmp_path / "own", stop=epa.Stop(threshold=1e-4), **options)
    assert set(own.trials.stop_threshold) == {1e-4} and "implied" not in own.verdict


def test_a_journal_needs_no_symbolic_link_on_windows(tmp_path, monkeypatch):
    def refuse(*paths):
        raise OSError(22, "A required privilege is not held by the client")

    monkeypatch.setattr("os.symlink", refuse)
    monkeypatch.setattr("epa.experiments.tune.storage.sys", SimpleNamespace(platform="win32"))
    with opened(str(tmp_path / "trials.log")) as storage:
        optuna.create_study(storage=storage, study_name="mine")
        assert optuna.get_all_study_names(storage) == ["mine"]


def test_a_released_study_resumes_though_its_solver_has_changed(smoke, tmp_path, caplog):
    folder = shutil.copytree(Path(__file__).parent / "release-folder", tmp_path / "tune")
    record = json.loads((folder / "tune.json").read_text().replace("422c786951d6109f", "0" * 16))
    record["trials"][1]["parameters"]["weights.rarity"] = 1.5  # as if the range had been wider
    store(record, folder)
    options = {"tune": "weights", "seed": 1, "seeds": 1, "trials": len(record["trials"]) + 1, **QUICK}
    suite = replace(smoke.select("rounded-4"), families=epa.load_suite("noisy").families)
    resumed = epa.tune(suite, "local-search", out=folder, **options)
    assert resumed.held_out["unit"] == "fresh seeds" and resumed.config.sizes is None
    assert resumed.record["trials"][:-1] == record["trials"]
    assert "from another version of epa" in caplog.text
    assert f"trial {resumed.best_trial}, local-search" in resumed._repr_html_()


def test_force_deletes_no_file_and_no_study_of_the_same_name_elsewhere(smoke, tmp_path):
    options = {"suite": smoke.select("dense-4"), "solvers": "greedy", "trials": 1, "study": "same", **QUICK}
    url = f"sqlite:///{tmp_path}/shared.db"
    epa.tune(out=tmp_path / "theirs", storage=url, **options)
    epa.tune(out=tmp_path / "mine", **options)
    (tmp_path / "mine/notes.txt").touch()
    with pytest.raises(epa.InputError, match="another name with `study`"):
        epa.tune(out=tmp_path / "mine", storage=url, seed=1, force=True, **options)
    assert epa.tune(out=tmp_path / "mine", seed=1, force=True, **options).record["setup"]["seed"] == 1
    assert len(optuna.load_study(storage=url, study_name="same").trials) == 1
    assert (tmp_path / "mine/notes.txt").exists()


def test_studies_start_together_on_a_new_database(tmp_path):
    script = """if True:
        import sys, optuna
        from epa.experiments.tune.storage import opened
        for url in sys.stdin:
            with opened(url.strip()) as storage:
                optuna.create_study(storage=storage, study_name=sys.argv[1])
            print("ok", flush=True)
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with (
        subprocess.Popen([sys.executable, "-c", script, "one"], **pipes) as one,
        subprocess.Popen([sys.executable, "-c", script, "two"], **pipes) as two,
    ):
        for attempt in range(4):
            url = f"sqlite:///{tmp_path}/{attempt}.db"
            for process in one, two:
                print(url, file=process.stdin)
            assert one.stdout.readline() == two.stdout.readline() == "ok\n"
            assert sorted(optuna.get_all_study_names(url)) == ["one", "two"]


def test_a_full_disk_and_an_open_table_lose_no_trial(
    smoke, tmp_path, full_disk, held_open, caplog, monkeypatch
):
    monkeypatch.setattr("time.sleep", lambda seconds: None)  # Optuna waits for seconds between its attempts
    options = {"suite": smoke.select("dense-4"), "solvers": "greedy", "out": tmp_path, "trials": 3, **QUICK}

    def fill_the_disk(label, share):
        if label.startswith("trial 2 "):
            full_disk.at(4096)

    with pytest.raises(OSError, match="disk has room") as caught, full_disk:
        epa.tune(progress=fill_the_disk, **options)
    assert str(tmp_path / "study.db") in str(caught.value)
    held_open.add("trials.csv")
    assert len(epa.tune(**options).trials) == 3 and "trials.csv is out of date" in caplog.text
    held_open.clear()
    epa.tune(**options)
    assert len(pd.read_csv(tmp_path / "trials.csv")) == 3
