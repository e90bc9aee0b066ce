"""A graph from a file or from another library, with the further values that its nodes and edges have."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from epa.arrays import Nodes
from epa.errors import InputError
from epa.io.graphs.files import read_graph_file
from epa.io.graphs.listing import as_data, table_of_data
from epa.io.options import GraphReading, TimeReading, reading_the_graph
from epa.io.tables.table import Table
from epa.io.tables.times import read_times, time_column
from epa.model.dataset import Times
from epa.model.graph import Graph, as_graph
from epa.spelling import option


@dataclass(frozen=True)
class GraphSource:
    """The further values are put in tables only when they are asked for."""

    graph: Graph
    node_table: Callable[[], Table]  # a row for each node of `graph`
    edge_table: Callable[[], tuple[Nodes, Table]]  # the edges as they were listed, and a row for each
    file: Any = None  # the path, if the graph was read from one

    def edge_times(self, reading: TimeReading) -> Times | None:
        """Return the earliest time of each of `graph.edges`, or None if the source has no times."""
        pairs, table = self.edge_table()
        if (column := time_column(table, reading)) is None:
            return None
        times = read_times(table, column, reading.time_format)
        is_edge = pairs[:, 0] != pairs[:, 1]
        if (undated := np.isnan(times.values) & is_edge).any():
            raise InputError(
                f"{table.place(int(np.argmax(undated)))} has no time in column {table.title(column)}; "
                f"give each edge one, or give {option('time_column', '')} to ignore times"
            )
        # An arc that was not listed is the way back along an edge that was.
        listed, moments = pairs[is_edge], times.values[is_edge]
        earliest = np.full((2, self.graph.n_edges), np.inf)
        for direction, ends in zip(earliest, (listed, listed[:, ::-1]), strict=True):
            edges = find_edges(self.graph, ends)
            np.minimum.at(direction, edges[edges >= 0], moments[edges >= 0])
        return times._replace(values=np.where(np.isfinite(earliest[0]), *earliest))


def open_graph(graph: Any, reading: GraphReading, times: TimeReading | None = None) -> GraphSource:
    """Take the path of a file, a graph of ours, NetworkX or igraph, or a SciPy sparse matrix.

    Give `times` if `edge_times` will be called, so that they are not reported as unused.
    """
    if not isinstance(graph, str | os.PathLike):
        refuse_graph_reading(reading)
        return _from_object(graph)
    with reading_the_graph():
        read, listing = read_graph_file(graph, reading, times)
    edge_data = listing.edge_data or (lambda: table_of_data({}, len(listing.pairs), str(graph), "edge"))
    return GraphSource(
        read,
        lambda: table_of_data(listing.node_data, read.n_nodes, str(graph), "node"),
        lambda: (listing.pairs, edge_data()),
        graph,
    )


def refuse_graph_reading(reading: GraphReading) -> None:
    if given := reading.given(GraphReading):
        raise InputError(f"{option(next(iter(given)))} is for a graph that is read from a file; leave it out")


def find_edges(graph: Graph, pairs: Nodes) -> Nodes:
    """Return the position in `graph.edges` of each pair of nodes, or -1."""
    if not graph.n_edges:
        return np.full(len(pairs), -1, np.int32)
    known, wanted = (
        (ends if graph.directed else np.sort(ends)).astype(np.int64) @ [graph.n_nodes, 1]
        for ends in (graph.edges, pairs)
    )
    order = np.argsort(known)
    nearest = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[nearest] == wanted, nearest, -1).astype(np.int32)


def _from_object(given: Any) -> GraphSource:
    graph = as_graph(given)
    is_networkx, is_igraph = hasattr(given, "is_multigraph"), hasattr(given, "get_edgelist")

    def node_table() -> Table:
        records = (
            given.nodes.values() if is_networkx else (v.attributes() for v in given.vs) if is_igraph else ()
        )
        return table_of_data(as_data(records), graph.n_nodes, "the graph", "node")

    def edge_table() -> tuple[Nodes, Table]:
        pairs: Any = graph.edges
        records = []
        if is_networkx:
            index = {name: node for node, name in enumerate(given)}
            pairs = [(index[source], index[target]) for source, target in given.edges()]
            records = [record for *_, record in given.edges(data=True)]
        elif is_igraph:
            pairs, records = given.get_edgelist(), [edge.attributes() for edge in given.es]
        table = table_of_data(as_data(records), len(pairs), "the graph", "edge")
        return np.array(pairs, np.int32).reshape(-1, 2), table

    return GraphSource(graph, node_table, edge_table)
