"""A simple graph whose degrees are fixed and whose links can be swapped in O(1).

A link joins two *stubs*, one of each person. It is mutual, or it leads from an outgoing stub to an
incoming one; an undirected edge is a mutual link. A double swap keeps every stub's kind, and so the
in-degrees, the out-degrees and the reciprocity.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Ints, Nodes
from epa.compiled.bits import bit, has, popcount
from epa.compiled.draws import draw_below
from epa.compiled.jit import helper
from epa.twins.degrees import Stubs

OUTGOING, MUTUAL, INCOMING = KINDS = range(3)  # so that a stub's mate is of the kind INCOMING − its own
FREE = -1  # the neighbour and the mate of a stub without a link, and the row of a person without one

wide: Any = np.int64  # Numba's `int` keeps a narrow type, and each mix of types is compiled anew

_BYTES_PER_STUB = 64  # what a row of bits may cost, which keeps memory linear
_WORDS_PER_STUB = 3  # of a row, that are read as fast as one neighbour is looked up


class Links(NamedTuple):
    """Those with many neighbours also have a row of bits, in which each word is of one degree class."""

    first_stub: Ints  # people × (kinds + 1): a person's stubs of a kind run up to those of the next
    kind: NDArray[np.int8]
    neighbour: Nodes
    mate: Nodes  # the stub at the other end
    degree_class: NDArray[np.uint8]
    row_of: Nodes
    rows: Bits
    column_of: Nodes
    first_word: Ints  # of each class
    marks: NDArray[np.uint8]  # scratch, all zero between calls


def new_links(stubs: Stubs, degree_class: Ints) -> Links:
    """Return these stubs, all free."""
    counts = np.column_stack([stubs.sent - stubs.mutual, stubs.mutual, stubs.received - stubs.mutual])
    nodes, ends = len(counts), np.cumsum(counts).reshape(counts.shape)
    members = np.bincount(degree_class)
    first_word = np.r_[0, np.cumsum(-(-members // 64))]
    column_of = np.empty(nodes, np.int32)
    padding = 64 * first_word[:-1] - (np.cumsum(members) - members)
    column_of[np.argsort(degree_class, kind="stable")] = np.arange(nodes) + np.repeat(padding, members)
    hubs = counts.sum(axis=1) * _BYTES_PER_STUB >= 8 * first_word[-1]
    return Links(
        first_stub=np.column_stack([ends - counts, ends[:, -1]]),
        kind=np.repeat(np.tile(np.array(KINDS, np.int8), nodes), counts.ravel()),
        neighbour=np.full(ends[-1, -1], FREE, np.int32),
        mate=np.full(ends[-1, -1], FREE, np.int32),
        degree_class=degree_class.astype(np.uint8),
        row_of=np.where(hubs, np.cumsum(hubs) - 1, FREE).astype(np.int32),
        rows=np.zeros((hubs.sum(), first_word[-1]), np.uint64),
        column_of=column_of,
        first_word=first_word,
        marks=np.zeros(nodes, np.uint8),
    )


def owners(links: Links) -> Nodes:
    """Return the person at each stub."""
    return np.repeat(
        np.arange(len(links.marks), dtype=np.int32), links.first_stub[:, -1] - links.first_stub[:, 0]
    )


def times_below_mean(links: Links) -> Ints:
    """Return how many whole times each person's degree goes into the mean degree, and at least 1.

    Everybody counts the same in the clustering, so the links of somebody with few matter that much more.
    """
    degrees = links.first_stub[:, -1] - links.first_stub[:, 0]
    times: Ints = np.maximum(len(links.mate) // len(degrees) // np.maximum(degrees, 1), 1)
    return times


def arcs_of(links: Links) -> Nodes:
    """Return the pairs (source, target). A mutual link is two of them."""
    sending = links.kind != INCOMING
    return np.column_stack([owners(links)[sending], links.neighbour[sending]])


def pairs_of(links: Links) -> tuple[Nodes, NDArray[np.bool_]]:
    """Return each link once, from its source if it has one, and whether it is mutual."""
    owner, mutual = owners(links), links.kind == MUTUAL
    once = np.where(mutual, owner < links.neighbour, links.kind == OUTGOING)
    return np.column_stack([owner[once], links.neighbour[once]]), mutual[once]


def without_free_stubs(links: Links) -> Links:
    used = links.mate != FREE
    before = np.r_[0, np.cumsum(used)]
    return links._replace(
        first_stub=before[links.first_stub],
        kind=links.kind[used],
        neighbour=links.neighbour[used],
        mate=before[links.mate[used]].astype(np.int32),
    )


@helper
def degree(links: Links, person: int) -> int:
    return int(links.first_stub[person, 3] - links.first_stub[person, 0])


@helper
def draw_neighbour(links: Links, person: int, stream: Bits) -> int:
    return int(links.neighbour[links.first_stub[person, 0] + draw_below(stream, degree(links, person))])


@helper
def linked(links: Links, one: int, other: int) -> bool:
    if links.row_of[one] != FREE:
        return has(links.rows, links.row_of[one], links.column_of[other])
    if links.row_of[other] != FREE:
        return has(links.rows, links.row_of[other], links.column_of[one])
    found = False
    for stub in range(links.first_stub[one, 0], links.first_stub[one, 3]):
        found |= links.neighbour[np.uint64(stub)] == other
    return found


@helper
def join(links: Links, one: int, its_stub: int, other: int, other_stub: int) -> None:
    links.neighbour[its_stub], links.neighbour[other_stub] = other, one
    links.mate[its_stub], links.mate[other_stub] = other_stub, its_stub
    toggle_bits(links, one, other)


@helper
def toggle_bits(links: Links, one: int, other: int) -> None:
    """Keep the rows of bits in step with a link that comes or goes."""
    for person, neighbour in (one, other), (other, one):
        if links.row_of[person] != FREE:
            links.rows[links.row_of[person], links.column_of[neighbour] >> 6] ^= bit(
                links.column_of[neighbour]
            )


@helper
def add_triangles(links: Links, one: int, other: int, sign: int, corners: Ints) -> None:
    """Add to `corners`, by degree class, `sign` times the triangles that a link of the two is in."""
    small, large = (one, other) if degree(links, one) <= degree(links, other) else (other, one)
    if links.row_of[small] != FREE and _WORDS_PER_STUB * degree(links, small) >= links.rows.shape[1]:
        common = _common_bits(links, links.row_of[small], links.row_of[large], sign, corners)
    else:
        common = _common_neighbours(links, small, large, sign, corners)
    corners[links.degree_class[one]] += sign * common
    corners[links.degree_class[other]] += sign * common


@helper
def _common_bits(links: Links, one: int, other: int, sign: int, corners: Ints) -> int:
    common = 0
    for degree_class in range(len(links.first_word) - 1):
        found = 0
        for word in range(
            np.uint64(links.first_word[degree_class]), np.uint64(links.first_word[degree_class + 1])
        ):
            found += popcount(links.rows[np.uint64(one), word] & links.rows[np.uint64(other), word])
        corners[degree_class] += sign * found
        common += found
    return common


@helper
def _common_neighbours(links: Links, small: int, large: int, sign: int, corners: Ints) -> int:
    common, row = 0, links.row_of[large]
    if row == FREE:
        _mark_neighbours(links, large, 1)
    for stub in range(np.uint64(links.first_stub[small, 0]), np.uint64(links.first_stub[small, 3])):
        third = np.uint32(links.neighbour[stub])
        found = wide(links.marks[third] != 0 if row == FREE else has(links.rows, row, links.column_of[third]))
        corners[links.degree_class[third]] += sign * found
        common += found
    if row == FREE:
        _mark_neighbours(links, large, 0)
    return common


@helper
def _mark_neighbours(links: Links, person: int, mark: int) -> None:
    for stub in range(np.uint64(links.first_stub[person, 0]), np.uint64(links.first_stub[person, 3])):
        links.marks[np.uint32(links.neighbour[stub])] = mark
