"""No trial can win by shrinking W, loosening its threshold or ignoring its budget."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats
from truth import naive_pattern

import epa
from epa.experiments.tune.goals import goal_of
from epa.experiments.tune.held_out import compare, in_words, split
from epa.experiments.tune.thresholds import ImpliedThreshold
from epa.experiments.workers.execution import Executor
from epa.experiments.workers.packing import PackedProblem, PackedSolver
from epa.experiments.workers.tasks import RunResult, Task
from epa.io.config import Weighting
from epa.search.registry import as_solver


@dataclass(frozen=True, kw_only=True)
class Scaled(Weighting):
    scale: float

    def _unscaled(self, target):
        return self.scale * super()._unscaled(target)


def run(tmp_path, problem, solver, stop, weighting=None):
    task = Task(PackedSolver.of(as_solver(solver)), stop, 3, weighting)
    result = Executor(tmp_path, lambda event: None).run(task, PackedProblem.of(problem).pickle)
    assert result.status == "ok", result.message
    return result


def ended(error, evaluations=100):
    errors = {"frequency_error": error, "cooccurrence_error": error}
    return RunResult(status="ok", seconds=1, evaluations=evaluations, **errors)


def goal(name=None, budget=None, tolerance=None):
    return goal_of(name, epa.Stop(evaluations=budget), (None, tolerance), solvers=1, stopping=True)


@pytest.mark.parametrize("solver", ["local-search", "greedy", "late-acceptance", "annealing"])
def test_scaling_a_trials_w_changes_neither_its_run_nor_its_score(smoke, tmp_path, solver):
    stop, results = epa.Stop(threshold=2e-4, evaluations=3000), []
    for scale in 1, 1e-4, 37.3:
        weighting = Scaled(diagonal_factor=2.5, rarity=0.4, scale=scale)
        result = run(tmp_path, smoke["example"].problem, solver, stop, weighting)
        score = goal(budget=3000).measure([result])["score"]
        results.append((result.delta, result.evaluations, result.stop_reason, score))
    assert results[0] == results[1] == results[2] and results[0][1] > 0


def test_errors_are_the_naive_ones_and_a_loose_threshold_loses(smoke, tmp_path):
    problem = smoke["example"].problem
    misses = problem.target - naive_pattern(epa.solve(problem, "local-search", seed=3).holdings)
    tight = run(tmp_path, problem, "local-search", epa.Stop())
    assert tight.frequency_error == pytest.approx(math.sqrt(sum(misses[i, i] ** 2 for i in range(5)) / 5))
    assert tight.cooccurrence_error == pytest.approx(
        math.sqrt(((misses**2).sum() - np.trace(misses**2)) / 20)
    )
    loose = run(tmp_path, problem, "local-search", epa.Stop(threshold=0.5))
    assert loose.evaluations < tight.evaluations
    for aim in goal(budget=10**5), goal(tolerance=0.1):
        assert aim.choose({0: aim.measure([loose]), 1: aim.measure([tight])}) == 1


def test_each_goal_chooses_as_it_says():
    trials = [[ended(0.0100, 9000)], [ended(0.0105, 900)], [ended(0.2, 10)], [ended(0.3, 20)]]
    trials.append([ended(0.001, 50), ended(0.5, 50)])  # good on average, but one run is far off

    def measured(aim):
        return {number: aim.measure(results) for number, results in enumerate(trials)}

    assert goal().front(measured(goal())) == [0, 1, 2, 4]
    choices = {
        goal(): 1,
        goal(budget=9000): 0,
        goal(budget=1000): 1,
        goal(tolerance=0.1): 1,
        goal(tolerance=0.4): 2,
    }
    assert {aim: aim.choose(measured(aim)) for aim in choices} == choices


def test_the_interval_is_students_over_instances():
    errors = np.random.default_rng(0).uniform(0.01, 0.02, (2, 5, 3)) * [[[0.5]], [[1]]]
    cases = [(f"i{instance}", seed) for instance in range(5) for seed in range(3)]
    tuned, defaults = ([ended(error) for error in side.ravel()] for side in errors)
    aim = goal(budget=100)
    logs = np.log(errors + 1e-4).mean(axis=2)
    expected = np.exp(stats.ttest_rel(*logs).confidence_interval())
    assert compare(tuned, defaults, cases, aim)["ratios"]["error"][1:] == pytest.approx(expected)
    for sides, words in [
        ((tuned, defaults), "Tuning gained. On 5 held-out instances"),
        ((defaults, tuned), "Tuning lost"),
        ((tuned[::-1], tuned), "Tuning shows no clear gain"),
        (([RunResult(status="error", seconds=0)] * 15, defaults), "Too few"),
    ]:
        assert in_words(compare(*sides, cases, aim), aim).startswith(words)
    assert "a suite with families holds out" in in_words(compare(tuned[::-1], tuned, cases, aim), aim)


def test_held_out_instances_are_never_tuned_on(smoke):
    training, testing = split(smoke, None)
    assert (len(training), len(testing), len({*training, *testing})) == (5, 3, 8)
    assert [one.name for one in split(smoke.select("dense-*"), smoke.select("*-4"))[1]] == ["rounded-4"]


@pytest.mark.parametrize("aim", [goal(tolerance=0.012), goal(budget=100), goal()], ids=lambda aim: aim.name)
def test_identical_settings_seldom_show_a_gain(aim):
    """Instances differ, seeds add noise, and many runs miss the tolerance or the budget."""
    rng, cases = np.random.default_rng(0), [(f"i{n}", seed) for n in range(12) for seed in range(2)]
    gains = 0
    for _ in range(200):
        levels = np.repeat(rng.lognormal(0, 0.3, (12, 1)), 2, axis=0)
        sides = [
            [ended(*run) for run in levels * rng.lognormal(np.log([0.01, 170]), 0.3, (24, 2))] for _ in "ab"
        ]
        gains += in_words(compare(*sides, cases, aim), aim).startswith("Tuning gained")
    assert gains <= 0.05 * 200


def test_keeping_a_tolerance_more_often_is_a_gain_only_on_enough_instances():
    aim, cases = goal(tolerance=0.1), [(f"i{n}", seed) for n in range(32) for seed in range(3)]

    def verdict(misses):
        defaults = [ended(0.2 if run < misses else 0.05) for run in range(96)]
        return in_words(compare([ended(0.05)] * 96, defaults, cases, aim), aim)

    assert verdict(1).startswith("Tuning shows no clear gain") and "may be chance (p = 1)" in verdict(1)
    assert verdict(15).startswith("Tuning shows no clear gain")  # 5 instances: p = 2 / 2⁵
    assert verdict(18).startswith("Tuning gained") and "is significant (p = 0.031)" in verdict(18)


@pytest.mark.parametrize("weighting", [None, Weighting(diagonal_factor=0.2, rarity=0.7)])
@pytest.mark.parametrize("tolerances", [(None, 0.02), (0.01, None), (0.001, 0.05)])
def test_no_delta_below_the_implied_threshold_hides_a_missed_tolerance(smoke, tolerances, weighting):
    problem, rng = smoke["example"].problem, np.random.default_rng(0)
    aim = goal_of(None, epa.Stop(), tolerances, solvers=1, stopping=True)
    threshold = ImpliedThreshold.of(aim, [problem]).under(weighting)
    weights = weighting.matrix(problem.target) if weighting else problem.weights
    errors = rng.normal(size=(500, 5, 5)) ** 9  # a few entries have most of the error
    errors *= np.sqrt(threshold / ((weights * errors) ** 2).mean(axis=(1, 2), keepdims=True))
    for tolerance, entries in zip(tolerances, (np.eye(5) == 1, np.eye(5) == 0), strict=True):
        assert np.sqrt((errors[:, entries] ** 2).mean(axis=1)).max() <= (tolerance or 1) * (1 + 1e-9)
    if weighting is None and tolerances[0] is None:
        assert threshold == pytest.approx(0.02**2 * 4 / 5)
