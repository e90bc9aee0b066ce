"""The pair relaxation as a Markov field over intervals of totals, which are refined where it matters.

A total may be anything from 0 to millions, so a label stands for an interval and costs the least that any
total in it can. Each round passes messages, drops the intervals that cannot beat the best known totals, and
halves the most promising of the rest. On surveys of some thirty skills one total is left for each skill
after a dozen rounds, which proves the relaxation's optimum. Where counts are large, intervals stay too
coarse for that, but dropping some narrows the windows of the tangents, which are then tight.

A round takes time and memory in proportion to the square of the number of intervals.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints
from epa.bounds.message_passing import MarkovField
from epa.bounds.relaxation import Interval, Relaxation
from epa.bounds.smooth import good_totals
from epa.bounds.tangents import Tangents

Flags = NDArray[np.bool_]
SkillCosts = Callable[[Ints, Interval], Floats]  # the least that skills cost by themselves, within intervals

_FIRST_INTERVALS, _FIRST_CUTS = 1_200, (6, 16)  # in all and for a skill: a coarser start misleads the halving
_WIDEST_CUT = 3  # the first cuts lie within this factor of a good total
_HALVED_SHARE = 0.3  # of the intervals in a round; more would be wasted on those about to be dropped
_MOST_INTERVALS = 4_000  # their tables take 64 MB
_SWEEPS, _INTERVALS_PER_SWEEP = (4, 16), 80  # in a round: finer intervals take more sweeps to settle
_FEW_INTERVALS = 1_500  # with fewer, rounds are cheap and usually end in a proof of the optimum
_USEFUL_SHARE = 0.9  # of the ceiling: a bound this close tells a user that little is left to gain
_TIGHT_SHARE = 0.99  # of the ceiling: message passing would be slow to beat tangents this close
_LEAST_PROGRESS = 1e-3  # the share of the gap that a round must close, once nothing is left to halve

# Work is counted in what took a nanosecond on one core, so that a bound does not depend on the clock.
_TABLE_WORK = 40  # for an entry of a table
_SWEEP_WORK = 4  # for an entry, in a sweep
_SKILL_WORK = 500_000  # for a skill in a round: the overhead of calling NumPy


class IntervalSearch:
    """Raises `bound` towards `ceiling`, the cost of the `best` totals. A caller may lower the ceiling."""

    def __init__(self, relaxation: Relaxation, centre: Floats, totals: Ints, skill_costs: SkillCosts) -> None:
        """Start from the smooth optimum `centre` and good `totals`. `skill_costs` include frequencies."""
        self._relaxation, self._centre, self._skill_costs = relaxation, centre, skill_costs
        self.bound, self.ceiling, self.best = 0.0, self._cost(totals), totals
        self.finished = False
        ratios = _first_ratios(len(totals))
        lows = [np.unique(np.minimum(np.rint(total * ratios), relaxation.people)) for total in totals]
        self._skill = np.repeat(relaxation.skills, [len(low) for low in lows])
        self._low: Floats = np.concatenate(lows)
        self._high: Floats = np.concatenate([np.r_[low[1:] - 1, relaxation.people] for low in lows])
        self._messages = np.zeros((len(totals), len(self._skill)))

    @property
    def round_work(self) -> int:
        """The work that the next round will take."""
        entries = len(self._skill) ** 2 // 2
        passes = self._sweeps + 1  # the bounds take one more
        return entries * (_TABLE_WORK + passes * _SWEEP_WORK) + len(self.best) * _SKILL_WORK

    @property
    def has_much_to_gain(self) -> bool:
        return self.bound < _USEFUL_SHARE * self.ceiling or len(self._skill) < _FEW_INTERVALS

    def advance(self) -> None:
        """Make one round."""
        field, before = self._field(), self.bound
        for _ in range(self._sweeps):
            field.sweep()
        bounds = field.label_bounds()
        favourites = np.lexsort((bounds, self._skill))[field.starts]
        self._try_totals_in(favourites)
        self._raise_to(float(bounds[favourites].max()))
        if self.finished:
            return
        kept = bounds < self.ceiling
        halved = self._worth_halving(kept, bounds - bounds[favourites][self._skill])
        self._refine(kept.astype(np.int64) + halved)
        stalled = not halved.any() and self.bound - before <= _LEAST_PROGRESS * (self.ceiling - before)
        tangents = Tangents(self._relaxation, self._centre, self._windows()).bound
        outdone = tangents > max(self.bound, _TIGHT_SHARE * self.ceiling)
        self._raise_to(tangents)
        self.finished |= stalled or outdone

    @property
    def _sweeps(self) -> int:
        return int(np.clip(len(self._skill) // _INTERVALS_PER_SWEEP, *_SWEEPS))

    def _raise_to(self, bound: float) -> None:
        """Take a bound on the intervals that are left. Those dropped cost at least the ceiling."""
        self.bound = max(self.bound, min(self.ceiling, bound))
        self.finished = self.bound >= self.ceiling

    def _windows(self) -> Interval:
        """Return, for each skill, the span of the intervals that it has left."""
        first = np.searchsorted(self._skill, self._relaxation.skills)
        end = np.searchsorted(self._skill, self._relaxation.skills, "right")
        return Interval(self._low[first], self._high[end - 1])

    def _field(self) -> MarkovField:
        """Costs are cut off at the ceiling, so that a huge weight cannot drown the others in rounding."""
        relaxation, skill, low, high = self._relaxation, self._skill, self._low, self._high
        tables = []
        for j in range(len(self.best)):
            start, end = np.searchsorted(skill, [j, j + 1])
            own = Interval(low[start:end, None], high[start:end, None])
            table = relaxation.least_pair_cost(j, skill[:start], own, Interval(low[:start], high[:start]))
            tables.append(np.minimum(table, self.ceiling))
        single = np.minimum(self._skill_costs(skill, Interval(low, high)), self.ceiling)
        return MarkovField(skill, single, tables, self._messages)

    def _try_totals_in(self, intervals: Ints) -> None:
        start = np.clip(self.best, self._low[intervals], self._high[intervals])
        totals = good_totals(self._relaxation, start)
        if (cost := self._cost(totals)) < self.ceiling:
            self.best, self.ceiling = totals, cost

    def _cost(self, totals: Ints) -> float:
        skills = self._relaxation.skills
        pairs = self._relaxation.pair_cost(skills[:, None], skills, totals[:, None], totals)
        return float(self._skill_costs(skills, Interval(totals, totals)).sum() + np.triu(pairs, 1).sum())

    def _worth_halving(self, kept: Flags, regret: Floats) -> Flags:
        wide = np.flatnonzero(kept & (self._high > self._low))
        room = min(int(_HALVED_SHARE * kept.sum()) + 1, max(_MOST_INTERVALS - kept.sum(), 0))
        halved = np.zeros(len(kept), bool)
        halved[wide[np.argsort(regret[wide], kind="stable")[:room]]] = True
        return halved

    def _refine(self, pieces: Ints) -> None:
        """Cut each interval into 0, 1 or 2 pieces, which inherit its messages."""
        parent = np.repeat(np.arange(len(pieces)), pieces)
        low, high = self._low[parent], self._high[parent]
        first = np.flatnonzero(parent[1:] == parent[:-1])
        middle = np.floor(np.sqrt((low[first] + 0.5) * (high[first] + 0.5)))  # costs go by ratios of totals
        high[first] = np.clip(middle, low[first], high[first] - 1)
        low[first + 1] = high[first] + 1
        self._skill, self._low, self._high = self._skill[parent], low, high
        self._messages = self._messages[:, parent]


def _first_ratios(skills: int) -> Floats:
    """Return where the first intervals begin, as multiples of a good total. They are finest near it."""
    steps = np.linspace(-1, 1, int(np.clip(_FIRST_INTERVALS // skills, *_FIRST_CUTS)))
    return np.append(0, _WIDEST_CUT ** (steps * np.abs(steps)))
