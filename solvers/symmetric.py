"""The solver for symmetric targets. stages/groups.py finds the groups, and stages/orbits.py searches."""

from dataclasses import dataclass

from epa.arrays import Holdings
from epa.model.moves import Objective
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .annealing import Annealing
from .engine.plan import nearest_plan
from .engine.state import holdings_of
from .stages.orbits import symmetric_attempts, symmetries_of


@dataclass(frozen=True)
class Symmetric(Solver):
    """For block designs: anneals a few rows, and gets the rest from a symmetry of the target.

    On a target without a symmetry it runs `Annealing` instead.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Symmetric
    >>> problem = epa.load_suite("hard")["design-19-9-4"].problem
    >>> epa.solve(problem, Symmetric()).exact
    True
    """

    name = "symmetric"
    needs_epa = True

    def default_stop(self, problem: Problem) -> Stop:
        return Stop(threshold=0, evaluations=100_000_000)

    def search(self, problem: Problem, run: Run) -> Holdings:
        people = len(problem.endorsable)
        plan = nearest_plan(Objective.of(problem), people)
        symmetries = symmetries_of(plan.counts, people, run)
        if symmetries is None:
            return run.delegate(Annealing(), run.start)
        best = run.state().holdings
        least = run.best
        for rows in symmetric_attempts(symmetries, plan.counts, people, run):
            if rows is not None and (delta := run.score(found := holdings_of(problem, rows))) < least:
                best, least = found, delta
            if plan.is_met_by(least):
                break
        return best
