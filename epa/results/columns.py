"""The optional columns of a result's tables: the nodes' attributes, and the times."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from epa.arcs.measures import Arcs
from epa.arrays import Bits, Floats, Ints, Nodes
from epa.io.tables.csv_text import arrow_numbers, arrow_texts, cell
from epa.model.dataset import Attribute
from epa.model.times import Times
from epa.results.checksums import checksum, hashes_of


def category_codes(values: Floats) -> Ints:
    """Return the positions of categories as integers, with -1 where one is missing."""
    return np.nan_to_num(values, nan=-1).astype(np.int64)


def attribute_column(attribute: Attribute, texts: Sequence[str] | None = None) -> Any:
    """Return an attribute as an Arrow array, with nulls where it is missing. `texts` replace categories."""
    missing = np.isnan(attribute.values)
    if attribute.categories is None:
        return arrow_numbers(attribute.values, missing)
    codes = arrow_numbers(category_codes(attribute.values), missing)
    return arrow_texts(texts or attribute.categories).take(codes)


def attribute_cells(attributes: Sequence[Attribute]) -> dict[str, Callable[[slice], Any]]:
    """Return the attributes as `write_columns` takes them."""
    return {
        one.name: attribute_column(one, list(map(cell, one.categories or ()))).__getitem__
        for one in attributes
    }


def column_checksums(
    labels: Sequence[Hashable],
    attributes: Sequence[Attribute],
    edges: Nodes,
    edge_times: Times | None,
    skills: Sequence[str],
    arcs: Arcs,
    times: Times | None,
) -> dict[str, str]:
    """Return a checksum for each table that has an optional column."""
    if not attributes and edge_times is None and times is None:
        return {}
    node, skill, sums = hashes_of(labels), hashes_of(skills), {}
    if attributes:
        sums["nodes.csv"] = checksum(
            len(node), lambda rows: [node[rows], *(_bits(one.values[rows]) for one in attributes)]
        )
    if edge_times is not None:
        sums["edges.csv"] = checksum(
            len(edges), lambda rows: [*node[edges[rows].T], _bits(edge_times.values[rows])]
        )
    if times is not None:
        sums["endorsements.csv"] = checksum(
            len(arcs.skill),
            lambda rows: [
                node[arcs.endorser[rows]],
                node[arcs.endorsee[rows]],
                skill[arcs.skill[rows]],
                _bits(times.values[rows]),
            ],
        )
    return sums


def _bits(values: Floats) -> Bits:
    """Equal numbers get equal bits: there is one NaN, and adding 0 turns -0 into 0."""
    return np.where(np.isnan(values), np.nan, values + 0.0).view(np.uint64)
