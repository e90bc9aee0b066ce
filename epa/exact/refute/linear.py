"""The linear programme over sets of skills, in which people may come in fractions.

It makes the largest miss least, by column generation with HiGHS. If a miss remains, the dual is an inequality
that the question breaks (Farkas's lemma), so this decides membership in the correlation polytope (Pitowsky,
1991). Each round prices all 2^k sets.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from epa.arrays import Floats, Holdings, Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Refutation, Witness
from epa.exact.question import Question
from epa.exact.refute.certificate import SCALES, Inequality
from epa.exact.skill_sets import marks_of

MOST_SKILLS = 20  # a million sets to price in each round
_MOST_SKILLS_IN_ONE_ROUND = 9  # all their sets fit in the first programme
_DRAWN_SETS = 3  # times k², to start from: a few for each constraint
_ROUNDS = 60  # after which CP-SAT and the local search are the better use of time
_NEW_COLUMNS = 200  # in a round: about as many as there are constraints at the most skills
_HIGHS_TOLERANCE = 1e-7
_FINE_SCALES = (10**9, 10**12)  # for a dual that no small coefficients match; a set's sum still fits 64 bits
_ROUND_EFFORT = 1e-5  # for each set and skill
_SECONDS_PER_PROGRAMME = 5.0  # HiGHS cannot be interrupted, so each call is limited


def refutation_or_mixture(question: Question, budget: Budget) -> Refutation | Witness | None:
    """Return a confirmed refutation, or a solution rounded to whole people, which may well miss."""
    size = len(question.skills)
    if size > MOST_SKILLS:
        return None
    constraints, sets = _constraints(question), _first_sets(question)
    upper = np.triu_indices(size)
    for _ in range(_ROUNDS):
        budget.check()
        rows = marks_of(sets, size)
        solved = _least_miss(rows[:, upper[0]] & rows[:, upper[1]], *constraints)
        budget.charge(_ROUND_EFFORT * len(sets) * size)
        if solved.status != 0:
            return None
        if solved.fun <= _HIGHS_TOLERANCE:
            return Witness.of(rows, np.rint(solved.x[: len(rows)]).astype(np.int64))
        factors, duals = np.zeros((size, size)), -solved.ineqlin.marginals
        factors[upper] = solved.eqlin.marginals
        gains = _sum_on_every_set(factors) - duals[0]
        gains[sets] = 0
        (better,) = np.nonzero(gains > _HIGHS_TOLERANCE)
        if not len(better):
            return next(filter(None, _confirmations(question, factors, duals)), None)
        sets = np.concatenate([sets, better[np.argsort(-gains[better], kind="stable")[:_NEW_COLUMNS]]])
    return None


def _first_sets(question: Question) -> Ints:
    size = len(question.skills)
    if size <= _MOST_SKILLS_IN_ONE_ROUND:
        return np.arange(1, 2**size)
    bits = 1 << np.arange(size)
    drawn = np.random.default_rng(0).random((_DRAWN_SETS * size**2, size)) < np.diagonal(question.target)
    return np.unique(np.concatenate([(bits[:, None] | bits).ravel(), drawn @ bits]))


def _sum_on_every_set(factors: NDArray[Any]) -> NDArray[Any]:
    """Return Σ factors[i, j] over the i ≤ j in each set. A set's index has a bit for each skill."""
    values = np.zeros(1, factors.dtype)
    for j in range(len(factors)):
        added = factors[j, j : j + 1]
        for i in range(j):
            added = np.concatenate([added, added + factors[i, j]])
        values = np.concatenate([values, values + added])
    return values


def _constraints(question: Question) -> tuple[Any, Floats]:
    """Return G and h for G · (people, counts) ≤ h. With a tolerance, each entry's two shares come last."""
    (low, high), size = question.box, len(question.skills)
    upper = np.triu_indices(size)
    unit = np.eye(1 + len(upper[0]))
    blocks = [unit, -unit[1:]]
    bounds: list[NDArray[Any]] = [np.array([question.people]), high[upper], -low[upper]]
    if question.counts is None:
        place = np.zeros((size, size), np.int64)
        place[upper] = place.T[upper] = np.arange(1, len(unit))
        for sign, shares in zip((-1, 1), question.loose_shares, strict=True):
            rows = sign * (unit[place] - shares[:, :, None] * unit[np.diagonal(place)][:, None])
            rows[np.diag_indices(size)] = 0
            blocks.append(rows.reshape(size**2, -1))
            bounds.append(np.zeros(size**2))
    return sparse.csr_array(np.vstack(blocks)), np.concatenate(bounds).astype(np.float64)


def _least_miss(covers: Holdings, constraints: Any, bounds: Floats) -> Any:
    """The variables are the people with each set, the counts, and the largest miss."""
    sets, counts = covers.shape
    people = constraints[:, [0]] @ sparse.csr_array(np.ones((1, sets)))
    linprog: Any = optimize.linprog  # its stubs do not know sparse constraints
    return linprog(
        np.r_[np.zeros(sets + counts), 1],
        A_ub=sparse.hstack([people, constraints[:, 1:], sparse.csr_array(-np.ones((len(bounds), 1)))]),
        b_ub=bounds,
        A_eq=sparse.hstack(
            [sparse.csr_array(covers.T * 1.0), -sparse.eye_array(counts), sparse.csr_array((counts, 1))]
        ),
        b_eq=np.zeros(counts),
        bounds=[(0, None)] * sets + [(None, None)] * counts + [(0, None)],
        options={"time_limit": _SECONDS_PER_PROGRAMME},
    )


def _confirmations(question: Question, factors: Floats, duals: Floats) -> Iterator[Refutation | None]:
    """Round the dual to whole factors. The most that one person adds is then found by trying every set."""
    for scale in (*SCALES, *_FINE_SCALES) if factors.any() else ():
        whole = np.rint(scale * factors / np.abs(factors).max()).astype(np.int64)
        rule = Inequality.of(np.arange(len(whole)), whole, int(_sum_on_every_set(whole).max()))
        if question.counts is None:
            rule = replace(rule, ties=_ties(duals * scale / np.abs(factors).max(), len(whole)))
        yield rule.refutation(question, "linear programme", _excess(question, rule))


def _ties(duals: Floats, size: int) -> tuple[tuple[int, int, float], ...]:
    """Return how often the dual uses each bound on a share: plus for the least, and minus for the most."""
    ties = duals[-2 * size**2 :].reshape(2, size, size)
    used = np.argwhere(ties > 0).tolist()
    return tuple((i, j, float(ties[side, i, j]) * (-1 if side else 1)) for side, i, j in used if i != j)


def _excess(question: Question, rule: Inequality) -> Fraction:
    """Bound the violation exactly, with each overlap tied to its holders as the rule says."""
    terms = {place: Fraction(factor) for place, factor in rule.terms.items()}
    for i, j, multiple in rule.ties:
        # Take away a multiple of C[i, j] - least · C[i, i] ≥ 0, or of its like for the most.
        place = min(i, j), max(i, j)
        terms[place] = terms.get(place, Fraction(0)) - Fraction(multiple)
        terms[i, i] = (
            terms.get((i, i), Fraction(0)) + Fraction(multiple) * question.shares(i, j)[multiple < 0]
        )
    least = sum(factor * int(question.box[factor < 0][place]) for place, factor in terms.items())
    return Fraction(least - rule.per_person * question.people)
