"""Where a table starts, and what its columns are called."""

import logging
import re
from collections.abc import Callable, Sequence

from epa.io.tables.sheets import Row, Sheet, TextSheet

SEARCHED_ROWS = 20  # a header stands within this many rows of the top
TOTAL = re.compile(r"(grand |row |column )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)

log = logging.getLogger("epa")


def words(title: str) -> list[str]:
    """Split a column's name: FromNodeId, from_node_id and "From node ID" give the same words."""
    if re.fullmatch(r"Unnamed: \d+|__index_level_\d+__", title):  # what pandas calls a column without a name
        return []
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower())


def known_header(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> Row | None:
    """Return the first row that `is_header`, or else the comment just above the data if that is one."""
    found = next((row for row in sheet.head[:SEARCHED_ROWS] if is_header(row.cells)), None)
    if found is None and isinstance(sheet, TextSheet) and (comments := sheet.comments()):
        cells = [sheet.clean(cell) for cell in sheet.split(comments[-1].lstrip("#%/ \t"))]
        if len(cells) == len(sheet.head[0].cells) and is_header(cells):
            return Row(sheet.head[0].number - 1, cells)
    return found


def below_titles(rows: Sequence[Row]) -> Sequence[Row]:
    """Drop the rows at the top that fill at most half of the table's width."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    full = sorted(filled)[len(filled) * 3 // 4]
    for position, row in enumerate(rows[:SEARCHED_ROWS]):
        is_indexed_header = (
            not row.cells[0] and len(row.cells) >= max(full, 2) and filled[position] == full - 1
        )
        if 2 * filled[position] > full or is_indexed_header:
            return rows[position:]
    return rows


def has_row_numbers(rows: Sequence[Row]) -> bool:
    """Return whether the first cells number the rows, as pandas does from 0 and R from 1."""
    firsts = [row.cells[0] for row in rows]
    return any(firsts == list(map(str, range(first, first + len(rows)))) for first in (0, 1))


def header_titles(header: Row, rows: Sequence[Row]) -> list[str]:
    """Return the header's titles. R writes none above its row names, so an empty one is added there."""
    below = [len(row.cells) for row in rows if row.number > header.number]
    firsts = [row.cells[0] for row in rows if row.number > header.number]
    is_short = bool(header.cells[0]) and set(below) == {len(header.cells) + 1}
    return ["", *header.cells] if is_short and len(set(firsts)) == len(firsts) else header.cells


def log_skipped(sheet: Sheet, rows: Sequence[Row], what: str) -> None:
    if rows:
        more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        shown = " ".join(filter(None, rows[0].cells))[:60]
        log.info(f"{sheet.place(rows[0].number)}{more}: skipped {shown!r} as {what}")


def log_titles(sheet: Sheet, first: int) -> None:
    log_skipped(sheet, [row for row in sheet.head if row.number < first], "a title")


def first_few(names: Sequence[str], shown: int = 5) -> str:
    """Return the first few names, for a message."""
    return ", ".join(names[:shown]) + (f" and {len(names) - shown:,} more" if len(names) > shown else "")
