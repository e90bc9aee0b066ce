"""Nobody gains by taking more than the budget, or loses by stopping early."""

from dataclasses import asdict

import pandas as pd
import pytest

import epa
from epa.experiments.bench.comparison import Benchmark
from epa.experiments.bench.runlog import RunLog
from epa.experiments.bench.tables import tables_of
from epa.experiments.tables import as_latex
from epa.experiments.workers.tasks import RunResult


def contest(folder, stop, **traces):
    """Each solver has a stop reason, and then points of seconds, evaluations and delta."""
    log = RunLog(folder, may_be_new=True)
    log.setup |= {"stop": stop, "instances": {"i": {"best_known": 0.0, "proved": True, "skills": 3}}}
    for solver, (reason, *points) in traces.items():
        settings = {"code": "", "stop": {}, "weights": None}
        log.setup["solvers"][solver] = {"spec": solver, "settings": settings}
        names = "seconds", "evaluations", "delta"
        trace = dict(zip(names, map(list, zip(*points, strict=True)), strict=True))
        result = RunResult(
            status="ok", stop_reason=reason, trace=trace, **dict(zip(names, points[-1], strict=True))
        )
        log.rows["i", solver, 0] = asdict(result) | {
            "instance": "i",
            "solver": solver,
            "seed": 0,
            "settings": settings,
        }
    return Benchmark(log)


@pytest.mark.parametrize("stop", [{"time_limit": 1}, {"evaluations": 2000}])
def test_a_run_counts_as_it_stood_at_the_limit_with_its_grace(tmp_path, stop):
    result = contest(
        tmp_path,
        stop,
        silent=("finished", (9, 18_000, 0.0)),
        slow=("finished", (0.5, 1000, 0.4), (1.09, 2190, 0.3), (1.11, 2210, 0.01), (9, 18_000, 0.0)),
        punctual=("finished", (1.09, 2190, 0.2)),
    )
    assert list(result.ranking.solver) == ["punctual", "slow", "silent"]
    assert list(result.ranking.overruns) == [0, 1, 1] and result.ranking.budget_used[1] == 9
    assert list(result.runs.status) == ["late", "ok", "ok"] and result.runs.delta[1] == 0.3
    assert not result.targets.query("gap == 0").success_rate.any()
    for table in (table for table in tables_of(result).values() if table.rows):
        assert r"\dag" in as_latex(table) and r"punctual \dag" not in as_latex(table)
    assert list(result.instances.overruns) == [1, 1, 0]
    assert [warning.endswith("which in 1 was nothing") for warning in result.warnings] == [True, False]


def test_a_slow_language_loses_by_time_and_wins_by_evaluations(tmp_path):
    result = contest(
        tmp_path,
        {"time_limit": 1},
        compiled=("time_limit", (0.001, 900, 0.5), (0.01, 10**4, 0.1), (1, 10**6, 0.001)),
        python=("time_limit", (1, 1000, 0.2)),
        quitter=("stall", (0.01, 10, 0.3)),
        uncounted=("time_limit", (1, 0, 0.4)),
    )
    ranks = result.ranking.set_index("solver")
    assert ranks.rank_by_time.to_dict() == {"compiled": 1, "python": 2, "quitter": 3, "uncounted": 4}
    assert ranks.rank_by_evaluations.dropna().to_dict() == {"compiled": 3, "python": 1, "quitter": 2}
    (warning,) = result.warnings
    assert (
        "quitter stopped early in 1 of its runs, having used 1% of the budget; with restart=True" in warning
    )


@pytest.mark.usefixtures("blank_figures")
def test_the_command_restarts_and_scores_at_the_limit(cli, plugin):
    greedy_for_more = plugin(
        "run.state()", "run.spend(50_000)", "return epa.solve(problem, 'copula').holdings"
    )
    grid = "bench", "--suite", "smoke", "--instances", "dense-4", "--seeds", 1, "--workers", 1, "--out", "out"
    grid += "--solvers", f"local-search,{greedy_for_more}"
    assert "needs a budget to use up; give --time-limit" in cli(*grid, "--restart").err
    ran = cli(*grid, "--evaluations", 30_000, "--restart")
    runs = pd.read_csv("out/runs.csv")
    assert list(runs.overran) == [False, True] and runs.budget_used[0] == pytest.approx(1, abs=0.01)
    target = epa.load_suite("smoke")["dense-4"].problem
    assert runs.delta[1] == pytest.approx(((target.weights * target.target) ** 2).mean())  # of no holdings
    assert "Mine †" in ran.out and "Mine overran the budget" in ran.err
    assert "the budget has changed" in cli(*grid, "--evaluations", 30_000).err
