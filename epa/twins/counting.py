"""The tables of a profile that depend on who links to whom. The profile and the twin count them alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from epa.arrays import Bits, Holdings, Ints, Nodes
from epa.compiled.bits import has, lowest_bit, pack, without_lowest
from epa.compiled.jit import kernel
from epa.model.graph import Graph


def both_ways(graph: Graph) -> Nodes:
    """Return the graph's arcs, with an undirected edge as two."""
    return graph.edges if graph.directed else np.concatenate([graph.edges, graph.edges[:, ::-1]])


def adjacency_of(arcs: Nodes, nodes: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(arcs), np.int64), (arcs[:, 0], arcs[:, 1])), shape=(nodes, nodes))


def links_of(arcs: Nodes, nodes: int) -> Nodes:
    """Return each linked pair once, whichever way its arcs lead."""
    pairs = np.minimum(*arcs.T), np.maximum(*arcs.T)
    return np.column_stack(
        sparse.csr_array((np.ones(len(arcs), bool), pairs), shape=(nodes, nodes)).nonzero()
    )


def marks_of(traits: Holdings) -> sparse.csr_array:
    """Return Z as a sparse matrix of counts."""
    places = np.flatnonzero(traits) % max(traits.shape[1], 1)
    return sparse.csr_array(
        (np.ones(len(places), np.int64), places, first_traits(traits)), shape=traits.shape
    )


def one_hot(codes: Ints, size: int) -> Holdings:
    chosen: Holdings = codes[:, None] == np.arange(size)
    return chosen


def arc_counts(arcs: Nodes, traits: Holdings) -> Ints:
    """Return ZᵀAZ."""
    marks, counts = marks_of(traits), np.zeros((traits.shape[1],) * 2, np.int64)
    _count_arcs(arcs.astype(np.int32), marks.indptr.astype(np.int64), marks.indices.astype(np.int32), counts)
    return counts


@kernel
def _count_arcs(arcs: Nodes, first: Ints, traits: Nodes, counts: Ints) -> None:
    for arc in range(len(arcs)):
        source, target = arcs[arc, 0], arcs[arc, 1]
        for one in range(first[source], first[source + 1]):
            for other in range(first[target], first[target + 1]):
                counts[np.uint32(traits[one]), np.uint32(traits[np.uint64(other)])] += 1


class Peers(NamedTuple):
    """A person's *peers* in a trait of theirs are the others with that trait from whom an arc comes."""

    counts: Nodes  # for each person's traits in turn
    arcs: Ints  # traits × classes: the peers of the people in a class
    people: Ints  # traits × classes: the people in a class with any peer


def count_peers(arcs: Nodes, traits: Holdings, classes: Ints, n_classes: int) -> Peers:
    person, trait = np.divmod(np.flatnonzero(traits), traits.shape[1])
    counts = np.zeros(len(person), np.int32)
    _count_peers(arcs.astype(np.int32), pack(traits), first_traits(traits), counts)
    shape, cells = (traits.shape[1], n_classes), trait * n_classes + classes[person]
    tables = (np.bincount(cells, values, shape[0] * shape[1]) for values in (counts, counts > 0))
    return Peers(counts, *(table.astype(np.int64).reshape(shape) for table in tables))


def values_of(traits: Holdings, runs: Sequence[slice]) -> Nodes:
    """Return people × runs: the one trait of each run that each person has."""
    values = [run.start + traits[:, run].argmax(axis=1) for run in runs]
    return np.array(values, np.int32).reshape(-1, len(traits)).T.copy()


def first_traits(traits: Holdings) -> Ints:
    """Return where each person begins in a list of all people's traits, and where the list ends."""
    starts: Ints = np.r_[0, np.cumsum(np.count_nonzero(traits, axis=1))]
    return starts


@kernel
def _count_peers(arcs: Nodes, rows: Bits, first: Ints, counts: Nodes) -> None:
    for arc in range(len(arcs)):
        source, target = arcs[arc, 0], arcs[arc, 1]
        at = first[target]
        for word in range(rows.shape[1]):
            own = rows[target, word]
            while own:
                counts[at] += has(rows, source, 64 * word + lowest_bit(own))
                own, at = without_lowest(own), at + 1


def components_of(links: Nodes, nodes: int) -> tuple[int, Nodes]:
    """Return how many components have an edge, and each person's component."""
    count, label = csgraph.connected_components(adjacency_of(links, nodes), directed=False)
    return count - int((np.bincount(label) == 1).sum()), label
