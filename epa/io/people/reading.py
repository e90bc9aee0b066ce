"""From a table in any of its forms to who holds what."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.errors import InputError
from epa.io.headers import TOTAL, some
from epa.io.people import marks
from epa.io.people.lists import is_literal, items_of, say_other_separators
from epa.io.people.roles import Roles, repeats
from epa.io.tables import Column, Table, joined
from epa.model.arrays import Nodes

log = logging.getLogger("epa")


@dataclass(frozen=True)
class People:
    held: "sparse.csr_array[np.bool_, tuple[int, int]]"  # people × skills
    skills: list[str]
    names: list[str] | None  # None where the table does not name its people
    blank_rows: int = 0  # how many of the people are only a blank row


def without_total(table: Table) -> Table:
    """Drop the blank rows of a spreadsheet's end, and a last row of totals."""
    end = len(table)
    if table.sheet.unit == "row" or table.width > 1:
        while end and not any(table[column].at(end - 1) for column in range(table.width)):
            end -= 1
    if end and table.width > 1 and TOTAL.fullmatch(table[0].at(end - 1)):
        log.info(f"{table.place(end - 1)}: skipped a row of totals")
        end -= 1
    if end == 0:
        raise InputError(f"{table.source} has no rows below its header; give a row for each person")
    return table if end == len(table) else table.first_rows(end)


def read_people(table: Table, roles: Roles, missing: Sequence[str] | None) -> People:
    """Return the holdings. Texts in `missing` are no answer; by default, NA and the like where they stand alone."""
    rows, skills, names = _marked(table, roles) if roles.form == "wide" else _listed(table, roles, missing)
    answered = np.zeros(len(table), bool)
    answered[rows] = True
    who, people, count = _who(table, roles, answered)
    if roles.endorser is not None:
        who = _without_loops(table, roles, who)
    kept = who[rows] >= 0
    entries = np.ones(int(kept.sum()), bool), (who[rows[kept]], skills[kept])
    found = People(sparse.csr_array(entries, shape=(count, len(names))), names, people)
    return found if roles.person is not None else replace(found, blank_rows=_blank_people(table, roles).sum())


def describe(table: Table, roles: Roles) -> str:
    """Say in one sentence how the table was understood."""
    skills = some([table.title(column) for column in roles.skills], 3)
    people = "one person a row" if roles.person is None else f"people in column {table.title(roles.person)}"
    if roles.form == "wide":
        return f"a wide table: {people}, {len(roles.skills):,} columns of marks ({skills})"
    if roles.separators:
        skills += f", separated by {' or '.join(map(repr, roles.separators))}"
    if roles.endorser is not None and roles.person is not None:
        ends = f"from column {table.title(roles.endorser)} to column {table.title(roles.person)}"
        return f"endorsement triples: {ends}, skills in column {skills}"
    return f"{'a long table' if roles.form == 'long' else 'lists of skills'}: {people}, skills in column {skills}"


def _marked(table: Table, roles: Roles) -> tuple[NDArray[np.intp], Nodes, list[str]]:
    names = [marks.skill_name(table, column) for column in roles.skills]
    if table.header is None:
        names = [f"s{position}" for position in range(len(names))]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"{table.source}: two columns are named {repeated[0]!r}; give each its own name")
    holders = [np.flatnonzero(table[column].where(marks.is_held)) for column in roles.skills]
    return (
        np.concatenate(holders),
        np.repeat(np.arange(len(names), dtype=np.int32), [*map(len, holders)]),
        names,
    )


def _listed(
    table: Table, roles: Roles, missing: Sequence[str] | None
) -> tuple[NDArray[np.intp], Nodes, list[str]]:
    index: dict[str, int] = {}
    parts = []
    for column in roles.skills:
        cells = table[column]
        lists = [
            [index.setdefault(item, len(index)) for item in _items(text, roles)] for text in cells.values
        ]
        starts = np.cumsum([0, *map(len, lists)])
        items = np.fromiter((item for items in lists for item in items), np.int32)
        parts.append(
            sparse.csr_array((np.ones(len(items), bool), items, starts), shape=(len(lists), len(index) or 1))[
                cells.codes
            ].tocoo()
        )
    rows, skills = np.concatenate([part.row for part in parts]), np.concatenate([part.col for part in parts])
    names = list(index)
    absent = _no_answers(table, roles, rows, skills, names) if missing is None else set(missing)
    answers = Column(skills, names)
    kept = ~answers.where(absent.__contains__)
    answers = answers.take(kept)
    say_other_separators(answers.values, table.source)
    return rows[kept], answers.codes, answers.values


