"""The rows about endorsements and times, against plain loops, NetworkX and SciPy."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from endorsed_tables import dataset_of, invented, judged, plain_counts, plain_times, rows_of
from scipy import stats

from epa.twins.estimate import estimate
from epa.twins.measure import measure


@pytest.mark.parametrize("directed", [False, True])
def test_distances_and_shares(directed):
    real, made = invented(60, directed=directed), invented(90, seed=1, directed=directed)
    plain, other = (plain_counts(one) | plain_times(one.endorsements) for one in (real, made))
    found, rows = judged(real, made), rows_of(real.endorsements)
    for name, values in plain.items():
        if np.ndim(values):
            assert found[name].gap == pytest.approx(stats.ks_2samp(values, other[name]).statistic), name
    used = {row[:2] if directed else frozenset(row[:2]) for row in rows}
    shares = {
        "endorsements_per_person": len(rows) / 60,
        "endorsed_edges": len(used) / real.graph.n_edges,
        "returned_pairs": plain["returned_pairs"] / len(plain["skills_per_pair"]),
        **{
            name: plain[name] / len(rows)
            for name in ("returned_for_same_skill", "endorsements_by_holders", "given_together")
        },
    }
    assert {name: found[name].real for name in shares} == pytest.approx(shares)


def test_correlations():
    dataset = invented(60)
    found, plain, rows = judged(dataset, dataset), plain_counts(dataset), rows_of(dataset.endorsements)
    ranked, rest, received = [], [], plain["endorsements_received"]
    for skill in range(6):
        graph = nx.DiGraph([row[:2] for row in rows if row[2] == skill])
        counts = {node: count for node, count in graph.in_degree if count}
        scores = nx.pagerank(graph, tol=1e-14, max_iter=1000)
        ranked.append(stats.spearmanr([round(scores[one], 9) for one in counts], [*counts.values()])[0])
        rest.append(stats.spearmanr([received[v] - n for v, n in counts.items()], [*counts.values()])[0])
    cut = np.quantile([row[3] for row in rows], 0.7)
    past, future = (Counter(row[1] for row in rows if (row[3] <= cut) == early) for early in (True, False))
    expected = {
        "given_by_received": stats.spearmanr(plain["endorsements_given"], received)[0],
        "pagerank_by_count": np.mean(ranked),
        "one_skill_by_rest": np.mean(rest),
        "past_by_future": stats.spearmanr([*past.values()], [future[one] for one in past])[0],
    }
    assert {name: found[name].real for name in expected} == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("directed", [False, True])
def test_a_network_has_no_gap_to_its_own_profile(directed):
    real = invented(200, directed=directed)
    rows = judged(estimate(measure(real)), real)
    gaps = {name: row.made - row.real if row.gap is None else row.gap for name, row in rows.items()}
    assert abs(gaps.pop("given_by_received")) < 0.02  # the profile ranks by bands
    for name in "endorsement_times", "arrivals", "new_holdings":  # a stray time counts in the nearest period
        assert gaps.pop(name) < 0.01
    for name in "pagerank_by_count", "one_skill_by_rest":  # the profile has three decimals
        assert abs(gaps.pop(name)) <= 0.0005
    assert len(gaps) == 11 and gaps == pytest.approx(dict.fromkeys(gaps, 0))


def test_rows_follow_what_the_real_network_has():
    dated = invented(60)
    undated = replace(dated, endorsements=dated.endorsements._replace(times=None))
    assert [len(judged(real, dated)) for real in (replace(dated, endorsements=None), undated, dated)] == [
        0,
        12,
        18,
    ]


def test_a_single_endorsement_leaves_rankings_and_gaps_undefined():
    one = dataset_of([(0, 1, 0, 5)], 2, 2)
    found = judged(one, one)
    assert np.isnan(
        [found["pagerank_by_count"].real, found["past_by_future"].real, found["endorser_gaps"].gap]
    ).all()
