"""Refuse a table whose two columns would make a graph, but not the one that its author meant."""

import re

from epa.errors import InputError
from epa.io.options import file_option
from epa.io.tables.headers import has_row_numbers
from epa.io.tables.numbers import is_number, without_point
from epa.io.tables.questions import samples
from epa.io.tables.separators import SPACES
from epa.io.tables.sheets import TextSheet
from epa.io.tables.table import Table
from epa.spelling import spelled

_FEW_ROWS = 10  # a shorter table is too little evidence to refuse it
_RATINGS = 5  # a column with so few numbers may be ratings, which equal some nodes by chance
_SAMPLED_NAMES = 100_000
_HAS_DIGIT = re.compile(r"\d")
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
            f"give only the sources and the targets with {file_option('format', 'edge-index')}, or "
            f"{ends_option(1, 2)} if each row is an edge"
        )
    _require_single_nodes(table, sources, second)
    _require_two_columns(table, sources, targets)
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
        len(table) > 2 * _RATINGS
        and has_row_numbers(table.sheet.head)
        and len(sources) > len(targets | third)
    )
    if table.header is None and is_evidence and (is_numbered or _overlap(sources, targets) < 0.05):
        for column, names in (first, sources), (second, targets):
            if _overlap(names, third) > 0.4 and not (is_numbered and column == first):
                raise ask_for_ends(table, (first, second), (column, second + 1))


def ask_for_ends(table: Table, doubted: tuple[int, int], likely: tuple[int, int]) -> InputError:
    """Show the first columns, and how to choose the `likely` ends."""
    shown = [f"\n  {table.title(column)}: {samples(table, column)}" for column in range(min(table.width, 12))]
    return InputError(
        f"{table.source}: the columns {' and '.join(map(table.title, doubted))} do not look like the two "
        f"ends of edges; choose two, as in {ends_option(likely[0] + 1, likely[1] + 1)}:{''.join(shown)}"
    )


def ends_option(source: int, target: int) -> str:
    return spelled(file_option("columns", f"{source},{target}"), file_option("columns", [source, target]))


def _require_two_columns(table: Table, sources: set[str], targets: set[str]) -> None:
    """Ask where the two cells of a row may be a first name and a last name."""
    sheet = table.sheet
    if (
        not isinstance(sheet, TextSheet)
        or len(table) < 2
        or _overlap(sources, targets) > 0.2
        or any(map(_HAS_DIGIT.search, sources | targets))
    ):
        return
    has_one_title = len(sheet.head[0].cells) == 1 and sheet.head[0].number == table.numbers[0] - 1
    is_spaced = sheet.separator == SPACES and not re.search(b'["\t]', sheet.data)
    if has_one_title or (is_spaced and all(name.istitle() and name[1:] for name in sources | targets)):
        raise InputError(
            f"{table.place(0)}: {' '.join(table[c].at(0) for c in (0, 1))[:60]!r} may be a full name in "
            f"one column; give the two ends of each edge, or {ends_option(1, 2)} if each word is a node"
        )


def _require_single_nodes(table: Table, sources: set[str], column: int) -> None:
    for cell in table[column].values[:100]:
        items = re.split(r"""['"]?\s*[,;| ]\s*['"]?""", cell.strip("[]{}'\""))
        if len(items) > 1 and cell not in sources and sources.issuperset(items) and not table[0].repeats():
            raise InputError(
                f"{table.source}: column {table.title(column)} lists several nodes, as in {cell[:40]!r}; "
                f"give {file_option('format', 'adjacency-list')} if they are the row's neighbours"
                + f", with {file_option('header', True)}"
                * bool(table.header)
            )


def _names(table: Table, column: int) -> set[str]:
    return set(table[column].values[:_SAMPLED_NAMES]) - {""}


def _is_binary(cells: set[str]) -> bool:
    return len(cells) <= 2 and set(map(without_point, cells)) <= {"0", "1"}


def _overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(len(one), len(other), 1)
