"""Statistics and exports, on runs whose numbers are made up here."""

import itertools
import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from epa.experiments.axes import log_axis
from epa.experiments.bench import effects, figures, ranking
from epa.experiments.bench.comparison import Benchmark, quantile_of
from epa.experiments.bench.ioh import write_ioh
from epa.experiments.bench.report import write_report
from epa.experiments.bench.runlog import RunLog
from epa.experiments.folders import Views
from epa.experiments.statistics import signed_rank_p
from epa.experiments.workers.tasks import RunResult


def benchmark_of(folder, deltas, best_known=0.0, names=None, stop=None):
    """`deltas[solver][instance]` lists the seeds' deltas, found after 2 s; None is a failure after 1 s."""
    log = RunLog(folder, may_be_new=True)
    log.setup["stop"] = stop or {}
    for solver, instances in deltas.items():
        log.setup["solvers"][solver] = {"spec": solver, "settings": {"code": "", "stop": {}, "weights": None}}
        for name, values in zip(names or map("i{}".format, itertools.count()), instances, strict=False):
            log.setup["instances"][name] = {"best_known": best_known, "proved": False, "skills": 3}
            for seed, delta in enumerate(values):
                trace = {"seconds": [0.25, 0.5, 2], "evaluations": [0, 1, 40], "delta": [2, 1, delta]}
                result = RunResult(status="ok", seconds=2, delta=delta, evaluations=40, trace=trace)
                result = RunResult(status="error", seconds=1, message="no") if delta is None else result
                log.rows[name, solver, seed] = asdict(result) | {
                    "instance": name,
                    "solver": solver,
                    "seed": seed,
                    "settings": log.setup["solvers"][solver]["settings"],
                }
    return Benchmark(log)


def test_the_paired_test_is_the_enumeration_of_signs():
    gains = np.random.default_rng(1).normal(0.7, 1, 9)
    ranks = np.argsort(np.argsort(np.abs(gains))) + 1
    sums = [abs(np.dot(signs, ranks)) for signs in itertools.product((-1, 1), repeat=9)]
    test = ranking.paired_tests(pd.DataFrame({"worse": gains, "better": 0.0})).iloc[0]
    assert test.p == pytest.approx(np.mean(np.array(sums) >= abs(np.sign(gains) @ ranks)))
    assert (test.solver, test.wins) == ("better", (gains > 0).sum())


def test_ties_and_zeros_give_the_p_of_the_enumeration_on_any_scipy():
    ranks = [5.5] * 4 + [2] * 3
    sums = np.abs(np.array(list(itertools.product((-1, 1), repeat=7))) @ ranks)
    assert signed_rank_p([2, 2, 2, 2, 1, 1, -1, 0]) == np.mean(sums >= 24) == 0.0625
    assert signed_rank_p([]) == signed_rank_p([0, 0]) == signed_rank_p([1, -1]) == 1


@pytest.mark.parametrize("count", [300, 900])
def test_many_equal_differences_give_the_sign_test(count):
    wins = count // 2 + int(count**0.5)
    expected = stats.binomtest(wins, count).pvalue
    assert signed_rank_p([1] * wins + [-1] * (count - wins)) == pytest.approx(
        expected, rel=0.1 * (count > 300) + 1e-9
    )


def test_holm_gives_the_textbook_values():
    assert ranking.holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_clean_sweep_wins_only_on_enough_instances(tmp_path):
    def sweep(count):
        levels = {"middle": 1e-6, "exact": 0.0, "poor": 1e-3}
        return benchmark_of(
            tmp_path, {name: [[x * (i + 1)] for i in range(count)] for name, x in levels.items()}
        )

    assert sweep(7).verdict.startswith("exact wins (mean rank 1.00 on 7 instances)")
    assert ranking.cliques(["exact", "middle", "poor"], sweep(7).tests) == []
    assert "is not significant. With 3 solvers, significance takes at least 7" in sweep(6).verdict
    assert ranking.cliques(["exact", "middle", "poor"], sweep(6).tests) == [(0, 2)]


def test_failures_rank_last_and_extra_seeds_do_not_count(tmp_path):
    result = benchmark_of(tmp_path, {"flaky": [[0.0, None, None, 0.0, 0.0]], "steady": [[0.5, 0.5, 0.5]]})
    assert list(result.ranking.solver) == ["steady", "flaky"]
    assert "leaves out 2 runs" in result.warnings[-1]
    assert json.dumps(result.summary(), allow_nan=False)


def test_expected_running_time_charges_the_misses(tmp_path):
    result = benchmark_of(tmp_path, {"a": [[0.1, 0.1005, 0.3, None]]}, best_known=0.1)
    targets = result.targets.set_index("gap")
    assert targets.loc[0.01, ["success_rate", "expected_seconds"]].tolist() == [0.5, 7 / 2]
    assert targets.loc[0.0, ["success_rate", "expected_seconds"]].tolist() == [0.25, 7]
    assert result.instances.gap[0] == pytest.approx((0.1005 + 0.3) / 2 / 0.1 - 1)
    assert result.runs.gap.tolist() == pytest.approx([0, 0.005, 2, np.nan], nan_ok=True)


