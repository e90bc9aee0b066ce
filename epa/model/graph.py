"""A compact simple graph that keeps its nodes' names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epa.arguments import plain
from epa.arrays import Floats, Ints, Nodes, read_only
from epa.errors import InputError
from epa.limits import require_size
from epa.model.times import Times, checked_times
from epa.notebook import html_table

if TYPE_CHECKING:
    import networkx as nx


class Adjacency(NamedTuple):
    """Node v's neighbours are `nodes[starts[v]:starts[v + 1]]`, in rising order."""

    starts: Ints
    nodes: Nodes


class Graph:
    """A simple graph: pairs of node indices, with loops and repeats dropped.

    Parameters
    ----------
    edges : array of shape (edges, 2)
        Positions among the nodes.
    nodes : int or iterable
        The number of nodes, or their names.
    directed : bool
        If true, the pair (u, v) lets u endorse v, but not v endorse u.
    times : optional
        A time for each pair, in the form of another graph's `times`. A repeated edge keeps its earliest.

    Examples
    --------
    >>> import epa
    >>> epa.Graph([(0, 1), (1, 2), (1, 0)], ["Ann", "Bo", "Cy"])
    Graph(3 nodes, 2 edges)
    """

    def __init__(
        self,
        edges: ArrayLike,
        nodes: int | Iterable[Hashable],
        *,
        directed: bool = False,
        times: Times | None = None,
    ) -> None:
        self.names = _node_names(plain(nodes))
        self.directed = bool(directed)
        self.origin: dict[str, Any] = {}  # how it was grown or read, for result.json
        pairs = _index_pairs(edges, self.n_nodes)
        loops = pairs[:, 0] == pairs[:, 1]
        self.dropped_loops = int(loops.sum())
        distinct = _first_of_each(pairs[~loops] if self.dropped_loops else pairs, self.n_nodes, directed)
        self.dropped_duplicates = len(pairs) - self.dropped_loops - len(distinct)
        self.edges: Nodes = read_only(distinct)
        self.times = None if times is None else checked_times(times, len(pairs), "edges").take(~loops)
        if self.times is not None and self.dropped_duplicates:
            self.times = _earliest(self.times, _edge_keys(pairs[~loops], self.n_nodes, directed))

    def __repr__(self) -> str:
        return f"Graph({self.n_nodes:,} nodes, {self.n_edges:,} {'arcs' if self.directed else 'edges'})"

    def _repr_html_(self) -> str:
        rows = [
            ("Nodes", self.n_nodes),
            ("Arcs" if self.directed else "Edges", self.n_edges),
            ("Mean degree", 2 * self.n_edges / max(self.n_nodes, 1)),
            ("Largest degree", int(self.degrees.max(initial=0))),
        ]
        return html_table("Directed graph" if self.directed else "Graph", rows)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def n_edges(self) -> int:
        """The number of edges, or of arcs in a directed graph."""
        return len(self.edges)

    @cached_property
    def degrees(self) -> Ints:
        """The number of edges at each node, in either direction."""
        return read_only(np.bincount(self.edges.ravel(), minlength=self.n_nodes))

    @cached_property
    def endorsable(self) -> Ints:
        """The nodes that have a possible endorser."""
        reached = np.zeros(self.n_nodes, bool)
        reached[self.edges[:, 1] if self.directed else self.edges.ravel()] = True
        return read_only(np.flatnonzero(reached))

    @cached_property
    def endorsers(self) -> Adjacency:
        """Who may endorse each node."""
        source, target = self.edges.astype(np.int64).T
        keys = target << 32 | source
        if not self.directed:
            keys = np.concatenate([keys, source << 32 | target])
        keys.sort()
        starts = np.searchsorted(keys, np.arange(self.n_nodes + 1, dtype=np.int64) << 32)
        return Adjacency(read_only(starts), read_only(keys.astype(np.int32)))

    @cached_property
    def arrivals(self) -> Floats:
        """The time of each node's first edge. Where that is unknown it is -inf: the node was always there."""
        first = np.full(self.n_nodes, np.inf)
        if self.times is not None:
            for end in self.edges.T:
                np.minimum.at(first, end, self.times.values)
        return read_only(np.where(np.isfinite(first), first, -np.inf))

    def edge_positions(self, source: Nodes, target: Nodes) -> Ints:
        """Return the row of `edges` that joins each source to its target, or -1 if there is none."""
        keys, rows = self._sorted_edges
        wanted = _edge_keys(np.column_stack([source, target]), self.n_nodes, self.directed)
        found = np.searchsorted(keys, wanted)
        return np.where(keys[found] == wanted, rows[found], -1)

    @cached_property
    def _sorted_edges(self) -> tuple[Ints, Ints]:
        """The edges' keys in order, with their rows. A last key above all others ends every search."""
        keys = np.append(_edge_keys(self.edges, self.n_nodes, self.directed), self.n_nodes**2)
        rows = np.argsort(keys)
        return keys[rows], rows

    def with_times(self, times: Times | None) -> Graph:
        """Return a copy whose edges have these times, or none."""
        dated = copy(self)
        dated.times = None if times is None else checked_times(times, self.n_edges, "edges")
        vars(dated).pop("arrivals", None)
        return dated

    @classmethod
    def from_networkx(cls, graph: nx.Graph[Any]) -> Graph:
        """Return a NetworkX graph's nodes and edges, without their data."""
        index = {name: position for position, name in enumerate(graph)}
        pairs = [(index[source], index[target]) for source, target in graph.edges()]
        return cls(pairs, index, directed=graph.is_directed())

    def to_networkx(self) -> nx.Graph[Any]:
        """Return the nodes and edges alone. `Network.friendships` adds skills, attributes and times."""
        import networkx as nx

        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.names)
        graph.add_edges_from((self.names[u], self.names[v]) for u, v in self.edges.tolist())
        return graph


