"""Cut time into periods that follow the activity and give away nobody's own moments.

Moments are whole numbers of *ticks*, the finest step that the real times use: a second, a day or a year.
A round interval is halved for as long as it is busy and many people are active in it. So a period's bounds
are points of a fixed grid and not anybody's moment, and only a moment that many share is a period by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints

_BUSY = 1 / 64  # of the weight; a period with more is halved
_MINOR = 0.2  # of a period's weight; a half with so little, and too few people, counts in the nearest period
_MILLISECONDS_PER_DAY = 86_400_000  # every usual step of a clock or a calendar divides it
MOST_TICKS = 2**49  # so that a float holds half a tick exactly, in the outer periods too
_MOST_DECIMALS = 12
MOST_PERIODS = 30_000  # the search numbers them in 16 bits; real tables get a few hundred at most


class Periods(NamedTuple):
    """Each has the ticks from its `start` up to but not including its `end`. They need not touch."""

    start: Ints
    end: Ints

    def of(self, ticks: Ints) -> Ints:
        """Return the period of each moment, or the nearest one."""
        return np.searchsorted((self.end[:-1] + self.start[1:]) // 2, ticks, "right")


def tick_of(times: Floats) -> float:
    """Return the longest usual step of which all the times are multiples."""
    largest = max(float(np.abs(times).max()), 1e-300)
    finest = min(int(np.floor(np.log10(MOST_TICKS) - np.log10(largest))), _MOST_DECIMALS)
    for decimals in range(finest):
        if (times.round(decimals) == times).all():
            if decimals:
                return float(10.0**-decimals)
            return float(np.gcd.reduce(times.astype(np.int64), initial=_MILLISECONDS_PER_DAY))
    return float(10.0**-finest)


def times_of(ticks: Ints, tick: float) -> Floats:
    """Dividing gives 0.3 where multiplying would give 0.30000000000000004."""
    return np.asarray(ticks * tick if tick >= 1 else ticks / round(1 / tick), np.float64)


def periods_of(ticks: Ints, people: Ints, weights: Floats, least_people: int) -> Periods:
    """Return periods in each of which `least_people` are active. The ticks rise, and the weights sum to 1."""
    running = np.r_[0, np.cumsum(weights)]

    def inspect(start: int, width: int) -> tuple[float, bool]:
        first, last = np.searchsorted(ticks, [start, start + width])
        # The first few rows settle it as a rule, and a period may have millions.
        samples = people[first : min(last, first + 100 * least_people)], people[first:last]
        return running[last] - running[first], any(len(np.unique(one)) >= least_people for one in samples)

    def cut(start: int, width: int, weight: float) -> Iterator[tuple[int, int]]:
        halves = [(at, *inspect(at, width // 2)) for at in (start, start + width // 2)]
        worth_cutting = weight > _BUSY or any(share == 0 for _, share, _ in halves)
        allowed = all(crowded or share < _MINOR * weight for _, share, crowded in halves)
        kept = [(at, share) for at, share, crowded in halves if crowded]
        if worth_cutting and allowed and kept:
            for at, share in kept:
                yield from cut(at, width // 2, share)
        else:
            yield start, start + width

    half = 1 << int(ticks[-1] - ticks[0]).bit_length()
    start, end = np.array(list(cut(int(ticks[0]) // half * half, 2 * half, 1.0)), np.int64).T.copy()
    _trim_ends(start, end, int(ticks[0]), int(ticks[-1]) + 1)
    return Periods(start, end)


def _trim_ends(start: Ints, end: Ints, first: int, last: int) -> None:
    """Drop the quarters of the two outer periods that lie wholly outside the real times."""
    early, late = (max(int(end[side] - start[side]) // 4, 2) for side in (0, -1))
    start[0] = max(start[0], first // early * early)
    end[-1] = min(end[-1], -(-last // late) * late)
