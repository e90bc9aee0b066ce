"""Read who holds what from a table with a row `node,skill` for each holding."""

import difflib
import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from epa.arrays import Holdings, Ints
from epa.errors import InputError
from epa.io.atomic import PathLike
from epa.io.tables.csv_text import unguard
from epa.io.tables.frames import from_frame, from_parquet
from epa.io.tables.headers import SEARCHED_ROWS, first_few, header_titles, known_header, log_titles, words
from epa.io.tables.sheets import Sheet, tidy
from epa.io.tables.table import Table, open_sheet, table_from
from epa.io.tables.text import read_bytes
from epa.model.problem import Problem, no_holdings

_NODE_WORDS = {"node", "person", "user", "holder", "endorsee", "vertex"}
_SKILL_WORDS = {"skill"}
_GENERIC_WORDS = {"id", "name", "label"}  # as in node_id
_DENIALS = {"0", "0.0", "false", "no", "n"}
_FORM = "give the header node,skill, and a row for each skill that a node holds"
_PARQUET = b"PAR1"
_EMPTY, _UNKNOWN = -1, -2  # in place of a name's position
_MAX_COMPARED = 5000  # names among which a close one is looked for
_QUOTED = 60  # characters of a cell, in a message

log = logging.getLogger("epa")


class _Names:
    """The nodes of the graph or the skills of the target, found as they are written or as tools save them."""

    def __init__(self, kind: str, owner: str, names: Sequence[str]) -> None:
        self.kind, self._owner, self.names = kind, owner, names
        self._exact = {name: position for position, name in enumerate(names)}
        self._tidy: dict[str, int] = {}
        for position, name in enumerate(names):
            if (plain := tidy(name)) != name:
                self._tidy[plain] = _UNKNOWN if plain in self._tidy else position

    def position(self, cell: str) -> int:
        plain = tidy(cell)
        # A column of numbers with a gap is saved as 12.0, whereas 12.000 may be twelve thousand.
        whole = re.sub(r"^(\d+)[.,]00?$", r"\1", plain)
        for text in unguard(cell), cell, unguard(plain), whole:
            if (found := self._exact.get(text, self._tidy.get(text))) is not None:
                return found
        return _UNKNOWN if plain else _EMPTY

    def positions(self, table: Table, column: int) -> Ints:
        cells = table.load(column)
        found: Ints = np.fromiter(map(self.position, cells.values), np.int64, len(cells.values))[cells.codes]
        if len(unknown := np.flatnonzero(found == _UNKNOWN)):
            name = tidy(cells.at(unknown[0]))[:_QUOTED]
            more = f" (nor are those of {len(unknown) - 1:,} more rows)" if len(unknown) > 1 else ""
            raise InputError(
                f"{table.place(unknown[0])}: the {self.kind} {name!r} is not in the {self._owner}{more}; "
                + self._hint(name)
            )
        return found

    def _hint(self, name: str) -> str:
        folded = {known.casefold(): known for known in self.names[:_MAX_COMPARED]}
        close = [] if name.isdigit() else difflib.get_close_matches(name.casefold(), folded, n=1)
        return f"did you mean {folded[close[0]]!r}?" if close else f"use its names: {first_few(self.names)}"


def read_holdings_file(path: PathLike, problem: Problem, nodes: Sequence[str]) -> Holdings:
    """Return the holdings in a CSV, workbook or Parquet file. `nodes` are the graph's names as text."""
    data, names = read_bytes(path), _names_in(problem, nodes)
    if data.startswith(_PARQUET):
        return _holdings(from_parquet(data, str(path)), problem, *names)
    return _holdings(_table(open_sheet(data, str(path)), *names), problem, *names)


def holdings_in_frame(frame: Any, problem: Problem, nodes: Sequence[str]) -> Holdings:
    """Return the holdings in a DataFrame with the columns node and skill."""
    return _holdings(from_frame(frame, "the DataFrame"), problem, *_names_in(problem, nodes))


def _names_in(problem: Problem, nodes: Sequence[str]) -> tuple[_Names, _Names]:
    return _Names("node", "graph", nodes), _Names("skill", "target", problem.skills)


