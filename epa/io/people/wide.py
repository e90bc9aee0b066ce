"""Recognise a wide table, in which each skill has a column of marks."""

import logging
import re
from collections import defaultdict

import numpy as np

from epa.errors import InputError
from epa.io.people import marks
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.titles import Identifies, Names, is_amount, is_untitled, names
from epa.io.tables.headers import TOTAL, some
from epa.io.tables.questions import ask, attribute_in_profile, columns_option, skills_choice
from epa.spelling import option

_NOT_APPLICABLE = re.compile(r"(?i)(not|n['’]t) appl")  # "not applicable" shows that a column is no skill
_REMARKS = {"checked", "selected"}  # ticks in a survey; beside columns of 0 and 1 they are only remarks

log = logging.getLogger("epa")


def mark_columns(
    seen: Evidence, chosen: list[int], free: list[int], person: int | None, *, is_wide: bool
) -> list[int]:
    """Return the columns of a wide table's skills, or none if the table is of another form."""
    if chosen:
        return chosen if _are_marks(seen, chosen, is_wide) else []
    found = _found_marks(seen, free, person, is_wide)
    unused = [c for c in sorted(set(free).difference(found)) if c or seen.identifies(c) != Identifies.ROW]
    if found and (left := [seen.table.title(c) for c in unused if seen.answers(c)]):
        why = "are no options of the question" if seen.options else "are not 0/1 or yes/no"
        log.warning(f"{seen.table.source}: left out columns that {why}: {some(left, 10)}")
    return found


def _are_marks(seen: Evidence, chosen: list[int], is_wide: bool) -> bool:
    """Tell whether the chosen columns hold marks. If some do, or if it `is_wide`, all must."""
    sole = [seen.sole_answer(column) for column in chosen if seen.kind(column) != Kind.EMPTY]
    has_one_mark = len(sole) > 1 and len(set(sole)) == 1 and None not in sole and bool(seen.missing)
    found = [c for c in seen.of_kind(chosen, Kind.MARKS) if seen.sole_answer(c) or c in seen.options]
    if not (is_wide or has_one_mark or found):
        return False
    for column in chosen:
        if seen.strays(column) and not (seen.sole_answer(column) and len(seen.answers(column)) <= 2):
            raise _stray_error(seen, column)
    return True


def _found_marks(seen: Evidence, free: list[int], person: int | None, is_wide: bool) -> list[int]:
    free = [c for c in free if seen.table.header is None or not is_untitled(seen.titles[c])]
    found, strays = seen.of_kind(free, Kind.MARKS), seen.of_kind(free, Kind.STRAYS)
    if not found and len(strays) > 1 and names(seen.titles[strays[0]]) != Names.SKILLS:
        raise _stray_error(seen, strays[0])
    if is_wide and not found:
        raise InputError(f"{seen.table.source} has no column of only 0/1 or yes/no; give one for each skill")
    if not found or not (is_wide or _is_only_reading(seen, free, found, person)):
        return []
    used = {column: set(map(marks.spelling, seen.answers(column))) for column in found}
    if any(used[column] & {"0", "1"} for column in found):
        found = [column for column in found if not used[column] <= _REMARKS]
    if not is_wide:
        found = _one_question(seen, found)
    spellings = set().union(*(used[column] for column in found))
    asked = {_question(seen, column) for column in found}
    others = [c for c in free if c not in used and _question(seen, c) in asked]
    if spoilt := [column for column in others if _is_spoilt(seen, column, found, spellings)]:
        raise _stray_error(seen, spoilt[0])
    if not any(map(marks.is_no, spellings)):  # where blank means no, an empty column is a skill of nobody
        found = sorted([*found, *(c for c in seen.of_kind(others, Kind.EMPTY) if not seen.is_free_text(c))])
    return found


