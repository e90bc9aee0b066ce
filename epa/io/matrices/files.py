"""Read and write matrix files."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError
from epa.io.atomic import PathLike, whole_file
from epa.io.matrices.layout import Layout, find_layout, is_unknown, require_aligned
from epa.io.matrices.lists import frequency_layout, pair_rows
from epa.io.tables.csv_text import cell, guard, unguard
from epa.io.tables.numbers import decimal_marks, to_float
from epa.io.tables.sheets import Row, Sheet, TextSheet
from epa.io.tables.signatures import holds_arrays, is_parquet
from epa.io.tables.table import open_sheet
from epa.io.tables.text import read_bytes
from epa.limits import MAX_SKILLS, require_size
from epa.model.matrix import Matrix, as_matrix, as_target, say_unknown
from epa.spelling import command, spelled

MAX_MATRIX_BYTES = 120_000_000  # the most skills, with 30 bytes for each number
_MARGIN = 50  # rows and columns of titles, names, notes and totals


def read_matrix(path: PathLike, *, sheet: str | None = None, encoding: str | None = None) -> Matrix:
    r"""Read a square matrix of any numbers, such as weights or the sizes of intersections.

    Parameters
    ----------
    path : path
        Text, such as CSV, or an xlsx file.
    sheet : str, optional
        The sheet of an xlsx file.
    encoding : str, optional
        The encoding of text, such as "cp1251". UTF-8, UTF-16 and Windows-1252 need none.

    Returns
    -------
    Matrix
        Its skills are the names on the rows or columns, or else s0, s1 and so on.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("weights.csv").write_text("skill,R,SQL\nR,5,1\nSQL,1,5\n")
    >>> epa.read_matrix("weights.csv").values.tolist()
    [[5.0, 1.0], [1.0, 5.0]]
    """
    cells = open_matrix(path, sheet, encoding)
    rows = square_rows(cells)
    layout = _own_layout(cells, rows) or find_layout(cells, rows)
    return as_matrix(Matrix(_values(cells, layout), layout.names, source=str(path)), str(path))


def read_pattern(path: PathLike, *, sheet: str | None = None, encoding: str | None = None) -> Matrix:
    r"""Read a target: a matrix of shares from 0 to 1, or the list ``skill,frequency``.

    Parameters
    ----------
    path : path
        Text, such as CSV, or an xlsx file.
    sheet : str, optional
        The sheet of an xlsx file.
    encoding : str, optional
        The encoding of text, such as "cp1251". UTF-8, UTF-16 and Windows-1252 need none.

    Returns
    -------
    Matrix
        An entry that is blank, ``?``, NA or NaN in the file is unknown, and NaN in its values.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("target.csv").write_text("skill,R,SQL\nR,40%,0.5\nSQL,?,1/4\n")
    >>> epa.read_pattern("target.csv").values.tolist()
    [[0.4, 0.5], [nan, 0.25]]
    """
    cells = open_matrix(path, sheet, encoding)
    target = Matrix(*table_of(cells, square_rows(cells)), source=str(path))
    _require_shares(target)
    say_unknown(target)
    return target


def read_weights(path: PathLike, target: Matrix) -> Matrix:
    """Read W, which may be blank where `target` is unknown."""
    if not target.n_unknown:
        return read_matrix(path)
    cells = open_matrix(path, None, None)
    return Matrix(*table_of(cells, square_rows(cells)), source=str(path))


def open_matrix(path: PathLike, sheet: str | None, encoding: str | None) -> Sheet:
    data = read_bytes(path, MAX_MATRIX_BYTES)
    if is_parquet(data) or holds_arrays(data):
        what = "a Parquet file" if is_parquet(data) else "a file of NumPy or MATLAB arrays"
        raise InputError(f"{path} is {what}; give a matrix as CSV or xlsx")
    cells = open_sheet(data, str(path), sheet=sheet, encoding=encoding)
    if isinstance(cells, TextSheet) and re.match(rb'\s*(?:\{\s*"|\[\s*[\[{])', cells.data):
        raise InputError(f"{path} is JSON; give a matrix as CSV or xlsx")
    return cells


def table_of(sheet: Sheet, rows: list[Row]) -> tuple[Floats, list[str] | None]:
    """Return a square of numbers, with NaN for those that are not known, and its names."""
    layout = (
        _own_layout(sheet, rows) or frequency_layout(sheet, rows) or find_layout(sheet, rows, has_blanks=True)
    )
    require_aligned(sheet, layout.rows, layout.width)
    return _values(sheet, layout, has_blanks=True), layout.names


def _require_shares(matrix: Matrix) -> None:
    values = matrix.values
    above = values > 1
    if above.sum() > (values > 0).sum() / 2:
        fixes = [
            "give a share from 0 to 1",
            *["write percentages with a % sign"] * bool(np.nanmax(values) <= 100),
        ]
        if (values == np.rint(values))[matrix.given].all():
            fixes.append(f"convert counts of people with {_counts_command(matrix.source)}")
        matrix.refuse(above, ", or ".join(fixes))
    as_target(matrix)


def _counts_command(source: str) -> str:
    return spelled(
        f"`epa pattern {shlex.quote(source)} --form counts --nodes N --out target.csv`",
        f"`epa.measure_pattern({source!r}, form='counts', nodes=N)`",
    )


def write_matrix(path: PathLike, matrix: Matrix) -> None:
    """Write a header `skill,NAME,…` and a name before each row, at full precision. Unknown is `?`."""
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(_header_line(matrix.skills))
        for name, row in zip(matrix.skills, np.where(matrix.given, matrix.values, np.nan), strict=True):
            numbers = ",".join(map(repr, row.tolist())).replace("nan", "?")
            file.write(f"{cell(name)},{numbers}\n")


def _header_line(names: Sequence[str]) -> str:
    return ",".join(["skill", *map(cell, names)]) + "\n"


def _own_layout(sheet: Sheet, rows: list[Row]) -> Layout | None:
    """Take a file that `write_matrix` wrote as it stands, so that any name survives a round trip."""
    if not isinstance(sheet, TextSheet) or not sheet.data.startswith(b"skill,"):
        return None
    names = list(map(unguard, next(sheet.raw_rows()).cells[1:]))
    shape = [(row.cells[0], len(row.cells) - 1) for row in rows[1:]]
    if sheet.data.startswith(_header_line(names).encode()) and shape == [
        (sheet.clean(guard(name)), len(names)) for name in names
    ]:
        return Layout([Row(number, cells[1:]) for number, cells in rows[1:]], names)
    return None


def square_rows(sheet: Sheet) -> list[Row]:
    """Return the rows, unless they are too many or too long for a matrix, or list pairs."""
    if pair_rows(sheet.head):
        raise InputError(
            f"{sheet.source} is a list of pairs; give a square table with a row and a column for each skill, "
            f"or convert counts of people with {_counts_command(sheet.source)}"
        )
    rows = []
    for row in sheet.rows():
        rows.append(row)
        if len(row.cells) > MAX_SKILLS + _MARGIN:
            require_size(skills=len(row.cells) - 1, source=sheet.source)
        if len(rows) > MAX_SKILLS + _MARGIN:
            raise InputError(
                f"{sheet.source} has more rows than the limit of {MAX_SKILLS:,} skills; give a square matrix "
                f"({command('pattern', 'measure_pattern')} measures one from a table of people)"
            )
    return rows


def _values(sheet: Sheet, layout: Layout, *, has_blanks: bool = False) -> Floats:
    texts = [row.cells for row in layout.rows]
    if not any("_" in "".join(row) for row in texts):  # Python reads 1_0 as 10
        try:
            return np.array([list(map(float, row)) for row in texts])
        except ValueError:
            pass
    distinct = dict.fromkeys(text for row in texts for text in row)
    marks, numbers = decimal_marks(distinct), {}
    for text in distinct:
        try:
            numbers[text] = np.nan if has_blanks and is_unknown(text) else to_float(text, marks)
        except ValueError as error:
            row = next(row for row in layout.rows if text in row.cells)
            position = row.cells.index(text)
            column = repr(layout.names[position]) if layout.names else position + 1
            shown = repr(text[:60]) if text else "empty"
            raise InputError(f"{sheet.place(row.number)}: column {column} is {shown}; {error}") from None
    return np.array([[numbers[text] for text in row] for row in texts])
