"""Drop the rows of a table that are not people, and log which."""

import logging
import re

import numpy as np
from numpy.typing import NDArray

from epa.errors import InputError
from epa.io.people.marks import is_filler, is_mark, is_yes
from epa.io.tables.columns import Column
from epa.io.tables.headers import TOTAL
from epa.io.tables.numbers import is_number
from epa.io.tables.sheets import TextSheet
from epa.io.tables.table import Table
from epa.spelling import option

_RULE = re.compile(r"|:?-{3,}:?")  # below the header of a Markdown table

log = logging.getLogger("epa")


def only_people(table: Table) -> Table:
    """Return the table without comments, repeated headers and a last row of totals."""
    kept, blank = np.ones(len(table), bool), blank_rows(table)

    def drop(rows: NDArray[np.bool_], what: str) -> None:
        if (rows := rows & kept).any():
            more = f" and {rows.sum() - 1:,} more" * bool(rows.sum() > 1)
            log.info(f"{table.place(int(np.argmax(rows)))}{more}: skipped {what}")
            kept[rows] = False

    if table.header and table.width > 1 and any(table.header[:2]):
        same = [table[column].where(table.header[column].__eq__) for column in (0, 1)]
        is_own_mark = max(len(table[0].values), len(table[1].values)) <= 2  # a skill's name as its tick
        if (same[0] & same[1]).any() and not is_own_mark:
            drop(same[0] & same[1] & ~_differs_from_header(table), "a repeated header")
    if len(table) and table.width > 1 and all(_RULE.fullmatch(table[c].at(0)) for c in range(table.width)):
        drop((np.arange(len(table)) == 0) & ~blank, "a rule")
    end = int(np.flatnonzero(~blank)[-1]) + 1 if not blank.all() else 0
    after = np.arange(len(table)) >= end
    if end and table.width > 1 and _is_total(table, end - 1):
        drop(np.arange(len(table)) == end - 1, "a row of totals")
        kept[np.flatnonzero(np.r_[True, ~blank[: end - 1]])[-1] :] = False
    if isinstance(table.sheet, TextSheet) and blank.any():
        comments, empty = _comments_and_empty_lines(table, table.sheet, blank)
        drop(comments, "a comment")
        kept &= ~(empty & (table.header is not None and table.width > 1))  # a person's row has separators
    elif table.width > 1 and table.sheet.unit == "row":  # a spreadsheet keeps rows that were only formatted
        drop(after, f"empty rows at the end; if they are people, give their total as {option('nodes')}")
    if not (kept & ~blank).any():
        raise InputError(f"{table.source} has no rows below its header; give a row for each person")
    return table if kept.all() else table.take(np.flatnonzero(kept))


def blank_rows(table: Table) -> NDArray[np.bool_]:
    blank = np.ones(len(table), bool)
    for column in range(table.width):
        if not blank.any():
            break
        blank &= ~table[column].where(bool)
    return blank


def _differs_from_header(table: Table) -> NDArray[np.bool_]:
    """Mark the rows with another text, as a survey's row of questions has after its first few."""
    differs = np.zeros(len(table), bool)
    for column, title in enumerate(table.header or ()):
        differs |= ~table[column].where({title, ""}.__contains__)
    return differs


def _is_total(table: Table, row: int) -> bool:
    """Return whether a last row holds totals. A person called Sum has cells like everybody else's."""
    name = table[0].at(row)
    if not TOTAL.fullmatch(name) or (table[0].codes[:row] == table[0].codes[row]).any():
        return False
    cells = {c: text for c in range(1, table.width) if not is_filler(text := table[c].at(row))}
    if not all(is_number(text) or text[0].isdigit() or TOTAL.fullmatch(text) for text in cells.values()):
        return False
    if name.lower() != "sum":
        return True
    if cells and all(map(is_mark, cells.values())):  # as totals, 0 and 1 would count the marks above them
        return all(table[c].where(is_yes)[:row].sum() == is_yes(text) for c, text in cells.items())
    return any(_could_total(text, table[c].take(slice(row))) for c, text in cells.items())


def _could_total(text: str, above: Column) -> bool:
    """Return whether a cell could total its column: it counts words, or adds up whole numbers."""
    if not all(cell.isdecimal() for cell in above.values if cell) or not text.isdecimal():
        return text not in above.values
    return bool(float(text) == np.array([float(cell or 0) for cell in above.values])[above.codes].sum())


def _comments_and_empty_lines(
    table: Table, sheet: TextSheet, blank: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    starts = np.r_[0, np.flatnonzero(np.frombuffer(sheet.data, np.uint8) == ord("\n")) + 1, len(sheet.data)]
    comments, empty = np.zeros((2, len(table)), bool)
    for row in np.flatnonzero(blank).tolist():
        number = table.numbers[row]
        line = sheet.data[starts[number - 1] : starts[number]].decode()
        comments[row] = sheet.is_comment(line) and (table.width > 1 or line.strip() != "%")  # for no answer
        empty[row] = line.isspace() and sheet.separator not in line
    return comments, empty
