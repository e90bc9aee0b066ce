"""Candidates, their prices, and the searches that are built on them."""

import numpy as np
import pytest
from problems import random_problem, ring
from solver_parts import flipped, held_in, state_at, with_run
from truth import brute_force_optimum, naive_delta

import epa
from epa.compiled.jit import kernel
from epa.solvers.engine.candidates import DONORS, TAKERS, cheapest, gather, new_candidates
from epa.solvers.engine.cooling import Cooling, metropolis
from epa.solvers.engine.effort import Effort
from epa.solvers.engine.prices import cheap_flip, set_prices
from epa.solvers.engine.ranked import new_ranking, tabu_steps
from epa.solvers.engine.start import reach_totals


@kernel
def listed(state, candidates, side, skill, other, with_other, most):
    return gather(state, candidates, side, skill, other, with_other, most)


@kernel
def best_flip_and_partner(state, candidates, side, skill, count, partner):
    flip = cheap_flip(state, candidates, skill, side, count, 1.0)
    set_prices(state.objective, state.counts, candidates, skill, state.counts[skill, skill], 1.0)
    return flip, cheapest(state.rows, candidates, side, count, partner)


def arbitrary(people, skills, seed=0):
    rng = np.random.default_rng(seed)
    problem = epa.EPA(ring(people), rng.random((skills, skills)), rng.uniform(0.5, 2, (skills, skills)))
    held = rng.random((people, skills)) < 0.5
    return problem, held, state_at(problem, held, seed)


@pytest.mark.parametrize("people", [5, 64, 131])
@pytest.mark.parametrize("side", [DONORS, TAKERS])
@pytest.mark.parametrize("with_other", [False, True])
def test_gathers_just_the_people_asked_for(people, side, with_other):
    _, held, state = arbitrary(people, 3)
    candidates = new_candidates(state)
    fitting = np.flatnonzero((held[:, 0] == (side == DONORS)) & (held[:, 2] == with_other))
    count = listed(state, candidates, side, 0, 2, with_other, 500)
    assert sorted(candidates.people[side, :count]) == list(fitting)
    assert listed(state, candidates, side, 0, 2, with_other, 2) == min(2, len(fitting))


@pytest.mark.parametrize("skills", [4, 67])
@pytest.mark.parametrize("side", [DONORS, TAKERS])
def test_the_cheapest_flip_and_transfer_are_those_of_the_naive_formula(skills, side):
    problem, held, state = arbitrary(12, skills)
    candidates, skill = new_candidates(state), skills - 1
    count = listed(state, candidates, side, skill, skill, side == DONORS, 500)
    partner = np.flatnonzero(held[:, skill] != (side == DONORS))[0]
    found = best_flip_and_partner(state, candidates, side, skill, count, partner)
    for (person, cost), others in zip(found, ([], [partner]), strict=True):
        deltas = {
            one: naive_delta(problem, flipped(held, skill, one, *others))
            for one in candidates.people[side, :count]
        }
        assert person == min(deltas, key=deltas.get)
        assert cost == pytest.approx(deltas[person] - naive_delta(problem, held), rel=1e-3)


def test_metropolis_visits_totals_as_boltzmann_says():
    problem, temperature = epa.EPA(ring(4), [[0.25]], [[1]]), 0.2
    state = state_at(problem, np.zeros((4, 1), bool))
    candidates, visits = new_candidates(state), np.zeros(5)
    state.progress.goal = -1
    for step in range(1, 6001):
        metropolis(state, candidates, temperature, 1, 1.0, 5 * step)
        visits[state.counts[0, 0]] += 1
    odds = np.exp(-((np.arange(5) / 4 - 0.25) ** 2) / temperature)
    assert visits / visits.sum() == pytest.approx(odds / odds.sum(), abs=0.025)


def test_cold_transfers_keep_the_totals_and_only_gain():
    problem, held, state = arbitrary(40, 6)
    candidates, deltas = new_candidates(state), [naive_delta(problem, held)]
    for step in range(1, 40):
        metropolis(state, candidates, 1e-12, 4, 0.0, 20 * step)
        deltas.append(naive_delta(problem, held_in(problem, state)))
    assert np.diff(deltas).max() <= 1e-12 and deltas[-1] < deltas[0]
    assert np.array_equal(np.diagonal(state.counts), held.sum(axis=0))


@pytest.mark.parametrize("seed", [1, 2, 3, 7])
def test_a_cooling_ends_at_the_brute_force_optimum(seed):
    problem = random_problem(seed, most_nodes=5, fewest_skills=2, most_skills=2)
    state = state_at(problem, np.zeros((problem.n_nodes, 2), bool))
    with_run(problem, lambda run: Cooling(10, 0.001, 1, 0.5).anneal(state, run, Effort(50_000)))
    assert naive_delta(problem, held_in(problem, state)) == pytest.approx(brute_force_optimum(problem))


def test_tabu_never_moves_a_person_within_the_tenure():
    problem, held, state = arbitrary(40, 5)
    candidates, ranking, moved_at = new_candidates(state), new_ranking(state, 4, 1, 5), np.full(40, -99)
    for step in range(300):
        tabu_steps(state, candidates, ranking, state.progress.spent + 1)
        moved = (held != (held := held_in(problem, state))).any(axis=1)
        assert (step - moved_at[moved] > 5).all()
        moved_at[moved] = step
    assert (moved_at >= 0).sum() > 10


def test_reaches_any_totals_with_the_fewest_flips():
    problem, held, state = arbitrary(90, 4)
    totals = np.array([0, 90, 17, 60])
    with_run(problem, lambda run: reach_totals(state, totals, run))
    reached = held_in(problem, state)
    assert np.array_equal(reached.sum(axis=0), totals)
    assert (reached != held).sum() == np.abs(held.sum(axis=0) - totals).sum()
