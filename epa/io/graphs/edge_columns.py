"""Find an edge list's header, and the columns that hold the two ends of an edge."""

import logging
import re
from collections.abc import Sequence
from itertools import combinations

from epa.errors import InputError
from epa.io.graphs.not_edges import ask_for_ends
from epa.io.options import file_option
from epa.io.tables.headers import (
    SEARCHED_ROWS,
    below_titles,
    has_row_numbers,
    header_titles,
    known_header,
    log_titles,
    words,
)
from epa.io.tables.numbers import is_number
from epa.io.tables.sheets import Row, Sheet
from epa.io.tables.table import Table, table_from

_ENDS = {  # in falling order of certainty
    "source": "target|destination|dest",
    "src": "dst|dest|tgt|trg|target",
    "from": "to",
    "endorser": "endorsee|endorsed",
    "follower": "followee|followed|following",
    "sender": "receiver|recipient",
    "origin": "destination|dest",
    "ego": "alter",
    "start": "end",
    "tail": "head",
    "parent": "child",
    "user": "friend",
}
_GENERIC_WORDS = r"node|vertex|user|person|id|name"
_NUMBERED = re.compile(
    r"(?:node|vertex|user|person|id|name|member|actor|author|character|friend)+(?:[012ab]|one|two)(?:id)?"
)
_NO_END = re.compile(r"|id|index|key|row|edge(id)?|label|type|kind|weight|value|count|time(stamp)?|date|year")
# Facts about one person, which make a table a list of contacts.
_PERSONAL = re.compile(
    "(first|last|given|family|fore|sur|middle|f|l|vor|nach)name|last|e?mail(address)?|phone(number)?|age|gender"
)
_FEW_SHARED = 0.1  # the two ends of edges share more of their names than this, unless the graph is bipartite
_SAMPLED_COLUMNS = 12
_ARROWS = {"-", "--", "->", "→"}

log = logging.getLogger("epa")


def named_ends(titles: list[str]) -> tuple[int, int] | None:
    """Return the source and target columns if the header names them in a usual way."""
    keys = ["".join(words(title)) for title in titles]
    for form in "{}", f"(?:{_GENERIC_WORDS})*(?:{{}})(?:{_GENERIC_WORDS})*":
        for source, targets in _ENDS.items():
            first = [i for i, key in enumerate(keys) if re.fullmatch(form.format(source), key)]
            second = [i for i, key in enumerate(keys) if re.fullmatch(form.format(targets), key)]
            if first and second and first[0] != second[0]:
                return first[0], second[0]
    return None


def edge_table(sheet: Sheet, header: bool | None, columns: Sequence[str | int] | None) -> Table:
    """Return the rows below the titles and the header."""
    wanted = {str(name).casefold() for name in columns or () if not str(name).isdecimal()}

    def is_header(cells: list[str]) -> bool:
        return bool(named_ends(cells[:50])) or (bool(wanted) and wanted <= set(map(str.casefold, cells)))

    top = None if header is False else known_header(sheet, is_header)
    if top and not _only_titles_above(top, sheet.head):
        top = None
    rows = _below_text(below_titles(sheet.head))
    if top is None and (header or (header is None and (_is_from_pandas(rows) or _looks_like_header(rows)))):
        top = rows[0]
    log_titles(sheet, (top or rows[0]).number)
    width = max(2, *(len(row.cells) for row in rows))
    if top is None:
        return table_from(sheet, rows[0].number, width)
    titles = header_titles(top, sheet.head)
    return table_from(sheet, top.number + 1, max(len(titles), 2), titles + [""] * (2 - len(titles)))


def end_columns(table: Table, columns: Sequence[str | int] | None) -> tuple[int, int]:
    """Return the source and target columns: those that the user chose, or else the likeliest."""
    if columns is not None:
        if isinstance(columns, str) or len(columns) != 2:
            raise InputError(f"{file_option('columns')} is {columns!r}; give two, the source and the target")
        first, second = map(table.find, columns)
        if first == second:
            raise InputError(f"{table.source}: both ends would be column {table.title(first)}; choose two")
        return first, second
    if table.header is None:
        return _unnamed_ends(table)
    if ends := named_ends(table.header):
        return ends
    keys = ["".join(words(title)) for title in table.header]
    free = [i for i, key in enumerate(keys) if _NUMBERED.fullmatch(key)]
    for allowed in (lambda key: not _NO_END.fullmatch(key)), bool, lambda key: True:
        free = free if len(free) >= 2 else [i for i, key in enumerate(keys) if allowed(key)]
    _require_edges(table, free, keys)
    say = log.warning if len(free) > 2 else log.info
    say(
        f"{table.source}: read edges from the columns {table.title(free[0])} and {table.title(free[1])}"
        + f"; if others are meant, choose them with {file_option('columns')}" * (len(free) > 2)
    )
    return free[0], free[1]


