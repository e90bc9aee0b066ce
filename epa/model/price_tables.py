"""The prices of many moves at the same counts.

A move's price is a constant plus a term for each other skill of the people in it. The terms depend on the
skill that moves and not on the people, so they are set once, in O(k). Each price is then a sum over a
packed row, in k / 32 vector steps. The last of the packed rows must be empty.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Ints
from epa.compiled.bits import has
from epa.compiled.jit import helper
from epa.compiled.masked import LANES, masked_sum
from epa.model.moves import Objective, entry_change

# A skill's lines: a flip that gives it and one that takes it; the taker's and the donor's side of a transfer.
_GIVE, _TAKE, _TAKER, _DONOR, _LINES = range(5)
_STALE = -1


class PriceTables(NamedTuple):
    terms: Floats  # lines × skills
    constants: Floats  # one for each line
    skill_in: Ints  # each slot of four lines

    @classmethod
    def of(cls, skills: int, *, at_once: int) -> "PriceTables":
        """Make room for `at_once` skills, rounded up to a power of two. Further ones displace them."""
        slots, width = 1 << (at_once - 1).bit_length(), -(-skills // LANES) * LANES
        return cls(np.zeros((_LINES * slots, width)), np.zeros(_LINES * slots), np.full(slots, _STALE))


@helper
def forget(tables: PriceTables) -> None:
    """Call this once the counts have changed."""
    for slot in range(len(tables.skill_in)):
        tables.skill_in[slot] = _STALE


@helper
def flip_price(
    tables: PriceTables, objective: Objective, counts: Ints, rows: Bits, row: int, skill: int
) -> float:
    line = _first_line(tables, objective, counts, skill) + _TAKE * has(rows, row, skill)
    constant: float = tables.constants[line]
    return constant + masked_sum(rows, row, len(rows) - 1, tables.terms, line)


@helper
def transfer_price(
    tables: PriceTables, objective: Objective, counts: Ints, rows: Bits, donor: int, taker: int, skill: int
) -> float:
    line = _first_line(tables, objective, counts, skill)
    gained = masked_sum(rows, taker, donor, tables.terms, line + _TAKER)
    return gained + masked_sum(rows, donor, taker, tables.terms, line + _DONOR)


@helper
def _first_line(tables: PriceTables, objective: Objective, counts: Ints, skill: int) -> int:
    """Return where the skill's lines begin, after setting them if they are stale."""
    slot = skill & (len(tables.skill_in) - 1)
    if tables.skill_in[slot] != skill:
        _set_lines(tables, objective, counts, skill, _LINES * slot)
        tables.skill_in[slot] = skill
    return _LINES * slot


@helper
def _set_lines(tables: PriceTables, objective: Objective, counts: Ints, skill: int, first: int) -> None:
    holders, terms = counts[skill, skill], tables.terms
    now, more, fewer = 1.0 / max(holders, 1), 1.0 / (holders + 1), 1.0 / max(holders - 1, 1)
    give = entry_change(objective, skill, skill, holders / objective.nodes, (holders + 1) / objective.nodes)
    take = entry_change(objective, skill, skill, holders / objective.nodes, (holders - 1) / objective.nodes)
    for other in range(np.uint64(len(counts))):  # unsigned, so that indexing need not test the sign
        if other == np.uint64(skill):
            continue
        shared, theirs = float(counts[skill, other]), 1.0 / max(counts[other, other], 1)
        weight, target = objective.importance[skill, other], objective.target[skill, other]
        give += weight * shared * (more - now) * (shared * (more + now) - 2 * target)
        take += weight * shared * (fewer - now) * (shared * (fewer + now) - 2 * target)
        up, down = _steps(objective.importance[other, skill], objective.target[other, skill], shared, theirs)
        terms[first + _GIVE, other] = up + _steps(weight, target, shared, more)[0]
        terms[first + _TAKE, other] = down + _steps(weight, target, shared, fewer)[1]
        own_up, own_down = _steps(weight, target, shared, now)
        terms[first + _TAKER, other], terms[first + _DONOR, other] = up + own_up, down + own_down
    for line in range(first, first + _LINES):
        terms[line, skill] = 0.0
    tables.constants[first + _GIVE], tables.constants[first + _TAKE] = give, take


@helper
def _steps(importance: float, target: float, shared: float, scale: float) -> tuple[float, float]:
    """Price one more and one fewer in the count of an entry that is `shared` × `scale`."""
    slope, curve = 2 * importance * scale * (shared * scale - target), importance * scale * scale
    return curve + slope, curve - slope
