"""The random start of Pérez-Rosés and Sebé, in time proportional to the arcs that it draws."""

from dataclasses import dataclass

from epa.arrays import Holdings
from epa.compiled.draws import stream_from
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver

from .arc_moves.arcs import PossibleArcs, holdings_from, random_start


@dataclass(frozen=True)
class Random(Solver):
    """The paper's random start: random oriented edges until each frequency is met.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Random
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Random()).evaluations
    1
    """

    name = "random"

    def search(self, problem: Problem, run: Run) -> Holdings:
        received = random_start(problem, run, PossibleArcs.of(problem), stream_from(run.rng))
        return run.better_of_start_and(holdings_from(received))
