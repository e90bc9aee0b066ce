import numpy as np
import pytest
from problems import random_holdings, random_problem, ring
from solver_parts import flipped, naive_counts, shuffled, with_run
from truth import naive_delta

import epa
from epa.compiled.bits import pack, unpack
from epa.model.moves import Objective
from epa.solvers.engine.start import independent_rows
from epa.solvers.engine.state import holdings_of, rows_of
from epa.solvers.stages import multipliers
from epa.solvers.stages.multipliers import MultiplierSearch
from epa.solvers.stages.penalties import new_penalties, set_slopes
from epa.solvers.stages.sweeps import MOST_FLIPS, new_sweeper, sweep


@pytest.fixture
def threads_always_pay(monkeypatch):
    monkeypatch.setattr(multipliers, "_SKILLS_PER_THREAD", 1)
    monkeypatch.setattr(multipliers, "_PRICES_PER_THREAD", 1)


def steepest_flips(held, person, cost):
    """Make one visit's flips by trying each on the whole cost."""
    untouched = set(range(held.shape[1]))
    for _ in range(MOST_FLIPS):
        options = {skill: cost(flipped(held, skill, person)) for skill in untouched}
        if not options or min(options.values()) >= cost(held):
            break
        skill = min(options, key=options.get)
        held = flipped(held, skill, person)
        untouched.remove(skill)
    return held


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_makes_the_steepest_flips_of_each_person_in_turn(seed):
    rng, people, skills, rate = np.random.default_rng(seed), 9, 7, 0.37
    held, wanted = rng.random((people, skills)) < 0.4, naive_counts(rng.random((people, skills)) < 0.5)
    weights = rng.uniform(0.1, 1, (skills, skills))
    weights += weights.T
    first_errors = naive_counts(held) - wanted

    def cost(holdings):
        errors = naive_counts(holdings) - wanted
        return np.triu(weights * (errors**2 + 2 * rate * first_errors * errors)).sum()

    sweeper = new_sweeper(naive_counts(held), 0, skills)
    penalties = new_penalties(sweeper, Objective(weights, weights, people), wanted, people)
    sweeper.weights[:, :skills] = weights
    set_slopes(sweeper, penalties, 1.0, rate)
    rows = pack(held)
    sweep(sweeper, rows, np.empty((100, 3), np.uint16))
    for person in range(people):
        held = steepest_flips(held, person, cost)
    assert np.array_equal(unpack(rows, skills), held)
    assert np.array_equal(sweeper.counts[:, :skills], naive_counts(held))


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_counts_and_delta_stay_true_on_any_threads(seed, threads, threads_always_pay):
    problem = random_problem(seed, most_nodes=60, fewest_skills=60, most_skills=70)
    start = random_holdings(np.random.default_rng(seed), problem.graph, problem.n_skills)

    def cycled(run):
        search = MultiplierSearch(
            Objective.of(problem),
            naive_counts(shuffled(start[problem.endorsable])),
            rows_of(problem, start),
            run,
        )
        search.cycle(3, 0.5)
        return search

    search = with_run(problem, cycled, threads=threads)
    held = holdings_of(problem, search.rows)
    assert not np.array_equal(held, start) and np.array_equal(search.counts, naive_counts(held))
    assert search.delta == pytest.approx(naive_delta(problem, held))
    assert search.best == pytest.approx(naive_delta(problem, holdings_of(problem, search.best_rows)))


def test_threads_give_the_same_result_each_time_and_about_as_good_a_one(threads_always_pay):
    problem, stop = epa.planted(ring(2000), 220, (0.01, 0.1), clusters=20), epa.Stop(evaluations=3_000_000)
    one, two, again = (epa.solve(problem, "lagrangian", stop=stop, threads=count) for count in (1, 2, 2))
    assert np.array_equal(two.holdings, again.holdings) and not np.array_equal(one.holdings, two.holdings)
    assert two.delta < 2 * one.delta


def test_sweeps_beat_annealing_on_many_skills_and_few_people():
    problem, stop = epa.planted(ring(500), 150, (0.01, 0.4), clusters=10), epa.Stop(evaluations=5_000_000)
    alone, auto, annealed = (
        epa.solve(problem, name, stop=stop).delta for name in ("lagrangian", "auto", "annealing")
    )
    assert max(alone, auto) < annealed


def test_auto_leaves_most_of_a_close_start_alone():
    held = np.random.default_rng(0).random((1500, 210)) < 0.02
    problem = epa.EPA(ring(1500), epa.EPA(ring(1500), np.eye(210)).pattern(held))
    result = epa.solve(problem, start=flipped(held, 3, 0, 1, 2))
    assert result.exact and np.count_nonzero(result.holdings != held) < 0.2 * held.sum()


def test_independent_rows_have_about_the_totals():
    totals = np.array([0, 50, 2000, 9000, 10_000])
    held = unpack(independent_rows(totals, 10_000, np.random.default_rng(0)), 5)
    assert held.sum(axis=0) == pytest.approx(totals, rel=0.05)
