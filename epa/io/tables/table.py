"""The rows below a header, as columns."""

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epa.errors import InputError, unknown
from epa.io.tables.arrow_text import arrow_matches, from_arrow, split_by_arrow
from epa.io.tables.columns import Column
from epa.io.tables.sheets import Row, Sheet, TextSheet
from epa.io.tables.signatures import ZIP
from epa.io.tables.text import as_utf8
from epa.io.tables.workbooks import read_worksheet


@dataclass
class Table:
    """The rows below a header, blank ones included. Columns are made when they are first asked for."""

    sheet: Sheet
    header: list[str] | None
    width: int
    numbers: Sequence[int] | NDArray[np.integer[Any]]  # each row's number in the file
    load: Callable[[int], Column]
    too_long: Row | None = None  # the first row with more than `width` cells
    fast_match: Callable[[int, re.Pattern[str]], NDArray[np.bool_]] | None = None  # speeds up `matches`
    _columns: dict[int, Column] = field(default_factory=dict)

    @property
    def source(self) -> str:
        return self.sheet.source

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Column:
        if index not in self._columns:
            self._columns[index] = self.load(index).mapped(self.sheet.clean)
        return self._columns[index]

    def take(self, rows: NDArray[np.intp]) -> "Table":
        numbers = np.asarray(self.numbers)[rows]
        taken = Table(self.sheet, self.header, self.width, numbers, lambda index: self.load(index).take(rows))
        if self.fast_match:
            taken.fast_match = lambda index, pattern: self.matches(index, pattern)[rows]
        return taken

    def matches(self, index: int, pattern: re.Pattern[str]) -> NDArray[np.bool_]:
        """Mark the rows whose whole cell, before it is trimmed, fits the pattern."""
        return (
            self.fast_match(index, pattern) if self.fast_match else self.load(index).where(pattern.fullmatch)
        )

    def title(self, index: int) -> str:
        """Return how messages name a column."""
        return repr(self.header[index]) if self.header and self.header[index] else str(index + 1)

    def place(self, row: int) -> str:
        return self.sheet.place(int(self.numbers[int(row)]))

    def find(self, name: str | int) -> int:
        """Return the column with this name, or with this number counted from 1."""
        titles, wanted = self.header or [], str(name).strip()
        for fold in str, str.casefold:
            if fold(wanted) in map(fold, titles):
                return list(map(fold, titles)).index(fold(wanted))
        if wanted in (numbers := [str(index + 1) for index in range(self.width)]):
            return numbers.index(wanted)
        raise InputError(f"{self.source}: {unknown('column', wanted, filter(None, titles or numbers))}")


def open_sheet(
    data: bytes,
    source: str,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    has_flags: bool = False,
) -> Sheet:
    if data.startswith(ZIP):
        return read_worksheet(data, source, sheet)
    if sheet is not None:
        raise InputError(f"{source} is not a workbook and has no sheet {sheet!r}; leave the sheet out")
    return TextSheet(source, as_utf8(data, source, encoding, has_flags=has_flags))


def table_from(sheet: Sheet, first: int, width: int, header: list[str] | None = None) -> Table:
    """Return `width` columns of the rows from number `first` on."""
    if isinstance(sheet, TextSheet) and (fast := split_by_arrow(sheet, first, width)) is not None:
        rows, match = range(first, first + len(fast)), partial(arrow_matches, fast)
        return Table(sheet, header, width, rows, lambda i: from_arrow(fast.column(i)), fast_match=match)
    indexes: list[dict[str, int]] = [{} for _ in range(width)]
    codes, numbers, too_long, padding = [array("i") for _ in range(width)], array("i"), None, [""] * width
    for row in sheet.raw_rows():
        if row.number >= first:
            numbers.append(row.number)
            for index, column, cell in zip(indexes, codes, row.cells + padding, strict=False):
                column.append(index.setdefault(cell, len(index)))
            if len(row.cells) > width and not too_long and any(map(sheet.clean, row.cells[width:])):
                too_long = row
    columns = [
        Column(np.array(part, np.int32), list(index)) for part, index in zip(codes, indexes, strict=True)
    ]
    return Table(sheet, header, width, numbers, columns.__getitem__, too_long)
