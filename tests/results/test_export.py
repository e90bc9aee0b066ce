import re
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import ODD_NAMES, dated, karate, named, result_on, triples, with_attributes

import epa
from epa.model.dataset import Attribute
from epa.results.no_skills import result_without_skills

READERS = {"graphml": nx.read_graphml, "gexf": nx.read_gexf}


@pytest.mark.parametrize("format", READERS)
def test_networkx_reads_the_xml_with_names_unchanged(format, tmp_path):
    graph = nx.cycle_graph(ODD_NAMES)
    graph.add_node("alone")
    network = epa.endorse(result_on(graph, ODD_NAMES))
    network.export(tmp_path / f"out.{format}")
    read = READERS[format](tmp_path / f"out.{format}")
    assert read.is_directed()
    assert list(read) == list(graph)
    assert sorted(read.edges(data="skill")) == sorted(triples(network))


@pytest.mark.parametrize("names", [ODD_NAMES, [3, -1, 20]])
def test_pandas_reads_the_parquet_with_names_unchanged(names, tmp_path):
    network = named(names, ODD_NAMES)
    network.export(tmp_path / "out.parquet")
    table = pd.read_parquet(tmp_path / "out.parquet")
    assert list(table.columns) == ["endorser", "endorsee", "skill"]
    assert list(table.itertuples(index=False, name=None)) == triples(network)


@pytest.mark.parametrize(
    ("names", "texts"),
    [([1, "1", (1, 2)], {"1 (2)", "1", "(1, 2)"}), ([1, 2, 2**63], {"1", "2", str(2**63)})],
)
def test_other_names_are_distinct_text(names, texts, tmp_path):
    network = named(names)
    network.export(tmp_path / "out.parquet")
    network.export(tmp_path / "out.xml", format="graphml")
    assert set(pd.read_parquet(tmp_path / "out.parquet").endorsee) == texts
    assert set(nx.read_graphml(tmp_path / "out.xml")) == texts


def test_one_skill_and_none(tmp_path):
    network = karate()
    network.export(tmp_path / "one.gexf", skill="s1")
    read = nx.read_gexf(tmp_path / "one.gexf", node_type=int)
    assert set(read.edges(data="skill")) == {arc for arc in triples(network) if arc[2] == "s1"}
    karate(share=0).export(tmp_path / "none.parquet")
    assert pd.read_parquet(tmp_path / "none.parquet").shape == (0, 3)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("out.txt", {}, "names no format"),
        ("out", {"format": "graphm"}, "did you mean 'graphml'"),
        ("out.gexf", {"format": "parquet"}, "would hold parquet"),
        ("out.gexf", {"skill": "Go"}, "unknown skill"),
        ("out.csv", {"format": "tgb"}, "have no times"),
        ("out.npz", {"numbered_ids": True}, "is for graphml and gexf"),
        ("out.graphml", {}, "XML cannot hold a character in the name 'bell\\\\x07'"),
    ],
)
def test_a_refused_export_writes_nothing(name, options, words, tmp_path):
    with pytest.raises(epa.InputError, match=words):
        named(["a", "b", "bell\a"]).export(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_igraph_finds_the_names_in_the_graphml(tmp_path):
    network = named(["Ann Lee", "R&D", "<b>", "007"])
    network.export(tmp_path / "out.graphml")
    with warnings.catch_warnings(action="ignore"):
        assert igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml")).vs["name"] == list(
            network.graph.names
        )


def test_the_gexf_declares_the_version_that_has_kinds_and_keeps_its_rules(tmp_path):
    karate().export(tmp_path / "out.gexf")
    root, space = ElementTree.parse(tmp_path / "out.gexf").getroot(), "{http://gexf.net/1.3}"
    assert (root.tag, root.attrib) == (f"{space}gexf", {"version": "1.3"})
    assert [part.tag.removeprefix(space) for part in root[0]] == ["attributes", "nodes", "edges"]
    edges = [edge.attrib for edge in root.iter(f"{space}edge")]
    assert len({(edge["source"], edge["target"], edge["kind"]) for edge in edges}) == len(edges)
    assert len({edge["id"] for edge in edges}) == len(edges)


def test_numbered_ids_are_name_tokens_and_the_names_stay(tmp_path, caplog):
    caplog.set_level("INFO", "epa")
    network = named(["Ann Lee", "R&D", "n0", "007"])
    network.export(tmp_path / "plain.graphml")
    assert "numbered_ids=True" in caplog.text
    network.export(tmp_path / "out.graphml", numbered_ids=True)
    read = nx.read_graphml(tmp_path / "out.graphml")
    assert all(re.fullmatch(r"n\d", node) for node in read)
    assert sorted(nx.relabel_nodes(read, dict(read.nodes(data="name"))).edges(data="skill")) == sorted(
        triples(network)
    )


@pytest.mark.parametrize("format", [*READERS, "networkx", "friendships"])
def test_graphs_carry_the_attributes(format, tmp_path):
    network = with_attributes(karate())
    if format in READERS:
        network.export(tmp_path / f"out.{format}")
        read = READERS[format](tmp_path / f"out.{format}", node_type=int)
    else:
        read = network.to_networkx() if format == "networkx" else network.friendships()
    assert [team for _, team in read.nodes(data="=team")][:20] == [None, *ODD_NAMES[1:]]
    assert [pay for _, pay in read.nodes(data="pay, net")][:3] == [-1.5, None, -1]


