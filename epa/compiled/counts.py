"""Pair counts of large holdings, by popcounts over blocks of nodes."""

import numpy as np

from epa.compiled.bits import bit, lowest_bit, pack, popcount, without_lowest
from epa.compiled.jit import helper, kernel
from epa.model.arrays import Bits, Holdings, Ints

_BLOCK_WORDS = 64  # a block of 4,096 nodes stays in the processor's cache


def count_pairs(holdings: Holdings) -> Ints:
    return count_packed(pack(holdings), holdings.shape[1])


def count_packed(rows: Bits, skills: int) -> Ints:
    counts = np.zeros((skills, skills), np.int64)
    _count_blocks(rows, np.empty((skills, _BLOCK_WORDS), np.uint64), counts)
    return counts


@kernel
def _count_blocks(rows: Bits, columns: Bits, counts: Ints) -> None:
    for first in range(0, len(rows), 64 * _BLOCK_WORDS):
        _transpose_block(rows, first, columns)
        for one in range(len(counts)):
            for other in range(one + 1):
                shared = 0
                for word in range(_BLOCK_WORDS):
                    shared += popcount(columns[one, word] & columns[other, word])
                counts[one, other] += shared
    for one in range(len(counts)):
        for other in range(one):
            counts[other, one] = counts[one, other]


@helper
def _transpose_block(rows: Bits, first: int, columns: Bits) -> None:
    for skill in range(len(columns)):
        for word in range(_BLOCK_WORDS):
            columns[skill, word] = 0
    for offset in range(min(64 * _BLOCK_WORDS, len(rows) - first)):
        for word in range(rows.shape[1]):
            held = rows[first + offset, word]
            while held:
                columns[64 * word + lowest_bit(held), offset >> 6] |= bit(offset)
                held = without_lowest(held)
