"""A network as the statistics see it. What several of them need is worked out once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from epa.arrays import Holdings, Ints, Nodes
from epa.model.dataset import Dataset
from epa.twins.columns import Column
from epa.twins.communities import communities_of, subcommunities_of, symmetric
from epa.twins.counting import both_ways, links_of, marks_of, one_hot
from epa.twins.histogram import Degrees
from epa.twins.triangles import Triangles, count_triangles


@dataclass(frozen=True, eq=False, repr=False)
class Observed:
    """`columns` say how the attributes of those names are coded. A *link* is a pair that any arc joins."""

    dataset: Dataset
    columns: tuple[Column, ...] = ()

    @property
    def nodes(self) -> int:
        return self.dataset.graph.n_nodes

    @property
    def directed(self) -> bool:
        return self.dataset.graph.directed

    @property
    def held(self) -> Holdings:
        return self.dataset.holdings

    @cached_property
    def arcs(self) -> Nodes:
        """An undirected edge is two arcs."""
        return both_ways(self.dataset.graph)

    @cached_property
    def links(self) -> Nodes:
        return links_of(self.arcs, self.nodes) if self.directed else self.dataset.graph.edges

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """Of the links."""
        return symmetric(self.links, self.nodes)

    @cached_property
    def sent(self) -> Ints:
        return np.bincount(self.arcs[:, 0], minlength=self.nodes)

    @cached_property
    def received(self) -> Ints:
        return np.bincount(self.arcs[:, 1], minlength=self.nodes)

    @cached_property
    def degrees(self) -> Ints:
        """Each person's links."""
        return np.bincount(self.links.ravel(), minlength=self.nodes)

    @cached_property
    def set_sizes(self) -> Ints:
        """Each person's number of skills."""
        sizes: Ints = np.count_nonzero(self.held, axis=1)
        return sizes

    @cached_property
    def skill_marks(self) -> sparse.csr_array:
        return marks_of(self.held)

    @cached_property
    def triangles(self) -> Triangles:
        return count_triangles(self.links, self.nodes)

    @cached_property
    def codes(self) -> list[Ints]:
        """For each of the columns, everybody's value."""
        attributes = {attribute.name: attribute for attribute in self.dataset.attributes}
        return [column.codes_of(attributes[column.name]) for column in self.columns]

    @cached_property
    def values(self) -> Holdings:
        """People × the values of all the columns."""
        tables = [one_hot(codes, column.size) for codes, column in zip(self.codes, self.columns, strict=True)]
        return np.column_stack([self.held[:, :0], *tables])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Grouped(Observed):
    """A real network with the groups by which an exact profile counts it. None is under `min_count`."""

    min_count: int
    seed: int
    hidden: tuple[tuple[Column, Ints], ...] = ()  # groupings that statistics have asked for

    @cached_property
    def out_degrees(self) -> Degrees:
        return Degrees.of(self.sent, self.min_count)

    @cached_property
    def in_degrees(self) -> Degrees:
        return Degrees.of(self.received, self.min_count)

    @cached_property
    def in_class(self) -> Ints:
        return self.in_degrees.class_of(self.received)

    @cached_property
    def community(self) -> Ints:
        return communities_of(self.adjacency, self.min_count, np.random.default_rng(self.seed))

    @cached_property
    def subcommunity(self) -> Ints:
        return subcommunities_of(self.adjacency, self.community, np.random.default_rng(self.seed))

    @cached_property
    def traits(self) -> Holdings:
        """Z, in the order of `Layout`."""
        groups = [self.community, *[self.out_degrees.class_of(self.sent)] * self.directed, self.in_class]
        hidden = [one_hot(codes, column.size) for column, codes in self.hidden]
        return np.column_stack(
            [self.held, *(one_hot(group, group.max() + 1) for group in groups), self.values, *hidden]
        )
