"""Refuse a table whose two columns would make a graph, but not the one that its author meant."""

import re

from epa.errors import InputError
from epa.io.options import file_option
from epa.io.tables.headers import counts_rows, some
from epa.io.tables.numbers import is_number, without_point
from epa.io.tables.table import Table
from epa.spelling import spelled

_FEW_ROWS = 10  # fewer show too little to overrule the plain reading
_RATINGS = 5  # a column with so few numbers may be ratings, which equal some nodes by chance
_JUDGED_NAMES = 100_000
_OPENS_LIST = re.compile(r"(?:tensor|array)?[(\[{]+\s*['\"\d][^)\]}]*")


def require_ends(table: Table, first: int, second: int) -> None:
    """Check the cells of two columns that neither the user nor a header has called the ends of edges."""
    if not len(table):
        return
    sources, targets = _names(table, first), _names(table, second)
    if _OPENS_LIST.fullmatch(start := table[first].at(0)):
        raise InputError(
            f"{table.place(0)} starts with {start[:40]!r}, as Python prints a list; "
            "write the graph as JSON, or an edge on each line without brackets"
        )
    is_untitled = table.header is None or is_number(table.header[second])
    if is_untitled and len(table) <= 3 and table.width > 2 * len(table) + 2:
        raise InputError(
            f"{table.source} has only a few rows, of {table.width:,} cells, like an edge index; "
            "give each edge its own row, under the header source,target"
        )
    _require_single_nodes(table, sources, second)
    if second + 1 >= table.width:
        return
    third = _names(table, second + 1)
    if len(table) >= _FEW_ROWS and _is_binary(targets | third) and (table.width > 3 or _is_binary(sources)):
        raise InputError(
            f"{table.source} is a table of 0 and 1 that is not square, so it is no graph; "
            "give a list of edges, or an adjacency matrix"
        )
    # A time or a row's number may stand before the ends, and a relation between them.
    is_evidence = len(third) > _RATINGS or not any(map(is_number, third))
    is_numbered = (
        len(table) > 2 * _RATINGS and counts_rows(table.sheet.head) and len(sources) > len(targets | third)
    )
    if table.header is None and is_evidence and (is_numbered or _overlap(sources, targets) < 0.05):
        for column, names in (first, sources), (second, targets):
            if _overlap(names, third) > 0.4 and not (is_numbered and column == first):
                raise ask_for_ends(table, (first, second), (column, second + 1))


def ask_for_ends(table: Table, doubted: tuple[int, int], likely: tuple[int, int]) -> InputError:
    """Show the first columns, and how to choose the `likely` ends."""
    shown = [
        f"\n  {table.title(column)}: {some([repr(text[:40]) for text in table[column].values if text], 3)}"
        for column in range(min(table.width, 12))
    ]
    one, other = (column + 1 for column in likely)
    choice = spelled(f"`epa info --columns {one},{other}`", f"columns=[{one}, {other}]")
    return InputError(
        f"{table.source}: the columns {' and '.join(map(table.title, doubted))} do not look like the two "
        f"ends of edges; name two columns source and target, or choose two as in {choice}:{''.join(shown)}"
    )


def refuse_unknown_header(table: Table) -> None:
    """Refuse a list of people with facts about them, given that no name in its first row comes again."""
    if len(table) < 4 or table.width < 2 or not _names(table, 0).isdisjoint(_names(table, 1)):
        return
    has_facts = table.width > 2 and not table[0].repeats() and table[2].at(0)[:1].isalpha()
    if has_facts or (len(table) >= _FEW_ROWS and 2 * table[1].repeats() > len(table)):
        raise InputError(
            f"{table.source} has a row for each of {some([*map(repr, table[0].values)], 3)}, and none is "
            "linked to another; if they are edges, put the header source,target above them, or give "
            f"{file_option('header', True)} or {file_option('header', False)}"
        )


def _require_single_nodes(table: Table, sources: set[str], column: int) -> None:
    for cell in table[column].values[:100]:
        items = re.split(r"""['"]?\s*[,;| ]\s*['"]?""", cell.strip("[]{}'\""))
        if len(items) > 1 and cell not in sources and sources.issuperset(items) and not table[0].repeats():
            raise InputError(
                f"{table.source}: column {table.title(column)} lists several nodes, as in {cell[:40]!r}; "
                "give each edge its own row, or each neighbour its own cell in a file named .adjlist"
            )


def _names(table: Table, column: int) -> set[str]:
    return set(table[column].values[:_JUDGED_NAMES]) - {""}


def _is_binary(cells: set[str]) -> bool:
    return len(cells) <= 2 and set(map(without_point, cells)) <= {"0", "1"}


def _overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(len(one), len(other), 1)
