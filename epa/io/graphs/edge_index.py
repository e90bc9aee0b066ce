"""An edge index, as PyTorch Geometric has it: the sources on one line and the targets on the next."""

import logging

import numpy as np

from epa.errors import InputError
from epa.io.graphs.edge_columns import named_ends
from epa.io.graphs.listing import Listing
from epa.io.options import file_option
from epa.io.tables.columns import Column
from epa.io.tables.numbers import without_point
from epa.io.tables.sheets import Sheet
from epa.limits import require_size

_EDGE_CELLS = 4  # an edge list's row has at most its two ends, a weight and a time

log = logging.getLogger("epa")


def looks_like_edge_index(sheet: Sheet) -> bool:
    """Tell two long rows of whole numbers, or of shared names. Ask where they could be two edges."""
    rows = _two_rows(sheet)
    if rows is None:
        return False
    if not all(without_point(cell).isdecimal() for row in rows for cell in row[:1000]):
        return len(rows[0]) > _EDGE_CELLS and len(set(rows[0]) & set(rows[1]) - {""}) > _EDGE_CELLS
    if len(rows[0]) > _EDGE_CELLS:
        return True
    ends, others = {*rows[0][:2], *rows[1][:2]}, [row[2:] for row in rows]
    if others[0] != others[1] and len(others[0]) > 1 and ends & {*others[0], *others[1]}:
        raise InputError(
            f"{sheet.source} has two rows of numbers; give {file_option('format', 'edges')} if each row is "
            f"an edge, or {file_option('format', 'edge-index')} if each column is"
        )
    if others[0] != others[1]:
        log.warning(
            f"{sheet.source}: read two edges; "
            f"if each column is one, give {file_option('format', 'edge-index')}"
        )
    return False


def read_edge_index(sheet: Sheet) -> Listing:
    if (rows := _two_rows(sheet)) is None:
        raise InputError(
            f"{sheet.source} is no edge index; give a row of sources and an equal row of targets"
        )
    require_size(edges=len(rows[0]), source=sheet.source)
    ends = Column.of(end for pair in zip(*rows, strict=True) for end in pair).mapped(without_point)
    if "" in ends.values:
        raise InputError(f"{sheet.source} has an empty cell; give each edge its two ends")
    return Listing(ends.values, np.reshape(ends.codes, (-1, 2)))


def _two_rows(sheet: Sheet) -> list[list[str]] | None:
    rows = [row.cells for row in sheet.head[:4]]
    if len(rows) == 3 and len(rows[0]) > _EDGE_CELLS:  # pandas and R number the columns, and perhaps the rows
        skipped = int(not rows[0][0])
        places = range(len(rows[0]) - skipped)
        if rows[0][skipped:] in ([str(place) for place in places], [f"V{place + 1}" for place in places]):
            rows = [cells[skipped:] for cells in rows[1:]]
    if len(rows) == 2 and named_ends([cells[0] for cells in rows if cells]) == (0, 1):
        rows = [cells[1:] for cells in rows]
    return rows if len(rows) == 2 and len(rows[0]) == len(rows[1]) else None
