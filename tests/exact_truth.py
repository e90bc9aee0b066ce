"""Brute force for the exact methods and the bounds, and the questions and problems to try them on."""

import itertools
import re
from fractions import Fraction
from functools import cache

import numpy as np
from problems import random_problem

import epa
from epa.exact.question import Question

# Five sets that pass every inequality and every theorem, and do not exist on any number of elements.
FIVE_SETS = np.array([[2, 1, 1, 1, 1], [1, 2, 1, 1, 1], [1, 1, 2, 1, 1], [1, 1, 1, 2, 0], [1, 1, 1, 0, 2]])


# Six sets that pass every other test on ten elements, and do not exist even with fractions of elements.
SIX_SETS = np.array(
    [
        [6, 6, 6, 3, 3, 4],
        [6, 8, 7, 3, 4, 6],
        [6, 7, 8, 4, 4, 5],
        [3, 3, 4, 4, 2, 3],
        [3, 4, 4, 2, 6, 5],
        [4, 6, 5, 3, 5, 7],
    ]
)


def all_sets(skills):
    return np.array(list(itertools.product((0, 1), repeat=skills)))


@cache
def all_counts(skills, people):
    """Return every matrix of counts that `people` can have, adding one person at a time."""
    if not people:
        return np.zeros((1, skills, skills), np.int8)
    sets = all_sets(skills).astype(np.int8)
    sums = all_counts(skills, people - 1)[:, None] + sets[:, :, None] * sets[:, None, :]
    distinct = np.unique(sums.reshape(-1, skills**2).view(f"V{skills**2}"))
    return distinct.view(np.int8).reshape(-1, skills, skills)


def patterns_of(counts, nodes):
    totals = np.diagonal(counts, axis1=-2, axis2=-1)[..., None]
    return counts / np.where(np.eye(counts.shape[-1], dtype=bool), nodes, np.maximum(totals, 1))


def deltas_of(problem, counts):
    return ((problem.weights * (problem.target - patterns_of(counts, problem.n_nodes))) ** 2).mean(
        axis=(-2, -1)
    )


def least_delta(problem):
    return deltas_of(problem, all_counts(problem.n_skills, len(problem.endorsable))).min()


def meet(counts, question):
    """Tell which of the counts keep the question's tolerance, at every entry that it gives."""
    missed = np.abs(patterns_of(counts, question.nodes) - question.target) > question.tolerance + 1e-12
    return ~missed.any(axis=(-2, -1))


def exists(question):
    return bool(meet(all_counts(len(question.skills), question.people), question).any())


def is_answer(witness, question):
    return witness.times.sum() <= question.people and meet(counts_of(witness.rows, witness.times), question)


def relaxed_costs(problem):
    """Return the pair relaxation's cost of all totals, an axis for each skill, by trying each overlap."""
    people, skills, squares = len(problem.endorsable), problem.n_skills, problem.weights**2
    totals = np.indices((people + 1,) * skills, sparse=True)
    first, second, both = np.indices((people + 1,) * 3, sparse=True)
    possible = (both <= np.minimum(first, second)) & (first + second - both <= people)
    costs = sum(
        squares[i, i] * (problem.target[i, i] - totals[i] / problem.n_nodes) ** 2 for i in range(skills)
    )
    for i, j in itertools.combinations(range(skills), 2):
        one = squares[i, j] * (problem.target[i, j] - both / np.maximum(first, 1)) ** 2
        other = squares[j, i] * (problem.target[j, i] - both / np.maximum(second, 1)) ** 2
        costs = costs + np.where(possible, one + other, np.inf).min(axis=2)[totals[i], totals[j]]
    return costs


def weighted_problem(seed, **sizes):
    """Return a random problem. Of every three, one has W from 1e-50 to 1e50, and one a few far weights."""
    problem, rng = random_problem(seed, **sizes), np.random.default_rng(seed)
    shape = problem.weights.shape
    far = np.where(rng.random(shape) < 0.3, 10.0 ** rng.choice([-50, -14, -7, 7, 14, 50]), 1)
    return epa.EPA(
        problem.graph, problem.target, [problem.weights, 10 ** rng.uniform(-50, 50, shape), far][seed % 3]
    )


def names(skills):
    return tuple(f"s{skill}" for skill in range(skills))


def about_counts(counts, people):
    return Question.of_counts(names(len(counts)), np.array(counts, np.int64), people)


