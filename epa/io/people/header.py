"""Find a table of people among the rows of a sheet: its header, if it has one, and its width."""

import re
from collections import Counter
from collections.abc import Sequence

from epa.errors import InputError
from epa.io.graphs.edge_columns import named_ends
from epa.io.people.first_row import QUESTION_CODE, is_header, is_person
from epa.io.people.lists import is_literal
from epa.io.people.marks import is_mark
from epa.io.people.request import Request
from epa.io.people.titles import PersonTitle, person_title, skill_title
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
from epa.io.tables.separators import SPACES, WHOLE_LINE
from epa.io.tables.sheets import Row, Sheet, TextSheet
from epa.io.tables.table import Table, table_from
from epa.spelling import option

_MAX_PADDED_CELLS = 100_000_000  # one long row makes every row as long


def table_in(sheet: Sheet, request: Request) -> Table:
    """Return the table of people in a sheet, without any titles above it."""
    if isinstance(sheet, TextSheet) and _has_colons(sheet):
        sheet = TextSheet(sheet.source, sheet.data, ":")
    elif isinstance(sheet, TextSheet) and sheet.separator in (request.separators or ()) and sheet.head:
        # In `Ann,R;SQL` the commonest mark is the one between skills, and the other one ends the name.
        other = {";": ",", ",": ";"}.get(sheet.separator)
        if other and b'"' not in sheet.data and all(row.cells[0].count(other) == 1 for row in sheet.head):
            sheet = TextSheet(sheet.source, sheet.data, other)
    chosen = *request.columns, *(choice.column for choice in request.attributes), request.person or ""
    given = [str(name).strip().casefold() for name in chosen]
    named = {name for name in given if name and not re.fullmatch(r"[\d-]+", name)}
    top = None if request.header is False or not sheet.head else _titled_header(sheet, named)
    if top is None and isinstance(sheet, TextSheet) and sheet.head and _is_one_column(sheet, named):
        sheet = TextSheet(sheet.source, sheet.data, WHOLE_LINE)
    if not sheet.head:
        raise InputError(f"{sheet.source} has no rows; give a table of people and their skills")
    rows = sheet.head if request.header is False and request.form == "list" else _below_titles(sheet.head)
    if top is None and request.header is not False and (request.header or named or is_header(sheet, rows)):
        top = rows[0]
    has_gap = rows[0].number - sheet.head[0].number > sheet.head.index(rows[0])
    if top is None and not has_gap and sheet.head_widths()[0] > 1:
        rows = sheet.head  # right above other people, a sparse row is a person with few skills
    log_titles(sheet, (top or rows[0]).number)
    return _table_below(sheet, top, rows, runs_on=request.form == "list")


def _table_below(sheet: Sheet, top: Row | None, rows: Sequence[Row], *, runs_on: bool) -> Table:
    """Return a table as wide as its longest row. That must fit the header, unless a list `runs_on`."""
    titles, first = (header_titles(top, sheet.head), top.number + 1) if top else ([], rows[0].number)
    if not top and isinstance(sheet, TextSheet) and sheet.data.startswith(b'""\n'):
        first = 1  # a lone empty cell, which is no blank line
    table = table_from(sheet, first, len(titles) or max(len(row.cells) for row in rows), titles or None)
    if not table.too_long:
        return table
    header = next(row for row in sheet.raw_rows() if row.number >= first - 1)  # with the blanks at its end
    long = max((row for row in sheet.rows() if row.number >= first), key=lambda row: len(row.cells))
    width = len(long.cells)
    if top and width > len(header.cells) and not runs_on:
        raise InputError(
            f"{sheet.place(long.number)} has {width} cells and the header has {table.width}; "
            f"put quotes around a cell that contains the separator, or give {option('form', 'list')} "
            "if the skills run on"
        )
    if width * len(table) > _MAX_PADDED_CELLS:
        raise InputError(
            f"{sheet.source} has {len(table):,} rows of up to {width:,} cells, past the limit of "
            f"{_MAX_PADDED_CELLS:,}; if each row is a skill, give {option('form', 'groups')}"
        )
    return table_from(sheet, first, width, titles + [""] * (width - len(titles)) if top else None)


def _titled_header(sheet: Sheet, named: set[str]) -> Row | None:
    """Return a row that has the usual titles, if no person stands above it."""
    is_spaced = isinstance(sheet, TextSheet) and sheet.separator == SPACES

    def is_titled(cells: list[str]) -> bool:
        people = [
            cell for cell in cells if person_title(cell) >= PersonTitle.NAME or cell.casefold() in named
        ]
        if len(cells) < 2 or (
            is_spaced and not (cells[0] in people and len(cells) == len(sheet.head[-1].cells))
        ):
            return False
        is_wide = sum(map(bool, cells)) > 2 and not any(map(is_mark, filter(None, cells)))
        has_skills = any(
            skill_title(cell) or (cell.casefold() in named and len(people) > 1) for cell in cells
        )
        is_export = person_title(cells[0]) == PersonTitle.PERSON_ID and not is_number(cells[1])
        return bool(named_ends(cells[:50]) or (people and (has_skills or is_wide or is_export)))

    top = known_header(sheet, is_titled)
    above = [row for row in sheet.head[:SEARCHED_ROWS] if top and row.number < top.number]
    if (
        top
        and above
        and len(above[-1].cells) == len(top.cells)
        and any(map(QUESTION_CODE.match, above[-1].cells))
    ):
        return above[-1]  # a survey's codes stand above its questions
    return None if any(is_person(row, sheet.head) for row in above) else top


def _has_colons(sheet: TextSheet) -> bool:
    """Return whether all lines look like `Ann: Python, SQL`, each for another person."""
    lines = [sheet.separator.join(row.cells) for row in sheet.head]
    found = [re.fullmatch(r'([^:,;|\t"]+):(?: [^:]*)?', line) for line in lines]
    return len({match[1] for match in found if match}) == len(lines) > 1


def _below_titles(rows: Sequence[Row]) -> Sequence[Row]:
    if len(rows) > 2 and max(len(row.cells) for row in rows) == 1:
        # In one column, a title is known by the blank row between it and a header that names skills.
        return rows[1:] if rows[1].number > rows[0].number + 1 and skill_title(rows[1].cells[0]) else rows
    return rows if is_person(rows[0], rows) else below_titles(rows)


def _is_one_column(sheet: TextSheet, named: set[str]) -> bool:
    """Return whether each line is one list of skills, which only looks like several cells."""
    head, widths = sheet.head, sheet.head_widths()
    top = " ".join(head[0].cells)
    is_title = len(head) > 1 and head[1].number > head[0].number + 1
    if (
        is_literal(sheet.separator.join(head[-1].cells))
        or top.casefold() in named
        or (widths[0] == 1 and len(words(top)) < 3 and skill_title(top) and not is_title)
    ):
        return True
    body = widths[1:] or widths
    usual, times = Counter(body).most_common(1)[0]
    firsts, rest = [row.cells[0] for row in head[1:]], [cell for row in head for cell in row.cells[1:]]
    if sheet.separator == SPACES:
        is_even = usual > 1 and times == len(body) and (widths[0] == usual or all(map(is_number, firsts[1:])))
        return not is_even and not (rest and all(map(is_number, rest)))
    has_ids = len(set(firsts)) == len(firsts) and (has_row_numbers(head) or not {*firsts} & {*rest})
    if has_ids and (widths[0] == max(widths) or len(firsts) > 10 or len(set(rest)) < len(rest)):
        return False
    return usual == 1 or times < 0.9 * len(body)
