"""What the two tabu searches over flips share: the rules against cycling, and the choice of the next flip.

A flip may not be undone for a few steps. Each use also adds a penalty to its price, which fades slowly and
so breaks longer cycles.
"""

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits
from epa.compiled.draws import draw_below
from epa.compiled.jit import helper

BANNED = np.float32(1e30)  # the price of a flip that is not allowed
NEVER = 2**31 - 1  # the step from which padding may be flipped
PENALTY = np.float32(0.008)  # for each use, as a share of what the flip would cost where nothing is wrong
_LANES = 32  # numbers in one pass of a vectorised loop
_SHORTEST_BAN, _LONGEST_BAN = 2, 7  # steps
_PENALTY_KEPT = np.float32(0.999)  # from one step to the next
_TINY = np.float32(1e-20)  # keeps penalties away from the subnormal numbers, which are slow


def padded(length: int) -> int:
    """Round up to a length that a vectorised loop covers without a remainder."""
    return _LANES * -(-length // _LANES)


@helper
def draw_ban(stream: Bits) -> int:
    return _SHORTEST_BAN + draw_below(stream, _LONGEST_BAN - _SHORTEST_BAN + 1)


@helper
def faded(penalty: np.float32) -> np.float32:
    return _PENALTY_KEPT * penalty + _TINY


@helper
def cheapest_place(price_bits: NDArray[np.int32], first: int, mask: int) -> int:
    """Return the place of about the lowest price from `first` on.

    The prices are compared as whole numbers with the same order, a search that can be vectorised. Their
    lowest bits, those of `mask`, are replaced by the place.
    """
    least = np.int32(NEVER)
    for place in range(np.uint64(first), np.uint64(len(price_bits))):
        bits = price_bits[place]
        ordered = np.int32(bits ^ ((bits >> 31) & NEVER))
        least = min(least, np.int32((ordered & ~mask) | np.int32(place)))
    return int(least & mask)
