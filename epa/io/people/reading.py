"""From a table in any of its forms to who holds what."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arrays import Nodes
from epa.errors import InputError
from epa.io.people import marks
from epa.io.people.attributes import read_attributes
from epa.io.people.content import People, select_rows, without_skills
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.identities import identify
from epa.io.people.lists import lists_in, require_plain_names
from epa.io.people.request import Request
from epa.io.people.roles import Roles
from epa.io.people.separators import log_other_separators
from epa.io.people.skill_columns import require_one_vocabulary
from epa.io.people.titles import is_amount
from epa.io.tables.columns import Column, with_shared_codes
from epa.io.tables.headers import first_few
from epa.io.tables.numbers import NOT_POSITIVE, is_number, without_point
from epa.io.tables.questions import (
    ask_for_value,
    attribute_in_profile,
    columns_option,
    not_literal,
    title_or_number,
)
from epa.io.tables.table import Table
from epa.io.tables.times import read_times, time_column
from epa.model.dataset import EndorsementTable, Times
from epa.spelling import option

log = logging.getLogger("epa")


def people_in(evidence: Evidence, roles: Roles, options: Mapping[int, str], request: Request) -> People:
    """Read the table as `roles` says. Columns that stand for a survey's `options` are named after them."""
    table = evidence.table
    is_wide = roles.form == "wide"
    rows, skills, names = (
        _holdings_from_marks(evidence, roles, options, request.literal)
        if is_wide
        else _holdings_from_lists(table, roles, request.missing, request.literal)
    )
    if request.columns and not is_wide:
        _check_chosen_columns(evidence, roles, request, names)
    answered = np.zeros(len(table), bool)
    answered[rows] = True
    who, people, count, blank_rows = identify(table, roles, answered)
    if table.header is None and not is_wide:
        _check_other_columns(evidence, roles, people or [], names)
    counts = answered & (who >= 0) & _is_holding(evidence, roles, count * len(names), request.literal)
    times = None if roles.endorser is None else _times(evidence, request, counts)
    if times is not None:
        counts &= ~np.isnan(times.values)
    rows, skills = rows[counts[rows]], skills[counts[rows]]
    held = sparse.csr_array((np.ones(len(rows), bool), (who[rows], skills)), shape=(count, len(names)))
    endorsements = None
    if roles.endorser is not None:
        index = {name: person for person, name in enumerate(people or ())}
        givers = table[roles.endorser]
        endorsers = np.array([index.get(name, -1) for name in givers.values])[givers.codes[rows]]
        times = times and times._replace(values=times.values[rows])
        listed = EndorsementTable(endorsers, who[rows].astype(np.int64), skills.astype(np.int64), times)
        endorsements = select_rows(listed, endorsers >= 0)
        if len(unknown := rows[endorsers < 0]):
            log.warning(
                f"{table.place(unknown[0])} names no endorser; such rows ({len(unknown):,}) give their "
                "skill, and no endorsement"
            )
    return People(
        source=table.source,
        form=roles.form,
        reading=describe(table, roles),
        held=held,
        skills=names,
        names=people,
        blank_rows=blank_rows,
        is_matrix=roles.person is None,
        endorsements=endorsements,
        attributes=read_attributes(table, request, who, count),
        table=table,
    )


def attributes_in(table: Table, person: int | None, request: Request) -> People:
    """Read a table that gives attributes and no skills."""
    columns = [table.find(choice.column) for choice in request.attributes]
    answered = np.any([table[column].where(bool) for column in columns], axis=0)
    if person is not None and not table[person].at(0) and not any(is_number(table[c].at(0)) for c in columns):
        answered[0] = False  # a first row without a name or a number gives the units
    who, names, count, _ = identify(table, Roles("attributes", columns, person), answered)
    reading = f"a table of attributes: {_people_in_words(table, person)}"
    found = without_skills(table.source, reading, count, names, read_attributes(table, request, who, count))
    return replace(found, is_matrix=person is None, table=table)


def _times(evidence: Evidence, request: Request, needed: NDArray[np.bool_]) -> Times | None:
    """Return each row's time, or NaN. A `needed` row must have one, unless such rows are to be left out."""
    table = evidence.table
    if request.times is None:
        return None
    if (column := time_column(table, request.times)) is None:
        if request.times.time_column is None and (dated := [*filter(evidence.has_times, range(table.width))]):
            flag = option("time_column", title_or_number(table, dated[0]))
            log.warning(
                f"{table.source}: left unused: {table.title(dated[0])}; if it has the times, give {flag}"
            )
        return None
    times = read_times(table, column, request.times.time_format)
    if (undated := np.isnan(times.values) & needed).any():
        place = f"{table.place(int(np.argmax(undated)))} has no time in column {table.title(column)}"
        if not request.drop_undated:
            raise InputError(
                f"{place}; give {option('drop_undated', True)} to leave out such rows ({undated.sum():,}), "
                f"or {option('time_column', '')} to ignore times"
            )
        log.info(f"{place}; left out such rows ({undated.sum():,})")
    return times


