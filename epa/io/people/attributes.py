"""Attributes: columns in which each person has one category or one number."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Nodes
from epa.errors import InputError
from epa.io.people.lists import is_literal, items_recur
from epa.io.people.marks import is_filler
from epa.io.people.request import AttributeChoice, Request
from epa.io.people.titles import PersonTitle, person_title
from epa.io.tables.columns import Column
from epa.io.tables.headers import first_few, words
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.numbers import decimal_marks, is_number, to_float, without_point
from epa.io.tables.questions import attribute_option, columns_option, not_literal, samples
from epa.io.tables.table import Table
from epa.limits import MAX_CATEGORIES
from epa.model.dataset import Attribute
from epa.spelling import option

_NO_VALUE = {"na", "n/a", "#n/a", "<na>", "nan", "null", "?", "\\n"}  # "None" is often a true answer
_WHOLE = re.compile(r"[+-]?\d{1,18}")
_DECIMAL = re.compile(r"(-?\d{1,18}(\.\d+)?(e-\d+)?)?", re.ASCII)
_FEW_VALUES = 10  # so few distinct values say nothing about whether a column is an id
_LARGEST_CODE = 9_999  # round salaries repeat as codes do, but are larger
_QUANTITIES = {"age", "year", "years", "tenure", "height", "weight", "count", "score", "salary", "income"}

log = logging.getLogger("epa")


class _Cells(NamedTuple):
    """One column's cell for each person, with what messages need to name it."""

    cells: Column
    table: Table
    column: int
    choice: AttributeChoice

    @property
    def texts(self) -> list[str]:
        return [text for text in self.cells.values if text]

    @property
    def people(self) -> int:
        """How many have a value."""
        return int(self.cells.where(bool).sum())

    def __str__(self) -> str:
        return f"{self.table.source}: column {self.table.title(self.column)}"

    def place(self, text: str) -> str:
        row = int(np.argmax(self.table[self.column].where(text.__eq__)))
        return f"{self.table.place(row)}: column {self.table.title(self.column)} is {text[:40]!r}"

    def as_kind(self, kind: str) -> str:
        return attribute_option(f"{self.choice.column}:{kind}")


def read_attributes(table: Table, request: Request, who: Nodes, people: int) -> dict[int, Attribute]:
    """Return the chosen columns by their `position`. Row r is about person `who[r]`; -1 is nobody."""
    found = {}
    for choice in request.attributes:
        found[choice.position] = attribute = _attribute(table, choice, who, people, request.missing)
        if request.literal:
            found[choice.position] = _cell_by_cell(attribute, table, choice, who, request.missing)
    return found


def _attribute(
    table: Table, choice: AttributeChoice, who: Nodes, people: int, missing: Sequence[str] | None
) -> Attribute:
    column = table.find(choice.column)
    name = (table.header[column] if table.header else "") or f"column {column + 1}"
    absent = _no_values(table[column].values, choice.kind) if missing is None else set(missing)
    cells = table[column].mapped(
        lambda text: "" if text in absent or (missing and without_point(text) in absent) else text
    )
    found = _Cells(_cell_of_each_person(table, column, cells, who, people), table, column, choice)
    if not found.texts:
        raise InputError(f"{found} has no values; choose another with {attribute_option()}")
    decimals = _plain_decimals(found.cells)
    if choice.kind is None and decimals is None:
        _refuse_ids(found, name)
    if (choice.kind or (_likely_kind(found) if decimals is None else "number")) == "number":
        attribute = Attribute(name, _numbers(found) if decimals is None else decimals)
        reading, other = "a number", "category"
    else:
        attribute = _category(found, name)
        reading, other = f"a category with {len(attribute.categories or ())} values", "number"
    if lacking := people - found.people:
        shown = sorted(absent.intersection(table[column].values) - {""})
        reading += f", which {lacking:,} lack" + f" ({first_few([*map(repr, shown)], 3)})" * bool(shown)
    if choice.kind is None and all(map(_is_whole, found.texts)) and 2 < len(found.texts) <= MAX_CATEGORIES:
        reading += f"; if it is a {other}, give {found.as_kind(other)}"
    log.info(f"{found} is read as {reading}")
    return attribute


def _cell_by_cell(
    read: Attribute, table: Table, choice: AttributeChoice, who: Nodes, missing: Sequence[str] | None
) -> Attribute:
    """Read an attribute again for a private profile: as categories that are each spelled from one cell."""
    column = table.find(choice.column)
    if read.name != choice.column and not choice.column.isdecimal():
        fix = f"give {attribute_option(read.name)}"
        raise not_literal(table.source, f"that {choice.column!r} stands for {read.name!r}", fix)

    def spelled(text: str) -> str:
        if text.casefold() in _NO_VALUE if missing is None else {text, without_point(text)} & {*missing}:
            return ""
        try:
            return text if choice.kind == "category" else repr(to_float(text, "."))
        except ValueError:
            return text

    cells = _cell_of_each_person(table, column, table[column].mapped(spelled), who, len(read.values))
    if read.categories is None:
        numbers = np.array([float(text) if is_number(text) else np.nan for text in cells.values])
        if not np.array_equal(numbers[cells.codes], read.values, equal_nan=True):
            fix = "write the numbers with a decimal point"
            raise not_literal(table.source, f"what a comma means in column {table.title(column)}", fix)
    categories = tuple(filter(None, cells.values))
    positions = {text: position for position, text in enumerate(categories)}
    values = np.array([positions.get(text, np.nan) for text in cells.values], float)
    return Attribute(read.name, values[cells.codes], categories)


