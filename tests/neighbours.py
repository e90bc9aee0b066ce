"""Small networks, their neighbours, and the exact answers of a private profile's queries."""

import networkx as nx
import numpy as np
from scipy import sparse

from epa.model.dataset import Attribute, Dataset
from epa.model.graph import Graph
from epa.twins.columns import Column
from epa.twins.noise.queries import Query
from epa.twins.observed import Observed
from epa.twins.privacy.release import Source, steps_of

SKILLS = tuple("abcd")
COLUMNS = Column("team", ("red", "blue")), Column("age", bins=((0, 0), (1, 1)))


def network_of(edges, held, values, directed=False):
    """`values` has a column for each attribute, with 0, 1 or NaN."""
    graph = Graph(np.array(sorted(edges), int).reshape(-1, 2), len(held), directed=directed)
    attributes = Attribute("team", values[:, 0], COLUMNS[0].categories), Attribute("age", values[:, 1])
    return Dataset(graph, SKILLS, held, attributes)


def random_records(nodes, rng):
    return rng.random((nodes, len(SKILLS))) < rng.random((nodes, 1)), rng.choice([0, 1, np.nan], (nodes, 2))


def equal_records(nodes):
    """Everybody counts in the same cells, so that changes add up and do not cancel."""
    return np.tile([True, False, False, False], (nodes, 1)), np.zeros((nodes, 2))


def edges_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return {edge if graph.is_directed() else tuple(sorted(edge)) for edge in graph.edges}


def queries_of(public):
    return [step for step in steps_of(public) if isinstance(step, Query)]


def answers(dataset, public):
    network = Observed(dataset, public.columns)
    return {query.name: np.array(query.answer(network, public), float) for query in queries_of(public)}


def source_of(dataset):
    def keeping(names):
        return dataset.with_skills(np.array([dataset.skills.index(name) for name in names], int))

    return Source(list(dataset.skills), sparse.csr_array(dataset.holdings), dataset.attributes, keeping)
