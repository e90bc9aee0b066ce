"""Tables of counts: how many people hold each skill, and each pair of skills."""

import logging
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from epa.errors import InputError
from epa.io.matrices.files import open_matrix, square_rows, table_of
from epa.io.matrices.lists import pair_rows
from epa.io.tables.numbers import to_float
from epa.io.tables.sheets import Row, Sheet
from epa.limits import MAX_SKILLS, require_size
from epa.model.matrix import Matrix, as_matrix

log = logging.getLogger("epa")


def read_counts(table: Any, people: int, *, sheet: str | None = None, encoding: str | None = None) -> Matrix:
    """Read counts among `people`: a square table, of which a triangle is enough, or a list of pairs."""
    if isinstance(table, str) or hasattr(table, "__fspath__"):
        cells = open_matrix(table, sheet, encoding)
        counts = _from_pairs(cells) if pair_rows(cells.head) else _from_square(cells)
    else:
        counts = as_matrix(table, "the counts")
    values = counts.values
    counts.refuse(values < 0, "give a whole number of people")
    counts.refuse(
        values != np.rint(values),
        "give a whole number of people; percentages and shares are not counts",
    )
    if not np.tril(values, -1).any() or not np.triu(values, 1).any():
        values = np.maximum(values, values.T)
    counts.refuse(values != values.T, "give the same count on both sides of the diagonal")
    counts.refuse(values > people, f"there are only {people:,} people, so give their right number")
    counts.refuse(
        counts.values > np.minimum.outer(np.diagonal(values), np.diagonal(values)),
        "that is more than hold one of the two skills, so give each skill's holders on the diagonal",
    )
    return Matrix(values, counts.skills, source=counts.source)


def _from_square(sheet: Sheet) -> Matrix:
    values, skills = table_of(sheet, square_rows(sheet))
    values = np.where(np.isnan(values), values.T, values)
    counts = Matrix(np.nan_to_num(values), skills, source=sheet.source)
    if len(blank := np.argwhere(np.isnan(values))):
        one, other = (counts.skills[skill] for skill in blank[0])
        raise InputError(f"{sheet.source} has no count for {one!r} with {other!r}; give one, or 0")
    return counts


def _from_pairs(sheet: Sheet) -> Matrix:
    index: dict[str, int] = {}
    given: dict[tuple[int, int], float] = {}
    for number, one, other, count in _pairs(sheet):
        first, second = sorted(index.setdefault(name, len(index)) for name in (one, other))
        require_size(skills=len(index), source=sheet.source)
        if given.setdefault((first, second), count) != count:
            raise InputError(
                f"{sheet.place(number)}: {one!r} with {other!r} is {count:g} here and "
                f"{given[first, second]:g} above; give one count for each pair"
            )
    if lacking := [name for name, skill in index.items() if (skill, skill) not in given]:
        raise InputError(
            f"{sheet.source} does not say how many hold {lacking[0]!r}; add a row that pairs each skill "
            "with itself and gives its holders"
        )
    values = np.zeros((len(index), len(index)))
    values[tuple(np.transpose(list(given)))] = list(given.values())
    if unlisted := len(index) * (len(index) + 1) // 2 - len(given):
        log.info(f"{sheet.source}: pairs that are not listed ({unlisted:,}) have no holder")
    return Matrix(values, index, source=sheet.source)


def _pairs(sheet: Sheet) -> Iterator[tuple[int, str, str, float]]:
    rows: list[Row] | None = pair_rows(list(islice(sheet.rows(), MAX_SKILLS**2 + 1)))
    if rows is None:
        raise InputError(
            f"{sheet.source} starts as a list of pairs; give two skills and a count on every row"
        )
    for number, (one, other, count) in rows:
        try:
            yield number, one, other, to_float(count, "")
        except ValueError as error:
            raise InputError(f"{sheet.place(number)}: the count is {count!r}; {error}") from None
