"""A double swap of links, a–b and c–d for a–d and c–b, priced before it is made.

It costs O(traits a person² + the smaller degree of each pair).
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.bits import bit, has, lowest_bit, popcount, without_lowest
from epa.compiled.jit import helper
from epa.twins.fitting.links import (
    INCOMING,
    MUTUAL,
    OUTGOING,
    Links,
    add_triangles,
    join,
    linked,
    toggle_bits,
    wide,
)
from epa.twins.fitting.tables import (
    Difference,
    Table,
    add_entry,
    add_product,
    append_word,
    price_entry,
    price_product,
)


class Wiring(NamedTuple):
    """A graph under search, its tables, and scratch for the swap that is being priced."""

    links: Links
    rows: Bits  # each person's traits
    mixed: Bits  # the traits that are fitted against each other: all but the attributes' values
    values: Nodes  # people × attributes: the trait of each; an attribute is fitted against itself alone
    directed: bool
    arcs: Table  # ZᵀAZ
    peer_arcs: Table
    with_peers: Table
    assortativity: Table  # one entry: Σ over the links of the product of their ends' scores
    degree_scores: Floats
    local_links: Table  # one entry: the links within subcommunities
    subcommunity: Ints
    peered: Bits  # the traits whose peers are fitted
    likely_gain: float  # the most that peers and attributes tend to gain; a dearer swap is refused unpriced
    first_trait: Ints  # of each person, in `peers`
    peers: Nodes
    triangles: Table  # one row
    senders: Difference  # a's traits less c's
    receivers: Difference  # d's less b's
    overlap: Difference  # the product of those two
    corners: Ints  # the change in each class's triangles


class Swap(NamedTuple):
    """`kind` is that of the stubs of a and c."""

    a: int
    b: int
    c: int
    d: int
    stub_of_a: int
    stub_of_d: int
    kind: int


@helper
def swap_of(links: Links, stub_of_a: int, stub_of_d: int) -> Swap:
    """Return the swap that joins these two stubs, and their former mates."""
    a, d = wide(links.neighbour[links.mate[stub_of_a]]), wide(links.neighbour[links.mate[stub_of_d]])
    b, c = wide(links.neighbour[stub_of_a]), wide(links.neighbour[stub_of_d])
    return Swap(a, b, c, d, stub_of_a, stub_of_d, wide(links.kind[stub_of_a]))


@helper
def keeps_simple(links: Links, swap: Swap) -> bool:
    return (
        swap.a != swap.d
        and swap.b != swap.c
        and not (linked(links, swap.a, swap.d) or linked(links, swap.c, swap.b))
    )


@helper
def price_mixing(wiring: Wiring, swap: Swap) -> float:
    """Price the change in ZᵀAZ: senders · receiversᵀ, its transpose, or for mutual links both."""
    rows, table = wiring.rows, wiring.arcs
    for word in range(rows.shape[1]):
        of_a, of_d = rows[swap.a, word], rows[swap.d, word]
        sending = (of_a ^ rows[swap.c, word]) & wiring.mixed[word]
        receiving = (of_d ^ rows[swap.b, word]) & wiring.mixed[word]
        append_word(wiring.senders, word, sending, of_a)
        append_word(wiring.receivers, word, receiving, of_d)
        append_word(wiring.overlap, word, sending & receiving, ~(of_a ^ of_d))
    forward = price_product(table, wiring.senders, wiring.receivers) if swap.kind != INCOMING else 0.0
    if swap.kind == OUTGOING:
        return forward
    backward = price_product(table, wiring.receivers, wiring.senders) if wiring.directed else forward
    return forward + backward + (_interaction(table, wiring.overlap) if swap.kind == MUTUAL else 0.0)


@helper
def _interaction(table: Table, overlap: Difference) -> float:
    """Return what the square adds where a product and its transpose change the same entries."""
    total = 0.0
    for one in range(overlap.length[0]):
        for other in range(overlap.length[0]):
            weight = table.weights[overlap.traits[one], overlap.traits[other]]
            total += 2 * weight * overlap.signs[one] * overlap.signs[other]
    return total


@helper
def shift_attributes(wiring: Wiring, swap: Swap, sign: int) -> float:
    """Count the swap among each attribute's arcs, or with a `sign` of −1 take it back; return the price."""
    price, values = 0.0, wiring.values
    for column in range(values.shape[1]):
        a, b, c, d = (
            values[swap.a, column],
            values[swap.b, column],
            values[swap.c, column],
            values[swap.d, column],
        )
        if a != c and b != d:
            for one, other, step in (a, b, -sign), (c, d, -sign), (a, d, sign), (c, b, sign):
                if swap.kind != INCOMING:
                    price += add_entry(wiring.arcs, one, other, step)
                if swap.kind != OUTGOING:
                    price += add_entry(wiring.arcs, other, one, step)
    return price


