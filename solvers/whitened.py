"""The solver for exact matches on few people. stages/whitened_flips.py has the method."""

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
from .stages.whitened_flips import RIDGE, search_whitened, suits_whitened_flips


@dataclass(frozen=True)
class Whitened(Solver):
    """For exact matches on few people: tabu search over all flips, on the whitened error of the counts.

    Where it finds no match, its delta is poor. Past about 20,000 cells it runs `Annealing` instead.

    Parameters
    ----------
    ridge : float
        The smaller it is, the more the error discounts combinations of skills that vary together.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Whitened
    >>> problem = epa.planted(epa.grow(nodes=24), skills=10)
    >>> epa.solve(problem, Whitened()).exact
    True
    """

    name = "whitened"
    needs_epa = True

    ridge: float = RIDGE

    def __post_init__(self) -> None:
        require_number("ridge", self.ridge, 1e-3, 1e3)

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution

        return {"ridge": FloatDistribution(0.003, 30, log=True)}

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=100_000_000)

    def search(self, problem: Problem, run: Run) -> Holdings:
        if not suits_whitened_flips(len(problem.endorsable), problem.n_skills):
            return run.delegate(Annealing(), run.start)
        plan, state = planned_state(problem, run)
        search_whitened(state, plan, run, Effort.left_in(run), self.ridge)
        return holdings_of(problem, best_of(state))
