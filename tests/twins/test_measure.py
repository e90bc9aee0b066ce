import random
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from labelled import SKILLS, adjacency, labelled, profile_of

import epa
from epa.io.profile_files import profile_bytes
from epa.twins.communities import communities_of, louvain, modularity, subcommunities_of, symmetric
from epa.twins.triangles import count_triangles


@pytest.mark.parametrize("directed", [False, True])
def test_the_tables_are_those_of_the_dense_formulas(directed):
    graph, held = labelled(directed=directed)
    profile, links = profile_of(graph, held), adjacency(graph)
    classes = np.searchsorted(profile.in_degrees.classes, links.sum(axis=0), "right") - 1
    in_class = np.eye(classes.max() + 1, dtype=int)[classes]
    marks, traits = (
        np.c_[held, in_class],
        np.r_[profile.targets.layout.skills, profile.targets.layout.in_classes],
    )
    peers, simple = links.T @ marks * marks, nx.Graph(graph.to_networkx())
    assert np.array_equal(profile.people[np.ix_(traits, traits)], marks.T @ marks)
    assert np.array_equal(profile.arcs[np.ix_(traits, traits)], marks.T @ links @ marks)
    assert np.array_equal(profile.peer_arcs[traits], peers.T @ in_class)
    assert np.array_equal(profile.with_peers[traits], (peers > 0).T @ in_class)
    assert np.array_equal(profile.mutual, (links * links.T).sum(axis=0) @ in_class)
    assert np.array_equal(profile.triangles, [nx.triangles(simple, node) for node in range(150)] @ in_class)
    assert profile.statistics["clustering"] == pytest.approx(nx.average_clustering(simple), abs=1e-4)


@pytest.mark.parametrize("directed", [False, True])
def test_nothing_is_published_that_fewer_than_the_least_count_share(directed, caplog):
    graph, held = labelled(directed=directed)
    held[7:, 4] = False
    with caplog.at_level("INFO", "epa"):
        profile = profile_of(graph, held, min_count=15)
    assert profile.skills == tuple(SKILLS[:4]) and "'C'" in caplog.text
    for table in profile.people, profile.arcs, profile.peer_arcs, profile.with_peers:
        assert (table == -1).any() and table[table > 0].min() >= 15
    for bins in profile.skills_per_person, profile.in_degrees.histogram, profile.out_degrees.histogram:
        assert bins.people.min() >= 15


def test_communities_are_the_planted_ones_and_stay_few():
    for groups, found in (6, 6), (90, 48):
        graph = epa.Graph.from_networkx(nx.ring_of_cliques(groups, 12))
        numbers = communities_of(symmetric(graph.edges, graph.n_nodes), 1, np.random.default_rng(0)).reshape(
            groups, 12
        )
        assert (numbers == numbers[:, :1]).all() and len(np.unique(numbers)) == found


def test_skills_that_too_many_cannot_be_endorsed_for_are_left_out_aloud(caplog):
    people = pd.DataFrame({"node": range(10), "skill": "SQL"})
    profile = epa.profile(nx.DiGraph((node, 0) for node in range(1, 10)), people)
    assert profile.people[0, 0] == 1 and "9 people with skills have no neighbour" in caplog.text
    assert "directed=False" in caplog.text


def test_too_many_skills_are_refused_with_the_way_to_choose():
    people = pd.DataFrame({"node": np.arange(501) % 9, "skill": [f"s{number}" for number in range(501)]})
    with pytest.raises(
        epa.InputError, match="501 skills is past a profile's limit of 500; choose with `top`"
    ):
        epa.profile(nx.path_graph(9), people)


def test_only_large_communities_are_split_into_subcommunities():
    graph, community = epa.Graph.from_networkx(nx.ring_of_cliques(12, 10)), np.repeat([0, 1], [100, 20])
    parts = subcommunities_of(symmetric(graph.edges, 120), community, np.random.default_rng(0))
    assert [len(set(clique)) for clique in parts.reshape(12, 10)] == [1] * 12
    assert len(set(parts[:100])) == 10 and len(set(parts)) == 11


def test_the_karate_club_gets_its_best_known_modularity():
    club = nx.Graph(nx.karate_club_graph().edges)
    graph = epa.Graph.from_networkx(club)
    found = [louvain(symmetric(graph.edges, 34), np.random.default_rng(seed)) for seed in range(5)]
    best = max(found, key=lambda labels: modularity(graph.edges, labels))
    parts = [np.array(graph.names)[best == part] for part in np.unique(best)]
    assert modularity(graph.edges, best) == pytest.approx(nx.community.modularity(club, parts))
    assert modularity(graph.edges, best) == pytest.approx(0.4198, abs=1e-4)  # Brandes and others, 2008


def test_threads_and_igraph_s_generator_do_not_disturb_each_other():
    graph, held = labelled(400)
    own = random.Random(5)
    igraph.set_random_number_generator(own)
    try:
        with ThreadPoolExecutor(3) as pool:
            files = set(pool.map(lambda _: profile_bytes(profile_of(graph, held)), range(3)))
        assert (
            files == {profile_bytes(profile_of(graph, held))}
            and own.getstate() == random.Random(5).getstate()
        )
        igraph.Graph.Erdos_Renyi(10, 0.5)
        assert own.getstate() != random.Random(5).getstate()
    finally:
        igraph.set_random_number_generator(random)


def test_triangles_by_brute_force():
    graph = nx.gnp_random_graph(25, 0.4, seed=1)
    links, weights = np.array(graph.edges, np.int32), np.zeros(25)
    for three in (one for one in nx.enumerate_all_cliques(graph) if len(one) == 3):
        weights[three] += 1 / np.median([graph.degree[node] for node in three])
    found = count_triangles(links, 25)
    assert found.at_person.tolist() == list(nx.triangles(graph).values())
    assert found.on_link.tolist() == [len(nx.common_neighbors(graph, *link)) for link in graph.edges]
    assert found.weight_at_person == pytest.approx(weights)
