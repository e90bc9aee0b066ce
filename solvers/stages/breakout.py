"""Meet a plan's counts by transfers, with the breakout method of Morris (1993).

Each step picks a pair of skills whose count is wrong, and looks for a transfer that mends it without raising
the weighted sum of squared errors. If there is none, the pair's weight rises, until mending it is worth
breaking others. So no local minimum lasts, and rare and common skills settle together. A step takes O(k)
and up to three evaluations for each candidate.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Ints, Nodes
from epa.compiled.bits import has, lowest_bit, without_lowest
from epa.compiled.draws import draw_below
from epa.compiled.jit import helper, kernel
from epa.compiled.records import new_record
from epa.model.moves import Objective
from epa.model.pattern import pattern_of
from epa.search.run import Run

from ..engine.candidates import (
    DONORS,
    MOST_CANDIDATES,
    TAKERS,
    Candidates,
    affordable,
    cheap_transfer,
    gather,
    new_candidates,
)
from ..engine.plan import Plan
from ..engine.start import reach_totals
from ..engine.state import PackedState, Singles, advance, best_of, may_go_on, new_state, transfer

# A step *fails* if it finds no transfer that lowers the weighted error.
_RAISE = 0.2  # a failure adds this share of its first weight to the pair's weight
_FADE = 0.001  # now and then all weights lose this share of their rise, so that old failures are forgotten
_PAIRS_PER_FAILURE = 8  # that happens once in k² / 8 failures, which keeps its cost per step constant
_FEWEST_CANDIDATES = 16  # donors, and takers
# The number of candidates grows at a failure and shrinks at a success, so that 3 steps in 5 succeed.
_WIDEN, _NARROW = 1.05, 0.97
_TOURNAMENT = 4  # a step aims at the costliest of this many wrong pairs
_EVALUATIONS_PER_CALL = 500_000  # between two looks at the stop rules, on a part of a problem
_GAIN = 0.95  # the search has gained once the wrong pairs, or delta, fall to this share


class Status:
    wrong: int  # pairs whose count is not the plan's
    fewest_wrong: int
    failures: int  # since the weights last faded
    breadth: float  # candidates on each side


class Breakout(NamedTuple):
    errors: Singles  # counts less the plan's
    weights: Singles
    first_weights: Singles
    wrong_pairs: Nodes  # each as one × skills + other, with one < other
    places: Nodes  # of each pair in `wrong_pairs`
    movable: NDArray[np.bool_]  # one skill of each wrong pair must be
    status: Status


def slack_weights(wanted: Ints, people: int) -> Singles:
    """Weigh a pair by the smallest of its four groups: those with both skills, either one, or none.

    The smaller that is, the fewer moves can mend the pair.
    """
    totals = np.diagonal(wanted)
    only = totals[:, None] - wanted
    scarcest = np.minimum(np.minimum(wanted, people - totals - only), np.minimum(only, only.T))
    weights: Singles = (1 / (1.0 + scarcest)).astype(np.float32)
    np.fill_diagonal(weights, 0)
    return weights


def new_breakout(state: PackedState, wanted: Ints, movable: NDArray[np.bool_] | None = None) -> Breakout:
    """The state's totals must be those of `wanted` already. Only `movable` skills are transferred."""
    errors, weights = (state.counts - wanted).astype(np.float32), slack_weights(wanted, state.people)
    unjudged = state.objective.importance == 0
    free = unjudged & unjudged.T & ~np.eye(len(wanted), dtype=bool)  # a partial target's unknown pairs
    found = np.flatnonzero(np.triu((errors != 0) & ~free, 1))
    errors[free], weights[free] = 0.5, 0  # whole steps never make that 0, so they stay off the list
    wrong_pairs, places = np.zeros((2, errors.size), np.int32)
    wrong_pairs[: len(found)], places[found] = found, np.arange(len(found))
    movable = np.ones(len(wanted), bool) if movable is None else movable
    status = new_record(Status, wrong=len(found), fewest_wrong=len(found), breadth=_FEWEST_CANDIDATES)
    return Breakout(errors, weights.copy(), weights, wrong_pairs, places, movable, status)


def meet_plan(state: PackedState, plan: Plan, run: Run, patience: float) -> None:
    """Flip to the plan's totals, and then break out towards its counts."""
    reach_totals(state, plan.totals, run)
    if not run.done:
        break_out(state, plan.counts, run, patience)


