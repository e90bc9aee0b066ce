"""Simulated annealing. engine/cooling.py has the schedule and the moves."""

import math
from dataclasses import dataclass
from typing import Any

from epa.arrays import Holdings
from epa.errors import require_number
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .engine.candidates import MOST_CANDIDATES
from .engine.cooling import Cooling
from .engine.effort import Effort
from .engine.start import planned_state
from .engine.state import best_of, holdings_of

_FEWEST_CELLS, _MOST_CELLS = 2_000, 200_000  # in a sweep, so that the default takes from 0.01 s to seconds


@dataclass(frozen=True)
class Annealing(Solver):
    """Simulated annealing on delta from a copula start, at temperatures that the instance suggests.

    Under a limit, one cooling fills the limit.

    Parameters
    ----------
    sweeps : int
        The default budget, in evaluations for each cell of the holdings.
    hot : float
        The first temperature, in costs of a typical count that is off by one.
    cold : float
        The last temperature before a short descent, in costs of the cheapest such count.
    breadth : int
        A move is the cheapest among this many people.
    flips : float
        The share of moves that change a skill's total. The rest are transfers.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Annealing
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Annealing(sweeps=100)).exact
    True
    """

    name = "annealing"
    needs_epa = True

    sweeps: int = 300
    hot: float = Cooling.hot
    cold: float = Cooling.cold
    breadth: int = Cooling.breadth
    flips: float = Cooling.flips

    def __post_init__(self) -> None:
        require_number("sweeps", self.sweeps, 1, 10**9, whole=True)
        require_number("hot", self.hot, 1e-6, 1e6)
        require_number("cold", self.cold, 1e-6, 1e6)
        require_number("breadth", self.breadth, 1, MOST_CANDIDATES, whole=True)
        require_number("flips", self.flips, 0, 1)

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=self._budget(problem))

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution, IntDistribution

        return {
            "hot": FloatDistribution(0.01, 30, log=True),
            "cold": FloatDistribution(0.003, 3, log=True),
            "breadth": IntDistribution(1, MOST_CANDIDATES, log=True),
            "flips": FloatDistribution(0.01, 0.9),
        }

    def search(self, problem: Problem, run: Run) -> Holdings:
        _, state = planned_state(problem, run)
        cooling = Cooling(self.hot, self.cold, self.breadth, self.flips)
        while not run.done:  # one cooling fills a limit; without any, coolings repeat
            effort = Effort.left_in(run, self._budget(problem) if run.progress is None else math.inf)
            cooling.anneal(state, run, effort)
        return holdings_of(problem, best_of(state))

    def _budget(self, problem: Problem) -> int:
        cells = len(problem.endorsable) * problem.n_skills
        return self.sweeps * min(max(cells, _FEWEST_CELLS), _MOST_CELLS)
