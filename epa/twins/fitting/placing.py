"""Place a profile's skill sets on a graph that stays as it is.

Annealing swaps two nodes' whole skill sets, which keeps the pattern. It fits the edges between the holders of
each pair of skills, the holders who are next to another, and the holders in each degree class. A node's
class is the one that has its rank in the profile, so the graph may be of any size and density.
The values of attributes are treated like skills. A move costs O(skills per person × skills).
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Holdings, Ints, Nodes
from epa.compiled.bits import has, pack
from epa.compiled.draws import draw_below, draw_exponential, draw_member, stream_from
from epa.compiled.jit import helper, kernel
from epa.model.graph import Graph
from epa.twins.counting import adjacency_of, both_ways, marks_of
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.tables import (
    Difference,
    Table,
    add_entry,
    new_difference,
    new_table,
    price_entry,
    subtract,
)
from epa.twins.histogram import apportion
from epa.twins.targets import Estimate, Targets

_HOT, _COLD = 10.0, 0.02  # one swap moves all of two people's edges, so its price is larger than a link's
_PEERS_WEIGHT = 10.0  # one number for a skill, against its row of edges


class Placing(NamedTuple):
    """Skill sets keep their numbers while they move between nodes. Directions are ignored."""

    rows: Bits  # of each set
    everything: Bits  # the mask of all skills
    node_of: Ints
    set_at: Ints
    first_of_skill: Ints
    sets: Ints  # those with each skill in turn
    skill_of: Ints  # each entry of `sets`
    first_neighbour: Ints
    neighbours: Nodes  # twice where two arcs join a pair
    classes: Ints
    may_hold: NDArray[np.bool_]
    skilled: NDArray[np.bool_]  # of each set: whether it has more than attributes
    around: Nodes  # nodes × skills: the neighbours who hold each
    edges: Table
    with_peers: Table  # one column: each skill's holders who are next to another
    holders: Table  # skills × classes
    gained: Difference  # by the first of the two nodes
    signs: NDArray[np.float32]  # the same as a dense vector
    pull: NDArray[np.float32]  # the first node's neighbours with each skill, less the second's
    stream: Bits


def place(targets: Targets, graph: Graph, records: Holdings, annealer: Annealer) -> Holdings:
    """Return the rows of `records` in better places. They are in the layout of the targets."""
    layout, rng = targets.layout, annealer.rng
    shown = targets.shown_runs
    fitted = np.flatnonzero(layout.mask(layout.skills, *shown))
    held, classes = records[:, fitted], _classes_by_rank(targets, graph, rng)
    if not held.any():
        return records
    (nodes, skills), ends = held.shape, np.concatenate([graph.edges, graph.edges[:, ::-1]])
    ends = ends[np.argsort(ends[:, 0], kind="stable")]
    marks, (skill_of, sets) = marks_of(held), np.nonzero(held.T)
    around = adjacency_of(ends, nodes) @ marks
    holders = targets.people.part(fitted, layout.in_classes).times(nodes / targets.nodes)
    edges, with_peers = (
        _edges_wanted(targets, fitted, graph, classes),
        (marks.multiply(around) > 0).sum(axis=0),
    )
    placing = Placing(
        rows=pack(held),
        everything=pack(np.ones((1, skills), bool))[0],
        node_of=np.arange(nodes),
        set_at=np.arange(nodes),
        first_of_skill=np.searchsorted(skill_of, np.arange(skills + 1)),
        sets=np.ascontiguousarray(sets),
        skill_of=np.ascontiguousarray(skill_of),
        first_neighbour=np.searchsorted(ends[:, 0], np.arange(nodes + 1)),
        neighbours=np.ascontiguousarray(ends[:, 1]),
        classes=classes,
        may_hold=np.isin(np.arange(nodes), graph.endorsable),
        skilled=np.count_nonzero(records[:, layout.skills], axis=1) > 0,
        around=around.astype(np.int32).toarray(),
        # One swap moves a node's worth of edges, so an edge weighs less than a holder.
        edges=new_table((marks.T @ around).toarray(), edges, max(1, len(ends) / nodes) ** -0.5),
        with_peers=new_table(
            with_peers[:, None], _with_peers_wanted(targets, fitted, edges, held), _PEERS_WEIGHT
        ),
        holders=new_table(marks.T @ np.eye(holders.values.shape[1])[classes], holders),
        gained=new_difference(skills),
        signs=np.zeros(skills, np.float32),
        pull=np.zeros(skills, np.float32),
        stream=stream_from(rng),
    )
    moves = annealer.moves_for(annealer.parameters.place_swaps_per_person, nodes)
    annealer.anneal("placing skills", partial(_try_swaps, placing), moves, _HOT, _COLD, share=1)
    return records[placing.set_at]


def _classes_by_rank(targets: Targets, graph: Graph, rng: np.random.Generator) -> Ints:
    received = np.bincount(both_ways(graph)[:, 1], minlength=graph.n_nodes)
    sizes = apportion(targets.in_degrees.class_sizes, graph.n_nodes)
    ranks = np.argsort(np.argsort(received + rng.random(len(received))))
    classes: Ints = np.repeat(np.arange(len(sizes)), sizes)[ranks]
    return classes


def _edges_wanted(targets: Targets, fitted: Ints, graph: Graph, classes: Ints) -> Estimate:
    """Return the edges that keep each pair's ratio to chance, given the degrees that its holders get here."""
    in_classes, members = targets.layout.in_classes, targets.in_degrees.class_sizes
    held_share = targets.people.values[fitted, in_classes] / members  # of each class
    ends_there = targets.ends.values[in_classes].sum(axis=1) / (2 * targets.n_arcs)
    ends_here = np.bincount(classes, graph.degrees, len(members)) / (2 * graph.n_edges)
    gain = (held_share @ ends_here) / np.maximum(held_share @ ends_there, np.finfo(float).tiny)
    arcs, variance = targets.arcs.part(*np.ix_(fitted, fitted))
    return Estimate(arcs + arcs.T, variance + variance.T).times(
        np.outer(gain, gain) * graph.n_edges / targets.n_arcs
    )


