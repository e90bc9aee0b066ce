"""Seeded random instances for property tests."""

import numpy as np
from truth import naive_pattern

import epa


def ring(nodes, isolated=0):
    linked = nodes - isolated
    return epa.Graph([(node, (node + 1) % linked) for node in range(linked)], nodes)


def random_holdings(rng, graph, skills):
    """Some skills are held by nobody, and some by everybody who can be endorsed."""
    holdings = np.zeros((graph.n_nodes, skills), bool)
    shares = rng.choice([0, 1, *rng.random(6)], skills)
    holdings[graph.endorsable] = rng.random((len(graph.endorsable), skills)) < shares
    return holdings


def random_problem(seed, *, most_nodes, most_skills, fewest_skills=1):
    """The target is realisable, rounded, measured on another size, or arbitrary; W is arbitrary."""
    rng = np.random.default_rng(seed)
    linked, skills = rng.integers(2, most_nodes + 1), rng.integers(fewest_skills, most_skills + 1)
    isolated = rng.choice([0, 0, 1, 3])
    graph = ring(linked + isolated, isolated)
    exact = naive_pattern(random_holdings(rng, graph, skills))
    sampled = naive_pattern(random_holdings(rng, ring(linked + 3), skills))
    target = [exact, exact.round(1), sampled, rng.random((skills, skills))][seed % 4]
    return epa.EPA(graph, target, 10 ** rng.uniform(-1, 1, (skills, skills)))
