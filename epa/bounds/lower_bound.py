"""The lower bound that every result carries, with work in proportion to the search's.

All methods bound the pair relaxation, and the best of them counts:

1. `rows` rounds each row by itself.
2. `tree` starts from the tangents, which are tight where counts are large, and settles a few skills at once.
3. `intervals` passes messages, for as long as the search's evaluations have earned.

Work is counted and never timed, so equal searches get equal bounds.
"""

import math
from collections.abc import Callable

import numpy as np

from epa.arrays import Floats, Ints
from epa.bounds.intervals import IntervalSearch
from epa.bounds.relaxation import Relaxation
from epa.bounds.rows import RowCosts
from epa.bounds.smooth import good_totals, smooth_optimum
from epa.bounds.tree import TotalsTree
from epa.model.exactness import matches, nearest_pattern
from epa.model.problem import Problem
from epa.model.ratios import counts_asked

_PAIRED_SKILLS = 200  # more would leave each too few intervals; the others count by their rows
_TREE_SKILLS = 16  # with more, the tree does not get far past its root
_TREE_OPTIONS = 4_000  # open at the root
_TREE_STEPS = 400  # about 30 ms
_ROUNDING_FACTOR = 1 - 1e-12  # a bound and a delta add the same entries in different orders

# The work allowed, in the units of `IntervalSearch.round_work`. An evaluation takes from 20 to 100 of them.
_LEAST_WORK = 80e6  # allowed after any search, however short
_WORK_PER_EVALUATION = 2  # of the search
_EXTRA_WORK_PER_EVALUATION = 15  # while the bound is still far below delta
_MOST_EXTRA_WORK = 0.8e9  # enough to settle thirty skills
_WORK_PER_SPARE_SECOND = 0.3e9  # a machine a third as fast still keeps the time limit
_MOST_WORK = 20e9  # later rounds gain next to nothing


class LowerBound:
    """A delta that no holdings can beat. It rises as `after` is called again."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._cost = 0.0  # the best bound so far
        self._unpaired = 0.0  # the least cost of the rows whose pairs are left out
        self._search: IntervalSearch | None = None
        self._work = 0
        self._totals: Ints | None = None  # the best that the tree found
        relaxation = Relaxation.of(problem)
        self._surplus = relaxation.surplus
        if not _costs_nothing(problem):
            self._start(relaxation)

    def after(
        self,
        evaluations: float,
        delta: float = math.inf,
        spare_seconds: float = 0.0,
        halted: Callable[[], bool] = lambda: False,
    ) -> float:
        """Return the bound that a search of so many evaluations has earned. Its best `delta` saves work.

        `spare_seconds` is what a finished search has left of its time limit. `halted` is asked between
        rounds, and leaves the remaining work to a later call.
        """
        entries, search = self._problem.n_skills**2, self._search
        if search:
            search.ceiling = min(search.ceiling, delta * entries - self._unpaired)
            while self._affords_round(search, evaluations, spare_seconds) and not halted():
                self._work += search.round_work
                search.advance()
            self._cost = max(self._cost, self._unpaired + search.bound)
        return max(_ROUNDING_FACTOR * self._cost - self._surplus, 0.0) / entries

    @property
    def best_totals(self) -> Ints | None:
        """The totals with the least relaxed cost so far, for a solver to aim at; None past 200 skills."""
        totals = self._search.best if self._search else self._totals
        return totals.copy() if totals is not None and len(totals) == self._problem.n_skills else None

    def _affords_round(self, search: IntervalSearch, evaluations: float, spare_seconds: float) -> bool:
        """The first round is always made, since it is the one that sees gross contradictions."""
        if search.finished:
            return False
        allowed = _LEAST_WORK + _WORK_PER_EVALUATION * evaluations
        if search.has_much_to_gain:
            allowed += min(
                _EXTRA_WORK_PER_EVALUATION * evaluations,
                _MOST_EXTRA_WORK + _WORK_PER_SPARE_SECOND * spare_seconds,
            )
        return not self._work or self._work + search.round_work <= min(allowed, _MOST_WORK)

    def _start(self, relaxation: Relaxation) -> None:
        paired = _most_at_odds(relaxation)
        core, rows = relaxation.among(paired), RowCosts(relaxation, paired)
        centre = smooth_optimum(core)
        bound, totals = _bound_and_totals(core, centre)
        self._totals = totals
        self._unpaired = float(np.delete(rows.least, paired).sum())
        self._cost = max(self._unpaired + bound, float(rows.least.sum()))
        if bound < core.cost(totals):
            self._search = IntervalSearch(
                core, centre, totals, lambda i, within: rows.least_within(paired[i], within)
            )


def _costs_nothing(problem: Problem) -> bool:
    """Tell whether the given entries stand for whole counts of which each pair fits among the people."""
    if not matches(problem, nearest := nearest_pattern(problem)):
        return False
    counts = np.rint(counts_asked(nearest, problem.n_nodes))
    totals = np.diagonal(counts)
    fits = (totals[:, None] + totals - counts <= len(problem.endorsable)) & (counts <= totals)
    return bool(fits[problem.given].all())


def _most_at_odds(relaxation: Relaxation) -> Ints:
    """Return the skills whose rows disagree most with their columns."""
    if len(relaxation.target) <= _PAIRED_SKILLS:
        return relaxation.skills
    shared = relaxation.target.astype(np.float32)
    shared *= np.diagonal(shared).copy()[:, None]
    odds = shared - shared.T
    return np.sort(np.argsort(-np.einsum("ij,ij->i", odds, odds), kind="stable")[:_PAIRED_SKILLS])


def _bound_and_totals(relaxation: Relaxation, centre: Floats) -> tuple[float, Ints]:
    """Return a cost that no totals beat, and the best totals found, after a short search of the tree."""
    totals = good_totals(relaxation, centre)
    tree = TotalsTree(relaxation, centre, relaxation.cost(totals), _TREE_OPTIONS)
    for _ in range(_TREE_STEPS if len(totals) <= _TREE_SKILLS else 0):
        if tree.exhausted:
            break
        if (best := tree.step()) is not None:
            return relaxation.cost(best), best
    return max(tree.bound, 0.0), totals
