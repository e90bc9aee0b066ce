import json
import signal
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from labelled import SKILLS, adjacency, labelled, profile_of, write_private
from scipy import stats

import epa
from epa.report.likeness import likeness_of


def counts(held):
    return held.T.astype(int) @ held


def homophily(graph, held):
    links = adjacency(graph)
    return (
        np.diagonal(held.T @ links @ held)
        * links.sum()
        / (links.sum(axis=0) @ held)
        / (links.sum(axis=1) @ held)
    )


@pytest.fixture(scope="module")
def real():
    graph, held = labelled()
    return graph, held, profile_of(graph, held)


@pytest.fixture(scope="module")
def twin(real):
    return epa.generate(like=real[2], seed=1)


def test_a_twin_has_the_real_pattern_sizes_and_structure_but_other_edges(real, twin):
    (graph, held, _), made = real, twin.result.holdings
    assert np.array_equal(counts(made), counts(held)) and twin.result.exact
    assert sorted(made.sum(axis=1)) == sorted(held.sum(axis=1)) and twin.graph.n_edges == graph.n_edges
    one, other = graph.to_networkx(), twin.graph.to_networkx()
    for statistic in nx.average_clustering, nx.transitivity, nx.degree_assortativity_coefficient:
        assert statistic(other) == pytest.approx(statistic(one), abs=0.05)
    assert homophily(twin.graph, made) == pytest.approx(homophily(graph, held), rel=0.1)
    assert nx.intersection(one, other).size() < 0.2 * one.size()


def test_one_seed_gives_one_twin_from_the_profile_or_its_file(real, twin, tmp_path):
    real[2].save(tmp_path / "profile.json")
    again = epa.generate(like=tmp_path / "profile.json", seed=1)
    assert np.array_equal(again.graph.edges, twin.graph.edges) and np.array_equal(again.arcs, twin.arcs)


@pytest.mark.parametrize("nodes", [80, 450, 500])
def test_a_twin_of_another_size_keeps_degrees_clustering_and_homophily(real, nodes):
    graph, held, profile = real
    network = epa.generate(like=profile, nodes=nodes)
    made, whole = network.graph.to_networkx(), network.result.holdings
    assert len(made) == nodes and stats.ks_2samp(network.graph.degrees, graph.degrees).statistic < 0.03
    assert nx.average_clustering(made) == pytest.approx(nx.average_clustering(graph.to_networkx()), rel=0.12)
    assert homophily(network.graph, whole) == pytest.approx(homophily(graph, held), rel=0.2)
    assert np.abs(counts(whole) - counts(held) * nodes / graph.n_nodes).max() < 2
    assert network.result.exact == (nodes == 450)
    assert len(max(nx.connected_components(made), key=len)) > 0.7 * nodes  # the parts are joined


def test_a_directed_twin_keeps_both_degrees_and_the_reciprocity():
    graph, held = labelled(directed=True)
    network = epa.generate(like=profile_of(graph, held))
    real, made = adjacency(graph), adjacency(network.graph)
    assert network.graph.directed and np.array_equal(counts(network.result.holdings), counts(held))
    assert (made.sum(), (made * made.T).sum()) == (real.sum(), (real * real.T).sum())
    for axis in 0, 1:
        assert stats.ks_2samp(real.sum(axis), made.sum(axis)).statistic < 0.02
    assert homophily(network.graph, network.result.holdings) == pytest.approx(homophily(graph, held), rel=0.1)


@pytest.mark.parametrize("other", [False, True], ids=["its own graph", "a larger one"])
def test_skills_are_placed_on_a_graph_that_stays_as_it_is(real, other):
    graph, held, profile = real
    given = labelled(300, seed=5)[0] if other else graph
    network = epa.generate(graph=given, like=profile)
    assert network.graph is given and network.result.exact
    wanted = pytest.approx(homophily(graph, held), rel=0.15 if other else 0.1)
    assert homophily(given, network.result.holdings) == wanted


