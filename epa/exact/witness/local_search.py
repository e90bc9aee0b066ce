"""Witnesses from a solver, run on a problem whose optimum is 0 just when the counts can be met.

That is the paper's reduction. Each run takes a counted effort, and memory for people × skills.
"""

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Holdings, Ints
from epa.exact.budget import EVALUATIONS_PER_EFFORT, Budget
from epa.exact.evidence import Witness
from epa.exact.question import Question
from epa.exact.reduction import graph_for
from epa.limits import MAX_CELLS
from epa.model.matrix import Matrix
from epa.model.problem import EPA, Problem
from epa.search.stop import Stop

_SEARCHED_PEOPLE = 2_000  # enough to mend the rounding of the others, and few enough to be quick
_MANY_PEOPLE = 3 * _SEARCHED_PEOPLE  # with fewer, searching them all is as quick


def is_searchable(question: Question) -> bool:
    return 0 < question.people * len(question.skills) <= MAX_CELLS


def looks_symmetric(counts: Ints) -> bool:
    """Tell whether most skills have the same counts as another, up to their order, as in a block design."""
    repeats = np.unique(np.sort(counts, axis=1), axis=0, return_counts=True)[1]
    return bool(2 * repeats[repeats > 1].sum() > len(counts))


def improved_holdings(
    problem: Problem, start: Holdings | None, budget: Budget, effort: float, solver: str = "auto"
) -> Holdings:
    """Run the solver for a counted effort, so that the clock cannot change what it finds."""
    from epa.search.solve import search

    def watch(share: float | None, best: float) -> None:
        if share != 1.0:  # a search that has ended keeps its result
            budget.check()

    budget.check()
    result = search(
        problem,
        solver,
        stop=Stop(evaluations=max(1, int(min(effort, budget.effort_left()) * EVALUATIONS_PER_EFFORT))),
        seed=budget.seed_for(effort),
        start=start,
        threads=budget.threads,
        progress=watch,
        with_bound=False,
    )
    budget.charge(result.evaluations / EVALUATIONS_PER_EFFORT)
    return result.holdings


def witness_near(
    counts: Ints | Floats,
    people: int,
    budget: Budget,
    effort: float,
    given: NDArray[np.bool_] | None = None,
    solver: str = "auto",
) -> Witness:
    """Return holdings of `people` whose counts come near `counts`, at the entries `given` or at all."""
    graph, totals = graph_for(people), np.diagonal(counts)
    target = counts / np.where(totals > 0, totals, 1)[:, None]
    np.fill_diagonal(target, totals / graph.n_nodes)
    problem = EPA(graph, Matrix(np.clip(target, 0, 1), given=given))
    return Witness.of(improved_holdings(problem, None, budget, effort, solver))


def completed_mixture(
    mixture: Witness, counts: Ints, people: int, budget: Budget, effort: float
) -> Witness | None:
    """Place all but a few of many people as the linear programme's `mixture` does; search for the rest."""
    if people < _MANY_PEOPLE:
        return None
    bulk = Witness.of(mixture.rows, (mixture.times * (1 - _SEARCHED_PEOPLE / people)).astype(np.int64))
    rest = witness_near(counts - bulk.counts, people - bulk.people, budget, effort)
    return Witness.of(np.vstack([bulk.rows, rest.rows]), np.r_[bulk.times, rest.times])
