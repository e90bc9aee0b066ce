"""Labels in an array, of which row i is person i: a 0/1 matrix, or one class for each person."""

import logging
import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from epa.errors import InputError
from epa.io.people.attributes import read_attributes
from epa.io.people.content import People, without_skills
from epa.io.people.request import Request
from epa.io.tables.arrays import UNNAMED, Arrays, choose_array, is_numeric, names_in
from epa.io.tables.columns import Column
from epa.io.tables.frames import cell_text
from epa.io.tables.headers import first_few
from epa.io.tables.questions import attribute_option, not_literal
from epa.io.tables.sheets import Sheet
from epa.io.tables.table import Table
from epa.io.tables.workbooks import as_text
from epa.limits import require_size
from epa.spelling import option

_LABELS = re.compile(r"(?i)(node_?)?(groups?|labels?|y|targets?|gnd|skills?|holdings|tags?)(_matrix)?")
_NODE_FACTS = re.compile("local_info")  # as Facebook100 calls its table of attributes

log = logging.getLogger("epa")


def people_in_arrays(arrays: Arrays, source: str, request: Request) -> People:
    """Beside attributes, skills come only from an array that the user names as a sheet or as a column."""
    if len(request.columns) == 1 and request.columns[0] in arrays:
        skills, request = str(request.columns[0]), replace(request, columns=())
    else:
        is_of_attributes = any(choice.column.isdecimal() for choice in request.attributes)
        skills = "" if is_of_attributes else request.sheet or ""
    if not request.attributes:
        return _labels(arrays, source, replace(request, sheet=skills or None))
    table, request = _attribute_table(arrays, source, request)
    attributes = read_attributes(table, request, np.arange(len(table), dtype=np.int32), len(table))
    if not skills:
        names = names_in(arrays, "(node_?)?names", len(table))
        return without_skills(source, "arrays of attributes: one person a row", len(table), names, attributes)
    found = _labels(arrays, source, replace(request, sheet=skills))
    _require_one_length({skills: found.held.shape[0], request.attributes[0].column: len(table)}, source)
    return replace(found, attributes=attributes)


def _attribute_table(arrays: Arrays, source: str, request: Request) -> tuple[Table, Request]:
    """Return a column for each attribute, and the request with the titles of those columns."""
    columns, choices = {}, []
    if (
        list(arrays) == [UNNAMED] and arrays[UNNAMED].ndim == 1
    ):  # a lone vector takes whatever name the user gave
        arrays = {request.attributes[0].column: arrays[UNNAMED]}
    for choice in request.attributes:
        name, _, number = choice.column.partition(":")
        if name.isdecimal() and name not in arrays:
            tables = [key for key, array in arrays.items() if array.ndim == 2 and not _is_adjacency(array)]
            name, number = (
                choose_array(arrays, tables, _NODE_FACTS, request.sheet, source, "attributes"),
                name,
            )
        name = choose_array(arrays, [], _NODE_FACTS, name, source, "attributes")
        title = f"{name}:{number}" if number else name
        values, codes = np.unique(_values(arrays[name], name, number, source), return_inverse=True)
        texts = Column.of(map(cell_text, values.tolist()))
        columns[title] = Column(texts.codes[codes], texts.values)
        choices.append(choice._replace(column=title))
    lengths = {title: len(column.codes) for title, column in columns.items()}
    _require_one_length(lengths, source)
    rows, load = range(1, max(lengths.values()) + 1), list(columns.values()).__getitem__
    return Table(Sheet(source), list(columns), len(columns), rows, load), replace(
        request, attributes=tuple(choices)
    )


def _values(array: Any, name: str, number: str, source: str) -> Any:
    """Return a vector, the column with this `number`, or the place of the only 1 in each row of a matrix."""
    if not 1 <= array.ndim <= 2 or 0 in array.shape or array.dtype.kind not in "biufUS":
        raise InputError(f"{source}: {name!r} has the shape {array.shape}; give a value for each node")
    require_size(nodes=max(array.shape), source=source)
    if array.ndim == 1 or 1 in array.shape:
        array, number = array.reshape(-1, 1), number or "1"
    if number.isdecimal() and 1 <= int(number) <= array.shape[1]:
        if hasattr(array, "tocsc"):
            return array.tocsc()[:, [int(number) - 1]].toarray().ravel()
        return np.asarray(array)[:, int(number) - 1]
    if not number and is_numeric(array):
        rows, classes, values = sparse.find(array)
        if (values == 1).all() and len(np.unique(rows)) == len(rows):
            one_hot = np.full(array.shape[0], np.nan)
            one_hot[rows] = classes
            return one_hot
    raise InputError(
        f"{source}: {name!r} has {array.shape[1]:,} columns; choose one, as in "
        f"{attribute_option(f'{name}:1')}"
    )


