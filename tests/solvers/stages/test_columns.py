import numpy as np
import pytest
from problems import ring
from solver_parts import naive_counts, shuffled, state_at, with_run
from truth import naive_pattern

import epa
from epa.compiled.bits import pack, unpack
from epa.solvers.engine.effort import Effort
from epa.solvers.stages.birthday import exact_change, recipe_for
from epa.solvers.stages.columns import meet_by_columns, suits_columns

ANY = epa.EPA(ring(3), [[0.5]])


@pytest.mark.parametrize("skills", [6, 24])
def test_the_birthday_method_changes_just_the_counts_asked_for(skills):
    rng = np.random.default_rng(0)
    others, holders = rng.random((800, skills)) < 0.5, rng.random(800) < 0.5
    change = np.r_[np.zeros(skills - 2, int), 1, -1]
    recipe = recipe_for(others, holders, 2, 2**15, 16)
    people = with_run(ANY, lambda run: exact_change(others, holders, change, recipe, run))
    after = holders.copy()
    after[people] ^= True
    assert after.sum() == holders.sum()
    assert np.array_equal(others[after].sum(axis=0) - others[holders].sum(axis=0), change)


def test_there_is_no_recipe_for_too_many_skills():
    rng = np.random.default_rng(0)
    assert recipe_for(rng.random((800, 200)) < 0.5, rng.random(800) < 0.5, 2, 2**12, 1) is None


@pytest.mark.parametrize(("people", "skills"), [(900, 28), (7000, 10)])
def test_columns_meet_dense_counts_that_breakout_has_not_touched(people, skills):
    held = np.random.default_rng(0).random((people, skills)) < np.linspace(0.6, 0.4, skills)
    wanted = naive_counts(held)
    rows, inexact = with_run(ANY, lambda run: meet_by_columns(pack(shuffled(held)), wanted, run, Effort(1e9)))
    assert np.array_equal(naive_counts(unpack(rows, skills)), wanted) and not inexact.any()


def test_only_fine_errors_suit_columns():
    held = np.random.default_rng(0).random((60, 4)) < 0.5
    state = state_at(epa.EPA(ring(60), naive_pattern(held)), held)
    assert suits_columns(state, naive_counts(held) + 1) and not suits_columns(state, naive_counts(held) + 9)
