"""From a question to an answer, and what the target's rounding has to do with a `no`."""

from collections.abc import Callable
from dataclasses import replace

from epa.exact.answer import Answer
from epa.exact.budget import Budget, OutOfTimeError
from epa.exact.question import Question
from epa.exact.ratios import rounding_errors
from epa.exact.realise import Realiser
from epa.limits import MAX_CELLS

_HINT_SECONDS = 15.0


def decide(question: Question, budget: Budget) -> Answer:
    try:
        outcome = Realiser(question, budget).settle()
    except OutOfTimeError:
        return Answer.unknown(
            question, "The time limit came before a witness or a refutation; allow more time."
        )
    if outcome is None:
        return Answer.unknown(
            question, f"No test refutes it, and a search is limited to {MAX_CELLS:,} nodes × skills."
        )
    return Answer.of(question, outcome)


def with_rounding_hint(
    ask: Callable[[Question, Budget], Answer], question: Question, budget: Budget
) -> Answer:
    """Ask. Unless the answer is `yes` or time is up, ask again within the target's rounding."""
    answer = ask(question, budget)
    if answer.verdict == "yes" or question.intersections is not None or budget.expired():
        return answer
    budget, hint, suggested = budget.within(_HINT_SECONDS), "", None
    for tolerance in rounding_errors(question.target):
        if tolerance <= question.tolerance:
            continue
        verdict = ask(replace(question, tolerance=tolerance), budget).verdict
        if verdict == "no":
            hint = f" Rounding does not explain it: it fails within {tolerance:g} too."
            continue
        certain, suggested = verdict == "yes" and answer.verdict == "no", tolerance
        cause = "fails only through its rounding" if certain else "may fail only through its rounding"
        hint = f" The target {cause}: {'use' if certain else 'try'} --tolerance {tolerance:g}."
        break
    return replace(answer, reason=answer.reason + hint, suggested_tolerance=suggested)