def _require_one_length(lengths: dict[str, int], source: str) -> None:
    if len(set(lengths.values())) > 1:
        shown = ", ".join(f"{name!r} has {length:,}" for name, length in lengths.items())
        raise InputError(
            f"{source}: the arrays differ in length ({shown}); choose those with a row for each node"
        )


def _labels(arrays: Arrays, source: str, request: Request) -> People:
    if list(arrays) == [UNNAMED] and not (is_numeric(array := arrays[UNNAMED]) and 1 <= array.ndim <= 2):
        return _from_array(array, source, request)  # raises an error that says what is wrong
    candidates = [name for name, array in arrays.items() if is_numeric(array) and 1 <= array.ndim <= 2]
    name = choose_array(arrays, candidates, _LABELS, request.sheet, source, "the labels")
    array = arrays[name]
    if request.sheet is None and not _LABELS.fullmatch(name) and _is_adjacency(array):
        raise InputError(
            f"{source} holds a graph and no labels; give it as {option('graph')}, "
            f"or add {option('sheet', name)} if its rows are people"
        )
    sizes = {arrays[other].shape[0] for other in candidates if other != name and arrays[other].ndim == 2}
    if array.ndim == 2 and array.shape[0] not in sizes and array.shape[1] in sizes and request.form is None:
        request = replace(request, form="groups")  # beside a graph or features, it has a column for each node
    found = _from_array(array, source, request, f" {name!r}" if len(arrays) > 1 else "")
    people, skills = found.held.shape
    others = [key for key in candidates if key != name and arrays[key].shape[0] == people]
    if request.sheet is None and (others := [repr(key) for key in others if not _is_adjacency(arrays[key])]):
        log.info(f"{source}: left unused: {first_few(others)}; choose another array with {option('sheet')}")
    titles = (
        names_in(arrays, "(?i)(class|label|skill|group)(_?names|e?s)", skills)
        if found.form == "wide"
        else None
    )
    return replace(found, skills=titles or found.skills, names=names_in(arrays, "(node_?)?names", people))


def _is_adjacency(array: Any) -> bool:
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1] > 3
    return is_square and not array.diagonal().any() and not (array != array.T).sum()


def _from_array(array: Any, source: str, request: Request, title: str = "") -> People:
    """`title` names the array in messages."""
    if request.columns or request.person or request.form not in (None, "wide", "groups"):
        raise InputError(f"{source} holds a plain matrix; choose among its skills with {option('skills')}")
    if not is_numeric(array) or not 1 <= array.ndim <= 2 or 0 in array.shape:
        raise InputError(f"{source} holds {array.dtype} of the shape {array.shape}; give a matrix of 0 and 1")
    require_size(nodes=max(array.shape), source=source)
    if not sparse.issparse(array) and (array.ndim == 1 or 1 in array.shape) and array.max() > 1:
        if request.literal:
            raise not_literal(source, "that it holds classes", f"take them with {attribute_option()}")
        return _classes(array.ravel(), source, title)
    is_turned = request.form == "groups"
    matrix = array.reshape(-1, 1) if array.ndim == 1 else array.T if is_turned else array
    entries = sparse.coo_array(matrix.astype(np.float32) if matrix.dtype == np.float16 else matrix)
    if len(odd := np.flatnonzero(~np.isin(entries.data, (-1, 0, 1)))):  # MATLAB's tools write no as -1
        raise InputError(
            f"{source}: the matrix{title} has {entries.data[odd[0]]} for person {entries.row[odd[0]] + 1} "
            f"and skill {entries.col[odd[0]] + 1}; give a matrix of 0 and 1, with a row for each person"
        )
    held = sparse.csr_array(entries > 0)
    skills = [f"s{skill}" for skill in range(held.shape[1])]
    reading = f"the matrix of labels{title}: one person a {'column' if is_turned else 'row'}"
    return People(source, "wide", reading, held, skills, None, is_matrix=True)


def _classes(classes: Any, source: str, title: str) -> People:
    """Make each class a skill. A person with a negative class, or NaN, has none."""
    rows = np.flatnonzero(classes >= 0)
    values, skills = np.unique(classes[rows], return_inverse=True)
    if (values != np.floor(values)).any():
        raise InputError(f"{source}: the labels{title} are not whole numbers; give each person's class")
    held = sparse.csr_array((np.ones(len(rows), bool), (rows, skills)), shape=(len(classes), len(values)))
    reading = f"the classes{title}: one for each person"
    return People(source, "list", reading, held, list(map(as_text, values.tolist())), None, is_matrix=True)
