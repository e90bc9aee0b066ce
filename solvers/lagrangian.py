"""The solver for many skills. stages/multipliers.py has the method, and stages/sweeps.py the moves."""

from dataclasses import dataclass
from typing import Any

from epa.arrays import Holdings
from epa.errors import require_number
from epa.model.moves import Objective
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .engine.plan import nearest_plan
from .engine.start import independent_rows
from .engine.state import holdings_of, rows_of
from .stages.multipliers import EVALUATIONS_PER_PASS, FIRST_RATE, FIRST_SWEEPS, MultiplierSearch

_SWEEPS = 500  # the default budget
_FEWEST, _MOST = 1_000_000, 100_000_000  # evaluations in it, so that it takes from 0.05 s to half a minute


@dataclass(frozen=True)
class Lagrangian(Solver):
    """Sweeps that price all of a person's flips at once, with a multiplier on each count that stays wrong.

    It suits hundreds of skills. A sweep visits every person once, and a cycle is a series of sweeps in
    which the multipliers grow ever more slowly.

    Parameters
    ----------
    sweeps : int
        The length of the first cycle. Each later one is twice as long.
    rate : float
        The share of its error that a sweep adds to a multiplier, when a cycle begins.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Lagrangian
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Lagrangian()).delta < 1e-3
    True
    """

    name = "lagrangian"
    needs_epa = True

    sweeps: int = FIRST_SWEEPS
    rate: float = FIRST_RATE

    def __post_init__(self) -> None:
        require_number("sweeps", self.sweeps, 1, 10**9, whole=True)
        require_number("rate", self.rate, 1e-3, 10)

    def default_stop(self, problem: Problem) -> Stop:
        per_sweep = EVALUATIONS_PER_PASS * len(problem.endorsable) * (1 + problem.target.trace())
        return Stop(threshold=0, evaluations=int(min(max(_SWEEPS * per_sweep, _FEWEST), _MOST)))

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution, IntDistribution

        return {"sweeps": IntDistribution(4, 4000, log=True), "rate": FloatDistribution(0.05, 2, log=True)}

    def search(self, problem: Problem, run: Run) -> Holdings:
        objective, people = Objective.of(problem), len(problem.endorsable)
        plan = nearest_plan(objective, people)
        rows = (
            independent_rows(plan.totals, people, run.rng)
            if run.start is None
            else rows_of(problem, run.start)
        )
        search = MultiplierSearch(objective, plan.counts, rows, run)
        for _ in search.cycles(self.sweeps, self.rate):
            if plan.is_met_by(search.best):
                break
        return holdings_of(problem, search.best_rows)
