"""No neighbour moves a query by more than its stated sensitivity, by brute force.

The tests loop over the list of statistics, so a new query is checked without a change here.
"""

from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from neighbours import (
    COLUMNS,
    SKILLS,
    answers,
    edges_of,
    equal_records,
    network_of,
    queries_of,
    random_records,
)

from epa.twins.profile import Measured

# Degrees at and just under a knot are where one edge moves a person's soft class the most.
SHAPES = {
    "star": nx.star_graph(8),
    "two hubs": nx.complete_bipartite_graph(2, 7),
    "clique": nx.complete_graph(9),
    "two cliques": nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)),
    "windmill": nx.windmill_graph(3, 4),
    "wheel": nx.wheel_graph(8),
    "two stars": nx.disjoint_union(nx.star_graph(3), nx.star_graph(3)),
}


def public_of(directed, cap=2, knots=5, limit=6):
    settings = {"degree_limit": limit, "knots": knots, "skill_cap": cap, "typical_degree": 2}
    return Measured(nodes=0, directed=directed, skills=SKILLS, columns=COLUMNS, settings=settings)


def require_within(before, after, public, unit):
    """Return the share of each bound that this pair of neighbours reaches."""
    reached = Counter()
    for query in queries_of(public):
        assert before[query.name].shape == after[query.name].shape
        moved = np.linalg.norm(np.ravel(before[query.name] - after[query.name]))
        bound = getattr(query.bound(public), unit)
        assert moved <= bound + 1e-9, query.name
        reached[query.name] = moved / bound if bound else 0
    return reached


def check_edges(edges, records, public, pairs=None):
    directed, reached = public.directed, Counter()
    before = answers(network_of(edges, *records, directed), public)
    for pair in pairs or (permutations if directed else combinations)(range(len(records[0])), 2):
        after = answers(network_of(edges ^ {pair}, *records, directed), public)
        reached |= require_within(before, after, public, "edge")
    return reached


def test_every_edge_of_every_graph_of_five_people():
    rng, reached = np.random.default_rng(0), Counter()
    for graph in nx.graph_atlas_g():
        if len(graph) == 5:
            records = equal_records(5) if rng.random() < 0.7 else random_records(5, rng)
            reached |= check_edges(edges_of(graph), records, public_of(False, knots=3, limit=4))
    tight = "edges", "linked_and_alone", "at_least", "largest_degrees", "components"
    assert [reached[name] for name in tight] == pytest.approx([1] * len(tight))
    assert reached["skill_links"] > 0.85


def test_every_arc_of_every_directed_graph_of_three_people():
    arcs, public = list(permutations(range(3), 2)), public_of(True, knots=2, limit=4)
    subsets = [frozenset(chosen) for size in range(7) for chosen in combinations(arcs, size)]
    found = {edges: answers(network_of(edges, *equal_records(3), True), public) for edges in subsets}
    reached = Counter()
    for edges, arc in product(subsets, arcs):
        reached |= require_within(found[edges], found[edges | {arc}], public, "edge")
    assert reached["mutual_pairs"] == reached["at_least"] == pytest.approx(1)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_edge_of_hubs_and_cliques(shape):
    nodes = len(SHAPES[shape]) + 1  # one person has no edge yet
    check_edges(edges_of(SHAPES[shape]), equal_records(nodes), public_of(False))


@pytest.mark.parametrize("density", [0.2, 0.7])
def test_every_arc_of_random_directed_graphs(density):
    graph = nx.gnp_random_graph(7, density, seed=1, directed=True)
    graph.add_edges_from((0, other) for other in range(1, 7))
    check_edges(edges_of(graph), random_records(8, np.random.default_rng(1)), public_of(True, knots=3))


@pytest.mark.parametrize("directed", [False, True])
def test_an_edge_between_large_hubs(directed):
    """The loosest bounds are approached only at high degrees."""
    reached = Counter()
    for degree in 31, 32, 63:
        clique = nx.complete_graph(degree + 1)
        for graph, pair in (
            (nx.complete_bipartite_graph(2, degree), (0, 1)),
            (nx.complete_graph(degree + 2), (0, 1)),
            (nx.disjoint_union(clique, clique), (0, degree + 1)),
            (nx.disjoint_union(nx.star_graph(degree), nx.star_graph(degree)), (0, degree + 1)),
        ):
            edges = edges_of(graph.to_directed() if directed else graph) - {pair, pair[::-1]}
            reached |= check_edges(edges, equal_records(len(graph)), public_of(directed, knots=8), [pair])
    assert reached["degree_mixing"] > 0.55
    assert reached["weighted_triangles"] > 0.35


@pytest.mark.parametrize(("directed", "cap"), [(False, 2), (True, 3)])
def test_every_two_records_of_a_hub_and_of_a_loner(directed, cap):
    graph = nx.star_graph(12)
    edges, public = edges_of(graph.to_directed() if directed else graph), public_of(directed, cap)
    reached = Counter()
    for person in 0, 13:
        (held, values), found = equal_records(14), []
        for held[person], values[person] in product(
            product([False, True], repeat=len(SKILLS)), [(0, 0), (1, 1), (1, np.nan), (np.nan, np.nan)]
        ):
            found.append(answers(network_of(edges, held, values, directed), public))
        for query in queries_of(public):
            rows = np.array([one[query.name].ravel() for one in found])
            moved, bound = np.linalg.norm(rows[:, None] - rows, axis=2).max(), query.bound(public).person
            assert moved <= bound + 1e-9, query.name
            reached |= {query.name: moved / bound if bound else 0}
    tight = ["linked_and_alone", "set_sizes", "values", "value_pairs", "skill_links", "value_links_0"]
    tight += ["holders", "pairs", "skill_values", "degree_scores"] * (cap == 2)
    assert [reached[name] for name in tight] == pytest.approx([1] * len(tight))


@pytest.mark.parametrize("directed", [False, True])
def test_people_without_edges_or_records_and_the_order_of_people_change_nothing(directed):
    """A file lists such people or not, and orders them, by the very edges and records that are protected."""
    rng, public = np.random.default_rng(2), public_of(directed)
    edges = edges_of(nx.gnp_random_graph(9, 0.4, seed=2, directed=directed))
    held, values = random_records(9, rng)
    number = rng.permutation(12)
    padded = np.r_[held, np.zeros((3, len(SKILLS)), bool)], np.r_[values, np.full((3, 2), np.nan)]
    moved = {(number[one], number[other]) for one, other in edges}
    before = answers(network_of(edges, held, values, directed), public)
    after = answers(network_of(moved, *(table[np.argsort(number)] for table in padded), directed), public)
    for name, answer in before.items():
        assert after[name] == pytest.approx(answer), name
