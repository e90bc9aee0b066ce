import numpy as np
import pytest
from problems import random_problem, ring
from truth import PAPER, brute_force_optimum, naive_delta

import epa

OPTIMA = {1.0: 2.728328325e-6, 5**0.5: 4.531149405e-6}  # of the paper's example, by the diagonal's weight


@pytest.mark.parametrize("diagonal", OPTIMA)
def test_reaches_the_optimum_of_the_papers_example_and_knows_it(diagonal):
    result = epa.solve(epa.EPA(ring(1493), PAPER, np.where(np.eye(5), diagonal, 1)))
    assert result.delta == pytest.approx(OPTIMA[diagonal], rel=1e-8)
    assert (result.optimal, result.stop_reason) == (True, "optimal")


@pytest.mark.parametrize(
    ("skills", "frequencies", "clusters"),
    [(20, (0.35, 0.65), 0), (32, (0.35, 0.65), 0), (70, (0.01, 0.1), 8), (15, (0, 1), 0)],
)
def test_meets_a_planted_target_exactly(skills, frequencies, clusters):
    problem = epa.planted(ring(1500, isolated=7), skills, frequencies, clusters=clusters, seed=1)
    result = epa.solve(problem, seed=1)
    assert naive_delta(problem, result.holdings) == 0 and result.stop_reason == "threshold"


def test_a_dense_target_on_a_crowd_is_finished_on_a_part_of_it():
    assert epa.solve(epa.planted(ring(20_000), 42, seed=1)).delta == 0


@pytest.mark.parametrize("seed", [15, 39, 99, 115])
def test_a_plan_that_cannot_be_met_leaves_effort_for_annealing(seed):
    problem = random_problem(seed, fewest_skills=2, most_skills=4, most_nodes=12)
    assert epa.solve(problem).delta == pytest.approx(epa.solve(problem, "cpsat").delta, rel=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_finds_the_optimum_of_a_tiny_instance_for_any_w(seed):
    problem = random_problem(seed, most_nodes=5, most_skills=3)
    assert epa.solve(problem).delta == pytest.approx(brute_force_optimum(problem), rel=1e-9, abs=1e-20)


def test_a_heavy_diagonal_buys_frequencies_with_cooccurrences():
    light, heavy = (epa.solve(epa.EPA(ring(333), PAPER, np.where(np.eye(5), w, 1))) for w in (0.01, 100))
    errors = [np.abs(np.diagonal(result.achieved - PAPER)).max() for result in (light, heavy)]
    assert errors[1] <= 0.5 / 333 < errors[0]


@pytest.mark.parametrize("solver", ["auto", "annealing", "tabu", "copula"])
def test_seeds_differ_and_threads_do_not(solver):
    problem, stop = epa.planted(ring(40_000), 110, (0.01, 0.2), clusters=5), epa.Stop(evaluations=20_000)
    one, two, other = (
        epa.solve(problem, solver, stop=stop, seed=seed, threads=threads).holdings
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert np.array_equal(one, two) and not np.array_equal(one, other)


@pytest.mark.parametrize("solver", ["annealing", "tabu"])
def test_annealing_and_tabu_meet_a_small_planted_target(solver):
    problem = epa.planted(ring(300), 8, (0.1, 0.5), clusters=2, seed=2)
    assert naive_delta(problem, epa.solve(problem, solver).holdings) == 0


@pytest.mark.parametrize("solver", ["auto", "annealing", "tabu"])
@pytest.mark.parametrize("seed", range(8))
def test_the_traced_delta_is_the_true_one_across_word_boundaries(solver, seed):
    problem, seen = random_problem(seed, most_nodes=140, fewest_skills=60, most_skills=70), []
    stop = epa.Stop(evaluations=60_000)
    result = epa.solve(problem, solver, stop=stop, progress=lambda _, best: seen.append(best))
    assert seen[-1] == pytest.approx(naive_delta(problem, result.holdings), rel=1e-8, abs=1e-20)


def test_the_start_for_many_rare_skills_is_closer_than_the_plain_copula():
    problem = epa.planted(ring(20_000), 300, (0.002, 0.02), clusters=30, seed=1)
    start, plain = (epa.solve(problem, name, stop=epa.Stop(evaluations=1)) for name in ("tabu", "copula"))
    assert start.delta < 0.8 * plain.delta


def test_auto_finds_a_block_design():
    problem = epa.load_suite("hard")["design-31-15-7"].problem
    assert naive_delta(problem, epa.solve(problem).holdings) < 1e-25


def test_planned_is_where_annealing_begins():
    problem, stop = epa.EPA(ring(333), PAPER), epa.Stop(evaluations=100_000)
    start, annealed = (epa.solve(problem, name, stop=stop, seed=3) for name in ("planned", "annealing"))
    assert annealed.trace.delta[0] == pytest.approx(start.delta) and annealed.delta < start.delta


def test_a_proved_optimum_does_not_blame_the_search():
    result = epa.solve(epa.EPA(ring(182), PAPER))
    assert result.optimal and "too short" not in result.repairs().headline
