"""The solver for tens of skills on few people. stages/sequence.py has the method."""

import math
from dataclasses import dataclass
from typing import Any

from epa.arrays import Holdings
from epa.errors import require_number
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .annealing import Annealing
from .engine.effort import Effort
from .engine.start import planned_state
from .engine.state import best_of, holdings_of
from .stages.sequence import RIDGE, built_in_sequence, evaluations_per_pass, suits_sequence

_BUDGET = 50  # times the shortest pass over the skills
_MOST_EVALUATIONS = 1_000_000_000  # in it: about 15 s


@dataclass(frozen=True)
class Sequential(Solver):
    """For tens of skills on few people: fits one skill at a time to those before it, by tabu search.

    Under a limit, one pass over the skills fills the limit. Past 300 skills or 12,000 people, or without
    room for one pass, it runs `Annealing` instead.

    Parameters
    ----------
    ridge : float
        The smaller it is, the more the error discounts combinations of skills that vary together.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Sequential
    >>> problem = epa.planted(epa.grow(nodes=100), skills=20)
    >>> epa.solve(problem, Sequential()).exact
    True
    """

    name = "sequential"
    needs_epa = True

    ridge: float = RIDGE

    def __post_init__(self) -> None:
        require_number("ridge", self.ridge, 1e-2, 1e3)

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=self._budget(problem))

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution

        return {"ridge": FloatDistribution(0.03, 30, log=True)}

    def search(self, problem: Problem, run: Run) -> Holdings:
        size = len(problem.endorsable), problem.n_skills
        if not suits_sequence(*size) or Effort.left_in(run).expected_evaluations < evaluations_per_pass(
            *size
        ):
            return run.delegate(Annealing(), run.start)
        plan, best = planned_state(problem, run)
        while not run.done and not plan.is_met_by(best.progress.best):
            effort = Effort.left_in(run, self._budget(problem) if run.progress is None else math.inf)
            best = built_in_sequence(best, plan, run, effort, self.ridge)
        return holdings_of(problem, best_of(best))

    def _budget(self, problem: Problem) -> int:
        return min(
            _BUDGET * evaluations_per_pass(len(problem.endorsable), problem.n_skills), _MOST_EVALUATIONS
        )
