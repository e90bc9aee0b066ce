"""The dichotomised Gaussian: a person holds a skill where their hidden normal score is among the highest.

The method is Emrich and Piedmonte's (1991). Fitting the scores' correlations takes O(k³), and drawing takes
O(k²) a person, or O(k) for each factor that is kept.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from itertools import pairwise
from statistics import NormalDist
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from epa.arrays import Bits, Floats, Holdings, Ints
from epa.compiled.bits import pack, transposed
from epa.search.run import Run

from .scores import Scores, Singles, correlate, correlated, independent

Value = TypeVar("Value")

_BLOCK_CELLS = 2**21  # scores drawn at a time
_BLOCK_PAIRS = 2**15  # correlations fitted at a time
_THREADED_SKILLS = 500  # past this, each skill has so few people in a block that threads only queue
_QUICK_SKILLS = 200  # up to here, factoring takes too little time to matter to a limit
_RAREST = 1e-9  # a share of 0 or 1 would put the cut at infinity
_FACTORING_SECONDS = 5e-10  # times skills³, on a slow machine


def gaussian_rows(totals: Ints, pairs: Floats, people: int, run: Run, *, denoise: bool = False) -> Bits:
    """Return packed rows with exactly `totals` holders, and about `pairs` in common.

    If the run ends meanwhile, the rows drawn so far are repeated.
    """
    skills = len(totals)
    rows = np.zeros((people, -(-skills // 64)), np.uint64)
    blocks = list(pairwise(np.linspace(0, people, 1 + -(-people * skills // _BLOCK_CELLS)).astype(int)))
    seeds = run.rng.integers(2**63, size=len(blocks))

    def draw(block: int) -> int:
        first, end = blocks[block]
        quotas = totals * end // people - totals * first // people
        chosen = _highest(scores(np.random.default_rng(seeds[block]), end - first), quotas)
        rows[first:end] = transposed(pack(chosen), end - first)
        return int(end)

    with one_blas_thread():
        scores = _fitted(totals / people, _continuity_corrected(totals, pairs, people) / people, run, denoise)
        drawn = max(_in_order(draw, range(len(blocks)), run, parallel=skills <= _THREADED_SKILLS))
    if drawn < people:
        rows[drawn:] = np.resize(rows[:drawn], rows[drawn:].shape)
    return rows


def one_blas_thread() -> AbstractContextManager[object]:
    """Keep matrix products on one thread, so that results and times compare across worker counts."""
    limited: AbstractContextManager[object] = _libraries().limit(limits=1)
    return limited


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _in_order(
    work: Callable[[int], Value], pieces: Sequence[int], run: Run, *, parallel: bool = True
) -> list[Value]:
    """Return the values of the pieces done before the run ended, which include the first, on any threads."""
    values = [work(pieces[0])]  # here, so that any compiling happens on this thread
    threads = run.threads if parallel else 1
    with ThreadPoolExecutor(threads) as pool:
        for first in range(1, len(pieces), threads):
            if run.done:
                break
            batch = pieces[first : first + threads]
            values += pool.map(work, batch) if len(batch) > 1 else map(work, batch)
    return values


def _continuity_corrected(totals: Ints, pairs: Floats, people: int) -> Floats:
    """Move each count half a person towards chance, or two rare skills that never meet would be opposites."""
    corrected: Floats = pairs + np.clip(np.outer(totals, totals / people) - pairs, -0.5, 0.5)
    return corrected


def _fitted(shares: Floats, joint: Floats, run: Run, denoise: bool) -> Scores:
    """Fit the scores' correlations, unless time does not allow it."""
    skills = len(shares)
    cuts = np.array([NormalDist().inv_cdf(share) for share in np.clip(shares, _RAREST, 1 - _RAREST)])
    correlations, step = np.eye(skills), max(1, _BLOCK_PAIRS // skills)

    def fit(first: int) -> None:
        correlate(shares, cuts, joint, first, min(skills, first + step), correlations)

    _in_order(fit, range(0, skills, step), run)
    if skills > _QUICK_SKILLS and (
        run.done or run.seconds + _FACTORING_SECONDS * skills**3 > (run.stop.time_limit or math.inf)
    ):
        return independent(skills)
    return correlated(correlations, denoise=denoise)


def _highest(scores: Singles, quotas: Ints) -> Holdings:
    chosen = np.zeros(scores.shape, bool)
    for row, marks, quota in zip(scores, chosen, quotas.tolist(), strict=True):
        if quota:
            cut = np.partition(row, -quota)[-quota]
            np.greater_equal(row, cut, out=marks)
            if extra := np.count_nonzero(marks) - quota:
                marks[np.flatnonzero(row == cut)[:extra]] = False
    return chosen