def _require_edges(table: Table, free: list[int], keys: list[str]) -> None:
    """Ask for the columns, unless the cells of the first two `free` ones look like the ends of edges."""
    if keys[:2] == ["id", "label"] and not table[0].repeats() and len(free) < 3:
        raise InputError(f"{table.source} is a table of nodes, as Gephi exports it; give the table of edges")
    if any(keys[column] in ("weight", "time", "timestamp", "date") for column in free[:2]):
        raise ask_for_ends(table, (free[0], free[1]), (free[0], free[1]))
    if len(free) == 2 and not any(_PERSONAL.fullmatch(keys[column]) for column in free):
        return
    names = {column: set(table[column].values) - {""} for column in free[:_SAMPLED_COLUMNS]}

    def are_linked(one: int, other: int) -> bool:
        return len(names[one] & names[other]) > _FEW_SHARED * min(len(names[one]), len(names[other]))

    linked = [pair for pair in combinations(names, 2) if are_linked(*pair)]
    is_name = all(keys[column].endswith("name") and _PERSONAL.fullmatch(keys[column]) for column in free[:2])
    if (free[0], free[1]) in linked and not is_name:
        return
    is_personal = any(_PERSONAL.fullmatch(keys[column]) for column in free[:2])
    worded = [pair for pair in linked if not all(map(is_number, names[pair[1]]))]
    if is_personal or worded or (len(table) > 2 and not table[free[0]].repeats()):
        raise ask_for_ends(table, (free[0], free[1]), worded[0] if worded else (free[0], free[1]))


def _unnamed_ends(table: Table) -> tuple[int, int]:
    """Take the first two columns with names in them, past an empty margin, row numbers or an arrow."""
    rows = [row.cells for row in table.sheet.head if len(table) and row.number >= table.numbers[0]]
    start = min((next(i for i, cell in enumerate(cells) if cell) for cells in rows), default=0)
    full = [cells[start:] for cells in rows if len(cells) >= start + 3]
    if start + 2 > table.width:
        return 0, 1
    if full and len(full) == len(rows):
        if all(cells[1] in _ARROWS for cells in full):
            return start, start + 2
        if all(cells[0].isdecimal() and not is_number(cells[1]) for cells in full) and (
            {cells[1] for cells in full} & {cells[2] for cells in full}
        ):
            return start + 1, start + 2
    return start, start + 1


def _only_titles_above(header: Row, rows: Sequence[Row]) -> bool:
    """Return whether `header` is one, and not an edge between nodes that are called, say, start and end."""
    later = {
        cell
        for row in rows
        if row.number > header.number and row.cells != header.cells
        for cell in row.cells[:2]
    }
    above = [row for row in rows if row.number < header.number]
    is_usual = [cell.lower() for cell in header.cells[:2]] == ["source", "target"]
    if any(len(row.cells) > 1 and later & set(row.cells[:2]) - {""} for row in above):
        return False
    return is_usual or not later & set(header.cells[:2]) - {""}


def _below_text(rows: Sequence[Row]) -> Sequence[Row]:
    """Where the nodes are numbers, drop the lines of text above them, except a last one that is a header."""
    numeric = [all(map(is_number, row.cells[:2])) for row in rows]
    first = numeric.index(True) if True in numeric[:SEARCHED_ROWS] else 0
    if first == 0 or not all(numeric[first:]) or len(rows) < 3 * first:
        return rows
    lacking = len(rows[first].cells) - len(rows[first - 1].cells)  # R has no title for its numbers of rows
    is_header = lacking == 0 or (lacking == 1 < len(rows[first - 1].cells) and has_row_numbers(rows[first:]))
    return rows[first - is_header :]


def _is_from_pandas(rows: Sequence[Row]) -> bool:
    """Return whether a first row 0,1 is surely a header: the nodes are words, or the weights show it."""
    titles, below = rows[0].cells, [row.cells for row in rows[1:]]
    if len(titles) < 2 or titles != list(map(str, range(len(titles)))) or {*map(len, below)} != {len(titles)}:
        return False
    if any(not any(is_number(cells[end]) for cells in below) for end in range(len(titles))):
        return True
    return len(titles) > 2 and all("." in cells[2] for cells in below)


def _looks_like_header(rows: Sequence[Row]) -> bool:
    """Return whether the first row is a header: it has usual titles, or words above columns of numbers."""
    titles, below = rows[0].cells, [row.cells for row in rows[1:]]
    if not below or {cell for cells in below for cell in cells[:2]} & set(titles[:2]) - {""}:
        return titles[:3] == ["", "0", "1"]  # from a DataFrame without names
    keys = ["".join(words(title)) for title in titles]
    if any(map(_PERSONAL.fullmatch, keys)) or (not titles[0] and all(cells[0] for cells in below)):
        return True
    if (
        keys[:2] in (["u", "v"], ["i", "j"], ["v1", "v2"])
        or sum(map(bool, map(_NUMBERED.fullmatch, keys))) == 2
    ):
        stem = re.escape(titles[0].rstrip("012abAB"))
        return (
            not stem
            or not any(re.fullmatch(rf"{stem}(\d+|\w)", cells[0]) for cells in below)
            or stem == titles[0]
        )
    return any(
        title
        and not is_number(title)
        and all(is_number(cells[i]) for cells in below if len(cells) > i and cells[i])
        for i, title in enumerate(titles)
        if any(len(cells) > i and cells[i] for cells in below)
    )
