"""People in JSON, in the shapes that programs give them."""

from collections.abc import Iterable
from typing import Any

from epa.errors import InputError
from epa.io.people.lists import are_vectors
from epa.io.people.marks import is_mark
from epa.io.people.request import Request
from epa.io.people.titles import PersonTitle, person_title, skill_title
from epa.io.tables.json_text import json_cell, table_of_columns, table_of_records
from epa.io.tables.questions import ask_for_value
from epa.io.tables.table import Table

_TITLES = {"id", "name", "person", "user", "user_id", "skill", "skills", "tags", "labels"}
_ENVELOPES = {"people", "data", "results", "items", "records", "rows", "values", "hits"}


def table_from_json(document: Any, source: str, request: Request) -> Table:
    """Return the table in records, in an object from each person to their skills, or in pandas' layouts."""
    document = _without_envelope(document)
    if isinstance(document, list):
        return _from_list(document, source, request)
    keys, values = list(document), list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _from_split(document, source)
    if _are_levels(values):
        held = [[skill for skill, level in levels.items() if level] for levels in values]
        return table_of_columns(["person", "skills"], [keys, held], source)
    if _are_records(values):
        if request.form == "groups" or not _are_columns(document, source, request):
            return table_of_records(values, source, keys)
        return table_of_columns(["", *keys], [list(values[0]), *(list(c.values()) for c in values)], source)
    if all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        if _has_titles(keys) or (are_vectors(values) and not all(map(str.isdecimal, keys))):
            return table_of_columns(keys, values, source)
        if are_vectors(values):
            titles = ["person", *(f"s{skill}" for skill in range(len(values[0])))]
            return table_of_columns(titles, [keys, *zip(*values, strict=True)], source)
    if objects := [
        key for key, value in document.items() if isinstance(value, dict) and not skill_title(key)
    ]:
        raise InputError(
            f"{source}: {objects[0][:60]!r} is an object among other values; give a list of records"
        )
    if _has_titles(keys) and any(map(skill_title, keys)):  # JSON Lines of one line
        return table_of_records([document], source)
    return table_of_columns(["person", "skills"], [keys, values], source)


def _without_envelope(document: Any) -> Any:
    """Return the people inside {"count": 9, "results": […]} or {"data": {"people": {…}}}."""
    if not isinstance(document, dict) or "columns" in document:
        return document
    inner = {key: value for key, value in document.items() if _is_nested(value) and not skill_title(key)}
    usual = [key for key in inner if key.casefold() in _ENVELOPES or _names_people(key)]
    sizes = [len(value) for value in document.values() if isinstance(value, dict)]
    is_column = len(sizes) == len(document) > 1 and len(set(sizes)) == 1  # as pandas writes them
    if len(usual) == 1 and not is_column:
        return _without_envelope(inner[usual[0]])
    lists = [value for key, value in inner.items() if _are_records(value) and not key.isdecimal()]
    is_alone = len(lists) == 1 and not any(value == [] for value in document.values())
    if is_alone and not _has_titles(document) and any(set(record) - {"id", "name"} for record in lists[0]):
        return lists[0]
    return document


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and any(isinstance(v, list | dict) for v in value)
    )


def _names_people(key: str) -> bool:
    return key.endswith("s") and person_title(key[:-1]) == PersonTitle.PERSON


def _from_list(items: list[Any], source: str, request: Request) -> Table:
    if _are_records(items):
        merged = {key: value for item in items if len(item) == 1 for key, value in item.items()}
        if len(merged) == len(items) > 1:  # a line such as {"Ann": ["SQL"]} for each person
            return table_from_json(merged, source, request)
        return table_of_records(items, source)
    if are_vectors(items):
        return table_of_columns(None, list(zip(*items, strict=True)), source)
    if len(items) > 1 and all(isinstance(row, list) and len(row) == len(items[0]) > 1 for row in items):
        titles = list(map(json_cell, items[0]))  # the rows of a spreadsheet
        if _has_titles(titles) or (titles[2:] and all(is_mark(json_cell(row[-1])) for row in items[1:])):
            header = None if is_mark(titles[-1]) else titles
            return table_of_columns(header, list(zip(*items[bool(header) :], strict=True)), source)
    if request.form == "list" or not items or not all(isinstance(i, list) and len(i) == 2 for i in items):
        return table_of_columns(["skills"], [items], source)
    if request.form is None and not any(isinstance(second, list) for _, second in items):
        meanings = {"long": "a person and a skill", "list": "a person's two skills"}
        raise ask_for_value(
            source, f"each item is a pair, such as {json_cell(items[0])[:60]}", "form", meanings
        )
    return table_of_columns(["person", "skills"], list(zip(*items, strict=True)), source)


def _from_split(document: dict[str, Any], source: str) -> Table:
    titles, rows, index = document["columns"], document["data"], document.get("index")
    if not all(isinstance(row, list) and len(row) == len(titles) for row in rows):
        raise InputError(f"{source}: a row of 'data' does not fit 'columns'; give a cell for each column")
    columns = [index if isinstance(index, list) else range(len(rows)), *zip(*rows, strict=True)]
    return table_of_columns(["", *map(json_cell, titles)], columns, source)


def _are_columns(document: dict[str, dict[str, Any]], source: str, request: Request) -> bool:
    """Return whether the object is {column: {person: cell}}, as pandas writes, and not the reverse."""
    inner = [list(value) for value in document.values()]
    if any(keys != inner[0] for keys in inner) or not inner[0]:
        return False
    if _has_titles(document) != _has_titles(inner[0]):
        return _has_titles(document)
    if (is_numbered := all(map(str.isdecimal, inner[0]))) != all(map(str.isdecimal, document)):
        return is_numbered
    if request.form is None:
        meanings = {"wide": f"{next(iter(document))!r} is a person", "groups": f"{inner[0][0]!r} is a person"}
        raise ask_for_value(source, "the outer keys could be the people or the skills", "form", meanings)
    return False


def _are_levels(values: list[Any]) -> bool:
    """Return whether the objects, such as {"SQL": 3}, name only the skills that their person has."""
    if not _are_records(values) or len(set(map(frozenset, values))) == 1:
        return False
    return all(
        isinstance(v, int | float) and not _has_titles([k]) for held in values for k, v in held.items()
    )


def _has_titles(keys: Iterable[str]) -> bool:
    return any(key.casefold() in _TITLES for key in keys)


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)
