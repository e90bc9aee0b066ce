from dataclasses import replace

import numpy as np
import pytest
from exact_truth import FIVE_SETS, about_counts, all_sets, counts_of, is_proof, nudged_question, paley_counts
from scipy.optimize import nnls

from epa.exact.budget import Budget
from epa.exact.refute.projection import refutation_by_projection
from epa.exact.refute.subsets import SubsetSearch
from epa.exact.skill_sets import greatest_sum


def projected(question):
    return next(filter(None, refutation_by_projection(question, Budget())), None)


def is_violated(certificate, counts, people):
    """Try the inequality on every set of its skills, and then on the counts."""
    skills = [int(name[1:]) for name in certificate.skills]
    factors = np.zeros((len(skills),) * 2)
    for one, other, factor in certificate.terms:
        factors[certificate.skills.index(one), certificate.skills.index(other)] = factor
    sets = all_sets(len(skills))
    most, asked = (
        ((sets @ factors) * sets).sum(axis=1).max(),
        (factors * counts[np.ix_(skills, skills)]).sum(),
    )
    return most <= certificate.per_person < asked / people


@pytest.mark.parametrize(("skills", "largest"), [(1, 9), (5, 9), (13, 9), (13, 10**12)])
def test_the_greatest_sum_is_that_of_a_list_of_all_sets(skills, largest):
    upper, sets = (
        np.triu(np.random.default_rng(1).integers(-largest, largest, (skills, skills))),
        all_sets(skills),
    )
    assert greatest_sum(upper) == ((sets @ upper) * sets).sum(axis=1).max()


def test_the_projection_refutes_just_what_fractions_of_people_cannot_have():
    columns = np.transpose([np.append(np.outer(row, row), 1) for row in all_sets(6)])
    questions = [nudged_question(seed, 6, 7) for seed in range(12)]
    possible = [nnls(columns, np.append(question.counts, 7))[1] < 1e-7 for question in questions]
    for question, exists in zip(questions, possible, strict=True):
        found = projected(question)
        assert found is None if exists else is_proof(found, question)
    assert any(possible) and not all(possible)


def test_the_projection_allows_for_a_tolerance():
    question = replace(about_counts(paley_counts(13, 0.26, 14), 1000), intersections=None)
    assert projected(replace(question, tolerance=0.001)) and not projected(replace(question, tolerance=0.02))


@pytest.mark.parametrize("skills", [14, 60])
def test_impossible_skills_stay_impossible_among_independent_ones(skills):
    counts = paley_counts(13, 0.24, skills)
    found = SubsetSearch(about_counts(counts, 1000), Budget()).advance(10)
    assert is_violated(found.certificate, counts, 1000)


def test_five_sets_that_fail_only_as_whole_ones_are_found_among_many():
    counts = counts_of(np.random.default_rng(0).random((1000, 15)) < 0.3)
    counts[:5], counts[:, :5] = 0, 0
    counts[:5, :5] = FIVE_SETS
    found = SubsetSearch(about_counts(counts, 1000), Budget()).advance(10)
    assert found.method == "cp-sat" and found.reason.startswith("s0, s1, s2, s3, s4, ")


def test_real_holdings_pass_even_with_skills_that_all_or_none_hold():
    held = np.random.default_rng(0).random((40, 13)) < np.linspace(0, 1, 13)
    search = SubsetSearch(about_counts(counts_of(held), 40), Budget())
    assert search.advance(100) is None and search.finished
