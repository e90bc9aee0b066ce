"""Reading a real network: people on their nodes, attributes, endorsements and their times."""

import json
import logging
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

import epa
from epa.analysis.dataset import Reading, read_all_skills, read_dataset
from epa.io.graphs.source import open_graph
from epa.io.options import GraphReading, TimeReading

GRAPH = epa.Graph([(0, 1), (1, 2)], ["Cy", "Bo", "Ann"])
TRIPLES = [("Bo", "Ann", "R"), ("Bo", "Cy", "R"), ("Ann", "Bo", "Go"), ("Bo", "Ann", "R"), ("Cy", "Cy", "Go")]
DAY = 86_400


@pytest.fixture(autouse=True)
def _in_a_folder_with_notes(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "epa")


def read(graph, people=None, among=None, **options):
    return read_dataset(graph, people, Reading(**options), among=among)


def file(name, text):
    Path(name).write_text(text)
    return name


def triples(*more):
    return pd.DataFrame([*TRIPLES, *more], columns=["endorser", "endorsee", "skill"])


def endorsed(found):
    names, table = found.graph.names, found.endorsements
    return {(names[u], names[v], found.skills[s]) for u, v, s in zip(*table[:3], strict=True)}


def values(found, position=0):
    _, cells, categories = found.attributes[position]
    return [None if np.isnan(cell) else categories[int(cell)] if categories else cell for cell in cells]


def one_column(cells, attribute="x", **options):
    people = file("p.csv", "node;x\n" + "".join(f"{node};{cell}\n" for node, cell in enumerate(cells)))
    return read(nx.path_graph(len(cells)), people, attributes=attribute, **options)


def test_rows_and_endorsements_follow_the_graph_and_the_kept_skills():
    found = read(GRAPH, triples(), skills=["Go", "R"])
    assert found.skills == ("Go", "R") and found.holdings.tolist() == [[0, 1], [1, 0], [0, 1]]
    assert endorsed(found) == set(TRIPLES[:3]) and len(found.endorsements.skill) == 3
    assert endorsed(read(GRAPH, triples(), top=1)) == set(TRIPLES[:2])
    assert read(GRAPH, triples()[["endorsee", "skill"]]).endorsements is None


def test_people_outside_the_graph_are_refused_or_left_out_or_kept(caplog):
    people = pd.DataFrame({"node": ["Ann", "Ed"], "skill": ["R", "Go"]})
    with pytest.raises(epa.InputError, match=r"1 of its 2 people .*'Ed'.*keep_unmatched.*drop_unmatched"):
        read(GRAPH, people)
    assert read(GRAPH, people, drop_unmatched=True).holdings.sum() == 1 and "'Ed' (1 of 2)" in caplog.text
    kept = read(
        GRAPH, [people, people.rename(columns={"skill": "team"})], keep_unmatched=True, attributes="team"
    )
    assert kept.graph.names == ("Cy", "Bo", "Ann", "Ed") and kept.graph.n_edges == 2
    assert values(kept) == [None, None, "R", "Go"] and kept.holdings[3, kept.skills.index("Go")]


def test_a_column_that_would_match_the_graph_is_offered():
    people = file("p.csv", "id,login,skills\n1,Ann,R\n2,Bo,R;Go\n3,Cy,Go\n")
    with pytest.raises(epa.InputError, match=r"Column 'login' names 3 .*person='login'"):
        read(GRAPH, people)


@pytest.mark.parametrize("person", ["7", "Bo"])
def test_people_may_go_by_a_node_s_id_or_by_its_label(person):
    graph = file(
        "g.gml", 'graph [ node [ id 3 label "Ann" ] node [ id 7 label "Bo" ] edge [ source 3 target 7 ] ]'
    )
    assert read(graph, pd.DataFrame({"node": [person], "skill": ["R"]})).holdings.tolist() == [[0], [1]]


@pytest.mark.parametrize("names", [["2", "0", "1"], ["3", "1", "2"]])
def test_row_i_of_a_label_matrix_is_node_i(names, caplog):
    labels = file("labels.csv", "R,Go\n1,0\n1,1\n0,0\n")
    assert read(epa.Graph([(0, 1)], names), labels).holdings.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert "another order" in caplog.text
    with pytest.raises(epa.InputError, match="3 rows without names"):
        read(epa.Graph([(0, 1)], ["1", "2"]), labels)


