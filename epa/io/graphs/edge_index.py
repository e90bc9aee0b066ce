"""An edge index, as PyTorch Geometric has it: the sources on one line and the targets on the next."""

import logging

from epa.errors import InputError
from epa.io.graphs.edge_columns import edge_table, named_ends
from epa.io.graphs.edge_lists import ask_for_header, read_edges
from epa.io.graphs.listing import Listing
from epa.io.options import file_option
from epa.io.tables.numbers import without_point
from epa.io.tables.sheets import Sheet
from epa.limits import require_size

_EDGE_CELLS = 4  # an edge list's row has at most its two ends, a weight and a time

log = logging.getLogger("epa")


def is_surely_edge_index(sheet: Sheet) -> bool:
    """Return whether there are two rows of whole numbers, too long to be edges. Each may have a label."""
    rows = _two_rows(sheet)
    return rows is not None and len(rows[0]) > _EDGE_CELLS and _are_numbered(rows)


def _are_numbered(rows: list[list[str]]) -> bool:
    return all(without_point(cell).isdecimal() for row in rows for cell in row[1:1000])


def looks_like_edge_index(sheet: Sheet) -> bool:
    """Return whether there are two long rows of numbers or shared names. Ask if they could be edges."""
    rows = _two_rows(sheet)
    if rows is None:
        return False
    if named_ends([row[0] for row in rows]):
        return True
    if not _are_numbered(rows):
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


def read_edge_index(sheet: Sheet, header: bool | None) -> Listing:
    """Turn the two rows into an edge list, whose `header` is the cell at the start of each row."""
    if (rows := _two_rows(sheet)) is None:
        raise InputError(
            f"{sheet.source} is no edge index; give a row of sources and an equal row of targets"
        )
    require_size(edges=len(rows[0]), source=sheet.source)
    if header is None and len(sheet.head) == 3:  # the columns were numbered, and any labels are gone
        header = False
    firsts, later = [row[0] for row in rows], {cell for row in rows for cell in row[1:]}
    if header is None and firsts == ["1", "2"] and later.isdisjoint(firsts):
        raise ask_for_header(f"{sheet.source}, column 1", "1,2", "R numbers the rows so")
    pairs = [[without_point(source), without_point(target)] for source, target in zip(*rows, strict=True)]
    table = edge_table(Sheet(sheet.source, pairs, unit="column"), header, None)
    table.header = table.header and ["source", "target"]
    return read_edges(table, (1, 2), is_certain=header is False)


def _two_rows(sheet: Sheet) -> list[list[str]] | None:
    rows = [row.cells for row in sheet.head[:4]]
    if len(rows) == 3 and len(rows[0]) > _EDGE_CELLS:  # pandas and R number the columns, and perhaps the rows
        skipped = int(not rows[0][0])
        places = range(len(rows[0]) - skipped)
        if rows[0][skipped:] in ([str(place) for place in places], [f"V{place + 1}" for place in places]):
            rows = [cells[skipped:] for cells in rows[1:]]
    return rows if len(rows) == 2 and len(rows[0]) == len(rows[1]) else None
