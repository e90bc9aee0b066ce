"""Pajek: *Vertices, then any of *Arcs, *Edges, *Arcslist, *Edgeslist and *Matrix.

NetworkX skips the sections of lists, and igraph loses the direction of *Arcs that come before *Edges.
"""

import logging
import re
from collections.abc import Iterator

import numpy as np

from epa.arrays import Nodes
from epa.errors import InputError
from epa.io.graphs.listing import (
    Listing,
    as_weights,
    from_entries,
    is_nonzero,
    labelled,
    numbered_names,
    unescaped,
    with_weights,
)
from epa.io.tables.columns import Column
from epa.io.tables.numbers import without_point
from epa.io.tables.separators import SPACES
from epa.io.tables.sheets import TextSheet
from epa.io.tables.table import Table, table_from
from epa.limits import require_size

_HEADING = re.compile(rb"\n[ \t]*\*[ \t]*([A-Za-z]+)(.*)")
_INNER_QUOTE = re.compile(rb'\\"(?=[^\n"]*")')  # igraph once wrote \" where it now writes &#34;

log = logging.getLogger("epa")


def read_pajek(data: bytes, source: str) -> Listing:
    names: list[str] | None = None
    labels: dict[str, str | None] = {}
    parts: list[tuple[Nodes, bool]] = []
    weights = [np.empty(0)]
    for kind, sizes, sheet in _sections(data, source):
        if names is not None and kind in (
            "network",
            "vertices",
            "partition",
            "vector",
            "permutation",
            "cluster",
        ):
            log.info(f"{source}: read the first network, up to *{kind}")
            break
        if kind == "vertices":
            labels, modes = _vertices(sheet, sizes), sizes
            names = numbered_names(sizes[0])
        elif kind in ("arcs", "edges", "arcslist", "edgeslist", "matrix") and names is not None:
            if kind == "matrix":
                listing = from_entries(names, _matrix(sheet, len(names), modes))
                parts.append((listing.pairs, bool(listing.directed) and len(modes) == 1))
            elif sheet.head:
                table = _spread(sheet) if kind.endswith("list") else _pairs_table(sheet)
                index = {label: int(node) - 1 for node, label in labels.items() if label}
                parts.append((_numbered_pairs(table, len(names), index), kind.startswith("arcs")))
                if table.width > 2:
                    weights.append(as_weights(table[2])[table[0].where(bool)])
        elif kind not in ("network", "description"):
            raise InputError(
                f"{source} has *{kind} where it is not known; give *Vertices, then *Arcs or *Edges"
            )
    if names is None:
        raise InputError(f"{source} has no *Vertices line; give a Pajek network")
    pairs = np.concatenate([np.empty((0, 2), np.int32), *(part for part, _ in parts)])
    arcs = np.repeat([are_arcs for _, are_arcs in parts], [len(part) for part, _ in parts]).astype(bool)
    return labelled(
        with_weights(Listing(names, pairs, arcs), np.concatenate(weights), source), labels, source
    )


def _sections(data: bytes, source: str) -> Iterator[tuple[str, list[int], TextSheet]]:
    data = b"\n" + data
    headings = list(_HEADING.finditer(data))
    for heading, end in zip(headings, [*(later.start() for later in headings[1:]), len(data)], strict=False):
        above = b"\n" * (data.count(b"\n", 0, heading.end()) - 1)  # keeps the numbers of the lines
        sizes = [int(size) for size in heading[2].split()[:2] if size.isdigit() and len(size) < 30]
        yield heading[1].decode().lower(), sizes, TextSheet(source, above + data[heading.end() : end], SPACES)


def _vertices(sheet: TextSheet, sizes: list[int]) -> dict[str, str | None]:
    """Return the label of each vertex that is listed, by its number."""
    if not sizes:
        raise InputError(f"{sheet.source}: *Vertices has no number; give the number of nodes after it")
    require_size(nodes=sizes[0], source=sheet.source)
    labels: dict[str, str | None] = {}
    plain = _INNER_QUOTE.sub(b"&#34;", sheet.data)
    for number, (text, *rest) in TextSheet(sheet.source, plain, SPACES).rows():
        node = text.lstrip("0")
        if not (node.isascii() and node.isdecimal() and len(node) < 10 and int(node) <= sizes[0]):
            raise InputError(
                f"{sheet.place(number)}: a vertex is {text!r}; give a number from 1 to {sizes[0]:,}"
            )
        label = unescaped(rest[0]) if rest else None
        if labels.setdefault(node, label) != label:
            raise InputError(
                f"{sheet.place(number)}: vertex {node} is {label!r} here and {labels[node]!r} above; "
                "give each vertex its own number"
            )
    return labels


def _pairs_table(sheet: TextSheet) -> Table:
    return table_from(sheet, sheet.head[0].number, min(max(len(sheet.head[0].cells), 2), 4))


def _numbered_pairs(table: Table, nodes: int, labels: dict[str, int]) -> Nodes:
    """Return the first two columns, which count nodes from 1 or give their labels, as indices."""

    def index(text: str) -> int:
        digits = without_point(text)
        if digits.isdecimal() and len(digits) < 10 and 1 <= int(digits) <= nodes:
            return int(digits) - 1
        return labels.get(text, -1)

    filled = table[0].where(bool)
    ends = [np.fromiter(map(index, table[i].values), np.int32)[table[i].codes] for i in (0, 1)]
    if len(wrong := np.argwhere(((pairs := np.column_stack(ends)) < 0) & filled[:, None])):
        row, end = wrong[0]
        raise InputError(
            f"{table.place(row)}: an edge ends at {table[int(end)].at(row)!r}; "
            f"give two numbers from 1 to {nodes:,}"
        )
    return np.asarray(pairs[filled])


def _spread(sheet: TextSheet) -> Table:
    """Return rows of a node and its neighbours as a table of pairs."""
    rows = list(sheet.rows())
    sources = Column.of(cells[0] for _, cells in rows for _ in cells[1:])
    targets = Column.of(cell for _, cells in rows for cell in cells[1:])
    numbers = [number for number, cells in rows for _ in cells[1:]]
    return Table(sheet, None, 2, numbers, [sources, targets].__getitem__)


def _matrix(sheet: TextSheet, nodes: int, sizes: list[int]) -> Nodes:
    offset = sizes[1] if len(sizes) > 1 else 0  # a two-mode matrix has the first mode on its rows
    shape = offset or nodes, nodes - offset
    nonzero = np.fromiter((is_nonzero(cell) for row in sheet.rows() for cell in row.cells), bool)
    if len(nonzero) != shape[0] * shape[1]:
        raise InputError(
            f"{sheet.source}: *Matrix has {len(nonzero):,} numbers; give {shape[0]:,} × {shape[1]:,}"
        )
    return np.asarray(np.argwhere(nonzero.reshape(shape)) + np.array([0, offset]), np.int32)
