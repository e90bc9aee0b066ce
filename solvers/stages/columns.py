"""Meet a dense plan one skill at a time: each is made exact against those before it, and then left alone.

A skill is a column of the holdings. Breakout brings it within a few people of its counts, and the birthday
method finds transfers that mend the rest at once. The work doubles with every few skills, so this reaches
about 50 dense ones, in seconds.
"""

import math

import numpy as np

from epa.arrays import Bits, Holdings, Ints
from epa.compiled.bits import pack, unpack
from epa.compiled.counts import count_packed
from epa.search.run import Run

from ..engine.effort import Effort
from ..engine.state import PackedState, new_state
from .birthday import EVALUATIONS_PER_SET, exact_change, recipe_for
from .breakout import break_out, nearest_rows

_MOST_SKILLS = 64  # with more, too few of them can be made exact for the method to pay
_LARGEST_ERROR = 3  # in people; a larger one suggests that the plan cannot be met at all
_MOST_INEXACT = 0.25  # of the skills; if more are left, breakout cannot mend them by themselves
_SIZES = [
    2**power for power in range(12, 23)
]  # of the birthday method's lists; the largest take about 500 MB
_PEOPLE = 6000  # who may change. That is choice enough, so any others stay as they are
_TRIES = 6  # for one skill, each with twice the effort
_USUAL_SOLUTIONS, _FEWEST_SOLUTIONS = 4.0, 0.25  # that a recipe is expected to find, and as a last resort
_TYPICALLY_WRONG = 3  # counts of a skill that are left to the birthday method
_EVALUATIONS_PER_LONGEST_LIST = 200  # the work for all skills, per entry of the last skill's list
# Breakout first brings a skill within a few people of its counts, in the fewer of these evaluations.
_BREAKOUT_EVALUATIONS, _BREAKOUT_EVALUATIONS_PER_CELL = 1_000_000, 20


def suits_columns(state: PackedState, wanted: Ints) -> bool:
    """Tell whether the skills are few enough, and every count is already close to `wanted`."""
    return len(wanted) <= _MOST_SKILLS and bool(np.abs(state.counts - wanted).max() <= _LARGEST_ERROR)


def evaluations_for_columns(rows: Bits, wanted: Ints, share: float) -> float:
    """Estimate the work of making this share of the skills exact, which is infinite if out of reach."""
    skills = int(share * len(wanted))
    if skills < 2 or len(wanted) > _MOST_SKILLS:
        return math.inf
    held = unpack(rows[:_PEOPLE], len(wanted))[:, _rarest_first(wanted, len(rows))[:skills]]
    wrong = min(_TYPICALLY_WRONG, skills - 1)
    sizes = (size for size in _SIZES if recipe_for(held[:, :-1], held[:, -1], wrong, size, 1))
    return _EVALUATIONS_PER_LONGEST_LIST * next(sizes, math.inf)


def finished_by_columns(
    state: PackedState, wanted: Ints, run: Run, effort: Effort, patience: float
) -> PackedState:
    """Return a state that is closer to `wanted`, or else `state`, which must have the right totals."""
    rows, inexact = meet_by_columns(state.rows[:-1], wanted, run, effort)
    if inexact.mean() > _MOST_INEXACT:
        return state
    finished = new_state(state.objective, rows, run.rng)
    run.spend(0, finished.progress.best)
    break_out(finished, wanted, run, patience, movable=inexact)
    return finished if finished.progress.best < state.progress.best else state


def meet_by_columns(rows: Bits, wanted: Ints, run: Run, effort: Effort) -> tuple[Bits, Holdings]:
    """Return new rows, and a mark on the skills that could not be made exact against the others."""
    if len(rows) <= _PEOPLE:
        return _meet_all(rows, wanted, run, effort)
    chosen, met = run.rng.choice(len(rows), _PEOPLE, replace=False), rows.copy()
    theirs = wanted - count_packed(rows, len(wanted)) + count_packed(rows[chosen], len(wanted))
    totals = np.diagonal(theirs)
    if ((theirs > totals) | (theirs < np.maximum(0, totals[:, None] + totals - _PEOPLE))).any():
        return rows, np.ones(len(wanted), bool)
    met[chosen], inexact = _meet_all(rows[chosen], theirs, run, effort)
    return met, inexact


def _meet_all(rows: Bits, wanted: Ints, run: Run, effort: Effort) -> tuple[Bits, Holdings]:
    order = _rarest_first(wanted, len(rows))
    held, ordered = unpack(rows, len(wanted))[:, order], wanted[np.ix_(order, order)]
    exact = 1
    for used in effort.progress(run):
        first = slice(exact + 1)
        if exact == len(order) or not _made_last_exact(
            held[:, first], ordered[first, first], run, effort.times(1 - used)
        ):
            break
        exact += 1
    places = np.argsort(order)
    return pack(held[:, places]), places >= exact


def _rarest_first(wanted: Ints, people: int) -> Ints:
    """Order the skills by how few people hold them or lack them: those leave the least choice."""
    totals = np.diagonal(wanted)
    return np.argsort(np.minimum(totals, people - totals), kind="stable")


def _made_last_exact(held: Holdings, wanted: Ints, run: Run, effort: Effort) -> bool:
    """Move the last skill in `held` until its counts are `wanted`, and tell whether they are."""
    size, evaluations = 0, min(_BREAKOUT_EVALUATIONS, _BREAKOUT_EVALUATIONS_PER_CELL * held.size)
    for attempt, used in zip(range(_TRIES), effort.progress(run), strict=False):
        change = _shortfall_after_breakout(held, wanted, evaluations * 2**attempt, run)
        if not change.any():
            return True
        order = np.argsort(change != 0, kind="stable")
        others, holders = held[:, order], held[:, -1].copy()
        wrong = int(np.count_nonzero(change))
        options = [(n, _USUAL_SOLUTIONS) for n in _SIZES if n >= size] + [(_SIZES[-1], _FEWEST_SOLUTIONS)]
        recipes = (recipe_for(others, holders, wrong, *option) for option in options)
        recipe = next(filter(None, recipes), None)
        if recipe is None:
            continue
        if EVALUATIONS_PER_SET * recipe.size > min(
            effort.times(1 - used).expected_evaluations, run.evaluations_left
        ):
            return False
        flipped = exact_change(others, holders, change[order], recipe, run)
        if flipped is not None:
            held[flipped, -1] ^= True
            return True
        size = min(2 * recipe.size, _SIZES[-1])
    return False


def _shortfall_after_breakout(held: Holdings, wanted: Ints, evaluations: int, run: Run) -> Ints:
    """Transfer the last skill for a while, and return what its counts with the others still lack."""
    skills = held.shape[1]
    held[:] = unpack(
        nearest_rows(pack(held), wanted, run, evaluations, np.arange(skills) == skills - 1), skills
    )
    change: Ints = wanted[-1, :-1] - held[held[:, -1], :-1].sum(axis=0)
    return change
