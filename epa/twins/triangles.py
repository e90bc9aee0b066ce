"""Triangles, by the forward algorithm (Schank and Wagner, 2005): O(links^1.5) time and linear memory."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from epa.arrays import Floats, Ints, Nodes
from epa.compiled.jit import kernel


class Triangles(NamedTuple):
    at_person: Ints
    weight_at_person: Floats  # where a triangle weighs 1 / the median of its three degrees
    on_link: Ints


def count_triangles(links: Nodes, nodes: int) -> Triangles:
    """Count the triangles of a simple graph. `links` has each linked pair once."""
    degrees = np.bincount(links.ravel(), minlength=nodes)
    ranks = np.argsort(np.argsort(degrees, kind="stable"))
    one, other = ranks[links.T]
    upwards = np.minimum(one, other), np.maximum(one, other)
    table = sparse.csr_array((np.arange(len(links)), upwards), shape=(nodes, nodes))
    found = Triangles(np.zeros(nodes, np.int64), np.zeros(nodes), np.zeros(len(links), np.int64))
    first, higher = table.indptr.astype(np.int64), table.indices.astype(np.int32)
    _count(first, higher, np.sort(degrees), np.full(nodes, -1), found)
    on_link = np.empty_like(found.on_link)
    on_link[table.data] = found.on_link
    return Triangles(found.at_person[ranks], found.weight_at_person[ranks], on_link)


@kernel
def _count(first: Ints, higher: Nodes, degrees: Ints, link_to: Ints, found: Triangles) -> None:
    """People are numbered by rising degree, so the middle one of a triangle has its median degree."""
    for low in range(len(degrees)):
        for link in range(first[low], first[low + 1]):
            link_to[higher[link]] = link
        for link in range(first[low], first[low + 1]):
            middle, closed = higher[link], 0
            weight = 1.0 / degrees[middle]
            for onward in range(np.uint64(first[middle]), np.uint64(first[middle + 1])):
                high = np.uint32(higher[onward])
                if link_to[high] >= first[low]:
                    closed += 1
                    found.at_person[high] += 1
                    found.weight_at_person[high] += weight
                    found.on_link[onward] += 1
                    found.on_link[np.uint64(link_to[high])] += 1
            found.on_link[link] += closed
            for person in low, np.int64(middle):
                found.at_person[person] += closed
                found.weight_at_person[person] += closed * weight
