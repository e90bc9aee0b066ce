"""Attributes, times, and networks without skills, through a result folder."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import ODD_NAMES, dated, karate, naive_measures, result_on, triples, with_attributes

import epa
from epa.arcs.endorse import add_endorsements
from epa.arcs.measures import Arcs
from epa.arcs.shape import Shape
from epa.model.dataset import Attribute
from epa.model.times import Times
from epa.results.no_skills import result_without_skills


def table(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def same_attributes(one, other):
    return all(
        (a.name, a.categories) == (b.name, b.categories)
        and np.array_equal(a.values, b.values, equal_nan=True)
        for a, b in zip(one.attributes, other.attributes, strict=True)
    )


def test_attributes_are_columns_of_the_nodes(tmp_path):
    network = with_attributes(karate())
    network.save(tmp_path / "a")
    nodes = table(tmp_path / "a/nodes.csv")
    assert list(nodes) == ["node", "'=team", "pay, net"]
    assert nodes["'=team"].tolist()[:7] == ["", "7", "NA", "C#", "'=SUM(A1)", "''=SUM(A1)", "-5"]
    assert nodes["pay, net"].tolist()[:4] == ["-1.5", "", "-1", "-0.75"]
    assert "<script>alert" not in (tmp_path / "a/report.html").read_text()
    loaded = epa.load(tmp_path / "a")
    assert same_attributes(loaded, network) and loaded.attributes[0].categories == tuple(ODD_NAMES)
    loaded.save(tmp_path / "b")
    for file in (tmp_path / "a").iterdir():
        assert file.read_bytes() == (tmp_path / "b" / file.name).read_bytes(), file.name


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        ("whole", 1_600_000_000_000.7, "1600000000000"),
        ("number", -0.1, "-0.1"),
        ("date", 1e9, "2001-09-09"),
        ("date", -1.0, "1969-12-31"),
        ("datetime", 1e9, "2001-09-09 01:46:40"),
        ("datetime", 1e9 + 0.1234561, "2001-09-09 01:46:40.123456"),
    ],
)
def test_times_are_written_in_their_unit(unit, value, text, tmp_path):
    network = karate()
    network = replace(network, times=Times(np.full(len(network.arcs.skill), value), unit))
    network.save(tmp_path / "out")
    assert set(table(tmp_path / "out/endorsements.csv").time) == {text}
    loaded = epa.load(tmp_path / "out")
    assert loaded.times.unit == unit and np.array_equal(loaded.times.values, network.times.values)


def test_times_stay_with_their_rows_when_the_files_are_sorted(tmp_path):
    network = with_attributes(dated())
    network.save(tmp_path / "out")
    for name in "nodes", "edges", "endorsements":
        path = tmp_path / f"out/{name}.csv"
        table(path).sample(frac=1, random_state=0).to_csv(path, index=False, lineterminator="\r\n")
    loaded = epa.load(tmp_path / "out")
    times = [dict(zip(triples(one), one.times.values, strict=True)) for one in (loaded, network)]
    assert times[0] == times[1]


@pytest.mark.parametrize(
    ("file", "column", "value", "words"),
    [
        ("endorsements", "time", "-1", "is dated before its edge"),
        ("endorsements", "time", "999", "other times than were written"),
        ("endorsements", "time", "", "cannot be read"),
        ("edges", "time", "nan", "row 2: the time is nan"),
        ("edges", "time", "-1", "other times than were written"),
        ("nodes", "pay, net", "3", "other attributes than were written"),
        ("nodes", "'=team", "new", "row 2: the '=team 'new' is not in the categories"),
    ],
)
def test_verify_finds_a_changed_cell(file, column, value, words, tmp_path):
    with_attributes(dated()).save(tmp_path / "out")
    rows = table(path := tmp_path / f"out/{file}.csv")
    rows.loc[0, column] = value
    rows.to_csv(path, index=False, lineterminator="\r\n")
    assert words in epa.verify(tmp_path / "out").mismatches[0]


def test_only_a_result_that_needs_it_has_the_new_format(tmp_path):
    for name, network, version in ("plain", karate(), 1), ("dated", dated(), 3):
        network.save(tmp_path / name)
        assert json.loads((tmp_path / name / "result.json").read_text())["format_version"] == version


def test_an_attribute_cannot_take_the_column_of_the_nodes():
    with pytest.raises(epa.InputError, match="two columns 'node'"):
        replace(karate(), attributes=(Attribute("node", np.zeros(34)),))


def test_a_repeated_edge_keeps_its_earliest_time():
    graph = epa.Graph([(2, 1), (0, 0), (0, 1), (1, 2)], 3, times=Times(np.array([5.0, 1, 7, 3]), "whole"))
    assert (graph.edges.tolist(), graph.times.values.tolist()) == ([[2, 1], [0, 1]], [3, 7])


@pytest.mark.parametrize("describe", [with_attributes, lambda network: network])
def test_a_network_without_skills_is_a_sound_result(describe, cli):
    result = result_without_skills(epa.Graph.from_networkx(nx.karate_club_graph()))
    network = describe(epa.endorse(result))
    network.save("out")
    assert "no skills" in cli("verify", "out").out
    assert "Delta" not in Path("out/report.html").read_text() + network._repr_html_()
    loaded = epa.load("out")
    assert loaded.summary() == network.summary() and same_attributes(loaded, network)
    assert loaded.holdings_frame().shape == (34, 0)
    assert cli("report", "out").code == cli("export", "out").code == 0
    with pytest.raises(epa.InputError, match="there are no skills"):
        epa.endorse(result, spam=0.1)


def test_a_truth_is_planted_around_endorsements_from_another_model(tmp_path):
    def by_all_neighbours(graph, held, rng):
        starts, nodes = graph.endorsers
        rows = [(u, v, s) for v, s in np.argwhere(held) for u in nodes[starts[v] : starts[v + 1]]]
        endorser, endorsee, skill = np.array(rows, np.int32).T
        return Arcs(endorser, endorsee, skill.astype(np.int16))

    result = result_on(nx.karate_club_graph())
    plain = epa.Network(**vars(add_endorsements(result, Shape(), 0, by_all_neighbours)))
    assert plain.reached == pytest.approx(naive_measures(nx.karate_club_graph(), triples(plain)))
    shape = Shape(expertise=0.3, spam=0.1, spam_size=3)
    planted = epa.Network(**vars(add_endorsements(result, shape, 0, by_all_neighbours)))
    assert set(triples(planted)) == set(triples(plain)) | set(
        triples(replace(planted, arcs=planted.spam.arcs))
    )
    planted.save(tmp_path / "out")
    assert epa.verify(tmp_path / "out")
