from dataclasses import dataclass

from epa.model.arrays import Holdings
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver

from .copula import Copula
from .late_acceptance import LateAcceptance


@dataclass(frozen=True)
class Tabu(Solver):
    """Late acceptance from a copula start."""

    name = "tabu"

    def search(self, problem: Problem, run: Run) -> Holdings:
        return run.delegate(LateAcceptance(), run.delegate(Copula(), run.start))
