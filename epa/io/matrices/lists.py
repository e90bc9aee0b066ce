"""Matrices that are written as lists: a frequency for each skill, or a number for each pair."""

import re

from epa.errors import InputError
from epa.io.matrices.layout import Layout, is_unknown
from epa.io.tables.headers import TOTAL, below_titles, has_row_numbers, header_titles, log_skipped, words
from epa.io.tables.numbers import is_number
from epa.io.tables.sheets import Row, Sheet
from epa.limits import require_size

_PERCENT = re.compile(r"%|percent|per cent|\bpct\b|_pct|prozent", re.IGNORECASE)
_SHARE = {"frequency", "frequencies", "freq", "share", "proportion", "fraction", "prevalence", "probability"}


def frequency_layout(sheet: Sheet, rows: list[Row]) -> Layout | None:
    """Return the list `skill,frequency` as a diagonal, or None if the rows are not such a list."""
    titles, body, skipped = _header_and_body(rows)
    names = [row.cells[0] for row in body]
    if (
        not body
        or not all(names)
        or all(map(is_unknown, names))
        or set(map(str.casefold, titles[1:])) & set(map(str.casefold, names))
    ):
        return None
    shares = [
        c for c, title in enumerate(titles) if c and (_SHARE & {*words(title)} or _PERCENT.search(title))
    ]
    is_plain = (
        len(titles) <= 2 and max(len(row.cells) for row in body) == 2 and not any(map(is_number, names))
    )
    if len(shares) != 1 and not is_plain:
        return None
    column = shares[0] if shares else 1
    if long := next((row for row in body if titles and len(row.cells) > len(titles)), None):
        raise InputError(
            f"{sheet.place(long.number)} has more cells than the header; put quotes around a name or a "
            "number that contains the separator"
        )
    log_skipped(sheet, skipped, "a title or a total")
    require_size(skills=len(body), source=sheet.source)
    sign = "%" if titles[column:] and _PERCENT.search(titles[column]) else ""
    square = []
    for position, (number, cells) in enumerate(body):
        cell = "".join(cells[column : column + 1])
        cell = cell if is_unknown(cell) or cell.endswith("%") else cell + sign
        square.append(Row(number, [""] * position + [cell] + [""] * (len(body) - position - 1)))
    return Layout(square, names)


def pair_rows(rows: list[Row]) -> list[Row] | None:
    """Return the rows if each has two skills and a number."""
    titles, body, _ = _header_and_body(rows)
    if len(body) < 2 or any(len(row.cells) != 3 or not is_number(row.cells[2]) for row in body):
        return None
    names = {cell for row in body for cell in row.cells[:2]}
    if any(is_number(row.cells[1]) for row in body):  # numbered skills need a header and more than a square
        is_list = len(titles) == 3 and not names & {*titles} and all(map(str.isdecimal, names))
        return body if is_list and (len(body) > 3 or len(names) == 2 < len(body)) else None
    return None if any(map(is_unknown, names)) else body


def _is_header(rows: list[Row]) -> bool:
    """Return whether the first row is a header.

    pandas' `stack` gives the column of numbers the title 0, so in that case the row numbers below decide.
    """
    cells = rows[0].cells
    is_stacked = len(cells) == 4 and (cells[0], cells[3]) == ("", "0") and has_row_numbers(rows[1:])
    return is_stacked or not any(is_number(cell) or is_unknown(cell) for cell in cells[-1:])


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row], list[Row]]:
    """Return the titles if there are any, the rows below without their numbers, and the rows left out."""
    body = list(below_titles(rows)) if rows else []
    skipped, titles = rows[: len(rows) - len(body)], []
    if body and _is_header(body):
        titles, body = header_titles(body[0], body) if has_row_numbers(body[1:]) else body[0].cells, body[1:]
    if body and TOTAL.fullmatch(body[-1].cells[0]):
        skipped, body = [*skipped, body[-1]], body[:-1]
    is_indexed = len(titles) > 2 and not words(titles[0]) and all(len(row.cells) > 1 for row in body)
    if is_indexed and has_row_numbers(body) and not any(is_number(row.cells[1]) for row in body):
        return titles[1:], [Row(number, cells[1:]) for number, cells in body], skipped
    return titles, body, skipped
