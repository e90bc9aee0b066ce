"""The solver for many skills on few people. stages/relaxation.py has the method."""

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
from .stages.relaxation import FEWEST_STEPS, RIDGE, evaluations_per_step, relaxed_state, suits_relaxation

_STEPS = 10_000  # the default budget
_MOST_EVALUATIONS = 1_000_000_000  # in it: about 15 s


@dataclass(frozen=True)
class Bifurcation(Solver):
    """For many skills on few people: moves fractional holdings with momentum, and rounds them slowly.

    Under a limit, one attempt fills the limit. Past a million cells or 400 skills, or with room for fewer
    than 200 steps, it runs `Annealing` instead.

    Parameters
    ----------
    ridge : float
        The smaller it is, the more the error discounts combinations of skills that vary together.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Bifurcation
    >>> problem = epa.planted(epa.grow(nodes=60), skills=28)
    >>> epa.solve(problem, Bifurcation(), stop=epa.Stop(evaluations=1_000_000)).delta < 1e-3
    True
    """

    name = "bifurcation"
    needs_epa = True

    ridge: float = RIDGE

    def __post_init__(self) -> None:
        require_number("ridge", self.ridge, 1e-2, 1e3)

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=self._budget(problem))

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution

        return {"ridge": FloatDistribution(0.3, 100, log=True)}

    def search(self, problem: Problem, run: Run) -> Holdings:
        size = len(problem.endorsable), problem.n_skills
        steps = Effort.left_in(run).expected_evaluations / evaluations_per_step(*size)
        if steps < FEWEST_STEPS or not suits_relaxation(*size):
            return run.delegate(Annealing(), run.start)
        plan, best = planned_state(problem, run)
        while not run.done:  # one attempt fills a limit; without any, attempts repeat
            effort = Effort.left_in(run, self._budget(problem) if run.progress is None else math.inf)
            state = relaxed_state(best.objective, plan.totals, best.people, run, effort, self.ridge)
            best = min(best, state, key=lambda each: each.progress.best)
        return holdings_of(problem, best_of(best))

    def _budget(self, problem: Problem) -> int:
        return min(
            _STEPS * evaluations_per_step(len(problem.endorsable), problem.n_skills), _MOST_EVALUATIONS
        )
