"""Approach a plan's counts with an augmented Lagrangian (Hestenes, 1969), by sweeps of single flips.

A descent on the squared errors stops as soon as every flip breaks more counts than it mends. So each count
has a multiplier, which grows with its error for as long as that lasts, until some flip is worth making. Like
annealing, that escapes local minima, but it does so where errors persist. A *cycle* lowers the multipliers'
rate of growth to 0, and then descends on delta's own weights. Longer cycles end closer.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import TypeVar

import numpy as np

from epa.arrays import Bits, Floats, Ints
from epa.compiled.counts import count_packed
from epa.model.moves import Objective
from epa.search.run import Run

from ..engine.state import Singles
from .penalties import columns_delta, new_penalties, set_slopes
from .sweeps import MOST_FLIPS, Log, new_sweeper, read_log, sweep

Piece = TypeVar("Piece")
Value = TypeVar("Value")

FIRST_SWEEPS, FIRST_RATE = 12, 0.5  # see `Lagrangian`
_FORGETTING, _FORGETTING_POWER = (
    0.4,
    0.6,
)  # each sweep shrinks the multipliers by 0.4 / (its cycle's sweeps)^0.6
_SHARE_OF_LIMITS = 0.85  # that a cycle may use before its descent, which must fit in too
_INSTANT = 1e-9  # seconds
_SHARE_OF_LAST_CYCLE = 1 / 3  # a cycle that takes more of the limits leaves no room for one twice as long
_WORTH_GOING_ON = 0.02  # the share of delta that a sweep of descent must gain
EVALUATIONS_PER_PASS = 3  # a pass over a person's prices takes as long as pricing so many transfers
# A *step* updates the multipliers, in O(k²), and then visits people for enough passes to outweigh that.
_PASSES_PER_STEP_AND_SKILL, _FEWEST_PASSES_PER_STEP = 200, 100_000

_SKILLS_PER_THREAD, _PRICES_PER_THREAD = 128, 20_000_000  # with less in a sweep, threads mostly wait
_MOST_THREADS = 8  # more would see each other's flips too late
_BLOCKS = 8  # of people in a step; with few, two threads mend the same error at once, and overshoot
_LOG_ENTRIES = 2**19  # for a block; a thread whose log is full makes no more flips in it
_FLIP_WORK = 0.3  # a skill of average frequency takes this much work in flips, beside 1 in prices


def evaluations_per_sweep(totals: Ints, people: int) -> int:
    """Return what a sweep counts for, without its flips."""
    return EVALUATIONS_PER_PASS * (people + int(totals.sum()))


class MultiplierSearch:
    """A search from `rows` towards the counts `wanted`, which keeps its multipliers from cycle to cycle."""

    def __init__(self, objective: Objective, wanted: Ints, rows: Bits, run: Run) -> None:
        self.objective, self.wanted, self.run = objective, wanted, run
        self.rows, self.best_rows = rows.copy(), rows.copy()
        self.delta = self.best = math.inf
        self._passes_per_visit = 1 + wanted.trace() / len(rows)
        self._step = max(_FEWEST_PASSES_PER_STEP, _PASSES_PER_STEP_AND_SKILL * len(wanted))
        self._next_person = 0
        self._sweep_evaluations = self._sweep_seconds = 0.0  # as measured in the latest cycle

        counts, ranges = count_packed(rows, len(wanted)), _ranges(np.diagonal(wanted), run.threads)
        self._threads = _Threads(len(ranges))
        self._shares = self._threads.map(
            lambda ends: _Share(objective, counts, wanted, len(rows), *ends), ranges
        )
        self._report(1)

    @property
    def counts(self) -> Ints:
        return np.hstack([share.sweeper.counts[:, : share.sweeper.width] for share in self._shares])

    @property
    def weights(self) -> Singles:
        return np.hstack([share.penalties.search_weights[:, : share.sweeper.width] for share in self._shares])

    @property
    def wrong_counts(self) -> int:
        """The pairs of skills whose count is not the wanted one."""
        return int(np.count_nonzero(self.counts != self.wanted)) // 2

    def lower_aims(self, amounts: Floats) -> None:
        """Aim below the wanted counts, by a symmetric table of amounts."""
        for share in self._shares:
            first, width = int(share.sweeper.first), int(share.sweeper.width)
            share.penalties.wanted[:, :width] -= amounts[:, first : first + width]

    def cycles(self, sweeps: int, rate: float) -> Iterator[int]:
        """Run ever longer cycles until the run ends, and yield the length of each that is done."""
        while not self.run.done:
            self.cycle(sweeps, rate)
            yield sweeps
            sweeps *= 2

    def cycle(self, sweeps: float, rate: float) -> None:
        self.cool(sweeps, rate)
        before = math.inf
        while self.delta < (1 - _WORTH_GOING_ON) * before:
            before = self.delta
            self.settle(on_delta=True)

    def cool(self, sweeps: float, rate: float) -> None:
        """Lower `rate` to 0 in `sweeps`. The last cooling fits what the run has left."""
        run, done, swept = self.run, 0.0, 0.0
        if run.done:
            return
        first, evaluations = run.evaluations, _SHARE_OF_LIMITS * run.evaluations_left
        began = run.seconds
        seconds = max(_SHARE_OF_LIMITS * ((run.stop.time_limit or math.inf) - began), _INSTANT)
        is_last = (
            sweeps * max(self._sweep_evaluations / evaluations, self._sweep_seconds / seconds)
            > _SHARE_OF_LAST_CYCLE
        )
        while done < 1 and not run.done:
            expected_sweeps = max(1, swept / done if done else sweeps)
            swept += self._advance(rate * (1 - done), _FORGETTING / expected_sweeps**_FORGETTING_POWER)
            spent, elapsed = run.evaluations - first, run.seconds - began
            done = max(0 if is_last else swept / sweeps, spent / evaluations, elapsed / seconds)
            self._sweep_evaluations, self._sweep_seconds = spent / swept, elapsed / swept

    def settle(self, *, on_delta: bool = False) -> None:
        """Sweep once without the multipliers, on the search's weights or on delta's own."""
        swept = 0.0
        while swept < 1 - 0.5 / len(self.rows) and not self.run.done:
            swept += self._advance(rate=0, forgetting=0, on_delta=on_delta)

    def _advance(self, rate: float, forgetting: float, on_delta: bool = False) -> float:
        """Update the multipliers and visit the next people. Return what part of a sweep that was."""
        affordable = self.run.evaluations_left / (
            EVALUATIONS_PER_PASS * (self._passes_per_visit + MOST_FLIPS)
        )
        most, waiting = (
            1 + min(self._step / self._passes_per_visit, affordable),
            self.rows[self._next_person :],
        )
        rows = waiting[: len(waiting) // math.ceil(len(waiting) / int(most))]
        self._next_person = (self._next_person + len(rows)) % len(self.rows)
        part = len(rows) / len(self.rows)
        self._threads.map(
            lambda share: share.update(1 - part * forgetting, part * rate, on_delta), self._shares
        )
        self._report(EVALUATIONS_PER_PASS * self._visit(rows))
        return part

    def _visit(self, rows: Bits) -> int:
        """Let every thread visit every row, never two in one block at a time. Return the passes made."""
        shares, passes = self._shares, len(rows)
        blocks = np.array_split(rows, _BLOCKS) if len(shares) > 1 else [rows]
        for _ in blocks:
            work = list(zip(shares, blocks, strict=False))
            holdings, flips = zip(*self._threads.map(lambda pair: pair[0].visit(pair[1]), work), strict=True)
            passes += holdings[0] + sum(flips)
            for share in shares:
                share.unread = [other.log for other in shares if other is not share]
            blocks = [*blocks[1:], blocks[0]]
        return passes

    def _report(self, evaluations: int) -> None:
        totals = np.concatenate([share.totals for share in self._shares])
        self.delta = sum(self._threads.map(lambda share: share.delta(self.objective, totals), self._shares))
        if self.delta < self.best:
            self.best, self.best_rows[:] = self.delta, self.rows
        self.run.spend(evaluations, self.best)


class _Share:
    """One thread's share of the skills."""

    def __init__(
        self, objective: Objective, counts: Ints, wanted: Ints, people: int, first: int, end: int
    ) -> None:
        self.sweeper = new_sweeper(counts, first, end)
        self.penalties = new_penalties(self.sweeper, objective, wanted, people)
        self.unread: list[Log] = []  # other threads' flips
        self._room, self._spare_room = np.empty((2, _LOG_ENTRIES, 3), np.uint16)  # one is read meanwhile
        self.log = self._room[:0]

    @property
    def totals(self) -> Ints:
        return np.diagonal(self.sweeper.counts, -int(self.sweeper.first))[: self.sweeper.width].astype(
            np.int64
        )

    def update(self, kept: float, rate: float, on_delta: bool) -> None:
        weights = self.penalties.true_weights if on_delta else self.penalties.search_weights
        self.sweeper = self.sweeper._replace(weights=weights)
        set_slopes(self.sweeper, self.penalties, kept, rate)

    def visit(self, rows: Bits) -> tuple[int, int]:
        """Return the skills that the people held, and the flips made."""
        self._catch_up()
        self._room, self._spare_room = self._spare_room, self._room
        holdings, flips, logged = sweep(self.sweeper, rows, self._room)
        self.log = self._room[:logged]
        return holdings, flips

    def delta(self, objective: Objective, totals: Ints) -> float:
        self._catch_up()
        return columns_delta(self.sweeper, objective, totals)

    def _catch_up(self) -> None:
        while self.unread:
            read_log(self.sweeper, self.unread.pop())


class _Threads:
    """The calling thread and `count - 1` others, which end when this object is dropped."""

    def __init__(self, count: int) -> None:
        self._others = ThreadPoolExecutor(max(1, count - 1))

    def map(self, work: Callable[[Piece], Value], pieces: Sequence[Piece]) -> list[Value]:
        """Return the value of each piece, in order. Give at most `count` pieces."""
        others = [self._others.submit(work, piece) for piece in pieces[1:]]
        try:
            return [work(pieces[0]), *(other.result() for other in others)]
        except BaseException:
            wait(others)
            raise


def _ranges(totals: Ints, threads: int) -> list[tuple[int, int]]:
    """Cut the skills into ranges of about equal work, one for each thread that will pay."""
    prices = int(totals.sum()) * len(totals)
    parts = max(
        1, min(threads, _MOST_THREADS, len(totals) // _SKILLS_PER_THREAD, prices // _PRICES_PER_THREAD)
    )
    work = np.cumsum(1 + _FLIP_WORK * totals / max(1, totals.mean()))
    cuts = np.searchsorted(work, work[-1] * np.arange(1, parts) / parts).tolist()
    return list(pairwise(sorted({0, *cuts, len(totals)})))
