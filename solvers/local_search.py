"""The local search of Pérez-Rosés and Sebé. A trial prices one arc, in O(k)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Holdings, Ints, Nodes
from epa.compiled.draws import draw_below, stream_from
from epa.compiled.jit import helper, kernel
from epa.model.moves import flip_change
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .arc_moves.arcs import PossibleArcs, Received, draw_absent_arc, holdings_from, random_start
from .arc_moves.descent import PAPER_STOP, Descent, descend, flip_if_better, is_over


@dataclass(frozen=True)
class LocalSearch(Solver):
    """The paper's Algorithm 2: insert or delete one random arc, and keep only strict improvements.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import LocalSearch
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, LocalSearch()).delta < 0.01
    True
    """

    name = "local-search"
    needs_epa = True

    def default_stop(self, problem: Problem) -> Stop:
        return PAPER_STOP

    def search(self, problem: Problem, run: Run) -> Holdings:
        possible, stream = PossibleArcs.of(problem), stream_from(run.rng)
        if run.start is None:
            received = random_start(problem, run, possible, stream)
        else:
            received = np.ascontiguousarray(run.start.T).astype(np.uint16)
        held, digraphs = holdings_from(received), _Digraphs.of(received, run)

        def trials(descent: Descent, most: int) -> int:
            return _try_arcs(descent, digraphs, possible, stream, most)

        return descend(problem, run, held, trials, work=problem.n_skills)


class _Digraphs(NamedTuple):
    """Skill i's arcs are listed, by endorsee, in `endorsees[starts[i]:][:sizes[i]]`."""

    received: Received
    endorsees: Nodes
    starts: Ints
    sizes: Ints

    @classmethod
    def of(cls, received: Received, run: Run) -> "_Digraphs":
        """The lists are left unfinished if the run ends meanwhile."""
        sizes = received.sum(axis=1, dtype=np.int64)
        room = sizes + received.shape[1]  # an arc is only ever added to a node without one
        digraphs = cls(received, np.empty(room.sum(), np.int32), np.cumsum(room) - room, sizes)
        for arcs, start in zip(received, digraphs.starts, strict=True):
            if not run.done:
                _list_arcs(arcs, digraphs.endorsees[start:])
        return digraphs


@kernel
def _list_arcs(received: Received, endorsees: Nodes) -> None:
    slot = 0
    for node, arcs in enumerate(received):
        for _ in range(arcs):
            endorsees[slot] = node
            slot += 1


@kernel
def _try_arcs(descent: Descent, digraphs: _Digraphs, possible: PossibleArcs, stream: Bits, most: int) -> int:
    for made in range(most):
        if is_over(descent):
            return made
        descent.trials.idle += 1
        skill = draw_below(stream, len(digraphs.sizes))
        if draw_below(stream, 2):
            if digraphs.sizes[skill] < len(possible.endorsees):
                _try_insert(
                    descent, digraphs, skill, draw_absent_arc(possible, digraphs.received[skill], stream)
                )
        elif digraphs.sizes[skill]:
            _try_delete(descent, digraphs, skill, draw_below(stream, digraphs.sizes[skill]))
    return most


@helper
def _try_insert(descent: Descent, digraphs: _Digraphs, skill: int, node: int) -> None:
    if digraphs.received[skill, node] == 0 and _flipped(descent, node, skill):
        digraphs.received[skill, node] = 1
        digraphs.endorsees[digraphs.starts[skill] + digraphs.sizes[skill]] = node
        digraphs.sizes[skill] += 1


@helper
def _try_delete(descent: Descent, digraphs: _Digraphs, skill: int, arc: int) -> None:
    """Deleting one of two arcs into a node improves nothing, so such a holding stays for good."""
    start = digraphs.starts[skill]
    node = digraphs.endorsees[start + arc]
    if digraphs.received[skill, node] == 1 and _flipped(descent, node, skill):
        digraphs.received[skill, node] = 0
        digraphs.sizes[skill] -= 1
        digraphs.endorsees[start + arc] = digraphs.endorsees[start + digraphs.sizes[skill]]


@helper
def _flipped(descent: Descent, node: int, skill: int) -> bool:
    change = flip_change(descent.objective, descent.counts, descent.held, node, skill)
    return flip_if_better(descent, node, skill, change)
