"""Edge lists: plain, CSV, SNAP, KONECT and Gephi."""

import logging
import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Nodes
from epa.errors import InputError
from epa.io.graphs.edge_columns import end_columns, named_ends
from epa.io.graphs.listing import Listing, is_symmetric, numbered_names
from epa.io.graphs.not_edges import require_ends
from epa.io.options import file_option
from epa.io.tables.columns import Column, with_shared_codes
from epa.io.tables.headers import TOTAL, first_few, words
from epa.io.tables.numbers import is_number, without_point
from epa.io.tables.questions import ask
from epa.io.tables.separators import SPACES
from epa.io.tables.sheets import TextSheet
from epa.io.tables.table import Table
from epa.limits import require_size

_SHORT_LIST = 10  # a list this short may have been typed by hand, in any order

log = logging.getLogger("epa")


def read_edges(
    table: Table, columns: Sequence[str | int] | None, *, bipartite: bool = False, is_certain: bool = False
) -> Listing:
    """Return the edges of a table. `is_certain` means that the user or the file said how it starts."""
    require_size(edges=len(table), source=table.source)
    first, second = end_columns(table, columns)
    if columns is None and not is_certain and not named_ends(table.header or []):
        require_ends(table, first, second)
    _check_long_row(table)
    sources, targets = _as_whole_numbers(table[first], table[second])
    if bipartite:
        sources, targets = sources.mapped(lambda s: s and f"L{s}"), targets.mapped(lambda t: t and f"R{t}")
    rows = _edge_rows(table, sources, targets, (first, second))
    *ends, names = with_shared_codes(sources.take(rows), targets.take(rows))
    pairs = np.column_stack(ends)
    whole = (pairs != (names.index("") if "" in names else -1)).all(axis=1)
    if not whole.all():
        _log_lone_nodes(table, rows[~whole])
    if len(pairs) and not whole.any():
        raise InputError(f"{table.source} has one name on each line; give two for each edge, such as 'a,b'")
    names, pairs = _in_order_of_appearance(names, pairs)
    typed, kinds = _kinds(table)
    rows = rows[whole]
    is_endorsed = table.header is not None and words(table.header[first])[:1] == ["endorser"]
    directed = (is_endorsed or None) if kinds is None else kinds[rows]
    listing = Listing(names, pairs[whole], directed, edge_data=partial(table.take, rows))
    listing.used_columns = {first, second, *range(first, second * (table.header is None)), *typed}
    if table.header is None and not is_certain and len(listing.pairs) > 1:
        listing = _check_first_row(listing, table)
    _log_odd_names(listing.names, table.source)
    return listing


def _check_long_row(table: Table) -> None:
    if table.too_long is None:
        return
    place, cells = table.sheet.place(table.too_long.number), table.too_long.cells
    extra = [cell.strip() for cell in cells[table.width :] if cell.strip()]
    if table.header is not None and not all(map(is_number, extra)):
        raise InputError(
            f"{place} has {len(cells)} cells and the header has {table.width}; put quotes around a name that "
            "contains the separator"
        )
    log.warning(f"{place} has more cells than the rows above it; the extra ones are ignored")


def _as_whole_numbers(sources: Column, targets: Column) -> tuple[Column, Column]:
    """Read 12.0 as 12 where a program wrote only one column as floats, or wrote exponents."""
    floats = [all(without_point(name) != name for name in end.values if name) for end in (sources, targets)]
    if floats[0] != floats[1] or (floats[0] and any("e" in name.lower() for name in sources.values[:5])):
        return sources.mapped(without_point), targets.mapped(without_point)
    return sources, targets


def _edge_rows(table: Table, sources: Column, targets: Column, ends: tuple[int, int]) -> NDArray[np.intp]:
    """Return the rows that are not blank, a repeated header, or a row of units or totals."""
    kept = sources.where(bool) | targets.where(bool)
    if table.header and table.header[ends[0]] in sources.values and named_ends(table.header):
        titles = table.header[ends[0]], table.header[ends[1]]
        kept &= ~(sources.where(titles[0].__eq__) & targets.where(titles[1].__eq__))
    rows = np.flatnonzero(kept)
    for row in {*rows[:1].tolist(), *rows[-1:].tolist()} if len(rows) > 2 else ():
        source, target = sources.at(row), targets.at(row)
        is_total = TOTAL.fullmatch(table[0].at(row)) and (not target or is_number(target)) and row == rows[-1]
        if ends[0] == 0 and target and not all(map(is_number, set(sources.values[:100]) - {source, ""})):
            is_total = is_total and (targets.codes == targets.codes[row]).sum() == 1  # else Sum is a person
        is_lone = source not in targets.values and (sources.codes == sources.codes[row]).sum() == 1
        if (is_total and (is_lone or ends[0] > 0)) or {source, target} <= {"", "-"}:
            log.info(f"{table.place(row)}: skipped a row of totals or units")
            kept[row] = False
    return np.flatnonzero(kept)


def _log_lone_nodes(table: Table, rows: NDArray[np.intp]) -> None:
    more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
    log.warning(f"{table.place(rows[0])}{more} names only one node; kept the node, without an edge")


