"""Distances and core numbers, with directions ignored. No profile records them, so they test a twin."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Ints
from epa.twins.observed import Observed
from epa.twins.statistics.base import Statistic
from epa.twins.statistics.rows import Basis, Plot, Row, mean_of

_SOURCES = (20, 300)  # of the searches for distances: at least and at most
_SEARCHED_EDGES = 50_000_000  # in all those searches, within those limits


class Histograms(NamedTuple):
    distances: Ints  # of connected pairs, from a sample of sources
    cores: Ints


class DistancesAndCores(Statistic[Histograms]):
    def describe(self, network: Observed, basis: Basis) -> Histograms:
        import igraph  # slow to load, and a twin's own report does not need it

        graph = igraph.Graph(network.nodes, network.links)
        sources = np.random.default_rng(basis.seed).permutation(np.flatnonzero(network.degrees))
        distances = np.zeros(network.nodes, np.int64)
        for source in sources[: np.clip(_SEARCHED_EDGES // len(network.links), *_SOURCES)]:
            layers = np.diff(graph.bfs(int(source))[1])
            distances[1 : len(layers)] += layers[1:]
        return Histograms(np.trim_zeros(distances, "b"), np.bincount(graph.coreness()))

    def judge(self, real: Histograms, made: Histograms, basis: Basis) -> Iterator[Row]:
        for name, label, margin, plot in (
            (
                "mean_distance",
                "Mean distance",
                0.08,
                Plot("shares", "Distances", real.distances, made.distances, "steps"),
            ),
            (
                "mean_core",
                "Mean core number",
                0.1,
                Plot("tails", "Core numbers", real.cores, made.cores, "core number"),
            ),
        ):
            yield Row(
                name, label, margin, None, mean_of(plot.real), mean_of(plot.made), relative=True, plot=plot
            )
        largest = len(real.cores) - 1, len(made.cores) - 1
        yield Row("largest_core", "Largest core number", 0.25, None, *largest, relative=True)
