"""The compiled solvers against the paper's algorithms, written out plainly on sets of arcs."""

import numpy as np
import pytest
from problems import ring
from scipy import stats
from truth import PAPER, naive_delta

import epa

GRAPH = epa.Graph([(0, node) for node in range(1, 8)] + [(node, node + 1) for node in range(1, 15)], 16)
PROBLEM = epa.EPA(GRAPH, [[0.5, 0.75, 0.25], [0.9, 0.4, 0.1], [0.4, 0.2, 0.3]])
ARCS = [tuple(arc) for arc in np.r_[GRAPH.edges, GRAPH.edges[:, ::-1]].tolist()]
RUNS, STALL = 150, 15


def delta_of(digraphs):
    holdings = np.zeros((16, 3), bool)
    for skill, arcs in enumerate(digraphs):
        holdings[[endorsee for _, endorsee in arcs], skill] = True
    return naive_delta(PROBLEM, holdings)


def pick(rng, arcs):
    return sorted(arcs)[rng.integers(len(arcs))]


def with_arc(digraphs, skill, arc):
    return [arcs ^ {arc} if index == skill else arcs for index, arcs in enumerate(digraphs)]


def descend(digraphs, propose):
    idle = 0
    while idle < STALL:
        tried = propose(digraphs)
        digraphs, idle = (tried, 0) if delta_of(tried) < delta_of(digraphs) else (digraphs, idle + 1)
    return digraphs


def random_start(rng):
    digraphs = [set(), set(), set()]
    for skill, arcs in enumerate(digraphs):
        while len({endorsee for _, endorsee in arcs}) < round(16 * PROBLEM.target[skill, skill]):
            arcs.add(pick(rng, ARCS))
    return digraphs


def local_search(rng):
    def propose(digraphs):
        skill = rng.integers(3)
        arcs = set(ARCS) - digraphs[skill] if rng.integers(2) else digraphs[skill]
        return with_arc(digraphs, skill, pick(rng, arcs)) if arcs else digraphs

    return descend(random_start(rng), propose)


def greedy(rng):
    def propose(digraphs):
        arc = pick(rng, ARCS)
        options = [with_arc(digraphs, skill, arc) for skill in range(3) if arc not in digraphs[skill]]
        return min(options, key=delta_of, default=digraphs)

    return descend([set(), set(), set()], propose)


@pytest.mark.parametrize("plain", [random_start, local_search, greedy])
def test_deltas_are_distributed_as_the_plain_algorithms(plain):
    solver = plain.__name__.removesuffix("_start").replace("_", "-")
    stop, rng = epa.Stop(stall=STALL), np.random.default_rng(0)
    compiled = [epa.solve(PROBLEM, solver, stop=stop, seed=seed).delta for seed in range(RUNS)]
    assert stats.mannwhitneyu(compiled, [delta_of(plain(rng)) for _ in range(RUNS)]).pvalue > 0.01


def test_local_search_stops_at_the_threshold_or_500_trials_after_its_last_gain():
    stalled = epa.solve(epa.EPA(ring(1493), PAPER), "local-search", stop=epa.Stop(threshold=0))
    assert stalled.stop_reason == "stall" and stalled.evaluations == stalled.trace.evaluations[-2] + 500
    met = epa.solve(epa.planted(ring(1493), 10), "local-search")
    assert met.stop_reason == "threshold" and 0.5e-5 < met.delta <= 1e-5


def test_the_copula_has_exact_totals_and_the_right_correlations():
    problem = epa.planted(ring(40_000), 6, (0.05, 0.5), clusters=2, seed=1)
    errors = epa.solve(problem, "copula").achieved - problem.target
    assert not np.diagonal(errors).any() and np.abs(errors).max() < 0.03
