"""What a file of people holds, whatever its form was."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arrays import Ints
from epa.io.tables.table import Table
from epa.model.dataset import Attribute, EndorsementTable

Held: TypeAlias = "sparse.csr_array[np.bool_, tuple[int, int]]"  # people × skills


@dataclass(frozen=True)
class People:
    source: str
    form: str
    reading: str  # how the file was understood, in one sentence
    held: Held
    skills: list[str]
    names: list[str] | None  # None where the file does not name each person once
    blank_rows: int = 0  # how many of the people are only a blank row
    is_matrix: bool = False  # people have no names at all, so a row's number may stand for a node
    endorsements: EndorsementTable | None = None  # in the file's order, with any repeats
    attributes: Mapping[int, Attribute] = field(default_factory=dict)  # by their place among those asked for
    table: Table | None = None  # what all this was read from


def without_skills(
    source: str, reading: str, people: int, names: list[str] | None, attributes: Mapping[int, Attribute]
) -> People:
    held = sparse.csr_array((people, 0), dtype=np.bool_)
    return People(
        source, "attributes", reading, held, [], names, is_matrix=names is None, attributes=attributes
    )


def select_rows(table: EndorsementTable, rows: NDArray[Any]) -> EndorsementTable:
    """Return some rows of the table."""
    times = table.times and table.times._replace(values=table.times.values[rows])
    return EndorsementTable(table.endorser[rows], table.endorsee[rows], table.skill[rows], times)


def renumbered(table: EndorsementTable, people: Ints, skills: Ints) -> EndorsementTable:
    """Return the table with new indices, without the rows in which a new index is -1."""
    moved = EndorsementTable(people[table.endorser], people[table.endorsee], skills[table.skill], table.times)
    return select_rows(moved, np.min(moved[:3], axis=0) >= 0)
