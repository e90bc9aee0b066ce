"""Decide whether the first row is a header or a person, by how it differs from the rows below it."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

from epa.io.people.lists import is_literal, items_of
from epa.io.people.marks import is_mark
from epa.io.people.titles import PersonTitle, SkillTitle, person_title, skill_title
from epa.io.tables.numbers import is_number
from epa.io.tables.questions import ask_for_value
from epa.io.tables.sheets import Row, Sheet
from epa.spelling import option

QUESTION_CODE = re.compile(r"Q\d", re.IGNORECASE)

_SAMPLED_ROWS, _SAMPLED_COLUMNS = 300, 10
_PLAUSIBLE = 0.15  # a first row that is at least this likely as a person's is not taken for a header

_Columns = list[tuple[str, list[str]]]  # each of a row's first cells, with the filled cells below it

log = logging.getLogger("epa")


def is_header(sheet: Sheet, rows: Sequence[Row]) -> bool:
    """Return whether the first row is a header. Ask if it could as well be a person."""
    if is_person(rows[0], rows):
        return False
    columns = _columns(rows[0], rows)
    if _is_default_header(rows[0].cells) or any(_is_title(cell, texts) for cell, texts in columns):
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
    """Return whether a row is surely data: it has numbers, marks or lists, or its words recur below."""
    cells, columns = row.cells, _columns(row, rows)
    is_above_words = bool(columns[-1][1]) and not any(map(is_number, columns[-1][1]))
    if not cells[0] or (_is_default_header(cells) and (len(cells) > 2 or is_above_words)):
        return False
    for cell, texts in columns[1:]:
        if not is_mark(cell) and len(set(texts)) > 1 and all(map(is_mark, texts)):
            return False
    has_marks = len(cells) > 1 and all(map(is_mark, cells[1:])) and not person_title(cells[0])
    has_list = is_literal(cells[-1]) or (";" in cells[-1] and " " not in cells[-1])
    return is_number(cells[0]) or has_marks or has_list or _words_recur_below(columns)


def _words_recur_below(columns: _Columns) -> bool:
    later = set(_items([text for _, texts in columns for text in texts]))
    for cell, texts in columns:
        is_option = len(set(texts)) <= 1 and len(columns) > 2  # its name may stand above it and as its mark
        if is_option or skill_title(cell) == SkillTitle.SKILLS or person_title(cell) >= PersonTitle.NAME:
            continue
        if (own := set(_items([cell]))) and 2 * len(own & later) >= len(own):
            return True
    words = set(columns[0][0].split())
    return len(columns) == 1 < len(words) and words <= {word for text in later for word in text.split()}


def _is_title(cell: str, texts: list[str]) -> bool:
    """Return whether a cell is a usual title, or has another shape than all the `texts` below it."""
    is_usual = skill_title(cell) or person_title(cell) or "?" in cell or QUESTION_CODE.match(cell)
    return bool(is_usual) or _shape(cell) not in map(_shape, texts)


def _shape(text: str) -> tuple[bool, bool, bool]:
    return is_mark(text), any(map(str.isdigit, text)), text.startswith("[")


def _is_default_header(cells: list[str]) -> bool:
    """Return whether the cells are 0, 1, 2, …, which pandas writes above columns without names."""
    return cells == list(map(str, range(len(cells))))


def _columns(row: Row, rows: Sequence[Row]) -> _Columns:
    later = [other.cells for other in rows[:_SAMPLED_ROWS] if other.number > row.number]
    return [
        (cell, [cells[column] for cells in later if len(cells) > column and cells[column]])
        for column, cell in enumerate(row.cells[:_SAMPLED_COLUMNS])
    ]


def _items(texts: Sequence[str]) -> list[str]:
    return [item for text in texts for item in items_of(text, ";|,")]
