"""The fewest nodes on which a target can be realised, or the fewest elements for given intersections."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from epa.exact.answer import Answer
from epa.exact.budget import Budget, OutOfTimeError
from epa.exact.inequalities import by_squares
from epa.exact.linear import by_mixing
from epa.exact.question import FUZZ, Question, Refutation
from epa.exact.ratios import exact_ratio
from epa.exact.realise import Found, Realiser, by_inspection
from epa.exact.verdicts import decide, tolerances_for

_ILLUSTRATION = 1_000_000  # nodes, in a refutation that holds for any number of them
_BLOCK_CELLS = 100_000
_PATIENCE = 3  # rounds that a size gets at first; a hard one is taken up again once a larger one works


def fewest_elements(question: Question, budget: Budget) -> Answer:
    """Spare elements do no harm, so bisect. Sizes left undecided are tried again with more effort."""
    answer = decide(question, budget)
    if answer.witness is None:
        return answer
    found, counts = Found(answer.method, answer.witness), answer.witness.counts
    too_few = int(counts.max()) - 1
    searches: dict[int, Realiser] = {}
    with suppress(OutOfTimeError):
        while found.witness.people > too_few + 1:
            passed = too_few
            while found.witness.people > passed + 1:
                size = (passed + found.witness.people) // 2
                search = searches.setdefault(
                    size, Realiser(Question.of_counts(question.skills, counts, size), budget)
                )
                outcome = search.advance() or search.advance()
                if isinstance(outcome, Found):
                    found = outcome
                else:
                    passed, too_few = size, size if outcome else too_few
    size = found.witness.people
    answer = Answer.of(Question.of_counts(question.skills, counts, max(size, 1)), found)
    return _with_proof(answer, too_few + 1 if size > too_few + 1 else None)


def fewest_nodes(question: Question, budget: Budget) -> Answer:
    """Realisability is not monotone in the nodes, so try each number up to the question's in turn."""
    undecided: list[Realiser] = []
    best: Answer | None = None
    try:
        if refuted := _for_any_size(question, budget):
            return _with_hint(Answer.of(question, refuted))
        for size in _sizes(question, budget):
            undecided.append(Realiser(replace(question, nodes=size, people=size), budget))
            if best := next(filter(None, (_advance(undecided, size) for _ in range(_PATIENCE))), None):
                break
        while undecided:
            for search in list(undecided):
                best = _advance(undecided, search.question.nodes) or best
    except OutOfTimeError:
        if best is None:
            ruled_out = f"Fewer than {undecided[0].question.nodes:,} nodes do not work. " if undecided else ""
            return Answer.unknown(
                question, f"{ruled_out}The time limit came before any number of nodes worked."
            )
    if best:
        return _with_proof(best, undecided[0].question.nodes if undecided else None)
    why = "" if question.tolerance else _why_no_multiple(question)
    reason = f"No number of nodes up to {question.nodes:,} works{why}."
    return _with_hint(Answer.of(question, Refutation("counting" if why else "search", reason)))


def _advance(undecided: list[Realiser], size: int) -> Answer | None:
    """Work on one size if it is still open, and drop all that its outcome settles."""
    for search in [search for search in undecided if search.question.nodes == size]:
        search.budget.check()
        outcome = search.advance()
        if isinstance(outcome, Found):
            del undecided[undecided.index(search) :]
            return Answer.of(search.question, outcome)
        if outcome:
            undecided.remove(search)
    return None


def _for_any_size(question: Question, budget: Budget) -> Refutation | None:
    scaled = replace(question, nodes=_ILLUSTRATION, people=_ILLUSTRATION, fractional=True)
    outcome = by_inspection(scaled, budget) or by_squares(scaled, budget) or by_mixing(scaled, budget)
    if not isinstance(outcome, Refutation):
        return None
    opening = f"No number of nodes works, even with fractions of people. Take {_ILLUSTRATION:,}."
    return outcome._replace(reason=f"{opening} {outcome.reason}")


def _sizes(question: Question, budget: Budget) -> Iterator[int]:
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
        shares = [Fraction(1), *map(exact_ratio, np.unique(np.delete(row, i)))]
        step = math.lcm(step, *((holders * share).denominator for share in shares))
        if step > question.nodes:
            break
    return step


def _why_no_multiple(question: Question) -> str:
    step = _common_denominator(question, Budget(lambda: False))
    return f": the counts are whole only on multiples of {step:,}" if step > question.nodes else ""


def _with_proof(answer: Answer, first_open: int | None) -> Answer:
    if first_open is None:
        return replace(answer, reason=f"{answer.reason} No fewer will do.", smallest=True)
    doubt = f"Fewer than {first_open:,} will not do; the time limit left {first_open:,} undecided."
    return replace(answer, reason=f"{answer.reason} {doubt}", smallest=False)


def _with_hint(answer: Answer) -> Answer:
    """Suggest the tolerance of the target's rounding, unless that is refuted at any size too."""
    for tolerance in tolerances_for(answer.question):
        with suppress(OutOfTimeError):
            if not _for_any_size(
                replace(answer.question, tolerance=tolerance), Budget(lambda: False).within(5)
            ):
                hint = f"The target may fail only through its rounding: try --tolerance {tolerance:g}."
                return replace(answer, reason=f"{answer.reason} {hint}", suggested_tolerance=tolerance)
    return answer
