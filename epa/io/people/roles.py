"""Decide a table's form, and which of its columns hold the people and the skills."""

from collections.abc import Sequence
from dataclasses import dataclass

from epa.errors import InputError
from epa.io.graph_formats.edge_columns import named_ends
from epa.io.headers import some
from epa.io.numbers import is_number
from epa.io.people import marks
from epa.io.people.lists import is_literal, items_recur, likeliest_separator
from epa.io.people.titles import ID, NAME, NO_PERSON, ROW_NUMBER, person_rank, skill_rank, stem
from epa.io.tables import Column, Table

FORMS = "long", "triples", "wide", "list"


@dataclass(frozen=True)
class Roles:
    form: str
    skills: list[int]
    person: int | None
    endorser: int | None = None
    separators: Sequence[str] = ()
    merges: bool = True  # rows that name the same person are one person


def find_roles(
    table: Table, form: str | None, person: int | None, columns: list[int], separators: Sequence[str] | None
) -> Roles:
    """Fill in whatever the user has left open."""
    free = [c for c in range(table.width) if c != person and c not in columns]
    if ends := _endorsement_ends(table, form, person, free):
        skills = columns or _text_columns(table, [c for c in free if c not in ends], None)
        return Roles("triples", skills, ends[1], ends[0], separators or _separators(table, skills, True))
    unnamed = [c for c in free if _rank(table, c) == NO_PERSON or (table.header is None and c > 0)]
    if wide := _wide_columns(table, form, columns, unnamed):
        return _one_row_each(table, "wide", wide, person, ())
    skills = columns or _text_columns(table, unnamed or free[-1:], 0 if person is None else None)
    return _long_or_list(table, form, skills, person, separators)


def repeats(column: Column) -> int:
    """Return how many rows name somebody whom an earlier row names."""
    return int(column.where(bool).sum()) - sum(map(bool, column.values))


