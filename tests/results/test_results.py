import csv
import json
import math
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from networks import ODD_NAMES, AbsoluteError, karate, named, result_on, triples
from truth import PAPER

import epa
from epa.results.load import read_holdings

FROZEN = Path(__file__).parent / "result-v1"


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def reloaded(network, folder):
    network.save(folder)
    assert epa.verify(folder).mismatches == ()
    return epa.load(folder)


def test_the_tables_hold_the_network(tmp_path):
    network = karate()
    network.save(tmp_path / "out")
    assert rows(tmp_path / "out/nodes.csv") == [["node"], *([str(node)] for node in range(34))]
    edges = [[str(u), str(v)] for u, v in nx.karate_club_graph().edges]
    assert rows(tmp_path / "out/edges.csv") == [["source", "target"], *edges]
    arcs = [list(map(str, arc)) for arc in triples(network)]
    assert rows(tmp_path / "out/endorsements.csv") == [["endorser", "endorsee", "skill"], *arcs]


def test_a_loaded_network_saves_to_the_same_bytes(tmp_path):
    graph = nx.gnp_random_graph(40, 0.04, seed=1, directed=True)
    network = epa.endorse(result_on(graph), reciprocity=0.1, homophily=1.2, seed=4)
    network.save(tmp_path / "a", command=["solve", "--seed", "4"])
    loaded = epa.load(tmp_path / "a")
    assert (loaded.graph.directed, loaded.graph.n_nodes) == (True, 40)
    assert np.array_equal(loaded.result.holdings, network.result.holdings)
    assert loaded.summary() == network.summary()
    loaded.save(tmp_path / "b")
    for file in (tmp_path / "a").iterdir():
        assert file.read_bytes() == (tmp_path / "b" / file.name).read_bytes(), file.name


def test_the_record_is_enough_to_run_it_again(tmp_path):
    stop = epa.Stop(evaluations=500, stall=math.inf, threshold=1e-9)
    first = epa.solve(epa.EPA(nx.karate_club_graph(), PAPER), "late-acceptance", stop=stop, seed=5)
    network = epa.endorse(first, mean_endorsers=2, homophily=1.2, seed=6)
    old = reloaded(network, tmp_path / "out")
    json.loads((tmp_path / "out/result.json").read_text(), parse_constant=pytest.fail)
    was = old.result
    assert was.stop == stop
    assert all(map(np.array_equal, was.trace, first.trace))
    again = epa.solve(was.problem, was.solver_spec, stop=was.stop, seed=was.seed, threads=was.threads)
    assert triples(epa.endorse(again, seed=old.seed, **old.asked)) == triples(network)


def test_odd_names_survive_and_stay_text_in_a_spreadsheet(tmp_path):
    network = named([*ODD_NAMES, ""], ODD_NAMES)
    loaded = reloaded(network, tmp_path / "out")
    assert list(loaded.graph.names) == [*ODD_NAMES, ""]
    assert list(loaded.skills) == ODD_NAMES
    assert triples(loaded) == triples(network)
    for table in (tmp_path / "out").glob("*.csv"):
        assert not [cell for row in rows(table) for cell in row if cell.startswith(("=", "@", "\t"))]


@pytest.mark.parametrize(
    "names",
    [
        [5, -3, 10**30],
        list(np.arange(3, 6)),
        ["0", "1", "2"],
        [1, "1", "1 (2)", 2.5, False],
        [(0, 0), (0, "a"), ((1, 2), 3), (), frozenset({1, "x"}), "(0, 0)"],
    ],
)
def test_node_names_keep_their_types(names, tmp_path):
    network = named(names)
    assert list(reloaded(network, tmp_path / "out").graph.names) == names


def test_other_objects_come_back_as_distinct_text(tmp_path):
    class Person:
        def __str__(self):
            return "Ann"

    loaded = reloaded(named([Person(), Person(), "Ann"]), tmp_path / "out")
    assert list(loaded.graph.names) == ["Ann (2)", "Ann (3)", "Ann"]


def test_a_network_without_endorsements(tmp_path):
    loaded = reloaded(epa.endorse(result_on(nx.path_graph(2), 1, 0), homophily=2), tmp_path / "out")
    assert loaded.summary()["endorsements"] == 0
    assert loaded.reached == {"mean_endorsers": None, "reciprocity": None, "homophily": None}


