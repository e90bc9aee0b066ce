"""Read a table for a private profile, where one person's cells must not change how the others' are read.

The readers settle much by looking at whole columns. Here each such decision must also follow from the titles
and the options alone, or the table is refused with the option that settles it.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from epa.io.graphs.edge_columns import named_ends
from epa.io.people.evidence import Evidence
from epa.io.people.lists import items_of, lists_in
from epa.io.people.other_rows import blank_rows
from epa.io.people.request import Request
from epa.io.people.roles import Roles
from epa.io.people.skill_columns import columns_matching
from epa.io.people.titles import PersonTitle, is_untitled, person_title, skill_title
from epa.io.tables.headers import first_few
from epa.io.tables.questions import columns_option, not_literal, title_or_number
from epa.io.tables.table import Table
from epa.spelling import option

_SEPARATORS = ";", "|"  # unless the user gives others


def require_evident_header(table: Table, request: Request) -> None:
    """A first row that is taken for titles is published, so it must be more than an odd person."""
    if not table.header or request.header:
        return
    given = *request.columns, request.person, *(choice.column for choice in request.attributes)
    named = {str(name).casefold() for name in given if name and not str(name).isdecimal()}
    if not (
        is_untitled(table.header[0])
        or person_title(table.header[0]) >= PersonTitle.NAME
        or named_ends(table.header)
        or named.intersection(map(str.casefold, table.header))
    ):
        raise not_literal(table.source, "that its first row is a header", f"give {option('header', True)}")


def require_evident_person(
    evidence: Evidence,
    person: int | None,
    request: Request,
    others: Collection[int],
    has_labels: bool = False,
) -> None:
    """The people's column is the one that is titled most like one, or else the first of those left."""
    table = evidence.table
    if person is None and blank_rows(table).any():
        raise not_literal(table.source, "whether an empty row is a person", "add a column of names")
    if request.person is not None:
        return
    free = [column for column in range(table.width) if column not in others]
    titled = max(free, key=evidence.person_title, default=None)
    if titled is not None and has_labels and not evidence.person_title(titled):
        titled = None
    if person != titled:
        value = "" if person is None else title_or_number(table, person)
        raise not_literal(table.source, "which column names the people", f"give {option('person', value)}")


def literal_roles(
    evidence: Evidence, roles: Roles, request: Request, labels: list[int], taken: Collection[int]
) -> Roles:
    """Check the roles that were found. Return them with separators that do not depend on the cells."""
    table, titles = evidence.table, evidence.titles
    ends = [column for column in (roles.endorser, roles.person) if column is not None]
    chosen = labels or [
        column
        for name in request.columns
        for column in [c for c in columns_matching(evidence, str(name).strip()) if c not in ends]
        or [table.find(name)]
    ]
    if request.form is None and (named := named_ends(titles)) != (tuple(ends) if len(ends) == 2 else None):
        doubt = "that it lists no endorsements" if named else "that it lists endorsements"
        raise not_literal(table.source, doubt, f"give {option('form', roles.form)}")
    if roles.form != "triples":
        require_evident_person(evidence, roles.person, request, [*chosen, *taken], bool(labels))

    free = [
        column
        for column in range(table.width)
        if column not in (*ends, *taken) and evidence.person_title(column) != PersonTitle.ROW
    ]
    strongest = max((skill_title(titles[column]) for column in chosen or free), default=0)
    if request.form != "wide":
        free = [column for column in free if skill_title(titles[column]) == strongest]
    skills = set(chosen or free)
    if skills != set(roles.skills):
        shown = first_few([table.title(column) for column in roles.skills], 3)
        fix = f"choose them with {columns_option()}" + f" and {option('form', 'wide')}" * (
            roles.form == "wide"
        )
        raise not_literal(table.source, f"that the skills are in {shown}", fix)
    is_wide = request.form == "wide" or (request.form is None and bool(labels or len(skills) > 1 > strongest))
    if roles.form != "triples" and is_wide != (roles.form == "wide"):
        raise not_literal(table.source, "its form", f"give {option('form', roles.form)}")
    return roles if is_wide else _with_fixed_separators(table, roles, request)


def _with_fixed_separators(table: Table, roles: Roles, request: Request) -> Roles:
    separators: Sequence[str] = roles.separators
    if request.separators is None and roles.form != "triples" and request.form != "long":
        if not set(separators) <= set(_SEPARATORS):
            fix = f"give {option('separator', separators[0])}"
            raise not_literal(table.source, f"that {separators[0]!r} separates skills", fix)
        separators = _SEPARATORS
    for column in roles.skills:
        cells = table[column].values
        for cell, items in zip(cells, lists_in(cells, separators), strict=True):
            if items != items_of(cell, separators):
                fix = "write each person's skills as a;b"
                raise not_literal(table.source, f"that {cell[:40]!r} is a list", fix)
    return replace(roles, separators=separators)
