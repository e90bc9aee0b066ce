from itertools import product

import numpy as np
import pytest
from problems import random_problem, ring
from solver_parts import naive_counts, state_at, with_run
from truth import naive_delta, naive_pattern

import epa
from epa.compiled.bits import unpack
from epa.solvers.engine.effort import Effort
from epa.solvers.engine.plan import nearest_plan
from epa.solvers.engine.state import best_of
from epa.solvers.stages.one_skill import Equations, best_holders
from epa.solvers.stages.sequence import built_in_sequence

ANY = epa.EPA(ring(3), [[0.5]])


def searched(equations, effort):
    nobody = np.zeros(equations.members.shape[1], bool)
    return with_run(ANY, lambda run: best_holders(equations, nobody, 1.0, run, Effort(effort)))


@pytest.mark.parametrize("seed", range(10))
def test_the_holders_of_one_skill_are_the_best_of_all_choices(seed):
    rng = np.random.default_rng(seed)
    members = np.r_[np.ones((1, 10)), rng.random((6, 10)) < 0.5].astype(np.float32)
    wanted = members @ (rng.random(10) < 0.5) + rng.integers(-1, 2, 7)
    weights, offsets = rng.uniform(0.5, 1, 7), rng.uniform(-0.3, 0.3, 7)

    def cost(held):
        return weights @ (members @ held - wanted + offsets) ** 2

    found = searched(Equations(members, wanted, weights, offsets), 1e5)
    assert cost(found) == pytest.approx(min(cost(np.array(held)) for held in product((0, 1), repeat=10)))


@pytest.mark.parametrize("people", [1, 2, 100, 1000])
def test_equations_that_can_hold_do_with_any_number_of_people(people):
    rng = np.random.default_rng(0)
    members = np.r_[np.ones((1, people)), rng.random((16, people)) < 0.5].astype(np.float32)
    wanted = (members @ (rng.random(people) < 0.7)).astype(float)
    assert np.array_equal(
        members @ searched(Equations(members, wanted, np.ones(17), np.zeros(17)), 1e8), wanted
    )


def built(problem, holdings, effort):
    state = state_at(problem, holdings)
    plan = nearest_plan(state.objective, state.people)
    return with_run(problem, lambda run: built_in_sequence(state, plan, run, Effort(effort)))


def test_people_past_the_limit_count_though_they_stay_as_they_are():
    held = np.random.default_rng(0).random((2, 6000, 8)) < np.linspace(0.6, 0.3, 8)
    state = built(epa.EPA(ring(6000), naive_pattern(held[0])), held[1], 1e8)
    assert np.array_equal(naive_counts(unpack(best_of(state), 8)), naive_counts(held[0]))


@pytest.mark.parametrize("seed", range(12))
def test_any_target_and_weights_get_a_true_delta_and_never_a_worse_one(seed):
    problem = random_problem(seed, most_nodes=60, most_skills=12)
    nothing, held = np.zeros((2, problem.n_nodes, problem.n_skills), bool)
    state = built(problem, nothing, 1e5)
    held[problem.endorsable] = unpack(best_of(state), problem.n_skills)
    assert state.progress.best == pytest.approx(naive_delta(problem, held), rel=1e-9, abs=1e-20)
    assert naive_delta(problem, held) <= naive_delta(problem, nothing)


@pytest.mark.parametrize(("frequencies", "clusters"), [((0.35, 0.65), 0), ((0.1, 0.5), 4)])
def test_it_halves_annealings_delta_on_tens_of_skills_and_auto_finds_that_out(frequencies, clusters):
    problem, stop = (
        epa.planted(ring(200), 40, frequencies, clusters=clusters),
        epa.Stop(evaluations=12_000_000),
    )
    results = [epa.solve(problem, name, stop=stop) for name in ("sequential", "auto", "annealing")]
    alone, auto, annealed = (naive_delta(problem, result.holdings) for result in results)
    assert max(alone, auto) < annealed / 2 and results[0].evaluations <= stop.evaluations


def test_on_very_few_people_further_passes_find_better_holdings():
    problem, nothing = epa.planted(ring(30), 18), np.zeros((30, 18), bool)
    one, many = (built(problem, nothing, effort).progress.best for effort in (4e5, 2e7))
    assert many < 0.8 * one
