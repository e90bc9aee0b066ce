from collections import Counter

import networkx as nx
import numpy as np
import pytest

import epa
from epa.analysis import paths
from epa.analysis.info import tail_exponent


def naive_effective_diameter(graph):
    hops = Counter(d for _, row in nx.all_pairs_shortest_path_length(graph) for d in row.values() if d)
    within = np.cumsum([hops[d] for d in range(max(hops) + 1)]) / hops.total()
    return np.interp(0.9, within, range(len(within)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("directed", [False, True])
def test_statistics_agree_with_networkx(seed, directed):
    graph = nx.gnm_random_graph(40, 30 + 40 * seed, seed=seed, directed=directed)
    plain, info = nx.Graph(graph), epa.graph_info(graph)
    sizes = [len(part) for part in nx.connected_components(plain)]
    wanted = {
        "nodes": 40,
        "edges": graph.size(),
        "isolated": nx.number_of_isolates(graph),
        "mean_degree": plain.size() / 20,
        "max_degree": max(degree for _, degree in plain.degree),
        "components": len(sizes),
        "largest_component": max(sizes),
        "clustering": nx.average_clustering(plain),
        "effective_diameter": naive_effective_diameter(plain),
    }
    if directed:
        wanted["reciprocity"] = nx.reciprocity(graph)
        wanted["strong_components"] = nx.number_strongly_connected_components(graph)
        wanted["max_in_degree"] = max(degree for _, degree in graph.in_degree)
    assert {key: info[key] for key in wanted} == pytest.approx(wanted)
    assert info["sampled"] == []


def test_sampled_statistics_are_close_and_marked(monkeypatch):
    graph = nx.powerlaw_cluster_graph(1500, 3, 0.6, seed=1)
    graph.add_nodes_from(range(1500, 1700))
    exact = epa.graph_info(graph)
    monkeypatch.setattr(paths, "_SEARCH_BUDGET", 1000)
    sampled = epa.graph_info(graph, seed=1)
    assert sampled["sampled"] == ["clustering", "effective_diameter"]
    assert sampled["clustering"] == pytest.approx(exact["clustering"], abs=0.005)
    assert sampled["effective_diameter"] == pytest.approx(exact["effective_diameter"], abs=0.15)


@pytest.mark.parametrize("exponent", [2.2, 3.0])
def test_the_tail_exponent_of_a_known_law_is_found_past_a_different_head(exponent):
    rng = np.random.default_rng(1)
    tail = rng.zipf(exponent, 300_000)
    fitted, start = tail_exponent(np.concatenate([tail[tail >= 5], rng.integers(0, 5, 3000)]))
    assert fitted == pytest.approx(exponent, abs=0.1) and start >= 5


def test_graphs_without_a_tail_or_without_edges():
    assert epa.graph_info(nx.cycle_graph(100))["tail_exponent"] is None
    info = epa.graph_info(nx.empty_graph(3))
    assert (info["components"], info["clustering"], info["effective_diameter"]) == (3, 0, None)
