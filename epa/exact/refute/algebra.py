"""Refutations from C = XᵀX as a product of rational matrices: rank, determinant and Hasse invariants.

These are the arguments that rule out block designs, applied to any counts: Fisher's inequality (1940), the
Bruck–Ryser–Chowla theorem (1949, 1950) and the Hall–Connor theorem (1954). The elimination is exact, and
takes k³ operations on integers of up to k digits times those of a count.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from epa.arrays import Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Certificate, Refutation
from epa.exact.question import Question

_CHEAP_SKILLS = 40  # up to here the elimination takes milliseconds
_MOST_PEOPLE_PER_SKILL = 4  # with more, the rank is far below their number and proves nothing
_MOST_SKILLS = 160  # the elimination of so many takes seconds
_LARGEST_PRIME = 10_000  # tried as a factor of the determinant; leaving a prime out only misses a proof
_SMALL_FACTOR = 10**6  # in a relation, which has to fit CP-SAT's 64-bit sums


@dataclass
class Elimination:
    """Gaussian elimination, in integers, of the counts with one more skill that everybody holds."""

    minors: list[int] = field(default_factory=list)  # the leading minors of the independent skills
    relations: list[Ints] = field(default_factory=list)  # z with z · (row, 1) = 0 for everybody's row
    negative: list[int] | None = None  # skills whose determinant is below 0


def eliminate(question: Question, budget: Budget) -> Elimination:
    """Use Bareiss's method. With many skills it takes the first of them, and only if people are scarce."""
    found, size = Elimination(), len(question.skills)
    if question.counts is None or (size > _CHEAP_SKILLS and question.people > _MOST_PEOPLE_PER_SKILL * size):
        return found
    skills = [*range(min(size, _MOST_SKILLS)), size]
    holders = np.diagonal(question.counts)
    gram = np.block([[question.counts, holders[:, None]], [holders, question.people]])
    rows = np.hstack([gram[np.ix_(skills, skills)], np.eye(len(skills), dtype=np.int64)]).astype(object)
    pivots: list[int] = []
    for at, skill in enumerate(skills):
        budget.check()
        pivot, (rest,) = rows[at, at], np.nonzero(rows[at, : len(skills)])
        if pivot > 0:
            crossed = pivot * rows[at + 1 :] - np.outer(rows[at + 1 :, at], rows[at])
            rows[at + 1 :] = crossed // (found.minors[-1] if pivots else 1)
            found.minors.append(pivot)
            pivots.append(skill)
        elif len(rest):
            found.negative = sorted({*pivots, skill, skills[rest[0]]})
            break
        elif max(abs(relation := rows[at, len(skills) :] // math.gcd(*rows[at]))) <= _SMALL_FACTOR:
            found.relations.append(np.zeros(size + 1, np.int64))
            found.relations[-1][skills] = relation
    return found


def gram_refutation(question: Question, found: Elimination) -> Refutation | None:
    """Test that the counts are semidefinite, of a rank that the people allow, and a sum of squares."""
    people, rank, noun = question.people, len(found.minors), question.noun
    counts = f"The counts, with one more set that holds all {people:,} {noun},"
    if found.negative:
        names = ", ".join(question.skills[skill] for skill in found.negative if skill < len(question.skills))
        reason = f"{counts} have a principal minor below 0 (on {names}), which no matrix XᵀX has."
    elif rank > people:
        reason = f"{counts} have rank at least {rank}, which takes as many {noun} (Fisher's inequality)."
    elif people - rank <= 1 and (obstacle := _why_no_sum_of_squares(found.minors, people)):
        reason = f"{counts} have rank {rank}, so they would be XᵀX for a square rational X; but {obstacle}."
    else:
        return None
    return Refutation("algebra", reason, certificate=Certificate("algebra", question.skills))


def design_refutation(question: Question) -> Refutation | None:
    """A block design with r = k + λ and λ ≤ 2 extends to a symmetric design, which may not exist."""
    if question.counts is None or len(question.counts) < 3:
        return None
    points, blocks = len(question.counts), question.people
    each, both = map(int, question.counts[0, :2])
    if not np.array_equal(question.counts, both + (each - both) * np.eye(points, dtype=np.int64)):
        return None
    for what, r, pairs in ("", each, both), ("the complement of ", blocks - each, blocks - 2 * each + both):
        size = r - pairs
        if (
            pairs in (1, 2)
            and size > 1
            and size * blocks == points * r
            and r * (size - 1) == pairs * (points - 1)
        ):
            minors = [size**step * (r + step * pairs) for step in range(blocks + 1)]
            if obstacle := _why_no_sum_of_squares(minors, blocks + 1):
                theorem = "the Hall–Connor theorem" if pairs == 2 else "adding a line at infinity"
                return Refutation(
                    "algebra",
                    f"This would be {what}a block design ({points}, {size}, {pairs}). By {theorem} it would "
                    f"extend to a symmetric design ({blocks + 1}, {r}, {pairs}), for which {obstacle}.",
                    certificate=Certificate("algebra", question.skills),
                )
    return None


def _why_no_sum_of_squares(minors: Sequence[int], squares: int) -> str | None:
    """Say why a positive definite form, one short of `squares` variables at most, is no sum of so many."""
    determinant = minors[-1] if minors else 1
    if len(minors) == squares and math.isqrt(determinant) ** 2 != determinant:
        return "the determinant is not a square (Bruck–Ryser–Chowla)"
    for prime in _odd_prime_factors(determinant):
        # The last minor, 1, completes a form that is one variable short.
        symbols = (_hilbert_symbol(a, -b, prime) for a, b in zip(minors, [*minors[1:], 1], strict=True))
        if math.prod(symbols) < 0:
            return f"the Hasse invariant at the prime {prime} is −1 (Bruck–Ryser–Chowla)"
    return None


def _odd_prime_factors(number: int) -> list[int]:
    primes = []
    for divisor in range(3, _LARGEST_PRIME, 2):
        power, number = _power_and_rest(number, divisor)
        if power:
            primes.append(divisor)
    return primes


def _power_and_rest(number: int, prime: int) -> tuple[int, int]:
    """Return how often `prime` divides `number`, and what is left."""
    if number % prime:
        return 0, number
    power, rest = _power_and_rest(number // prime, prime * prime)  # squaring keeps this quick for huge powers
    return (2 * power + 1, rest) if rest % prime else (2 * power + 2, rest // prime)


def _hilbert_symbol(a: int, b: int, prime: int) -> int:
    """Return Hilbert's symbol at an odd prime."""
    (alpha, u), (beta, v) = _power_and_rest(a, prime), _power_and_rest(b, prime)
    unit = (-1) ** (alpha * beta) * pow(u, beta, prime) * pow(v, alpha, prime)
    return 1 if pow(unit, (prime - 1) // 2, prime) == 1 else -1
