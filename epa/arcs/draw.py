"""Draw the endorsers of every holding, given how many endorsements each node gets and from whom."""

import numpy as np
from numpy.typing import NDArray

from epa.arcs.measures import Arcs, blocks
from epa.arrays import Bits, Holdings, Ints, Nodes, read_only
from epa.compiled.draws import draw_below, stream_from
from epa.compiled.jit import helper, kernel
from epa.model.graph import Adjacency

_NODES_PER_CALL = 20_000  # Ctrl-C is noticed between calls


def draw_arcs(
    held: Holdings, quotas: Ints, pools: Adjacency, rng: np.random.Generator, *, use_all: bool
) -> Arcs:
    """Return arcs in the order of endorsee and skill. With `use_all`, each member of a pool endorses."""
    firsts = np.concatenate([[0], np.cumsum(quotas)])
    endorser, skill = np.empty(firsts[-1], np.int32), np.empty(firsts[-1], np.int16)
    pools, stream = Adjacency(pools.starts.copy(), pools.nodes.copy()), stream_from(rng)
    scratch = np.empty((3, held.shape[1]), np.int64)
    for block in blocks(len(held), _NODES_PER_CALL):
        ends = slice(block.start, block.stop + 1)
        rows = read_only(np.ascontiguousarray(held[block]))
        _draw(rows, firsts[ends], pools.starts[ends], pools.nodes, use_all, endorser, skill, scratch, stream)
    endorsee = np.repeat(np.arange(len(held), dtype=np.int32), quotas)
    return Arcs(read_only(endorser), read_only(endorsee), read_only(skill))


@kernel
def _draw(
    held: Holdings,
    firsts: Ints,
    starts: Ints,
    pools: Nodes,
    use_all: bool,
    endorser: Nodes,
    skill: NDArray[np.int16],
    scratch: Ints,
    stream: Bits,
) -> None:
    own, counts, unfilled = scratch[0], scratch[1], scratch[2]
    for node in range(len(held)):
        at, pool = firsts[node], pools[starts[node] : starts[node + 1]]
        skills = 0
        for column in range(held.shape[1]):
            own[skills] = column
            skills += held[node, column]
        _split(skill[at : firsts[node + 1]], counts[:skills], unfilled, len(pool), stream)
        used = 0 if use_all else len(pool)
        for holding in range(skills):
            used = _choose(pool, used, endorser[at : at + counts[holding]], stream)
            for _ in range(counts[holding]):
                skill[at] = own[holding]
                at += 1


@helper
def _split(urn: NDArray[np.int16], counts: Ints, unfilled: Ints, most: int, stream: Bits) -> None:
    """Share a node's endorsements among its skills by Pólya's urn: the more one has, the more it gets."""
    left = len(counts)
    for holding in range(left):
        urn[holding] = unfilled[holding] = holding
        counts[holding] = 1
    for ball in range(left, len(urn)):
        holding = urn[draw_below(stream, ball)]
        while counts[holding] == most:
            place = draw_below(stream, left)
            holding = unfilled[place]
            if counts[holding] == most:
                left -= 1
                unfilled[place] = unfilled[left]
        urn[ball] = holding
        counts[holding] += 1


@helper
def _choose(pool: Nodes, used: int, chosen: Nodes, stream: Bits) -> int:
    """Choose distinct members, those after the first `used` before any other. Return the new `used`."""
    fresh = min(len(chosen), len(pool) - used)
    for count in range(len(chosen)):
        first, end = (used + count, len(pool)) if count < fresh else (count - fresh, used)
        place = first + draw_below(stream, end - first)
        pool[first], pool[place] = pool[place], pool[first]
        chosen[count] = pool[first]
    return used + fresh