def test_a_distance_of_ones_own_needs_its_class(tmp_path):
    network = karate(kind=AbsoluteError)
    blind = reloaded(network, tmp_path / "out")
    assert blind.result.delta == network.result.delta
    with pytest.raises(epa.InputError, match="give its class"):
        blind.result.problem.distance(blind.result.achieved)
    assert type(epa.load(tmp_path / "out", problem=AbsoluteError).result.problem) is AbsoluteError
    with pytest.raises(epa.InputError, match="solved with, AbsoluteError"):
        epa.load(tmp_path / "out", problem=epa.EPA)


@pytest.mark.parametrize("error", [OSError("No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_what_was_there(error, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    karate().save(tmp_path / "old")
    before = (tmp_path / "old/endorsements.csv").read_bytes()
    monkeypatch.setattr("epa.results.save.write_report", fail)
    for name in "old", "new":
        with pytest.raises(type(error)):
            karate(seed=1).save(tmp_path / name, force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert (tmp_path / "old/endorsements.csv").read_bytes() == before


def test_a_result_is_replaced_only_by_force(tmp_path):
    karate().save(tmp_path / "out")
    other = karate(seed=1)
    with pytest.raises(epa.InputError, match="already holds a result"):
        other.save(tmp_path / "out")
    other.save(tmp_path / "out", force=True)
    assert triples(epa.load(tmp_path / "out")) == triples(other)


def test_the_first_format_still_opens():
    network = epa.load(FROZEN)
    assert list(network.graph.names) == ["=Ann", (1, 2), 7, "007"]
    assert triples(network) == [
        (7, "=Ann", "C#"),
        ("=Ann", (1, 2), "C#"),
        ("=Ann", (1, 2), "R"),
        ((1, 2), 7, "R"),
    ]
    assert network.result.achieved.tolist() == [[0.5, 0.5], [0.5, 0.5]]
    assert network.result.stop == epa.Stop(stall=math.inf)
    assert epa.verify(FROZEN).delta == pytest.approx(0.1**2 / 4)


def test_the_second_format_still_opens():
    network = epa.load(FROZEN.with_name("result-v2"))
    assert network.result.problem.given.tolist() == [[True, True], [False, True]]
    assert network.result.achieved.tolist() == [[0.5, 0.5], [1, 0.25]]
    assert len(network.expertise_frame()) == 6


def test_the_third_format_still_opens():
    network = epa.load(FROZEN.with_name("result-v3"))
    assert network.attributes_frame().team.tolist() == ["Sales", "Legal"] * 4
    assert network.times.unit == network.graph.times.unit == "number"
    assert len(network.times.values) == len(triples(network)) > 0


@pytest.mark.parametrize(("node", "skill"), [("a\ud800", "R"), ("a", "R\ud800")])
def test_a_name_that_no_file_can_hold_gets_a_message(tmp_path, node, skill):
    network = epa.generate({skill: 1.0}, graph=nx.path_graph([node, "b"]))
    with pytest.raises(epa.InputError, match=r"\\ud800.* is not valid Unicode"):
        network.save(tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_newer_format_and_a_changed_folder_are_refused(tmp_path):
    folder = shutil.copytree(FROZEN, tmp_path / "out")
    (folder / "endorsements.csv").write_text("endorser,endorsee,skill\n")
    with pytest.raises(epa.InputError, match="has changed since it was written"):
        epa.load(folder)
    (folder / "result.json").write_text('{"format_version": 4}')
    with pytest.raises(epa.InputError, match=r"format_version is 4.*upgrade epa"):
        epa.load(folder)


def test_a_start_is_matched_by_name(tmp_path):
    network = karate()
    network.save(tmp_path / "out")
    graph = nx.path_graph([*map(str, range(33, -1, -1)), "new"])
    start = read_holdings(tmp_path / "out", epa.EPA(graph, epa.Matrix(np.eye(3), ["s2", "Go", "s0"])))
    assert np.array_equal(start[33::-1][:, [2, 0]], network.result.holdings[:, [0, 2]])
    assert not start[34].any()
    assert not start[:, 1].any()


@pytest.mark.parametrize(
    ("graph", "skill", "words"),
    [
        (nx.path_graph(34), "Go", "shares no skill"),
        (nx.path_graph(5), "s0", "not in this graph"),
        (nx.star_graph(33, nx.DiGraph).reverse(), "s0", "nobody can endorse"),
    ],
)
def test_a_start_that_does_not_fit_is_refused(graph, skill, words, tmp_path):
    karate().save(tmp_path / "out")
    with pytest.raises(epa.InputError, match=words):
        read_holdings(tmp_path / "out", epa.EPA(graph, epa.Matrix([[0.5]], [skill])))
