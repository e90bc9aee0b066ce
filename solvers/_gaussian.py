"""The dichotomised Gaussian: a node holds a skill where its hidden normal score is among the highest."""

from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from epa.compiled.jit import helper, kernel
from epa.model.arrays import Floats, Holdings, Ints
from epa.search.run import Run

_BLOCK_CELLS = 2**21  # scores drawn at a time
_STEPS = 96  # of the integral from independence to full correlation


def gaussian_holdings(totals: Ints, pairs: Floats, people: int, run: Run) -> Holdings:
    """Return people × skills holdings with exactly `totals` holders, and about `pairs` in common."""
    holdings = np.zeros((people, len(totals)), bool)
    blocks = np.linspace(0, people, 1 + -(-holdings.size // _BLOCK_CELLS)).astype(int).tolist()
    # One thread, so that the result and the time compare across machines and worker counts.
    with _libraries().limit(limits=1):
        mixing = _square_root(_correlations(totals / people, _cuts(totals / people), pairs / people))
        for first, end in zip(blocks, blocks[1:], strict=False):
            if first and run.done:
                holdings[first:end] = holdings[np.arange(end - first) % first]
            else:
                scores = mixing @ run.rng.standard_normal((len(totals), end - first), np.float32)
                quotas = totals * end // people - totals * first // people
                holdings[first:end] = _highest(scores, quotas).T
    return holdings


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _cuts(shares: Floats) -> Floats:
    from statistics import NormalDist

    return np.array([NormalDist().inv_cdf(share) for share in np.clip(shares, 1e-9, 1 - 1e-9)])


def _square_root(correlations: Floats) -> np.ndarray:
    """Factor the matrix without its negative part: pairs fitted one by one need not agree."""
    values, vectors = np.linalg.eigh(correlations)
    root: np.ndarray = (vectors * np.sqrt(np.maximum(values, 1e-4))).astype(np.float32)
    return root


def _highest(scores: np.ndarray, quotas: Ints) -> Holdings:
    chosen = np.zeros(scores.shape, bool)
    for row, marks, quota in zip(scores, chosen, quotas.tolist(), strict=True):
        if quota:
            cut = np.partition(row, -quota)[-quota]
            np.greater_equal(row, cut, out=marks)
            if extra := np.count_nonzero(marks) - quota:
                marks[np.flatnonzero(row == cut)[:extra]] = False
    return chosen


@kernel
def _correlations(shares: Floats, cuts: Floats, joint: Floats) -> Floats:
    correlations = np.ones_like(joint)
    for one in range(len(shares)):
        for other in range(one):
            excess = joint[one, other] - shares[one] * shares[other]
            correlations[one, other] = correlations[other, one] = _tetrachoric(cuts[one], cuts[other], excess)
    return correlations


@helper
def _tetrachoric(cut: float, other_cut: float, excess: float) -> float:
    """Return the correlation at which two skills are held together `excess` more often than by chance.

    The excess is the integral of Plackett's density over the arcsine of the correlation.
    """
    step = np.copysign(0.5 * np.pi / _STEPS, excess)
    left = abs(excess)
    for taken in range(_STEPS):
        sine = np.sin((taken + 0.5) * step)
        exponent = (cut * cut + other_cut * other_cut - 2 * cut * other_cut * sine) / (2 * (1 - sine * sine))
        gain = np.exp(-exponent) * abs(step) / (2 * np.pi)
        if gain >= left:
            return float(np.sin((taken + left / max(gain, 1e-300)) * step))
        left -= gain
        if left < 0.02 * abs(excess) and gain < 0.1 * left:  # at the pair's limit the integral flattens
            return float(sine)
    return float(np.sign(excess))