def test_row_numbers_that_are_off_by_one_are_refused():
    labels, graph = pd.DataFrame({"R": [1, 0, 0], "Go": [0, 1, 1]}), epa.Graph([(0, 1)], ["1", "2", "3"])
    with pytest.raises(epa.InputError, match=r"from 0 and the graph from 1.*person=''"):
        epa.measure_pattern(labels, graph=graph)
    assert read(graph, labels, person="", skills=["R"]).holdings.ravel().tolist() == [1, 0, 0]
    assert read(graph, labels.to_numpy(), skills=["s0"]).holdings.ravel().tolist() == [1, 0, 0]


def test_a_choice_among_a_network_s_skills():
    assert read(GRAPH, triples(), among=("Go", "R")).skills == ("Go", "R")
    assert read(GRAPH, triples(), among=("Go",), top=3).skills == ("Go",)
    assert read(GRAPH, triples(), among=("Go", "R"), top=1).skills == ("R",)
    assert read(GRAPH, triples(), among=()).holdings.shape == (3, 0)
    with pytest.raises(epa.InputError, match="'R', which the network lacks"):
        read(GRAPH, triples(), among=("Go",), skills=["R"])


@pytest.mark.parametrize("rows", [[], [("Ann", None)], [("Ann", "Go")]])
def test_listed_skills_may_have_no_holder(rows):
    found = read_all_skills(GRAPH, pd.DataFrame(rows, columns=["node", "skill"]), Reading())
    assert found.keeping(["R", "C"]).holdings.tolist() == [[0, 0]] * 3


def test_a_graph_alone_has_no_skills_to_choose():
    assert read(GRAPH).holdings.shape == (3, 0)
    for options in {"top": 3}, {"columns": "x"}, {"directed": True}, {"attributes": "x"}:
        with pytest.raises(epa.InputError):
            read(GRAPH, **options)


@pytest.mark.parametrize(
    ("cells", "options", "truth"),
    [
        (["01", "2", "10", "", "2"], {}, ["01", "2", "10", None, "2"]),
        (["1", "1.0", "2", "NA"], {}, ["1", "1", "2", None]),
        (["1.0", "-", "2.0"], {"attribute": "x:category"}, ["1", "-", "2"]),
        (["None", "NA", "Zen"], {}, ["None", None, "Zen"]),
        (["EU", "NA", "EU"], {"missing": ""}, ["EU", "NA", "EU"]),
        (["0", "1", "2", "0.0"], {"missing": "0"}, [None, "1", "2", None]),
        (["1,5", "-", "2,25", "unknown"], {}, [1.5, None, 2.25, None]),
        (["1", "2", "2"], {"attribute": "x:number"}, [1.0, 2.0, 2.0]),
        (["0.5", "1.5", "0.5"], {"attribute": "x:category"}, ["0.5", "1.5", "0.5"]),
        ([n % 42 for n in range(200)], {}, [str(n % 42) for n in range(200)]),
        ([1000 * (30 + n % 42) for n in range(200)], {}, [1000.0 * (30 + n % 42) for n in range(200)]),
        ([n * n for n in range(40)], {}, [float(n * n) for n in range(40)]),
    ],
)
def test_categories_and_numbers(cells, options, truth):
    assert values(one_column(cells, **options)) == truth


def test_whole_numbers_are_codes_unless_the_title_names_a_quantity():
    people = pd.DataFrame({"team": np.arange(200) % 40, "Age": 20 + np.arange(200) % 40})
    team, age = read(nx.path_graph(200), people, attributes=["team", "Age"]).attributes
    assert len(team.categories) == 40 and age.categories is None


def test_a_row_of_units_is_skipped_and_values_that_look_alike_are_named(caplog):
    people = file("p.csv", "person,team,pay\n,,EUR\nAnn,IT,1.5\nBo,it,2\nCy,IT,3\n")
    assert values(read(GRAPH, people, attributes=["pay", "team"])) == [3, 2, 1.5]
    assert "'IT' and 'it'" in caplog.text


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (range(500, 530), "'x' has 30 values .* an id"),
        ([f"I like no. {n}" for n in range(30)], "'x' .* free text"),
        ([f"town {n % 101}" for n in range(400)], "'x' has 101 values, past .* limit of 100"),
        (["a|b", "b|c", "a"], "lists several values"),
        ([*np.linspace(0.5, 9, 30), "about 4"], "line 32: column 'x' is 'about 4'.*missing='about 4'"),
        (["", "NA"], "no values"),
    ],
)
def test_what_is_no_attribute_is_refused(cells, message):
    with pytest.raises(epa.InputError, match=message):
        one_column(list(cells))


