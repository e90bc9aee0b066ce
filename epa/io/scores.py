"""Read a ranking method's scores: a table with the columns node, skill and score."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epa.arcs.measures import holding_pairs
from epa.arrays import Floats, Holdings, Ints
from epa.errors import InputError
from epa.io.tables.csv_text import unguard
from epa.io.tables.frames import from_frame, from_parquet
from epa.io.tables.headers import TOTAL, first_few, header_titles, known_header, log_titles, words
from epa.io.tables.numbers import decimal_marks, to_float, without_point
from epa.io.tables.sheets import tidy
from epa.io.tables.signatures import is_parquet
from epa.io.tables.table import Table, open_sheet, table_from
from epa.io.tables.text import read_bytes
from epa.spelling import option

_COLUMNS = "node", "skill", "score"


def read_scores(
    scores: Any,
    name: str,
    nodes: Sequence[Hashable],
    skills: Sequence[str],
    held: Holdings,
    wanted: Sequence[int],
) -> Floats:
    """Return a score for each holding; NaN outside the skills `wanted`.

    `scores` is a path or a DataFrame. A row for somebody who does not hold its skill is left out, since a
    method such as PageRank scores every node.
    """
    table = _table(scores, name)
    columns = _columns_in(table)
    table = table.take(np.flatnonzero(_is_data(table, columns)))
    node, skill = _indices(table, columns[0], nodes, "node"), _indices(table, columns[1], skills, "skill")
    used = np.flatnonzero(held[node, skill] & np.isin(skill, wanted))
    holders, held_skills = holding_pairs(held)
    keys = holders.astype(np.int64) * len(skills) + held_skills
    holding = np.searchsorted(keys, node[used] * len(skills) + skill[used])
    table, times = table.take(used), np.bincount(holding, minlength=len(keys))

    def described(index: int) -> str:
        return f"the node {str(nodes[holders[index]])!r} and the skill {skills[held_skills[index]]!r}"

    if (times > 1).any():
        first, second = np.flatnonzero(holding == (twice := int(times.argmax())))[:2]
        raise InputError(
            f"{table.place(second)}: {described(twice)} have a score already, in {table.sheet.unit} "
            f"{table.numbers[first]}; give one score for each"
        )
    found = np.full(len(keys), np.nan)
    found[holding] = _numbers(table, columns[2])
    if len(gaps := np.flatnonzero((times == 0) & np.isin(held_skills, wanted))):
        more = f", nor for {len(gaps) - 1:,} more holdings" * (len(gaps) > 1)
        fix = "give every holder a score, a low one if the method has none"
        if len(used) and not np.isin(held_skills[gaps], skill[used]).any():
            scored = [skills[column] for column in np.unique(skill[used])]
            flag = option("skills", flag="skill")
            fix = f"it scores only {first_few(scored)}, so choose the skills with {flag}"
        raise InputError(f"{table.source} has no score for {described(gaps[0])}{more}; {fix}")
    return found


def _table(scores: Any, name: str) -> Table:
    if hasattr(scores, "iloc"):
        return from_frame(scores if scores.ndim == 2 else scores.to_frame("score"), f"the table {name!r}")
    data, source = read_bytes(scores), str(scores)
    if is_parquet(data):
        return from_parquet(data, source)
    sheet = open_sheet(data, source)
    header = (
        known_header(sheet, lambda cells: set(_COLUMNS) <= set(map(_role, cells))) if sheet.head else None
    )
    if header is None:
        raise _no_header(source, sheet.head[0].cells if sheet.head else [])
    log_titles(sheet, header.number)
    titles = header_titles(header, sheet.head)
    table = table_from(sheet, header.number + 1, len(titles), titles)
    if row := table.too_long:
        raise InputError(
            f"{sheet.place(row.number)} has {len(row.cells)} cells, and the header {len(titles)}; put a name "
            "or a number with a separator in it between quotes"
        )
    return table


def _role(title: str) -> str:
    """Return the word of a title such as "Node ID" or "scores"."""
    return " ".join(word for word in words(title) if word not in ("id", "name")).removesuffix("s")


def _columns_in(table: Table) -> list[int]:
    roles = list(map(_role, table.header or []))
    if not set(_COLUMNS) <= set(roles):
        raise _no_header(table.source, table.header or [])
    for role in _COLUMNS:
        if roles.count(role) > 1:
            raise InputError(f"{table.source} has {roles.count(role)} columns for the {role}; keep one")
    return list(map(roles.index, _COLUMNS))


def _no_header(source: str, titles: list[str]) -> InputError:
    start = first_few([repr(title[:40]) for title in titles if title]) or "no names"
    return InputError(
        f"{source} starts with {start}; give it a header with the columns node, skill and score"
    )


def _is_data(table: Table, columns: list[int]) -> NDArray[np.bool_]:
    """Leave out empty rows, a total, and a header that is repeated where files were joined."""
    node, skill = table[columns[0]], table[columns[1]]
    titles = table.header or []
    is_empty = ~node.where(bool) & ~skill.where(bool)
    if is_empty.any():
        is_empty[is_empty] = ~table.take(np.flatnonzero(is_empty))[columns[2]].where(bool)
    is_total = node.where(TOTAL.fullmatch) & ~skill.where(bool)
    is_header = node.where(titles[columns[0]].__eq__) & skill.where(titles[columns[1]].__eq__)
    return ~(is_empty | is_total | is_header)


def _indices(table: Table, column: int, names: Sequence[Hashable], what: str) -> Ints:
    """Match names as they are written; failing that, without stray spaces or the .0 of a float."""
    exact = {str(name): index for index, name in enumerate(names)}
    cells = table.load(column)
    # Names that were copied from a result's tables have an apostrophe before a formula; others have none.
    texts = cells.values if all(text in exact for text in cells.values) else map(unguard, cells.values)
    found = np.array([exact.get(text, -1) for text in texts], np.int64)
    if len(unmatched := np.flatnonzero(found < 0)):
        tidied: dict[str, int] = {}
        for text, index in exact.items():
            tidied[tidy(text)] = -1 if tidy(text) in tidied else index
        for value in unmatched:
            text = table.sheet.clean(cells.values[value])
            found[value] = tidied.get(text, tidied.get(without_point(text), -1))
    indices: Ints = found[cells.codes]
    if len(wrong := np.flatnonzero(indices < 0)):
        more = f" (and {len(wrong) - 1:,} more rows)" * (len(wrong) > 1)
        raise InputError(
            f"{table.place(wrong[0])}: the network has no {what} {cells.at(wrong[0])[:60]!r}{more}; use its "
            f"names, such as {first_few([repr(str(name)) for name in names[:3]])}"
        )
    return indices


def _numbers(table: Table, column: int) -> Floats:
    cells = table.load(column)
    try:
        values = np.array(cells.values, np.float64)
    except ValueError:  # decimal commas, percentages, or something that is no number
        texts = list(map(table.sheet.clean, cells.values))
        values, marks = np.empty(len(texts)), decimal_marks(texts)
        for code, text in enumerate(texts):
            try:
                values[code] = to_float(text, marks) if text else np.nan
            except ValueError as error:
                place = table.place(int(np.argmax(cells.codes == code)))
                raise InputError(f"{place}: the score is {text[:60]!r}; {error}") from None
    numbers: Floats = values[cells.codes]
    if len(wrong := np.flatnonzero(~np.isfinite(numbers))):
        text, more = cells.at(wrong[0]).strip(), f" (and {len(wrong) - 1:,} more rows)" * (len(wrong) > 1)
        raise InputError(
            f"{table.place(wrong[0])}: the score is {repr(text) if text else 'empty or NaN'}{more}; give "
            "every holder a finite number, a low one if the method has none"
        )
    return numbers
