"""The sets of skills that a person could hold, for the methods that go through all of them."""

from collections.abc import Callable, Sequence

import numpy as np

from epa.arrays import Holdings, Ints

MOST_SUMMED_SKILLS = 32  # `greatest_sum` takes seconds for so many, and twice as long for each one more
LARGEST_EXACT_SUM = 2**53  # of whole numbers, in double precision
_LARGEST_SINGLE_SUM = 2**24  # the same in single precision, which is twice as fast
_INNER_SKILLS, _BLOCK_SETS = 11, 128  # so that a block of sums fits the processor's cache
_LISTED_CELLS = 2**22  # sets × skills looked at, before the relations thin them out


def possible_sets(high: Ints, relations: Sequence[Ints], most: int) -> Holdings | None:
    """List the sets whose skills may all meet under the counts `high`, unless there are more than `most`.

    Each relation z says that z · (row, 1) = 0 for everybody's row.
    """
    rows = np.zeros((1, len(high)), bool)
    for skill in np.flatnonzero(np.diagonal(high)):
        joined = rows[~rows[:, high[skill] == 0].any(axis=1)]
        joined[:, skill] = True
        rows = np.vstack([rows, joined])
        if rows.size > _LISTED_CELLS:
            return None
    for relation in relations:
        rows = rows[rows @ relation[:-1] + relation[-1] == 0]
    return rows if len(rows) <= most else None


def greatest_sum(upper: Ints, check_time: Callable[[], None] = lambda: None) -> int:
    """Return the greatest Σ upper[i, j] over the i ≤ j in a set, by trying every set of skills.

    The skills are split in two. The sums for all pairs of an outer and an inner set are then one product of
    matrices, which is exact while the factors' sizes add up to `LARGEST_EXACT_SUM` at most.
    """
    factors = np.triu(upper).astype(np.float32 if np.abs(upper).sum() <= _LARGEST_SINGLE_SUM else np.float64)
    split = min(len(factors), _INNER_SKILLS)
    inner = marks_of(np.arange(2**split), split).astype(factors.dtype)
    inner = np.column_stack([inner, ((inner @ factors[:split, :split]) * inner).sum(axis=1)])
    greatest, outer_sets = 0, 2 ** (len(factors) - split)
    for first in range(0, outer_sets, _BLOCK_SETS):
        check_time()
        numbers = np.arange(first, min(first + _BLOCK_SETS, outer_sets))
        outer = marks_of(numbers, len(factors) - split).astype(factors.dtype)
        across = np.column_stack([outer @ factors[:split, split:].T, np.ones(len(outer), factors.dtype)])
        sums = (across @ inner.T).max(axis=1) + ((outer @ factors[split:, split:]) * outer).sum(axis=1)
        greatest = max(greatest, int(sums.max()))
    return greatest


def marks_of(numbers: Ints, skills: int) -> Holdings:
    """Return a row for each number, with its bits as the marks of so many skills."""
    marks: Holdings = numbers[:, None] >> np.arange(skills) & 1 == 1
    return marks
