import numpy as np
import pytest
from problems import ring
from solver_parts import flipped, held_in, naive_counts, shuffled, state_at
from truth import naive_delta

import epa
from epa.model.moves import Objective
from epa.solvers.stages.relaxation import Particles
from epa.solvers.stages.whitened_flips import new_tables, whitened_steps
from epa.solvers.stages.whitening import bordered, variances_of, whitener

HELD = np.random.default_rng(0).random((20, 6)) < np.linspace(0.2, 0.6, 6)
PROBLEM = epa.EPA(ring(20), epa.EPA(ring(20), np.eye(6)).pattern(HELD))
WANTED = bordered(naive_counts(HELD), 20)


def naive_error(holdings, inverse):
    """For fractions too, where a skill's count with itself is still its total."""
    counts = holdings.T @ holdings.astype(float)
    np.fill_diagonal(counts, holdings.sum(axis=0))
    product = inverse @ (bordered(counts, len(holdings)) - WANTED)
    return np.trace(product @ product)


def test_the_whitener_inverts_the_counts_plus_the_ridge():
    ridge = 0.3 * variances_of(WANTED)
    assert whitener(WANTED, ridge) == pytest.approx(np.linalg.inv(WANTED + 20 * np.diag(np.r_[0, ridge])))


def test_impossible_counts_still_get_a_positive_error():
    impossible = bordered(5 * np.eye(3), 10)  # three halves that never meet
    assert np.linalg.eigvalsh(whitener(impossible, np.full(3, 0.01))).min() > 0


def test_after_many_steps_each_price_is_the_change_in_the_whitened_error():
    state, inverse = state_at(PROBLEM, shuffled(HELD)), whitener(WANTED, 0.1 * variances_of(WANTED))
    tables = new_tables(state, WANTED, inverse)
    state.progress.goal = -1
    whitened_steps(state, tables, 1, 50)
    held = held_in(PROBLEM, state)
    tables.banned_until[:, :20] = tables.penalties[:] = 0
    whitened_steps(state, tables, 1, 51)
    changes = [
        [naive_error(flipped(held, skill, person), 20 * inverse) for person in range(20)]
        for skill in range(6)
    ] - naive_error(held, 20 * inverse)
    assert tables.prices[1:, :20] == pytest.approx(changes, abs=1e-3 * np.abs(changes).max())
    ((person, skill),) = np.argwhere(held != held_in(PROBLEM, state))
    assert changes[skill, person] == pytest.approx(changes.min(), rel=0.01)


def test_the_gradient_of_the_fractions_agrees_with_finite_differences():
    particles = Particles(Objective.of(PROBLEM), WANTED, 2.0, np.random.default_rng(1))
    fractions, slopes = particles.positions[1:].T.astype(float), np.zeros((20, 6))
    for cell in np.ndindex(slopes.shape):
        nudge = np.zeros_like(fractions)
        nudge[cell] = 1e-5
        up, down = (naive_error(fractions + each, particles.inverse) for each in (nudge, -nudge))
        slopes[cell] = (up - down) / 2e-5
    assert pytest.approx(slopes, abs=1e-3 * np.abs(slopes).max()) == 4 * particles.gradient()[1:].T


@pytest.mark.parametrize("solver", ["whitened", "auto"])
def test_dense_skills_on_few_people_are_matched_where_annealing_fails(solver):
    problem, stop = epa.planted(ring(26), 14, seed=1), epa.Stop(evaluations=20_000_000)
    assert naive_delta(problem, epa.solve(problem, solver, stop=stop).holdings) == 0
    assert epa.solve(problem, "annealing", stop=epa.Stop(evaluations=3_000_000)).delta > 0


@pytest.mark.parametrize("frequencies", [(0.1, 0.5), (0.03, 0.5)])
def test_bifurcation_beats_annealing_on_correlated_skills_and_auto_finds_that_out(frequencies):
    problem, stop = epa.planted(ring(120), 60, frequencies, clusters=6), epa.Stop(evaluations=12_000_000)
    alone, auto, annealed = (
        epa.solve(problem, name, stop=stop).delta for name in ("bifurcation", "auto", "annealing")
    )
    assert max(alone, auto) < annealed
