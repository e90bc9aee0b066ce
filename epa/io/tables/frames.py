"""Tables from DataFrames and Parquet files."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from epa.errors import InputError
from epa.io.arrow_input import arrow_bytes
from epa.io.tables.columns import Column
from epa.io.tables.json_text import json_cell
from epa.io.tables.sheets import Sheet, tidy
from epa.io.tables.table import Table
from epa.io.tables.text import MAX_BYTES, MAX_LINES, require_bytes
from epa.io.tables.workbooks import as_text
from epa.limits import MAX_CELLS


def from_parquet(data: bytes, source: str) -> Table:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(arrow_bytes(data))
        facts = file.metadata
        if facts.num_rows > MAX_LINES or facts.num_rows * facts.num_columns > MAX_CELLS:
            raise InputError(
                f"{source} has {facts.num_rows:,} rows of {facts.num_columns:,} columns, past the limit of "
                f"{MAX_LINES:,} rows or {MAX_CELLS:,} cells; give a smaller table"
            )
        groups = map(facts.row_group, range(facts.num_row_groups))
        require_bytes(sum(group.total_byte_size for group in groups), MAX_BYTES, source)
        frame = file.read().to_pandas(integer_object_nulls=True, use_threads=False)
    except InputError:
        raise
    except (
        pa.ArrowException,
        OSError,
        ValueError,
        LookupError,
        TypeError,
    ) as error:  # also from pandas' notes
        raise InputError(f"{source} is not a readable Parquet file ({error}); write it again") from None
    return from_frame(frame, source)


def from_frame(frame: Any, source: str) -> Table:
    """Return a pandas DataFrame as a table whose first columns are its index."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = [*levels, *(frame.iloc[:, position] for position in range(frame.shape[1]))]
    names = [*frame.index.names, *(name[-1] if isinstance(name, tuple) else name for name in frame.columns)]
    header = [tidy(as_text(name)) for name in names]
    return Table(Sheet(source), header, len(header), range(1, len(frame) + 1), lambda i: _column(columns[i]))


def _column(cells: Any) -> Column:
    import pandas as pd

    try:
        codes, values = pd.factorize(cells)
    except (TypeError, NotImplementedError):  # lists cannot be hashed
        return Column.of(map(cell_text, cells))
    texts = Column.of([*map(cell_text, values.tolist()), ""])  # a missing cell has the code -1
    return Column(texts.codes[codes], texts.values).take(slice(None))


def cell_text(value: Any) -> str:
    import pandas as pd

    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, dict):
        return json_cell({str(key): cell_text(part) for key, part in value.items()})
    if isinstance(value, Iterable):
        return json.dumps(list(map(cell_text, value)), ensure_ascii=False)
    return "" if pd.isna(value) else as_text(value.item() if isinstance(value, np.generic) else value)