def _in_order_of_appearance(names: list[str], pairs: Nodes) -> tuple[list[str], Nodes]:
    """Number the nodes in the order in which the file first names them, leaving out the empty name."""
    firsts = np.full(len(names), pairs.size, np.int32)
    np.minimum.at(firsts, pairs.ravel(), np.arange(pairs.size, dtype=np.int32))
    if "" in names:
        firsts[names.index("")] = pairs.size
    order = np.argsort(firsts)[: np.count_nonzero(firsts < pairs.size)]
    renumbered = np.zeros(len(names), np.int32)
    renumbered[order] = np.arange(len(order))
    return [names[code] for code in order.tolist()], renumbered[pairs]


def _kinds(table: Table) -> tuple[list[int], NDArray[np.bool_] | None]:
    """Return Gephi's Type column and which rows it calls arcs, if there is one."""
    for index, title in enumerate(table.header or ()):
        if words(title) == ["type"]:
            kinds = set(map(str.lower, table[index].values))
            if kinds & {"directed", "undirected"}:
                arcs = {"directed"} if "undirected" in kinds else {"directed", ""}
                return [index], table[index].mapped(str.lower).where(arcs.__contains__)
    return [], None


def ask_for_header(place: str, row: str, why: str) -> InputError:
    choices = [
        (file_option("header", True), "it is a header"),
        (file_option("header", False), "it is an edge"),
    ]
    return ask(place, f"{row[:60]!r} may be a header, since {why}", choices)


def _check_first_row(listing: Listing, table: Table) -> Listing:
    """Drop a first row that gives the numbers of nodes and edges. Ask about one that may be a header."""
    first, rest = [listing.names[node] for node in listing.pairs[0]], listing.pairs[1:]
    shown = f"{table.place(0)}: read {' '.join(first)!r} as"
    if first == ["0", "1"]:
        _check_pandas_header(listing, table)
    if all(name.isdecimal() and len(name) < 10 for name in first) and int(first[1]) == len(rest):
        names, pairs = _in_order_of_appearance(list(listing.names), rest)
        ids = numbered_names(min(int(first[0]), 2 * len(names)), first=0 if "0" in names else 1)
        if len(ids) == int(first[0]) and set(names) <= set(ids):
            if first[1] not in ids:
                log.info(f"{shown} the numbers of nodes and edges")
                return Listing(list(dict.fromkeys([*names, *ids])), pairs)
            fix = file_option("header", True)
            log.warning(f"{shown} an edge; if it gives the numbers of nodes and edges, give {fix}")
    elif not any(map(is_number, first)) and not np.isin(listing.pairs[0], rest).any():
        # Names such as u17 among u3 and u52 are nodes, and so are single letters in a list of lone pairs.
        patterns = {re.sub(r"\d+", "0", name) for name in listing.names[2:1000]}
        are_numbered = all(re.search(r"\d", name) and re.sub(r"\d+", "0", name) in patterns for name in first)
        are_letters = len(listing.names) == listing.pairs.size and all(len(n) == 1 for n in listing.names)
        if not are_numbered and not are_letters:
            raise ask_for_header(table.place(0), ",".join(first), "no other edge has these two names")
    return listing


def _check_pandas_header(listing: Listing, table: Table) -> None:
    """Ask or warn about a first row 0,1, which pandas writes above columns without names.

    It is probably an edge if its nodes occur again, if it starts a sorted list, and if it is listed both ways
    whenever the others are.
    """
    rest, nodes = listing.pairs[1:], len(listing.names)
    has_zero, has_one = (bool((rest == node).any()) for node in listing.pairs[0])
    is_long, place, why = len(listing.pairs) > _SHORT_LIST, table.place(0), ""
    if not has_zero and not has_one and nodes < 2 * len(listing.pairs):
        why = "no other edge has the node 0 or 1"
    elif is_long and {listing.names[node] for node in rest[0]}.isdisjoint("0123"):
        why = "the edges after it are in no order"
    elif is_long and not (rest == listing.pairs[0, ::-1]).all(axis=1).any() and is_symmetric(rest):
        why = "all other edges are listed both ways"
    note = (
        f"{place}: read '0,1' as an edge; if it is the header of pandas, give {file_option('header', True)}"
    )
    if isinstance(table.sheet, TextSheet) and table.sheet.separator == SPACES:  # seldom from pandas
        if (why or (is_long and not has_zero)) and not table.sheet.comments():
            log.warning(note)
    elif why:
        raise ask_for_header(place, "0,1", f"pandas writes that one and {why}")
    else:
        (log.info if has_zero and has_one else log.warning)(note)


def _log_odd_names(names: Sequence[str], source: str) -> None:
    """Warn of a few words among numbered nodes: a missing value, a footer, a second header."""
    odd = []
    for name in names:
        if not name.isdecimal() and not is_number(name):
            odd.append(repr(name[:40]))
            if len(odd) > min(5, len(names) / 5):
                return
    if odd:
        log.warning(
            f"{source}: all nodes are numbers except {first_few(odd)}; remove those rows if they are no edges"
        )


def require_one_word_names(sheet: TextSheet, first: int) -> None:
    """Refuse names with spaces in a file whose cells are also separated by spaces."""
    rows = [row for row in sheet.head if row.number >= first]
    if sheet.separator == SPACES and len({len(row.cells) for row in rows} - {1}) > 1:
        for number, cells in rows:
            if (
                len(cells) > 2
                and not is_number(cells[2])
                and not is_number(cells[0])
                and cells[1] not in ("--", "->")
            ):
                raise InputError(
                    f"{sheet.place(number)} has {len(cells)} words; "
                    f"put quotes around names with spaces, or give {file_option('format', 'edges')} to take "
                    f"the first two, or {file_option('format', 'adjacency-list')} for lists of neighbours"
                )
