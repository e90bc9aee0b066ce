"""What the start gets right before any swap, and what joining parts must leave alone."""

import networkx as nx
import numpy as np
import pytest

import epa
from epa.twins.degrees import draw_stubs
from epa.twins.fitting.joining import carry_homophily
from epa.twins.fitting.links import arcs_of
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.records import draw_records
from epa.twins.fitting.seating import seat
from epa.twins.fitting.solver import annealing
from epa.twins.fitting.start import start_links


def test_the_start_has_an_attribute_s_homophily_and_its_opposite():
    """Communities follow the teams at most, so only the choice of partners can give the shifts' edges."""
    rng, graph = np.random.default_rng(0), nx.Graph()
    team, shift = rng.integers(2, size=(2, 2000))
    graph.add_nodes_from(
        (node, {"team": "ab"[team[node]], "shift": "xy"[shift[node]]}) for node in range(2000)
    )
    pairs = rng.integers(2000, size=(20_000, 2))
    same_team, same_shift = (np.equal(*values[pairs.T]) for values in (team, shift))
    kept = rng.random(len(pairs)) < np.where(same_team, 1, 0.5) * np.where(same_shift, 0.5, 1)
    graph.add_edges_from(pairs[kept & np.not_equal(*pairs.T)].tolist())
    targets = epa.profile(graph, attributes=["team", "shift"]).targets
    with annealing(Parameters(effort=0.05), None, rng) as annealer:
        stubs = draw_stubs(targets, 2000, rng)
        traits = seat(targets, draw_records(targets, 2000, np.arange(2000), annealer), stubs, annealer)
    arcs = arcs_of(start_links(targets, stubs, traits, rng)[0])
    alike = [np.equal(*traits[:, run].argmax(axis=1)[arcs.T]).mean() for run in targets.shown_runs]
    assert alike == pytest.approx([2 / 3, 1 / 3], abs=0.04)


def test_only_links_beyond_chance_within_a_rare_skill_are_kept_from_joining():
    rng, held = np.random.default_rng(0), np.zeros((1000, 3), bool)
    held[:50, 0] = held[50:100, 1] = held[500:, 2] = True
    planted = np.r_[rng.integers(50, size=(200, 2)), rng.integers(500, 1000, size=(200, 2))]
    links = np.r_[planted, rng.integers(1000, size=(40_000, 2))]
    marked = carry_homophily(links, held, rng)
    within = (held[links[:, 0]] & held[links[:, 1]])[marked].sum(axis=0)
    assert within == pytest.approx([200, 0, 0], abs=35) and within[:2].sum() == marked.sum()
