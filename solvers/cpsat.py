"""The solver that proves its result optimal. `epa.exact.optimum.branch_and_bound` has the method."""

from dataclasses import dataclass
from importlib import import_module

from epa.arrays import Holdings
from epa.errors import InputError
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop
from epa.spelling import option

_DEFAULT_EVALUATIONS = 300_000  # steps of the tree: about half a minute
# The search imports these when it first needs them, which would be on the clock.
_IMPORTED_LATE = "epa.bounds.lower_bound", "epa.exact.refute.exhaustive", "epa.solvers.auto"


@dataclass(frozen=True)
class CPSAT(Solver):
    """Prove the optimum of a small instance, by branch and bound with CP-SAT.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import CPSAT
    >>> problem = epa.EPA(epa.grow(nodes=10), [[0.4, 0.5], [0.8, 0.25]])
    >>> epa.solve(problem, CPSAT()).optimal
    True
    """

    name = "cpsat"
    needs_epa = True

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=_DEFAULT_EVALUATIONS)

    def search(self, problem: Problem, run: Run) -> Holdings:
        with run.off_the_clock():  # importing OR-Tools and SciPy takes longer than many a search
            from epa.exact.cp_models import MOST_PRODUCTS, SET_SKILLS
            from epa.exact.optimum.branch_and_bound import OptimumSearch

            for module in _IMPORTED_LATE:
                import_module(module)

        skills, people = problem.n_skills, len(problem.endorsable)
        most = MOST_PRODUCTS // (skills * (skills + 1) // 2)
        if skills > SET_SKILLS and people > most:
            raise InputError(
                f"{skills:,} skills on {people:,} nodes is too large for cpsat, which takes "
                f"{SET_SKILLS} skills on any number of nodes, or {skills:,} skills on {most:,}; "
                f"use {option('solver', 'auto')}"
            )
        return OptimumSearch(problem, run).search()
