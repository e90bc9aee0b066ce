"""ARFF, dense or sparse, with the labels that MEKA declares in the file or Mulan in an XML file beside it.

SciPy's reader takes neither sparse rows nor text.
"""

import logging
import re
from array import array
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epa.errors import InputError
from epa.io.atomic import PathLike
from epa.io.graphs.listing import unescaped
from epa.io.people.marks import is_mark
from epa.io.tables.columns import Column
from epa.io.tables.headers import first_few
from epa.io.tables.questions import columns_option
from epa.io.tables.sheets import Sheet, tidy
from epa.io.tables.table import Table
from epa.io.tables.text import as_utf8, read_bytes
from epa.limits import MAX_CELLS

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_CELL = re.compile(rf"((?:\s*(?:\d+\s+)?(?:{_QUOTED}))?[^,]*),")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")
_BEFORE_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{_QUOTED})|[^%])*+")
_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_BOOLEANS = {"t": "true", "f": "false"}  # elsewhere these letters may be names
_MAX_XML_BYTES = 10_000_000

log = logging.getLogger("epa")


class _Attribute(NamedTuple):
    name: str
    values: list[str]  # those that a nominal attribute declares

    @property
    def has_marks(self) -> bool:
        return 0 < len(self.values) <= 2 and all(is_mark(_BOOLEANS.get(text, text)) for text in self.values)


def is_arff(data: bytes) -> bool:
    return bool(re.match(rb"\s*+(?:%.*+\s*+)*+@relation\b", data, re.IGNORECASE))


def read_arff(data: bytes, path: PathLike) -> tuple[Table, Callable[[], list[int]]]:
    """Return the table, and a function that finds the columns of its labels."""
    sheet = Sheet(str(path), unit="line")
    numbered = enumerate(map(_without_comment, data.decode().split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line)
    relation, attributes = next(lines)[1], _attributes(sheet, lines)
    table = _table(sheet, attributes, list(lines))
    return table, partial(_labels, path, relation, attributes)


def _without_comment(line: str) -> str:
    return (found[0] if "%" in line and (found := _BEFORE_COMMENT.match(line)) else line).strip()


def _attributes(sheet: Sheet, lines: Iterator[tuple[int, str]]) -> list[_Attribute]:
    attributes: list[_Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes
        if not (found := _ATTRIBUTE.fullmatch(line)) or found[2].lower().startswith("relational"):
            raise InputError(
                f"{sheet.place(number)} is {line[:60]!r}; give @attribute, a name and a plain type"
            )
        declared = found[2][1:].rpartition("}")[0] if found[2].startswith("{") else ""
        values = list(map(_unquoted, _split(declared) if "," in declared else _WORD.findall(declared)))
        attributes.append(_Attribute(tidy(_unquoted(found[1])), values))
    raise InputError(f"{sheet.source} has no @data line; get a whole copy of the file")


def _table(sheet: Sheet, attributes: list[_Attribute], lines: list[tuple[int, str]]) -> Table:
    width = len(attributes)
    if len(lines) * width > MAX_CELLS:
        raise InputError(
            f"{sheet.source} has {len(lines):,} rows of {width:,} attributes, past the limit of "
            f"{MAX_CELLS:,} cells; give a smaller table"
        )
    # A sparse row leaves out each attribute's first value, or 0. That has the code 0.
    texts = [{values[0] if values else "0": 0} for _, values in attributes]
    rows, codes = [array("i") for _ in attributes], [array("i") for _ in attributes]
    for row, (number, line) in enumerate(lines):
        for column, text in _entries(_WEIGHT.sub("", line), width, sheet.place(number)):
            rows[column].append(row)
            codes[column].append(texts[column].setdefault(text, len(texts[column])))

    def load(column: int) -> Column:
        cells = np.zeros(len(lines), np.int32)
        cells[np.asarray(rows[column], np.int32)] = codes[column]
        found = Column(cells, list(texts[column])).take(slice(None)).mapped(_unquoted)
        return found.mapped(lambda t: _BOOLEANS.get(t, t)) if attributes[column].has_marks else found

    return Table(sheet, [name for name, _ in attributes], width, [number for number, _ in lines], load)


def _entries(line: str, width: int, place: str) -> Iterator[tuple[int, str]]:
    if not line.startswith("{"):
        cells = _split(line.removesuffix(",") if line.count(",") == width else line)
        if len(cells) != width:
            cells = _WORD.findall(line)  # Weka also takes white space between values
        if len(cells) != width:
            raise InputError(
                f"{place} has {len(cells):,} values; give one for each of the {width:,} attributes"
            )
        yield from enumerate(cells)
        return
    if not line.endswith("}"):
        raise InputError(f"{place} opens {{ and does not close it; get a whole copy of the file")
    for entry in filter(str.strip, _split(line[1:-1])):
        column, *value = entry.split(None, 1)
        if not (value and column.isdecimal() and len(column) < 10 and int(column) < width):
            raise InputError(f"{place} has {entry[:40]!r}; give a number from 0 to {width - 1:,} and a value")
        yield int(column), value[0]


def _split(text: str) -> list[str]:
    return _CELL.findall(text + ",") if "'" in text or '"' in text else text.split(",")


def _unquoted(text: str) -> str:
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), text[1:-1])
    return "" if text == "?" else text


def _labels(path: PathLike, relation: str, attributes: list[_Attribute]) -> list[int]:
    columns = list(range(len(attributes)))
    if xml := _mulan_file(Path(path)):  # first, since some of Mulan's files keep a -C that is out of date
        labels, why = _mulan_labels(xml, [name for name, _ in attributes]), f"as {xml.name} declares"
    elif meka := re.search(r"(?<!\w)-[Cc]\s+(-?\d{1,9})\b", relation):  # the first so many, or else the last
        count = int(meka[1])
        labels, why = columns[:count] if count > 0 else columns[count:], f"as {meka[0]} declares"
    else:
        labels = [c for c in columns if attributes[c].has_marks]
        why = f"those of two values; if some are features, choose the labels with {columns_option()}"
        if len(labels) < 2:
            return []
    left = [repr(attributes[column].name) for column in sorted(set(columns).difference(labels))]
    log.info(
        f"{path}: took {len(labels):,} attributes as the labels, {why}"
        + f"; left out {first_few(left, 3)}" * bool(left)
    )
    return labels


def _mulan_file(path: Path) -> Path | None:
    """Return X.xml for X.arff, and for X-train.arff, X_sparse-test.arff and the like."""
    stem = re.sub(r"(?i)\.arff(\.\w+)?$", "", path.name)
    ends = [len(stem), *(mark.start() for mark in reversed(list(re.finditer("[-_.]", stem))))]
    return next(filter(Path.is_file, (path.with_name(f"{stem[:end]}.xml") for end in ends)), None)


def _mulan_labels(xml: Path, titles: list[str]) -> list[int]:
    text = as_utf8(read_bytes(xml, _MAX_XML_BYTES), str(xml)).decode()
    labels = [tidy(unescaped(name)) for _, name in re.findall(r"""<label\s+name=(["'])(.*?)\1""", text)]
    index = {title: column for column, title in enumerate(titles)}
    if not labels or not index.keys() >= set(labels):
        absent = first_few([repr(name) for name in labels if name not in index], 3)
        what = f"labels that are no attributes ({absent})" if labels else "no label"
        raise InputError(f"{xml} names {what}; choose the labels with {columns_option()}")
    return [index[name] for name in dict.fromkeys(labels)]
