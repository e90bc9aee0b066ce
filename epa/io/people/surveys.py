"""The extra header rows of survey tools, and the option of a question that each column stands for."""

import logging
import os
import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epa.io.people.first_row import QUESTION_CODE
from epa.io.people.marks import is_mark, is_unanswered
from epa.io.people.titles import PersonTitle, is_untitled, person_title
from epa.io.tables.numbers import is_number
from epa.io.tables.table import Table

_IMPORT_ID = re.compile(r"\{\W*ImportId\W")  # the last header row of Qualtrics
_CODE = re.compile(r"(.+?)(?:[_# ](?:part[_ ]?)?\d+|_other)(?:_other)?(?:_text)?", re.IGNORECASE)  # Q7_Part_1
_QUESTION = re.compile(r"\w+ .*\?|select all|selected choice", re.IGNORECASE)
_IN_TITLE = re.compile(r"(.+?) ?(?:\[(.+)\]|\(choice=(.+)\)|___(\w+))", re.DOTALL)  # LimeSurvey and REDCap
_NUMBER_OR_TIME = re.compile(r"[-+\d][-\d.,:/ ]*(?:[AP]M|T[\d:.]+Z?)?")
_SAMPLED_VALUES = 100

log = logging.getLogger("epa")


class Option(NamedTuple):
    question: str
    name: str
    is_in_title: bool = False  # the title itself says it, and no second header row


def without_extra_headers(table: Table) -> tuple[Table, dict[int, Option]]:
    """Return the table without the header rows below its first, and the options by column."""
    if table.header is None or len(table) < 2:
        return table, _options_in_titles(table.header or [])
    titles = table.header
    lead = int(table.width > 1 and is_untitled(titles[0]) and table[0].at(0) in ("0", "1"))  # numbers of rows
    if is_number(table[lead].at(0)):  # a second header row never starts with a number
        return table, _options_in_titles(titles)
    first = [""] * lead + [table[column].at(0) for column in range(lead, table.width)]
    imports = [row for row in (0, 1) if _IMPORT_ID.match(table[lead].at(row))]
    if imports and imports[0] == 0:
        skipped, options = 1, _options_in_labels(titles, titles)
    elif _is_options_row(table, first, lead, options := _options_below(titles, first)):
        skipped = 1 + (
            not titles[0] and person_title(table[0].at(1)) >= PersonTitle.NAME
        )  # pandas' index name
        titles = [f"{options[c].question} - {first[c]}" if c in options else t for c, t in enumerate(titles)]
    elif imports or _is_questions_row(table, first, lead):
        skipped, options = 1 + len(imports), _options_in_labels(titles, first)
    else:
        return table, _options_in_titles(titles)
    log.info(f"{table.place(0)}{' and the next' * (skipped - 1)}: read as part of a survey's header")
    return replace(table.take(np.arange(skipped, len(table))), header=titles), options


def _is_options_row(table: Table, cells: list[str], lead: int, options: dict[int, Option]) -> bool:
    """Return whether the row below the header names the options of a question, as in these two tables.

        id,Crafts,        id,Crafts,
        ,Clay,Glaze       id,Clay,Glaze
        7,Clay,           7,1,0

    On the left, from SurveyMonkey, that row has no id. On the right it has one, so every cell below an
    option must be a mark or the option's own name.
    """
    if not cells[lead] and table[lead].at(1) and not is_untitled((table.header or [])[lead]):
        return bool(options) or "Response" in cells or "Open-Ended Response" in cells
    if not options or any(
        is_mark(name) or not all(text == name or is_mark(text) for text in table[column].values)
        for column, (_, name, _) in options.items()
    ):
        return False
    # A small table of lists, a skill in each cell, looks the same, but its rows have no gap on the left.
    left, *rest = (table[column].where(options[column].name.__eq__)[1:] for column in options)
    return not left.any() or any((right & ~left).any() for right in rest)


def _is_questions_row(table: Table, cells: list[str], lead: int) -> bool:
    """Return whether the row below the header gives each column's question in words.

    No cell of that row may be a mark, a number or somebody's answer, and at least two signs must show it,
    such as a question mark, or words above a column of numbers.
    """
    titles, signs = table.header or [], 0
    for column, cell in list(enumerate(cells))[lead:]:
        title, (codes, values) = titles[column], table[column]
        if not cell and (column == lead or not title):
            continue
        if is_mark(cell) or is_number(cell) or (codes[1:] == codes[0]).any():
            return False
        answers = [text for text in values[:_SAMPLED_VALUES] if text != cell and not is_unanswered(text)]
        is_typed = all(is_mark(text) or _NUMBER_OR_TIME.fullmatch(text) for text in answers)
        names_option = len(answers) == 1 and cell.endswith(answers[0])
        signs += bool(answers) and (names_option or (is_typed and not _NUMBER_OR_TIME.fullmatch(cell)))
        signs += cell == title
        is_coded = bool(QUESTION_CODE.match(title))
        signs += bool(_QUESTION.search(cell[:1000])) * (1 + is_coded)
        is_closed = len(values) < len(table) or any(";" in text for text in answers)  # answers come again
        is_phrase = " " in cell and not re.search("[;|,]", cell) and cell not in " ".join(answers)
        signs += is_coded and is_closed and is_phrase
    return signs >= 2


def _options_below(titles: list[str], cells: list[str]) -> dict[int, Option]:
    """Pair each option in `cells` with its question: the title above it, or the last title to its left."""
    options: dict[int, Option] = {}
    start = 0
    for column in range(1, len(titles)):
        if not is_untitled(titles[column]) and titles[column] != titles[start]:
            start = column
        elif cells[column]:
            options |= {c: Option(titles[start], cells[c]) for c in (start, column) if cells[c]}
    return options


def _options_in_labels(titles: list[str], labels: list[str]) -> dict[int, Option]:
    """The columns Q7_1 and Q7_2 have labels that start with their question and end with their option."""
    questions, labels = defaultdict(list), [" ".join(label.split()) for label in labels]
    for column, title in enumerate(titles):
        if code := _CODE.fullmatch(title[:1000]):
            questions[code[1].casefold()].append(column)
    options = {}
    for question, columns in questions.items():
        common = os.path.commonprefix([labels[column] for column in columns])  # noqa: RUF071
        dash = next((mark for mark in (" - ", ") ", "? ", "-", ":") if mark in common), None)
        start = common.rindex(dash) + len(dash) if dash else 0
        for column in columns:
            name = labels[column][start:].removeprefix("Selected Choice - ").strip()
            options[column] = Option(question, name or titles[column])
    return options


def _options_in_titles(titles: list[str]) -> dict[int, Option]:
    found = ((column, _IN_TITLE.fullmatch(title[:1000])) for column, title in enumerate(titles))
    parts = {column: (match[1], match[2] or match[3] or match[4]) for column, match in found if match}
    return {
        column: Option(question, titles[column] if name.isdecimal() else name, is_in_title=True)
        for column, (question, name) in parts.items()
    }
