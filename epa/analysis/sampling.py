"""Measure a pattern on a crawl of the network, and say how wrong that makes it."""

import numpy as np

from epa.analysis.crawls import METHODS, crawl
from epa.analysis.measurement import Errors, Measurement, Sampling, pair_counts
from epa.analysis.paths import neighbours
from epa.arrays import Floats
from epa.errors import InputError, require_number, unknown
from epa.io.people.content import Held
from epa.model.graph import Graph
from epa.model.pattern import pattern_of, root_mean_errors
from epa.spelling import option

DEFAULT_SHARE = 0.15  # the least that the paper cites as enough
REPEATS = 20


def measure_sample(
    whole: Measurement, held: Held, graph: Graph, method: str, size: float | None, seed: int
) -> Measurement:
    if method not in METHODS:
        raise unknown("sampling method", method, METHODS)
    count = _node_count(DEFAULT_SHARE if size is None else size, graph.n_nodes)
    links, rng = neighbours(graph), np.random.default_rng(seed)
    counts = pair_counts(held[crawl(links, method, count, rng)])

    def squared_errors(way: str) -> Floats:
        samples = (held[crawl(links, way, count, rng)] for _ in range(REPEATS))
        total = sum((pattern_of(pair_counts(sample), count) - whole.values) ** 2 for sample in samples)
        return np.asarray(total / REPEATS, np.float64)

    typical = squared_errors(method)
    sampling = Sampling(
        method=method,
        population=whole.n,
        repeats=REPEATS,
        error=_errors((pattern_of(counts, count) - whole.values) ** 2),
        typical_error=_errors(typical),
        uniform_error=_errors(typical if method == "uniform" else squared_errors("uniform")),
        true_frequencies=tuple(np.diagonal(whole.values).tolist()),
        frequency_errors=tuple(np.sqrt(np.diagonal(typical)).tolist()),
    )
    return Measurement(
        counts,
        count,
        whole.skills,
        form=whole.form,
        reading=whole.reading,
        source=whole.source,
        sampling=sampling,
    )


def _node_count(size: float, nodes: int) -> int:
    require_number(option("sample_size"), size, 0, nodes, strict=True)
    if size >= 1 and size != int(size):
        raise InputError(
            f"{option('sample_size')} is {size}; give a whole number of nodes, or a share below 1"
        )
    return int(size) if size >= 1 else max(1, round(size * nodes))


def _errors(squares: Floats) -> Errors:
    return Errors(*root_mean_errors(squares))
