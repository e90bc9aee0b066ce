"""Collusion: groups of a skill's holders who endorse each other for it, whether or not they were linked.

Members hold the skill already, so the holdings and their pattern do not change. They are drawn at random,
which leaves them no better or worse than other holders. The cost is a shuffle of the holdings and a sort
of the arcs.
"""

from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arcs.measures import Arcs, arc_keys, arcs_from_keys, blocks, distinct, pair_keys
from epa.arrays import Holdings, Ints, Nodes, read_only
from epa.model.graph import Graph
from epa.model.times import Times
from epa.search.result import Result

KINDS = "leader", "ring"  # indexed by `Spam.in_ring`


class Spam(NamedTuple):
    """The collusive endorsements, each with the number of its group and whether that is a ring."""

    arcs: Arcs
    group: Nodes
    in_ring: NDArray[np.bool_]


def draw_spam(held: Holdings, count: int, size: int, rng: np.random.Generator) -> Spam:
    """Return about `count` arcs, in whole groups of `size`. No holding is in two groups.

    There are about as many rings as leaders, and more rings where the holders would otherwise run out.
    """
    room = np.count_nonzero(held, axis=0) // size
    rings, leaders = _numbers_of_groups(count, size, int(room.sum()))
    members, skills = _draw_groups(held, rng.multivariate_hypergeometric(room, rings + leaders), size, rng)
    givers, takers = np.nonzero(~np.eye(size, dtype=bool))
    endorser = np.concatenate([members[:rings, givers].ravel(), members[rings:, 1:].ravel()])
    endorsee = np.concatenate([members[:rings, takers].ravel(), members[rings:, 0].repeat(size - 1)])
    group = np.arange(len(members), dtype=np.int32).repeat(
        np.repeat([len(givers), size - 1], [rings, leaders])
    )
    arcs = Arcs(endorser, endorsee, skills[group]).take(slice(None))
    return Spam(arcs, read_only(group), read_only(group < rings))


def most_spam(held: Holdings, size: int) -> int:
    """Return the arcs that there are when all holders are in rings."""
    return int((np.count_nonzero(held, axis=0) // size).sum()) * size * (size - 1)


def _numbers_of_groups(count: int, size: int, room: int) -> tuple[int, int]:
    """Return how many rings and leaders give `count` arcs. A ring has as many arcs as `size` leaders."""
    units = round(count / (size - 1))
    rings = max(round(units / (size + 1)), -((room - units) // (size - 1)))
    rings = min(rings, units // size, room)
    return rings, min(units - rings * size, room - rings)


def _draw_groups(
    held: Holdings, groups: NDArray[np.int64], size: int, rng: np.random.Generator
) -> tuple[Nodes, NDArray[np.int16]]:
    """Return the members and the skill of each group, in random order. Skill s has `groups[s]` of them."""
    members = [
        rng.choice(np.flatnonzero(held[:, skill]), number * size, replace=False).astype(np.int32)
        for skill, number in enumerate(groups)
    ]
    skills, order = np.arange(len(groups), dtype=np.int16).repeat(groups), rng.permutation(groups.sum())
    return np.concatenate(members).reshape(-1, size)[order], skills[order]


def in_order_of_names(result: Result) -> tuple[Result, Ints]:
    """Sort the nodes, and return their old positions too.

    In the order in which a file first names them, they hint at the edges that it had.
    """
    problem, graph = copy(result.problem), result.problem.graph
    texts = list(map(str, graph.names))
    order = np.array(sorted(range(len(texts)), key=lambda node: (len(texts[node]), texts[node])))
    names, edges = (
        [graph.names[node] for node in order.tolist()],
        np.argsort(order).astype(np.int32)[graph.edges],
    )
    problem.graph = Graph(edges, names, directed=graph.directed, times=graph.times)
    problem.graph.origin, problem.endorsable = graph.origin, problem.graph.endorsable
    return replace(result, problem=problem, holdings=read_only(result.holdings[order])), order


def graph_with(graph: Graph, spam: Arcs, rng: np.random.Generator) -> Graph:
    """Add the edges that `spam` needs. All edges are sorted, so that no new one stands out."""
    keys = []
    for source, target in (graph.edges[:, 0], graph.edges[:, 1]), (spam.endorser, spam.endorsee):
        if not graph.directed:
            source, target = np.minimum(source, target), np.maximum(source, target)
        keys.append(pair_keys(source, target))
    pairs = distinct(np.concatenate(keys))
    edges, times = np.column_stack([(pairs >> 32).astype(np.int32), pairs.astype(np.int32)]), None
    if graph.times is not None:
        times = _times_after_arrival(graph, graph.times, edges, rng)
        times.values[np.searchsorted(pairs, keys[0])] = graph.times.values
    del keys, pairs
    wider = Graph(edges, graph.names, directed=graph.directed, times=times)
    wider.origin = graph.origin
    return wider


def _times_after_arrival(graph: Graph, times: Times, edges: Nodes, rng: np.random.Generator) -> Times:
    """Give each of `edges` the time of a random edge of `graph` that came once both of its ends had one."""
    ordered = np.sort(times.values)
    earliest = np.searchsorted(ordered, graph.arrivals)[edges].max(axis=1)
    return Times(ordered[rng.integers(earliest, len(ordered))], times.unit)


def arcs_with(honest: Arcs, spam: Arcs) -> Arcs:
    """Merge spam into arcs that are in the order of their endorsees. An arc that is in both stays once.

    A holding's endorsers are sorted too, so that no place in the list tells spam from the rest.
    """
    if not len(honest.skill):
        return honest
    extra = np.sort(arc_keys(spam))
    merged: list[Any] = [np.empty(len(column) + len(extra), column.dtype) for column in honest]
    firsts = np.unique([0, *(honest.endorsee[block.start] for block in blocks(len(honest.skill)))])
    firsts = firsts.astype(np.int32)
    own_parts = np.r_[np.searchsorted(honest.endorsee, firsts), len(honest.skill)]
    extra_parts = np.split(extra, np.searchsorted(arcs_from_keys(extra).endorsee, firsts[1:]))
    filled = 0
    for start, stop, part in zip(own_parts, own_parts[1:], extra_parts, strict=False):
        keys = distinct(np.concatenate([arc_keys(honest.take(slice(start, stop))), part]))
        for column, values in zip(merged, arcs_from_keys(keys), strict=True):
            column[filled : filled + len(keys)] = values
        filled += len(keys)
    return Arcs(*merged).take(slice(filled))
