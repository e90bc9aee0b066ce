"""The paired comparisons that benchmarks and studies share. A pair is one instance under two rivals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.05
_MOST_EXACT = 300  # differences; the exact test takes time n³, and the normal curve is close by then


def signed_rank_p(differences: ArrayLike) -> float:
    """Return the two-sided p of Wilcoxon's signed-rank test. Zeros are dropped, and ties share a rank.

    It is the share of all choices of signs that give a sum of ranks at least as far from 0. We count those
    ourselves, because SciPy's treatment of ties differs between its versions.
    """
    values = np.asarray(differences, float)
    values = values[values != 0]
    ranks = np.rint(2 * stats.rankdata(np.abs(values))).astype(int)  # doubled, so that shared ones are whole
    if len(values) > _MOST_EXACT:
        return float(2 * stats.norm.sf(abs(np.sign(values) @ ranks) / np.linalg.norm(ranks)))
    chances = np.ones(1)  # of each sum of the positive ranks
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    lesser = min(ranks[values > 0].sum(), ranks[values < 0].sum())
    return min(1.0, 2 * float(chances[: lesser + 1].sum()))


def signed_rank_side(differences: ArrayLike) -> int:
    """Return 1, -1 or 0: the side of 0 to which the signed-rank test leans."""
    values = np.asarray(differences, float)
    values = values[values != 0]
    return int(np.sign(np.sign(values) @ stats.rankdata(np.abs(values))))


def ratio_with_interval(logs: ArrayLike) -> list[float]:
    """Return the geometric mean of ratios, given their logarithms, and the ends of Student's 95% interval."""
    values = np.asarray(logs, float)
    margin = stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))
    return [float(np.exp(values.mean() + sign * margin)) for sign in (0, -1, 1)]
