"""Recognise a wide table, in which each skill has a column of marks."""

import logging
import re
from collections import defaultdict

import numpy as np

from epa.errors import InputError
from epa.io.people import marks
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.titles import PersonTitle, SkillTitle, is_amount, is_untitled, skill_title
from epa.io.tables.headers import TOTAL, first_few
from epa.io.tables.questions import ask, attribute_in_profile, columns_option, skills_choice
from epa.spelling import option

_NOT_APPLICABLE = re.compile(r"(?i)(not|n['’]t) appl")  # "not applicable" shows that a column is no skill
_TICK_WORDS = {"checked", "selected"}  # marks in a survey, but not beside columns of 0 and 1

log = logging.getLogger("epa")


def mark_columns(
    evidence: Evidence, chosen: list[int], free: list[int], person: int | None, *, is_wide: bool
) -> list[int]:
    """Return the columns of a wide table's skills, or none if the table is of another form."""
    if chosen:
        return chosen if _are_marks(evidence, chosen, is_wide) else []
    found = _found_marks(evidence, free, person, is_wide)
    unused = [
        c for c in sorted(set(free).difference(found)) if c or evidence.person_title(c) != PersonTitle.ROW
    ]
    if found and (left := [evidence.table.title(c) for c in unused if evidence.answers(c)]):
        why = "are no options of the question" if evidence.options else "are not 0/1 or yes/no"
        log.warning(f"{evidence.table.source}: left out columns that {why}: {first_few(left, 10)}")
    return found


def _are_marks(evidence: Evidence, chosen: list[int], is_wide: bool) -> bool:
    """Return whether the chosen columns hold marks. If some do, or if the table `is_wide`, all must."""
    sole = [evidence.sole_answer(column) for column in chosen if evidence.kind(column) != Kind.EMPTY]
    has_one_mark = len(sole) > 1 and len(set(sole)) == 1 and None not in sole and bool(evidence.missing)
    found = [
        c for c in evidence.of_kind(chosen, Kind.MARKS) if evidence.sole_answer(c) or c in evidence.options
    ]
    if not (is_wide or has_one_mark or found):
        return False
    for column in chosen:
        if evidence.strays(column) and not (
            evidence.sole_answer(column) and len(evidence.answers(column)) <= 2
        ):
            raise _stray_error(evidence, column)
    return True


def _found_marks(evidence: Evidence, free: list[int], person: int | None, is_wide: bool) -> list[int]:
    """Return the columns of marks among the `free` ones, or none if they are not the skills."""
    free = [c for c in free if evidence.table.header is None or not is_untitled(evidence.titles[c])]
    found, strays = evidence.of_kind(free, Kind.MARKS), evidence.of_kind(free, Kind.STRAYS)
    if not found and len(strays) > 1 and skill_title(evidence.titles[strays[0]]) != SkillTitle.SKILLS:
        raise _stray_error(evidence, strays[0])
    if is_wide and not found:
        raise InputError(
            f"{evidence.table.source} has no column of only 0/1 or yes/no; give one for each skill"
        )
    if not found or not (is_wide or _marks_are_skills(evidence, free, found, person)):
        return []
    used = {column: set(map(marks.spelling, evidence.answers(column))) for column in found}
    if any(used[column] & {"0", "1"} for column in found):
        found = [column for column in found if not used[column] <= _TICK_WORDS]
    if not is_wide:
        found = _one_question(evidence, found)
    spellings = set().union(*(used[column] for column in found))
    asked = {_question(evidence, column) for column in found}
    others = [c for c in free if c not in used and _question(evidence, c) in asked]
    if damaged := [column for column in others if _has_bad_marks(evidence, column, found, spellings)]:
        raise _stray_error(evidence, damaged[0])
    if not any(
        map(marks.is_no, spellings)
    ):  # where blank means no, an empty column is a skill that nobody holds
        found = sorted(
            [*found, *(c for c in evidence.of_kind(others, Kind.EMPTY) if not evidence.is_free_text(c))]
        )
    return found


