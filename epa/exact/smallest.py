"""The fewest nodes on which a target can be realised, or the fewest elements for given intersections."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from epa.exact.budget import Budget, OutOfTimeError
from epa.exact.decide import decide
from epa.exact.decision import Decision
from epa.exact.evidence import Evidence, Realisation, Refutation
from epa.exact.feasibility import elementary_refutation
from epa.exact.groups import GroupedSearch
from epa.exact.question import FUZZ, Question
from epa.exact.refute.inequalities import square_refutation
from epa.exact.refute.linear import refutation_or_mixture
from epa.exact.refute.subsets import SubsetSearch
from epa.limits import MAX_NODES
from epa.model.ratios import exact_ratio

_EXAMPLE_NODES = 1_000_000  # the size used to word a refutation that holds for every size
_BLOCK_CELLS = 100_000  # sizes × skills screened between two looks at the clock
_BISECTION_ROUNDS = 2  # at each size in a pass: the tests, and one search
_SUBSET_EFFORT = 10  # for an inequality that rules out every size, before the sizes are tried
_FIRST_ROUNDS = 3  # of search at each size; an undecided size is tried again once a larger one works


class _SizeSearches:
    """The searches at several sizes, and the smallest size that has worked."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.open: dict[int, GroupedSearch] = {}
        self.best: Decision | None = None
        self.caveat = ""

    def advance(self, question: Question, rounds: int) -> Evidence | None:
        search = self.open.setdefault(question.nodes, GroupedSearch(question, self.budget))
        for _ in range(rounds):
            self.budget.check()
            if (evidence := search.advance()) is None:
                continue
            del self.open[question.nodes]
            if isinstance(evidence, Realisation):
                self.best = Decision.of(question, evidence)
                self.open = {size: other for size, other in self.open.items() if size < question.nodes}
            elif evidence.method == "cp-sat":
                self.caveat = " That rests in part on CP-SAT's exhaustive search."
            return evidence
        return None

    def with_claim(self, best: Decision, first_open: int) -> Decision:
        """Add whether fewer are ruled out, given that all sizes below `first_open` are."""
        least = first_open >= best.nodes
        doubt = f"Fewer than {first_open:,} will not do, and the time limit left {first_open:,} undecided."
        claim = "No fewer will do." if least else doubt
        return replace(best, reason=f"{best.reason} {claim}{self.caveat}", smallest=least)


def fewest_elements(question: Question, budget: Budget) -> Decision:
    """Spare elements do no harm, so bisect. Sizes left undecided are tried again with more effort."""
    decision = decide(question, budget)
    if decision.witness is None:
        return decision
    sizes, found, counts = (
        _SizeSearches(budget),
        Realisation(decision.method, decision.witness),
        decision.witness.counts,
    )
    too_few = int(counts.max()) - 1
    with suppress(OutOfTimeError):
        while found.witness.people > too_few + 1:
            passed = too_few
            while found.witness.people > passed + 1:
                size = (passed + found.witness.people) // 2
                evidence = sizes.advance(Question.of_counts(question.skills, counts, size), _BISECTION_ROUNDS)
                if isinstance(evidence, Realisation):
                    found = evidence
                else:
                    passed, too_few = size, size if evidence else too_few
    tight = Question.of_counts(question.skills, counts, max(found.witness.people, 1))
    return sizes.with_claim(Decision.of(tight, found), max(too_few + 1, 1))


def fewest_nodes(question: Question, budget: Budget) -> Decision:
    """Realisability is not monotone in the nodes, so try each number up to the question's in turn."""
    sizes, reached = _SizeSearches(budget), 2
    try:
        if refuted := _refutation_at_any_size(question, budget):
            return Decision.of(question, refuted)
        for reached in _candidate_sizes(question, budget):
            if isinstance(
                sizes.advance(replace(question, nodes=reached, people=reached), _FIRST_ROUNDS), Realisation
            ):
                break
        while sizes.open:
            for size in list(sizes.open):
                if size in sizes.open:
                    sizes.advance(sizes.open[size].question, rounds=1)
    except OutOfTimeError:
        if sizes.best is None:
            fewer = f"Fewer than {min(sizes.open, default=reached):,} nodes will not do"
            return Decision.unknown(question, f"{fewer}, and the time limit came before any number worked.")
    if sizes.best:
        return sizes.with_claim(sizes.best, min(sizes.open, default=sizes.best.nodes))
    step = 1 if question.tolerance else _common_denominator(question, Budget())
    why = f": the counts are whole only on multiples of {step:,}" if step > question.nodes else ""
    reason = f"No number of nodes up to {question.nodes:,} works{why}.{sizes.caveat}"
    if question.nodes == MAX_NODES:
        return Decision.unknown(question, f"{reason} More nodes are past the limit.")
    return Decision.of(question, Refutation("cp-sat" if sizes.caveat else "counting", reason))


def _refutation_at_any_size(question: Question, budget: Budget) -> Refutation | None:
    scaled = replace(question, nodes=_EXAMPLE_NODES, people=_EXAMPLE_NODES, fractional=True)
    evidence = (
        elementary_refutation(scaled, budget)
        or square_refutation(scaled, budget)
        or refutation_or_mixture(scaled, budget)
        or SubsetSearch(scaled, budget).advance(_SUBSET_EFFORT)
    )
    if not isinstance(evidence, Refutation):
        return None
    opening = f"No number of nodes works, even with fractions of people. Take {_EXAMPLE_NODES:,}."
    certificate = evidence.certificate and evidence.certificate._replace(any_size=True)
    return evidence._replace(reason=f"{opening} {evidence.reason}", certificate=certificate)


def _candidate_sizes(question: Question, budget: Budget) -> Iterator[int]:
    """Yield the numbers of nodes at which whole people are not ruled out at a glance."""
    if not question.tolerance:
        step = _common_denominator(question, budget)
        yield from range(step * math.ceil(2 / step), question.nodes + 1, step)
        return
    shares, slack = np.diagonal(question.target)[:, None], question.tolerance + FUZZ
    block = _BLOCK_CELLS // len(shares)
    for first in range(2, question.nodes + 1, block):
        budget.check()
        sizes = np.arange(first, min(first + block, question.nodes + 1))
        yield from sizes[(np.abs(np.rint(shares * sizes) / sizes - shares) <= slack).all(axis=0)].tolist()


def _common_denominator(question: Question, budget: Budget) -> int:
    """Return the least number of nodes that makes every count whole, or one that is past the question's."""
    step = 1
    for i, row in enumerate(question.target):
        budget.check()
        holders = exact_ratio(row[i])
        shares = [Fraction(1), *map(exact_ratio, np.unique(np.delete(np.nan_to_num(row), i)))]
        step = math.lcm(step, *((holders * share).denominator for share in shares))
        if step > question.nodes:
            break
    return step
