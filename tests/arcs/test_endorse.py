from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import AbsoluteError, naive_measures, result_on, triples
from truth import naive_delta

import epa
from epa.arcs import homophily
from epa.arcs.quotas import share_out


@pytest.fixture(scope="module")
def social():
    graph = nx.powerlaw_cluster_graph(1200, 8, 0.3, seed=1)
    return graph, result_on(graph, 9, 0.2)


def assert_sound(graph, result, network):
    arcs, names = triples(network), list(graph)
    assert len(set(arcs)) == len(arcs)
    assert all(graph.has_edge(u, v) for u, v, _ in arcs)
    held = network.result.holdings
    assert {(v, skill) for _, v, skill in arcs} == {(names[v], f"s{s}") for v, s in np.argwhere(held)}
    assert sorted(held.tolist()) == sorted(result.holdings.tolist())
    assert naive_delta(result.problem, held) == pytest.approx(result.delta, abs=1e-25)
    assert network.reached == pytest.approx(naive_measures(graph, arcs))


@given(
    nodes=st.integers(2, 14),
    density=st.floats(0, 1),
    directed=st.booleans(),
    skills=st.sampled_from([1, 2, 5, 70]),
    share=st.sampled_from([0, 0.1, 0.5, 1]),
    mean=st.sampled_from([None, 1, 1.5, 4, 100]),
    mutual=st.sampled_from([None, 0, 0.4, 1]),
    alike=st.sampled_from([None, 0, 1.5, 50]),
    seed=st.integers(0, 99),
)
def test_arcs_are_legal_whatever_is_asked(nodes, density, directed, skills, share, mean, mutual, alike, seed):
    graph = nx.gnp_random_graph(nodes, density, seed=seed, directed=directed)
    graph.add_edge(0, 1)
    result = result_on(graph, skills, share, seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(homophily, "_LEAST_WORK", 300_000)
        network = epa.endorse(result, mean_endorsers=mean, reciprocity=mutual, homophily=alike, seed=seed)
    assert_sound(graph, result, network)
    held = network.result.holdings
    if alike is None:
        assert np.array_equal(held, result.holdings)
    if mean is not None or mutual is None:
        room = sum(held[v].sum() * (graph.in_degree(v) if directed else graph.degree(v)) for v in graph)
        assert len(network.arcs.skill) == min(room, round((mean or 3) * held.sum()))


@pytest.mark.parametrize("asked", [(6, 0.33, 1.6), (1, 0.7, 2.4), (3, 0, 0.5), (2.5, 0.9, 1.1)])
def test_the_three_options_are_reached_together(social, asked, caplog):
    graph, result = social
    options = dict(zip(("mean_endorsers", "reciprocity", "homophily"), asked, strict=True))
    network = epa.endorse(result, **options)
    assert_sound(graph, result, network)
    assert network.asked == options
    assert network.reached == pytest.approx(options, abs=0.01)
    assert not caplog.records


def test_options_are_reached_on_a_follower_graph(social):
    graph = social[0].to_directed()
    graph.remove_edges_from(list(graph.edges)[::3])
    result = result_on(graph, 5, 0.3)
    network = epa.endorse(result, mean_endorsers=2, reciprocity=0.33, homophily=1.6)
    assert_sound(graph, result, network)
    assert network.reached == pytest.approx(network.asked, abs=0.01)


def test_options_are_reached_where_nodes_are_tried_in_runs():
    network = epa.endorse(
        result_on(nx.barabasi_albert_graph(8000, 4, seed=1)), reciprocity=0.2, homophily=1.3
    )
    assert list(network.reached.values()) == pytest.approx([3, 0.2, 1.3], abs=0.01)


def test_endorsers_are_heavy_tailed_and_favour_the_well_connected(social):
    graph, result = social
    counts = Counter((v, skill) for _, v, skill in triples(epa.endorse(result, mean_endorsers=4)))
    median, top = np.percentile(list(counts.values()), (50, 99))
    assert top >= 5 * median
    hubs = [count for (v, _), count in counts.items() if graph.degree(v) >= 30]
    others = [count for (v, _), count in counts.items() if graph.degree(v) <= 10]
    assert np.mean(hubs) > 2 * np.mean(others)


def test_every_neighbour_is_as_likely_to_endorse():
    result = result_on(nx.complete_graph(6), 600, 1)
    pairs = Counter((u, v) for u, v, _ in triples(epa.endorse(result, mean_endorsers=1)))
    assert len(pairs) == 30
    assert all(abs(count - 120) < 40 for count in pairs.values())  # four standard deviations


def test_homophily_keeps_skills_off_the_hubs(social):
    graph, result = social
    held = epa.endorse(result, homophily=1.6).result.holdings
    assert abs(np.corrcoef(held.sum(axis=1), [degree for _, degree in graph.degree])[0, 1]) < 0.2


def test_one_seed_gives_one_network(social):
    first, again, other = (
        triples(epa.endorse(social[1], reciprocity=0.3, homophily=1.5, seed=seed)) for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("graph", "option", "words"),
    [
        (nx.cycle_graph(50), {"mean_endorsers": 5}, "is 2, not the 5 asked: the holders have too few neigh"),
        (nx.cycle_graph(50, nx.DiGraph), {"reciprocity": 0.5}, "reciprocity is 0, not the 0.5 asked"),
        (nx.cycle_graph(50), {"mean_endorsers": 2, "reciprocity": 0}, "fewer endorsers may help"),
        (nx.complete_graph(12), {"homophily": 3}, "not the 3 asked: no closer way"),
    ],
)
def test_what_the_graph_does_not_allow_is_a_warning(graph, option, words, caplog):
    epa.endorse(result_on(graph), **option)
    assert [words in record.message for record in caplog.records if record.levelname == "WARNING"] == [True]


def test_a_default_that_does_not_fit_is_no_warning(caplog):
    assert epa.endorse(result_on(nx.cycle_graph(50))).reached["mean_endorsers"] == 2
    assert "WARNING" not in caplog.text


def test_a_mean_that_cannot_be_whole_is_blamed_on_the_holdings(caplog):
    epa.endorse(result_on(nx.DiGraph([(1, 0), (2, 0), (3, 0)]), 1, 1), mean_endorsers=2.4)
    assert "too few holdings" in caplog.text


def test_a_distance_of_ones_own_is_unchanged(social):
    result = result_on(social[0], kind=AbsoluteError)
    moved = epa.endorse(result, homophily=1.5).result
    assert result.problem.distance(result.problem.pattern(moved.holdings)) == moved.delta == result.delta


@pytest.mark.parametrize(
    "option",
    [{"mean_endorsers": 0.5}, {"reciprocity": 33}, {"homophily": -1}, {"homophily": np.nan}, {"seed": -1}],
)
def test_bad_options_are_refused_by_value(social, option):
    with pytest.raises(epa.InputError, match=f"is {next(iter(option.values()))}; give"):
        epa.endorse(social[1], **option)


def test_holdings_are_not_a_result(social):
    with pytest.raises(epa.InputError, match=r"what epa\.solve returns"):
        epa.endorse(social[1].holdings)


@given(seed=st.integers(0, 10_000), fullness=st.floats(0, 1))
def test_quotas_add_up_within_their_bounds(seed, fullness):
    rng = np.random.default_rng(seed)
    skills, degrees = rng.integers(0, 6, 200), rng.zipf(2, 200)
    most = skills * degrees
    total = round(skills.sum() + fullness * (most - skills).sum())
    quotas = share_out(total, skills, rng.lognormal(0, 2, 200), skills, most)
    assert quotas.sum() == total
    assert ((skills <= quotas) & (quotas <= most)).all()
