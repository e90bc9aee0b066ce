"""The greedy start of Pérez-Rosés and Sebé. A trial prices one arc for every skill, in O(k²)."""

from dataclasses import dataclass

from epa.arrays import Bits, Holdings, Nodes
from epa.compiled.draws import draw_below, stream_from
from epa.compiled.jit import kernel
from epa.model.moves import flip_change
from epa.model.problem import Problem, no_holdings
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .arc_moves.arcs import PossibleArcs
from .arc_moves.descent import PAPER_STOP, Descent, descend, flip_if_better, is_over


@dataclass(frozen=True)
class Greedy(Solver):
    """The paper's greedy start: each random arc goes to the skill that lowers delta most, if any does.

    One evaluation is one arc, priced for every skill.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Greedy
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Greedy()).delta < 0.1
    True
    """

    name = "greedy"
    needs_epa = True

    def default_stop(self, problem: Problem) -> Stop:
        return PAPER_STOP

    def search(self, problem: Problem, run: Run) -> Holdings:
        endorsees, stream = PossibleArcs.of(problem).endorsees, stream_from(run.rng)
        held = no_holdings(problem) if run.start is None else run.start.copy()

        def trials(descent: Descent, most: int) -> int:
            return _assign_arcs(descent, endorsees, stream, most)

        return descend(problem, run, held, trials, work=problem.n_skills**2)


@kernel
def _assign_arcs(descent: Descent, endorsees: Nodes, stream: Bits, most: int) -> int:
    for made in range(most):
        if is_over(descent):
            return made
        descent.trials.idle += 1
        node = endorsees[draw_below(stream, len(endorsees))]
        best_skill, best_change = 0, 0.0
        for skill in range(len(descent.counts)):
            if not descent.held[node, skill]:
                change = flip_change(descent.objective, descent.counts, descent.held, node, skill)
                if change < best_change:
                    best_skill, best_change = skill, change
        flip_if_better(descent, node, best_skill, best_change)
    return most
