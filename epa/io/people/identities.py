"""Decide which rows of a table are people, and which of them are the same person."""

import logging
import re
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Nodes
from epa.errors import InputError
from epa.io.people.other_rows import blank_rows
from epa.io.people.roles import Roles
from epa.io.tables.columns import Column, with_shared_codes
from epa.io.tables.table import Table
from epa.spelling import option

_UNIT = re.compile(r"[-–—]+|\[.*\]|\(.*\)")

log = logging.getLogger("epa")


class Identities(NamedTuple):
    who: Nodes  # each row's person, or -1
    names: list[str] | None  # None unless each person has a name of their own
    people: int
    blank_rows: int = 0  # how many of the people are only a blank row


def identify(table: Table, roles: Roles, answered: NDArray[np.bool_]) -> Identities:
    """Return each row's person. `answered` marks the rows that give a skill or an attribute."""
    if roles.person is None:
        return _one_each_row(table, roles)
    column = table[roles.person]
    nameless = ~column.where(bool)
    if roles.form in ("long", "triples"):
        if (lost := nameless & answered).any():
            raise InputError(
                f"{table.place(int(np.argmax(lost)))} has a skill and nobody in column "
                f"{table.title(roles.person)}; name the person on every row"
            )
    else:
        is_repeated = _log_repeats(table, column, roles.merges)
        anonymous = nameless & ~blank_rows(table) if nameless.any() else nameless
        if anonymous.sum() == 1 and anonymous[0] and not answered[0]:
            log.info(f"{table.place(0)}: skipped a row of units")
        elif anonymous.any() or (is_repeated and not roles.merges):
            if 0 < 2 * anonymous.sum() < len(table):
                log.warning(
                    f"{table.place(int(np.argmax(anonymous)))} has nobody in column "
                    f"{table.title(roles.person)}; counted each such row ({anonymous.sum():,}) as a person"
                )
            apart = nameless | (not roles.merges)
            keys = np.where(apart, len(column.values) + np.arange(len(table)), column.codes)
            who, is_person = np.full(len(table), -1, np.int32), ~nameless | anonymous
            distinct, who[is_person] = np.unique(keys[is_person], return_inverse=True)
            return Identities(who, None, len(distinct))
    names = column.values if roles.endorser is None else with_shared_codes(column, table[roles.endorser])[2]
    is_name = np.fromiter(map(bool, names), bool)
    if _UNIT.fullmatch(column.at(0)) and not answered[column.codes == column.codes[0]].any():
        log.info(f"{table.place(0)}: skipped a row of units")
        is_name[column.codes[0]] = False
    return Identities(_positions(is_name)[column.codes], [*compress(names, is_name)], int(is_name.sum()))


def _one_each_row(table: Table, roles: Roles) -> Identities:
    """Make each row a person. A blank row is one too if answers may be empty and no other column is full."""
    blank = blank_rows(table)
    if not blank.any():
        return Identities(np.arange(len(table), dtype=np.int32), None, len(table))
    has_others = any(table[c].where(bool)[~blank].all() for c in range(table.width) if c not in roles.skills)
    may_be_empty = roles.form != "wide" or any((~table[c].where(bool) & ~blank).any() for c in roles.skills)
    is_person = ~blank | (may_be_empty and not has_others)
    if not is_person.all():
        log.info(
            f"{table.place(int(np.argmax(blank)))}: skipped empty rows ({blank.sum():,}), which are no people"
        )
    return Identities(_positions(is_person), None, int(is_person.sum()), int((is_person & blank).sum()))


def _log_repeats(table: Table, column: Column, merges: bool) -> bool:
    if repeats := column.repeats():
        name = column.values[int(np.argmax(np.bincount(column.codes[column.where(bool)])))]
        reading = "joined their rows" if merges else f"counted each row ({option('person')} joins them)"
        log.warning(f"{table.source}: people such as {name!r} are listed again ({repeats:,}); {reading}")
    return bool(repeats)


def _positions(kept: NDArray[np.bool_]) -> Nodes:
    """Number the kept items from 0, and give the others -1."""
    return np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
