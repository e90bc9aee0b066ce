"""Private profiles as their users meet them. The noise takes no seed, so the margins here are wide."""

import json
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from labelled import SKILLS, adjacency, labelled, people_of, write_private

import epa


@pytest.mark.parametrize("directed", [False, True])
def test_a_twin_is_near_the_real_network_where_the_noise_is_small(directed, tmp_path):
    graph, held = labelled(1500, directed=directed)
    people = people_of(held)
    epa.profile(graph, people, epsilon=30, skills=[*SKILLS, "Falconry"], out=tmp_path / "shared.json")
    twin = epa.generate(like=tmp_path / "shared.json", solver="twin(effort=0.3)")
    assert twin.skills == (*SKILLS, "Falconry") and twin.graph.directed == directed
    assert twin.graph.n_nodes == pytest.approx(1500, rel=0.03)
    assert twin.graph.n_edges == pytest.approx(graph.n_edges, rel=0.03)
    made = twin.result.holdings[:, :5].astype(int)
    assert np.abs(made.T @ made - held.T.astype(int) @ held).max() < 40
    one, other = (nx.average_clustering(side.to_networkx().to_undirected()) for side in (graph, twin.graph))
    assert other == pytest.approx(one, rel=0.25)
    real, links = adjacency(graph), adjacency(twin.graph)
    assert (links * links.T).sum() == pytest.approx((real * real.T).sum(), rel=0.1)


def test_attributes_keep_their_values_and_their_edges():
    graph = nx.planted_partition_graph(3, 500, 0.012, 0.001, seed=1)
    rng = np.random.default_rng(0)
    team = np.repeat(["north", "south", "west"], 500).astype(object)
    team[0] = "head office"
    people = pd.DataFrame({"node": range(1500), "team": team, "age": rng.integers(20, 70, 1500)})
    profile = epa.profile(graph, people, attributes=["team", "age"], epsilon=30)
    twin = epa.generate(like=profile, solver="twin(effort=0.3)")
    made = twin.attributes_frame()
    assert set(made.team.dropna()) == {"north", "south", "west"}
    assert made.age.median() == pytest.approx(people.age.median(), abs=4)
    within = np.equal(*made.team.to_numpy()[twin.graph.edges.T]).mean()
    assert within == pytest.approx(np.mean([team[u] == team[v] for u, v in graph.edges]), abs=0.08)


@pytest.mark.parametrize("epsilon", [0.001, 100])
@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.complete_graph(6), nx.star_graph(30), nx.cycle_graph(6, nx.DiGraph)],
    ids=["one edge", "complete", "star", "one way round"],
)
def test_the_smallest_networks_have_twins_at_any_epsilon(graph, epsilon):
    people = pd.DataFrame({"node": [0, 0, 1], "skill": ["a", "b", "a"]})
    profile = epa.profile(graph, people, skills=["a", "b"], epsilon=epsilon)
    twin = epa.generate(like=profile, solver="twin(effort=0.01)")
    assert twin.graph.n_nodes == profile.nodes and twin.graph.n_edges > 0


def test_the_commands_state_the_guarantee_and_claim_no_match(cli):
    private = write_private(*labelled(300))
    preview = cli("profile", *private, "--epsilon", 4, "--preview")
    assert "not private" in preview.out and not Path("shared.json").exists()
    options = "--epsilon", 4, "--skills", ",".join(SKILLS), "--seed", 1
    first, _ = (cli("profile", *private, *options, "--out", name) for name in ("shared.json", "again.json"))
    assert Path("shared.json").read_text() != Path("again.json").read_text()
    stored = json.loads(Path("shared.json").read_text())
    assert (stored["privacy"]["epsilon"], stored["privacy"]["delta"]) == (4, 1e-6)
    assert all(measurement["noise"] > 0 for measurement in stored["measurements"])

    made = cli("generate", "--like", "shared.json", "--solver", "twin(effort=0.1)", "--out", "twin")
    page = Path("twin/report.html").read_text(encoding="utf-8")
    for text in first.out, made.out, page:
        words = " ".join(text.split())
        assert "ε = 4, δ = 1e-06 and ρ = " in words and "one at a time" in words
        assert "spends the budget again" in words and "exact match" not in words
    assert cli("verify", "twin").code == 0
    placed = cli("solve", "--graph", "graph.csv", "--like", "shared.json", "--out", "placed").out
    for text in placed, Path("placed/report.html").read_text(encoding="utf-8"):
        assert "holds the graph that was given" in " ".join(text.split())
    assert "not private" in cli("compare", "twin", *private).out


def test_an_exact_profile_says_that_it_is_not_private(cli):
    printed = " ".join(cli("profile", *write_private(*labelled(30)), "--out", "exact.json").out.split())
    assert "not private" in printed and "--epsilon" in printed


def test_a_network_that_is_too_small_is_told_what_is_left(cli):
    ran = cli("profile", *write_private(*labelled(30)), "--epsilon", 0.01, "--out", "shared.json")
    assert ran.code == 0 and "What is left" in ran.err and "no skill is common enough" in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *((["--epsilon", value], "--epsilon") for value in (0, -1, "inf", "nan", 101)),
        *((["--epsilon", 1, "--privacy-delta", value], "--privacy-delta") for value in (0, -1, "nan", 1)),
        (["--epsilon", 1, "--privacy-delta", 0.05], "large beside 1 / 30 people"),
        (["--privacy-delta", 1e-6], "give --epsilon too"),
        (["--epsilon", 1, "--min-count", 5], "--min-count cannot be made private"),
        (["--epsilon", 1, "--min-share", 0.1], "--min-share cannot be made private"),
        (["--epsilon", 1, "--drop-unmatched"], "--drop-unmatched cannot be made private"),
        (["--epsilon", 1, "--skills", "SQL", "--top", 1], "leave --top out"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_is_written(cli, arguments, message):
    ran = cli("profile", *write_private(*labelled(30)), *arguments, "--out", "shared.json")
    assert ran.code == 2 and message in ran.err and not Path("shared.json").exists()


def test_without_opendp_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "opendp.prelude", None)
    with pytest.raises(epa.InputError, match="pip install"):
        epa.profile(nx.path_graph(5), epsilon=1)