def _has_bad_marks(evidence: Evidence, column: int, found: list[int], spellings: set[str]) -> bool:
    """Return whether a column belongs with the `found` skills, although some of its cells are not marks."""
    if (
        not evidence.strays(column)
        or evidence.is_free_text(column)
        or TOTAL.fullmatch(evidence.titles[column])
    ):
        return False
    if column in evidence.options:
        return True
    has_ticks = evidence.kind(column) == Kind.WORDS and not any(map(marks.is_no, spellings))
    if has_ticks or found[0] < column < found[-1]:
        alike = evidence.table[column].where(lambda text: marks.spelling(text) in spellings)
        return bool(2 * alike.sum() >= evidence.table[column].where(bool).sum())
    is_alike = evidence.kind(column) == Kind.STRAYS and spellings & set(
        map(marks.spelling, evidence.answers(column))
    )
    return bool(is_alike) and not all(map(_NOT_APPLICABLE.search, evidence.strays(column)))


def _marks_are_skills(evidence: Evidence, free: list[int], found: list[int], person: int | None) -> bool:
    """Return whether the `found` columns are the skills, and not flags beside them. Ask if unsure."""
    others = [
        c for c in free if c not in found and evidence.person_title(c) in (PersonTitle.NONE, PersonTitle.ID)
    ]
    if any(
        skill_title(evidence.titles[c]) == SkillTitle.SKILLS for c in (free if len(found) == 1 else others)
    ):
        return False
    rivals = evidence.of_kind(others, Kind.LISTS)
    rest = evidence.of_kind(others, Kind.WORDS, Kind.NUMBERS)
    is_long = person is not None and (len(found) <= 2 or evidence.person_title(person) >= PersonTitle.NAME)
    if person is not None and is_long and 4 * evidence.repeats(person) >= len(evidence.table):
        rivals += [c for c in rest if evidence.varies_within(c, person)]
    if len(found) == 1:
        if is_amount(evidence.titles[found[0]]) and others:
            return False
        return not rivals and not evidence.of_kind(rest, Kind.WORDS)
    # Columns that each hold the name of their own option, where it was ticked, are a question too.
    ticked = [
        c
        for c in evidence.of_kind(others, Kind.WORDS)
        if c not in evidence.options and evidence.sole_answer(c)
    ]
    varied = [c for c in ticked if len(evidence.table[c].values) > 1 and evidence.is_answered(c).sum() > 1]
    options = [ticked] * (len(varied) > 1)
    if rivals or options:
        choices = [skills_choice(evidence.table, columns) for columns in _by_question(evidence, found)]
        if not evidence.options:
            choices = [(option("form", "wide"), choices[0][1])]
        choices += [skills_choice(evidence.table, columns) for columns in [*options, *([c] for c in rivals)]]
        raise ask(
            evidence.table.source, "the skills could be the columns of marks, or the text of another", choices
        )
    return True


def _one_question(evidence: Evidence, found: list[int]) -> list[int]:
    """Return the options of a survey's only question that has several, or ask."""
    questions = _by_question(evidence, found)
    several = [columns for columns in questions if len(columns) > 1 and columns[0] in evidence.options]
    if len(questions) == 1 or not several:
        return found
    if len(several) == 1 and not evidence.options[several[0][0]].is_in_title:
        return several[0]
    choices = [skills_choice(evidence.table, columns) for columns in several]
    everything = option("form", "wide"), f"all {len(found):,} columns of marks"
    raise ask(evidence.table.source, "the marks belong to several questions", [everything, *choices])


def _question(evidence: Evidence, column: int) -> str | None:
    return evidence.options[column].question if column in evidence.options else None


def _by_question(evidence: Evidence, columns: list[int]) -> list[list[int]]:
    questions = defaultdict(list)
    for column in columns:
        questions[_question(evidence, column)].append(column)
    return list(questions.values())


def _stray_error(evidence: Evidence, column: int) -> InputError:
    table = evidence.table
    row = int(np.argmax(table[column].where(set(evidence.strays(column)).__contains__)))
    text = table[column].at(row)[:60]
    return InputError(
        f"{table.place(row)}: column {table.title(column)} is {text!r}; give 0 or 1, or yes or no, or add "
        f"{option('missing', text)} if it means no, or choose other columns with {columns_option()}; "
        f"a class is for {attribute_in_profile()}"
    )
