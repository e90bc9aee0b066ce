"""A network as plain data: what is read from an owner's files, and what the statistics of a twin measure."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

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

    def with_skills(self, chosen: Ints) -> "Dataset":
        """Return the dataset with only the skills at these positions, in this order."""
        position, table = np.full(len(self.skills), -1), self.endorsements
        position[chosen] = np.arange(len(chosen))
        if table is not None:
            rows = position[table.skill] >= 0
            columns = table.endorser[rows], table.endorsee[rows], position[table.skill[rows]]
            table = EndorsementTable(*columns, table.times and table.times.take(rows)) if rows.any() else None
        skills = tuple(self.skills[skill] for skill in chosen)
        return replace(self, skills=skills, holdings=self.holdings[:, chosen], endorsements=table)
