"""Read people and their skills from a file in any format, or from a DataFrame or an array."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from epa.errors import InputError
from epa.io.people import groups, literal
from epa.io.people.arff import is_arff, read_arff
from epa.io.people.content import People, without_skills
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.header import table_in
from epa.io.people.json_people import table_from_json
from epa.io.people.label_arrays import people_in_arrays
from epa.io.people.other_rows import only_people
from epa.io.people.reading import attributes_in, people_in
from epa.io.people.request import Request
from epa.io.people.roles import find_roles, person_beside_attributes
from epa.io.people.skill_columns import Selection, select_columns
from epa.io.people.surveys import without_extra_headers
from epa.io.people.titles import PersonTitle, is_amount, person_title, skill_title
from epa.io.tables.arrays import UNNAMED, Arrays, read_arrays
from epa.io.tables.frames import from_frame, from_parquet
from epa.io.tables.headers import below_titles
from epa.io.tables.json_text import parsed_json
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.numbers import is_number
from epa.io.tables.questions import columns_option, counts_advice, not_literal
from epa.io.tables.sheets import Sheet, TextSheet
from epa.io.tables.signatures import holds_arrays, is_parquet, refuse_foreign_table
from epa.io.tables.table import Table, open_sheet
from epa.io.tables.text import read_bytes
from epa.spelling import option

_MANY_SKILLS = 5  # per person; with more, rows and columns may be swapped

log = logging.getLogger("epa")


@dataclass(frozen=True)
class PeopleFile:
    """A file or an object as it was opened, before anything is made of its columns."""

    source: str
    content: Table | Sheet | Arrays
    find_labels: Callable[[], list[int]] = list  # the columns that the file itself declares to be skills

    @property
    def has_arrays(self) -> bool:
        return isinstance(self.content, dict)

    @cached_property
    def titles(self) -> list[str]:
        """The names of its columns or arrays. In a sheet, the cells of any row that could be the header."""
        if isinstance(self.content, Table):
            return self.content.header or []
        if isinstance(self.content, dict):
            return list(self.content)
        sheet = self.content
        rows = [row.cells for row in (sheet.head[0], below_titles(sheet.head)[0])] if sheet.head else []
        if isinstance(sheet, TextSheet):
            rows += [sheet.split(comment.lstrip("#%/ \t")) for comment in sheet.comments()[-1:]]
        return list(dict.fromkeys(cell for cells in rows for cell in cells if not is_number(cell)))

    def has(self, title: str) -> bool:
        title = title.partition(":")[0] if self.has_arrays else title
        return title.strip().casefold() in map(str.casefold, self.titles)


def read_people(people: Any, request: Request) -> People:
    return people_of(open_people(people, request), request)


def open_people(people: Any, request: Request, name: str | None = None) -> PeopleFile:
    """Take a path, a DataFrame or an array. Messages call the last two by `name`."""
    if request.form == "counts":
        raise InputError(
            f"counts do not say who holds what; give a table of people, without {option('form')}"
        )
    if hasattr(people, "iloc"):
        table = from_frame(people if people.ndim == 2 else people.to_frame(), name or "the table")
        return PeopleFile(table.source, table)
    if hasattr(people, "shape") and hasattr(people, "dtype"):
        return PeopleFile(name or "the array", {UNNAMED: people})
    if not isinstance(people, str | os.PathLike):
        raise InputError(
            f"the table is a {type(people).__name__}; give the path of a file, a pandas DataFrame or an array"
        )
    data, source = read_bytes(people), str(people)
    if is_parquet(data):
        return PeopleFile(source, from_parquet(data, source))
    if holds_arrays(data):
        return PeopleFile(source, read_arrays(data, source))
    sheet = open_sheet(data, source, sheet=request.sheet, encoding=request.encoding, has_flags=True)
    if isinstance(sheet, TextSheet):
        if is_arff(sheet.data):
            return PeopleFile(source, *read_arff(sheet.data, people))
        if (document := parsed_json(sheet.data, source)) is not None:
            return PeopleFile(source, table_from_json(document, source, request))
        refuse_foreign_table(sheet.data, source)
    return PeopleFile(source, sheet)


def people_of(file: PeopleFile, request: Request) -> People:
    """Read the people, and say how the file was understood."""
    if isinstance(file.content, Sheet):
        found = _from_sheet(file.content, request)
    elif isinstance(file.content, Table):
        is_unspecified = not request.columns and not request.attributes and request.form in (None, "wide")
        found = _from_table(file.content, request, file.find_labels() if is_unspecified else None)
    else:
        found = people_in_arrays(file.content, file.source, request)
    log.info(f"{found.source}: read as {found.reading}")
    people, skills = found.held.shape
    if request.form is None and found.form in ("list", "wide") and skills > _MANY_SKILLS * max(people, 4):
        log.warning(
            f"{found.source} has {people:,} people and {skills:,} skills; "
            f"if it is the other way round, give {option('form', 'groups')}"
        )
    if found.form in ("long", "triples", "groups"):  # elsewhere a row is a person, whatever the name
        warn_of_lookalikes(found.names or [], "people", found.source)
    return found


def _from_sheet(sheet: Sheet, request: Request) -> People:
    is_open = request.form is None and not request.columns and request.person is None
    if not request.attributes and is_open and groups.is_from_snap(sheet):
        return groups.read_groups(sheet, request)
    if not request.attributes and request.form == "groups":
        if not groups.has_header(sheet, request):
            return groups.read_groups(sheet, request)
        request = replace(request, header=True)
    table = table_in(sheet, request)
    if request.literal:
        literal.require_evident_header(table, request)
    return _from_table(table, request)


def _from_table(table: Table, request: Request, labels: list[int] | None = None) -> People:
    """`labels` are the columns that the file itself declares to be skills."""
    if request.form == "groups":
        if request.attributes:
            raise InputError(
                f"{table.source} has a row for each skill, so it gives no attributes; put them in another "
                "table"
            )
        turned = replace(request, form=None, person=request.person or 1)
        return groups.transposed(_from_table(table, turned))
    if not len(table) and table.header and request.may_be_empty and not request.attributes:
        return replace(without_skills(table.source, "a table without rows", 0, [], {}), form="long")
    rows = only_people(table)
    table, options = without_extra_headers(rows)
    if request.literal and len(table) < len(rows):
        raise not_literal(table.source, "that its header has several rows", "keep one row of titles")
    options = {} if request.literal else options
    evidence = Evidence(table, options, request.missing or ())
    person = None if request.person in (None, "") else table.find(request.person or 0)
    taken = {table.find(choice.column) for choice in request.attributes}
    if taken and not request.columns:
        person = person_beside_attributes(evidence, taken) if request.person is None else person
        if skills := [
            table.title(c) for c, title in enumerate(evidence.titles) if skill_title(title) and c not in taken
        ]:
            log.info(
                f"{table.source}: took no skills; to take {skills[0]}, choose it with {columns_option()}"
            )
        if request.literal:
            literal.require_evident_person(evidence, person, request, taken)
        return attributes_in(table, person, request)
    if request.times and request.times.time_column and not table.header:
        taken.add(table.find(request.times.time_column))
    if not request.columns:
        _refuse_other_tables(evidence)
    chosen = Selection(labels) if labels else select_columns(evidence, request.columns, person)
    if not chosen.is_by_pattern:  # a title such as "Tools [R]" then stays whole as the skill's name
        options = {column: found for column, found in options.items() if not found.is_in_title}
    roles = find_roles(evidence, request, person, chosen.columns, taken)
    if request.literal:
        roles = literal.literal_roles(evidence, roles, request, labels or [], taken)
    return people_in(evidence, roles, {column: found.name for column, found in options.items()}, request)


def _refuse_other_tables(evidence: Evidence) -> None:
    table, titles = evidence.table, evidence.titles
    if table.width == 1 and person_title(titles[0]) >= PersonTitle.NAME:
        raise InputError(
            f"{table.source} has only the column {table.title(0)}, which names people; add one with their "
            f"skills, or give {columns_option(1)} if these are skills"
        )
    is_square = len(table) == table.width - 1 > 1 and set(titles[1:]) == set(table[0].values)
    if is_square and len(evidence.of_kind(range(1, table.width), Kind.MARKS)) < len(table):
        raise InputError(f"{table.source} has the same names on rows and columns; {counts_advice()}")
    is_counted = table.width == 3 and evidence.kind(0) == Kind.WORDS and evidence.kind(2) != Kind.WORDS
    if (
        is_counted
        and evidence.share_names(0, 1)
        and (is_amount(titles[2]) or (skill_title(titles[0]) and skill_title(titles[1])))
    ):
        raise InputError(f"{table.source} gives a number for each pair of names; {counts_advice()}")
