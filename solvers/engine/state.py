"""The compiled solvers' state: holdings in bits, with their counts, their delta and the best so far.

Only endorsable people take part, and a *row* is a person's skills. A *flip* gives one person a skill or
takes it away, in O(k). A *transfer* hands a skill from a *donor* to a *taker*, which keeps its number of
holders, in time proportional to the skills in which the two differ.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Holdings, Ints
from epa.compiled.bits import bit, has, lowest_bit, pack, transposed, unpack, without_lowest
from epa.compiled.counts import count_packed
from epa.compiled.draws import stream_from
from epa.compiled.jit import helper
from epa.compiled.records import new_record
from epa.model.moves import Objective, RunningDelta, add_change, entry_change, shared_change
from epa.model.pattern import pattern_of
from epa.model.problem import Problem, no_holdings
from epa.search.run import Run

Singles: TypeAlias = NDArray[np.float32]

_WORDS_PER_CALL = 1_000_000  # of rows priced between two looks at the stop rules: about 10 ms
_SKILL_BITS = 16  # a journal entry is a person and a skill in one number; there are at most 2,000 skills
_WORDS_PER_ENTRY = 8  # copying this many words of the rows takes as long as replaying one journal entry


class Progress:
    best: float  # the delta of `best_rows`
    goal: float  # a kernel returns once `best` is down to this
    spent: int  # evaluations in the current call of a kernel
    best_at: int  # `spent` when `best` was found
    changes: int  # cells flipped since then


class PackedState(NamedTuple):
    objective: Objective
    rows: Bits  # people × words, and an empty last row, against which a flip is priced like a transfer
    columns: Bits  # the same holdings as skills × words
    counts: Ints
    delta: RunningDelta
    progress: Progress
    best_rows: Bits
    journal: Ints  # the cells in which `rows` has changed since `best_rows`, as far as they fit
    stream: Bits

    @property
    def people(self) -> int:
        return len(self.rows) - 1

    @property
    def words(self) -> int:
        return int(self.rows.shape[1])


def new_state(objective: Objective, rows: Bits, rng: np.random.Generator) -> PackedState:
    skills = len(objective.target)
    counts = count_packed(rows, skills)
    delta = np.sum(objective.importance * (objective.target - pattern_of(counts, objective.nodes)) ** 2)
    padded = np.concatenate([rows, np.zeros_like(rows[:1])])
    return PackedState(
        objective,
        padded,
        transposed(rows, skills),
        counts,
        new_record(RunningDelta, value=delta),
        new_record(Progress, best=delta),
        padded.copy(),
        np.empty(padded.size // _WORDS_PER_ENTRY + 64, np.int64),
        stream_from(rng),
    )


def best_of(state: PackedState) -> Bits:
    return state.best_rows[:-1]


def rows_of(problem: Problem, holdings: Holdings) -> Bits:
    return pack(holdings)[problem.endorsable]


def holdings_of(problem: Problem, rows: Bits) -> Holdings:
    if len(rows) == problem.n_nodes:
        return unpack(rows, problem.n_skills)
    holdings = no_holdings(problem)
    holdings[problem.endorsable] = unpack(rows, problem.n_skills)
    return holdings


def advance(state: PackedState, run: Run, most: float, moves: Callable[[int], None]) -> None:
    """Call `moves(evaluations)` once, for up to `most` that the run allows, and report what it found."""
    progress = state.progress
    progress.goal, progress.spent, progress.best_at = run.goal, 0, 0
    moves(run.allowance(int(min(most + 1, _WORDS_PER_CALL // state.words))))
    spent = int(progress.spent)
    run.spend(max(1, spent), progress.best, ago=spent - progress.best_at)


@helper
def may_go_on(progress: Progress, evaluations: int) -> bool:
    return progress.spent < evaluations and progress.best > progress.goal


@helper
def transfer(state: PackedState, skill: int, donor: int, taker: int) -> None:
    rows, counts, change = state.rows, state.counts, 0.0
    _toggle(state, donor, skill)
    for word in range(rows.shape[1]):
        differing = rows[donor, word] ^ rows[taker, word]
        while differing:
            other = 64 * word + lowest_bit(differing)
            differing = without_lowest(differing)
            step = 2 * int(has(rows, taker, other)) - 1
            change += shared_change(state.objective, counts, skill, other, step)
            change += shared_change(state.objective, counts, other, skill, step)
            counts[skill, other] += step
            counts[other, skill] += step
    _toggle(state, taker, skill)
    _keep_if_best(state, change)


@helper
def flip(state: PackedState, skill: int, person: int) -> None:
    objective, counts = state.objective, state.counts
    step, holders = 1 - 2 * int(has(state.rows, person, skill)), counts[skill, skill]
    change = entry_change(
        objective, skill, skill, holders / objective.nodes, (holders + step) / objective.nodes
    )
    old_scale, new_scale = 1.0 / max(holders, 1), 1.0 / max(holders + step, 1)
    for other in range(len(counts)):
        if other != skill:
            shared = counts[skill, other]
            if has(state.rows, person, other):
                change += shared_change(objective, counts, other, skill, step)
                counts[skill, other] = counts[other, skill] = shared + step
            change += entry_change(
                objective, skill, other, shared * old_scale, counts[skill, other] * new_scale
            )
    counts[skill, skill] += step
    _toggle(state, person, skill)
    _keep_if_best(state, change)


@helper
def _toggle(state: PackedState, person: int, skill: int) -> None:
    state.rows[person, skill >> 6] ^= bit(skill)
    state.columns[skill, person >> 6] ^= bit(person)
    if state.progress.changes < len(state.journal):
        state.journal[state.progress.changes] = np.int64(person) << _SKILL_BITS | skill
    state.progress.changes += 1


@helper
def _keep_if_best(state: PackedState, change: float) -> None:
    """Add a move's `change` to delta, and bring `best_rows` up to date if that is a new best."""
    progress = state.progress
    add_change(state.delta, change, state.objective, state.counts)
    if state.delta.value >= progress.best:
        return
    if progress.changes > len(state.journal):
        for person in range(len(state.rows)):
            for word in range(state.rows.shape[1]):
                state.best_rows[person, word] = state.rows[person, word]
    else:
        for entry in range(progress.changes):
            person, skill = state.journal[entry] >> _SKILL_BITS, state.journal[entry] % (1 << _SKILL_BITS)
            state.best_rows[person, skill >> 6] ^= bit(skill)
    progress.best, progress.changes, progress.best_at = state.delta.value, 0, progress.spent
