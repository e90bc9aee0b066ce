"""Rows of cells, from text with any common separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from epa.errors import InputError
from epa.io.tables.csv_text import unguard
from epa.io.tables.separators import PLAIN_COMMENT, SPACES, WHOLE_LINE, cell_separator

_HEAD_ROWS = 1000
_HEAD_BYTES = 1 << 18

_INVISIBLE = "\ufeff\u200b\0"

# How the tables that epa writes begin, also after a spreadsheet, pandas or R has saved them again.
_OWN_HEADER = re.compile(r'[",;\t]*(?:node|source|endorser|skill|count|set)"?[,;\t\n]')

_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


_HASHTAG = re.compile(r"^[ \t]*\S*[^\s#%][ \t]+[#%]\w\S*(?:[ \t]+[\d.]+)*[ \t]*$", re.MULTILINE)


class Row(NamedTuple):
    number: int  # from 1, as an editor or a spreadsheet shows it
    cells: list[str]


class Sheet:
    """A worksheet's rows, blank ones included."""

    def __init__(self, source: str, cells: Sequence[list[str]] = (), *, unit: str = "row") -> None:
        self.source = source
        self.unit = unit  # what messages call a row
        self._cells = cells

    def raw_rows(self) -> Iterator[Row]:
        return (Row(number, cells) for number, cells in enumerate(self._cells, 1))

    def clean(self, cell: str) -> str:
        return tidy(cell)

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not blank, with clean cells and no empty ones at the end."""
        for number, raw in self.raw_rows():
            cells = list(map(self.clean, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(number, cells)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is judged."""
        head, size = [], 0
        for row in islice(self.rows(), _HEAD_ROWS):
            head.append(row)
            if (size := size + len(row.cells)) > _HEAD_BYTES and len(head) > 30:
                break
        return head

    def head_widths(self) -> list[int]:
        """Return how many cells each row of the head has, with the empty ones at its end."""
        numbers = {row.number for row in self.head}
        rows = takewhile(lambda row: row.number <= self.head[-1].number, self.raw_rows())
        return [len(row.cells) for row in rows if row.number in numbers]

    def place(self, number: int) -> str:
        return f"{self.source}, {self.unit} {number}"


class TextSheet(Sheet):
    """The rows of UTF-8 text. A comment is a blank row."""

    def __init__(self, source: str, data: bytes, separator: str | None = None) -> None:
        super().__init__(source, unit="line")
        if declared := re.match(rb'"?sep=([\t!-~])"?[,;]*(?=\n)', data, re.IGNORECASE):
            data, separator = data[declared.end() :], separator or declared[1].decode()
        self.data = data.rstrip(b" \n") if data[-2:].isspace() else data
        start = data[:_HEAD_BYTES].decode(errors="ignore")
        if len(data) > _HEAD_BYTES:
            start = start.rpartition("\n")[0] or start
        self._has_hashtags = bool(_HASHTAG.search(start))
        self._is_guarded = bool(_OWN_HEADER.match(start))
        self.separator = separator or cell_separator(start)

    def clean(self, cell: str) -> str:
        """Tidy a cell. In a table that epa wrote, also remove the apostrophe that it put before a formula."""
        return unguard(tidy(cell)) if self._is_guarded else tidy(cell)

    def is_comment(self, line: str) -> bool:
        """Return whether a line is a comment, and not a row that starts with a hashtag or with #id."""
        if not line.lstrip().startswith(("#", "%", "//")):
            return False
        if self.separator == "\t" and re.match(r"#\t\S", line):
            return False
        if PLAIN_COMMENT.match(line):
            return True
        if self.separator == SPACES:
            return not self._has_hashtags
        return self.separator != WHOLE_LINE and self.separator not in line

    def comments(self) -> list[str]:
        """Return the comments above the first row."""
        lines = (line for line in self._lines() if line.strip())
        found = []
        while (line := next(lines, None)) and self.is_comment(line):
            found.append(line.strip())
        return found

    def raw_rows(self) -> Iterator[Row]:
        lines = enumerate(self._lines(), 1)
        for number, line in lines:
            if self.is_comment(line) or (line.isspace() and self.separator not in line):
                yield Row(number, [])
            elif '"' not in line or self.separator == SPACES:
                yield Row(number, self.split(line))
            else:
                yield Row(number, self._quoted_row(number, line, lines))

    def split(self, line: str) -> list[str]:
        """Return the cells of a line; quotes count only between spaces."""
        if self.separator != SPACES:
            return line.removesuffix("\n").split(self.separator)
        if '"' in line:
            words = [plain or quoted.replace('""', '"') for quoted, plain in _WORD.findall(line)]
        else:
            words = line.split()
        if "#" in line and not self._has_hashtags:
            notes = (i for i, word in enumerate(words) if word == "#" or (i > 1 and word.startswith("#")))
            return words[: next(notes, None)]
        return words

    def _quoted_row(self, number: int, line: str, later: Iterator[tuple[int, str]]) -> list[str]:
        taken = [line]

        def lines() -> Iterator[str]:
            yield line
            for _, following in later:
                taken.append(following)
                yield following
            raise csv.Error

        try:
            cells = next(csv.reader(lines(), delimiter=self.separator, skipinitialspace=True))
            if len(taken) > 1:  # a stray quote must not swallow the rows up to the next one
                next(csv.reader(taken, delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error:
            raise InputError(
                f"{self.place(number)}: a quote in {line.strip()[:60]!r} is not closed; close or remove it"
            ) from None
        return cells

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="\n")


def tidy(cell: str) -> str:
    """Trim a cell, and normalise its Unicode, so that equal names have equal text."""
    if cell.isascii() and "\0" not in cell:
        return cell.strip()
    return unicodedata.normalize("NFC", cell).strip().strip(_INVISIBLE).strip()
