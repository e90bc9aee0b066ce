"""Write CSV that keeps names as they are and that no spreadsheet runs as a formula."""

import gzip
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from epa.io.atomic import PathLike
from epa.model.times import Times

_CHUNK_ROWS = 1 << 18
# Apostrophes before a formula get one more, so that the guard can always be undone. A number is no formula.
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)'*(?:[\t\r]|\s*[=+\-@])")
# A name is also quoted where it could pass for a comment, a blank line or another separator.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|\A[\s#%]|\s\Z|\A\Z')


def guard(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def cell(name: Hashable) -> str:
    """Return a name as a CSV field: guarded, and quoted where it must be."""
    text = guard(str(name))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_columns(
    path: PathLike,
    columns: Mapping[str, tuple[NDArray[Any], Sequence[Hashable]]],
    more: Mapping[str, Callable[[slice], Any]] | None = None,
) -> None:
    """Write `{header: (indices, names)}`, where row r shows `names[indices[r]]`; gzip if `path` ends in .gz.

    `more` are further columns, whose values seldom repeat. Each is a function from a slice of the rows to
    an Arrow array of numbers, times or text that needs no more quoting. A null is an empty cell.

    The file is written in place: wrap the call in `whole_file` or `whole_folder`.
    """
    indices = [index for index, _ in columns.values()]
    pieces, firsts = _pieces([names for _, names in columns.values()], "," if more else "\n")
    with ExitStack() as stack:
        file: IO[bytes] | gzip.GzipFile = stack.enter_context(Path(path).open("wb"))
        if Path(path).suffix.lower() == ".gz":
            file = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0))
        file.write((",".join(map(cell, [*columns, *(more or ())])) + "\n").encode())
        for start in range(0, len(indices[0]), _CHUNK_ROWS):
            chunk = np.column_stack([index[start : start + _CHUNK_ROWS] for index in indices]) + firsts
            # The bytes of the pieces, taken in the order of the cells, are the file's text.
            cells = pieces.take(arrow_numbers(chunk.ravel()))
            if more:
                rows = slice(start, start + _CHUNK_ROWS)
                cells = _rows_with(cells, len(columns), [column(rows) for column in more.values()])
            _, offsets, text = cells.buffers()
            file.write(text[: np.frombuffer(offsets, np.int64)[len(cells)]])


def time_cells(times: Times | None) -> dict[str, Callable[[slice], Any]]:
    """Return the column `time` as `write_columns` takes it, or no column."""
    if times is None:
        return {}
    whole_seconds = times.unit == "datetime" and not (times.values % 1).any()
    return {"time": partial(_time_column, times, whole_seconds)}


def _time_column(times: Times, whole_seconds: bool, rows: slice) -> Any:
    import pyarrow as pa

    values = times.take(rows).to_numpy()
    return pa.array(values.astype("datetime64[s]") if whole_seconds else values)


def _rows_with(cells: Any, width: int, more: list[Any]) -> Any:
    """Join each `width` cells into a row, and end it with the values of the further columns."""
    import pyarrow as pa
    import pyarrow.compute as pc

    text = pa.large_string()
    nothing, comma, end = arrow_texts(["", ",", "\n"])
    rows = pa.LargeListArray.from_arrays(arrow_numbers(np.arange(0, len(cells) + 1, width)), cells)
    values = pc.binary_join_element_wise(
        *(column.cast(text) for column in more), comma, null_handling="replace"
    )
    return pc.binary_join_element_wise(pc.binary_join(rows, nothing), values, end, nothing)


def _pieces(columns: list[Sequence[Hashable]], last: str) -> tuple[Any, NDArray[np.int64]]:
    """Return each column's names with the comma or line end that follows, and where each column starts."""
    import pyarrow as pa
    import pyarrow.compute as pc

    nothing, comma, line_end = arrow_texts(["", ",", last])
    rendered: dict[int, Any] = {}
    parts = []
    for position, names in enumerate(columns):
        if id(names) not in rendered:
            rendered[id(names)] = (
                arrow_numbers(np.arange(names.start, names.stop, names.step)).cast(pa.large_string())
                if isinstance(names, range)
                else arrow_texts(map(cell, names))
            )
        end = line_end if position == len(columns) - 1 else comma
        parts.append(pc.binary_join_element_wise(rendered[id(names)], nothing, end))
    return pa.concat_arrays(parts), np.cumsum([0, *map(len, parts[:-1])], dtype=np.int64)


def arrow_numbers(values: NDArray[Any], missing: NDArray[np.bool_] | None = None) -> Any:
    """Return an Arrow array. `pyarrow.array` would import pandas, which takes longer than a small job."""
    import pyarrow as pa

    known = None if missing is None else pa.py_buffer(np.packbits(~missing, bitorder="little"))
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [known, data])


def arrow_texts(texts: Iterable[str]) -> Any:
    import pyarrow as pa

    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return pa.LargeStringArray.from_buffers(len(encoded), *map(pa.py_buffer, (offsets, b"".join(encoded))))
