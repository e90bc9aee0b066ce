"""Settles a question with tests of rising cost, and then with searches of rising effort in turn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from epa.exact.budget import EFFORT_GROWTH, FIRST_EFFORT, Budget
from epa.exact.evidence import Evidence, Realisation, Refutation, Witness
from epa.exact.question import Question
from epa.exact.refute.algebra import Elimination, design_refutation, eliminate, gram_refutation
from epa.exact.refute.counting import counting_refutation
from epa.exact.refute.inequalities import pair_refutation, square_refutation, triangle_refutation
from epa.exact.refute.linear import refutation_or_mixture
from epa.exact.refute.subsets import SubsetSearch
from epa.exact.witness.greedy import greedy_witness
from epa.exact.witness.local_search import completed_mixture, is_searchable, looks_symmetric, witness_near
from epa.model.ratios import counts_asked

if TYPE_CHECKING:
    from epa.exact.refute.exhaustive import ExhaustiveSearch

_FEW_SKILLS = 8  # up to here CP-SAT usually answers before the local search has loaded
_SYMMETRY_EFFORT_FACTOR = 4  # it gets more effort, as the other searches seldom find a design

Findings = Iterator[Evidence | None]  # witnesses among them are yet to be checked


def elementary_refutation(question: Question, budget: Budget) -> Refutation | None:
    """Try the refutations that are easiest to check by hand."""
    return counting_refutation(question) or pair_refutation(question) or triangle_refutation(question, budget)


class FeasibilitySearch:
    """Works on one question. Its evidence is final: a witness has been checked, a refutation confirmed."""

    def __init__(self, question: Question, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.near_miss: Witness | None = None  # the last holdings that fell short
        self._effort = 0.0  # of the next round; 0 until the tests have been made
        self._elimination = Elimination()
        self._mixture: Witness | None = None  # the linear programme's solution, rounded
        self._subsets = SubsetSearch(question, budget)

    @property
    def can_search(self) -> bool:
        """Tell whether any search fits the question's size."""
        return is_searchable(self.question) or not self._subsets.finished or bool(self._cp_sat.models)

    def advance(self) -> Evidence | None:
        """Make the tests at the first call, and search harder at each call after that."""
        findings = self._searches(self._effort) if self._effort else self._tests()
        self._effort = self._effort * EFFORT_GROWTH or FIRST_EFFORT
        for finding in filter(None, findings):
            if isinstance(finding, Refutation) or self.question.accepts(finding.witness):
                return finding
            self.near_miss = finding.witness
        return None

    def _tests(self) -> Findings:
        question, budget = self.question, self.budget
        yield elementary_refutation(question, budget)
        if witness := greedy_witness(question.box[0], budget):
            yield Realisation("construction", witness)
        self._elimination = eliminate(question, budget)
        if not self._elimination.negative:  # which the next test words better
            yield gram_refutation(question, self._elimination) or design_refutation(question)
        yield square_refutation(question, budget) or gram_refutation(question, self._elimination)

    def _searches(self, effort: float) -> Findings:
        if effort == FIRST_EFFORT:
            yield self._linear_programme()
        searches: list[Callable[[float], Findings]] = [self._local_search, self._exhaustive_search]
        for search in reversed(searches) if len(self.question.skills) <= _FEW_SKILLS else searches:
            yield from search(effort)
        yield self._subsets.advance(effort)

    def _linear_programme(self) -> Evidence | None:
        found = refutation_or_mixture(self.question, self.budget)
        if not isinstance(found, Witness):
            return found
        self._mixture = found
        return Realisation("linear programme", found)

    @cached_property
    def _cp_sat(self) -> ExhaustiveSearch:
        from epa.exact.refute.exhaustive import ExhaustiveSearch  # OR-Tools is slow to import

        return ExhaustiveSearch(self.question, self._elimination.relations, self.budget)

    def _exhaustive_search(self, effort: float) -> Findings:
        return self._cp_sat.evidence(effort)

    def _local_search(self, effort: float) -> Findings:
        question, budget, counts = self.question, self.budget, self.question.counts
        if counts is None:
            yield from self._search_within_box(effort)
            return
        if self._mixture and (
            found := completed_mixture(self._mixture, counts, question.people, budget, effort)
        ):
            yield Realisation("heuristic", found)
        if is_searchable(question) and looks_symmetric(counts):
            longer = _SYMMETRY_EFFORT_FACTOR * effort
            yield Realisation(
                "symmetry", witness_near(counts, question.people, budget, longer, solver="symmetric")
            )
        if is_searchable(question):
            yield Realisation("heuristic", witness_near(counts, question.people, budget, effort))

    def _search_within_box(self, effort: float) -> Findings:
        question = self.question
        if not is_searchable(question):
            return
        wanted = counts_asked(question.estimate, question.nodes)
        nearest = witness_near(wanted, question.people, self.budget, effort, question.given)
        yield Realisation("heuristic", nearest)

        from epa.exact.witness.nearby_counts import evidence_near  # OR-Tools is slow to import

        for guide in filter(None, [nearest, self._mixture]):
            yield from evidence_near(question, guide.counts, self.budget, effort)
