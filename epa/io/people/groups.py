"""Files with a row for each skill, such as SNAP's circles and communities."""

import re
from dataclasses import replace

import numpy as np
from scipy import sparse

from epa.errors import InputError
from epa.io.people.content import People
from epa.io.people.lists import items_of
from epa.io.people.request import Request
from epa.io.people.titles import PersonTitle, person_title, skill_title
from epa.io.tables.columns import Column
from epa.io.tables.numbers import is_number
from epa.io.tables.questions import not_literal
from epa.io.tables.sheets import Sheet


def is_from_snap(sheet: Sheet) -> bool:
    circles = [re.fullmatch(r"circle\d+", row.cells[0]) for row in sheet.head]
    is_circles = bool(circles) and all(circles) and len({row.cells[0] for row in sheet.head}) == len(circles)
    return is_circles or bool(re.search(r"\.(circles|cmty\.txt)(\.gz)?$", sheet.source))


def has_header(sheet: Sheet, request: Request) -> bool:
    if request.header is not None or not sheet.head:
        return request.header is not False
    first, *others = sheet.head[0].cells
    has_people = any(person_title(title.removesuffix("s")) >= PersonTitle.NAME for title in others)
    return not first or first.casefold() in ("skill", "skills") or (bool(skill_title(first)) and has_people)


def read_groups(sheet: Sheet, request: Request) -> People:
    """Read rows of a skill's name and its holders. If all rows start with numbers, those are holders too."""
    rows = [row.cells for row in sheet.rows()]
    is_named = request.person is not None or ".circles" in sheet.source[-11:]
    is_named = is_named or not all(is_number(cells[0]) for cells in rows)
    if request.literal and not is_named:
        raise not_literal(sheet.source, "that its rows have no names", "begin each with its skill's name")
    titles = Column.of(cells[0] if is_named else f"s{row}" for row, cells in enumerate(rows))
    separators = ";|" if request.separators is None else request.separators
    members = [[name for cell in cells[is_named:] for name in items_of(cell, separators)] for cells in rows]
    people = Column.of(name for group in members for name in group)
    entries = np.ones(len(people.codes), bool), (people.codes, np.repeat(titles.codes, [*map(len, members)]))
    held = sparse.csr_array(entries, shape=(len(people.values), len(titles.values)))
    reading = f"groups: a row for each skill, with {'its name and ' * is_named}its holders"
    return People(sheet.source, "groups", reading, held, titles.values, people.values)


def transposed(found: People) -> People:
    """Swap the people and the skills of a table that has a row for each skill."""
    if found.names is None:
        raise InputError(f"{found.source} does not name each skill once; give the names in the first column")
    reading = "groups: a row for each skill, with its name and its holders"
    held = sparse.csr_array(found.held.T)
    return replace(found, form="groups", reading=reading, held=held, skills=found.names, names=found.skills)
