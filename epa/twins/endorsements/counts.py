"""Measure who endorses whom for what, as a few arrays of counts.

A *pair* is an endorser and an endorsee, in that order. It is *returned* if the reverse is a pair too.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints, Nodes
from epa.limits import MAX_NODES, MAX_SKILLS
from epa.model.dataset import Attribute, Dataset, EndorsementTable
from epa.twins.columns import Column, column_of
from epa.twins.endorsements.bands import bands_of, coarsened, rank_product

Rows: TypeAlias = tuple[Nodes, Nodes, NDArray[np.int16]]  # a twin's endorsers, endorsees and skills

DISTRIBUTIONS = "endorsers_per_holding", "skills_per_pair", "endorsements_given", "endorsements_received"
SINGLE_COUNTS = (
    "returned_pairs",
    "returned_endorsements",  # each pair's skills or those of its reverse, whichever are fewer
    "returned_for_same_skill",
    "endorsements_by_holders",  # whose endorser holds the skill too
)
ROLES = "idle", "only gives", "mostly gives", "gives and receives", "mostly receives", "only receives"
_MOSTLY = 2  # times as many endorsements one way as the other


def measure_endorsements(dataset: Dataset, min_count: int = 1) -> dict[str, Floats]:
    """Return the counts that `fit_endorsers` meets."""
    assert dataset.endorsements is not None
    values, counts = tally(dataset)
    bands = {name: bands_of(one, min_count) for name, one in values.items()}
    per_skill = np.bincount(dataset.endorsements.skill, minlength=len(dataset.skills))
    given, received = "endorsements_given", "endorsements_received"
    return {
        "endorsements_per_skill": coarsened(per_skill, min_count),
        **bands,
        "given_by_received": rank_product(values[given], values[received], (bands[given], bands[received])),
        **{name: coarsened(count, min_count) for name, count in counts.items()},
    }


def tally(dataset: Dataset) -> tuple[dict[str, Ints], dict[str, int]]:
    """Return all the values of each of `DISTRIBUTIONS`, and the `SINGLE_COUNTS`."""
    table = dataset.endorsements
    assert table is not None
    endorsers = np.unique(keys_of(table.endorsee, table.skill), return_counts=True)[1]
    pairs, skills = np.unique(keys_of(table.endorsee, table.endorser), return_counts=True)
    reverse = positions_among(keys_of(pairs & 0xFFFFFFFF, pairs >> 32), pairs)
    values = (
        np.pad(endorsers, (0, int(np.count_nonzero(dataset.holdings)) - len(endorsers))),
        skills,
        *_given_and_received(table, dataset.graph.n_nodes),
    )
    counts = (
        np.count_nonzero(reverse >= 0),
        np.minimum(skills, skills[reverse])[reverse >= 0].sum(),
        _returned_for_same_skill(table),
        np.count_nonzero(dataset.holdings[table.endorser, table.skill]),
    )
    return dict(zip(DISTRIBUTIONS, values, strict=True)), dict(
        zip(SINGLE_COUNTS, map(int, counts), strict=True)
    )


def roles_of(dataset: Dataset, min_count: int = 1) -> tuple[Column, Ints]:
    """Return a hidden column that tells those who give from those who receive, and each person's code in it.

    Where askers endorse answerers, the twin must give skills to the one kind and link them to the other,
    before any endorser is chosen.
    """
    assert dataset.endorsements is not None
    given, received = _given_and_received(dataset.endorsements, dataset.graph.n_nodes)
    cases = {
        "idle": given + received == 0,
        "only gives": received == 0,
        "only receives": given == 0,
        "mostly gives": given > _MOSTLY * received,
        "mostly receives": received > _MOSTLY * given,
    }
    roles = np.select([*cases.values()], [*map(ROLES.index, cases)], ROLES.index("gives and receives"))
    attribute = Attribute("role in endorsing", roles.astype(np.float64), ROLES)
    column = column_of(attribute, min_count)._replace(hidden=True)
    return column, column.codes_of(attribute)


def _given_and_received(table: EndorsementTable, nodes: int) -> tuple[Ints, Ints]:
    return np.bincount(table.endorser, minlength=nodes), np.bincount(table.endorsee, minlength=nodes)


def _returned_for_same_skill(table: EndorsementTable) -> int:
    """Count the endorsements whose endorsee endorses the endorser for the same skill."""
    lower, higher = np.minimum(table.endorser, table.endorsee), np.maximum(table.endorser, table.endorsee)
    keys = np.sort((lower.astype(np.int64) * MAX_NODES + higher) * MAX_SKILLS + table.skill)
    return 2 * int(np.count_nonzero(keys[1:] == keys[:-1]))


def keys_of(first: NDArray[Any], second: NDArray[Any]) -> Ints:
    """Return one number for each two indices, which sorts by the first and then the second."""
    keys: Ints = first.astype(np.int64) << 32 | second
    return keys


def positions_among(keys: Ints, others: Ints) -> NDArray[np.int32]:
    """Return where each of the distinct `keys` stands among the distinct `others`, or −1."""
    positions = np.full(len(keys), -1, np.int32)
    _, found, there = np.intersect1d(keys, others, assume_unique=True, return_indices=True)
    positions[found] = there
    return positions
