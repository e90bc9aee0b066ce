"""The sensitivities of the private sums, over every small network and its neighbours."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from endorsed_tables import dataset_of
from hypothesis import given
from hypothesis import strategies as st

from epa.model.dataset import Dataset, EndorsementTable
from epa.model.graph import Graph
from epa.twins.noise.endorsement_sums import (
    ENDORSER_SENSITIVITY,
    RETURN_SENSITIVITY,
    endorser_sums,
    return_sums,
)
from epa.twins.observed import Observed

NODES = 20
EDGE, PERSON = np.array([ENDORSER_SENSITIVITY, RETURN_SENSITIVITY]).T + 1e-9


def sums(edges, rows, held, directed):
    """As the reader does, leave out the endorsements that lie on no edge, and keep their holdings."""
    kept = [row for row in rows if row[:2] in edges or (not directed and row[1::-1] in edges)]
    table = EndorsementTable(*np.array(kept).T) if kept else None
    graph = Graph(np.array(sorted(edges), int).reshape(-1, 2), len(held), directed=directed)
    dataset = Dataset(graph, tuple("ab"[: held.shape[1]]), held, (), table)
    return np.array([answer(Observed(dataset), None) for answer in (endorser_sums, return_sums)])


def subsets(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def within(one, other, bounds):
    return (np.linalg.norm(one - other, axis=1) <= bounds).all()


@pytest.mark.parametrize("directed", [False, True])
def test_every_network_of_three_people_and_one_skill(directed):
    links, found = list((permutations if directed else combinations)(range(3), 2)), {}
    for edges in subsets(links):
        possible = [(*pair, 0) for edge in edges for pair in (edge, edge[::-1])[: 2 - directed]]
        for rows in subsets(possible):
            found[edges, rows] = sums(edges, rows, np.ones((3, 1), bool), directed)
    for (edges, rows), before in found.items():
        for edge in edges:
            left = frozenset(row for row in rows if row[:2] != edge and (directed or row[1::-1] != edge))
            assert within(before, found[edges - {edge}, left], EDGE)
        for person in range(3):
            own = [row for row in rows if row[1] == person]
            for dropped, added in product(subsets(own), subsets([(u, person, 0) for u in range(3)])):
                assert within(before, found.get((edges, rows - dropped | added), before), PERSON)


@given(st.integers(0, 2**32), st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0, 0.5, 1]), st.booleans())
def test_larger_networks_with_hubs(seed, density, zeal, directed):
    rng = np.random.default_rng(seed)
    links = (permutations if directed else combinations)(range(NODES), 2)
    edges = {link for link in links if min(link) == 0 or rng.random() < density}
    everything = [(*pair, skill) for pair in permutations(range(NODES), 2) for skill in (0, 1)]
    rows, held = {row for row in everything if rng.random() < zeal}, np.ones((NODES, 2), bool)
    before = sums(edges, rows, held, directed)
    for edge in (0, 1), (1, 2):
        assert within(before, sums(edges ^ {edge}, rows, held, directed), EDGE)
    for person, skills, all_endorse in product((0, 1), range(3), (False, True)):
        held[person] = np.arange(2) < skills
        own = {row for row in everything if row[1] == person and row[2] < skills and all_endorse}
        after = sums(edges, {row for row in rows if row[1] != person} | own, held, directed)
        assert within(before, after, PERSON)
        held[person] = True


@pytest.mark.parametrize("directed", [False, True])
def test_an_edge_between_two_holders_of_any_degree_and_any_endorsers(directed):
    for degree in 0, 1, 2, 3, 7, 15, 16, 17:
        leaves = [(2 + end * degree + leaf, end) for end in (0, 1) for leaf in range(degree)]
        held = np.ones((2 + 2 * degree, 1), bool)
        for endorsers, along in product({0, 1, 2, degree}, subsets([(0, 1, 0), (1, 0, 0)])):
            rows = along | {(u, v, 0) for u, v in leaves if (u - 2) % degree < endorsers}
            for others in [set(leaves), {*leaves, (1, 0)}][: 1 + directed]:
                before, after = (sums(edges, rows, held, directed) for edges in (others, others | {(0, 1)}))
                assert within(before, after, EDGE)


def test_a_hub_reaches_the_bound_for_a_person():
    star, held = {(0, leaf) for leaf in range(1, NODES)}, np.ones((NODES, 1), bool)
    given_by_hub = {(0, leaf, 0) for leaf in range(1, NODES)}
    returned = given_by_hub | {(leaf, 0, 0) for leaf in range(1, NODES)}
    change = sums(star, returned, held, False) - sums(star, given_by_hub, held, False)
    assert np.linalg.norm(change, axis=1) == pytest.approx(PERSON)


def test_the_sums_of_a_small_example():
    rows = [(1, 0, 0), (2, 0, 0), (0, 1, 0)]  # 2 of the 4 neighbours of 0 endorse it, and it returns one
    dataset = dataset_of(rows, 5, 1, edges=[(0, 3), (0, 4)])
    assert endorser_sums(Observed(dataset), None) == pytest.approx([0.5 * 4 / 16] * 2)
    assert return_sums(Observed(dataset), None) == pytest.approx([1 / 4, 1 / 4])
