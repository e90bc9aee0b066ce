"""Split large, plain text with PyArrow, into the same cells that `TextSheet` would give."""

import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epa.io.arrow_input import arrow_bytes
from epa.io.tables.columns import Column
from epa.io.tables.separators import SPACES, WHOLE_LINE
from epa.io.tables.sheets import TextSheet

_ARROW_BYTES = 1 << 20  # below this, importing PyArrow takes longer than splitting in Python


def split_by_arrow(sheet: TextSheet, first: int, width: int) -> Any:
    """Return a PyArrow table, or None unless the text is large and plain: one full row on each line."""
    if len(sheet.data) < _ARROW_BYTES or sheet.separator == WHOLE_LINE:
        return None
    import pyarrow as pa
    from pyarrow import csv

    stream = io.BytesIO(sheet.data)
    for _ in range(first - 1):
        stream.readline()
    if (body := _plain_body(stream.read(), sheet)) is None:
        return None
    top = next((row for row in sheet.raw_rows() if row.number >= first and row.cells), None)
    names = list(map(str, range(max(width, len(top.cells) if top else 0))))
    try:
        table = csv.read_csv(
            arrow_bytes(body),
            csv.ReadOptions(column_names=names, block_size=1 << 22),
            csv.ParseOptions(delimiter=sheet.separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    has_more = any(from_arrow(table.column(name)).values != [""] for name in names[width:])
    lines = body.count(b"\n") + (not body.endswith(b"\n"))
    return table if len(table) == lines and not has_more else None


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


def arrow_matches(table: Any, column: int, pattern: re.Pattern[str]) -> NDArray[np.bool_]:
    """Mark the rows whose whole cell fits the pattern, without making a Python string of each."""
    import pyarrow.compute as pc

    fits = pc.match_substring_regex(table.column(column), f"^(?:{pattern.pattern})$")
    marked = np.zeros(len(table), bool)
    marked[pc.indices_nonzero(fits.combine_chunks()).to_pylist()] = True
    return marked


def _plain_body(body: bytes, sheet: TextSheet) -> bytes | None:
    if b"#" in body or b"%" in body or b"//" in body:
        if sheet.separator == SPACES and re.search(rb"[ \t]#", body):
            return None
        marked = re.compile(rb"\n[ \t]*[#%/].*")
        body = marked.sub(lambda line: b"\n" if sheet.is_comment(line[0].decode()) else line[0], body)
    if sheet.separator != SPACES:
        # PyArrow sees no quote after a space, and lets the end of the text close one.
        has_odd_quotes = b'"' in body and (
            body.count(b'"') % 2 or any(f'{mark} "'.encode() in body for mark in (sheet.separator, "\n", " "))
        )
        return None if has_odd_quotes else body
    if b'"' in body:
        return None
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
