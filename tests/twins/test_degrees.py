import networkx as nx
import numpy as np
import pytest
from labelled import adjacency, labelled, profile_of

import epa
from epa.twins.degrees import _hubs_fit, draw_stubs


def test_the_condition_on_hubs_is_networkx_s_test_for_a_simple_graph():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(400):
        sent = rng.integers(0, 6, 6)
        received = rng.permutation(sent)
        seen.add(fits := _hubs_fit(sent, received))
        assert fits == nx.is_digraphical(received.tolist(), sent.tolist())
        assert sent.sum() % 2 or _hubs_fit(sent, sent) == nx.is_graphical(sent.tolist())
    assert seen == {True, False}


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(9),
        nx.star_graph(30),
        nx.wheel_graph(20),
        nx.gnp_random_graph(25, 0.5, 1, directed=True),
    ],
    ids=["complete", "star", "wheel", "dense and directed"],
)
def test_the_start_is_a_simple_graph_with_each_kind_of_degree(graph):
    def stubs_of(links):
        return links.sum(axis=1), links.sum(axis=0), (links * links.T).sum(axis=0)

    twin = epa.generate(like=epa.profile(graph), time_limit=1e-6).graph
    wanted, made = stubs_of(nx.to_numpy_array(graph, dtype=int)), stubs_of(adjacency(twin))
    assert np.array_equal(np.sum(made, axis=1), np.sum(wanted, axis=1))
    assert np.abs(np.sort(made[:2]) - np.sort(wanted[:2])).max() <= 1


def test_directed_stubs_keep_the_arcs_the_reciprocity_and_how_the_two_degrees_go_together():
    graph, held = labelled(400, directed=True)
    links = adjacency(graph)
    stubs = draw_stubs(profile_of(graph, held).targets, 400, np.random.default_rng(0))
    assert stubs.sent.sum() == stubs.received.sum() == links.sum()
    assert stubs.mutual.sum() == (links * links.T).sum()
    real = np.corrcoef(links.sum(axis=0), links.sum(axis=1))[0, 1]
    assert np.corrcoef(stubs.sent, stubs.received)[0, 1] == pytest.approx(real, abs=0.1)


def test_a_size_too_small_for_the_degrees_is_refused_with_one_that_works():
    profile = profile_of(*labelled())
    with pytest.raises(
        epa.InputError, match=r"8 nodes are too few for the degrees .* nodes=\d+ or more"
    ) as refused:
        epa.generate(like=profile, nodes=8)
    enough = int(str(refused.value).split("nodes=")[1].split()[0])
    assert epa.generate(like=profile, nodes=enough).graph.n_nodes == enough < 40
