"""The usual statistics of a graph."""

from typing import Any, Literal

import numpy as np
from scipy import optimize, sparse, special
from scipy.sparse.csgraph import connected_components

from epa.analysis.paths import clustering, effective_diameter, neighbours
from epa.arrays import Ints
from epa.errors import InputError, require_seed
from epa.model.graph import Graph, as_graph

_LEAST_TAIL = 50  # fewer nodes give no useful exponent
_EXPONENTS = 1.01, 10.0
_MOST_STARTS = 200


def graph_info(graph: Any, *, seed: int = 0) -> dict[str, Any]:
    """Return the usual statistics of a graph.

    Parameters
    ----------
    graph : Graph, NetworkX or igraph graph, or SciPy sparse matrix
        For a file, call `epa.read_graph` first.
    seed : int
        On a large graph, clustering and the effective diameter are estimated from samples with this seed.

    Returns
    -------
    dict
        The size, degrees, components, clustering, tail exponent and effective diameter, and for a directed
        graph the reciprocity and strong components. The key "sampled" lists those that are estimates.

    Examples
    --------
    >>> import networkx as nx
    >>> facts = epa.graph_info(nx.karate_club_graph())
    >>> facts["nodes"], facts["edges"], round(facts["clustering"], 2)
    (34, 78, 0.57)
    """
    base = as_graph(graph)
    require_seed(seed)
    if base.n_nodes == 0:
        raise InputError("the graph has no nodes; give at least one")
    links, rng = neighbours(base), np.random.default_rng(seed)
    degrees, sizes = np.diff(links.starts), _component_sizes(base, "weak")
    exponent, start = tail_exponent(degrees)
    estimates = {"clustering": clustering(links, rng), "effective_diameter": effective_diameter(links, rng)}
    return {
        "nodes": base.n_nodes,
        "edges": base.n_edges,
        "directed": base.directed,
        "dropped_loops": base.dropped_loops,
        "dropped_duplicates": base.dropped_duplicates,
        "isolated": int((degrees == 0).sum()),
        "endorsable": len(base.endorsable),
        "min_degree": int(degrees.min()),
        "median_degree": float(np.median(degrees)),
        "mean_degree": float(degrees.mean()),
        "max_degree": int(degrees.max()),
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        **(_arc_facts(base, len(links.nodes) // 2) if base.directed else {}),
        "tail_exponent": exponent,
        "tail_start": start,
        **{name: value for name, (value, _) in estimates.items()},
        "sampled": [name for name, (_, is_sampled) in estimates.items() if is_sampled],
    }


def tail_exponent(degrees: Ints) -> tuple[float | None, int | None]:
    """Fit a discrete power law by maximum likelihood, from the degree on at which it fits best.

    Best is by the Kolmogorov–Smirnov distance, as Clauset, Shalizi and Newman propose.
    """
    values, times = np.unique(degrees[degrees > 0], return_counts=True)
    fits = [
        (*_fit_tail(values[first:], times[first:]), int(values[first]))
        for first in range(min(len(values) - 2, _MOST_STARTS))
        if times[first:].sum() >= _LEAST_TAIL
    ]
    if not fits or min(fits)[1] > _EXPONENTS[1] - 0.01:
        return None, None
    return min(fits)[1:]


def _fit_tail(values: Ints, times: Ints) -> tuple[float, float]:
    """Return the distance of the best power law for these degrees, and its exponent."""
    start, mean_log = float(values[0]), float(np.average(np.log(values), weights=times))
    exponent = optimize.minimize_scalar(
        lambda power: power * mean_log + np.log(special.zeta(power, start)),
        bounds=_EXPONENTS,
        method="bounded",
    ).x
    above = 1 - np.cumsum(times) / times.sum()
    observed = np.concatenate([above, above + times / times.sum()])  # just after and just before each step
    fitted = special.zeta(exponent, np.concatenate([values + 1.0, values])) / special.zeta(exponent, start)
    return float(np.abs(observed - fitted).max()), float(exponent)


def _component_sizes(graph: Graph, connection: Literal["weak", "strong"]) -> Ints:
    source, target = graph.edges.T
    arcs = sparse.csr_array((np.ones(graph.n_edges, bool), (source, target)), shape=(graph.n_nodes,) * 2)
    return np.bincount(connected_components(arcs, connection=connection)[1])


def _arc_facts(graph: Graph, linked_pairs: int) -> dict[str, Any]:
    strong = _component_sizes(graph, "strong")
    sent, received = (np.bincount(end, minlength=1) for end in graph.edges.T)
    return {
        "max_in_degree": int(received.max()),
        "max_out_degree": int(sent.max()),
        "reciprocity": 2 * (graph.n_edges - linked_pairs) / max(graph.n_edges, 1),
        "strong_components": len(strong),
        "largest_strong_component": int(strong.max()),
    }
