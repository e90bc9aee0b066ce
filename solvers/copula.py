"""The statistician's answer, with no search. gaussian/rows.py has the method."""

from dataclasses import dataclass

from epa.arrays import Holdings
from epa.model.pattern import nearest_totals
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver

from .engine.state import holdings_of
from .gaussian.rows import gaussian_rows


@dataclass(frozen=True)
class Copula(Solver):
    """One draw from a dichotomised Gaussian with the target's frequencies and co-occurrences.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Copula
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Copula()).delta < 0.01
    True
    """

    name = "copula"

    def search(self, problem: Problem, run: Run) -> Holdings:
        people = len(problem.endorsable)
        totals = nearest_totals(problem.target, problem.n_nodes, people)
        pairs = problem.target * totals[:, None]
        rows = gaussian_rows(totals, (pairs + pairs.T) / 2, people, run)
        return run.better_of_start_and(holdings_of(problem, rows))
