"""Find a matrix's numbers and names among titles, notes and totals."""

import logging
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from epa.errors import InputError
from epa.io.tables.headers import SEARCHED_ROWS, TOTAL, has_row_numbers, log_skipped, log_titles, words
from epa.io.tables.numbers import is_number
from epa.io.tables.separators import SPACES
from epa.io.tables.sheets import Row, Sheet, TextSheet

_DEFAULT_TITLE = re.compile(r"[VX]?\d+")  # what pandas and R call a column without a name
# A dash is not among them, since tables also use it for zero.
_UNKNOWN = {"", "?", "??", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "unknown"}

log = logging.getLogger("epa")


class Layout(NamedTuple):
    rows: list[Row]  # square, in the order of the columns
    names: list[str] | None
    width: int = 0  # the cells of a line that reaches the last column


def find_layout(sheet: Sheet, rows: list[Row], *, has_blanks: bool = False) -> Layout:
    """Return the square of cells. If it `has_blanks`, rows that end early are filled with empty cells."""
    if not any(_has_number(row.cells) for row in rows):
        raise InputError(f"{sheet.source} holds no numbers; give a square matrix with a row for each skill")
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(number, cells[margin:]) for number, cells in rows]
    layout = _named_on_both_sides(sheet, rows) or _by_position(sheet, rows, has_blanks)
    return layout._replace(width=layout.width + margin)


def is_unknown(cell: str) -> bool:
    return cell.casefold() in _UNKNOWN


def require_aligned(sheet: Sheet, square: list[Row], width: int) -> None:
    """Refuse a line of fewer than `width` cells, unless the missing ones are clearly those at its end."""
    if not isinstance(sheet, TextSheet) or all(row.cells[-1] for row in square):
        return
    widths = {row.number: len(row.cells) for row in sheet.raw_rows()}
    for position, (number, cells) in enumerate(square):
        filled = [column for column, cell in enumerate(cells) if cell]
        if widths[number] >= width or not filled:
            continue
        keeps_places = sheet.separator != SPACES and len(filled) <= filled[-1]
        if filled[-1] != position and not keeps_places:  # a lower triangle ends on the diagonal
            raise InputError(
                f"{sheet.place(number)} has {len(filled)} of the {len(cells)} numbers that a row needs, so "
                "their columns are not clear; write ? for each one that is unknown"
            )


