"""Tabu search over transfers. engine/ranked.py has the steps."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from epa.arrays import Holdings
from epa.errors import require_number
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .engine.candidates import MOST_CANDIDATES, new_candidates
from .engine.ranked import new_ranking, tabu_steps
from .engine.start import planned_state
from .engine.state import advance, best_of, holdings_of

_EVALUATIONS_PER_CELL = 1000  # the default budget
_FEWEST_CELLS, _MOST_CELLS = 2_000, 100_000  # that count, so that the default takes from 0.01 s to seconds


@dataclass(frozen=True)
class Tabu(Solver):
    """Tabu search: always make the best transfer among the top-ranked donors and takers of a few skills.

    Parameters
    ----------
    shortlist : int
        The donors, and the takers, that are priced against each other.
    skills : int
        The skills whose best transfers compete in one step.
    tenure : int
        The steps for which a person who has moved stays put.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Tabu
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Tabu(tenure=5)).exact
    True
    """

    name = "tabu"
    needs_epa = True

    shortlist: int = 24
    skills: int = 4
    tenure: int = 10

    def __post_init__(self) -> None:
        require_number("shortlist", self.shortlist, 1, MOST_CANDIDATES, whole=True)
        require_number("skills", self.skills, 1, 1000, whole=True)
        require_number("tenure", self.tenure, 0, 10**6, whole=True)

    def default_stop(self, problem: Problem) -> Stop:
        cells = min(max(problem.n_nodes * problem.n_skills, _FEWEST_CELLS), _MOST_CELLS)
        return Stop(threshold=0, evaluations=_EVALUATIONS_PER_CELL * cells)

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import IntDistribution

        return {
            "shortlist": IntDistribution(2, 200, log=True),
            "skills": IntDistribution(1, 32, log=True),
            "tenure": IntDistribution(1, 100, log=True),
        }

    def search(self, problem: Problem, run: Run) -> Holdings:
        _, state = planned_state(problem, run)
        ranking = new_ranking(state, self.shortlist, self.skills, self.tenure)
        steps = partial(tabu_steps, state, new_candidates(state), ranking)
        while not run.done and ranking.movable.size:
            advance(state, run, math.inf, steps)
        return holdings_of(problem, best_of(state))
