"""Tell a header from a person's row, by how it differs from the rows below it."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

from epa.io.people.lists import is_literal, items_of
from epa.io.people.marks import is_mark
from epa.io.people.titles import Identifies, Names, identifies, names
from epa.io.tables.numbers import is_number
from epa.io.tables.questions import ask_for_value
from epa.io.tables.sheets import Row, Sheet
from epa.spelling import option

QUESTION_CODE = re.compile(r"Q\d", re.IGNORECASE)

_JUDGED_ROWS, _JUDGED_COLUMNS = 300, 10
_PLAUSIBLE = 0.15  # a first row that is at least this likely as a person's is not taken for a header

_Columns = list[tuple[str, list[str]]]  # each of a row's first cells, with the filled cells below it

log = logging.getLogger("epa")


def is_header(sheet: Sheet, rows: Sequence[Row]) -> bool:
    """Tell whether the first row is a header. Ask where it would pass for a person as well."""
    if is_person(rows[0], rows):
        return False
    columns = _columns(rows[0], rows)
    if _counts_columns(rows[0].cells) or any(_is_title(cell, texts) for cell, texts in columns):
        return True
    # If the row were a person, how likely is it that none of its cells comes again? The share of items that
    # occur once estimates that for each column (Good and Turing).
    chance = 1.0
    for _, texts in columns:
        items = Counter(_items(texts))
        chance *= (list(items.values()).count(1) + 1) / (items.total() + 1)
    place, shown = sheet.place(rows[0].number), repr(", ".join(rows[0].cells)[:60])
    if chance >= _PLAUSIBLE:
        meanings = {True: "it names the columns", False: "it is a person"}
        raise ask_for_value(place, f"{shown} may or may not be a header", "header", meanings)
    log.info(f"{place}: read {shown} as the header; if it is a person, give {option('header', False)}")
    return True


def is_person(row: Row, rows: Sequence[Row]) -> bool:
    """Tell a row that is surely data: it holds numbers, marks or lists, or its words come back below it."""
    cells, columns = row.cells, _columns(row, rows)
    is_above_words = bool(columns[-1][1]) and not any(map(is_number, columns[-1][1]))
    if not cells[0] or (_counts_columns(cells) and (len(cells) > 2 or is_above_words)):
        return False
    for cell, texts in columns[1:]:
        if not is_mark(cell) and len(set(texts)) > 1 and all(map(is_mark, texts)):
            return False
    has_marks = len(cells) > 1 and all(map(is_mark, cells[1:])) and not identifies(cells[0])
    has_list = is_literal(cells[-1]) or (";" in cells[-1] and " " not in cells[-1])
    return is_number(cells[0]) or has_marks or has_list or _comes_back(columns)


def _comes_back(columns: _Columns) -> bool:
    later = set(_items([text for _, texts in columns for text in texts]))
    for cell, texts in columns:
        is_option = len(set(texts)) <= 1 and len(columns) > 2  # its name may stand above it and as its mark
        if is_option or names(cell) == Names.SKILLS or identifies(cell) >= Identifies.NAME:
            continue
        if (own := set(_items([cell]))) and 2 * len(own & later) >= len(own):
            return True
    words = set(columns[0][0].split())
    return len(columns) == 1 < len(words) and words <= {word for text in later for word in text.split()}


def _is_title(cell: str, texts: list[str]) -> bool:
    is_usual = names(cell) or identifies(cell) or "?" in cell or QUESTION_CODE.match(cell)
    return bool(is_usual) or _shape(cell) not in map(_shape, texts)


def _shape(text: str) -> tuple[bool, bool, bool]:
    return is_mark(text), any(map(str.isdigit, text)), text.startswith("[")


def _counts_columns(cells: list[str]) -> bool:
    """Tell the header that pandas makes up."""
    return cells == list(map(str, range(len(cells))))


def _columns(row: Row, rows: Sequence[Row]) -> _Columns:
    later = [other.cells for other in rows[:_JUDGED_ROWS] if other.number > row.number]
    return [
        (cell, [cells[column] for cells in later if len(cells) > column and cells[column]])
        for column, cell in enumerate(row.cells[:_JUDGED_COLUMNS])
    ]


def _items(texts: Sequence[str]) -> list[str]:
    return [item for text in texts for item in items_of(text, ";|,")]
