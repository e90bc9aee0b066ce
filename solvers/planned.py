"""The start of `annealing` and `tabu`, for other solvers to begin from. engine/start.py has the method."""

from dataclasses import dataclass

from epa.arrays import Holdings
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .annealing import Annealing
from .engine.start import planned_state
from .engine.state import best_of, holdings_of


@dataclass(frozen=True)
class Planned(Solver):
    """Where `annealing` begins: a plan of whole counts, and one copula draw with its totals.

    Put it first in a chain, so that a race with `Annealing` compares searches and not starts.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Planned
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> start = epa.solve(problem, Planned())
    >>> stop = epa.Stop(evaluations=2000)
    >>> epa.solve(problem, "late-acceptance", start=start, stop=stop).delta <= start.delta
    True
    """

    name = "planned"
    needs_epa = True

    def default_stop(self, problem: Problem) -> Stop:
        return Annealing().default_stop(problem)  # the search for a plan takes a share of it

    def search(self, problem: Problem, run: Run) -> Holdings:
        _, state = planned_state(problem, run)
        return holdings_of(problem, best_of(state))