def _people_in_words(table: Table, person: int | None) -> str:
    return "one person a row" if person is None else f"people in column {table.title(person)}"


def describe(table: Table, roles: Roles) -> str:
    """Say in one sentence how the table was understood."""
    skills = first_few([table.title(column) for column in roles.skills], 3)
    people = _people_in_words(table, roles.person)
    if roles.form == "wide":
        return f"a wide table: {people}, {len(roles.skills):,} columns of marks ({skills})"
    if roles.separators:
        skills += f", separated by {' or '.join(map(repr, roles.separators))}"
    if roles.endorser is not None and roles.person is not None:
        ends = f"from column {table.title(roles.endorser)} to column {table.title(roles.person)}"
        return f"endorsement triples: {ends}, skills in column {skills}"
    form = "a long table" if roles.form == "long" else "lists of skills"
    return f"{form}: {people}, skills in column {skills}"


def _check_chosen_columns(evidence: Evidence, roles: Roles, request: Request, skills: list[str]) -> None:
    if request.form is None:
        require_one_vocabulary(evidence, roles.skills, skills)
    if len(skills) > 2 and all(map(is_number, skills)) and any("." in without_point(name) for name in skills):
        log.warning(
            f"{evidence.table.source}: numbers such as {skills[0]!r} are read as {len(skills):,} skills; a "
            f"measurement is for {attribute_in_profile()}"
        )


def _check_other_columns(evidence: Evidence, roles: Roles, people: list[str], skills: list[str]) -> None:
    """Without a header, skills may hide in a column that was not used, or behind a name: `Ann,R;SQL`."""
    table, known = evidence.table, set(skills)
    for mark, other in ",;", ";,":
        if (
            people
            and all(mark in name for name in people)
            and any(n.split(mark)[1].strip() in known for n in people)
        ):
            raise InputError(
                f"{table.source}: {people[0][:60]!r} looks like a name and a skill; "
                f"if {mark!r} ends the name and {other!r} separates skills, give {option('separator', other)}"
            )
    unused = [c for c in range(table.width) if c not in (roles.person, roles.endorser, *roles.skills)]
    if left := [
        table.title(c) for c in evidence.of_kind(unused, Kind.WORDS, Kind.LISTS) if c > roles.skills[0]
    ]:
        log.warning(
            f"{table.source}: left out columns {first_few(left)}; choose others with {columns_option()}"
        )


def _skill_names(
    evidence: Evidence, columns: list[int], options: Mapping[int, str], literal: bool
) -> list[str]:
    """Name each column by its option, or by the word that it holds in place of a tick, or by its title."""
    if evidence.table.header is None:
        return [f"s{position}" for position in range(len(columns))]
    words = ["" if literal else evidence.own_mark(c) or evidence.sole_answer(c) or "" for c in columns]
    uses = Counter(words)
    names = [
        word
        if uses[word] == 1 and not is_number(word) and not marks.is_mark(word)
        else options.get(column, "")
        for column, word in zip(columns, words, strict=True)
    ]
    uses = Counter(names)  # two questions may each have an "Other"
    names = [
        n if n and uses[n] == 1 else evidence.titles[c] or f"column {c + 1}"
        for c, n in zip(columns, names, strict=True)
    ]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(
            f"{evidence.table.source}: two columns are named {repeated[0]!r}; give each its own name"
        )
    return names


def _holdings_from_marks(
    evidence: Evidence, roles: Roles, options: Mapping[int, str], literal: bool
) -> tuple[NDArray[np.intp], Nodes, list[str]]:
    names = _skill_names(evidence, roles.skills, options, literal)
    holders = [np.flatnonzero(evidence.table[c].where(partial(evidence.is_held, c))) for c in roles.skills]
    return (
        np.concatenate(holders),
        np.repeat(np.arange(len(names), dtype=np.int32), [*map(len, holders)]),
        names,
    )


def _holdings_from_lists(
    table: Table, roles: Roles, missing: Sequence[str] | None, literal: bool
) -> tuple[NDArray[np.intp], Nodes, list[str]]:
    index: dict[str, int] = {}
    parts = []
    for column in roles.skills:
        cells = table[column]
        lists = [
            [index.setdefault(item, len(index)) for item in items]
            for items in lists_in(cells.values, roles.separators)
        ]
        starts = np.cumsum([0, *map(len, lists)])
        items = np.fromiter((item for items in lists for item in items), np.int32)
        shape = len(lists), max(len(index), 1)
        by_text = sparse.csr_array((np.ones(len(items), bool), items, starts), shape=shape)
        parts.append(by_text[cells.codes].tocoo())
    rows = np.concatenate([part.row for part in parts]).astype(np.intp)
    skills = np.concatenate([part.col for part in parts])
    names = list(index)
    require_plain_names(names, table.source)
    absent = _no_answers(table, roles, rows, skills, names, literal) if missing is None else set(missing)
    if missing is None and len(roles.skills) > 1:
        _require_no_filler(table, roles.skills, absent)
    answers = Column(skills, names)
    kept = ~answers.where(absent.__contains__)
    answers = answers.take(kept)
    log_other_separators(answers.values, table.source)
    return rows[kept], answers.codes, answers.values


