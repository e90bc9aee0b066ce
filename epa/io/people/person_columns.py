"""Recognise the column that names the people, or the two that name the ends of an endorsement."""

from epa.errors import InputError
from epa.io.graphs.edge_columns import named_ends
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.titles import PersonTitle, is_amount, skill_title
from epa.io.tables.headers import words
from epa.io.tables.questions import ask_for_person
from epa.spelling import option


def likely_person(evidence: Evidence, free: list[int], *, spare: int) -> int | None:
    """Return the column that is titled as people are, or else the first, if its cells can be names.

    `spare` columns, none or one, have to be left for the skills.
    """
    filled = [
        c for c in free if evidence.person_title(c) != PersonTitle.ROW and evidence.kind(c) != Kind.EMPTY
    ]

    def is_titled(column: int) -> bool:
        if evidence.person_title(column) < PersonTitle.NAME or evidence.are_marks([column]):
            return False
        is_first = column == filled[0] and len(filled) > spare
        # A later feature_id that repeats is no person's id.
        return evidence.person_title(column) != PersonTitle.ID or is_first or evidence.is_key(column)

    if titled := list(filter(is_titled, filled)):  # prefer one that varies to "anonymous" on every row
        return max(titled, key=lambda c: (len(evidence.answers(c)) > 1, evidence.person_title(c)))
    index = free[0] if len(free) > spare and evidence.person_title(free[0]) == PersonTitle.ROW else None
    first = next((c for c in filled if not skill_title(evidence.titles[c])), None)
    if first is None or len(filled) <= spare or (index is not None and evidence.kind(index) == Kind.WORDS):
        return index
    is_in_series = evidence.table.header and evidence.stems.count(evidence.stems[first]) > 1
    has_names = (
        evidence.has_names(first) and evidence.kind(first) != Kind.LISTS and not evidence.has_times(first)
    )
    return first if has_names and not is_in_series else index


def require_endorsee(evidence: Evidence, person: int | None) -> None:
    """Refuse a table with endorsers and no endorsee, like LinkedIn's export of one's own endorsements."""
    givers = [
        c
        for c, title in enumerate(evidence.titles)
        if words(title)[:1] == ["endorser"] and evidence.has_names(c)
    ]
    if givers and (person is None or person in givers):
        raise InputError(
            f"{evidence.table.source} names who endorses, in column {evidence.table.title(givers[0])}, and "
            f"not whom, so it may be about one person; choose the endorsee's column with {option('person')}"
        )


def refuse_log_without_people(evidence: Evidence, skills: list[int]) -> None:
    """Ask before each row is taken as a person, if rows with a time and one skill may be a log of events."""
    others = [c for c in range(evidence.table.width) if c not in skills]
    if "?" in evidence.titles[skills[0]] or not any(map(evidence.has_times, others[:2])):
        return
    named = [
        c
        for c in others
        if evidence.has_names(c) and not evidence.has_times(c) and "?" not in evidence.titles[c]
    ]
    if repeated := [c for c in named if evidence.repeats(c) and len(evidence.answers(c)) > 1]:
        raise ask_for_person(
            evidence.table, "each row has a time, and no column is titled as people are", repeated
        )


def rival_people(evidence: Evidence, person: int, unused: list[int]) -> list[int]:
    """Return the other columns of a long table that could be its people."""
    repeated = [
        c
        for c in unused
        if evidence.has_names(c) and not is_amount(evidence.titles[c]) and evidence.repeats(c)
    ]
    if (
        evidence.person_title(person) == PersonTitle.NONE
        and evidence.table.header
        and evidence.repeats(person)
    ):
        return repeated
    if evidence.person_title(person) == PersonTitle.ID and not evidence.repeats(
        person
    ):  # it may number the rows
        often = len(evidence.table) ** 0.5 / 2  # more than namesakes would explain
        named = [
            c for c in repeated if evidence.person_title(c) >= PersonTitle.NAME and evidence.answers(c)[1:]
        ]
        return [c for c in named if evidence.repeats(c) > often]
    return []


def endorsement_ends(
    evidence: Evidence, form: str | None, person: int | None, free: list[int]
) -> tuple[int, int] | None:
    """Return the endorser's and the endorsee's columns: two that are titled so, or that share their names."""
    source, plain = evidence.table.source, [c for c in free if evidence.person_title(c) != PersonTitle.ROW]
    ends = named_ends(evidence.titles) if form in (None, "triples") else None
    if ends and evidence.table.width == 2:
        raise InputError(f"{source} lists edges and no skills; give a graph as {option('graph')}")
    if form == "triples":
        if evidence.table.width < 3 or len(plain) < 1 + (person is None):
            raise InputError(f"{source} has too few columns for triples; give endorser, endorsee and skill")
        first, second = ends or (plain[0], plain[1] if person is None else person)
        return (first, second) if person is None else (second if first == person else first, person)
    if ends and person in (None, ends[1]):
        return ends if _are_people(evidence, ends) else None
    is_unspecified = form is None and person is None and len(plain) == 3
    return (plain[0], plain[1]) if is_unspecified and _are_triples(evidence, *plain) else None


def _are_people(evidence: Evidence, ends: tuple[int, int]) -> bool:
    """Return whether columns with titles such as "start" and "end" hold people, and not dates or marks."""
    if evidence.are_marks(ends) and len(evidence.of_kind(range(evidence.table.width), Kind.MARKS)) > 2:
        return False
    others = max(evidence.person_title(c) for c in range(evidence.table.width) if c not in ends)
    if evidence.titles[ends[0]].lower().startswith(("endorser", "source")):
        return others <= PersonTitle.ID or evidence.share_names(*ends)
    return (others <= PersonTitle.ROW and not evidence.are_marks(ends)) or evidence.share_names(*ends)


def _are_triples(evidence: Evidence, first: int, second: int, third: int) -> bool:
    """Return whether three columns without telling titles are endorser, endorsee and skill."""
    if (
        skill_title(evidence.titles[first])
        or skill_title(evidence.titles[second])
        or not evidence.share_names(first, second)
    ):
        return False
    if evidence.kind(first) != Kind.NUMBERS:
        return not evidence.share_names(second, third)
    # Numbered people and numbered skills share their names by chance, but there are far fewer skills.
    if 4 * len(evidence.answers(second)) < len(evidence.answers(first)) or is_amount(evidence.titles[third]):
        return False
    return evidence.has_names(third) and (
        bool(skill_title(evidence.titles[third])) or evidence.varies_within(third, first)
    )
