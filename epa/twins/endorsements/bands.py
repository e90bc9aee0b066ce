"""A distribution of whole numbers, such as the endorsements that each person gives, as a few sums.

Count the people with at least 1, at least 2, and so on, and add those counts up over *bands* of values: 1, 2,
…, 15, 16 to 17, 18 to 19, and on with eight bands to a doubling. Band 0 holds the number of people.
The other bands add up to the total of the values, and one endorsement more changes one of them by 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints
from epa.errors import InputError

_BANDS_PER_DOUBLING = 8
_DOUBLINGS = 31
BAND_STARTS: Ints = np.unique(
    np.r_[0, np.ceil(2 ** np.arange(0, _DOUBLINGS, 1 / _BANDS_PER_DOUBLING))].astype(np.int64)
)


def band_of(values: NDArray[np.integer]) -> Ints:
    return np.searchsorted(BAND_STARTS, values, "right") - 1


def bands_of(values: NDArray[np.integer], min_count: int = 1) -> Floats:
    """Return the sum of each band. Values are first averaged in groups of `min_count` with similar values."""
    at_least = np.cumsum(np.bincount(_averaged(values, min_count), minlength=1)[::-1])[::-1]
    sums: Floats = np.add.reduceat(at_least, BAND_STARTS[len(at_least) > BAND_STARTS]).astype(np.float64)
    return sums


def rank_scores(bands: Floats) -> Floats:
    """Return the mean rank of the people in each band, and in one more past the last, from -0.5 to 0.5."""
    at_least = _at_least(bands)
    scores: Floats = 0.5 - (at_least[:-1] + at_least[1:]) / 2
    return scores


def rank_product(
    one: NDArray[np.integer], other: NDArray[np.integer], bands: tuple[Floats, Floats]
) -> Floats:
    """Return Σ rank × rank over people with two values each. With the `bands`, it fixes their correlation."""
    first, second = (
        rank_scores(sums).take(band_of(values), mode="clip")
        for sums, values in zip(bands, (one, other), strict=True)
    )
    return np.array(round(float(first @ second), 2))


def correlation_from(product: float, bands: tuple[Floats, Floats]) -> float:
    """Return the rank correlation that a `rank_product` stands for, with the values of a band as ties."""
    people = bands[0][0]
    variances = [-np.diff(_at_least(sums)) @ rank_scores(sums) ** 2 for sums in bands]
    return float(product / people / np.sqrt(np.prod(variances))) if min(variances) > 1e-12 else math.nan


def without_idle(bands: Floats) -> Floats:
    """Return the bands of only those people whose value is at least 1."""
    active: Floats = np.r_[bands[1:2], bands[1:]] if len(bands) > 1 else bands
    return active


def require_bands(name: str, bands: Floats, most: int) -> Floats:
    """Return the counts from a profile, if they can be the bands of values up to `most`."""
    if len(bands) > band_of(np.array(most)) + 1 or not bands[0] or (np.diff(_at_least(bands)) > 1e-12).any():
        raise InputError(f"{name} does not have the falling counts of those with at least 0, 1, 2, …")
    return bands


def coarsened(counts: NDArray[np.integer] | int, min_count: int) -> Floats:
    """Return multiples of `min_count` whose running sums are nearest to those of the counts."""
    rounded: Floats = np.diff(np.rint(np.cumsum(counts) / min_count) * min_count, prepend=0)
    return rounded.reshape(np.shape(counts))


def _at_least(bands: Floats) -> Floats:
    """Return the mean share with at least each value of a band, and 0 for two bands past the last."""
    shares: Floats = np.r_[bands / np.diff(BAND_STARTS[: len(bands) + 1]), 0, 0] / max(bands[0], 1)
    return shares


def _averaged(values: NDArray[np.integer], size: int) -> NDArray[np.integer]:
    """Microaggregation: groups start at the top, where values are rare, and the last takes the rest."""
    if size == 1 or not len(values):
        return values
    group = np.minimum(np.arange(len(values)) // size, max(len(values) // size - 1, 0))
    means = np.bincount(group, np.sort(values)[::-1]) / np.bincount(group)
    averaged: Ints = np.rint(means).astype(np.int64)[group]
    return averaged