def test_a_skill_of_hubs_goes_to_the_hubs_of_another_graph():
    graph, other = epa.grow(nodes=300), epa.grow("flickr", nodes=600, seed=2)
    held = np.c_[graph.degrees >= np.quantile(graph.degrees, 0.85), graph.degrees <= 2]
    hubs, leaves = epa.generate(graph=other, like=profile_of(graph, held)).result.holdings.T
    assert (
        np.median(other.degrees[hubs])
        >= np.quantile(other.degrees, 0.85)
        > np.quantile(other.degrees[leaves], 0.95)
    )


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.complete_graph(5),
        nx.star_graph(8),
        nx.cycle_graph(6, nx.DiGraph),
        nx.disjoint_union(nx.path_graph(4), nx.empty_graph(3)),
    ],
    ids=["one edge", "complete", "star", "one way round", "isolated people"],
)
def test_the_smallest_and_oddest_networks_have_twins(graph, tmp_path):
    held = np.zeros((len(graph), 2), bool)
    held[:2, 0] = held[-1, 1] = True
    base = epa.Graph.from_networkx(graph)
    profile_of(base, held).save(tmp_path / "odd.json")
    network = epa.generate(like=tmp_path / "odd.json")
    assert network.result.exact and sorted(network.graph.degrees) == sorted(base.degrees)
    assert (
        epa.generate(like=tmp_path / "odd.json", nodes=2 * len(graph) + 1).graph.n_nodes == 2 * len(graph) + 1
    )


def test_withheld_counts_still_give_a_twin_with_the_known_ones():
    graph, held = labelled()
    profile = profile_of(graph, held, min_count=12)
    network, known = epa.generate(like=profile), (counts(held) >= 12) | (counts(held) == 0)
    assert not known.all() and network.result.exact
    assert likeness_of(network).statistics["pattern"].gap < 1e-12
    assert np.array_equal(counts(network.result.holdings)[known], counts(held)[known])


def test_real_endorsements_set_the_defaults_of_the_arcs(real):
    graph, held, _ = real
    source = epa.generate(counts(held) / 150 * np.eye(5), graph=graph, mean_endorsers=2, reciprocity=0.3)
    triples = pd.DataFrame(dict(zip(("endorser", "endorsee", "skill"), source.arcs, strict=True)))
    profile = epa.profile(graph, triples.assign(skill=np.array(SKILLS)[triples.skill]))
    network = epa.generate(like=profile, mean_endorsers=1.5)
    assert profile.endorsements["mean_endorsers"] == pytest.approx(2, abs=0.01)
    assert network.reached["mean_endorsers"] == pytest.approx(1.5, abs=0.01)
    assert network.asked["reciprocity"] == pytest.approx(source.reached["reciprocity"], abs=1e-3)


def test_ctrl_c_keeps_a_sound_twin_with_the_pattern_so_far(real, tmp_path):
    def interrupt(stage, share):
        if stage == "wiring":
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(epa.Interrupted) as interrupted:
        epa.generate(like=real[2], progress=interrupt, out=tmp_path / "cut")
    assert interrupted.value.result.stop_reason == "interrupted" and interrupted.value.result.exact
    assert epa.verify(tmp_path / "cut") and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_time_limit_cuts_the_fitting_short(real, twin):
    result = epa.generate(like=real[2], time_limit=1e-6).result
    assert result.stop_reason == "time_limit" and result.evaluations < twin.result.evaluations / 5


