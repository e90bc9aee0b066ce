"""What a graph file lists, before its direction is decided and its loops and repeats are dropped."""

import html
import logging
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Nodes
from epa.io.tables.columns import Column
from epa.io.tables.frames import cell_text
from epa.io.tables.sheets import Sheet
from epa.io.tables.table import Table
from epa.model.graph import Graph

Data = dict[str, dict[int, str]]  # further values by their name, and by the position of the node or edge

_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")

log = logging.getLogger("epa")


@dataclass
class Listing:
    names: Sequence[str]
    pairs: Nodes
    # Whether all pairs are arcs, or which of them are; None if the file does not say.
    directed: bool | NDArray[np.bool_] | None = None
    mirrored: bool = False  # each pair stands for two entries of a symmetric matrix
    ids: Sequence[str] | None = None  # what the file's edges call the nodes, if `names` are their labels
    node_data: Data = field(default_factory=dict)
    edge_data: Callable[[], Table] | None = None  # makes a table with a row for each pair, or matrix entry
    used_columns: Collection[int] = ()  # of that table: the ends of the edges, and their direction


class LabelledGraph(Graph):
    """A graph from a file that gives each node an id and a label. A table of people may use either."""

    ids: Sequence[str]


class Collector:
    """Gathers nodes and edges that name each other by id, in any order."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.index: dict[str, int] = {}
        self.node_data: Data = defaultdict(dict)
        self.edge_data: Data = defaultdict(dict)
        self._declared: set[int] = set()
        self._ends, self._arcs = array("i"), array("b")

    def add_node(self, name: str, data: Mapping[str, str] = {}) -> int:
        """Return the node's position."""
        self._declared.add(node := self.index.setdefault(name, len(self.index)))
        for key, value in data.items():
            self.node_data[key][node] = value
        return node

    def add_edge(self, source: str, target: str, directed: bool, data: Mapping[str, str] = {}) -> int:
        """Return the edge's position."""
        edge = len(self._arcs)
        self._ends.append(self.index.setdefault(source, len(self.index)))
        self._ends.append(self.index.setdefault(target, len(self.index)))
        self._arcs.append(directed)
        for key, value in data.items():
            self.edge_data[key][edge] = value
        return edge

    def listing(self, directed: bool) -> Listing:
        """Return all that was added; `directed` holds for a graph without edges."""
        if self._declared and (
            missing := [name for name, i in self.index.items() if i not in self._declared]
        ):
            log.warning(
                f"{self.source}: added {len(missing):,} nodes that only edges name, such as {missing[0]!r}"
            )
        pairs = np.array(self._ends, np.int32).reshape(-1, 2)
        arcs = np.array(self._arcs, bool) if self._arcs else directed
        edge_data = partial(table_of_data, self.edge_data, len(pairs), self.source, "edge")
        return Listing(list(self.index), pairs, arcs, node_data=self.node_data, edge_data=edge_data)


def table_of_data(data: Data, rows: int, source: str, unit: str) -> Table:
    """Return the further values as a table with a row for each `unit`, which is "node" or "edge"."""
    sheet, columns = Sheet(source, unit=unit), list(data.values())

    def load(column: int) -> Column:
        return Column.of(columns[column].get(row, "") for row in range(rows))

    return Table(sheet, list(data), len(columns), range(1, rows + 1), load)


def as_data(records: Iterable[Mapping[Any, Any]]) -> Data:
    """Return the attributes that NetworkX or igraph keeps for each node or edge, as text."""
    data: Data = {}
    for position, record in enumerate(records):
        for key, value in record.items():
            data.setdefault(str(key), {})[position] = cell_text(value)
    return data


def as_weights(cells: Column) -> NDArray[np.float64]:
    """Read each cell as a plain number. Any other text counts as 1."""
    numbers = [float(text.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(text) else 1 for text in cells.values]
    return np.array(numbers, float)[cells.codes]


def with_weights(listing: Listing, weights: NDArray[Any], source: str) -> Listing:
    """Add the values of a matrix's entries, unless they are all 1."""
    if (weights == 1).all():
        return listing

    def table() -> Table:
        values, codes = np.unique(weights.real, return_inverse=True)
        sheet, column = (
            Sheet(source, unit="entry"),
            Column(codes.astype(np.int32), [*map(str, values.tolist())]),
        )
        return Table(sheet, ["weight"], 1, range(1, len(codes) + 1), lambda _: column)

    return replace(listing, edge_data=table, used_columns=())


def labelled(listing: Listing, labels: Mapping[str, str | None], source: str) -> Listing:
    """Name the nodes by their labels, if no two have the same."""
    names = [labels.get(name) or name for name in listing.names]
    if len(set(names)) < len(names):
        log.info(f"{source}: some nodes share a label, so all are named by their ids")
        return listing
    return listing if names == listing.names else replace(listing, names=names, ids=listing.names)


def labelled_by_data(listing: Listing, source: str, keys: Sequence[str] = ("name", "label")) -> Listing:
    """Name nodes by the first of the attributes `keys` that they have."""
    data = {title.lower(): values for title, values in listing.node_data.items()}
    labels = next(filter(None, map(data.get, keys)), {})
    return labelled(listing, {listing.names[node]: label for node, label in labels.items()}, source)


def unescaped(text: str) -> str:
    """Replace only whole references such as &#34;, so that R&D and a&copy stay as they are."""
    return re.sub(r"&#?\w{1,30};", lambda found: html.unescape(found[0]), text) if "&" in text else text


def from_entries(names: Sequence[str], pairs: Nodes) -> Listing:
    """Return the listing for a matrix's nonzero entries: directed unless they are symmetric."""
    if is_symmetric(pairs):
        return Listing(names, pairs[pairs[:, 0] <= pairs[:, 1]], directed=False, mirrored=True)
    return Listing(names, pairs, directed=True)


def is_symmetric(pairs: Nodes) -> bool:
    """Return whether each pair is listed both ways."""
    rows, columns = pairs.astype(np.int64).T
    if rows.sum() != columns.sum():  # a quick test that saves sorting most lists
        return False
    return np.array_equal(np.sort(rows << 32 | columns), np.sort(columns << 32 | rows))


def is_nonzero(text: str) -> bool:
    return text.lstrip("+-").lower().partition("e")[0].strip("0.,") != ""


def numbered_names(nodes: int, first: int = 1) -> list[str]:
    return list(map(str, range(first, first + nodes)))