def _require_no_filler(table: Table, columns: list[int], absent: set[str]) -> None:
    """Ask about a text that stands in every column, where no column has more than one other."""
    texts = [set(table[column].values) - absent - {""} for column in columns]
    if max(map(len, texts)) <= 2 and (common := sorted(set.intersection(*texts))):
        twice = [t for t in common if np.sum([table[c].where(t.__eq__) for c in columns], axis=0).max() > 1]
        if twice:
            meanings = {text: f"{text!r} means no" for text in twice}
            raise ask_for_value(table.source, "one text fills several columns of a row", "missing", meanings)


def _no_answers(
    table: Table, roles: Roles, rows: NDArray[np.intp], skills: Nodes, names: list[str], literal: bool
) -> set[str]:
    """Return the texts such as NA that mean no answer.

    If somebody lists such a text beside another skill, it is the name of a skill, unless the reading is
    `literal`.
    """
    is_lone_zero = not literal and "0" in names and sum(map(is_number, names)) == 1 < len(names)
    doubtful = [c for c, name in enumerate(names) if marks.is_filler(name) or (is_lone_zero and name == "0")]
    if not doubtful:
        return set()
    owners = table[roles.person].codes[rows] if roles.form == "long" and roles.person is not None else rows
    has_others = np.isin(owners, owners[~np.isin(skills, doubtful)])
    absent, kept, cells = [], [], 0
    for code in doubtful:
        uses = skills == code
        if roles.form == "triples" or (not literal and len(roles.skills) == 1 and has_others[uses].any()):
            kept.append(names[code])
        else:
            absent.append(names[code])
            cells += int(uses.sum())
    if kept:
        log.warning(
            f"{table.source}: read {first_few([*map(repr, kept)])} as a skill; "
            f"if it means no answer, add {option('missing', kept[0])}"
        )
    if absent:
        log.warning(
            f"{table.source}: read {first_few([*map(repr, absent)])} as no answer in {cells:,} "
            f"cell{'s' * (cells > 1)}; if it is a skill, add {option('missing', '')}"
        )
    return set(absent)


def _is_holding(evidence: Evidence, roles: Roles, pairs: int, literal: bool) -> NDArray[np.bool_]:
    """Mark the rows that give a skill.

    A self-endorsement gives none. Nor does a row such as `Ann,SQL,0`, which comes from reshaping a wide table
    into a long one.
    """
    table = evidence.table
    if roles.person is not None and roles.endorser is not None:
        endorsees, endorsers, _ = with_shared_codes(table[roles.person], table[roles.endorser])
        if (loops := (endorsees == endorsers) & table[roles.person].where(bool)).any():
            log.warning(f"{table.source}: dropped self-endorsements ({loops.sum():,})")
        weights = [c for c in range(table.width) if is_amount(evidence.titles[c]) and c not in roles.skills]
        _warn_of_ignored(table, [c for c in weights if table.matches(c, NOT_POSITIVE).any()])
        return np.asarray(~loops, bool)
    if roles.form == "long":
        rows, ignored = table[roles.skills[0]].where(bool), []
        for column in sorted(set(range(table.width)) - {roles.person, *roles.skills}):
            is_value = is_amount(evidence.titles[column])
            if not is_value and evidence.kind(column) != Kind.MARKS:
                continue
            held = table[column].where(partial(evidence.is_held, column))
            if held[rows].any() and not held[rows].all():
                if rows.sum() == pairs or (is_value and evidence.kind(column) == Kind.MARKS):
                    reading = f"column {table.title(column)} says whether a skill is held"
                    if literal:
                        raise not_literal(table.source, f"that {reading}", "keep only the rows where it is")
                    log.info(f"{table.source}: {reading}")
                    return held
                if is_value or evidence.varies_within(column, roles.person or 0):
                    ignored.append(column)
            elif is_value and table.matches(column, NOT_POSITIVE).any():
                ignored.append(column)
        _warn_of_ignored(table, ignored)
    return np.ones(len(table), bool)


def _warn_of_ignored(table: Table, columns: list[int]) -> None:
    if columns:
        shown = first_few([*map(table.title, columns)])
        log.warning(f"{table.source}: every row counts, even where column {shown} is no, zero or negative")
