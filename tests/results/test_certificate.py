"""`verify` accepts the certificate of each true `no`, and none for a question whose answer is `yes`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from exact_truth import (
    FIVE_SETS,
    SIX_SETS,
    design,
    exists,
    nudged_question,
    paley_counts,
    partial_question,
    patterns_of,
    tolerant_question,
)

import epa
from epa.exact.budget import Budget
from epa.exact.evidence import Refutation
from epa.exact.refute.algebra import eliminate, gram_refutation
from epa.exact.refute.counting import counting_refutation
from epa.exact.refute.inequalities import square_refutation
from epa.exact.refute.linear import refutation_or_mixture
from epa.results.certificate import certificate_faults, write_certificate

SIX_SHARES = patterns_of(SIX_SETS, 10)


def refutations(question):
    if counted := counting_refutation(question):
        return [counted]
    tried = (
        square_refutation(question, Budget()),
        gram_refutation(question, eliminate(question, Budget())),
        refutation_or_mixture(question, Budget()),
    )
    return [found for found in tried if isinstance(found, Refutation)]


def inexact_question(seed, skills, people):
    return replace(tolerant_question(seed, skills, people), tolerance=0)


def test_a_certificate_proves_its_own_question_and_none_that_can_be_met(tmp_path):
    kinds = nudged_question, tolerant_question, partial_question, inexact_question
    questions = [kind(seed, 3, 4) for kind in kinds for seed in range(20)]
    possible, file, seen = list(filter(exists, questions)), tmp_path / "certificate.json", set()
    for question in questions:
        for found in refutations(question):
            write_certificate(file, found.certificate, question.skills)
            assert not list(certificate_faults(file, question)), found.reason
            assert all(list(certificate_faults(file, other)) for other in possible[::3])
            seen.add(found.method)
    assert len(seen) == 4 and len(possible) > 15


@pytest.mark.parametrize(
    "asked",
    [
        {"intersections": [[3, 2, 2], [2, 3, 0], [2, 0, 3]]},
        {"intersections": [[2, 0], [0, 2]], "universe": 3},
        {"intersections": design(15, 5, 2).counts, "universe": 21},
        {"intersections": paley_counts(13, 0.24, 22), "universe": 1000},
        {"target": SIX_SHARES, "nodes": 10_000, "tolerance": 0.001},
        {"target": SIX_SHARES, "smallest": True},
        {"target": [[0, 0.5], [0, 0.5]], "smallest": True},
        {"target": [[0.1, np.nan, np.nan], [np.nan, 0.5, 0.8], [np.nan, np.nan, 0.2]], "nodes": 100},
    ],
)
def test_a_saved_no_verifies(tmp_path, asked):
    answer = epa.check(**asked, time_limit=np.inf)
    answer.save(tmp_path / "no")
    assert answer.verdict == "no" and epa.verify(tmp_path / "no")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"per_person": -1}, "but one can reach"),
        ({"per_person": 10**6}, "does not break"),
        ({"scores": [1] * 6}, "does not follow from its scores"),
        ({"terms": [[0, 1, 10**30]]}, "too large"),
        ({"terms": [[0, 1, 0.5]]}, "give a whole number"),
        ({"terms": [[0, -1, 1]]}, "use those under skills"),
        ({"terms": 7}, "cannot be read"),
        ({"ties": [[2, 2, 1]]}, "tied to itself"),
        ({"skills": [0, 6]}, "at most 5"),
        ({"kind": "counting"}, "can have counts"),
        ({"kind": "algebra"}, "pass the tests"),
        ({"format_version": 2}, "upgrade epa"),
    ],
)
def test_an_edited_certificate_fails(tmp_path, change, words):
    epa.check(intersections=SIX_SETS, universe=10).save(tmp_path / "no")
    file = tmp_path / "no/certificate.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    (mismatch,) = epa.verify(tmp_path / "no").mismatches
    assert words in mismatch


def test_a_no_from_an_exhaustive_search_is_not_called_sound(tmp_path):
    epa.check(intersections=FIVE_SETS).save(tmp_path / "no")
    with pytest.raises(epa.InputError, match="rests on a search and has no certificate"):
        epa.verify(tmp_path / "no")
