"""Compiled swaps of two nodes' skill sets, priced by each skill's homophily."""

from typing import NamedTuple

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.bits import has, lowest_bit, popcount, without_lowest
from epa.compiled.draws import draw_below, draw_exponential, draw_uniform
from epa.compiled.jit import helper, kernel

_RUN = 64  # consecutive nodes tried in a large graph, whose data lie together in memory
_NODES_PER_RUN = 1000  # a run is one node longer for each so many in the graph
_ALIKE = 4  # alike nodes differ by at most 1 / this in degree, or in rank from the top


class Placement(NamedTuple):
    """Which node has which skill set. A set is known by the node that had it first."""

    rows: Bits  # the packed set at each node
    set_at: Nodes
    node_of: Nodes
    joined: Ints  # for each skill, the edges that join two holders
    ends: Ints  # and the edge ends at holders
    spare: Ints  # one number: the endorsements that the holders could receive beyond those needed


class Layout(NamedTuple):
    """What swaps do not change."""

    starts: Ints  # the neighbours in either direction
    neighbours: Nodes
    endorsers: Ints  # how many each node could have
    by_degree: Nodes  # the endorsable nodes, fewest neighbours first
    rank: Nodes  # a node's place in `by_degree`, or -1
    set_starts: Ints  # the sets with each skill
    sets: Nodes


class Objective(NamedTuple):
    """A skill costs nothing while joined / ends² is from `low` to `high`."""

    low: Floats
    high: Floats
    goal: float
    alike: bool  # swap only nodes of nearly one degree
    guided: float  # the share of swaps that bring in a set with a neighbour's skill
    temperature: float


class Scratch(NamedTuple):
    changed: Ints  # the skills in which two nodes differ
    gained: Ints  # for each of them, the first node's neighbours that hold it less the second's
    side: Ints  # 1 if the first node would get it, or -1
    shared: Bits  # a word for each neighbour of a node