def _items(text: str, roles: Roles) -> list[str]:
    return items_of(text, roles.separators) if roles.separators or is_literal(text) else [text] * bool(text)


def _no_answers(
    table: Table, roles: Roles, rows: NDArray[np.intp], skills: Nodes, names: list[str]
) -> set[str]:
    """Return NA and the like, unless somebody has it beside another skill, which shows that it is a name."""
    doubtful = [code for code, name in enumerate(names) if len(name) < 5 and marks.is_unanswered(name)]
    if not doubtful:
        return set()
    owners = table[roles.person].codes[rows] if roles.form == "long" and roles.person is not None else rows
    has_others = np.isin(owners, owners[~np.isin(skills, doubtful)])
    absent = set()
    for code in doubtful:
        name, uses = names[code], skills == code
        if roles.form == "triples" or (len(roles.skills) == 1 and has_others[uses].any()):
            log.warning(
                f"{table.source}: read {name!r} as a skill; if it means no answer, add --missing {name!r}"
            )
        else:
            times = f"{uses.sum():,} cell{'s' * int(uses.sum() > 1)}"
            log.warning(
                f"{table.source}: read {name!r} as no answer in {times}; if it is a skill, add --missing ''"
            )
            absent.add(name)
    return absent


def _who(table: Table, roles: Roles, answered: NDArray[np.bool_]) -> tuple[Nodes, list[str] | None, int]:
    """Return each row's person (-1 for none), the people's names if they have any, and their number."""
    if roles.person is None:
        blank = _blank_rows(table) & ~_blank_people(table, roles)
        return _counted(~blank), None, int((~blank).sum())
    column = table[roles.person]
    nameless = ~column.where(bool)
    if roles.form in ("long", "triples"):
        if (lost := nameless & answered).any():
            raise InputError(
                f"{table.place(int(np.argmax(lost)))} has a skill and nobody in column "
                f"{table.title(roles.person)}; name the person on every row"
            )
    elif (twice := repeats(column)) or (nameless & answered).any():
        if twice:
            reading = "joined their rows" if roles.merges else "counted each row (--person joins them)"
            name = column.values[int(np.argmax(np.bincount(column.codes[~nameless])))]
            log.warning(f"{table.source}: {twice:,} rows repeat a person such as {name!r}; {reading}")
        if not roles.merges or (nameless & answered).any():
            rows = np.flatnonzero(~nameless | answered)
            keys = np.where(
                nameless | (not roles.merges), len(column.values) + np.arange(len(table)), column.codes
            )
            who = np.full(len(table), -1, np.int32)
            distinct, who[rows] = np.unique(keys[rows], return_inverse=True)
            return who, None, len(distinct)
    names = joined(column, table[roles.endorser])[2] if roles.endorser is not None else column.values
    renumbered = _counted(np.fromiter(map(bool, names), bool))
    return renumbered[column.codes], list(filter(None, names)), int(renumbered.max()) + 1


def _counted(kept: NDArray[np.bool_]) -> Nodes:
    return np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)


def _blank_rows(table: Table) -> NDArray[np.bool_]:
    blank = np.ones(len(table), bool)
    for column in range(table.width):
        blank &= ~table[column].where(bool)
    return blank


def _blank_people(table: Table, roles: Roles) -> NDArray[np.bool_]:
    """Mark the blank rows that are people: there is nothing but answers, and an answer may be empty."""
    blank = _blank_rows(table)
    others = [c for c in range(table.width) if c not in roles.skills and any(table[c].values)]
    may_be_empty = roles.form != "wide" or any((~table[c].where(bool) & ~blank).any() for c in roles.skills)
    return blank & (not others and may_be_empty)


def _without_loops(table: Table, roles: Roles, who: Nodes) -> Nodes:
    assert roles.person is not None and roles.endorser is not None
    endorsees, endorsers, _ = joined(table[roles.person], table[roles.endorser])
    if (loops := (endorsees == endorsers) & (who >= 0)).any():
        log.warning(f"{table.source}: dropped {loops.sum():,} rows in which people endorse themselves")
    return np.where(loops, -1, who)