def _titled(titles: Sequence[str], wanted: set[str]) -> list[int]:
    plain = (
        [word.removesuffix("s") for word in words(title) if word not in _GENERIC_WORDS] for title in titles
    )
    return [column for column, title in enumerate(plain) if len(title) == 1 and title[0] in wanted]


def _table(sheet: Sheet, nodes: _Names, skills: _Names) -> Table:
    if not sheet.head:
        raise InputError(f"{sheet.source} is empty; {_FORM}")
    header = known_header(
        sheet, lambda cells: all(_titled(cells, one) for one in (_NODE_WORDS, _SKILL_WORDS))
    )
    if header:
        log_titles(sheet, header.number)
        titles = header_titles(header, sheet.head)
        return table_from(sheet, header.number + 1, len(titles), titles)
    first = sheet.head[0]
    if max(len(row.cells) for row in sheet.head[:SEARCHED_ROWS]) != 2:
        shown = ",".join(first.cells)[:_QUOTED]
        raise InputError(f"{sheet.place(first.number)}: {shown!r} is no header of holdings; {_FORM}")
    is_header = all(names.position(cell) < 0 for names in (nodes, skills) for cell in first.cells)
    if is_header and any(map(str.isdigit, first.cells)):
        is_header = False  # a row of wrong names, which the reader will point out
    if is_header:
        log.warning(f"{sheet.place(first.number)}: took {','.join(first.cells)[:_QUOTED]!r} for node,skill")
    return table_from(sheet, first.number + is_header, 2, ["node", "skill"])


def _columns(table: Table) -> tuple[int, int]:
    """Return the columns of the nodes and of the skills, unless another could change what the rows mean."""
    titles = table.header or []
    node, skill = _titled(titles, _NODE_WORDS), _titled(titles, _SKILL_WORDS)
    if len(node) != 1 or len(skill) != 1:
        shown = first_few([title for title in titles if title], 8)
        raise InputError(f"{table.source} has the columns {shown}, and needs one of each kind; {_FORM}")
    if row := table.too_long:
        raise InputError(
            f"{table.sheet.place(row.number)} has {len(row.cells)} cells for {table.width} columns; "
            "give each skill a row of its own, and quote a name that holds the separator"
        )
    others = [
        c for c, title in enumerate(titles) if c not in node + skill and words(title) and title != "index"
    ]
    for other in others:
        if len(denied := np.flatnonzero(table[other].where(lambda cell: cell.casefold() in _DENIALS))):
            raise InputError(
                f"{table.place(denied[0])}: column {table.title(other)} is {table[other].at(denied[0])!r}, "
                "which may mean that the skill is not held; keep the rows that are, and drop that column"
            )
    if others:
        log.info(f"{table.source}: column {first_few([*map(table.title, others)])} is ignored")
    return node[0], skill[0]


def _holdings(table: Table, problem: Problem, node_names: _Names, skill_names: _Names) -> Holdings:
    node_column, skill_column = _columns(table)
    nodes, skills = node_names.positions(table, node_column), skill_names.positions(table, skill_column)
    rows = np.flatnonzero(skills != _EMPTY)  # a node without a skill is one that holds none
    nodes, skills = nodes[rows], skills[rows]
    if len(wrong := np.flatnonzero(nodes == _EMPTY)):
        skill = skill_names.names[skills[wrong[0]]]
        raise InputError(f"{table.place(rows[wrong[0]])}: {skill!r} has no node; name one in every row")
    if len(wrong := np.flatnonzero(~np.isin(nodes, problem.endorsable))):
        reason = "no arc leads to it" if problem.graph.directed else "it has no edge"
        raise InputError(
            f"{table.place(rows[wrong[0]])}: nobody can endorse the node "
            f"{node_names.names[nodes[wrong[0]]]!r}, as {reason}; give skills only to nodes with an endorser"
        )
    holdings = no_holdings(problem)
    holdings[nodes, skills] = True
    if repeats := len(rows) - np.count_nonzero(holdings):
        repeated = np.ones(len(rows), bool)
        repeated[np.unique(nodes * problem.n_skills + skills, return_index=True)[1]] = False
        more = f", as do {repeats - 1:,} more" if repeats > 1 else ""
        log.warning(f"{table.place(rows[repeated.argmax()])} repeats an earlier row{more}; each counts once")
    return holdings
