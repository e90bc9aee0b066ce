import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epa
from epa.analysis.crawls import METHODS, crawl

# Two villages joined by one road; only the first knows R.
VILLAGES = nx.barbell_graph(100, 0)
PEOPLE = pd.DataFrame({"node": range(200), "R": np.arange(200) < 100, "Go": np.arange(200) % 4 == 0})


def crawled(graph, method, size, seed=0):
    return crawl(epa.Graph.from_networkx(graph).endorsers, method, size, np.random.default_rng(seed)).tolist()


@pytest.mark.parametrize("method", METHODS)
def test_a_crawl_finds_distinct_nodes_across_components(method):
    graph = nx.gnm_random_graph(60, 30, seed=1)
    assert sorted(crawled(graph, method, 60)) == list(graph)
    assert len(set(crawled(graph, method, 17))) == 17


def test_breadth_first_goes_by_distance():
    graph = nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=1)
    found = crawled(graph, "breadth-first", 50)
    distance = nx.shortest_path_length(graph, found[0])
    assert [distance[node] for node in found] == sorted(distance.values())[:50]


@pytest.mark.parametrize("method", ["snowball", "random-walk"])
def test_a_crawl_follows_edges(method):
    graph = nx.random_regular_graph(6, 300, seed=1)
    assert nx.is_connected(graph.subgraph(crawled(graph, method, 30)))


@pytest.mark.parametrize(("method", "mean"), [("snowball", 3), ("forest-fire", 0.7 / 0.3)])
def test_each_node_brings_in_as_many_as_the_method_says(method, mean):
    links = epa.Graph.from_networkx(nx.random_regular_graph(30, 2000, seed=1)).endorsers
    brought = []
    for seed in range(400):
        first, *later = crawl(links, method, 30, np.random.default_rng(seed))
        is_neighbour = np.isin(later, links.nodes[links.starts[first] : links.starts[first + 1]])
        brought.append(np.cumprod(is_neighbour).sum())
    assert np.mean(brought) == pytest.approx(mean, abs=0.35)


def test_the_errors_show_that_a_crawl_stays_in_one_village():
    sample = epa.measure_pattern(PEOPLE, graph=VILLAGES, sample="breadth-first", sample_size=0.2, seed=1)
    assert (sample.n, sample.skills, sample.sampling.true_frequencies) == (40, ("R", "Go"), (0.5, 0.25))
    errors = np.diagonal(sample.values) - (0.5, 0.25)
    assert sample.sampling.error.frequencies == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert sample.sampling.frequency_errors[0] == pytest.approx(0.5, abs=0.02)
    hypergeometric = np.sqrt(np.mean([0.5 * 0.5, 0.25 * 0.75]) / 40 * 160 / 199)
    assert sample.sampling.uniform_error.frequencies == pytest.approx(hypergeometric, rel=0.3)


def test_a_seed_fixes_the_sample_and_the_whole_network_has_no_error():
    one, other = (epa.measure_pattern(PEOPLE, graph=VILLAGES, sample="forest-fire", seed=3) for _ in range(2))
    assert one.summary() == other.summary() and one.n == 30
    whole = epa.measure_pattern(PEOPLE, graph=VILLAGES, sample="random-walk", sample_size=200)
    assert whole.sampling.typical_error.cooccurrences == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sample": "snowball"}, "needs a method and a graph"),
        ({"graph": VILLAGES, "sample_size": 5}, "needs a method and a graph"),
        ({"graph": VILLAGES, "sample": "snowbal"}, "did you mean 'snowball'"),
        ({"graph": VILLAGES, "sample": "snowball", "sample_size": 201}, "at most 200"),
        ({"graph": VILLAGES, "sample": "snowball", "sample_size": 2.5}, "whole number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(epa.InputError, match=message):
        epa.measure_pattern(PEOPLE, **options)
