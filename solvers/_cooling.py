"""Temperatures that an instance itself suggests, and a cooling between them that fits the run's limits."""

import math
from dataclasses import dataclass

import numpy as np

from epa.search.run import Run

from ._board import BEST, DELTA, Board, advance
from ._metropolis import metropolis
from ._scan import Scan, new_scan

_LOOKS = 50  # at least this many temperatures in a cooling
_WORTH_GOING_ON = 2e-4  # the share of delta that a stretch of descent must gain


def heat_scales(board: Board) -> tuple[float, float]:
    """Return what a count that is off by one costs for a typical pair, and for a cheap one.

    Where the target is far out of reach, the counts pull harder than that, and the typical cost follows.
    """
    importance, totals = board.objective.importance, np.maximum(np.diagonal(board.counts), 1)
    costs = importance.mean(axis=1) / totals**2.0
    typical = float(np.median(costs))
    return max(typical, math.sqrt(typical * board.tally[BEST] / importance.size)), float(costs.min())


@dataclass(frozen=True)
class Cooling:
    hot: float  # times the typical cost
    cold: float  # times the cheap cost
    breadth: int
    flips: float

    def run(self, board: Board, run: Run, length: float) -> None:
        """Cool geometrically over `length` evaluations, or over what the run has left if that is less."""
        typical, cheap = heat_scales(board)
        hot, cold, scan = self.hot * typical, self.cold * cheap, new_scan(board)
        length, first, began = min(length, run.evaluations_left), run.evaluations, run.seconds
        seconds = (run.stop.time_limit or math.inf) - began
        while not run.done:
            done = max((run.evaluations - first) / length, (run.seconds - began) / seconds)
            if done >= 1:
                return
            self._stretch(board, scan, run, hot * min(1.0, cold / hot) ** done, length / _LOOKS)

    def quench(self, board: Board, run: Run, stretch: int) -> None:
        """Descend at the last temperature for as long as `stretch` evaluations gain something."""
        cold, scan, before = self.cold * heat_scales(board)[1], new_scan(board), math.inf
        while board.tally[DELTA] < (1 - _WORTH_GOING_ON) * before:
            before, end = board.tally[DELTA], run.evaluations + stretch
            while run.evaluations < end and not run.done:
                self._stretch(board, scan, run, cold, end - run.evaluations)

    def _stretch(self, board: Board, scan: Scan, run: Run, heat: float, most: float) -> None:
        most = min(most, 20_000 * self.breadth / board.rows.shape[1])  # a narrow move costs more for each one
        advance(
            board, run, most, lambda count: metropolis(board, scan, heat, self.breadth, self.flips, count)
        )