def test_an_attribute_does_not_take_the_place_of_the_name(tmp_path):
    network = replace(named(["a", "b", "c"]), attributes=(Attribute("name", np.arange(3.0)),))
    network.export(tmp_path / "out.graphml")
    assert nx.read_graphml(tmp_path / "out.graphml").nodes["b"] == {"name": "b", "name (2)": 1}


def test_the_friendships_have_skills_and_times():
    network = dated()
    read = network.friendships(separator=None)
    assert not read.is_directed() and read.size() == 78
    assert all(time == u + v for u, v, time in read.edges(data="time"))
    held = {(v, skill) for _, v, skill in triples(network)}
    assert {(node, skill) for node, skills in read.nodes(data="skills") for skill in skills} == held


@pytest.mark.parametrize("format", READERS)
@pytest.mark.parametrize(
    ("unit", "step", "form"),
    [
        ("whole", 1, int),
        ("number", 0.25, float),
        ("date", 86_400, lambda seconds: str(pd.Timestamp(seconds, unit="s").date())),
        ("datetime", 61, lambda seconds: pd.Timestamp(seconds, unit="s").isoformat()),
    ],
)
def test_the_xml_carries_the_times(format, unit, step, form, tmp_path):
    network = dated(unit, step)
    network.export(tmp_path / f"out.{format}")
    read = READERS[format](tmp_path / f"out.{format}", node_type=int)
    wanted = {(*arc, form(time)) for arc, time in zip(triples(network), network.times.values, strict=True)}
    for graph in read, network.to_networkx():
        assert {(u, v, data["skill"], data["time"]) for u, v, data in graph.edges(data=True)} == wanted
    if format == "gexf":
        assert read.graph["mode"] == "dynamic"
        for u, v, start in read.edges(data="start"):
            assert start >= max(read.nodes[u]["start"], read.nodes[v]["start"])


def test_the_parquet_has_times_and_both_ends_attributes(tmp_path):
    network = with_attributes(dated("datetime", 61))
    network.export(tmp_path / "out.parquet")
    table, nodes = pd.read_parquet(tmp_path / "out.parquet"), network.attributes_frame()
    assert table.iloc[:, :4].values.tolist() == network.endorsements_frame().values.tolist()
    assert np.array_equal(table["endorser_pay, net"], nodes["pay, net"][table.endorser], equal_nan=True)
    assert table["endorsee_=team"].dropna().tolist() == nodes["=team"][table.endorsee].dropna().tolist()


def test_arrays_for_graph_learning(tmp_path):
    network = with_attributes(dated())
    network.export(tmp_path / "out.npz")
    arrays = dict(np.load(tmp_path / "out.npz", allow_pickle=False))
    assert sorted(map(tuple, arrays["edge_index"].T)) == sorted(nx.karate_club_graph().to_directed().edges)
    assert np.array_equal(arrays["edge_time"], arrays["edge_index"].sum(axis=0))
    assert np.array_equal(arrays["x"], network.result.holdings)
    assert arrays["y"][:3].tolist() == [-1, 1, 2] and arrays["y_names"].tolist() == ODD_NAMES
    assert arrays["y1"][2] == -1 and arrays["attribute_names"].tolist() == ["=team", "pay, net"]
    skills = arrays["skill_names"][arrays["endorsement_skill"]]
    assert list(zip(*arrays["endorsement_index"], skills, strict=True)) == triples(network)
    epa.endorse(result_on(nx.DiGraph(["ab", "bc"]), share=1)).export(tmp_path / "one.npz", skill="s2")
    with np.load(tmp_path / "one.npz") as one:
        assert (one["edge_index"].tolist(), one["x"].tolist()) == ([[0, 1], [1, 2]], [[0], [1], [1]])
        assert one["node_names"].tolist() == list("abc") and one["endorsement_skill"].tolist() == [0, 0]


@pytest.mark.parametrize(("unit", "step", "scale"), [("number", 0.25, 100), ("date", 86_400, 1)])
def test_the_table_for_tgb_is_whole_numbers_in_the_order_of_time(unit, step, scale, tmp_path):
    network = dated(unit, step)
    network.export(tmp_path / "out.csv", format="tgb")
    rows = np.loadtxt(tmp_path / "out.csv", int, delimiter=",", skiprows=1)
    assert (np.diff(rows[:, 0]) >= 0).all()
    assert sorted(map(tuple, rows)) == sorted(zip(network.times.values * scale, *network.arcs, strict=True))


def test_without_skills_the_edges_are_exported(tmp_path):
    club = nx.karate_club_graph()
    network = with_attributes(epa.endorse(result_without_skills(epa.Graph.from_networkx(club))))
    for format, read in READERS.items():
        network.export(tmp_path / f"out.{format}")
        graph = read(tmp_path / f"out.{format}", node_type=int)
        assert not graph.is_directed() and list(graph.edges) == list(club.edges)
    network.export(tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet")[["source", "target"]].values.tolist() == list(
        map(list, club.edges)
    )
    network.export(tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz") as arrays:
        assert (arrays["x"].shape, arrays["y"].shape) == ((34, 0), (34,))