def _is_spoilt(seen: Evidence, column: int, found: list[int], spellings: set[str]) -> bool:
    """Tell a skill's column with cells that are no marks from a column about something else."""
    if not seen.strays(column) or seen.is_free_text(column) or TOTAL.fullmatch(seen.titles[column]):
        return False
    if column in seen.options:
        return True
    has_ticks = seen.kind(column) == Kind.WORDS and not any(map(marks.is_no, spellings))
    if has_ticks or found[0] < column < found[-1]:
        alike = seen.table[column].where(lambda text: marks.spelling(text) in spellings)
        return bool(2 * alike.sum() >= seen.table[column].where(bool).sum())
    is_alike = seen.kind(column) == Kind.STRAYS and spellings & set(map(marks.spelling, seen.answers(column)))
    return bool(is_alike) and not all(map(_NOT_APPLICABLE.search, seen.strays(column)))


def _is_only_reading(seen: Evidence, free: list[int], found: list[int], person: int | None) -> bool:
    """Tell marks that are the skills from flags beside the skills, or ask."""
    others = [c for c in free if c not in found and seen.identifies(c) in (Identifies.NOBODY, Identifies.ID)]
    if any(names(seen.titles[c]) == Names.SKILLS for c in (free if len(found) == 1 else others)):
        return False
    rivals = seen.of_kind(others, Kind.LISTS)
    rest = seen.of_kind(others, Kind.WORDS, Kind.NUMBERS)
    is_long = person is not None and (len(found) <= 2 or seen.identifies(person) >= Identifies.NAME)
    if person is not None and is_long and 4 * seen.repeats(person) >= len(seen.table):
        rivals += [c for c in rest if seen.varies_within(c, person)]
    if len(found) == 1:
        if is_amount(seen.titles[found[0]]) and others:
            return False
        return not rivals and not seen.of_kind(rest, Kind.WORDS)
    # Columns that each hold the name of their own option, where it was ticked, are a question too.
    ticked = [c for c in seen.of_kind(others, Kind.WORDS) if c not in seen.options and seen.sole_answer(c)]
    varied = [c for c in ticked if len(seen.table[c].values) > 1 and seen.is_answered(c).sum() > 1]
    options = [ticked] * (len(varied) > 1)
    if rivals or options:
        choices = [skills_choice(seen.table, columns) for columns in _by_question(seen, found)]
        if not seen.options:
            choices = [(option("form", "wide"), choices[0][1])]
        choices += [skills_choice(seen.table, columns) for columns in [*options, *([c] for c in rivals)]]
        raise ask(
            seen.table.source, "the skills could be the columns of marks, or the text of another", choices
        )
    return True


def _one_question(seen: Evidence, found: list[int]) -> list[int]:
    """Return the options of a survey's only question that has several, or ask."""
    questions = _by_question(seen, found)
    several = [columns for columns in questions if len(columns) > 1 and columns[0] in seen.options]
    if len(questions) == 1 or not several:
        return found
    if len(several) == 1 and not seen.options[several[0][0]].is_in_title:
        return several[0]
    choices = [skills_choice(seen.table, columns) for columns in several]
    everything = option("form", "wide"), f"all {len(found):,} columns of marks"
    raise ask(seen.table.source, "the marks belong to several questions", [everything, *choices])


def _question(seen: Evidence, column: int) -> str | None:
    return seen.options[column].question if column in seen.options else None


def _by_question(seen: Evidence, columns: list[int]) -> list[list[int]]:
    questions = defaultdict(list)
    for column in columns:
        questions[_question(seen, column)].append(column)
    return list(questions.values())


def _stray_error(seen: Evidence, column: int) -> InputError:
    table = seen.table
    row = int(np.argmax(table[column].where(set(seen.strays(column)).__contains__)))
    text = table[column].at(row)[:60]
    return InputError(
        f"{table.place(row)}: column {table.title(column)} is {text!r}; give 0 or 1, or yes or no, or add "
        f"{option('missing', text)} if it means no, or choose other columns with {columns_option()}; "
        f"a class is for {attribute_in_profile()}"
    )
