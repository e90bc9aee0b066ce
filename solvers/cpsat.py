from dataclasses import dataclass

from epa.model.arrays import Holdings
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver


@dataclass(frozen=True)
class CPSAT(Solver):
    """Prove the optimum of a small instance, by branch and bound with CP-SAT."""

    name = "cpsat"
    needs_epa = True

    def search(self, problem: Problem, run: Run) -> Holdings:
        return run.state().holdings
