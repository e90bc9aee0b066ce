"""Recognise a table's form, and which of its columns hold the people and the skills; or else ask."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from epa.errors import InputError
from epa.io.people.evidence import Evidence, Kind
from epa.io.people.person_columns import (
    endorsement_ends,
    likely_person,
    refuse_log_without_people,
    require_endorsee,
    rival_people,
)
from epa.io.people.request import Request
from epa.io.people.separators import find_separators
from epa.io.people.skill_columns import find_skill_columns, unlabelled_lists
from epa.io.people.titles import PersonTitle
from epa.io.people.wide import mark_columns
from epa.io.tables.questions import ask_for_person
from epa.io.tables.times import time_column
from epa.spelling import option


@dataclass(frozen=True)
class Roles:
    form: str
    skills: list[int]
    person: int | None
    endorser: int | None = None
    separators: Sequence[str] = ()
    merges: bool = True  # rows that name the same person are one person


def find_roles(
    evidence: Evidence, request: Request, person: int | None, chosen: list[int], taken: Collection[int]
) -> Roles:
    """Fill in what the user left open. `chosen` columns are skills, and `taken` ones have other uses."""
    form = request.form
    free = [c for c in range(evidence.table.width) if c != person and c not in chosen and c not in taken]
    if ends := endorsement_ends(evidence, form, person, free):
        used = *ends, request.times and time_column(evidence.table, request.times)
        skills = chosen or find_skill_columns(evidence, [c for c in free if c not in used], None)
        return Roles("triples", skills, ends[1], ends[0], request.separators or ())
    may_be_lists = form in (None, "list") and not chosen and not evidence.are_marks(free[1:])
    listed = unlabelled_lists(evidence, free, is_list=form == "list") if may_be_lists else []
    skills = chosen or listed
    if request.person is None:
        person = likely_person(evidence, [c for c in free if c not in skills], spare=0 if skills else 1)
        require_endorsee(evidence, person)
    free = [c for c in free if c != person]
    may_be_wide = form in (None, "wide") and not listed
    if may_be_wide and (marked := mark_columns(evidence, chosen, free, person, is_wide=form == "wide")):
        return _one_row_each(evidence, request, Roles("wide", marked, person))
    return _long_or_list(evidence, request, skills or find_skill_columns(evidence, free, person), person)


def _long_or_list(evidence: Evidence, request: Request, skills: list[int], person: int | None) -> Roles:
    """A table is long if it names people, and each of its rows has one skill."""
    form, table = request.form, evidence.table
    if form == "long" and person is None:
        raise InputError(f"{table.source} names no people; add a column, or give {option('form', 'list')}")
    has_lists = (
        form == "list" or request.separators or len(skills) > 1 or evidence.kind(skills[0]) == Kind.LISTS
    )
    is_long = form == "long" or (not has_lists and person is not None and evidence.repeats(person) > 0)
    separators: Sequence[str] = request.separators or ()
    if request.separators is None and form != "long":
        separators = find_separators(evidence, skills, is_long=is_long)
    is_single = not has_lists and not separators
    if (
        is_single
        and request.person is None
        and (person is None or evidence.person_title(person) == PersonTitle.ROW)
    ):
        refuse_log_without_people(evidence, skills)
    if person is None or not (is_long or (is_single and evidence.person_title(person) != PersonTitle.ROW)):
        return _one_row_each(evidence, request, Roles("list", skills, person, None, separators))
    unused = [c for c in range(table.width) if c != person and c not in skills]
    if request.person is None and (rivals := rival_people(evidence, person, unused)):
        raise ask_for_person(table, "the people could be in several columns", [person, *rivals])
    return Roles("long", skills, person, None, separators)


def _one_row_each(evidence: Evidence, request: Request, roles: Roles) -> Roles:
    """Decide what a repeated name means where a row is a person: the same person again, or a namesake."""
    if (person := roles.person) is None or request.person is not None:
        return roles
    rank = evidence.person_title(person)
    if (
        PersonTitle.ID <= rank < PersonTitle.PERSON_ID
        and evidence.mostly_repeats(person)
        and evidence.table.width > 2
    ):
        ids = [
            c
            for c in range(evidence.table.width)
            if evidence.person_title(c) >= PersonTitle.NAME and evidence.has_names(c)
        ]
        raise ask_for_person(
            evidence.table, f"most rows repeat a name in {evidence.table.title(person)}", ids
        )
    if rank == PersonTitle.NONE and evidence.repeats(person):
        return replace(roles, person=0 if evidence.person_title(0) == PersonTitle.ROW else None, merges=False)
    return replace(roles, merges=rank >= PersonTitle.ID)


def person_beside_attributes(evidence: Evidence, attributes: Collection[int]) -> int | None:
    """Return the people's column. One whose title does not say so must have another name on each row."""
    person = likely_person(evidence, [c for c in range(evidence.table.width) if c not in attributes], spare=0)
    if person is None or evidence.person_title(person) != PersonTitle.NONE or not evidence.repeats(person):
        return person
    return 0 if evidence.person_title(0) == PersonTitle.ROW and 0 not in attributes else None