def test_too_many_attributes_are_refused_before_any_file_is_read():
    with pytest.raises(epa.InputError, match=r"limit of 20.*'a20'"):
        read("absent.csv", attributes=[f"a{n}" for n in range(21)])


def test_beside_attributes_only_a_chosen_column_gives_skills():
    people = file("p.csv", "person,skill,team\nAnn,R,a\nAnn,Go,\nBo,R,b\nCy,,a\n")
    assert read(GRAPH, people, attributes="team").skills == ()
    found = read(GRAPH, people, attributes="team", columns="skill")
    assert values(found) == ["a", "b", "a"] and found.holdings.sum(axis=1).tolist() == [0, 1, 2]
    with pytest.raises(epa.InputError, match=r"line 3: column 'skill' is 'Go'.*'R' in line 2"):
        read(GRAPH, people, attributes="skill")


def test_tables_are_joined_by_person():
    words = file("words.csv", "node,skill\nAnn,topic\nBo,R\nBo,topic\n")
    topics = file("topics.csv", "Exported today\n\nwho,topic,likes\nCy,1,Go|R\nAnn,2,Go\n")
    plain = file("meta.txt", "Ann F x\nBo M x\nCy F y\n")
    found = read(GRAPH, [words, topics], attributes="topic", columns="likes")
    assert values(found) == ["1", None, "2"]
    assert dict(zip(found.skills, found.holdings.sum(axis=0), strict=True)) == {"Go": 2, "R": 2, "topic": 2}
    with pytest.raises(epa.InputError, match=r"meta.txt:2"):
        read(GRAPH, [words, plain], attributes=2)
    assert values(read(GRAPH, [words, plain], attributes="meta.txt:2")) == ["F", "M", "F"]
    with pytest.raises(epa.InputError, match="did you mean 'topic'"):
        read(GRAPH, [words, topics], attributes="topik")


def test_rows_without_names_are_the_nodes_in_order():
    people = pd.DataFrame({"town": ["x", "y", "x", "x"], "team": ["a", "b", "b", "a"]})
    people.to_csv("p.csv", index=False)
    for table in people, "p.csv":
        assert values(read(nx.path_graph(4), table, attributes="team")) == ["a", "b", "b", "a"]


@pytest.mark.parametrize("kind", ["networkx", "igraph", "gml", "graphml", "gexf", "json"])
def test_attributes_and_times_in_the_graph_itself(kind):
    graph = nx.Graph([("a", "b", {"time": 7}), ("b", "c", {"time": 3})])
    nx.set_node_attributes(graph, {"a": "R&D", "c": "Öl"}, "team")
    nx.set_node_attributes(graph, {"a": 0.5, "b": 2.0, "c": 3.25}, "pay")
    if kind == "igraph":
        graph = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    elif kind == "json":
        graph = file("g.json", json.dumps(nx.node_link_data(graph, edges="links")))
    elif kind != "networkx":
        getattr(nx, f"write_{kind}")(graph, graph := f"g.{kind}")
    found = read(graph, attributes=["pay", "team"])
    assert (values(found), values(found, 1)) == ([0.5, 2, 3.25], ["R&D", None, "Öl"])
    assert open_graph(graph, GraphReading()).edge_times(TimeReading()).values.tolist() == [7, 3]


def test_attributes_in_arrays():
    ring, codes = np.roll(np.eye(4), 1, axis=0), np.array([[1, 2], [1, 0], [2, 2], [1, 1]])
    scipy_io.savemat("g.mat", {"A": sparse.csc_array(ring + ring.T), "local_info": codes})
    for attribute in 2, "local_info:2":
        assert values(read("g.mat", attributes=attribute, missing="0")) == ["2", None, "2", "1"]
    with pytest.raises(epa.InputError, match="local_info:1"):
        read("g.mat", attributes="local_info")
    edges, x = [[0, 1, 2], [1, 2, 3]], np.eye(4, 3)
    np.savez("g.npz", edge_index=edges, x=x, y=[3, 0, 0, 3], hot=x)
    found = read("g.npz", "g.npz", attributes=["y", "hot"], columns="x")
    assert values(found) == ["3", "0", "0", "3"] and values(found, 1) == ["0", "1", "2", None]
    assert (found.holdings == x).all()


def test_a_lone_vector_is_an_attribute_under_any_name():
    found = read(nx.path_graph(3), np.array([5, 7, 5]), attributes="topic")
    assert (found.attributes[0].name, values(found)) == ("topic", ["5", "7", "5"])


