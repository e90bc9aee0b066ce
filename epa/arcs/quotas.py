"""How many endorsements each node receives: heavy-tailed, higher for the well connected, and exact in sum."""

import numpy as np

from epa.arrays import Floats, Ints

_DEGREE_POWER = 0.75  # popularity grows with a node's possible endorsers, a little slower than they do
_SPREAD = 1.0  # the standard deviation of log popularity among nodes of one degree
_EXPERT_SPREAD = 2.5  # where expertise is behind it: at 1, degree would leave it too little to explain
_LOG_SCALES = -60.0, 30.0  # from every node at its least to every node at its most
_BISECTIONS = 80  # more than a float has digits
_SUM_TOLERANCE = 0.25  # a sum this near the total rounds to it


def draw_popularity(degrees: Ints, rng: np.random.Generator, *, by_expertise: bool = False) -> Floats:
    spread = _EXPERT_SPREAD if by_expertise else _SPREAD
    popularity: Floats = degrees**_DEGREE_POWER * rng.lognormal(0, spread, len(degrees))
    return popularity


def share_out(total: int, skills: Ints, popularity: Floats, least: Ints, most: Ints) -> Ints:
    """Give a node skills × (1 + scale × popularity) within its bounds, at the scale that adds up."""
    for bound, binds in (least, total <= least.sum()), (most, total >= most.sum()):
        if binds:
            return bound.copy()
    base, slope, floor, ceiling = (
        skills.astype(float),
        skills * popularity,
        least.astype(float),
        most.astype(float),
    )
    low, high = _LOG_SCALES
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        shares = np.clip(base + np.exp(middle) * slope, floor, ceiling)
        if abs(excess := shares.sum() - total) < _SUM_TOLERANCE:
            break
        low, high = (low, middle) if excess > 0 else (middle, high)
    whole = np.floor(shares)
    carried = np.diff(np.floor(np.cumsum(shares - whole) + 0.5), prepend=0)
    quotas: Ints = np.minimum((whole + carried).astype(np.int64), most)
    return quotas
