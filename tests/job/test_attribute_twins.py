"""Twins of networks whose nodes have categories and numbers."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epa
from epa.twins.columns import from_edges
from epa.twins.fitting.numbers import places_in_bins

NODES = 600


@pytest.fixture(scope="module")
def real():
    """Teams keep to themselves, pay goes with team and degree, and each team has a favourite skill."""
    rng, graph = np.random.default_rng(0), nx.planted_partition_graph(3, NODES // 3, 0.03, 0.004, seed=1)
    team, degree = np.arange(NODES) // (NODES // 3), np.array([degree for _, degree in graph.degree])
    nodes = pd.DataFrame(
        {
            "node": range(NODES),
            "team": np.array(["north", "south", "west"])[team],
            "pay": (1000 * (20 + 10 * team + 2 * degree + rng.normal(0, 3, NODES))).round(2),
            "shift": np.where(rng.random(NODES) < 0.2, None, rng.choice(["day", "night"], NODES)),
        }
    )
    held = rng.random((NODES, 3)) < np.where(team[:, None] == np.arange(3), 0.6, 0.1)
    held[degree == 0] = False
    person, skill = np.nonzero(held)
    tables = [pd.DataFrame({"node": person, "skill": np.array(list("abc"))[skill]}), nodes]
    profile = epa.profile(graph, tables, attributes=["team", "pay", "shift"], skills=list("abc"))
    return graph, held, tables, profile


def figures(edges, held, nodes):
    degree, north = np.bincount(edges.ravel(), minlength=len(nodes)), (nodes.team == "north").to_numpy()
    return {
        "edges within a team": np.equal(*nodes.team.to_numpy()[edges.T]).mean(),
        "pay and team": np.corrcoef(nodes.pay, north)[0, 1],
        "pay and degree": np.corrcoef(nodes.pay, degree)[0, 1],
        "pay along edges": np.corrcoef(*nodes.pay.to_numpy()[np.r_[edges, edges[:, ::-1]].T])[0, 1],
        "skill and team": held[north, 0].mean(),
        "no shift": nodes["shift"].isna().mean(),
    }


@pytest.mark.parametrize("nodes", [250, NODES, 1500])
def test_attributes_keep_how_they_go_together_at_any_size(real, nodes):
    graph, held, (_, table), profile = real
    twin = epa.generate(like=profile, nodes=nodes)
    made = twin.attributes_frame()
    wanted = figures(np.array(graph.edges), held, table)
    assert figures(twin.graph.edges, twin.result.holdings, made) == pytest.approx(wanted, abs=0.08)
    assert made.team.value_counts().tolist() == pytest.approx([nodes / 3] * 3, abs=1)
    assert np.isin(made.pay, table.pay).sum() <= 3  # by chance, about one in 7,000 has a real pay to the cent


def test_compare_sees_an_attribute_that_no_longer_follows_the_edges(real):
    graph, _, (skills, table), profile = real
    twin = epa.generate(like=profile, solver="twin(effort=0.3)")
    shuffled = table.assign(team=np.random.default_rng(1).permutation(table.team))
    same, other = (epa.compare(twin, graph, [skills, one]).statistics for one in (table, shuffled))
    assert same["edges:team"].close and same["values:team"].close and same["skills:team"].close
    assert other["values:team"].close and not other["edges:team"].close and not other["skills:team"].close


def test_people_whom_nobody_can_endorse_keep_their_attributes(tmp_path):
    graph = nx.DiGraph([(0, leaf) for leaf in range(1, 10)])
    graph.add_nodes_from(range(10, 14))
    nx.set_node_attributes(graph, {node: "boss" if node == 0 else "staff" for node in graph}, "role")
    twin = epa.generate(like=epa.profile(graph, attributes="role"), out=tmp_path / "twin")
    roles = twin.attributes_frame().role
    assert roles.value_counts().to_dict() == {"staff": 13, "boss": 1}
    assert set(roles.to_numpy()[twin.graph.edges[:, 0]]) == {"boss"}
    assert epa.verify(tmp_path / "twin") and twin.skills == ()


@pytest.mark.parametrize("bins", [3, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_numbers_within_bins_make_up_for_the_correlation_that_binning_loses(bins, sign):
    rng = np.random.default_rng(0)
    ranks, starts = np.arange(6000) / 6000, np.arange(6000).repeat(3)
    ends = (starts + rng.normal(0, 1200, len(starts))).astype(int)
    edges = np.c_[starts, ends if sign > 0 else 5999 - ends][(ends >= 0) & (ends < 6000)]
    column, codes = from_edges("x", np.linspace(0, 1, bins + 1), 6), (ranks * bins).astype(int)
    drawn, blind = (
        column.decoded(codes, places).values
        for places in (places_in_bins(column, codes, edges, rng), rng.random(6000))
    )
    real, made, lost = (np.corrcoef(*values[edges.T])[0, 1] for values in (ranks, drawn, blind))
    assert abs(made - real) < abs(lost - real) / 2