def test_the_commands_from_private_files_to_a_comparison(cli):
    private = write_private(*labelled(80))
    assert cli("profile", *private, "--out", "profile.json", "--json").json["nodes"] == 80
    assert "member" not in Path("profile.json").read_text()
    assert cli("generate", "--like", "profile.json", "--out", "twin", "--json").json["delta"] == 0
    assert cli("verify", "twin").code == cli("export", "twin").code == cli("report", "twin").code == 0
    assert (
        "Beside the profile" in Path("twin/report.html").read_text() and epa.load("twin").profile.nodes == 80
    )
    assert cli("solve", "--graph", "graph.csv", "--like", "profile.json", "--out", "placed").code == 0
    for folder, fitted in ("twin", True), ("placed", False):
        found = cli("compare", folder, *private, "--out", "page.html", "--json").json["statistics"]
        assert found["homophily"]["fitted"] and found["clustering"]["fitted"] == fitted
        assert not found["hidden_edges_auc"]["fitted"] and found["mean_degree"]["gap"] == 0
    assert "This page is not private" in Path("page.html").read_text()

    stored = json.loads(Path("twin/profile.json").read_text())
    Path("twin/profile.json").write_text(json.dumps(stored | {"nodes": 81}))
    assert cli("verify", "twin").code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["generate", "--like", "absent.json"],
            "absent.json: No such file or directory; give a file that `epa profile` wrote, or deezer",
        ),
        (["generate", "--like", "deezer", "--target", "graph.csv"], "leave --target out"),
        (["generate", "--like", "deezer", "--preset", "flickr"], "--preset does not go with --like"),
        (["generate", "--like", "deezer", "--solver", "tabu"], "--solver does not go with --like"),
        (["generate", "--like", "deezer", "--nodes", 10], "10 nodes are too few for the degrees in deezer"),
        (["generate", "--like", "deezer", "--nodes", 10**8], "past the limit"),
        (["solve", "--graph", "graph.csv"], "give --target FILE, or --like PROFILE"),
        (["profile", "--graph", "graph.csv", "--people", "strangers.csv"], "not in the graph ('nobody')"),
        (
            ["profile", "--graph", "graph.csv", "--people", "people.csv", "--min-count", 99],
            "give a lower --min-count",
        ),
    ],
)
def test_bad_input_gets_one_message_and_nothing_is_written(cli, arguments, message):
    write_private(*labelled(30))
    Path("strangers.csv").write_text(Path("people.csv").read_text() + "nobody,SQL\n")
    ran = cli(*arguments, "--out", "out")
    assert ran.code == 2 and message in ran.err and not Path("out").exists()


def test_a_twin_takes_a_truth_for_ranking(real, twin, tmp_path):
    planted = epa.generate(like=real[2], seed=1, expertise=0.4, spam=0.1, out=tmp_path / "planted")
    assert epa.verify(tmp_path / "planted") and np.array_equal(planted.result.holdings, twin.result.holdings)
    assert len(planted.spam_frame()) == pytest.approx(0.1 * len(planted.arcs.skill), rel=0.1)
    assert epa.rank(tmp_path / "planted").methods["count"]["spearman"] > 0.2


def test_a_twin_that_is_cut_short_says_how_far_off_it_is(cli):
    cli("profile", *write_private(*labelled(400)), "--out", "profile.json")
    ran = cli("generate", "--like", "profile.json", "--time-limit", 1e-6, "--out", "twin")
    assert "cut the twin short, and it misses its profile" in ran.err and "Clustering" in ran.err
    assert "fitted statistics are close" in ran.out.splitlines()[0] and "exact match" not in ran.out
    assert "cut the twin short" in Path("twin/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("nodes", [300, 900])
@pytest.mark.parametrize(
    "graph", [nx.random_labeled_tree(300, seed=1), nx.cycle_graph(300)], ids=["tree", "ring"]
)
def test_a_connected_network_has_a_connected_twin(graph, nodes):
    made = epa.generate(like=epa.profile(graph), nodes=nodes, solver="twin(effort=0.1)").graph.to_networkx()
    # Three trees lack two edges to be one.
    assert nx.number_connected_components(made) == max(1, nodes - made.number_of_edges())


def test_threads_do_not_change_a_larger_twin(real):
    one, two = (
        epa.generate(like=real[2], nodes=600, threads=threads, solver="twin(effort=0.1)")
        for threads in (1, 2)
    )
    assert np.array_equal(one.graph.edges, two.graph.edges)
    assert np.array_equal(one.result.holdings, two.result.holdings)


def test_a_twin_on_two_threads_is_saved_whole(real, tmp_path):
    epa.generate(like=real[2], solver="twin(effort=0.01)", threads=2, out=tmp_path / "twin")
    assert epa.verify(tmp_path / "twin")
    assert "</html>" in (tmp_path / "twin" / "report.html").read_text(encoding="utf-8")
