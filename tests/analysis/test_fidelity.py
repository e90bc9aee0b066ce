from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from labelled import SKILLS, adjacency, labelled, people_of
from scipy import stats

import epa
from epa.twins.communities import symmetric
from epa.twins.statistics.predictions import adamic_adar, auc, from_embedding, hidden_edges
from epa.twins.statistics.triples import triple_counts


def by_all_pairs(scores, truth):
    return np.mean([(one > other) + (one == other) / 2 for one in scores[truth] for other in scores[~truth]])


def test_a_comparison_has_the_values_of_networkx_and_scipy():
    graph, held = labelled(90)
    network = epa.generate(epa.Matrix(np.full((5, 5), 0.3), SKILLS), nodes=120, solver="random")
    comparison, made = epa.compare(network, graph, people_of(held)), network.result.holdings
    found = comparison.statistics
    for side, one, marks in ("real", graph, held), ("synthetic", network.graph, made):
        simple, votes = one.to_networkx(), adjacency(one) @ marks / one.degrees[:, None]
        lengths = [far for _, row in nx.shortest_path_length(simple) for far in row.values() if far]
        for name, truth in {
            "clustering": nx.average_clustering(simple),
            "transitivity": nx.transitivity(simple),
            "assortativity": nx.degree_assortativity_coefficient(simple),
            "components": nx.number_connected_components(simple),
            "mean_distance": np.mean(lengths),
            "mean_core": np.mean(list(nx.core_number(simple).values())),
            "neighbour_vote_auc": np.mean(
                list(map(by_all_pairs, votes.T, marks.T)), where=held.sum(axis=0) >= 20
            ),
        }.items():
            assert getattr(found[name], side) == pytest.approx(truth), name
    assert found["degrees"].gap == pytest.approx(
        stats.ks_2samp(graph.degrees, network.graph.degrees).statistic
    )
    assert [name for name, one in found.items() if one.fitted] == ["pattern"] and not found["homophily"].close

    unique = {row for row, people in Counter(map(tuple, held)).items() if people == 1 and any(row)}
    sets = comparison.summary()["unique_skill_sets"]
    assert (sets["real"], sets["returned"]) == (len(unique), len(unique & set(map(tuple, made)))) and unique
    assert "<table" in comparison._repr_html_() and len(comparison.plot().axes) == 8


def test_triples_and_auc_by_brute_force():
    rng = np.random.default_rng(0)
    held, scores = rng.random((40, 5)) < 0.5, rng.integers(4, size=40)
    assert triple_counts(held).tolist() == [
        held[:, three].all(axis=1).sum() for three in combinations(range(5), 3)
    ]
    assert auc(scores, held[:, 0]) == pytest.approx(by_all_pairs(scores, held[:, 0]))


def test_the_predictors_find_planted_structure_and_nothing_in_noise():
    rng = np.random.default_rng(0)
    blocks = epa.Graph.from_networkx(nx.planted_partition_graph(20, 30, 0.5, 0.002, seed=1)).edges
    noise = epa.Graph.from_networkx(nx.gnm_random_graph(600, len(blocks), seed=1)).edges
    held = (np.arange(600) < 300)[:, None]
    assert (
        from_embedding(symmetric(blocks, 600), held, rng)[0] > 0.99 and hidden_edges(blocks, 600, rng) > 0.9
    )
    assert from_embedding(symmetric(noise, 600), held, rng)[0] == pytest.approx(0.5, abs=0.07)
    assert hidden_edges(noise, 600, rng) == pytest.approx(0.5, abs=0.05)


def test_adamic_and_adar_s_index_is_networkx_s():
    graph = nx.gnp_random_graph(30, 0.2, seed=2)
    graph.add_node(30)
    pairs = list(combinations(range(31), 2))
    found = adamic_adar(symmetric(np.array(graph.edges), 31), np.array(pairs))
    assert found == pytest.approx([score for *_, score in nx.adamic_adar_index(graph, pairs)])


def as_network(graph, held):
    """Return a result with just these holdings."""
    target = epa.measure_pattern(held)
    return epa.generate(target, graph=graph, start=held[list(target.skills)].to_numpy(bool))


def test_a_summary_names_the_few_skills_that_it_would_hide():
    graph, rng = nx.random_partition_graph([100] * 12, 0.06, 0.0005, seed=1), np.random.default_rng(0)
    graph.add_edges_from(nx.path_graph(1200).edges)
    held = (
        pd.DataFrame(rng.random((1200, 30)) < 0.3).add_prefix("s").assign(D=np.arange(1200) < 100).astype(int)
    )
    found = epa.compare(as_network(graph, held.assign(D=rng.permutation(held.D))), graph, held).statistics
    for name, margin in ("homophily", 0.12), ("neighbour_vote_auc", 0.04), ("embedding_auc", 0.06):
        assert abs(found[name].gap) < margin and not found[name].close and "(far off: D)" in found[name].label

    tied = held.assign(D=(held.s0.cumsum() <= 100) * held.s0)
    pattern = epa.compare(as_network(graph, held), graph, tied).statistics["pattern"]
    assert not pattern.close and "D" in pattern.label.split("far off")[1]


def test_a_lost_hub_is_not_close():
    real = nx.cycle_graph(3000)
    real.add_edges_from((hub, node) for hub in range(4) for node in range(1000, 1050))
    people = pd.DataFrame({"SQL": np.arange(3000) % 2})
    degrees = epa.compare(as_network(nx.cycle_graph(3000), people), real, people).statistics["degrees"]
    assert degrees.gap < 0.02 and not degrees.close and "the hubs" in degrees.label


def test_no_unique_skill_set_is_no_all_clear():
    graph, held = (
        nx.cycle_graph(40),
        pd.DataFrame(np.eye(2, dtype=int)[np.arange(40) % 2], columns=["A", "B"]),
    )
    disclosure = epa.compare(as_network(graph, held), graph, held).disclosure
    assert "not private" in disclosure and "give that person away" in disclosure


@pytest.mark.parametrize("choice", [{"top": 3}, {"skills": ["C", "R", "SQL"]}])
def test_some_of_the_skills_can_be_compared(choice):
    graph, held = labelled(60)
    comparison = epa.compare(
        as_network(graph, pd.DataFrame(held * 1, columns=SKILLS)), graph, people_of(held), **choice
    )
    assert len(comparison.skills) == 3 and comparison.statistics["pattern"].gap == 0


def test_the_user_s_experiment_runs_on_both_networks(tmp_path):
    graph, held = labelled(60)
    network = epa.generate(epa.Matrix(np.full((5, 5), 0.9), SKILLS), nodes=40, solver="random")

    def figures(one):
        holders = sum("SQL" in skills for _, skills in one.nodes(data="skills"))
        return {"nodes": len(one), "<b>fifty": 50, "holders": holders}

    comparison = epa.compare(network, graph, people_of(held), experiment=figures, out=tmp_path / "page.html")
    assert comparison.experiment.real == {"nodes": 60, "<b>fifty": 50, "holders": held[:, 1].sum()}
    assert comparison.summary()["experiment"]["order"]["synthetic"] == ["<b>fifty", "nodes", "holders"]
    assert "2 of 3 pairs" in comparison.experiment.verdict
    assert "&lt;b&gt;fifty" in (tmp_path / "page.html").read_text()
    with pytest.raises(epa.InputError, match="returned 'x'; return a number"):
        epa.compare(network, graph, people_of(held), experiment=lambda one: "x")
