"""What the paper's two descents share: their stop rules, and the loop that calls their kernels.

They follow Pérez-Rosés and Sebé, except that a trial is priced in O(k) and not by recomputing the pattern.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epa.arrays import Holdings, Ints
from epa.compiled.jit import helper
from epa.compiled.records import new_record
from epa.model.moves import Objective, RunningDelta, add_change, apply_flip
from epa.model.pattern import counts_of, pattern_of
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.stop import Stop

PAPER_STOP = Stop(threshold=1e-5, stall=500)  # the values in the paper's experiments
_WORK_PER_CALL = 2_000_000  # matrix entries, a few milliseconds
_TIE = 1e-12  # a smaller share of delta is rounding, not a strict improvement


class _Trials:
    idle: int  # since the last gain


class Descent(NamedTuple):
    objective: Objective
    held: Holdings
    counts: Ints
    delta: RunningDelta
    trials: _Trials
    stall: float
    goal: float


def descend(
    problem: Problem, run: Run, held: Holdings, trials: Callable[[Descent, int], int], *, work: int
) -> Holdings:
    """Call `trials(descent, most)`, which returns how many it made at `work` each, until the run is done."""
    if run.done:  # the start has used up the time, and counting a large one takes more
        return held
    counts = counts_of(held)
    delta = new_record(RunningDelta, value=problem.distance(pattern_of(counts, problem.n_nodes)))
    stall = float(run.stop.stall or np.inf)
    descent = Descent(Objective.of(problem), held, counts, delta, new_record(_Trials), stall, run.goal)
    run.spend(0, delta.value)
    while not run.done:
        made = trials(descent, run.allowance(max(1, _WORK_PER_CALL // work)))
        run.spend(made, delta.value, ago=descent.trials.idle)
    return held


@helper
def is_over(descent: Descent) -> bool:
    return bool(descent.trials.idle >= descent.stall or descent.delta.value <= descent.goal)


@helper
def flip_if_better(descent: Descent, node: int, skill: int, change: float) -> bool:
    """Make the flip if its `change` is a strict gain, and tell whether it was."""
    if change >= -_TIE * descent.delta.value:
        return False
    apply_flip(descent.counts, descent.held, node, skill)
    add_change(descent.delta, change, descent.objective, descent.counts)
    descent.trials.idle = 0
    return True