def _title(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def _rank(table: Table, column: int) -> int:
    return person_rank(table.header[column]) if table.header and table.width > 1 else NO_PERSON


def _endorsement_ends(
    table: Table, form: str | None, person: int | None, free: list[int]
) -> tuple[int, int] | None:
    ends = named_ends(table.header or []) if form in (None, "triples") else None
    if ends and person not in (None, ends[1]):
        ends = None if form is None else (ends[1] if person == ends[0] else ends[0], person)
    if ends and table.width == 2:
        raise InputError(
            f"{table.source} lists edges and no skills; give a table of people (a graph goes to --graph)"
        )
    if ends and (form or _are_people(table, *ends)):
        return ends
    named = [c for c in free if _rank(table, c) != ROW_NUMBER]
    if form == "triples":
        if table.width < 3 or len(named) < 1 + (person is None):
            raise InputError(
                f"{table.source} has too few columns for triples; give endorser, endorsee and skill"
            )
        return named[0], named[1] if person is None else person
    if form is None and person is None and len(named) == 3 and _share_names(table, named[0], named[1]):
        is_plain = not any(skill_rank(_title(table, c)) for c in named[:2])
        return (named[0], named[1]) if is_plain and not _share_names(table, named[1], named[2]) else None
    return None


def _are_people(table: Table, first: int, second: int) -> bool:
    """Tell an endorsement's ends from columns such as "start" and "end" beside a column of people."""
    others = (_rank(table, c) for c in range(table.width) if c not in (first, second))
    is_usual = _title(table, first).lower().startswith(("endorser", "source"))
    return max(others) <= (ID if is_usual else ROW_NUMBER) or _share_names(table, first, second)


def _share_names(table: Table, first: int, second: int) -> bool:
    one, other = ({text for text in table[c].values if not marks.is_mark(text)} for c in (first, second))
    is_numbered = all(map(is_number, one)) and len(other) < len(one) / 4  # a person and a skill's number
    return 2 * len(one & other) >= max(min(len(one), len(other)), 1) and not is_numbered


def _wide_columns(table: Table, form: str | None, columns: list[int], free: list[int]) -> list[int]:
    if form not in (None, "wide"):
        return []
    if columns:
        if form or marks.mark_columns(table, columns):
            for column in columns:
                marks.require_marks(table, column, always=True)
            return columns
        return []
    found = marks.mark_columns(table, free)
    others = [c for c in free if c not in found]
    if form is None:
        if any(skill_rank(_title(table, c)) == 3 for c in others):
            return []
        rivals = [
            c for c in others if _is_lists(table[c]) or (len(found) == 1 and _is_words(table[c]) and c > 0)
        ]
        if len(found) > 1 and rivals:
            raise InputError(
                f"{table.source} has 0/1 columns ({some([table.title(c) for c in found], 3)}) and lists in "
                f"{table.title(rivals[0])}; give --form wide, or --column with the column of lists"
            )
        if rivals or not found:
            return []
    for column in others:
        marks.require_marks(table, column, always=False)
    if not found:
        raise InputError(f"{table.source} has no column of only 0/1 or yes/no; give one for each skill")
    person = _person_column(table, found, is_long=False)
    marks.say_left_out(table, [c for c in others if c != person])
    return found


def _is_words(column: Column) -> bool:
    return not all(marks.is_mark(text) or is_number(text) for text in column.values)


def _is_lists(column: Column) -> bool:
    separator = likeliest_separator(column.values)
    return any(map(is_literal, column.values)) or (
        _is_words(column) and bool(separator) and items_recur(column.values, separator)
    )


def _text_columns(table: Table, free: list[int], likely_person: int | None) -> list[int]:
    """Return the column that names the skills, or a numbered series of such columns."""
    ranks = {c: skill_rank(_title(table, c)) for c in free}
    best = [c for c in free if ranks[c] == max(ranks.values()) > 0]
    if len(best) > 1 and len({tuple(stem(_title(table, c))) for c in best}) == 1:
        return best
    lists = [c for c in free if _is_lists(table[c])]
    texts = [c for c in free if c != likely_person and _is_words(table[c]) and len(table[c].values) > 1]
    if best and ranks[best[0]] == 1 and set(lists) - set(best):
        best = sorted({*best, *lists})  # a vague name such as "group" does not outweigh real lists
    for candidates in best, lists, texts, [c for c in free if c != likely_person] or free:
        if len(candidates) == 1:
            return candidates
        if candidates:
            raise InputError(
                f"{table.source}: the skills could be in any of the columns {some([*map(table.title, candidates)], 8)}; "
                "choose with --column"
            )
    raise InputError(f"{table.source} has no column for the skills; give one")


def _person_column(table: Table, skills: list[int], *, is_long: bool) -> int | None:
    free = [c for c in range(table.width) if c not in skills and any(table[c].values)]
    best = max(free, key=lambda c: _rank(table, c), default=None)
    if best is None or _rank(table, best) >= NAME:
        return best
    named = [c for c in free if _rank(table, c) == NO_PERSON]
    if named and (not repeats(table[named[0]]) or (is_long and (len(named) == 1 or table.header is None))):
        return named[0]
    if is_long and named:
        raise InputError(
            f"{table.source}: the people could be in any of the columns {some([*map(table.title, named)], 8)}; "
            "choose with --person, or give --form list if each row is one person"
        )
    return best if _rank(table, best) == ROW_NUMBER else None


def _separators(table: Table, skills: list[int], is_long: bool) -> list[str]:
    cells = list(dict.fromkeys(text for column in skills for text in table[column].values))
    separator = likeliest_separator(cells)
    is_doubtful = is_long or len(skills) > 1
    return [separator] if separator and (not is_doubtful or items_recur(cells, separator)) else []


def _long_or_list(
    table: Table, form: str | None, skills: list[int], person: int | None, separators: Sequence[str] | None
) -> Roles:
    has_lists = bool(separators) or len(skills) > 1 or _is_lists(table[skills[0]])
    chosen = person
    if chosen is None:
        chosen = _person_column(table, skills, is_long=form == "long" or (form is None and not has_lists))
    if form == "long" and chosen is None:
        raise InputError(f"{table.source} has no column for the people; give one, or --form list")
    is_long = form == "long" or (
        form is None and chosen is not None and repeats(table[chosen]) > 0 and not has_lists
    )
    if separators is None:
        separators = [] if form == "long" else _separators(table, skills, is_long)
    if form is None and not has_lists and not separators and chosen is not None:
        is_long = is_long or _rank(table, chosen) != ROW_NUMBER
    if not is_long:
        return _one_row_each(table, "list", skills, person, separators)
    if person is None and chosen is not None:
        _require_one_candidate(table, chosen, skills)
    return Roles("long", skills, chosen, None, separators)


def _require_one_candidate(table: Table, chosen: int, skills: list[int]) -> None:
    """Refuse an id that may number the rows, beside names that repeat as people do in a long table."""
    if _rank(table, chosen) == ID and not repeats(table[chosen]):
        for column in set(range(table.width)) - {chosen, *skills}:
            if _rank(table, column) >= NAME and repeats(table[column]) > len(table) ** 0.5 / 2:
                raise InputError(
                    f"{table.source}: the people could be in {table.title(chosen)} or in {table.title(column)}; "
                    "choose with --person"
                )


def _one_row_each(
    table: Table, form: str, skills: list[int], person: int | None, separators: Sequence[str]
) -> Roles:
    chosen = _person_column(table, skills, is_long=False) if person is None else person
    merges = person is not None or (chosen is not None and _rank(table, chosen) >= ID)
    return Roles(form, skills, chosen, None, separators, merges)