def path_graph(nodes: int) -> Graph:
    """Return the cheapest connected graph, for questions in which only the number of nodes matters."""
    require_size(nodes=nodes)
    ids = np.arange(nodes, dtype=np.int32)
    return Graph(np.column_stack([ids[:-1], ids[1:]]), nodes)


def as_graph(graph: object) -> Graph:
    """Accept a graph of ours, NetworkX or igraph, or a SciPy sparse matrix (directed unless symmetric)."""
    if isinstance(graph, Graph):
        return graph
    if hasattr(graph, "is_multigraph"):
        return Graph.from_networkx(graph)  # type: ignore[arg-type]
    if hasattr(graph, "get_edgelist"):
        return _from_igraph(graph)
    if hasattr(graph, "tocoo"):
        return _from_sparse(graph)
    raise InputError(
        f"the graph is a {type(graph).__name__}; give an epa.Graph, a NetworkX or igraph graph, or a "
        "SciPy sparse matrix (epa.read_graph reads a file)"
    )


def _from_igraph(graph: Any) -> Graph:
    """A vertex is known by its `name`, or else by its index."""
    require_size(nodes=graph.vcount(), edges=graph.ecount())
    nodes = graph.vcount()
    if "name" in graph.vs.attributes():
        nodes = [index if name is None else name for index, name in enumerate(graph.vs["name"])]
    return Graph(graph.get_edgelist(), nodes, directed=graph.is_directed())


def _from_sparse(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the adjacency matrix has the shape {matrix.shape}; give a square one")
    require_size(nodes=matrix.shape[0])
    linked = matrix.tocsr() != 0
    directed = bool((linked != linked.T).nnz)
    pairs = np.column_stack(linked.nonzero())
    return Graph(pairs if directed else pairs[pairs[:, 0] <= pairs[:, 1]], matrix.shape[0], directed=directed)


def _node_names(nodes: int | Iterable[Hashable]) -> Sequence[Hashable]:
    if isinstance(nodes, int | np.integer):
        nodes = range(nodes)
    names: Sequence[Hashable] = nodes if isinstance(nodes, range) else tuple(nodes)
    require_size(nodes=len(names))
    if not isinstance(names, range) and len(set(names)) < len(names):
        last = {name: position for position, name in enumerate(names)}
        repeated = next(name for position, name in enumerate(names) if last[name] != position)
        raise InputError(f"two nodes are named {repeated!r}; give each its own name")
    return names


def _index_pairs(edges: ArrayLike, n_nodes: int) -> Nodes:
    pairs = np.asarray(edges)
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InputError(f"the edges are {pairs.dtype} of shape {pairs.shape}; give pairs of node indices")
    require_size(edges=len(pairs))
    for index in pairs.min(), pairs.max():
        if not 0 <= index < n_nodes:
            raise InputError(f"an edge names node {index}; give indices from 0 to {n_nodes - 1}")
    return np.array(pairs, np.int32, order="C")


def _edge_keys(pairs: Nodes, n_nodes: int, directed: bool) -> Ints:
    source, target = pairs.T
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys: Ints = source.astype(np.int64) * n_nodes + target
    return keys


def _first_of_each(pairs: Nodes, n_nodes: int, directed: bool) -> Nodes:
    keys = _edge_keys(pairs, n_nodes, directed)
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        return pairs
    return pairs[np.sort(np.unique(keys, return_index=True)[1])]


def _earliest(times: Times, keys: Ints) -> Times:
    """Return the earliest time of each key, in the order in which the keys first appear."""
    _, firsts, edge = np.unique(keys, return_index=True, return_inverse=True)
    earliest = np.full(len(firsts), np.inf)
    np.minimum.at(earliest, edge, times.values)
    return Times(earliest, times.unit).take(np.argsort(firsts))
