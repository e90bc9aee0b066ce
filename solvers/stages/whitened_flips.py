"""Tabu search (Glover, 1989) over single flips, on the whitened error. It finds exact matches on few people.

A step prices every flip, in O(people × k) vector instructions, and makes the cheapest one that
tabu_rules.py allows. whitening.py defines Y, R and P.

Giving skill s to a person whose column of Y is y, or taking it away, has the sign σ = 1 or -1. With
G = P R P and z = P y, it changes the error by 4σ (G y)ₛ + 2 Gₛₛ + 2 zₛ² + Pₛₛ (4σ zₛ + Pₛₛ + 2 y·z).
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Nodes
from epa.compiled.bits import unpack
from epa.compiled.jit import helper, kernel
from epa.search.run import Run

from ..engine.effort import Effort
from ..engine.plan import Plan
from ..engine.state import PackedState, Singles, advance, flip, may_go_on
from ..gaussian.rows import one_blas_thread
from .tabu_rules import BANNED, NEVER, PENALTY, cheapest_place, draw_ban, faded, padded
from .whitening import bordered, variances_of, whitener

_MOST_CELLS = 20_000  # padding included; with more, a step is too slow to pay
_CELL_MASK = 2**16 - 1  # has the bits of any cell's number
RIDGE = 0.02  # times each skill's variance
_STEPS_PER_CALL = 20_000  # after which the tables are computed afresh, before rounding errors add up
_HALF, _TWO, _FOUR = np.float32(0.5), np.float32(2), np.float32(4)


class FlipTables(NamedTuple):
    """Most have the shape of Y, padded with people who may never be flipped."""

    held: Singles  # Y
    inverse: Singles  # P
    pull: Singles  # G
    slopes: Singles  # G Y
    whitened: Singles  # P Y
    own_costs: Singles  # the terms of a price that do not depend on the residual
    penalties: Singles
    banned_until: Nodes  # the step from which each flip is allowed
    prices: Singles
    price_bits: NDArray[np.int32]  # the same memory, in one row
    change: Singles  # for each skill: σ P (y + σ eₛ / 2) of the latest flip
    overlaps: Singles  # for each person: their column of Y times `change`


def suits_whitened_flips(people: int, skills: int) -> bool:
    return (padded(people) + skills) * (skills + 1) <= _MOST_CELLS


def search_whitened(state: PackedState, plan: Plan, run: Run, effort: Effort, ridge: float = RIDGE) -> None:
    """Move `state` towards the plan's counts. It keeps the holdings with the least delta on the way."""
    wanted = bordered(plan.counts, state.people)
    cost = evaluations_per_step(state.people, len(plan.counts))
    with one_blas_thread():
        inverse = whitener(wanted, ridge * variances_of(wanted))
        for used in effort.progress(run):
            if plan.is_met_by(state.progress.best):
                return
            tables = new_tables(state, wanted, inverse)
            most = min(_STEPS_PER_CALL * cost, (1 - used) * effort.evaluations)
            advance(state, run, most, partial(whitened_steps, state, tables, cost))


def evaluations_per_step(people: int, skills: int) -> int:
    """Return the evaluations that take about as long as one step."""
    return 30 + (people + skills) * skills // 32


def new_tables(state: PackedState, wanted: Floats, inverse: Floats) -> FlipTables:
    people, inverse = state.people, inverse * state.people
    held = np.zeros((len(wanted), padded(people)))
    held[0, :people], held[1:, :people] = 1, unpack(state.rows[:-1], len(wanted) - 1).T
    pull, whitened = inverse @ (held @ held.T - wanted) @ inverse, inverse @ held
    own, lengths = np.diagonal(inverse)[:, None], (held * whitened).sum(axis=0)
    own_costs = 2 * whitened**2 + own * ((4 - 8 * held) * whitened + own + 2 * lengths)
    banned_until = np.zeros(held.shape, np.int32)
    banned_until[:, people:] = NEVER
    penalties, prices = np.zeros((2, *held.shape), np.float32)
    singles = partial(np.asarray, dtype=np.float32)
    return FlipTables(
        singles(held),
        singles(inverse),
        singles(pull),
        singles(pull @ held),
        singles(whitened),
        singles(own_costs),
        penalties,
        banned_until,
        prices,
        price_bits=prices.reshape(-1).view(np.int32),
        change=np.zeros(len(held), np.float32),
        overlaps=np.zeros(held.shape[1], np.float32),
    )


@kernel
def whitened_steps(state: PackedState, tables: FlipTables, cost: int, evaluations: int) -> None:
    """Make steps that count as `cost` evaluations each. Rows of the tables are skills plus one."""
    step, people, width = 0, len(state.rows) - 1, tables.held.shape[1]
    while may_go_on(state.progress, evaluations):
        state.progress.spent = min(state.progress.spent + cost, evaluations)
        _set_prices(tables, step)
        row, person = divmod(cheapest_place(tables.price_bits, width, _CELL_MASK), width)
        step += 1
        if person < people:  # in a tiny instance every flip may be banned
            tables.banned_until[row, person] = step + draw_ban(state.stream)
            tables.penalties[row, person] += PENALTY * tables.own_costs[row, person]
            _update_slopes(tables, row, person)
            _update_person(tables, row, person)
            flip(state, row - 1, person)


@helper
def _set_prices(tables: FlipTables, step: int) -> None:
    now = np.int32(step)
    for row in range(1, len(tables.held)):
        diagonal = _TWO * tables.pull[row, row]
        for person in range(tables.held.shape[1]):
            penalty = tables.penalties[row, person] = faded(tables.penalties[row, person])
            price = _FOUR * (np.float32(1) - _TWO * tables.held[row, person]) * tables.slopes[row, person]
            price += diagonal + tables.own_costs[row, person] + penalty
            tables.prices[row, person] = price if tables.banned_until[row, person] <= now else BANNED


@helper
def _update_slopes(tables: FlipTables, row: int, person: int) -> None:
    """A flip adds two outer products to G, and so to G Y."""
    held, inverse, change, overlaps = tables.held, tables.inverse, tables.change, tables.overlaps
    sign = np.float32(1) - _TWO * held[row, person]
    for each in range(len(overlaps)):
        overlaps[each] = 0
    for other in range(len(held)):
        amount = change[other] = sign * tables.whitened[other, person] + _HALF * inverse[row, other]
        for each in range(len(overlaps)):
            overlaps[each] += amount * held[other, each]
    for other in range(len(held)):
        amount, link = change[other], inverse[row, other]
        for each in range(len(overlaps)):
            tables.slopes[other, each] += amount * tables.whitened[row, each] + link * overlaps[each]
        for each in range(len(held)):
            tables.pull[other, each] += amount * inverse[row, each] + link * change[each]


@helper
def _update_person(tables: FlipTables, row: int, person: int) -> None:
    held, inverse, whitened = tables.held, tables.inverse, tables.whitened
    sign, length = np.float32(1) - _TWO * held[row, person], np.float32(0)
    held[row, person] += sign
    for other in range(len(held)):
        tables.slopes[other, person] += sign * tables.pull[row, other]
        whitened[other, person] += sign * inverse[row, other]
        length += held[other, person] * whitened[other, person]
    for other in range(len(held)):
        own, part = inverse[other, other], whitened[other, person]
        signed = _FOUR * (np.float32(1) - _TWO * held[other, person]) * part
        tables.own_costs[other, person] = _TWO * part * part + own * (signed + own + _TWO * length)
