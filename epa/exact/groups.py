"""Splits a partial target into groups of skills between which no entry is given, and settles each alone.

Nothing ties the groups together, so holdings exist just when each group's do, and any way of handing their
witnesses to the same people will serve. The size limits of the methods then apply to a group.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from epa.arrays import Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Evidence, Realisation, Refutation, Witness
from epa.exact.feasibility import FeasibilitySearch
from epa.exact.question import Question


class GroupedSearch:
    """A `FeasibilitySearch` for each group. A whole target is one group."""

    def __init__(self, question: Question, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self._groups = _groups(question)
        parts = [question.among(skills) for skills in self._groups] if len(self._groups) > 1 else [question]
        self._open = {group: FeasibilitySearch(part, budget) for group, part in enumerate(parts)}
        self._found: dict[int, Realisation] = {}

    def settle(self) -> Evidence | None:
        """Search until the answer is known or the budget ends. None means that no search fits its size."""
        while (evidence := self.advance()) is None and any(each.can_search for each in self._open.values()):
            self.budget.check()
        return evidence

    def advance(self) -> Evidence | None:
        for group, search in list(self._open.items()):
            if isinstance(evidence := search.advance(), Refutation):
                return evidence
            if evidence:
                self._found[group] = evidence
                del self._open[group]
            if self._open:
                self.budget.check()
        return None if self._open else self._joined()

    def _joined(self) -> Realisation:
        """Hand each witness out from the first person on. The method is that of the last to be found."""
        *others, last = self._found.values()
        if not others:
            return last
        ends = {group: np.cumsum(found.witness.times) for group, found in self._found.items()}
        cuts = np.unique(np.concatenate([[0], *ends.values()]))
        rows = np.zeros((len(cuts) - 1, len(self.question.skills)), bool)
        for group, (_, witness) in self._found.items():
            row = np.searchsorted(ends[group], cuts[cuts < witness.people], "right")
            rows[: len(row), self._groups[group]] = witness.rows[row]
        return Realisation(last.method, Witness.of(rows, np.diff(cuts)))


def _groups(question: Question) -> list[Ints]:
    if not question.is_partial:
        return [np.arange(len(question.skills))]
    count, labels = connected_components(question.given, directed=False)
    return sorted((np.flatnonzero(labels == label) for label in range(count)), key=len)