def _plain_decimals(cells: Column) -> Floats | None:
    """Read the usual column of measurements, such as 1.25, at once. Return None for any other."""
    if not all(map(_DECIMAL.fullmatch, cells.values)):
        return None
    values = np.array([text or "nan" for text in cells.values], float)
    return values[cells.codes] if np.nansum(values % 1) else None


def _no_values(texts: list[str], kind: str | None) -> set[str]:
    """Return the texts that mean a missing value. Among numbers, a dash and "unknown" do too."""
    others = [text for text in texts if not text or not (_DECIMAL.fullmatch(text) or is_number(text))]
    is_numeric = kind != "category" and len(others) < len(texts) and all(map(is_filler, others))
    return {text for text in texts if text.casefold() in _NO_VALUE}.union(others if is_numeric else ())


def _cell_of_each_person(table: Table, column: int, cells: Column, who: Nodes, people: int) -> Column:
    """Return each person's cell. Somebody with several rows may leave it empty in some of them."""
    rows = np.flatnonzero(cells.where(bool) & (who >= 0))
    first_row = np.full(people, len(table))
    np.minimum.at(first_row, who[rows], rows)
    if len(differing := rows[cells.codes[rows] != cells.codes[first_row[who[rows]]]]):
        row, earlier = differing[0], first_row[who[differing[0]]]
        raise InputError(
            f"{table.place(row)}: column {table.title(column)} is {cells.at(row)[:40]!r}, and the same "
            f"person has {cells.at(earlier)[:40]!r} in {table.sheet.unit} {table.numbers[earlier]}; give "
            f"each person one value, or take the column as skills with {columns_option()}, or choose the "
            f"people's column with {option('person')}"
        )
    values = [*cells.values, ""] if "" not in cells.values else cells.values
    return Column(np.append(cells.codes, np.int32(values.index("")))[first_row], values).take(slice(None))


def _is_whole(text: str) -> bool:
    return bool(_WHOLE.fullmatch(without_point(text)))


def _refuse_ids(found: _Cells, name: str) -> None:
    texts = found.texts
    if len(texts) <= _FEW_VALUES or len(texts) < 0.9 * found.people:
        return
    if all(map(_is_whole, texts)):
        numbers = [int(without_point(text)) for text in texts]
        if max(numbers) - min(numbers) >= 1.1 * len(numbers) and person_title(name) < PersonTitle.ID:
            return
        fix = f"if it is a quantity, give {found.as_kind('number')}"
    elif 2 * sum(map(is_number, texts)) > len(texts):
        return
    else:
        fix = "choose a column whose values people share"
    raise InputError(
        f"{found} has {len(texts):,} values for {found.people:,} people "
        f"({samples(found.table, found.column)}), so it is an id or free text and no attribute; {fix}"
    )


def _likely_kind(found: _Cells) -> str:
    """Words are a category, and so is a small set of whole numbers that people share, such as codes."""
    texts = found.texts
    numbers = [text for text in texts if is_number(text)]
    if len(numbers) < len(texts):  # a stray word among many numbers is a mistake, which `_numbers` names
        return "number" if len(numbers) > _FEW_VALUES * (len(texts) - len(numbers)) else "category"
    if not all(map(_is_whole, texts)) or len(texts) > MAX_CATEGORIES:
        return "number"
    is_few = len(texts) <= _FEW_VALUES
    if not is_few and not _QUANTITIES.isdisjoint(words(found.table.title(found.column))):
        return "number"
    is_small = max(abs(int(without_point(text))) for text in texts) <= _LARGEST_CODE
    are_shared = 2 * len(texts) <= found.people
    return "category" if is_small + are_shared + is_few >= 2 else "number"


def _numbers(found: _Cells) -> Floats:
    marks, values = decimal_marks(found.texts), []
    for text in found.cells.values:
        try:
            values.append(to_float(text, marks) if text else np.nan)
            if np.isinf(values[-1]):
                raise ValueError("give a finite number")
        except ValueError as error:
            raise InputError(
                f"{found.place(text)}; {error}, or add {option('missing', text)} if it means no value, or "
                f"give {found.as_kind('category')}"
            ) from None
    return np.array(values)[found.cells.codes]


def _category(found: _Cells, name: str) -> Attribute:
    cells = found.cells.mapped(without_point)  # pandas writes 1.0 for 1 in a column that has gaps
    texts = [text for text in cells.values if text]
    has_lists = any(map(is_literal, texts[:MAX_CATEGORIES])) or any(items_recur(texts, m) for m in ";|")
    if has_lists and found.choice.kind is None:
        raise InputError(
            f"{found} lists several values for a person ({samples(found.table, found.column)}); take it as "
            f"skills with {columns_option(found.choice.column)}, or each list as one value with "
            f"{found.as_kind('category')}"
        )
    if len(texts) > MAX_CATEGORIES:
        raise InputError(
            f"{found} has {len(texts):,} values, past a category's limit of {MAX_CATEGORIES}; merge the rare "
            f"ones, or take it as skills with {columns_option(found.choice.column)} and {option('top')}"
        )
    if not all(map(_is_whole, texts)):
        categories = sorted(texts)
        warn_of_lookalikes(categories, "values", str(found))
    else:
        categories = sorted(texts, key=lambda text: (int(text), text))
    positions = np.array([categories.index(text) if text else np.nan for text in cells.values], float)
    return Attribute(name, positions[cells.codes], tuple(categories))
