import numpy as np
import pytest
from problems import ring
from solver_parts import naive_counts, shuffled, with_run

import epa
from epa.compiled.bits import pack, unpack
from epa.model.moves import Objective
from epa.solvers.stages.reserve import Reserve, suits_reserve

PEOPLE, SKILLS = 6000, 80


@pytest.fixture(scope="module")
def case():
    """A problem, the counts that meet it, and rows that sweeps have brought close."""
    problem = epa.planted(ring(PEOPLE), SKILLS, (0.01, 0.25), clusters=10, seed=1)
    totals = np.rint(np.diagonal(problem.target) * PEOPLE).astype(int)
    wanted = np.rint(problem.target * totals[:, None]).astype(int)
    np.fill_diagonal(wanted, totals)
    return problem, wanted, epa.solve(problem, "lagrangian", stop=epa.Stop(evaluations=10_000_000)).holdings


def test_an_attempt_mends_the_counts_that_sweeps_leave_wrong(case):
    problem, wanted, close = case

    def attempt(run):
        reserve = Reserve(Objective.of(problem), wanted, run)
        assert suits_reserve(pack(close), wanted) and not suits_reserve(pack(shuffled(close)), wanted)
        return unpack(reserve.attempt(pack(close), 150, 0.5, 2e6), SKILLS)

    assert np.count_nonzero(naive_counts(close) != wanted) > 50
    assert np.array_equal(naive_counts(with_run(problem, attempt)), wanted)


@pytest.mark.parametrize("evaluations", [1, 1000, 300_000])
def test_an_attempt_keeps_to_the_budget(case, evaluations):
    problem, wanted, close = case

    def attempt(run):
        return Reserve(Objective.of(problem), wanted, run).attempt(
            pack(close), 300, 0.5, 2e6
        ), run.evaluations

    rows, spent = with_run(problem, attempt, evaluations)
    assert rows.shape == pack(close).shape and spent <= evaluations + 200
