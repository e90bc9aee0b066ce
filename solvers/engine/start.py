"""Where the compiled solvers begin: a draw from a Gaussian copula, with a plan's number of holders."""

from functools import partial

import numpy as np

from epa.arrays import Bits, Ints
from epa.compiled.bits import bit
from epa.compiled.draws import draw_below, stream_from
from epa.compiled.jit import kernel
from epa.model.moves import Objective
from epa.model.problem import Problem
from epa.search.run import Run

from ..gaussian.rows import gaussian_rows
from .candidates import DONORS, TAKERS, Candidates, gather, new_candidates
from .plan import Plan, nearest_plan
from .plan_search import improved_plan
from .prices import cheap_flip, unit_costs
from .state import PackedState, advance, flip, may_go_on, new_state, rows_of

_BREADTH = 16  # candidates for each flip: enough to spare the pairs, which later moves mend anyway
_WORDS_PER_CALL = 200_000  # about 10 ms, since every few evaluations bring a flip in O(k)


def copula_rows(plan: Plan, people: int, run: Run) -> Bits:
    """Return rows with the plan's totals, and about its counts."""
    return gaussian_rows(plan.totals, plan.counts.astype(float), people, run, denoise=True)


def planned_state(problem: Problem, run: Run) -> tuple[Plan, PackedState]:
    """Return a good plan, and a first state with its totals, unless the run ends before it has them."""
    objective, people = Objective.of(problem), len(problem.endorsable)
    plan = improved_plan(nearest_plan(objective, people), objective, people, run)
    rows = copula_rows(plan, people, run) if run.start is None else rows_of(problem, run.start)
    state = new_state(objective, rows, run.rng)
    run.spend(1, state.progress.best)
    reach_totals(state, plan.totals, run)
    return plan, state


def independent_rows(totals: Ints, people: int, rng: np.random.Generator) -> Bits:
    """Return rows with about `totals` holders, and pairs as chance has them, in O(holdings)."""
    rows = np.zeros((people, -(-len(totals) // 64)), np.uint64)
    draws = -people * np.log1p(-totals / (people + 1))  # more than the holders, as some are drawn twice
    _scatter(rows, np.rint(draws).astype(np.int64), stream_from(rng))
    return rows


@kernel
def _scatter(rows: Bits, draws: Ints, stream: Bits) -> None:
    for skill in range(len(draws)):
        for _ in range(draws[skill]):
            rows[draw_below(stream, len(rows)), skill >> 6] |= bit(skill)


def reach_totals(state: PackedState, totals: Ints, run: Run) -> None:
    """Flip until each skill has its total of holders, or the run ends."""
    while not run.done and not np.array_equal(np.diagonal(state.counts), totals):
        flips = partial(_flip_towards, state, new_candidates(state), totals, unit_costs(state)[0])
        advance(state, run, _WORDS_PER_CALL / state.words, flips)


@kernel
def _flip_towards(
    state: PackedState, candidates: Candidates, totals: Ints, unit: float, evaluations: int
) -> None:
    """Make cheap flips towards `totals`, going round the skills."""
    unfinished = True
    while unfinished and may_go_on(state.progress, evaluations):
        unfinished = False
        for skill in range(len(totals)):
            if state.counts[skill, skill] != totals[skill] and may_go_on(state.progress, evaluations):
                side = TAKERS if state.counts[skill, skill] < totals[skill] else DONORS
                most = min(_BREADTH, evaluations - state.progress.spent)
                count = gather(state, candidates, side, skill, skill, side == DONORS, most)
                flip(state, skill, cheap_flip(state, candidates, skill, side, count, unit)[0])
                unfinished = True