@helper
def shift_peers(wiring: Wiring, swap: Swap, sign: int) -> float:
    """Count the swap in the tables of peers, or with a `sign` of −1 take it back, and return the price."""
    price = 0.0
    if swap.kind != INCOMING:
        price += _change_sender(wiring, swap.b, swap.a, swap.c, sign) + _change_sender(
            wiring, swap.d, swap.c, swap.a, sign
        )
    if swap.kind != OUTGOING:
        price += _change_sender(wiring, swap.a, swap.b, swap.d, sign) + _change_sender(
            wiring, swap.c, swap.d, swap.b, sign
        )
    return price


@helper
def _change_sender(wiring: Wiring, receiver: int, old: int, new: int, sign: int) -> float:
    price, rows, column = 0.0, wiring.rows, wiring.links.degree_class[receiver]
    first = wiring.first_trait[receiver]
    for word in range(rows.shape[1]):
        own = rows[receiver, word]
        changed = own & (rows[old, word] ^ rows[new, word]) & wiring.peered[word]
        while changed:
            trait = 64 * word + lowest_bit(changed)
            at = first + popcount(own & (bit(trait) - np.uint64(1)))
            step, before = sign if has(rows, new, trait) else -sign, wiring.peers[at]
            wiring.peers[at] = before + step
            price += add_entry(wiring.peer_arcs, trait, column, step)
            if before == 0 or before + step == 0:
                price += add_entry(wiring.with_peers, trait, column, step)
            changed = without_lowest(changed)
        first += popcount(own)
    return price


@helper
def _degree_products(wiring: Wiring, swap: Swap) -> float:
    scores = wiring.degree_scores
    return float((scores[swap.a] - scores[swap.c]) * (scores[swap.d] - scores[swap.b]))


@helper
def price_assortativity(wiring: Wiring, swap: Swap) -> float:
    return price_entry(wiring.assortativity, 0, 0, _degree_products(wiring, swap))


@helper
def _local_gain(wiring: Wiring, swap: Swap) -> int:
    part = wiring.subcommunity
    a, b, c, d = part[swap.a], part[swap.b], part[swap.c], part[swap.d]
    return int(a == d) + int(c == b) - int(a == b) - int(c == d)


@helper
def price_locality(wiring: Wiring, swap: Swap) -> float:
    return price_entry(wiring.local_links, 0, 0, _local_gain(wiring, swap))


@helper
def price_triangles(wiring: Wiring, swap: Swap) -> float:
    links, corners, (a, b, c, d) = wiring.links, wiring.corners, swap[:4]
    for degree_class in range(len(corners)):
        corners[degree_class] = 0
    for one, other, sign in (a, b, -1), (c, d, -1), (a, d, 1), (c, b, 1):
        add_triangles(links, one, other, sign, corners)
    # Those new triangles that lean on one of the two old links never form.
    for one, other, third, fourth in (b, d, a, c), (a, c, b, d):
        if linked(links, one, other):
            for person in one, one, other, other, third, fourth:
                corners[links.degree_class[person]] -= 1
    price = 0.0
    for degree_class in range(len(corners)):
        price += price_entry(wiring.triangles, 0, degree_class, corners[degree_class])
    return price


@helper
def make_swap(wiring: Wiring, swap: Swap) -> None:
    """Make the swap that was priced last, and that `shift_peers` and `shift_attributes` have counted."""
    links = wiring.links
    if swap.kind != INCOMING:
        add_product(wiring.arcs, wiring.senders, wiring.receivers)
    if swap.kind != OUTGOING:
        add_product(wiring.arcs, wiring.receivers, wiring.senders)
    for degree_class in range(len(wiring.corners)):
        wiring.triangles.errors[0, degree_class] += wiring.corners[degree_class]
    wiring.assortativity.errors[0, 0] += _degree_products(wiring, swap)
    wiring.local_links.errors[0, 0] += _local_gain(wiring, swap)
    stub_of_b, stub_of_c = wide(links.mate[swap.stub_of_a]), wide(links.mate[swap.stub_of_d])
    toggle_bits(links, swap.a, swap.b)
    toggle_bits(links, swap.c, swap.d)
    join(links, swap.a, swap.stub_of_a, swap.d, swap.stub_of_d)
    join(links, swap.c, stub_of_c, swap.b, stub_of_b)
