"""Build the holdings one skill at a time, each fitted to the skills before it and then left alone.

A move in a search over all skills changes up to k counts. Here a move for the j-th skill changes at most j,
and all its candidates are priced at once. So on a hundred people the first 20 to 30 skills meet their counts
exactly, and only the later ones miss. So the skills whose counts weigh most in delta go first.
A *pass* fits every skill once; one_skill.py has the search for each.
"""

import numpy as np

from epa.arrays import Bits, Floats, Ints
from epa.compiled.bits import pack, unpack
from epa.compiled.counts import count_packed
from epa.model.moves import Objective
from epa.search.run import Run

from ..engine.effort import EVALUATIONS_PER_SECOND, Effort
from ..engine.plan import Plan, unrounded_counts
from ..engine.state import PackedState, best_of, new_state
from ..gaussian.rows import one_blas_thread
from .one_skill import Equations, best_holders, evaluations_to_begin

RIDGE = 1.0  # times the mean variance of a skill
_MOST_PEOPLE = 4000  # who may change. That is choice enough, so any others stay as they are
_LEAST_SHARE_CHANGED = 1 / 3  # of the people; fewer cannot make up for the errors of the rest
_MOST_SKILLS = 300  # the tables of a pass take O(people × k³)
# How much the order of the skills heeds their freedom: in the first pass, and at random in later ones.
_FIRST_POWER, _LATER_POWERS = 0.75, (0.25, 2.5)
_LEAST_VARIANCE = 0.05  # is added along every combination of skills, so that none seems fixed by the others


def suits_sequence(people: int, skills: int) -> bool:
    return people * _LEAST_SHARE_CHANGED <= _MOST_PEOPLE and skills <= _MOST_SKILLS


def evaluations_per_pass(people: int, skills: int) -> int:
    """Return what the shortest pass counts for."""
    return int(_least_evaluations(people, skills).sum())


def built_in_sequence(
    state: PackedState, plan: Plan, run: Run, effort: Effort, ridge: float = RIDGE
) -> PackedState:
    """Make passes until the effort is used, and return the best of their states and `state`.

    One pass takes all the effort, unless the people are so few that a longer search would find nothing new.
    """
    least = evaluations_per_pass(state.people, len(plan.counts))
    for used in effort.progress(run):
        left = effort.times(1 - used)
        if plan.is_met_by(state.progress.best) or (used and left.expected_evaluations < least):
            break
        rows, power = best_of(state), _FIRST_POWER
        if used:  # the same start and order would keep the skills that are exact, and end the same way
            rows, power = _shuffled(rows, len(plan.counts), run.rng), run.rng.uniform(*_LATER_POWERS)
        with one_blas_thread():
            rows = _after_one_pass(state.objective, plan.counts, rows, run, left, ridge, power)
        built = new_state(state.objective, rows, run.rng)
        run.spend(int(run.evaluations_left > 0), built.progress.best)
        state = min(state, built, key=lambda each: each.progress.best)
    return state


def _after_one_pass(
    objective: Objective, wanted: Ints, rows: Bits, run: Run, effort: Effort, ridge: float, power: float
) -> Bits:
    """Return new rows with about the counts `wanted`. Of `rows`, only people past the limit are kept."""
    skills, chosen = len(wanted), run.rng.permutation(len(rows))[:_MOST_PEOPLE]
    budget = _Budget(effort, _least_evaluations(len(chosen), skills), run)
    weights = _weights(objective, np.diagonal(wanted))
    offsets = wanted - unrounded_counts(objective, np.diagonal(wanted), len(rows))
    theirs = wanted - count_packed(rows, skills) + count_packed(rows[chosen], skills)
    order = _order(wanted, weights, len(rows), power)
    members = np.ones((skills + 1, len(chosen)), np.float32)  # the first row is for the totals
    members[1:] = unpack(rows[chosen], skills).T[order]
    for place, skill in enumerate(order):
        if run.done:
            break
        asked, held = (skill, np.r_[skill, order[:place]]), members[place + 1] > 0
        equations = Equations(members[: place + 1], theirs[asked], weights[asked], offsets[asked])
        members[place + 1] = best_holders(equations, held, ridge, run, budget.share_of(place))
    built = rows.copy()
    built[chosen] = pack(np.ascontiguousarray(members[1:][np.argsort(order)].T > 0))
    return built


class _Budget:
    """Shares a pass's effort. Later skills get more, and what one does not need goes to the rest."""

    def __init__(self, effort: Effort, least: Ints, run: Run) -> None:
        self._effort, self._least, self._run = effort, least, run
        self._first, self._began = run.evaluations, run.seconds
        self._shares = np.arange(1.0, len(least) + 1) ** 2

    def share_of(self, place: int) -> Effort:
        """Return what the skill at `place` may use beyond the least, leaving the least for the others."""
        spent, seconds = self._run.evaluations - self._first, self._run.seconds - self._began
        needed = int(self._least[place:].sum() + self._least[-1])  # with some to spare
        pace = seconds / spent if spent else 1 / EVALUATIONS_PER_SECOND
        spare = Effort(
            self._effort.evaluations - spent - needed, self._effort.seconds - seconds - needed * pace
        )
        return spare.times(self._shares[place] / self._shares[place:].sum())


def _order(wanted: Ints, weights: Floats, people: int, power: float) -> Ints:
    """Order the skills from the back, where errors fall.

    Last comes the one whose counts weigh least and that has the most *freedom*: the share of its variance
    that a regression on the others does not explain.
    """
    totals = np.diagonal(wanted)
    covariance = wanted - np.outer(totals, totals) / people
    spreads = np.sqrt(np.maximum(np.diagonal(covariance), 1))
    variances, axes = np.linalg.eigh(covariance / np.outer(spreads, spreads))
    precision = (axes / (np.maximum(variances, 0) + _LEAST_VARIANCE)) @ axes.T
    importance = np.sqrt(weights.sum(axis=1))
    left, order = np.arange(len(totals)), []
    while len(left):
        last = (importance[left] * np.diagonal(precision)[left] ** power).argmin()
        order.append(skill := left[last])
        left = np.delete(left, last)
        precision -= np.outer(precision[skill], precision[skill] / precision[skill, skill])
    return np.array(order[::-1])


def _shuffled(rows: Bits, skills: int, rng: np.random.Generator) -> Bits:
    return pack(rng.permuted(unpack(rows, skills), axis=0))


def _least_evaluations(people: int, skills: int) -> Ints:
    return np.array([evaluations_to_begin(min(people, _MOST_PEOPLE), place + 1) for place in range(skills)])


def _weights(objective: Objective, totals: Ints) -> Floats:
    """Return what an error of 1 in each count and total adds to delta, with the largest scaled to 1."""
    by_row = objective.importance / np.maximum(totals, 1)[:, None] ** 2
    np.fill_diagonal(by_row, 0)
    weights: Floats = by_row + by_row.T
    own = np.diagonal(objective.importance) / objective.nodes**2
    np.fill_diagonal(weights, own + (by_row * objective.target**2).sum(axis=1))
    return weights / float(weights.max())
