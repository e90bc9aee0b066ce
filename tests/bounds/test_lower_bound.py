import numpy as np
import pytest
from exact_truth import (
    counts_of,
    deltas_of,
    least_delta,
    partial_problem,
    patterns_of,
    relaxed_costs,
    weighted_problem,
)
from problems import ring

import epa
from epa.bounds import lower_bound
from epa.bounds.lower_bound import LowerBound

LONG = 1e9  # evaluations


def survey(skills):
    """Return the pattern of 5,000 people's correlated skills, most of them rare."""
    rng = np.random.default_rng(0)
    rows = rng.random((5000, skills)) < np.geomspace(0.02, 0.5, skills) * rng.uniform(0, 2, (5000, 1))
    return patterns_of(counts_of(rows), 5000)


@pytest.mark.parametrize("seed", range(48))
def test_no_holdings_beat_the_bound_under_any_weights(seed):
    problem = weighted_problem(seed, most_nodes=5, most_skills=4)
    bound = LowerBound(problem).after(LONG)
    assert 0 <= bound <= least_delta(problem)
    assert seed % 3 or bound == pytest.approx(
        relaxed_costs(problem).min() / problem.n_skills**2, rel=1e-9, abs=1e-25
    )


@pytest.mark.parametrize("seed", range(36))
def test_it_stays_a_bound_where_only_some_skills_count_in_pairs(seed, monkeypatch):
    monkeypatch.setattr(lower_bound, "_PAIRED_SKILLS", 2)
    monkeypatch.setattr(lower_bound, "_TREE_SKILLS", 0)
    problem = weighted_problem(seed, most_nodes=12, fewest_skills=5, most_skills=5)
    assert LowerBound(problem).after(LONG) <= relaxed_costs(problem).min() / 25


@pytest.mark.parametrize(("target", "nodes"), [(survey(20).round(2), 1200), (survey(20), 700)])
def test_it_rises_with_the_search_to_meet_a_rounded_or_resized_survey(target, nodes):
    problem = epa.EPA(ring(nodes), target, np.ones_like(target))
    found, bound = epa.solve(problem, stop=epa.Stop(evaluations=5_000_000)), LowerBound(problem)
    assert 0 < bound.after(0) < bound.after(LONG) <= deltas_of(problem, counts_of(found.holdings))
    assert bound.after(LONG) > 0.9 * found.delta
    assert LowerBound(problem).after(LONG) == bound.after(LONG)


def test_spare_time_tightens_a_wide_gap(monkeypatch):
    monkeypatch.setattr(lower_bound, "_MOST_EXTRA_WORK", 0)
    bound = LowerBound(epa.EPA(ring(700), survey(20), np.ones((20, 20))))
    assert bound.after(1e7) < bound.after(1e7, spare_seconds=30)


def test_halted_work_is_taken_up_again():
    problem = epa.EPA(ring(700), survey(20))
    bound = LowerBound(problem)
    assert bound.after(LONG, halted=lambda: True) < bound.after(LONG) == LowerBound(problem).after(LONG)


@pytest.mark.parametrize("tree_skills", [0, 16])
@pytest.mark.parametrize("seed", range(3, 60, 12))
def test_its_best_totals_are_those_of_brute_force(seed, tree_skills, monkeypatch):
    monkeypatch.setattr(lower_bound, "_TREE_SKILLS", tree_skills)
    problem = weighted_problem(seed, most_nodes=20, fewest_skills=3, most_skills=3)
    bound, costs = LowerBound(problem), relaxed_costs(problem)
    bound.after(LONG)
    assert costs[tuple(bound.best_totals)] == pytest.approx(costs.min())


def test_a_false_best_delta_cannot_raise_it():
    problem = epa.EPA(ring(700), survey(20))
    honest = LowerBound(problem).after(LONG)
    assert all(LowerBound(problem).after(LONG, honest * share) <= honest * 1.001 for share in (0, 0.5, 5))


def test_a_target_saved_with_fifteen_digits_has_the_bound_zero():
    target = np.vectorize(lambda share: float(f"{share:.15g}"))(survey(6))
    assert LowerBound(epa.EPA(ring(5000), target)).after(LONG) == 0


@pytest.mark.parametrize("paired", [2, 200])
@pytest.mark.parametrize("seed", range(36))
def test_unknown_entries_cost_nothing(seed, paired, monkeypatch):
    monkeypatch.setattr(lower_bound, "_PAIRED_SKILLS", paired)
    problem = partial_problem(seed, most_nodes=5, fewest_skills=3, most_skills=4)
    bound, relaxed = LowerBound(problem).after(LONG), relaxed_costs(problem).min() / problem.n_skills**2
    assert 0 <= bound <= least_delta(problem)
    assert seed % 3 or paired == 2 or bound == pytest.approx(relaxed, rel=1e-9, abs=1e-25)


def test_estimates_that_cannot_be_met_leave_the_bound_at_zero(monkeypatch):
    monkeypatch.setattr(lower_bound, "_costs_nothing", lambda problem: False)
    assert LowerBound(epa.EPA(ring(10), [[0.5, np.nan], [np.nan, 0.5]])).after(LONG) == 0
