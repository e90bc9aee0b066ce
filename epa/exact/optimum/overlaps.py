"""The best realisable overlaps for fixed totals.

With the totals fixed, each pair's cost is a parabola in its overlap. CP-SAT minimises a piecewise linear
function just below their sum, over a model of the holdings. Its costs are whole numbers, scaled to the room
for improvement and rounded down, so its bound is valid however wide the weights are.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from epa.arrays import Floats, Ints
from epa.bounds.relaxation import Relaxation
from epa.exact.budget import Budget
from epa.exact.cp_models import HoldingsModel, Sum, holdings_models
from epa.exact.cp_sat import solve_model
from epa.exact.evidence import Witness

_COST_STEPS = 2**40  # CP-SAT needs whole costs, so the possible gain is cut into so many steps
# Steps from the best overlap are priced one by one at first, then in stretches at their cheapest rate.
_OFFSETS = np.r_[np.arange(64), np.unique(np.geomspace(64, 2**24, 73).astype(np.int64))]


class Improvement(NamedTuple):
    extra: float  # no realisable overlaps cost less than this above the relaxed cost
    witness: Witness | None
    final: bool  # more effort would change nothing


class OverlapSearch:
    def __init__(self, relaxation: Relaxation, totals: Ints) -> None:
        self.relaxation, self.totals = relaxation, totals
        self.best = relaxation.best_counts(totals)
        self._least = np.maximum(totals[:, None] + totals - relaxation.people, 0)
        self._most = np.minimum(totals[:, None], totals)
        np.fill_diagonal(self._least, totals)

    def cheapest_change(self) -> float:
        """Return the least that it costs to leave the best overlaps."""
        moves = [(np.clip(self.best + step, self._least, self._most)) for step in (-1, 1)]
        extras = [self._extra(moved)[moved != self.best] for moved in moves]
        return float(np.concatenate(extras).min(initial=math.inf))

    def improvement(self, room: float, budget: Budget, effort: float) -> Improvement:
        """Look for realisable overlaps that cost less than `room` above the best."""
        models = holdings_models(
            self._farthest(self._least, room),
            self._farthest(self._most, room),
            self.relaxation.people,
            (),
            budget,
        )
        if not models:
            return Improvement(0.0, None, True)
        model = models[0]
        self._set_objective(model, room)
        attempt = solve_model(model.model, budget, effort, **model.options)
        if attempt.infeasible:
            return Improvement(math.inf, None, True)
        if not attempt.solved:
            return Improvement(0.0, None, False)
        extra = attempt.solver.best_objective_bound / _COST_STEPS * room
        return Improvement(extra, model.witness(attempt.solver), attempt.status == "OPTIMAL")

    def _extra(self, counts: Ints) -> Floats:
        skills, totals = self.relaxation.skills, self.totals
        now, best = (
            self.relaxation.overlap_cost(skills[:, None], skills, totals[:, None], totals, each)
            for each in (counts, self.best)
        )
        return np.maximum(now - best, 0)

    def _farthest(self, ends: Ints, room: float) -> Ints:
        """Go from the best overlaps towards `ends`, as far as each alone stays within `room`."""
        inner = np.where(self._extra(ends) <= room, ends, self.best)
        while (np.abs(ends - inner) > 1).any():
            middle = (ends + inner) // 2
            fits = self._extra(middle) <= room
            inner, ends = np.where(fits, middle, inner), np.where(fits, ends, middle)
        return inner

    def _set_objective(self, model: HoldingsModel, room: float) -> None:
        """The costs are convex, so a least solution takes the cheaper stretches first."""
        prices: list[Any] = []
        ends = [(sign, self._farthest(end, room)) for sign, end in ((-1, self._least), (1, self._most))]
        for i, j in itertools.combinations(range(len(self.totals)), 2):
            moves = []
            for sign, end in ends:
                for length, rate in self._stretches(i, j, sign, abs(end[i, j] - self.best[i, j])):
                    taken = model.model.new_int_var(0, length, "")
                    moves.append(sign * taken)
                    prices.append(int(rate / room * _COST_STEPS) * taken)
            model.model.add(model.counts[i, j] == int(self.best[i, j]) + Sum(moves))
        total: cp_model.LinearExpr = Sum(prices)
        model.model.add(total <= _COST_STEPS)
        model.model.minimize(total)

    def _stretches(self, i: int, j: int, sign: int, reach: int) -> list[tuple[int, float]]:
        starts = _OFFSETS[reach > _OFFSETS]
        counts = self.best[i, j] + sign * np.array([starts, starts + 1])
        before, after = self.relaxation.overlap_cost(i, j, self.totals[i], self.totals[j], counts)
        return list(
            zip(np.diff([*starts, reach]).tolist(), np.maximum(after - before, 0).tolist(), strict=True)
        )
