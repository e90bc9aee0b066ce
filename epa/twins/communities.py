"""Communities by the Louvain method (Blondel and others, 2008), refined at every level.

igraph has such methods, but they all draw from one global generator, which other threads and the user's own
code share. Time is about linear in the links.
"""

import numpy as np
from scipy import sparse

from epa.arrays import Floats, Ints, Nodes
from epa.compiled.jit import kernel
from epa.twins.counting import adjacency_of

_MOST = 48  # communities in a profile
_MOST_SWEEPS = 20  # over the nodes of one level; later ones move next to nobody
_LARGE = 100  # people; the tables alone describe a smaller community well enough
_SMALLEST = 10  # people; a smaller community would say too much about each member


def symmetric(links: Nodes, nodes: int) -> sparse.csr_array:
    return adjacency_of(np.concatenate([links, links[:, ::-1]]), nodes)


def louvain(adjacency: sparse.csr_array, rng: np.random.Generator) -> Ints:
    """Number the communities. Nodes move between them, and then whole communities do, as nodes."""
    nodes = adjacency.shape[0]
    labels = _moved(adjacency, np.arange(nodes), rng)
    if labels.max() + 1 == nodes:
        return labels
    members = sparse.csr_array((np.ones(nodes, np.int64), (np.arange(nodes), labels)))
    merged = louvain(sparse.csr_array(members.T @ adjacency @ members), rng)
    return _moved(adjacency, merged[labels], rng)


def modularity(links: Nodes, labels: Ints) -> float:
    ends = labels[links]
    return float((ends[:, 0] == ends[:, 1]).mean() - ((np.bincount(ends.ravel()) / ends.size) ** 2).sum())


def communities_of(adjacency: sparse.csr_array, least: int, rng: np.random.Generator) -> Ints:
    """Number at most `_MOST` communities of `least` people or more; smaller groups are pooled.

    Where the graph has fewer, its largest are split again, since their parts tell more about skills.
    """
    least = max(least, _SMALLEST)
    open_ = _split(adjacency, np.arange(adjacency.shape[0]), least, _MOST, rng)
    closed: list[Ints] = []
    while open_ and (room := _MOST - len(open_) - len(closed)) > 0:
        largest = open_.pop(int(np.argmax(list(map(len, open_)))))
        parts = _split(adjacency, largest, least, room + 1, rng)
        (open_ if len(parts) > 1 else closed).extend(parts)
    numbers = np.empty(adjacency.shape[0], np.int64)
    for number, members in enumerate(sorted([*open_, *closed], key=len, reverse=True)):
        numbers[members] = number
    return numbers


def subcommunities_of(adjacency: sparse.csr_array, community: Ints, rng: np.random.Generator) -> Ints:
    """Number the parts that the method finds within each large community. A small one is one part."""
    parts = community.copy()
    for number in np.flatnonzero(np.bincount(community) >= _LARGE):
        members = np.flatnonzero(community == number)
        parts[members] = parts.max() + 1 + louvain(adjacency[members][:, members], rng)
    return parts


def typical_subcommunities(sizes: Floats) -> Ints:
    """Return about how many parts `subcommunities_of` finds in real communities of these sizes."""
    return np.where(sizes >= _LARGE, np.rint(np.sqrt(sizes) / 2), 1).astype(np.int64)


def _split(
    adjacency: sparse.csr_array, members: Ints, least: int, most: int, rng: np.random.Generator
) -> list[Ints]:
    """Return up to `most` parts of `members`. The last may be a pool of small ones."""
    found = louvain(adjacency[members][:, members], rng)
    sizes = np.bincount(found)
    order = np.argsort(-sizes, kind="stable")
    kept = int(min((sizes >= least).sum(), most))
    while kept and (rest := sizes[order[kept:]].sum()) and (rest < least or kept == most):
        kept -= 1
    parts = [members[found == one] for one in order[:kept]] + [members[np.isin(found, order[kept:])]]
    return [part for part in parts if len(part)]


def _moved(adjacency: sparse.csr_array, labels: Ints, rng: np.random.Generator) -> Ints:
    first, neighbours = adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int64)
    nodes, strength, labels = len(labels), adjacency.sum(axis=1).astype(np.float64), labels.copy()
    totals, pull, waiting = np.bincount(labels, strength, nodes).astype(float), np.zeros(nodes), strength > 0
    for _ in range(_MOST_SWEEPS):
        if not waiting.any():
            break
        order = rng.permutation(nodes)
        _sweep(first, neighbours, adjacency.data, strength, order, waiting, labels, totals, pull)
    return np.unique(labels, return_inverse=True)[1]


@kernel
def _sweep(
    first: Ints,
    neighbours: Ints,
    weights: Ints,
    strength: Floats,
    order: Ints,
    waiting: np.typing.NDArray[np.bool_],
    labels: Ints,
    totals: Floats,
    pull: Floats,
) -> None:
    """Move each waiting node to the community that gains the most modularity. Its neighbours then wait."""
    ends = 0.0
    for node in order:
        ends += strength[node]
    for node in order:
        if not waiting[node]:
            continue
        waiting[node], own, share = False, labels[node], strength[node] / ends
        totals[own] -= strength[node]
        for link in range(first[node], first[node + 1]):
            pull[labels[neighbours[link]]] += weights[link] * (neighbours[link] != node)
        best, gain = own, pull[own] - share * totals[own] + 1e-9
        for link in range(first[node], first[node + 1]):
            other = labels[neighbours[link]]
            if pull[other] - share * totals[other] > gain:
                best, gain = other, pull[other] - share * totals[other]
        for link in range(first[node], first[node + 1]):
            pull[labels[neighbours[link]]] = 0
            waiting[neighbours[link]] |= best != own and labels[neighbours[link]] != best
        labels[node] = best
        totals[best] += strength[node]
