"""Refutes a large question by a subset of its skills: if no holdings fit those, none fit all.

A subset grows from a skill that the others nearly determine, by adding the skills with the strongest partial
correlations. Skills that are independent of the trouble are so left out. Choosing takes time k³.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np

from epa.arrays import Floats, Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Refutation
from epa.exact.question import Question
from epa.exact.refute.linear import refutation_or_mixture
from epa.exact.refute.projection import refutation_by_projection
from epa.exact.skill_sets import MOST_SUMMED_SKILLS

_SMALL_SUBSET = 8  # skills; the linear programme and CP-SAT decide so many almost at once
_MOST_SKILLS_WITHOUT_SUBSETS = 12  # those two methods take a question of this size whole
_STEP_EFFORT = 0.05  # about what a round of the projection takes, or CP-SAT on one subset
_LEAST_VARIANCE = 0.05  # of a direction, so that one exact dependence does not hide all else


class SubsetSearch:
    """Takes turns between large subsets, for the projection, and small ones, for the complete methods."""

    def __init__(self, question: Question, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.finished = len(question.skills) <= _MOST_SKILLS_WITHOUT_SUBSETS or not question.people
        self._steps = chain.from_iterable(zip_longest(self._complete_searches(), self._projections()))

    def advance(self, effort: float) -> Refutation | None:
        """Go on from where the last call ended."""
        for step, found in enumerate(() if self.finished else self._steps, 1):
            if found or step >= effort / _STEP_EFFORT:
                return found
        self.finished = True
        return None

    def _projections(self) -> Iterator[Refutation | None]:
        for skills in self._subsets(MOST_SUMMED_SKILLS):
            for found in refutation_by_projection(self.question.among(skills), self.budget):
                self.budget.charge(_STEP_EFFORT)
                yield found

    def _complete_searches(self) -> Iterator[Refutation | None]:
        for skills in self._subsets(_SMALL_SUBSET):
            part = self.question.among(skills)
            found = refutation_or_mixture(part, self.budget)
            yield found if isinstance(found, Refutation) else self._exhausted(part)

    def _exhausted(self, part: Question) -> Refutation | None:
        if part.fractional:  # CP-SAT needs whole people
            return None
        from epa.exact.refute.exhaustive import ExhaustiveSearch  # OR-Tools is slow to import

        found = next(ExhaustiveSearch(part, (), self.budget).evidence(_STEP_EFFORT), None)
        if not isinstance(found, Refutation):
            return None
        return found._replace(reason=f"{', '.join(part.skills)} cannot exist together. {found.reason}")

    def _subsets(self, size: int) -> Iterator[Ints]:
        """Yield subsets of closely tied skills, until every skill has been in one."""
        precision = self._precision
        determined = np.diagonal(precision)
        ties, covered = precision**2 / np.outer(determined, determined), np.zeros(len(precision), bool)
        for first in np.argsort(-determined, kind="stable"):
            if covered[first]:
                continue
            chosen, pull = [first], ties[first].copy()
            while len(chosen) < min(size, len(pull)):
                pull[chosen] = -np.inf
                chosen.append(pull.argmax())
                pull += ties[chosen[-1]]
            covered[chosen] = True
            yield np.sort(chosen)

    @cached_property
    def _precision(self) -> Floats:
        """The inverse of the skills' correlations."""
        counts = self.question.plausible_counts / self.question.people
        covariance = counts - np.outer(np.diagonal(counts), np.diagonal(counts))
        spreads = np.sqrt(np.where(np.diagonal(covariance) > 0, np.diagonal(covariance), np.inf))
        correlations = covariance / np.outer(spreads, spreads)
        np.fill_diagonal(correlations, 1)
        variances, directions = np.linalg.eigh(correlations)
        precision: Floats = directions / np.maximum(variances, _LEAST_VARIANCE) @ directions.T
        return precision
