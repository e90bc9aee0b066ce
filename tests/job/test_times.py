"""`times`, from growth to `until`."""

from datetime import date, datetime
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import dated, karate, result_on, triples, with_attributes
from scipy.stats import spearmanr

import epa
from epa.arcs import dating
from epa.report.charts import errors_over_time
from epa.results.no_skills import result_without_skills

QUICK = {"solver": "late-acceptance", "evaluations": 200}


def edge_times(network):
    return {frozenset(edge[:2]): edge[2] for edge in network.friendships().edges(data="time")}


@pytest.mark.parametrize("truth", [{}, {"spam": 0.1, "expertise": 0.3}])
def test_a_grown_network_is_dated_and_otherwise_the_same(truth, tmp_path):
    plain = epa.generate(nodes=200, **QUICK, **truth)
    timed = epa.generate(nodes=200, times=True, out=tmp_path / "out", **QUICK, **truth)
    assert triples(timed) == triples(plain) and np.array_equal(timed.graph.edges, plain.graph.edges)
    assert plain.times is plain.graph.times is None
    made = edge_times(timed)
    assert all(made[frozenset(row[:2])] <= row[3] <= 3650 for row in timed.endorsements_frame().values)
    assert "Over time" in (tmp_path / "out/report.html").read_text() and epa.verify(tmp_path / "out")
    assert np.array_equal(timed.graph.arrivals, epa.grow(nodes=200, times=True).arrivals)


def test_the_edges_days_are_those_of_the_simulation(cli):
    curve = {"arrivals": [30, 0], "unscaled": True}  # a newcomer each day
    whole, early = epa.grow(days=100, times=True, **curve), epa.grow(days=100, max_nodes=45, **curve)
    assert whole.arrivals.tolist() == [0] * 5 + list(range(1, 101))
    assert (np.diff(whole.times.values) >= 0).all()
    assert np.array_equal(whole.edges[: early.n_edges], early.edges)
    assert whole.times.values[early.n_edges - 1] == 40  # the day on which the 45th node came
    cli("grow", "--days", 100, "--arrivals", "30,0", "--unscaled", "--times", "--out", "graph.csv")
    assert pd.read_csv("graph.csv").time.tolist() == pytest.approx(whole.times.values.tolist())


def test_a_graphs_own_times_are_used(cli):
    Path("graph.csv").write_text("source,target,when\na,b,03/02/2020\nb,c,04/02/2021\nc,a,05/02/2022\n")
    Path("target.csv").write_text("skill,A\nA,1\n")
    solve = "solve", "--graph", "graph.csv", "--target", "target.csv", "--solver", "local-search"
    reading = "--time-column", "when", "--time-format", "%d/%m/%Y"
    assert "with --times" in cli(*solve, *reading, "--out", "out").err
    assert cli(*solve, *reading, "--times", "--out", "out").code == cli("verify", "out").code == 0
    assert pd.read_csv("out/edges.csv").time.tolist() == ["2020-02-03", "2021-02-04", "2022-02-05"]
    assert pd.read_csv("out/endorsements.csv").time.between("2020-02-03", "2022-02-05").all()


@pytest.mark.parametrize(
    ("first", "last", "form"),
    [("2020-01-01T10:00:00", "2020-01-01T11:00:00", r".*:\d\d:\d\d"), (1e300, 2e300, r"[\d.]+e\+300")],
)
def test_endorsements_are_dated_in_the_form_of_the_edges(first, last, form, tmp_path):
    graph = nx.Graph([(0, 1, {"time": first}), (1, 2, {"time": last})])
    epa.generate([[1.0]], graph=graph, times=True, out=tmp_path / "out", **QUICK)
    assert pd.read_csv(tmp_path / "out/endorsements.csv", dtype=str).time.str.fullmatch(form).all()


def test_a_graph_without_times_gets_the_stated_visits_and_arrivals():
    graph = epa.grow(nodes=3000)
    network = epa.endorse(result_on(graph, 4, 0.9), mean_endorsers=4, times=True)
    pairs = network.endorsements_frame().groupby(["endorser", "endorsee"]).time.agg(["size", "nunique"]) - 1
    assert 1 - pairs["nunique"].sum() / pairs["size"].sum() == pytest.approx(dating.SAME_VISIT, abs=0.01)
    assert network.graph.times is None and 0 < network.times.values.min() < network.times.values.max() <= 3650
    degrees = np.arange(3000)  # ties would weaken any rank correlation
    arrivals = dating._draw_arrivals(degrees, np.random.default_rng(0))
    assert spearmanr(arrivals, degrees).statistic == pytest.approx(dating.ARRIVAL_AND_DEGREE, abs=0.05)


def test_until_keeps_what_was_there(tmp_path):
    network = with_attributes(dated())
    past = network.until(30)
    assert triples(past) == [
        arc for arc, t in zip(triples(network), network.times.values, strict=True) if t <= 30
    ]
    graph = nx.Graph((u, v) for u, v in nx.karate_club_graph().edges if u + v <= 30)
    assert set(past.graph.names) == set(graph) and set(edge_times(past)) == set(map(frozenset, graph.edges))
    assert past.attributes_frame().equals(network.attributes_frame().loc[sorted(graph)])
    assert errors_over_time(network, network.times, np.array([30.0, 99]))[0] == pytest.approx(
        past.result.delta
    )
    past.save(tmp_path / "out")
    assert epa.verify(tmp_path / "out") and epa.load(tmp_path / "out").as_of == "30"
    assert (past.until(20).as_of, past.until(40).as_of) == ("20", "30")
    assert network.until(99).result.delta == network.result.delta


def test_until_keeps_the_truth_of_what_was_there(tmp_path):
    network = epa.generate(nodes=300, times=True, spam=0.2, expertise=0.3, **QUICK)
    past = network.until(np.median(network.times.values))
    assert len(past.expertise_frame().merge(network.expertise_frame())) == past.result.holdings.sum()
    spam = network.spam_frame().merge(past.endorsements_frame())
    assert 0 < len(spam) == len(past.spam_frame()) < len(network.spam_frame())
    past.save(tmp_path / "out")
    assert epa.verify(tmp_path / "out").mismatches == ()


@pytest.mark.parametrize(
    "moment",
    [
        "1970-01-31",
        date(1970, 1, 31),
        datetime(1970, 1, 31, 9),
        np.datetime64("1970-01-31"),
        pd.Timestamp("1970-01-31", tz="UTC"),
        30 * 86_400,
    ],
)
def test_until_takes_a_date_in_any_form(moment):
    assert triples(dated("date", 86_400).until(moment)) == triples(dated().until(30))


def test_until_says_what_it_cannot_do():
    for network, moment, words in [
        (karate(), 5, "generate it with times=True"),
        (epa.endorse(result_without_skills(epa.grow(nodes=9))), 5, "has no skills"),
        (dated(), "2020-01-01", "give a number"),
        (dated("date", 86_400), "1/2/2020", "give a date such as"),
        (dated(), 0, "give a time from 1 on"),
    ]:
        with pytest.raises(epa.InputError, match=words):
            network.until(moment)
