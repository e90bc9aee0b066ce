"""Tables as columns of codes, so that each distinct text is looked at only once."""

import io
import logging
import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.errors import InputError, unknown
from epa.io.sheets import SPACES, WHOLE_LINE, Row, Sheet, TextSheet
from epa.io.text import ZIP, as_utf8
from epa.io.workbooks import read_worksheet
from epa.model.arrays import Nodes

_ARROW_BYTES = 1 << 20  # less text is split sooner than PyArrow is imported

log = logging.getLogger("epa")


class Column(NamedTuple):
    """Row r holds `values[codes[r]]`. The values are distinct."""

    codes: Nodes
    values: list[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Column":
        index: dict[str, int] = {}
        codes = np.fromiter((index.setdefault(cell, len(index)) for cell in cells), np.int32)
        return cls(codes, list(index))

    def at(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def mapped(self, change: Callable[[str], str]) -> "Column":
        changed = list(map(change, self.values))
        if changed == self.values:
            return self
        merged = Column.of(changed)
        return Column(merged.codes[self.codes], merged.values)

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """Mark the rows whose text passes `test`."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def take(self, rows: NDArray[Any] | slice) -> "Column":
        """Return some rows, with only the values that they use."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Column(codes, self.values)
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        return Column(renumbered[codes], [self.values[code] for code in np.flatnonzero(used).tolist()])


@dataclass
class Table:
    """The rows below a header, blank ones included. Columns are made when they are first asked for."""

    sheet: Sheet
    header: list[str] | None
    width: int
    numbers: Sequence[int]  # each row's number in the file
    load: Callable[[int], Column]
    too_long: Row | None = None  # the first row with more than `width` cells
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

    def first_rows(self, count: int) -> "Table":
        return Table(
            self.sheet,
            self.header,
            self.width,
            self.numbers[:count],
            lambda i: self.load(i).take(slice(count)),
        )

    def title(self, index: int) -> str:
        """Return how messages name a column."""
        return repr(self.header[index]) if self.header and self.header[index] else str(index + 1)

    def place(self, row: int) -> str:
        return self.sheet.place(self.numbers[int(row)])

    def find(self, name: str | int) -> int:
        """Return the column with this name, or with this number counted from 1."""
        titles, wanted = self.header or [], str(name).strip()
        for fold in str, str.casefold:
            if fold(wanted) in map(fold, titles):
                return list(map(fold, titles)).index(fold(wanted))
        if wanted in (numbers := [str(index + 1) for index in range(self.width)]):
            return numbers.index(wanted)
        raise InputError(f"{self.source}: {unknown('column', wanted, filter(None, titles or numbers))}")


def open_sheet(data: bytes, source: str, *, sheet: str | None = None, encoding: str | None = None) -> Sheet:
    if data.startswith(ZIP):
        return read_worksheet(data, source, sheet)
    if sheet is not None:
        raise InputError(f"{source} is not a workbook and has no sheet {sheet!r}; leave the sheet out")
    return TextSheet(source, as_utf8(data, source, encoding))


def joined(first: Column, second: Column) -> tuple[Nodes, Nodes, list[str]]:
    """Return both columns' codes in one list of values."""
    index = dict(zip(first.values, range(len(first.values)), strict=True))
    moved = np.fromiter((index.setdefault(value, len(index)) for value in second.values), np.int32)
    return first.codes, moved[second.codes], list(index)


def from_arrow(cells: Any) -> Column:
    """Return a chunked PyArrow array of text without nulls as a column."""
    encoded = cells.dictionary_encode()
    if not len(cells):
        return Column.of([])
    # Through the buffers, as `to_numpy` would import pandas.
    parts = [
        np.frombuffer(c.indices.buffers()[1], np.int32, len(c), 4 * c.offset)
        for c in encoded.chunks
        if len(c)
    ]
    return Column(np.concatenate(parts), encoded.chunks[-1].dictionary.to_pylist())


def table_from(sheet: Sheet, first: int, width: int, header: list[str] | None = None) -> Table:
    """Return `width` columns of the rows from number `first` on."""
    if isinstance(sheet, TextSheet) and (fast := _split_by_arrow(sheet, first, width)) is not None:
        return Table(
            sheet, header, width, range(first, first + len(fast)), lambda i: from_arrow(fast.column(i))
        )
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


def _split_by_arrow(sheet: TextSheet, first: int, width: int) -> Any:
    """Return a PyArrow table, or None unless the text is large and plain: one full row on each line."""
    if len(sheet.data) < _ARROW_BYTES or sheet.separator == WHOLE_LINE:
        return None
    import pyarrow as pa
    from pyarrow import csv

    stream = io.BytesIO(sheet.data)
    for _ in range(first - 1):
        stream.readline()
    body = _plain_body(stream.read(), sheet)
    if body is None:
        return None
    names = [
        str(index)
        for index in range(max(width, body[: body.find(b"\n")].count(sheet.separator.encode()) + 1))
    ]
    if b'"' in body[: body.find(b"\n")]:
        names = names[:width]
    try:
        table = csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, block_size=1 << 22),
            csv.ParseOptions(delimiter=sheet.separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    has_more = any(from_arrow(table.column(name)).values != [""] for name in names[width:])
    return table if len(table) == body.count(b"\n") + (not body.endswith(b"\n")) and not has_more else None


def _plain_body(body: bytes, sheet: TextSheet) -> bytes | None:
    if b"#" in body or b"%" in body or b"//" in body:
        if sheet.separator == SPACES and re.search(rb"[ \t]#", body):
            return None
        marked = re.compile(rb"\n[ \t]*[#%/].*")
        body = marked.sub(lambda line: b"\n" if sheet.is_comment(line[0].decode()) else line[0], body)
    if sheet.separator != SPACES:
        return None if sheet.separator.encode() + b' "' in body or b'\n "' in body else body
    if b'"' in body:
        return None
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