@kernel
def swap_sets(
    placement: Placement, layout: Layout, objective: Objective, work: int, scratch: Scratch, stream: Bits
) -> float:
    """Try swaps until `work` neighbours have been read. Return the mean cost of those that had one."""
    costs, costly, nodes = 0.0, 0, len(layout.rank)
    while work > 0:
        first = draw_below(stream, nodes)
        for place in range(first, first + min(_RUN, 1 + nodes // _NODES_PER_RUN)):
            one = place % nodes
            if layout.rank[one] >= 0:
                other = _partner(placement, layout, objective, one, stream)
                change = _try_swap(placement, layout, objective, one, other, scratch, stream)
                work -= 2 + _degree(layout, one) + _degree(layout, other)
                costs, costly = costs + max(change, 0.0), costly + (change > 0)
    return costs / max(costly, 1)


@helper
def _try_swap(
    placement: Placement,
    layout: Layout,
    objective: Objective,
    one: int,
    other: int,
    scratch: Scratch,
    stream: Bits,
) -> float:
    """Swap two nodes' sets if that pays, and return its price."""
    changed, gained, side, _ = scratch
    count, growth = _differences(placement.rows, one, other, scratch)
    room = growth * (layout.endorsers[one] - layout.endorsers[other])
    if count == 0 or (room < 0 and placement.spare[0] + room < 0):
        return 0.0
    _count_neighbours(placement.rows, layout, one, other, 1, scratch)
    _count_neighbours(placement.rows, layout, other, one, -1, scratch)
    shift, change = _degree(layout, one) - _degree(layout, other), 0.0
    for index in range(count):
        skill = changed[index]
        joined, ends = placement.joined[skill], placement.ends[skill]
        change += _cost(objective, skill, joined + side[skill] * gained[skill], ends + side[skill] * shift)
        change -= _cost(objective, skill, joined, ends)
    if change < 0 or (
        objective.temperature > 0 and change < objective.temperature * draw_exponential(stream)
    ):
        for index in range(count):
            skill = changed[index]
            placement.joined[skill] += side[skill] * gained[skill]
            placement.ends[skill] += side[skill] * shift
        placement.spare[0] += room
        _exchange(placement, one, other)
    return change


@helper
def _degree(layout: Layout, node: int) -> int:
    return int(layout.starts[node + 1] - layout.starts[node])


@helper
def _cost(objective: Objective, skill: int, joined: int, ends: int) -> float:
    """Bounded, so that a skill with few holders and a wild ratio does not outvote the rest."""
    ratio = joined / (float(ends) * ends)
    miss = max(objective.low[skill] - ratio, ratio - objective.high[skill], 0.0) / (ratio + objective.goal)
    return float(miss * miss)


@helper
def _partner(placement: Placement, layout: Layout, objective: Objective, node: int, stream: Bits) -> int:
    degree = _degree(layout, node)
    if draw_uniform(stream) < objective.guided:
        friend = layout.neighbours[layout.starts[node] + draw_below(stream, degree)]
        other = _sharing_a_skill(placement, layout, friend, stream)
        if other >= 0 and (not objective.alike or _ALIKE * abs(_degree(layout, other) - degree) <= degree):
            return other
    nodes, rank = len(layout.by_degree), layout.rank[node]
    reach = 2 + (nodes - rank) // _ALIKE if objective.alike else nodes  # degrees spread out towards the top
    first, end = max(0, rank - reach), min(nodes, rank + reach + 1)
    return int(layout.by_degree[first + draw_below(stream, end - first)])


@helper
def _sharing_a_skill(placement: Placement, layout: Layout, node: int, stream: Bits) -> int:
    """Return a holder of one of the skills of `node`, or -1 if it has none."""
    size = 0
    for word in range(placement.rows.shape[1]):
        size += popcount(placement.rows[node, word])
    if size == 0:
        return -1
    skill = _nth_skill(placement.rows, node, draw_below(stream, size))
    first, end = layout.set_starts[skill], layout.set_starts[skill + 1]
    return int(placement.node_of[layout.sets[first + draw_below(stream, end - first)]])


@helper
def _nth_skill(rows: Bits, node: int, position: int) -> int:
    for word in range(rows.shape[1]):
        bits = rows[node, word]
        while bits:
            if position == 0:
                return 64 * word + lowest_bit(bits)
            bits, position = without_lowest(bits), position - 1
    return 0


@helper
def _differences(rows: Bits, one: int, other: int, scratch: Scratch) -> tuple[int, int]:
    """List the skills that just one of two nodes holds. Return how many, and how many more `other` has."""
    count = growth = 0
    for word in range(rows.shape[1]):
        bits = rows[one, word] ^ rows[other, word]
        while bits:
            skill = scratch.changed[count] = 64 * word + lowest_bit(bits)
            scratch.gained[skill], scratch.side[skill] = 0, 2 * has(rows, other, skill) - 1
            bits, count, growth = without_lowest(bits), count + 1, growth + scratch.side[skill]
    return count, growth


@helper
def _count_neighbours(
    rows: Bits, layout: Layout, node: int, partner: int, step: int, scratch: Scratch
) -> None:
    """Add `step` for each neighbour that holds a skill in which `node` and `partner` differ."""
    for word in range(rows.shape[1]):
        differing = rows[node, word] ^ rows[partner, word]
        if differing:
            found = 0
            # No branch in this loop, so the processor fetches many neighbours' rows at once.
            for slot in range(layout.starts[node], layout.starts[node + 1]):
                friend = layout.neighbours[slot]
                scratch.shared[found] = rows[friend, word] & differing
                found += (scratch.shared[found] != 0) & (friend != partner)
            for index in range(found):
                bits = scratch.shared[index]
                while bits:
                    scratch.gained[64 * word + lowest_bit(bits)] += step
                    bits = without_lowest(bits)


@helper
def _exchange(placement: Placement, one: int, other: int) -> None:
    rows, set_at = placement.rows, placement.set_at
    for word in range(rows.shape[1]):
        rows[one, word], rows[other, word] = rows[other, word], rows[one, word]
    set_at[one], set_at[other] = set_at[other], set_at[one]
    placement.node_of[set_at[one]], placement.node_of[set_at[other]] = one, other