def _with_peers_wanted(targets: Targets, fitted: Ints, edges: Estimate, held: Holdings) -> Estimate:
    """Return the holders who should be next to another: with r times the peers, a share q alone is q^r."""
    here, there = held.sum(axis=0), np.maximum(targets.sizes[fitted], 1)
    with_peers, variance = (table.sum(axis=1) for table in targets.with_peers.part(fitted))
    peers_here = np.diagonal(edges.values) / np.maximum(here, 1)
    peers_there = np.maximum(np.diagonal(targets.arcs.values)[fitted], 1) / there
    alone = np.clip(1 - with_peers / there, 0, 1) ** (peers_here / peers_there)
    return Estimate((here * (1 - alone))[:, None], variance[:, None])


@kernel
def _try_swaps(placing: Placing, moves: int, temperature: float) -> None:
    for move in range(moves):
        one, other = _draw_nodes(placing, move % 2 == 0)
        if one != other and _may_take(placing, one, other) and _may_take(placing, other, one):
            _prepare(placing, one, other)
            allowed = temperature * draw_exponential(placing.stream) - _price(placing, one, other)
            # Peers cost the most to price, so they are counted only if they could make up the difference.
            if allowed > -_cost_of_peers(placing):
                if _move_peers(placing, one, other, 1) < allowed:
                    _swap(placing, one, other)
                else:
                    _move_peers(placing, one, other, -1)


@helper
def _may_take(placing: Placing, taker: int, giver: int) -> bool:
    return bool(placing.may_hold[taker] or not placing.skilled[placing.set_at[giver]])