def test_targets_differ_at_any_scale_and_on_a_solved_instance(tmp_path):
    def successes(deltas, record):
        return benchmark_of(tmp_path, {"a": [deltas]}, record).targets.success_rate.mul(len(deltas)).tolist()

    factors = np.array([0.9, 1.005, 1.05, 1.15, 1.4, 1.9, 9, 90])
    assert successes(1e-3 * factors, 1e-3) == successes(1e-11 * factors, 1e-11) == [8, 7, 6, 5, 4, 3, 2, 1]
    assert successes([0.0, 1e-9, 5e-9, 1e-3], 0.0) == [3, 3, 2, 2, 2, 2, 2, 1]


def test_effect_sizes_are_the_naive_ones(tmp_path):
    ours, theirs = [[1, 2, 3], [4, 4, 4], [0, 0, 1]], [[2, 4, 9], [32, 32, None], [0, 1, 1]]
    test = benchmark_of(tmp_path, {"theirs": theirs, "ours": ours}).tests.iloc[0]
    wins = [
        np.mean([b is None or (a < b) + (a == b) / 2 for a in own for b in other])
        for own, other in zip(ours, theirs, strict=True)
    ]
    assert (test.solver, test.ratio_instances, test.a12) == ("ours", 2, pytest.approx(np.mean(wins)))
    assert (
        test.ratio == pytest.approx((2 / 4 * 4 / 32) ** 0.5) and test.ratio_low < test.ratio < test.ratio_high
    )


def test_a_familys_gaps_are_over_the_same_instances_for_all_solvers(tmp_path):
    names = "two-words-10", "two-words-draw3", "two-words-5x5", "other"
    deltas = {"a": [[0.1], [0.4], [0.0], [0.1]], "b": [[0.3], [0.3], [0.9], [0.05]]}
    table = benchmark_of(tmp_path, deltas, 0.1, names).families.set_index(["family", "solver"])
    columns = ["instances", "mean_rank", "solved", "gap", "gap_instances"]
    assert table.loc[("two-words", "a"), columns].tolist() == pytest.approx([3, 4 / 3, 1, 1, 2])
    assert table.gap.tolist() == pytest.approx([1, 2, 0, -0.5])
    assert effects.family_of("10k-20") == "10k"


@pytest.mark.parametrize("stop", [{"time_limit": 5}, {"evaluations": 900}])
def test_curves_run_to_the_limit_on_pages_with_the_record_drawn_in(tmp_path, stop):
    pages = figures.convergence_pages(benchmark_of(tmp_path, {"a": [[0.5]] * 16}, 0.25, stop=stop))
    assert [len(page.axes) for page in pages] == [15, 1] and (pages[0].get_size_inches() <= (6.5, 9)).all()
    record, curve, _ = pages[1].axes[0].lines
    assert set(record.get_ydata()) == {0.25} and pages[1].axes[0].get_ylim()[0] < 0.25
    assert curve.get_xydata()[-1].tolist() == [*stop.values(), 0.5]


def test_quantiles_are_numpys_and_survive_infinity():
    values = np.random.default_rng(0).random((6, 3))
    assert quantile_of(values, 0.25) == pytest.approx(np.quantile(values, 0.25, axis=0))
    assert [quantile_of([1, 2, np.inf, np.inf, np.inf], share) for share in (0.25, 0.3, 0.9)] == [
        2,
        np.inf,
        np.inf,
    ]


def test_ioh_files_split_into_the_runs_at_full_precision(tmp_path):
    write_ioh(benchmark_of(tmp_path, {"a": [[1 / 3e15, None, 0.0]]}), Views(tmp_path))
    (described,) = tmp_path.glob("ioh/*/*.json")
    scenario = json.loads(described.read_text())["scenarios"][0]
    assert [run["best"] for run in scenario["runs"]] == [
        {"evals": 40, "y": y, "x": []} for y in (1 / 3e15, 0)
    ]
    lines = [line.split() for line in (described.parent / scenario["path"]).read_text().splitlines()]
    assert [line[0] for line in lines] == ["evaluations", "1", "40"] * 2
    assert float(lines[2][1]) == 1 / 3e15


@pytest.mark.parametrize("delta", [0.0, None])
def test_a_report_of_nothing_but_zeros_or_failures_keeps_names_as_text(tmp_path, delta):
    result = benchmark_of(tmp_path, {name: [[delta]] * 2 for name in ("=1+1", "<i>$x_$", "c")}, None)
    write_report(result, Views(tmp_path))
    assert ("tie for first" if delta == 0 else "Every run failed") in result.verdict
    assert "<i>" not in (tmp_path / "report.html").read_text()
    assert "\n'=1+1," in (tmp_path / "tables/ranking.csv").read_text()


@pytest.mark.parametrize("values", [(1.44e-3, 1.56e-3), (2e5, 7e5), (3e-7, 9e-6), (0, 1e-9, 1e-2)])
def test_a_logarithmic_axis_has_distinct_labels(values):
    axes = Figure().subplots()
    log_axis(axes, "y", values)
    low, high = axes.get_ylim()
    labels = [tick.get_text() for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    assert len(set(labels)) == len(labels) > 1
