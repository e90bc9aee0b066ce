"""Endorsements as index arrays, and their statistics."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Holdings, Ints, Nodes, read_only
from epa.limits import MAX_NODES, MAX_SKILLS
from epa.model.graph import Graph

_BLOCK = 1 << 20  # temporary arrays stay small, however many arcs there are
_NODE_BITS, _SKILL_BITS = MAX_NODES.bit_length(), MAX_SKILLS.bit_length()


class Arcs(NamedTuple):
    """One entry for each endorsement: indices into the graph's names and the problem's skills."""

    endorser: Nodes
    endorsee: Nodes
    skill: NDArray[np.int16]

    def take(self, which: slice | NDArray[Any]) -> "Arcs":
        endorser, endorsee, skill = self.endorser[which], self.endorsee[which], self.skill[which]
        return Arcs(read_only(endorser), read_only(endorsee), read_only(skill))


def blocks(length: int, size: int = _BLOCK) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, length, size))


def _rows_per_block(held: Holdings) -> int:
    return 1 + _BLOCK // max(int(held.shape[1]), 1)


def pair_keys(first: Nodes, second: Nodes) -> Ints:
    return first.astype(np.int64) << 32 | second


def arc_keys(arcs: Arcs) -> Ints:
    """Return a number for each arc, which sorts by endorsee, skill and endorser."""
    return (arcs.endorsee.astype(np.int64) << _SKILL_BITS | arcs.skill) << _NODE_BITS | arcs.endorser


def arcs_from_keys(keys: Ints) -> Arcs:
    endorser, holding = keys & (1 << _NODE_BITS) - 1, keys >> _NODE_BITS
    endorsee, skill = holding >> _SKILL_BITS, holding & (1 << _SKILL_BITS) - 1
    return Arcs(endorser.astype(np.int32), endorsee.astype(np.int32), skill.astype(np.int16))


def among(arcs: Arcs, others: Arcs) -> NDArray[np.bool_]:
    """Mark the arcs that are among `others`."""
    ordered, found = np.sort(arc_keys(others)), np.empty(len(arcs.skill), bool)
    for block in blocks(len(found)):
        found[block] = _among(arc_keys(arcs.take(block)), ordered)
    return found


def without(arcs: Arcs, others: Arcs) -> Arcs:
    """Return the arcs that are not among `others`, in their order."""
    return arcs.take(~among(arcs, others))


def _among(keys: Ints, ordered: Ints) -> NDArray[np.bool_]:
    """Mark the `keys` that are in the sorted array `ordered`."""
    if not len(ordered):
        return np.zeros(len(keys), bool)
    found: NDArray[np.bool_] = ordered.take(np.searchsorted(ordered, keys), mode="clip") == keys
    return found


def holdings_of(arcs: Arcs, nodes: int, skills: int) -> Holdings:
    held = np.zeros((nodes, skills), bool)
    for block in blocks(len(arcs.skill)):
        held[arcs.endorsee[block], arcs.skill[block]] = True
    return held


def holding_pairs(held: Holdings) -> tuple[Nodes, NDArray[np.int16]]:
    """Return the node and the skill of each holding, in the order of the nodes."""
    nodes, skills = [], []
    for block in blocks(len(held), _rows_per_block(held)):
        rows, columns = np.divmod(np.flatnonzero(held[block]).astype(np.int32), np.int32(held.shape[1]))
        nodes.append(rows + block.start)
        skills.append(columns.astype(np.int16))
    return np.concatenate(nodes), np.concatenate(skills)


def endorser_counts(arcs: Arcs, held: Holdings) -> Nodes:
    """Return how many of the arcs each holding receives, in the order of `holding_pairs`."""
    firsts = np.r_[0, np.cumsum(np.count_nonzero(held, axis=1))]
    counts = np.zeros(firsts[-1], np.int32)
    if (arcs.endorsee[1:] < arcs.endorsee[:-1]).any():
        arcs = arcs.take(np.argsort(arcs.endorsee))
    for block in blocks(len(held), _rows_per_block(held)):
        rows, ends = held[block], np.array([block.start, block.stop], np.int32)
        part = arcs.take(slice(*np.searchsorted(arcs.endorsee, ends)))
        cells = np.bincount((part.endorsee - block.start) * held.shape[1] + part.skill, minlength=rows.size)
        counts[firsts[block.start] : firsts[block.start + len(rows)]] = cells[rows.ravel()]
    return counts


def endorser_histogram(arcs: Arcs) -> Ints:
    """Return how many holdings have 0, 1, 2, … endorsers. The arcs of a holding must be adjacent."""
    first = np.ones(len(arcs.skill) + 1, bool)
    first[1:-1] = (arcs.endorsee[1:] != arcs.endorsee[:-1]) | (arcs.skill[1:] != arcs.skill[:-1])
    return np.bincount(np.diff(np.flatnonzero(first)))


def reciprocity(arcs: Arcs) -> float | None:
    """Among ordered pairs where u endorses v for anything, return the share where v also endorses u."""
    if not len(arcs.skill):
        return None
    parts = [
        distinct(pair_keys(arcs.endorsee[part], arcs.endorser[part])) for part in blocks(len(arcs.skill))
    ]
    pairs = distinct(np.concatenate(parts))
    replies = pairs << 32 | pairs >> 32
    replies.sort()
    return sum(int(_among(replies[part], pairs).sum()) for part in blocks(len(pairs))) / len(pairs)


def edge_counts(graph: Graph, held: Holdings) -> tuple[Ints, Ints]:
    """Return for each skill the edges that join two holders, and the edge ends at holders."""
    joined, ends = np.zeros((2, held.shape[1]), np.int64)
    for block in blocks(graph.n_edges, min(2**15, _rows_per_block(held))):
        here, there = (held.take(end, axis=0).view(np.uint8) for end in graph.edges[block].T)
        joined += (here & there).sum(axis=0, dtype=np.uint16)
        ends += here.sum(axis=0, dtype=np.uint16)
        ends += there.sum(axis=0, dtype=np.uint16)
    return joined, ends


def skill_homophily(joined: Ints, ends: Ints, edges: int) -> Floats:
    """Return (share of edges that join two holders) / (holders' share of edge ends)² of each held skill."""
    held = ends > 0
    ratios: Floats = 4.0 * edges * joined[held] / ends[held].astype(float) ** 2
    return ratios


def homophily(graph: Graph, held: Holdings) -> float | None:
    ratios = skill_homophily(*edge_counts(graph, held), graph.n_edges)
    return float(np.median(ratios)) if len(ratios) else None


def measure(graph: Graph, held: Holdings, arcs: Arcs) -> dict[str, float | None]:
    """Return what the arcs reach, by the names of the options; None where nobody holds anything."""
    holdings = int(np.count_nonzero(held))
    return {
        "mean_endorsers": len(arcs.skill) / holdings if holdings else None,
        "reciprocity": reciprocity(arcs),
        "homophily": homophily(graph, held),
    }


def distinct(keys: Ints) -> Ints:
    """Sort `keys` in place, and return each of them once."""
    keys.sort()
    return keys[np.r_[True, keys[1:] != keys[:-1]]] if len(keys) else keys