@helper
def _draw_nodes(placing: Placing, towards_peer: bool) -> tuple[int, int]:
    """Draw a holder, and any node or a neighbour of another holder of the same skill."""
    stream, holding = placing.stream, draw_below(placing.stream, len(placing.sets))
    one = placing.node_of[placing.sets[holding]]
    peer = placing.node_of[
        draw_member(placing.first_of_skill, placing.sets, placing.skill_of[holding], stream)
    ]
    if not towards_peer or placing.first_neighbour[peer] == placing.first_neighbour[peer + 1]:
        return one, draw_below(stream, len(placing.node_of))
    return one, draw_member(placing.first_neighbour, placing.neighbours, peer, stream)


@helper
def _prepare(placing: Placing, one: int, other: int) -> None:
    """Set the two vectors for which the edges change by signs · pullᵀ and its transpose."""
    gained, links = placing.gained, 0
    subtract(gained, placing.rows, placing.set_at[other], placing.set_at[one], placing.everything)
    for at in range(placing.first_neighbour[one], placing.first_neighbour[one + 1]):
        links += placing.neighbours[np.uint64(at)] == other
    for skill in range(len(placing.pull)):
        placing.signs[skill], placing.pull[skill] = (
            0,
            placing.around[one, skill] - placing.around[other, skill],
        )
    for at in range(gained.length[0]):
        placing.signs[gained.traits[at]] = gained.signs[at]
        placing.pull[gained.traits[at]] -= links * gained.signs[at]


@helper
def _price(placing: Placing, one: int, other: int) -> float:
    price, signs, pull = 0.0, placing.signs, placing.pull
    for at in range(placing.gained.length[0]):
        row = placing.gained.traits[at]
        if placing.classes[one] != placing.classes[other]:
            price += price_entry(placing.holders, row, placing.classes[one], signs[row])
            price += price_entry(placing.holders, row, placing.classes[other], -signs[row])
        for column in range(len(pull)):  # an entry outside these rows mirrors one inside, and so counts twice
            step = signs[row] * pull[column] + pull[row] * signs[column]
            price += price_entry(placing.edges, row, column, step) * (1 if signs[column] else 2)
    return price


@helper
def _cost_of_peers(placing: Placing) -> float:
    cost, table = 0.0, placing.with_peers
    for at in range(placing.gained.length[0]):
        cost += table.weights[placing.gained.traits[at], 0] * table.errors[placing.gained.traits[at], 0] ** 2
    return cost


@helper
def _move_peers(placing: Placing, one: int, other: int, sign: int) -> float:
    """Count the swap in `around` and `with_peers`, or with a `sign` of −1 take it back; return the price."""
    price = 0.0
    for at in range(placing.gained.length[0]):
        skill = placing.gained.traits[at]
        taker, giver = (one, other) if sign * placing.gained.signs[at] > 0 else (other, one)
        change = -np.int64(placing.around[giver, skill] > 0)
        for node, step in (taker, 1), (giver, -1):
            for link in range(placing.first_neighbour[node], placing.first_neighbour[node + 1]):
                third = placing.neighbours[link]
                before = placing.around[third, skill]
                placing.around[third, skill] = before + step
                if before * (before + step) == 0 and third != one and third != other:
                    change += step * has(placing.rows, placing.set_at[third], skill)
        price += add_entry(placing.with_peers, skill, 0, change + (placing.around[taker, skill] > 0))
    return price


@helper
def _swap(placing: Placing, one: int, other: int) -> None:
    for at in range(placing.gained.length[0]):
        skill, sign = placing.gained.traits[at], int(placing.gained.signs[at])
        for column in range(len(placing.pull)):
            placing.edges.errors[skill, column] += sign * placing.pull[column]
            placing.edges.errors[column, skill] += sign * placing.pull[column]
        placing.holders.errors[skill, placing.classes[one]] += sign
        placing.holders.errors[skill, placing.classes[other]] -= sign
    placing.set_at[one], placing.set_at[other] = placing.set_at[other], placing.set_at[one]
    placing.node_of[placing.set_at[one]], placing.node_of[placing.set_at[other]] = one, other
