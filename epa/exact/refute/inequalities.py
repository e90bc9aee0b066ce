"""Three families of inequalities that all counts keep, and a search of each for one that a question breaks.

Each inequality is a sum over the nodes of a quadratic in what a node holds, so it is valid for the
correlation polytope (Deza and Laurent, "Geometry of Cuts and Metrics", 1997). Fréchet's bounds on pairs take
time k², and the triangle inequalities k³; both searches are complete. The hypermetric inequalities, sums of
(s − c)(s − c − 1), are searched by rounding an eigenvector, in time k³, and that search may miss one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epa.arrays import Floats, Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Refutation
from epa.exact.question import Question
from epa.exact.refute.certificate import SCALES, Inequality

_TRIANGLE_SKILLS = 500  # all triangles of so many take about a second
_SQUARE_SIZES = (4, 8, 16, 32, 64, 128, 256)  # skills in an inequality: a short one reads better


def pair_refutation(question: Question) -> Refutation | None:
    """Test Fréchet's bounds: an overlap fits in each set, and a union in the population."""
    (low, high), names, noun = question.box, question.skills, question.noun
    fewest, some = np.diagonal(low), "" if question.counts is not None else "at least "
    if fewest.max() > question.people:
        i = int(fewest.argmax())
        reason = f"{names[i]} would need {some}{fewest[i]:,} {noun}, but {question.supply}."
        return Inequality({(i, i): 1}, 1).as_refutation(names, "inequality", reason)
    if found := _largest(low - np.diagonal(high)[:, None]):
        i, j = found
        needs = f"{names[i]} and {names[j]} would need {some}{low[i, j]:,} {noun} in common"
        reason = f"{needs}, but {names[i]} has only {high[i, i]:,}."
        return Inequality({_pair(i, j): 1, (i, i): -1}).as_refutation(names, "inequality", reason)
    either = np.triu(fewest[:, None] + fewest - high, 1)
    if found := _largest(either - question.people):
        i, j = found
        needs = f"{names[i]} and {names[j]} would need {some}{either[i, j]:,} {noun} between them"
        rule = Inequality({(i, i): 1, (j, j): 1, (i, j): -1}, 1)
        return rule.as_refutation(names, "inequality", f"{needs}, but {question.supply}.")
    return None


def triangle_refutation(question: Question, budget: Budget) -> Refutation | None:
    """Test each three skills: two overlaps fit in the set that they share, and a union in the population."""
    low, high = question.box
    fewest = np.diagonal(low)
    for i in range(len(low) if len(low) <= _TRIANGLE_SKILLS else 0):
        budget.check()
        shared = low[i][:, None] + low[i] - high - high[i, i]
        alone = fewest - high[i]
        union = alone[:, None] + alone - high + (fewest[i] - question.people)
        for excess in shared, union:
            excess[i] = excess[:, i] = 0
            np.fill_diagonal(excess, 0)
            if found := _largest(excess):
                j, m = found
                rule = Inequality({_pair(i, j): 1, _pair(i, m): 1, (i, i): -1, _pair(j, m): -1})
                if excess is union:
                    overlaps = dict.fromkeys([_pair(i, j), _pair(i, m), _pair(j, m)], -1)
                    rule = Inequality({(i, i): 1, (j, j): 1, (m, m): 1} | overlaps, 1)
                return rule.refutation(question, "inequality")
    return None


def square_refutation(question: Question, budget: Budget) -> Refutation | None:
    """Test (s - c)(s - c - 1) ≥ 0, where s is a node's score. This includes semidefiniteness."""
    low, high = question.box
    middle = (low + high) / 2
    holders = np.diagonal(middle)
    for skills, scores in _scores(middle - np.outer(holders, holders) / max(question.people, 1)):
        budget.check()
        level = int(scores @ holders[skills] // max(question.people, 1))
        upper = np.diag(scores * (2 * level + 1 - scores) // 2) - np.triu(np.outer(scores, scores), 1)
        per_person = level * (level + 1) // 2
        if (upper * middle[np.ix_(skills, skills)]).sum() <= per_person * question.people:
            continue
        points = {int(skill): int(score) for skill, score in zip(skills, scores, strict=True) if score}
        rule = replace(Inequality.of(skills, upper, per_person), scores=points, level=level)
        if found := rule.refutation(question, "inequality"):
            listed = ", ".join(f"{question.skills[skill]}: {score}" for skill, score in points.items())
            why = (
                f"add up (s − c)(s − c − 1) ≥ 0 over all {question.noun}, with c = {level} and s their points"
            )
            return found._replace(reason=f"{found.reason} To derive it, {why} ({listed}).")
    return None


def _scores(covariance: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Yield skills with whole scores whose sum varies little, the simplest first."""
    size = len(covariance)
    telling = np.argsort(-np.abs(np.linalg.eigh(covariance)[1][:, 0]), kind="stable")
    for count in sorted({min(size, most) for most in _SQUARE_SIZES}):
        skills = np.sort(telling[:count])
        yield skills, np.ones(count, np.int64)
        direction = np.linalg.eigh(covariance[np.ix_(skills, skills)])[1][:, 0]
        for scale in SCALES:
            yield skills, np.rint(scale * direction / max(direction, key=abs)).astype(np.int64)


def _largest(excess: Ints) -> tuple[int, int] | None:
    i, j = divmod(int(excess.argmax()), len(excess))
    return (i, j) if excess[i, j] > 0 else None


def _pair(i: int, j: int) -> tuple[int, int]:
    return min(i, j), max(i, j)
