"""Compiled local search over who endorses whom, towards a share of mutual pairs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Ints, Nodes
from epa.compiled.draws import draw_below, draw_word
from epa.compiled.jit import helper, kernel

MOST_TOGGLED = 4  # by one move: two slots, and a substitute for each
_SLOTS_PER_RUN = 10_000  # a run of consecutive tries grows by one for every 10,000 slots in the graph
_ROOM_SHARE = 100  # room to add or drop a hundredth of the endorsements is enough
_WITH_REPLY = 3  # in 8 moves, 3 also toggle the opposite direction, and 1 a random other slot
_RUN = 64  # consecutive slots tried in a large graph, whose data lie together in memory
_REPAIR_TRIES = 8  # a full scan would cost a hub its degree squared in each sweep


class Totals:
    active: int  # slots
    mutual: int  # active slots whose reply is active too
    fewest: int  # endorsements that the active slots can carry
    most: int


class Pairs(NamedTuple):
    """A slot is one possible endorser of one holder; an active slot carries at least one endorsement."""

    starts: Ints  # a node's first slot
    owner: Nodes  # a slot's endorsee
    reply: Nodes  # the slot in the other direction, or -1
    active: NDArray[np.bool_]
    skills: Ints  # how many a node holds
    size: Ints  # a node's active slots
    least: Ints  # bounds on `size`
    most: Ints
    totals: Totals


@kernel
def find_replies(starts: Ints, endorsers: Nodes, cursor: Ints, reply: Nodes) -> None:
    for node in range(len(starts) - 1):
        for slot in range(starts[node], starts[node + 1]):
            other = endorsers[slot]
            while cursor[other] < starts[other + 1] and endorsers[cursor[other]] < node:
                cursor[other] += 1
            found = cursor[other] < starts[other + 1] and endorsers[cursor[other]] == node
            reply[slot] = cursor[other] if found else -1


@kernel
def activate(pairs: Pairs, sizes: Ints, stream: Bits) -> None:
    """Activate `sizes` random slots at each node."""
    for node in range(len(sizes)):
        end = pairs.starts[node + 1]
        for slot in range(pairs.starts[node], end):
            if draw_below(stream, end - slot) < sizes[node] - pairs.size[node]:
                _toggle(pairs, slot)


@kernel
def rewire(pairs: Pairs, goal: float, total: int, moves: int, toggled: Ints, stream: Bits) -> None:
    """Try `moves` changes that leave room for exactly `total` endorsements (any number, if it is 0)."""
    totals, slots, slot = pairs.totals, len(pairs.active), 0
    run = min(_RUN, 1 + slots // _SLOTS_PER_RUN)
    for move in range(moves):
        slot = (slot + 1) % slots if move % run else draw_below(stream, slots)
        gap, room = _gap(totals, goal), _room(totals, total)
        if gap * totals.active <= 0.5:  # no whole number of mutual pairs is closer
            return
        count, legal = _propose(pairs, slot, toggled, stream)
        new_gap, new_room = _gap(totals, goal), _room(totals, total)
        # A move that gains nothing is kept unless it leaves later moves less room.
        better = new_gap < gap or (new_gap == gap and new_room >= min(room, total // _ROOM_SHARE))
        if not (legal and better and new_room >= 0):
            for index in range(count):
                _toggle(pairs, toggled[index])


@helper
def _gap(totals: Totals, goal: float) -> float:
    return float(abs(totals.mutual / max(totals.active, 1) - goal))


@helper
def _room(totals: Totals, total: int) -> int:
    return int(min(totals.most - total, total - totals.fewest)) if total else 0


@helper
def _propose(pairs: Pairs, first: int, toggled: Ints, stream: Bits) -> tuple[int, bool]:
    """Toggle a slot alone, with its reply or with any other; then bring their nodes back within bounds."""
    kind = draw_word(stream) & np.uint64(7)
    toggled[0] = first
    toggled[1] = pairs.reply[toggled[0]] if kind < _WITH_REPLY else -1
    if kind == _WITH_REPLY:
        toggled[1] = draw_below(stream, len(pairs.active))
    count = proposed = 1 if toggled[1] < 0 else 2
    index = 0
    while index < count:
        slot = toggled[index]
        _toggle(pairs, slot)
        index += 1
        node = pairs.owner[slot]
        if index <= proposed and not pairs.least[node] <= pairs.size[node] <= pairs.most[node]:
            toggled[count] = _substitute(pairs, slot, stream)
            if toggled[count] < 0:
                return index, False
            count += 1
    for index in range(proposed):
        node = pairs.owner[toggled[index]]
        if not pairs.least[node] <= pairs.size[node] <= pairs.most[node]:
            return count, False
    return count, True


@helper
def _substitute(pairs: Pairs, slot: int, stream: Bits) -> int:
    """Return another slot of the same node in the same state, or -1."""
    first, end = pairs.starts[pairs.owner[slot]], pairs.starts[pairs.owner[slot] + 1]
    for _ in range(_REPAIR_TRIES):
        other = first + draw_below(stream, end - first)
        if other != slot and pairs.active[other] == pairs.active[slot]:
            return int(other)
    return -1


@helper
def _toggle(pairs: Pairs, slot: int) -> None:
    node, reply, step = pairs.owner[slot], pairs.reply[slot], -1 if pairs.active[slot] else 1
    size, skills = pairs.size[node], pairs.skills[node]
    pairs.active[slot] = step > 0
    pairs.size[node] = size + step
    pairs.totals.active += step
    pairs.totals.fewest += max(size + step, skills) - max(size, skills)
    pairs.totals.most += step * skills
    if reply >= 0 and pairs.active[reply]:
        pairs.totals.mutual += 2 * step
