"""A plan: the counts to aim for, chosen as if any pair's count could be met by itself.

Given each skill's total of holders, the best count for a pair is a weighted mean, rounded and kept within
the pair's limits. So a plan follows from its totals, in O(k²), and holdings that meet a best plan are
optimal.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.compiled.jit import helper, kernel
from epa.model.moves import Objective
from epa.model.pattern import nearest_totals

_ROUNDING = 1 + 1e-9  # equal deltas that were summed in different orders differ by less


class Plan(NamedTuple):
    counts: Ints
    delta: float  # of holdings with just these counts

    @property
    def totals(self) -> Ints:
        return np.diagonal(self.counts).copy()

    def is_met_by(self, delta: float) -> bool:
        return bool(delta <= self.delta * _ROUNDING)


def nearest_plan(objective: Objective, people: int) -> Plan:
    """Return the plan with each frequency rounded. If the target can be met exactly, this meets it."""
    return plan_for(objective, people, nearest_totals(objective.target, objective.nodes, people))


def plan_for(objective: Objective, people: int, totals: Ints) -> Plan:
    counts = np.empty((len(totals), len(totals)), np.int64)
    return Plan(counts, _fill(objective, people, totals, counts))


def unrounded_counts(objective: Objective, totals: Ints, people: int) -> Floats:
    """Return the counts of a plan with these totals, but not rounded."""
    holders = np.maximum(totals, 1)[:, None]
    shared, weights = objective.target * totals[:, None], objective.importance / holders**2
    weights = np.where(weights + weights.T > 0, weights, 1)  # a partial target's unknown pairs
    counts = (weights * shared + (weights * shared).T) / (weights + weights.T)
    counts = np.clip(counts, np.add.outer(totals, totals) - people, np.minimum.outer(totals, totals))
    np.fill_diagonal(counts, totals)
    return np.asarray(counts)


@kernel
def _fill(objective: Objective, people: int, totals: Ints, counts: Ints) -> float:
    """Fill in `counts`, and return their delta."""
    for one in range(len(totals)):
        counts[one, one] = totals[one]
        for other in range(one):
            counts[one, other] = counts[other, one] = _best_pair(objective, people, totals, one, other)[0]
    return plan_cost(objective, people, totals)


@helper
def plan_cost(objective: Objective, people: int, totals: Ints) -> float:
    cost = 0.0
    for skill in range(len(totals)):
        cost += skill_cost(objective, people, totals, skill, skill)
    return cost


@helper
def skill_cost(objective: Objective, people: int, totals: Ints, skill: int, others: int) -> float:
    """Return the cost of a skill's frequency and of its pairs with the first `others` skills."""
    error = totals[skill] / objective.nodes - objective.target[skill, skill]
    cost: float = objective.importance[skill, skill] * error**2
    for other in range(others):
        if other != skill:
            cost += _best_pair(objective, people, totals, skill, other)[1]
    return cost


@helper
def _best_pair(objective: Objective, people: int, totals: Ints, one: int, other: int) -> tuple[float, float]:
    """Return the best count of a pair, and what its two entries then add to delta."""
    mine, theirs = float(totals[one]), float(totals[other])
    scale, other_scale = 1 / max(mine, 1.0), 1 / max(theirs, 1.0)
    share, other_share = objective.target[one, other], objective.target[other, one]
    weight, other_weight = objective.importance[one, other], objective.importance[other, one]
    pull = weight * scale * share + other_weight * other_scale * other_share
    stiffness = weight * scale**2 + other_weight * other_scale**2
    count = np.rint(pull / stiffness if stiffness else share * mine)  # an unknown pair weighs nothing
    count = min(max(count, mine + theirs - people), mine, theirs)
    error, other_error = count * scale - share, count * other_scale - other_share
    return count, weight * error**2 + other_weight * other_error**2