def counts_of(rows, times=1):
    rows = np.array(rows, np.int64)
    return (rows.T * times) @ rows


def nudged_question(seed, skills, people):
    """Ask for the counts of random holdings, with one or two of them changed by one."""
    rng = np.random.default_rng(seed)
    counts = counts_of(rng.random((people, skills)) < rng.uniform(0.3, 0.7))
    for i, j in rng.integers(skills, size=(rng.integers(3), 2)):
        counts[i, j] = counts[j, i] = max(0, counts[i, j] + rng.choice([-1, 1]))
    return about_counts(counts, people)


def tolerant_question(seed, skills, people):
    """Ask for a pattern near that of random holdings, within a tolerance that may not reach it."""
    rng = np.random.default_rng(seed)
    pattern = patterns_of(counts_of(rng.random((people, skills)) < 0.55), people)
    target = np.clip(pattern + rng.uniform(-0.2, 0.2, pattern.shape), 0, 1).round(2)
    return Question(names(skills), target, people, people, float(rng.choice([0.05, 0.12, 0.16, 0.2])))


def with_unknowns(target, seed):
    """Hide a share of the entries off the diagonal, each whatever becomes of its mirror image."""
    rng = np.random.default_rng([seed, 1])
    hidden = rng.random(target.shape) < rng.choice([0.3, 0.5, 0.8])
    return np.where(hidden & ~np.eye(len(target), dtype=bool), np.nan, target)


def partial_question(seed, skills, people):
    """Hide entries of an exact question, or of one with a tolerance."""
    whole = (nudged_question, tolerant_question)[seed % 2](seed, skills, people)
    target = with_unknowns(np.minimum(whole.target, 1), seed)
    return Question(whole.skills, target, people, people, whole.tolerance)


def partial_problem(seed, **sizes):
    whole = weighted_problem(seed, **sizes)
    return epa.EPA(whole.graph, with_unknowns(whole.target, seed), whole.weights)


def design(points, size, meetings):
    """Ask for a block design: each two points meet in `meetings` blocks of `size` points."""
    each = meetings * (points - 1) // (size - 1)
    return about_counts(np.where(np.eye(points), each, meetings), points * each // size)


def excess(inequality, counts, people):
    """Read an inequality as a user would, and return by how much its left side exceeds its right."""
    sides = []
    for side in inequality.split(" ≤ "):
        total = Fraction(0)
        for factor, size in re.findall(r"(?:(\d+)·)?(N|\|.*?\|)", side):
            skills = [int(number) for number in re.findall(r"\d+", size)]
            total += int(factor or 1) * (int(counts[skills[0], skills[-1]]) if skills else people)
        sides.append(total)
    return sides[0] - sides[1]


def is_proof(refutation, question):
    """Tell whether the inequality holds for any one person, and so for all, but not for the counts."""
    singles = (np.outer(row, row) for row in all_sets(len(question.skills)))
    valid = all(excess(refutation.inequality, counts, 1) <= 0 for counts in singles)
    return valid and (
        question.counts is None or excess(refutation.inequality, question.counts, question.people) > 0
    )


def refuted_soundly(refute, questions):
    """Return the refutations that `refute` finds, having checked each against brute force."""
    found = [(question, refutation) for question in questions if (refutation := refute(question))]
    for question, refutation in found:
        assert not exists(question), refutation.reason
        assert refutation.inequality is None or is_proof(refutation, question), refutation.inequality
    return [refutation for _, refutation in found]


def paley_counts(prime, strength, skills):
    """Halves of 1,000 people, correlated by Paley's conference matrix S; the other skills are independent.

    They are semidefinite while strength ≤ 1 / √prime. They cannot exist once strength · prime · (prime + 1)
    passes the greatest xᵀSx over signs x, which is 42 for the prime 13, and 66 for 17.
    """
    squares, signs = {i * i % prime for i in range(1, prime)}, np.zeros((skills, skills))
    signs[: prime + 1, : prime + 1] = 1
    signs[:prime, :prime] = [
        [1 if (i - j) % prime in squares else -1 for j in range(prime)] for i in range(prime)
    ]
    counts, order = (
        np.rint(250 * (1 + strength * signs)).astype(int),
        np.random.default_rng(0).permutation(skills),
    )
    np.fill_diagonal(counts, 500)
    return counts[np.ix_(order, order)]
