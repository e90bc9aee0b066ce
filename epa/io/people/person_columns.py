"""Recognise the column that names the people, or the two that name the ends of an endorsement."""

from epa.errors import InputError
from epa.io.graphs.edge_columns import named_ends
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.titles import Identifies, is_amount, names
from epa.io.tables.headers import words
from epa.io.tables.questions import ask_for_person
from epa.spelling import option


def likely_person(seen: Evidence, free: list[int], *, spare: int) -> int | None:
    """Return the column that is titled as people are, or else the first, if its cells can be names.

    `spare` columns, none or one, have to be left for the skills.
    """
    filled = [c for c in free if seen.identifies(c) != Identifies.ROW and seen.kind(c) != Kind.EMPTY]

    def is_titled(column: int) -> bool:
        if seen.identifies(column) < Identifies.NAME or seen.are_marks([column]):
            return False
        is_first = column == filled[0] and len(filled) > spare
        # A later feature_id that repeats is no person's id.
        return seen.identifies(column) != Identifies.ID or is_first or seen.is_key(column)

    if titled := list(filter(is_titled, filled)):  # prefer one that varies to "anonymous" on every row
        return max(titled, key=lambda c: (len(seen.answers(c)) > 1, seen.identifies(c)))
    index = free[0] if len(free) > spare and seen.identifies(free[0]) == Identifies.ROW else None
    first = next((c for c in filled if not names(seen.titles[c])), None)
    if first is None or len(filled) <= spare or (index is not None and seen.kind(index) == Kind.WORDS):
        return index
    is_in_series = seen.table.header and seen.stems.count(seen.stems[first]) > 1
    has_names = seen.has_names(first) and seen.kind(first) != Kind.LISTS and not seen.has_times(first)
    return first if has_names and not is_in_series else index


def require_endorsee(seen: Evidence, person: int | None) -> None:
    """Refuse a table that names only who gave each endorsement, as LinkedIn exports those that one got."""
    givers = [
        c for c, title in enumerate(seen.titles) if words(title)[:1] == ["endorser"] and seen.has_names(c)
    ]
    if givers and (person is None or person in givers):
        raise InputError(
            f"{seen.table.source} names who endorses, in column {seen.table.title(givers[0])}, and not "
            f"whom, so it may be about one person; choose the endorsee's column with {option('person')}"
        )


def refuse_log_without_people(seen: Evidence, skills: list[int]) -> None:
    """Ask before each row is taken as a person, if rows with a time and one skill may be a log of events."""
    others = [c for c in range(seen.table.width) if c not in skills]
    if "?" in seen.titles[skills[0]] or not any(map(seen.has_times, others[:2])):
        return
    named = [c for c in others if seen.has_names(c) and not seen.has_times(c) and "?" not in seen.titles[c]]
    if repeated := [c for c in named if seen.repeats(c) and len(seen.answers(c)) > 1]:
        raise ask_for_person(
            seen.table, "each row has a time, and no column is titled as people are", repeated
        )


def rival_people(seen: Evidence, person: int, unused: list[int]) -> list[int]:
    """Return the other columns of a long table that could be its people."""
    repeated = [c for c in unused if seen.has_names(c) and not is_amount(seen.titles[c]) and seen.repeats(c)]
    if seen.identifies(person) == Identifies.NOBODY and seen.table.header and seen.repeats(person):
        return repeated
    if seen.identifies(person) == Identifies.ID and not seen.repeats(person):  # it may number the rows
        often = len(seen.table) ** 0.5 / 2  # more than namesakes would explain
        named = [c for c in repeated if seen.identifies(c) >= Identifies.NAME and seen.answers(c)[1:]]
        return [c for c in named if seen.repeats(c) > often]
    return []


def endorsement_ends(
    seen: Evidence, form: str | None, person: int | None, free: list[int]
) -> tuple[int, int] | None:
    """Return the endorser's and the endorsee's columns: two that are titled so, or that share their names."""
    source, plain = seen.table.source, [c for c in free if seen.identifies(c) != Identifies.ROW]
    ends = named_ends(seen.titles) if form in (None, "triples") else None
    if ends and seen.table.width == 2:
        raise InputError(f"{source} lists edges and no skills; give a graph as {option('graph')}")
    if form == "triples":
        if seen.table.width < 3 or len(plain) < 1 + (person is None):
            raise InputError(f"{source} has too few columns for triples; give endorser, endorsee and skill")
        first, second = ends or (plain[0], plain[1] if person is None else person)
        return (first, second) if person is None else (second if first == person else first, person)
    if ends and person in (None, ends[1]):
        return ends if _are_people(seen, ends) else None
    is_open = form is None and person is None and len(plain) == 3
    return (plain[0], plain[1]) if is_open and _are_triples(seen, *plain) else None


def _are_people(seen: Evidence, ends: tuple[int, int]) -> bool:
    """Tell an endorsement's ends from a "start" and an "end" that are dates, or skills."""
    if seen.are_marks(ends) and len(seen.of_kind(range(seen.table.width), Kind.MARKS)) > 2:
        return False
    others = max(seen.identifies(c) for c in range(seen.table.width) if c not in ends)
    if seen.titles[ends[0]].lower().startswith(("endorser", "source")):
        return others <= Identifies.ID or seen.share_names(*ends)
    return (others <= Identifies.ROW and not seen.are_marks(ends)) or seen.share_names(*ends)


def _are_triples(seen: Evidence, first: int, second: int, third: int) -> bool:
    if names(seen.titles[first]) or names(seen.titles[second]) or not seen.share_names(first, second):
        return False
    if seen.kind(first) != Kind.NUMBERS:
        return not seen.share_names(second, third)
    # Numbered people and numbered skills share their names by chance, but there are far fewer skills.
    if 4 * len(seen.answers(second)) < len(seen.answers(first)) or is_amount(seen.titles[third]):
        return False
    return seen.has_names(third) and (bool(names(seen.titles[third])) or seen.varies_within(third, first))
