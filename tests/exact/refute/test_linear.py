from dataclasses import replace

import numpy as np
import pytest
from exact_truth import (
    SIX_SETS,
    about_counts,
    all_counts,
    all_sets,
    counts_of,
    is_proof,
    meet,
    nudged_question,
    refuted_soundly,
    tolerant_question,
)
from scipy.optimize import nnls

from epa.exact.budget import Budget
from epa.exact.evidence import Refutation
from epa.exact.refute.certificate import Inequality
from epa.exact.refute.linear import _excess, _ties, refutation_or_mixture


def refutation(question):
    found = refutation_or_mixture(question, Budget())
    return found if isinstance(found, Refutation) else None


def exists_in_fractions(question):
    columns = [np.append(np.outer(row, row), 1) for row in all_sets(len(question.skills))]
    return nnls(np.transpose(columns), np.append(question.counts, question.people))[1] < 1e-7


@pytest.mark.parametrize(("skills", "cases"), [(4, 25), (6, 15), (10, 5)])  # ten need column generation
def test_it_refutes_just_the_counts_that_fractions_of_people_cannot_have(skills, cases):
    questions = [nudged_question(seed, skills, 7) for seed in range(cases)]
    possible = list(map(exists_in_fractions, questions))
    for question, exists in zip(questions, possible, strict=True):
        found = refutation(question)
        assert found is None if exists else is_proof(found, question)
    assert any(possible) and not all(possible)


def test_a_refutation_within_a_tolerance_is_true():
    # Where bounds alone contradict each other, it depends on the version of HiGHS whether the dual is of use.
    assert len(refuted_soundly(refutation, (tolerant_question(seed, 3, 4) for seed in range(180)))) > 5


def test_a_tolerance_that_is_too_small_does_not_save_a_pattern():
    question = replace(about_counts(SIX_SETS * 1000, 10_000), intersections=None)
    assert refutation(replace(question, tolerance=0.001)) and not refutation(
        replace(question, tolerance=0.05)
    )


def test_its_mixture_misses_by_no_more_than_its_rounding():
    counts = counts_of(all_sets(4), np.random.default_rng(0).integers(1000, size=16))
    mixture = refutation_or_mixture(about_counts(counts, 16_000), Budget())
    assert np.abs(counts_of(mixture.rows, mixture.times) - counts).max() <= len(mixture.rows) / 2


def test_the_margin_of_a_violation_is_never_overstated_whatever_the_duals():
    gaps = []
    for seed in range(100):
        question, rng = tolerant_question(seed, 2, 6), np.random.default_rng(seed)
        if len(answers := all_counts(2, 6)[meet(all_counts(2, 6), question)]):
            factors, duals = np.triu(rng.integers(-3, 4, (2, 2))), rng.random(8) * (rng.random(8) < 0.2)
            least = (factors * answers).sum(axis=(1, 2)).min() - question.people
            rule = replace(Inequality.of(np.arange(2), factors, 1), ties=_ties(duals, 2))
            gaps.append(least - _excess(question, rule))
    assert min(gaps) == 0
