"""Adjacency lists (a node, then its neighbours) and matrices, and how to tell them from edge lists."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from epa.errors import InputError
from epa.io.graphs.listing import (
    Collector,
    Listing,
    as_weights,
    from_entries,
    is_nonzero,
    numbered_names,
    with_weights,
)
from epa.io.options import file_option
from epa.io.tables.columns import Column
from epa.io.tables.headers import below_titles, log_titles
from epa.io.tables.numbers import is_number
from epa.io.tables.questions import ask
from epa.io.tables.separators import SPACES
from epa.io.tables.sheets import Row, Sheet, TextSheet

_LEAD = re.compile(rb'(?m)^([ \t]*(?:"[^"\n]*"|[^\s:#%"]+))[ \t]*:(?=\s|$|[\d\[])')
_SAMPLED_LINES = 1000
# The two kinds of line in a multiline list: a node and a count; a neighbour, with attributes or alone.
_COUNTED = re.compile(r"(.+)[ ,;\t](\d{1,9})")
_NEIGHBOUR = re.compile(r"([^{]+)[ ,;\t]\{.*\}|([^\s,;|]+)")

log = logging.getLogger("epa")


def without_colons(sheet: Sheet) -> Sheet | None:
    """Return lines such as `a: b, c` as plain words, or None if the lines are not of that form."""
    if not isinstance(sheet, TextSheet):
        return None
    lines = [line for line in sheet.data[:65536].splitlines()[:200] if line.strip() and line[:1] not in b"#%"]
    if not lines or not all(_LEAD.match(line) and line.count(b":") == 1 for line in lines[:-1] or lines):
        return None
    plain = re.sub(rb'("[^"\n]*")|[,;\[\]]', lambda found: found[1] or b" ", _LEAD.sub(rb"\1 ", sheet.data))
    return TextSheet(sheet.source, plain, SPACES)


def looks_like_lists(sheet: Sheet) -> bool:
    """Return whether the rows are adjacency lists, and not edges with weights. Ask if both fit."""
    if isinstance(sheet, TextSheet) and any(line.startswith("# GMT ") for line in sheet.comments()):
        return True  # how NetworkX starts one
    rows = [row.cells for row in sheet.head]
    firsts, extras = {cells[0] for cells in rows}, {cell for cells in rows for cell in cells[2:]}
    ends = {cell for cells in rows for cell in cells[:2]}
    if len(firsts) < len(rows) or not extras or "" in extras or {*map(_style, extras)} - {*map(_style, ends)}:
        return False
    arcs = {(cells[0], cell) for cells in rows for cell in cells[1:]}
    is_mutual = all(first != second and (second, first) in arcs for first, second in arcs)
    lengths = Counter(map(len, rows))
    usual, times = lengths.most_common(1)[0]
    are_nodes = extras <= ends and all(len(set(cells)) == len(cells) for cells in rows)
    is_header = len(rows[0]) != usual and times == len(rows) - 1 and firsts.isdisjoint(rows[0][1:])
    if not is_mutual and (len(lengths) == 1 or is_header):
        if are_nodes and extras <= firsts:
            log.warning(
                f"{sheet.source}: read the first two columns as edges; "
                f"if each line is a node and its neighbours, give {file_option('format', 'adjacency-list')}"
            )
        return False
    is_ragged = len(lengths) > 2 and (max(lengths) > 5 or (1 in lengths and 3 * times <= 2 * len(rows)))
    if is_ragged or (len(lengths) > 1 and is_mutual):
        return True
    is_often_odd = len(rows) - times >= max(2, len(rows) / 5)
    if are_nodes and len(lengths) > 1 and (1 in lengths or is_often_odd or not any(map(is_number, extras))):
        return True
    if firsts.isdisjoint(second for _, second in arcs) and max(lengths) <= 4:
        return False
    odd = next((row for row in sheet.head if len(row.cells) != usual), sheet.head[0])
    meanings = {
        "edges": "a line is an edge, and perhaps its weight",
        "adjacency-list": "a node and its neighbours",
    }
    choices = [(file_option("format", name), meaning) for name, meaning in meanings.items()]
    raise ask(sheet.place(odd.number), f"{' '.join(odd.cells)[:60]!r} can be read in two ways", choices)


def read_lists(sheet: Sheet, header: bool | None) -> Listing:
    graph, rows = Collector(sheet.source), [row.cells for row in sheet.rows()][bool(header) :]
    nodes = {cells[0] for cells in rows}
    for cells in rows:
        node, *neighbours = filter(None, cells)
        if len(neighbours) == 1 and neighbours[0] not in nodes:  # a cell such as "[2, 3]" or "b;c"
            items = [*filter(None, re.split(r"[\s,;|]+", re.sub(r"""[][{}'"]""", "", neighbours[0])))]
            neighbours = items if nodes.issuperset(items) else neighbours
        graph.index.setdefault(node, len(graph.index))
        for neighbour in neighbours:
            graph.add_edge(node, neighbour, False)
    return Listing(list(graph.index), graph.listing(False).pairs)


def is_multiline(start: bytes) -> bool:
    """Return whether the start of a file fits a multiline list, and not also a plain one."""
    lines = list(islice(_lines(start.decode(errors="ignore")), _SAMPLED_LINES + 1))
    is_whole, due = len(lines) <= _SAMPLED_LINES and len(start) < 60_000, 0
    nodes, neighbours = set(), set()
    for _, line in lines if is_whole else lines[:-1]:
        if not (found := (_NEIGHBOUR if due else _COUNTED).fullmatch(line)):
            return False
        if due and found[1]:
            return True
        if due:
            neighbours.add(found[2])
        else:
            nodes.add(found[1])
        due = due - 1 if due else int(found[2])
    has_words = not any(map(is_number, neighbours))
    return bool(neighbours and nodes) and (has_words or not is_whole or (not due and neighbours <= nodes))


def read_multiline(data: bytes, source: str) -> Listing:
    """Read NetworkX's multiline list: a node and a number, and then that many lines of one neighbour each."""
    graph, lines = Collector(source), _lines(data.decode())
    for number, line in lines:
        found = _COUNTED.fullmatch(line)
        neighbours = [text for _, text in islice(lines, int(found[2]) if found else 0)]
        if not found or len(neighbours) < int(found[2]):
            raise InputError(
                f"{source}, line {number}: {line[:60]!r} does not fit a multiline adjacency list; "
                "give a node and the number of its neighbours, and then a line for each"
            )
        graph.index.setdefault(found[1], len(graph.index))
        for neighbour in neighbours:
            graph.add_edge(found[1], re.split(r"[ ,;\t]\{", neighbour, maxsplit=1)[0], False)
    return Listing(list(graph.index), graph.listing(False).pairs)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    return ((number, line) for number, line in numbered if line and not line.startswith("#"))


def looks_like_matrix(sheet: Sheet) -> bool:
    """Return whether the sheet has the same names on both sides, or is a square of mostly 0 and 1."""
    rows = below_titles(sheet.head)
    if _column_names(list(rows)):
        return True
    data = [row.cells for row in rows[not is_number(rows[0].cells[-1]) :]]
    size = len(data[0]) if data else 0
    if size < 3 or any(len(cells) != size for cells in data) or len(data) > size:
        return False
    if len(data) < size and sum(1 for _ in sheet.rows()) - len(sheet.head) + len(data) != size:
        return False
    values = {cell for cells in data for cell in cells}
    is_hollow = not any(is_nonzero(cells[i]) for i, cells in enumerate(data))
    return all(map(is_number, values)) and (is_hollow or values <= {"0", "1", "0.0", "1.0"})


def read_square(sheet: Sheet) -> Listing:
    top = below_titles(sheet.head)[0]
    log_titles(sheet, top.number)
    labels = _column_names(list(below_titles(sheet.head)))
    names = labels or (numbered_names(len(top.cells), first=0) if is_number(top.cells[-1]) else top.cells)
    index = {name: position for position, name in enumerate(names)}
    first = top.number + (bool(labels) or names is top.cells)
    parts: list[tuple[int, int]] = []
    weights: list[str] = []
    for position, row in enumerate(row for row in sheet.rows() if row.number >= first):
        node = index.get(row.cells[0], len(names)) if labels else position
        cells = row.cells[bool(labels) :]
        if node >= len(names) or len(cells) > len(names) or not all(map(is_number, set(cells) - {""})):
            raise InputError(
                f"{sheet.place(row.number)} does not fit; give a row of numbers for each column's node"
            )
        nonzero = set(filter(is_nonzero, set(cells)))
        parts += [(node, column) for column, cell in enumerate(cells) if cell in nonzero]
        weights += filter(nonzero.__contains__, cells)
    listing = from_entries(names, np.array(parts, np.int32).reshape(-1, 2))
    return with_weights(listing, as_weights(Column.of(weights)), sheet.source)


def _column_names(rows: list[Row]) -> list[str] | None:
    """Return the header's names if the rows below start with the same ones."""
    titles, labels = rows[0].cells, [row.cells[0] for row in rows[1:]]
    names = titles if titles[0] in labels else titles[1:]
    if (
        len(names) < 2
        or is_number(titles[0])
        or not set(labels) <= set(names)
        or len(set(labels)) < len(labels)
    ):
        return None
    cells = {cell for row in rows[1:] for cell in row.cells[1:] if cell}
    return names if len(labels) >= min(len(names), 20) and all(map(is_number, cells)) else None


def _style(cell: str) -> str:
    return "whole" if cell.isdecimal() else "number" if is_number(cell) else "word"
