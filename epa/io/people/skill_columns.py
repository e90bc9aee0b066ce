"""The columns that name the skills: those that the user chose, or else the only ones that fit."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from epa.errors import InputError
from epa.io.people import lists
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.marks import is_no
from epa.io.people.separators import doubtful_separator
from epa.io.people.titles import PersonTitle, SkillTitle, is_amount, is_untitled, skill_title
from epa.io.tables.columns import with_shared_codes
from epa.io.tables.headers import first_few
from epa.io.tables.numbers import is_number, without_point
from epa.io.tables.questions import (
    ask,
    attribute_in_profile,
    columns_option,
    counts_advice,
    skills_choice,
)
from epa.spelling import option

_IRREGULAR_ROWS = 0.01  # the share of rows that may have a gap or a repeat in a list
_FEW_PEOPLE = 10  # in so small a table, everybody may well have a different skill
_CLASS = re.compile("(?i)class|communit|cluster|target")
_QUANTITY = re.compile(r"[$€£]?[-+\d][\d., ]*(?:[$€£%]|[a-z]{1,5})?")  # $30,000 or 172 cm

log = logging.getLogger("epa")


def find_skill_columns(evidence: Evidence, free: list[int], person: int | None) -> list[int]:
    """Return the column, or the run of columns, that most likely holds the skills. Ask if there is a tie."""
    if not free:
        raise InputError(f"{evidence.table.source} has no column for the skills; give one")
    pool = [c for c in free if evidence.person_title(c) in (PersonTitle.NONE, PersonTitle.ID)] or free[-1:]
    pool = [
        c for c in pool if evidence.kind(c) != Kind.EMPTY or evidence.stems.index(evidence.stems[c]) == c
    ] or pool
    series: dict[int, list[int]] = {}
    for column in pool:
        if not any(column in columns for columns in series.values()):
            series[column] = _series(evidence, column, free)
    varying = [c for c in series if person is not None and evidence.varies_within(c, person)]

    def strength(column: int) -> tuple[int, ...]:
        """Rank a candidate: 3 for a title that says "skill", 2 for lists, 1 for any names, and else 0."""
        title, kind = skill_title(evidence.titles[column]), evidence.kind(column)
        is_alone = len(series[column]) == 1 or not evidence.has_names(column)
        if title < SkillTitle.SKILLS and is_alone and _is_measurement_or_text(evidence, column, person):
            return (0,)
        if title > SkillTitle.TOPICS and not _is_flag(evidence, column):
            return 3, title
        if len(series[column]) > 1 or kind == Kind.LISTS or (title and kind not in (Kind.MARKS, Kind.EMPTY)):
            return (2,)
        if is_amount(evidence.titles[column]) or not (evidence.has_names(column) or len(series) == 1):
            return (0,)
        return 1, column in varying, kind == Kind.WORDS and len(evidence.answers(column)) > 1

    most = max(map(strength, series))
    best = [columns for first, columns in series.items() if strength(first) == most]
    if len(best) == 1 and _is_flag(evidence, best[0][0]) and len(free) > 1:
        best = [[column] for column in free]
    if len(best) == 1 and 0 < most[0] < 3 and len(best[0]) == 1 and not evidence.may_list(best[0][0]):
        best += [
            columns
            for first, columns in series.items()
            if evidence.may_list(first)
            or (first not in best[0] and "feature" in evidence.titles[first].lower())
        ]
    if len(best) == 1 and most[0]:
        table = evidence.table
        others = [c for c in series if c not in best[0] and evidence.answers(c) and table.header]
        if left := [table.title(c) for c in others if person is not None or not evidence.has_times(c)]:
            log.info(f"{table.source}: left unused: {first_few(left)}; choose others with {columns_option()}")
        return best[0]
    taken = [] if person is None else [person]  # a column of marks may have been taken for the people's ids
    _ask_about_marks(evidence, sorted([*taken, *(column for columns in best for column in columns)]))
    doubt = "the skills could be in several columns" if most[0] else "no column names skills"
    if not most[0] and any(_is_measurement_or_text(evidence, columns[0], person) for columns in best):
        doubt += f" (a class or a number of each person is for {attribute_in_profile()})"
    elif (
        len(best) > 1
        and not evidence.may_list(best[-1][0])
        and all(evidence.kind(c[0]) == Kind.NUMBERS for c in best)
    ):
        doubt += f" ({counts_advice()})"
    raise ask(evidence.table.source, doubt, [skills_choice(evidence.table, columns) for columns in best])


def _is_measurement_or_text(evidence: Evidence, column: int, person: int | None) -> bool:
    """Return whether the cells are measurements, dates or free text. Each would become a skill of its own."""
    answers, kind = evidence.answers(column), evidence.kind(column)
    is_titled = skill_title(evidence.titles[column]) or _CLASS.search(evidence.titles[column])
    if kind not in (Kind.NUMBERS, Kind.WORDS) or evidence.may_list(column):
        return False
    if evidence.has_times(column) or not evidence.has_names(column):
        return True
    if is_titled or (person is not None and 10 * evidence.repeats(person) > len(evidence.table)):
        return False  # a long table, whose skills may be numbered
    if kind == Kind.WORDS and not all(map(_QUANTITY.fullmatch, answers[:1000])):
        is_unique = len(answers) > _FEW_PEOPLE and 10 * evidence.repeats(column) < len(answers)
        return is_unique and not lists.likeliest_separator(answers) and not doubtful_separator(answers)
    if len(answers) <= min(_FEW_PEOPLE, len(evidence.table) / 5):
        return False
    classes = [{*map(str, range(first, first + len(answers)))} for first in (0, 1)]
    return {*map(without_point, answers)} not in classes or not evidence.repeats(column)


def _is_flag(evidence: Evidence, column: int) -> bool:
    """Return whether the column has marks for both yes and no."""
    return evidence.kind(column) == Kind.MARKS and any(map(is_no, evidence.answers(column)))


def _ask_about_marks(evidence: Evidence, columns: list[int]) -> None:
    """Offer a wide table where columns have at most two texts each, such as 1 and 2, and share them."""
    columns = [column for column in columns if 0 < len(evidence.answers(column)) <= 2]
    uses = Counter(text for column in columns for text in evidence.answers(column))
    if not (common := [text for text, times in uses.items() if times == len(columns) > 1]):
        return
    flags, shown = skills_choice(evidence.table, columns)
    flags = f"{option('form', 'wide')} {flags}"
    choices = [(f"{flags} {option('missing', text)}", f"{text!r} means no") for text in common]
    choices = choices if len(uses) > 1 else [(flags, f"{common[0]!r} means yes")]
    choices += [skills_choice(evidence.table, [column]) for column in columns]
    raise ask(evidence.table.source, f"{shown}, may hold marks", choices)


def unlabelled_lists(evidence: Evidence, free: list[int], *, is_list: bool) -> list[int]:
    """Without a header, return the columns of rows that have a skill in each cell, perhaps after a name."""
    filled = [] if evidence.table.header else [c for c in free if evidence.kind(c) != Kind.EMPTY]
    if len(filled) < 3 - is_list or evidence.of_kind(filled, Kind.LISTS):
        return []
    is_skill = evidence.kind(0) == Kind.WORDS and any(evidence.shared(0, column) for column in filled[1:])
    skills = filled[1:] if filled[0] == 0 and not evidence.repeats(0) and not is_skill else filled
    if is_list:
        return skills
    is_ragged = evidence.is_answered(filled[-1]).sum() < evidence.is_answered(filled[0]).sum()
    if is_ragged and not evidence.of_kind(filled[1:], Kind.WORDS):
        choices = [
            (option("form", "list"), "a row is a person, with their skills"),
            (option("form", "groups"), "a row is the holders of a skill"),
            (f"{option('form', 'groups')} {option('person', 1)}", "a row is a skill, and then its holders"),
        ]
        raise ask(evidence.table.source, "the rows are lists of numbers", choices)
    is_even_list = evidence.share_names(*skills[-2:]) and evidence.kind(skills[-1]) == Kind.WORDS
    return skills if (is_ragged or is_even_list) and _are_one_list(evidence, skills) else []


def require_one_vocabulary(evidence: Evidence, columns: list[int], skills: Sequence[str]) -> None:
    """Refuse columns whose equal values mean different things, such as a status of 1 and a gender of 1."""
    table = evidence.table
    coded = [c for c in columns[:50] if not skill_title(evidence.titles[c]) and not evidence.may_list(c)]
    for one, other in combinations(coded, 2):
        if not (common := set(evidence.answers(one)).intersection(evidence.answers(other), skills)):
            continue
        left, right, _ = with_shared_codes(table[one], table[other])
        is_twice = (table[one].where(common.__contains__) & (left == right)).mean() > 5 * _IRREGULAR_ROWS
        if is_twice or (evidence.stems[one] != evidence.stems[other] and all(map(is_number, common))):
            raise InputError(
                f"{table.source}: the columns {table.title(one)} and {table.title(other)} both have "
                f"{min(common)[:40]!r}, which would be one skill; give {option('form', 'list')} if it is, "
                f"or else take each column with {attribute_in_profile()}"
            )


def _series(evidence: Evidence, first: int, free: list[int]) -> list[int]:
    """Return a column with those that continue it: skill2 after skill1, or columns without a title."""
    columns = [first]
    if not evidence.table.header or any(
        evidence.titles[c] and evidence.stems[c] == evidence.stems[first] for c in range(first)
    ):
        return columns
    for column in free[free.index(first) + 1 :]:
        if evidence.stems[column] == evidence.stems[first] or (
            is_untitled(evidence.titles[column]) and column == columns[-1] + 1
        ):
            columns.append(column)
    filled = [first, *(c for c in columns[1:] if evidence.kind(c) != Kind.EMPTY)]
    are_options = all(map(evidence.sole_answer, filled)) and not evidence.of_kind(filled, Kind.MARKS)
    return (
        filled
        if skill_title(evidence.titles[first]) or are_options or _are_one_list(evidence, filled)
        else [first]
    )


def _are_one_list(evidence: Evidence, columns: list[int]) -> bool:
    """Return whether the columns are one list that runs on.

    Such columns are filled from the left, draw on the same names, and seldom repeat a name within a row.
    """
    for one, other in pairwise(columns):
        left, right, _ = with_shared_codes(evidence.table[one], evidence.table[other])
        if (
            evidence.is_answered(other) & (~evidence.is_answered(one) | (left == right))
        ).mean() > _IRREGULAR_ROWS:
            return False
    return any(evidence.shared(one, other) for one, other in combinations(columns[:4], 2))


class Selection(NamedTuple):
    columns: list[int]
    is_by_pattern: bool = False


def select_columns(evidence: Evidence, wanted: Sequence[str | int], person: int | None) -> Selection:
    columns, is_by_pattern = [], False
    for name in wanted:
        if matched := [
            column for column in columns_matching(evidence, str(name).strip()) if column != person
        ]:
            columns += _without_free_text(evidence, matched)
            is_by_pattern = True
        else:
            columns.append(evidence.table.find(name))
    return Selection(list(dict.fromkeys(columns)), is_by_pattern)


def columns_matching(evidence: Evidence, name: str) -> list[int]:
    """Return the columns that `name` stands for, unless it is one column's title or number."""
    titles, name = [title.casefold() for title in evidence.titles], name.casefold()
    if name in titles or name.isdecimal() or not name:
        return []
    if (ends := re.fullmatch(r"(\d{1,9})-(\d{1,9})", name)) and 1 <= int(ends[1]) <= int(ends[2]) <= len(
        titles
    ):
        return list(range(int(ends[1]) - 1, int(ends[2])))
    # Only * is special, since titles are full of ? and [ ]. The prefix Q1 does not take Q10.
    ending = r"\Z" if "*" in name else r"(?![^\W_])" * name[-1].isalnum()
    pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))) + ending, re.DOTALL)
    question = name.removesuffix("_*")  # Q7_* takes Q7 too, where Qualtrics lists the ticked options
    matched = [c for c, title in enumerate(titles) if title and (pattern.match(title) or title == question)]
    return matched or [
        column for column, option in evidence.options.items() if option.name.casefold() == name
    ]


def _without_free_text(evidence: Evidence, columns: list[int]) -> list[int]:
    is_wide = len(evidence.of_kind(columns, Kind.MARKS)) > 1
    free = [
        c for c in columns if evidence.is_free_text(c) and (is_wide or evidence.titles[c].endswith("_TEXT"))
    ]
    if not 0 < len(free) < len(columns):
        return columns
    log.warning(
        f"{evidence.table.source}: left out free text: {first_few([*map(evidence.table.title, free)])}"
    )
    return [column for column in columns if column not in free]
