import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems import random_holdings, random_problem, ring
from truth import naive_delta, naive_pattern

import epa
from epa.compiled.counts import count_pairs


class Plain(epa.EPA):
    """The paper's distance, but priced as a user's own would be."""

    def distance(self, achieved):
        return super().distance(achieved)


def flipped(holdings, skill, *nodes):
    changed = holdings.copy()
    changed[list(nodes), skill] ^= True
    return changed


@pytest.mark.parametrize("kind", [epa.EPA, Plain])
@given(seed=st.integers(0, 10**6))
def test_prices_agree_with_the_naive_formula_along_a_random_walk(kind, seed):
    rng, base = np.random.default_rng(seed), random_problem(seed, most_nodes=9, most_skills=5)
    problem = kind(base.graph, base.target, base.weights)
    state = problem.state(random_holdings(rng, problem.graph, problem.n_skills))
    for _ in range(15):
        before, skill = state.holdings.copy(), rng.integers(problem.n_skills)
        one, other = rng.choice(problem.endorsable, 2, replace=False)
        if before[one, skill] and not before[other, skill]:
            price, after = state.price_transfer(one, other, skill), flipped(before, skill, one, other)
            state.transfer(one, other, skill)
        else:
            price, after = state.price_flip(one, skill), flipped(before, skill, one)
            state.flip(one, skill)
        assert price == pytest.approx(naive_delta(problem, after) - naive_delta(problem, before), abs=1e-12)
        assert np.array_equal(state.holdings, after)
        assert state.delta == pytest.approx(naive_delta(problem, after), rel=1e-9, abs=1e-20)
    assert state.evaluations == 15


def test_illegal_moves_are_refused():
    state = epa.EPA(ring(4, isolated=1), [[0.5]]).state(np.zeros((4, 1), bool))
    with pytest.raises(ValueError, match="nobody can endorse node 3"):
        state.flip(3, 0)
    with pytest.raises(IndexError, match="outside"):
        state.price_flip(-1, 0)
    with pytest.raises(ValueError, match="must hold it"):
        state.price_transfer(0, 1, 0)
    with pytest.raises(ValueError, match="read-only"):
        state.holdings[0, 0] = True


@pytest.mark.parametrize("shape", [(1, 1), (63, 64), (4097, 65), (9000, 130)])
@pytest.mark.parametrize("share", [0.01, 0.3])
def test_packed_counts_are_the_matrix_product(shape, share):
    holdings = np.random.default_rng(0).random(shape) < share
    assert np.array_equal(count_pairs(holdings), holdings.T @ holdings.astype(float))


@given(seed=st.integers(0, 10**6))
def test_the_pattern_and_the_distance_are_the_papers(seed):
    problem = random_problem(seed, most_nodes=12, most_skills=4)
    holdings = random_holdings(np.random.default_rng(seed), problem.graph, problem.n_skills)
    assert np.array_equal(problem.pattern(holdings), naive_pattern(holdings))
    assert problem.distance(problem.pattern(holdings)) == pytest.approx(naive_delta(problem, holdings))