def _named_on_both_sides(sheet: Sheet, rows: list[Row]) -> Layout | None:
    for position, header in enumerate(rows[:SEARCHED_ROWS]):
        below = rows[position + 1 :]
        for titles in header.cells, ["", *header.cells]:  # R leaves the corner out
            if (label := _label_column(titles, below)) is not None:
                log_titles(sheet, header.number)
                return _by_name(sheet, titles, below, label)
    return None


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _at(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _label_column(titles: list[str], below: list[Row]) -> int | None:
    """Return the column in which most rows repeat one of the titles, if there is one."""
    data = [row for row in below if _has_number(row.cells)]
    folded = [title.casefold() for title in titles]
    if not data or (len(titles) < max(len(row.cells) for row in data) and _at(data[0], 0) in titles[:1]):
        return None
    for label in dict.fromkeys((0, 1, len(titles) - 1)):
        others = set(folded[:label] + folded[label + 1 :]) - {""}
        if label < len(titles) and not is_number(titles[label]):
            labels = [_at(row, label) for row in data]
            # Names that are numbers count only in a header that has a cell for the corner.
            if all(map(is_number, labels)) and (
                label or len(titles) != len(data[0].cells) or len(data) > len(titles)
            ):
                continue
            if (
                not all(map(is_unknown, labels))
                and 2 * len(others & set(map(str.casefold, labels))) >= len(data)
                and _are_titles(titles, labels)
            ):
                return label
    return None


def _are_titles(titles: list[str], labels: list[str]) -> bool:
    """Return whether a row is a header, and not numbers that happen to recur in the first column."""
    known = set(labels)
    return not all(is_number(title) or is_unknown(title) for title in titles) or known == set(
        filter(None, titles)
    )


def _by_name(sheet: Sheet, titles: list[str], below: list[Row], label: int) -> Layout:
    named = [title for column, title in enumerate(titles) if title and column != label]
    fold: Callable[[str], str] = (
        str.casefold if len(set(map(str.casefold, named))) == len(set(named)) else str
    )
    keys = {fold(title) for title in named if not TOTAL.fullmatch(title)}
    rows: dict[str, Row] = {}
    notes = []
    for row in below:
        name = _at(row, label)
        if fold(name) in rows:
            raise InputError(
                f"{sheet.place(row.number)}: a second row is named {name!r}; give each its own name"
            )
        if fold(name) in keys:
            rows[fold(name)] = row
        elif TOTAL.fullmatch(name) or not _has_number(row.cells):
            notes.append(row)
        else:
            raise InputError(
                f"{sheet.place(row.number)}: the row {name!r} has no column of that name; "
                "name the same skills on rows and columns"
            )
    log_skipped(sheet, notes, "a total or a note")
    width = max([len(titles), *(len(row.cells) for row in rows.values())])
    titles = titles + [""] * (width - len(titles))
    columns = [c for c in range(width) if c != label and fold(titles[c]) in rows]
    for column in sorted(set(range(label, width) if label < 2 else range(width)) - {label, *columns}):
        _skip_column(sheet, titles[column], [(row, _at(row, column)) for row in rows.values()])
    if repeated := [name for name, times in Counter(titles[c] for c in columns).items() if times > 1]:
        raise InputError(f"{sheet.source}: two columns are named {repeated[0]!r}; give each its own name")
    ordered = [rows[fold(titles[column])] for column in columns]
    square = [Row(row.number, [_at(row, column) for column in columns]) for row in ordered]
    return Layout(square, [_at(row, label) for row in ordered], max(columns, default=0) + 1)


def _skip_column(sheet: Sheet, title: str, cells: list[tuple[Row, str]]) -> None:
    numbered = [row for row, cell in cells if is_number(cell)]
    if numbered and not title:
        raise InputError(
            f"{sheet.place(numbered[0].number)} has more numbers than the header has skills; "
            "give one for each skill, and put a number with a decimal comma in quotes"
        )
    if numbered and not TOTAL.fullmatch(title):
        raise InputError(
            f"{sheet.source}: the column {title!r} has no row of that name; "
            "give a square matrix with the same skills on rows and columns"
        )
    if title:
        log.info(f"{sheet.source}: skipped the column {title!r} as a total or a note")


def _by_position(sheet: Sheet, rows: list[Row], has_blanks: bool) -> Layout:
    """Read a matrix that has names on one side at most."""
    numbered = [position for position, row in enumerate(rows) if _is_mostly_numbers(row.cells)] or [0]
    above, data = rows[: numbered[0]], rows[numbered[0] : numbered[-1] + 1]
    default_titles = list(map(str, range(len(data) - 1)))  # as pandas writes them
    if len(data) > 1 and data[0].cells in (default_titles, ["", *default_titles]):
        data = data[1:]
    titles = above[-1].cells if above else []
    names, is_labelled = _row_names(data, titles)
    leading = is_labelled + (is_labelled and _is_numbered_again(data, titles))
    data = [Row(number, cells[leading:]) for number, cells in data]
    if has_blanks and (max(len(row.cells) for row in data) == len(data) or len(titles) >= len(data)):
        data = [Row(number, cells + [""] * (len(data) - len(cells))) for number, cells in data]
    _require_square(sheet, data)
    titles = list(filter(None, titles))
    if len(titles) in (len(data), len(data) + 1) and (len(titles) > 1 or not names):
        if names and not all(map(_DEFAULT_TITLE.fullmatch, titles[-len(data) :])):
            raise InputError(
                f"{sheet.place(data[0].number)}: the row {names[0]!r} has no column of that name; "
                "name the same skills on rows and columns"
            )
        names, above = names or titles[-len(data) :], above[:-1]
    log_skipped(sheet, above + rows[numbered[-1] + 1 :], "a title or a note")
    return Layout(data, names, len(data) + leading)


def _row_names(data: list[Row], titles: list[str]) -> tuple[list[str] | None, bool]:
    """Return the rows' names if they have any, and whether the first column is no part of the matrix."""
    firsts, width = [row.cells[0] for row in data], max(len(row.cells) for row in data)
    has_corner = len(titles) > 1 and not words(titles[0])
    is_past_header = len(titles) == width - 1 > 1 and all(map(_DEFAULT_TITLE.fullmatch, titles))
    if has_row_numbers(data) and (width == len(data) + 1 > 2 or has_corner or is_past_header):
        return None, True
    if any(map(is_number, firsts)) or (all(map(is_unknown, firsts)) and width <= len(data)):
        return None, False
    return firsts if any(firsts) else None, True


def _is_numbered_again(data: list[Row], titles: list[str]) -> bool:
    """Return whether a table has two columns of row numbers, from being loaded and saved once more."""
    return len(titles) == len(data) + 2 and all(row.cells[1:2] == row.cells[:1] for row in data)


def _is_mostly_numbers(cells: list[str]) -> bool:
    start = list(filter(None, cells[:50]))
    return 3 * sum(is_number(cell) or is_unknown(cell) for cell in start) >= max(len(start), 1)


def _require_square(sheet: Sheet, data: list[Row]) -> None:
    lengths = Counter(len(row.cells) for row in data)
    if len(lengths) > 1:
        usual = len(data) if len(data) in lengths else lengths.most_common(1)[0][0]
        odd = next(row for row in data if len(row.cells) != usual)
        raise InputError(
            f"{sheet.place(odd.number)} has {len(odd.cells)} of the {usual} numbers that other rows have; "
            "give each row one number for each skill"
        )
    if len(data) not in lengths:
        raise InputError(
            f"{sheet.source} is {len(data)} × {len(data[0].cells)}; "
            "give a square matrix with a row and a column for each skill"
        )
