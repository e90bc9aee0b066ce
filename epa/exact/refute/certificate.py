"""A linear inequality that the counts of all holdings keep, as the proof of a `no`.

Floats may suggest an inequality. Whether a question breaks it is decided here, in integers.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from epa.arrays import Ints
from epa.exact.evidence import Certificate, Refutation
from epa.exact.question import Question
from epa.model.ratios import amount

SCALES = (*range(1, 13), 20, 50, 100, 1_000, 10_000, 1_000_000)  # tried in turn, to keep coefficients small
_MOST_TERMS_IN_SENTENCE = 8  # a longer inequality is printed on its own line


@dataclass(frozen=True)
class Inequality:
    """Σ terms[i, j] · C[i, j] ≤ per_person · people, over i ≤ j. `Certificate` explains the rest."""

    terms: dict[tuple[int, int], int]
    per_person: int = 0
    ties: tuple[tuple[int, int, float], ...] = ()
    scores: dict[int, int] = field(default_factory=dict)
    level: int = 0

    @classmethod
    def of(cls, skills: Ints, upper: Ints, per_person: int) -> Inequality:
        places = np.argwhere(np.triu(upper)).tolist()
        return cls({(int(skills[i]), int(skills[j])): int(upper[i, j]) for i, j in places}, per_person)

    def sides(self, question: Question) -> tuple[int, int]:
        """Return the least that the positive terms can be, and the most that all the rest can be."""
        low, high = question.box
        left = sum(factor * int(low[place]) for place, factor in self.terms.items() if factor > 0)
        right = sum(-factor * int(high[place]) for place, factor in self.terms.items() if factor < 0)
        return left, right + self.per_person * question.people

    def text(self, names: tuple[str, ...]) -> str:
        sides: tuple[list[str], list[str]] = [], []
        sizes = [
            (factor, f"|{names[i]}|" if i == j else f"|{names[i]} ∩ {names[j]}|")
            for (i, j), factor in sorted(self.terms.items(), key=lambda term: term[0][0] != term[0][1])
        ]
        for factor, size in [(-self.per_person, "N"), *sizes]:
            if factor:
                sides[factor < 0].append(size if abs(factor) == 1 else f"{abs(factor)}·{size}")
        return " ≤ ".join(" + ".join(side) or "0" for side in sides)

    def as_refutation(self, names: tuple[str, ...], method: str, reason: str) -> Refutation:
        """Return the refutation with this `reason`, for a violation that the caller has confirmed."""
        skills = sorted({skill for place in self.terms for skill in place} | set(self.scores))
        certificate = Certificate(
            "inequality",
            tuple(names[skill] for skill in skills),
            terms=tuple((names[i], names[j], factor) for (i, j), factor in self.terms.items()),
            per_person=self.per_person,
            ties=tuple((names[i], names[j], multiple) for i, j, multiple in self.ties),
            scores=tuple(self.scores[skill] for skill in skills if self.scores),
            level=self.level,
        )
        return Refutation(method, reason, self.text(names), certificate)

    def refutation(self, question: Question, method: str, excess: Fraction | int = 0) -> Refutation | None:
        """Word the violation, if there is one. `excess` is a margin proved in some other way."""
        left, right = self.sides(question)
        within = f"within {question.tolerance:g} " if question.tolerance else ""
        if left > right:
            least, most = ("", "") if question.counts is not None else ("at least ", "at most ")
            broken = f"the left side would be {least}{left:,} and the right side {most}{right:,}"
        elif excess > 0:
            broken = f"the left side would exceed the right by at least {amount(float(excess))}"
        else:
            return None
        text, involved = self.text(question.skills), {skill for place in self.terms for skill in place}
        rule = (
            text
            if len(self.terms) <= _MOST_TERMS_IN_SENTENCE
            else f"the inequality given, on {len(involved)} of them"
        )
        size = f" (N = {question.people:,})" if self.per_person else ""
        whose = "The holders of any skills" if question.intersections is None else "Any sets"
        reason = f"{whose} satisfy {rule}, but here {within}{broken}{size}."
        return self.as_refutation(question.skills, method, reason)