def break_out(
    state: PackedState, wanted: Ints, run: Run, patience: float, movable: NDArray[np.bool_] | None = None
) -> None:
    """Search until the counts are `wanted`, or `patience` evaluations bring no gain.

    A search that has been gaining for long gets half as long again, if that is more.
    """
    breakout, began = new_breakout(state, wanted, movable), run.evaluations
    status, steps = breakout.status, partial(breakout_steps, state, new_candidates(state), breakout)
    gained_at, wrong, delta = began, status.fewest_wrong, state.progress.best
    while status.wrong and not run.done:
        left = gained_at + max(patience, (gained_at - began) // 2) - run.evaluations
        if left <= 0:
            return
        advance(state, run, left, steps)
        if status.fewest_wrong < _GAIN * wrong or state.progress.best < _GAIN * delta:
            gained_at, wrong, delta = run.evaluations, status.fewest_wrong, state.progress.best


def nearest_rows(
    rows: Bits, wanted: Ints, run: Run, evaluations: float, movable: NDArray[np.bool_] | None = None
) -> Bits:
    """Break out on a part of a problem, whose `rows` have the totals of `wanted` and are no result yet."""
    people = len(rows)
    importance = np.maximum(np.diagonal(wanted), 1)[:, None] ** 2 * (0.5 - np.eye(len(wanted)) / 2)
    state = new_state(Objective(pattern_of(wanted, people), importance, people), rows, run.rng)
    breakout, candidates = new_breakout(state, wanted, movable), new_candidates(state)
    progress = state.progress  # its delta is the sum of the squared errors
    while breakout.status.wrong and progress.best > 0 and progress.spent < evaluations and not run.done:
        before = progress.spent
        most = min(evaluations - before, run.evaluations_left, _EVALUATIONS_PER_CALL)
        breakout_steps(state, candidates, breakout, int(before + math.ceil(most)))
        run.spend(progress.spent - before)
    return best_of(state)


@kernel
def breakout_steps(state: PackedState, candidates: Candidates, breakout: Breakout, evaluations: int) -> None:
    status, weights, errors = breakout.status, breakout.weights, breakout.errors
    while status.wrong and may_go_on(state.progress, evaluations):
        skill, other = _costly_pair(breakout, state.counts, state.stream)
        if not breakout.movable[skill] or (breakout.movable[other] and draw_below(state.stream, 2)):
            skill, other = other, skill
        excess = errors[skill, other] > 0
        breadth = affordable(int(status.breadth), evaluations - state.progress.spent)
        donors = gather(state, candidates, DONORS, skill, other, excess, breadth)
        takers = gather(state, candidates, TAKERS, skill, other, not excess, breadth)
        for column in range(len(errors)):
            candidates.quadratic[column] = weights[skill, column]
            candidates.linear[column] = np.float32(2) * weights[skill, column] * errors[skill, column]
        donor, taker, cost = cheap_transfer(state, candidates, skill, donors, takers)
        if cost <= 0:
            _count_errors(breakout, state.rows, skill, donor, taker)
            transfer(state, skill, donor, taker)
            status.breadth = max(_FEWEST_CANDIDATES, _NARROW * status.breadth)
        else:
            status.breadth = min(MOST_CANDIDATES, _WIDEN * status.breadth)
        if cost >= 0:  # at 0 too, or a plateau, such as a block design has, would never end
            _raise_weight(breakout, skill, other)


@helper
def _costly_pair(breakout: Breakout, counts: Ints, stream: Bits) -> tuple[int, int]:
    """Return, of a few wrong pairs, the one whose error is the largest share of a skill's holders."""
    skills, largest, chosen = len(counts), 0.0, (0, 0)
    for _ in range(_TOURNAMENT):
        pair = int(breakout.wrong_pairs[draw_below(stream, breakout.status.wrong)])
        one, other = pair // skills, pair % skills
        share = abs(breakout.errors[one, other]) / min(counts[one, one], counts[other, other])
        if share > largest:
            largest, chosen = share, (one, other)
    return chosen


@helper
def _count_errors(breakout: Breakout, rows: Bits, skill: int, donor: int, taker: int) -> None:
    """Bring the errors up to date for a transfer that is about to be made."""
    for word in range(rows.shape[1]):
        differing = rows[donor, word] ^ rows[taker, word]
        while differing:
            other = 64 * word + lowest_bit(differing)
            differing = without_lowest(differing)
            if other != skill:
                _add_error(breakout, skill, other, 2 * int(has(rows, taker, other)) - 1)
    breakout.status.fewest_wrong = min(breakout.status.fewest_wrong, breakout.status.wrong)


@helper
def _add_error(breakout: Breakout, one: int, other: int, step: int) -> None:
    before, count = breakout.errors[one, other], breakout.status.wrong
    breakout.errors[one, other] = breakout.errors[other, one] = before + step
    pair = min(one, other) * len(breakout.errors) + max(one, other)
    if before == 0:
        breakout.wrong_pairs[count], breakout.places[pair] = pair, count
        breakout.status.wrong += 1
    elif before + step == 0:
        last, place = breakout.wrong_pairs[count - 1], breakout.places[pair]
        breakout.wrong_pairs[place], breakout.places[last] = last, place
        breakout.status.wrong -= 1


@helper
def _raise_weight(breakout: Breakout, one: int, other: int) -> None:
    weights, first_weights = breakout.weights, breakout.first_weights
    weights[one, other] += _RAISE * first_weights[one, other]
    weights[other, one] = weights[one, other]
    breakout.status.failures += 1
    if _PAIRS_PER_FAILURE * breakout.status.failures >= weights.size:
        breakout.status.failures = 0
        for row in range(len(weights)):
            for column in range(len(weights)):
                gained = weights[row, column] - first_weights[row, column]
                weights[row, column] -= np.float32(_FADE) * gained
