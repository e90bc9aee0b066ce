"""Recognise the column that names the skills, or the series of columns, and what separates their items."""

from collections import Counter
from itertools import combinations, pairwise

from epa.errors import InputError
from epa.io.people import lists
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.marks import is_no
from epa.io.people.titles import Identifies, Names, is_amount, is_untitled, names
from epa.io.tables.columns import joined
from epa.io.tables.questions import ask, ask_for_value, counts_advice, samples, skills_choice
from epa.spelling import option

_ODD_ROWS = 0.01  # the share of rows that may have a gap or a repeat in a list


def find_skill_columns(seen: Evidence, free: list[int], person: int | None) -> list[int]:
    """Return the one candidate with the best evidence, or ask. A person's attributes are no candidates."""
    if not free:
        raise InputError(f"{seen.table.source} has no column for the skills; give one")
    pool = [c for c in free if seen.identifies(c) in (Identifies.NOBODY, Identifies.ID)] or free[-1:]
    pool = [c for c in pool if seen.kind(c) != Kind.EMPTY or seen.stems.index(seen.stems[c]) == c] or pool
    series: dict[int, list[int]] = {}
    for column in pool:
        if not any(column in columns for columns in series.values()):
            series[column] = _series(seen, column, free)
    varying = [c for c in series if person is not None and seen.varies_within(c, person)]

    def evidence(column: int) -> tuple[int, ...]:
        title, kind = names(seen.titles[column]), seen.kind(column)
        if title > Names.TOPICS and not _is_flag(seen, column):
            return 3, title
        if len(series[column]) > 1 or kind == Kind.LISTS or (title and kind not in (Kind.MARKS, Kind.EMPTY)):
            return (2,)
        if is_amount(seen.titles[column]) or not (seen.has_names(column) or len(series) == 1):
            return (0,)
        return 1, column in varying, kind == Kind.WORDS and len(seen.answers(column)) > 1

    most = max(map(evidence, series))
    best = [columns for first, columns in series.items() if evidence(first) == most]
    if len(best) == 1 and _is_flag(seen, best[0][0]) and len(free) > 1:
        best = [[column] for column in free]
    if len(best) == 1 and most[0]:
        return best[0]
    taken = [] if person is None else [person]  # without ids, the first column of marks passes for them
    _ask_about_marks(seen, sorted([*taken, *(column for columns in best for column in columns)]))
    doubt = "the skills could be in several columns" if most[0] else "no column names skills"
    if all(seen.kind(columns[0]) == Kind.NUMBERS for columns in best):
        doubt += f" ({counts_advice()})"
    raise ask(seen.table.source, doubt, [skills_choice(seen.table, columns) for columns in best])


def _is_flag(seen: Evidence, column: int) -> bool:
    return seen.kind(column) == Kind.MARKS and any(map(is_no, seen.answers(column)))


def _ask_about_marks(seen: Evidence, columns: list[int]) -> None:
    """Offer a wide table where columns have at most two texts each, such as 1 and 2, and share them."""
    columns = [column for column in columns if 0 < len(seen.answers(column)) <= 2]
    uses = Counter(text for column in columns for text in seen.answers(column))
    if not (common := [text for text, times in uses.items() if times == len(columns) > 1]):
        return
    flags, shown = skills_choice(seen.table, columns)
    flags = f"{option('form', 'wide')} {flags}"
    choices = [(f"{flags} {option('missing', text)}", f"{text!r} means no") for text in common]
    choices = choices if len(uses) > 1 else [(flags, f"{common[0]!r} means yes")]
    choices += [skills_choice(seen.table, [column]) for column in columns]
    raise ask(seen.table.source, f"{shown}, may hold marks", choices)


def unlabelled_lists(seen: Evidence, free: list[int], *, is_list: bool) -> list[int]:
    """Without a header, return the columns of rows that have a skill in each cell, perhaps after a name."""
    filled = [] if seen.table.header else [c for c in free if seen.kind(c) != Kind.EMPTY]
    if len(filled) < 3 - is_list or seen.of_kind(filled, Kind.LISTS):
        return []
    is_skill = seen.kind(0) == Kind.WORDS and any(seen.shared(0, column) for column in filled[1:])
    skills = filled[1:] if filled[0] == 0 and not seen.repeats(0) and not is_skill else filled
    if is_list:
        return skills
    is_ragged = seen.is_answered(filled[-1]).sum() < seen.is_answered(filled[0]).sum()
    if is_ragged and not seen.of_kind(filled[1:], Kind.WORDS):
        choices = [
            (option("form", "list"), "a row is a person, with their skills"),
            (option("form", "groups"), "a row is the holders of a skill"),
            (f"{option('form', 'groups')} {option('person', 1)}", "a row is a skill, and then its holders"),
        ]
        raise ask(seen.table.source, "the rows are lists of numbers", choices)
    is_even_list = seen.share_names(*skills[-2:]) and seen.kind(skills[-1]) == Kind.WORDS
    return skills if (is_ragged or is_even_list) and _are_one_list(seen, skills) else []


def find_separators(seen: Evidence, skills: list[int], *, is_long: bool) -> list[str]:
    cells = list(dict.fromkeys(text for column in skills for text in seen.answers(column)))
    separator = lists.likeliest_separator(cells)
    if is_long or len(skills) > 1:  # a cell is then likely to be one name, which may have a comma in it
        return [separator] if lists.are_lists(cells) else []
    if not separator and (mark := lists.doubtful_separator(cells)):
        what = "spaces" if mark == " " else repr(mark)
        doubt = f"{what} may separate the skills in {samples(seen.table, skills[0])}"
        meanings = {mark: "each part is a skill", "": "a cell is one"}
        raise ask_for_value(seen.table.source, doubt, "separator", meanings)
    return [separator] if separator else []


def _series(seen: Evidence, first: int, free: list[int]) -> list[int]:
    """Return a column with those that continue it: skill2 after skill1, or columns without a title."""
    columns = [first]
    if not seen.table.header or any(
        seen.titles[c] and seen.stems[c] == seen.stems[first] for c in range(first)
    ):
        return columns
    for column in free[free.index(first) + 1 :]:
        if seen.stems[column] == seen.stems[first] or (
            is_untitled(seen.titles[column]) and column == columns[-1] + 1
        ):
            columns.append(column)
    filled = [first, *(c for c in columns[1:] if seen.kind(c) != Kind.EMPTY)]
    are_options = all(map(seen.sole_answer, filled)) and not seen.of_kind(filled, Kind.MARKS)
    return filled if names(seen.titles[first]) or are_options or _are_one_list(seen, filled) else [first]


def _are_one_list(seen: Evidence, columns: list[int]) -> bool:
    """Tell columns that are filled from the left, with the same names, and none twice in a row."""
    for one, other in pairwise(columns):
        left, right, _ = joined(seen.table[one], seen.table[other])
        if (seen.is_answered(other) & (~seen.is_answered(one) | (left == right))).mean() > _ODD_ROWS:
            return False
    return any(seen.shared(one, other) for one, other in combinations(columns[:4], 2))
