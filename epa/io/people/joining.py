"""Read several tables about the same people. Each option goes to the tables that it can be about."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from epa.errors import unknown
from epa.io.graphs.source import GraphSource
from epa.io.people.attributes import read_attributes
from epa.io.people.content import People, without_skills
from epa.io.people.files import PeopleFile, open_people, people_of
from epa.io.people.request import AttributeChoice, Request
from epa.io.tables.questions import ask, attribute_option
from epa.io.tables.text import plain_suffix

_BY_POSITION = re.compile(r"[\d-]*")  # a column's number, a range of them, or "" for no column


def read_tables(tables: Sequence[Any], graph: GraphSource | None, request: Request) -> list[People]:
    """Return what each table says, and last the attributes that only the graph's own nodes have."""
    files = [_opened(table, number, request, len(tables)) for number, table in enumerate(tables, 1)]
    chosen: list[list[AttributeChoice]] = [[] for _ in files]
    of_graph: list[AttributeChoice] = []
    for choice in request.attributes:
        position, choice = _file_of(choice, files, graph)
        (of_graph if position is None else chosen[position]).append(choice)
    if len(files) > 1:
        for name in (*request.columns, request.person or ""):
            if not _BY_POSITION.fullmatch(str(name)) and not any(_has_columns(file, name) for file in files):
                raise unknown("column", name, [title for file in files for title in file.titles])
    found = []
    for file, attributes in zip(files, chosen, strict=True):
        own = replace(request, attributes=tuple(attributes))
        found.append(people_of(file, own if len(files) == 1 else _request_for(own, file, all(chosen))))
    if graph is not None and of_graph:
        found.append(
            _from_graph(
                graph, Request(attributes=tuple(of_graph), missing=request.missing, literal=request.literal)
            )
        )
    return found


def _opened(table: Any, number: int, request: Request, count: int) -> PeopleFile:
    if count == 1:
        return open_people(table, request)
    has_sheets = isinstance(table, str | os.PathLike) and plain_suffix(table) in (".xlsx", ".mat", ".npz")
    return open_people(table, request if has_sheets else replace(request, sheet=None), f"table {number}")


def _file_of(
    choice: AttributeChoice, files: list[PeopleFile], graph: GraphSource | None
) -> tuple[int | None, AttributeChoice]:
    """Return which file has the attribute, or None for the graph. The user may say so, as FILE:COLUMN."""
    for position, file in enumerate(files):
        for prefix in f"{file.source}:", f"{Path(file.source).name}:":
            if choice.column.startswith(prefix):
                return position, choice._replace(column=choice.column.removeprefix(prefix))
    having = [position for position, file in enumerate(files) if file.has(choice.column)]
    if not having and choice.column.isdecimal():
        having = list(range(len(files)))
    if len(having) > 1:
        sources = [files[position].source for position in having]
        choices = [(attribute_option(f"{source}:{choice.column}"), f"that of {source}") for source in sources]
        raise ask(" and ".join(sources), f"each has a column {choice.column!r}", choices)
    if having:
        return having[0], choice
    of_graph = [] if graph is None else graph.node_table().header or []
    if _is_in_arrays(graph) or choice.column.casefold() in map(str.casefold, of_graph):
        return None, choice
    if len(files) == 1 and not of_graph:
        return 0, choice  # its header may stand further down; if not, its reader lists the columns
    titles = [*(title for file in files for title in file.titles), *of_graph]
    raise unknown("attribute", choice.column, dict.fromkeys(filter(None, titles)))


def _has_columns(file: PeopleFile, name: str | int) -> bool:
    """Return whether a title, a prefix or a pattern fits any of the file's columns."""
    pattern = ".*".join(map(re.escape, str(name).strip().split("*")))
    return any(re.match(pattern, title, re.IGNORECASE) for title in file.titles)


def _request_for(request: Request, file: PeopleFile, all_have_attributes: bool) -> Request:
    """Keep the options that are about this file. Numbered columns go to a table without attributes."""
    takes_numbers = all_have_attributes or not request.attributes
    columns = tuple(
        name
        for name in request.columns
        if (takes_numbers if _BY_POSITION.fullmatch(str(name)) else _has_columns(file, name))
    )
    person = str(request.person)
    has_person = not file.has_arrays and (_BY_POSITION.fullmatch(person) or file.has(person))
    form = request.form if columns or not request.attributes else None
    sheet = request.sheet if file.has_arrays and file.has(request.sheet or "") else None
    return replace(
        request, columns=columns, person=request.person if has_person else None, form=form, sheet=sheet
    )


def _is_in_arrays(graph: GraphSource | None) -> bool:
    return graph is not None and graph.file is not None and graph.graph.origin["format"] == "arrays"


def _from_graph(source: GraphSource, request: Request) -> People:
    if _is_in_arrays(source):
        return people_of(open_people(source.file, request), request)
    table, nodes = source.node_table(), source.graph.n_nodes
    who = np.arange(nodes, dtype=np.int32)
    attributes = read_attributes(table, request, who, nodes)
    return without_skills(
        table.source, "the attributes of its nodes", nodes, list(map(str, source.graph.names)), attributes
    )
