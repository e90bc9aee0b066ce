"""From a question to a decision, and the explanation of a `no`."""

from collections.abc import Callable
from dataclasses import replace

from epa.bounds.contradictions import TWO_DECIMALS, contradictions_in
from epa.exact.budget import Budget, OutOfTimeError
from epa.exact.decision import Decision
from epa.exact.groups import GroupedSearch
from epa.exact.question import Question
from epa.limits import MAX_CELLS
from epa.model.ratios import rounding_errors
from epa.spelling import option

_HINT_SECONDS = 15.0  # a hint is not worth the whole time limit

Decider = Callable[[Question, Budget], Decision]


def decide(question: Question, budget: Budget) -> Decision:
    try:
        evidence = GroupedSearch(question, budget).settle()
    except OutOfTimeError:
        reason = f"The time limit came before a witness or a refutation; raise {option('time_limit')}."
        return Decision.unknown(question, reason)
    if evidence is None:
        reason = f"No test refutes it, and a search is limited to {MAX_CELLS:,} nodes × skills."
        return Decision.unknown(question, reason)
    return Decision.of(question, evidence)


def with_worst_cause(decision: Decision) -> Decision:
    """Counting stops at the first count that is not whole. Give any gross contradiction instead."""
    question = decision.question
    if decision.method != "counting":
        return decision
    causes = contradictions_in(
        question.skills, question.target, question.nodes, question.people, question.tolerance
    )
    if causes and question.tolerance:
        causes.append(f"A tolerance of {question.tolerance:g} does not cover that.")
    return replace(decision, reason=" ".join(causes)) if causes else decision


def with_rounding_hint(decision: Decision, decider: Decider, budget: Budget) -> Decision:
    """Unless the verdict is `yes` or time is up, ask again within what rounding could have changed.

    Nothing tells whether 0.25 is exact or rounded, so the hint leaves that to the user. A single decimal is
    taken for a rounded number only while the counts cannot be whole, which is the mark of rounding.
    """
    question = decision.question
    if decision.verdict == "yes" or question.intersections is not None or budget.expired():
        return decision
    errors, latest = rounding_errors(question.target), decision
    budget, hint, suggested = budget.within(_HINT_SECONDS), "", None
    for tolerance in sorted({*errors, *(min(error, TWO_DECIMALS) for error in errors)}):
        if tolerance <= question.tolerance or (tolerance > TWO_DECIMALS and latest.method != "counting"):
            continue
        latest = decider(replace(question, tolerance=tolerance), budget)
        if latest.verdict == "no":
            hint = f" It fails within {tolerance:g} too."
            continue
        suggested, advice = tolerance, option("tolerance", tolerance)
        if latest.verdict == "yes":
            hint = f" It can be met to within {tolerance:g}: if its entries are rounded, use {advice}."
        else:
            hint += f" If its entries are rounded, try {advice}."
        break
    return replace(decision, reason=decision.reason + hint, suggested_tolerance=suggested)
