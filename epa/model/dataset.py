"""A network as plain data: what is read from an owner's files, and what the statistics of a twin measure."""

from dataclasses import dataclass
from typing import NamedTuple

from epa.arrays import Floats, Holdings, Ints
from epa.model.graph import Graph
from epa.model.times import Times as Times


class Attribute(NamedTuple):
    """A category or a number of which each node has one value, or NaN where it is missing."""

    name: str
    values: Floats  # for a category, positions in `categories`
    categories: tuple[str, ...] | None = None  # None for a number


class EndorsementTable(NamedTuple):
    """Who endorsed whom for what, as positions among the nodes and the skills. No row is repeated."""

    endorser: Ints
    endorsee: Ints
    skill: Ints
    times: Times | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """A graph with all that is known of its nodes. It may have no skills."""

    graph: Graph
    skills: tuple[str, ...]
    holdings: Holdings
    attributes: tuple[Attribute, ...] = ()
    endorsements: EndorsementTable | None = None