def test_unused_times_and_values_of_nodes_are_pointed_out(caplog):
    read(None, triples().assign(day="2024-01-31"))
    assert "time_column='day'" in caplog.text
    read(file("g.gml", 'graph [ node [ id 1 team "a" ] node [ id 2 ] edge [ source 1 target 2 ] ]'))
    assert "nodes have 'team', left unused" in caplog.text


def test_endorsements_alone_give_the_graph():
    found = read(None, triples())
    assert not found.graph.directed and found.graph.n_edges == 2 and endorsed(found) == set(TRIPLES[:3])
    assert read(None, triples(), directed=True).graph.n_edges == 3
    triples().to_csv("e.csv", index=False)
    assert read("e.csv", "e.csv").graph.directed
    with pytest.raises(epa.InputError, match="gives no graph"):
        read(None, triples()[["endorsee", "skill"]])


def test_endorsements_on_no_edge_are_counted_or_linked(caplog):
    people = triples(("Ann", "Cy", "Go"))
    found = read(GRAPH, people)
    assert endorsed(found) == set(TRIPLES[:3]) and found.holdings.sum() == 4
    assert "1 of 4 endorsements (25%) lie on no edge" in caplog.text
    with pytest.raises(epa.InputError, match=r"2 of its 5 endorsements \(40%\) lie on no edge; add_edges"):
        read(GRAPH, triples(("Ann", "Cy", "Go"), ("Ed", "Cy", "Go")))
    found = read(GRAPH, triples(("Ann", "Cy", "Go"), ("Ed", "Cy", "Go")), add_edges=True)
    assert (found.graph.n_nodes, found.graph.n_edges, len(endorsed(found))) == (4, 4, 5)


def dated(*times, **options):
    rows = [f"{u};{v};{skill};{time}\n" for (u, v, skill), time in zip(TRIPLES, times, strict=False)]
    found = read(GRAPH, file("e.csv", "endorser;endorsee;skill;time\n" + "".join(rows)), **options)
    times = found.endorsements.times
    return times and (sorted(times.values.tolist()), times.unit)


@pytest.mark.parametrize(
    ("times", "options", "truth"),
    [
        ((9, 2, 3, 1), {}, ([1, 2, 3], "whole")),
        (("0,5", 2), {}, ([0.5, 2], "number")),
        (("1970-01-02", "1970-01-03"), {}, ([DAY, 2 * DAY], "date")),
        (("1970-01-01T01:00:30+01:00", "1970/01/02 00:00:00 UTC"), {}, ([30, DAY], "datetime")),
        (("2/1/1970", "13/1/1970"), {}, ([DAY, 12 * DAY], "date")),
        (("1/2/1970 0:01", "1/13/1970 0:00"), {}, ([DAY + 60, 12 * DAY], "datetime")),
        (("1/13/1970 9:05 PM", "1/2/1970 12:01 AM"), {}, ([DAY + 60, 12 * DAY + 75_900], "datetime")),
        (("2 Jan 1970", "3 Jan 1970"), {}, ([DAY, 2 * DAY], "date")),
        (("02.01.1970", "03.01.1970"), {"time_format": "%d.%m.%Y"}, ([DAY, 2 * DAY], "date")),
        ((19700102, 19700103), {"time_format": "%Y%m%d"}, ([DAY, 2 * DAY], "date")),
        ((1, "", 3), {"drop_undated": True}, ([1, 3], "whole")),
        ((1, "soon"), {"time_column": ""}, None),
    ],
)
def test_times_of_endorsements(times, options, truth):
    assert dated(*times, **options) == truth


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ((1, "", 3), "line 3 has no time.*drop_undated"),
        ((1, "soon"), "line 3: column 'time' is 'soon'.*time_format"),
        (("2024-01-31", "2024-02-31"), "line 3: .*'2024-02-31'"),
        (("01/01/2024", "01/02/2024"), "(?s)line 3: .*day or the month.*%d/%m/%Y.*2024-02-01"),
        (("02.01.1970", "03.01.1970"), "day or the month"),
        (("1/2/24", "3/4/24"), "line 2: .*time_format"),
        ((20240131, 20240201), "may be dates"),
    ],
)
def test_times_that_are_not_clear_are_refused(times, message):
    with pytest.raises(epa.InputError, match=message):
        dated(*times)


def test_the_earliest_listing_dates_an_edge():
    edges = file("g.csv", "source,target,time\na,b,5\nb,a,2\nc,c,\nb,c,4\n")
    for directed, truth in (False, [2, 4]), (True, [5, 2, 4]):
        assert (
            open_graph(edges, GraphReading(directed=directed)).edge_times(TimeReading()).values.tolist()
            == truth
        )
