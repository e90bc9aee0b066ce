"""Time growth against igraph and NetworkX at the same number of edges, for docs/growth.md."""

import timeit

import igraph
import networkx as nx
from cases import print_table, two_digits

import epa

EDGES_PER_NODE = 4  # about what `linkedin` gives


def seconds(function, repeat=3):
    return min(timeit.repeat(function, number=1, repeat=repeat))


def row(nodes):
    edges = epa.grow("linkedin", nodes=nodes).n_edges
    theirs = edges // EDGES_PER_NODE
    ours = seconds(lambda: epa.grow("linkedin", nodes=nodes))
    barabasi = seconds(lambda: igraph.Graph.Barabasi(theirs, EDGES_PER_NODE))
    clustered = seconds(lambda: nx.powerlaw_cluster_graph(theirs, EDGES_PER_NODE, 0.5, seed=0), repeat=1)
    others = (f"{two_digits(other)} s ({two_digits(other / ours)}×)" for other in (barabasi, clustered))
    return f"{nodes:,}", f"{edges:,}", f"{two_digits(ours)} s", *others


if __name__ == "__main__":
    header = "Nodes", "Edges", "`epa.grow`", "igraph `Barabasi`", "NetworkX `powerlaw_cluster_graph`"
    print_table(header, map(row, (10_000, 100_000, 1_000_000)))
