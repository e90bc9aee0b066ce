"""The smooth cost: the pair relaxation with fractional overlaps and totals.

A pair's smooth cost depends only on the ratio of its two totals. Its optimum is where the searches over whole
totals start, and where `tangents` touches the cost. Finding it takes a few linear systems in k unknowns.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.bounds.relaxation import Numbers, Relaxation

_ROUNDING = 2e-15  # of a difference of two shares; a large weight would turn that into a cost
_NEWTON_STEPS = 12  # it converges in about five; the result is only a starting point
_HALVINGS = 6  # of a step that does not lower the cost
_LEAST_STEP = 1e-3  # people: a smaller step cannot change the rounded totals
_RIDGE = 1 + 1e-12  # keeps the Hessian regular where the frequencies weigh next to nothing
_SWEEPS = 4  # of the descent over whole totals, which rarely gains after its second
_STEPS = (0, -1, 1, -2, 2, -4, 4, -16, 16)  # the cost is jagged, so the descent looks past its neighbours


class SmoothPairs(NamedTuple):
    cost: Floats  # errs on the low side
    slope: Floats  # in log(ratio)
    curvature: Floats  # Gauss–Newton's positive stand-in for it


def smooth_pairs(relaxation: Relaxation, ratio: Floats) -> SmoothPairs:
    """Return each pair's least cost with a fractional overlap, when i has `ratio[i, j]` times j's total."""
    target, mine, theirs = relaxation.target, relaxation.weights, relaxation.weights.T
    spread = mine + theirs * ratio**2
    miss = target.T - ratio * target
    share = ratio * (mine * target + theirs * target.T * ratio) / spread
    stiffness = mine / spread * theirs
    np.fill_diagonal(stiffness, 0)
    certain = np.maximum(np.abs(miss) - _ROUNDING * (target.T + ratio * target), 0)
    return SmoothPairs(stiffness * certain**2, -2 * stiffness * miss * share, 2 * stiffness * share**2)


def smooth_optimum(relaxation: Relaxation) -> Floats:
    """Return fractional totals, from 1 up, at which the smooth cost is locally least (Gauss–Newton)."""
    people = relaxation.people
    totals: Floats = np.clip(np.diagonal(relaxation.target) * relaxation.nodes, 1, people)
    value, gradient, hessian = _expansion(relaxation, totals)
    for _ in range(_NEWTON_STEPS):
        free = np.where(gradient > 0, totals > 1, totals < people)
        step = np.zeros(len(totals))
        step[free] = np.clip(np.linalg.solve(hessian[np.ix_(free, free)], -gradient[free]), -1, 1)
        for halving in range(_HALVINGS):
            trial = np.clip(totals * np.exp(step / 2**halving), 1, people)
            if np.abs(trial - totals).max() < _LEAST_STEP:
                return totals
            if (expansion := _expansion(relaxation, trial))[0] < value:
                totals, (value, gradient, hessian) = trial, expansion
                break
        else:
            break
    return totals


def good_totals(relaxation: Relaxation, start: Numbers) -> Ints:
    """Round `start`, then improve one skill at a time."""
    totals = np.rint(start).astype(np.int64)
    steps = np.array([*_STEPS, -relaxation.people])  # nobody at all is a local optimum of its own
    for _ in range(_SWEEPS):
        before = totals.copy()
        for skill in range(len(totals)):
            tried = np.clip(totals[skill] + steps, 0, relaxation.people)
            costs = relaxation.pair_cost(skill, relaxation.skills, tried[:, None], totals)
            costs[:, skill] = relaxation.frequency_cost(skill, tried)
            totals[skill] = tried[costs.sum(axis=1).argmin()]
        if np.array_equal(before, totals):
            break
    return totals


def _expansion(relaxation: Relaxation, totals: Floats) -> tuple[float, Floats, Floats]:
    """Return the smooth cost with its gradient and Hessian in log(totals)."""
    shares, weights = np.diagonal(relaxation.target), np.diagonal(relaxation.weights)
    pairs, held = smooth_pairs(relaxation, totals[:, None] / totals), totals / relaxation.nodes
    value = pairs.cost.sum() / 2 + relaxation.frequency_cost(relaxation.skills, totals).sum()
    hessian = np.diag(pairs.curvature.sum(axis=1) * _RIDGE + 2 * weights * held**2) - pairs.curvature
    return value, pairs.slope.sum(axis=1) + 2 * weights * (held - shares) * held, hessian
