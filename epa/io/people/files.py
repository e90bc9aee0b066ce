"""Read people and their skills from a file in any format, or from a DataFrame or an array."""

import logging
from dataclasses import replace
from typing import Any

from epa.errors import InputError
from epa.io.people import groups
from epa.io.people.arff import is_arff, read_arff
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.header import table_in
from epa.io.people.json_people import table_from_json
from epa.io.people.label_arrays import people_in_array, people_in_arrays
from epa.io.people.other_rows import only_people
from epa.io.people.reading import people_in
from epa.io.people.records import People
from epa.io.people.request import Request
from epa.io.people.roles import find_roles
from epa.io.people.selection import Selection, select_columns
from epa.io.people.surveys import without_extra_headers
from epa.io.people.titles import Identifies, identifies, is_amount, names
from epa.io.tables.arrays import read_arrays
from epa.io.tables.frames import from_frame, from_parquet
from epa.io.tables.json_text import parsed_json
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.questions import columns_option, counts_advice
from epa.io.tables.sheets import TextSheet
from epa.io.tables.signatures import holds_arrays, is_parquet, refuse_foreign_table
from epa.io.tables.table import Table, open_sheet
from epa.io.tables.text import read_bytes
from epa.spelling import option

_MANY_SKILLS = 5  # for each person: more suggest a table that lies on its side

log = logging.getLogger("epa")


def read_people(people: Any, request: Request) -> People:
    if request.form == "counts":
        raise InputError(
            f"counts do not say who holds what; give a table of people, without {option('form')}"
        )
    if hasattr(people, "iloc"):
        found = _from_table(
            from_frame(people if people.ndim == 2 else people.to_frame(), "the table"), request
        )
    elif hasattr(people, "shape") and hasattr(people, "dtype"):
        found = people_in_array(people, "the array", request)
    elif isinstance(people, str) or hasattr(people, "__fspath__"):
        found = _from_file(people, request)
    else:
        raise InputError(
            f"the table is a {type(people).__name__}; give the path of a file, a pandas DataFrame or an array"
        )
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


def _from_file(path: Any, request: Request) -> People:
    data, source = read_bytes(path), str(path)
    if is_parquet(data):
        return _from_table(from_parquet(data, source), request)
    if holds_arrays(data):
        return people_in_arrays(read_arrays(data, source), source, request)
    sheet = open_sheet(data, source, sheet=request.sheet, encoding=request.encoding)
    if isinstance(sheet, TextSheet):
        if is_arff(sheet.data):
            table, labels = read_arff(sheet.data, path, request)
            return _from_table(table, request, labels)
        if (document := parsed_json(sheet.data, source)) is not None:
            return _from_table(table_from_json(document, source, request), request)
        refuse_foreign_table(sheet.data, source)
    if request.form is None and not request.columns and request.person is None and groups.is_from_snap(sheet):
        return groups.read_groups(sheet, request)
    if request.form == "groups":
        if not groups.has_header(sheet, request):
            return groups.read_groups(sheet, request)
        request = replace(request, header=True)
    return _from_table(table_in(sheet, request), request)


def _from_table(table: Table, request: Request, labels: list[int] | None = None) -> People:
    """`labels` are the columns that the file itself declares to be skills."""
    if request.form == "groups":
        turned = replace(request, form=None, person=request.person or 1)
        return groups.transposed(_from_table(table, turned))
    table, options = without_extra_headers(only_people(table))
    seen = Evidence(table, options, request.missing or ())
    person = None if request.person in (None, "") else table.find(request.person or 0)
    if not request.columns:
        _refuse_other_tables(seen)
    chosen = Selection(labels) if labels else select_columns(seen, request.columns, person)
    if not chosen.is_by_pattern:  # a title that says its option is the skill's name as it stands
        options = {column: found for column, found in options.items() if not found.is_in_title}
    roles = find_roles(seen, request, person, chosen.columns)
    return people_in(seen, roles, {column: found.name for column, found in options.items()}, request.missing)


def _refuse_other_tables(seen: Evidence) -> None:
    table, titles = seen.table, seen.titles
    if table.width == 1 and identifies(titles[0]) >= Identifies.NAME:
        raise InputError(
            f"{table.source} has only the column {table.title(0)}, which names people; add one with their "
            f"skills, or give {columns_option(1)} if these are skills"
        )
    is_square = len(table) == table.width - 1 > 1 and set(titles[1:]) == set(table[0].values)
    if is_square and len(seen.of_kind(range(1, table.width), Kind.MARKS)) < len(table):
        raise InputError(f"{table.source} has the same names on rows and columns; {counts_advice()}")
    is_counted = table.width == 3 and seen.kind(0) == Kind.WORDS and seen.kind(2) != Kind.WORDS
    if (
        is_counted
        and seen.share_names(0, 1)
        and (is_amount(titles[2]) or (names(titles[0]) and names(titles[1])))
    ):
        raise InputError(f"{table.source} gives a number for each pair of names; {counts_advice()}")
