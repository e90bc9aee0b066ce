"""Change the times of endorsements: move one of an endorser's moments, or swap the moments of two visits.

Each endorser has a fixed number of *moments*, all at different ticks, in a list that is linked in order of
time. Each moment has a fixed number of *visits*, and a visit is a run of rows with one endorsee. People and
holdings count their appearances in each epoch, so their first epoch is known without a search. A move takes
time in proportion to the endorsements that it moves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.draws import draw_below, draw_uniform
from epa.compiled.jit import helper, kernel
from epa.twins.endorsements.ledger import Ledger, Ranks, accepted, band, book, draw_within, next_turn, product
from epa.twins.endorsements.time_counts import EPOCHS, GAP_BINS_PER_DOUBLING
from epa.twins.endorsements.visits import Visits

# The rows of the ledger, by the names of their targets.
ROWS = (
    "endorsements_per_period",
    "arrivals_per_epoch",
    "new_holdings_per_epoch",
    "endorser_gaps",
    "received_in_past",
    "received_in_future",
    "past_by_future",
)
ACTIVITY, ARRIVALS, NEW_HOLDINGS, GAPS, PAST, FUTURE, CORRELATION = range(len(ROWS))
NONE = -1
FIRST = EPOCHS  # after the appearances in each epoch stands the first epoch that has any, or else EPOCHS
_LONGEST_WALK = 16  # steps along an endorser's moments to find the place of a new time


class Calendar(NamedTuple):
    """The periods, and samples from which times and gaps are proposed."""

    start: Ints
    end: Ints
    arrival_epoch: Ints  # of each period, and then NONE for a moment that is not yet counted
    holding_epoch: Ints
    era: Ints  # 0 for the past and 1 for the future
    periods: Ints  # each in proportion to its activity
    gaps: Floats  # the low end of each bin, in proportion to its count


class Dating(NamedTuple):
    """The times under search."""

    moment: Nodes  # of each visit
    members: Nodes  # the visits, grouped by moment
    time: Ints  # of each moment
    period: NDArray[np.int16]  # of each moment
    earlier: Nodes  # the same endorser's moment before, or NONE
    later: Nodes
    people: NDArray[np.uint16]  # appearances in each epoch; an overflow only misprices a move
    holdings: NDArray[np.uint16]
    received: Nodes  # in the past, and in the future
    ledger: Ledger
    ranks: Ranks
    turn: Ints  # one entry: the place in `members` that was last offered a move


@kernel
def count_start(calendar: Calendar, visits: Visits, state: Dating) -> None:
    """Link and count moments whose times rise within each endorser."""
    for endorser in range(len(visits.first_moment) - 1):
        for moment in range(visits.first_moment[endorser], visits.first_moment[endorser + 1]):
            before = moment - 1 if moment > visits.first_moment[endorser] else NONE
            _splice(state, moment, before, NONE, 1)
            period, state.period[moment] = state.period[moment], len(calendar.start)
            _shift(calendar, visits, state, moment, period)


@kernel
def move_times(
    calendar: Calendar, visits: Visits, state: Dating, stream: Bits, steps: int, temperature: float
) -> None:
    """Take the visits in turn. Propose a swap for each, and a new time for each moment."""
    for _ in range(steps):
        place = next_turn(state.turn, len(state.members))
        moment = state.moment[state.members[place]]
        if place == visits.first_member[moment]:
            _try_time(calendar, visits, state, moment, temperature, stream)
        _try_swap(calendar, visits, state, place, temperature, stream)


@helper
def _try_swap(
    calendar: Calendar, visits: Visits, state: Dating, place: int, temperature: float, stream: Bits
) -> None:
    visit = state.members[place]
    other_place = draw_within(visits.first_visit, visits.endorser[visit], stream)
    other = state.members[other_place]
    here, there = state.moment[visit], state.moment[other]
    if here == there or _would_merge(visits, state, visit, there) or _would_merge(visits, state, other, here):
        return
    cost = _exchange(calendar, visits, state, visit, other, state.period[here], state.period[there])
    if accepted(cost, temperature, stream):
        state.members[place], state.members[other_place] = other, visit
        state.moment[visit], state.moment[other] = there, here
    else:
        _exchange(calendar, visits, state, other, visit, state.period[here], state.period[there])


@helper
def _exchange(
    calendar: Calendar, visits: Visits, state: Dating, visit: int, other: int, here: int, there: int
) -> float:
    """Count `visit` in the period `there` and `other` in `here`, and return the change in cost."""
    if here == there:
        return 0.0
    cost = _shift_visit(calendar, visits, state, visit, here, there)
    return cost + _shift_visit(calendar, visits, state, other, there, here)


@helper
def _would_merge(visits: Visits, state: Dating, visit: int, moment: int) -> bool:
    """Return whether the same endorser visits the same endorsee at `moment` already."""
    endorser = visits.endorser[visit]
    for direction in (-1, 1):
        other = visit + direction
        while visits.first_visit[endorser] <= other < visits.first_visit[endorser + 1]:
            if visits.endorsee[other] != visits.endorsee[visit]:
                break
            if state.moment[other] == moment:
                return True
            other += direction
    return False


@helper
def _try_time(
    calendar: Calendar, visits: Visits, state: Dating, moment: int, temperature: float, stream: Bits
) -> None:
    endorser = visits.endorser[state.members[visits.first_member[moment]]]
    anchor = draw_within(visits.first_moment, endorser, stream)
    time = _proposed_time(calendar, state.time[anchor], anchor != moment, stream)
    period = _period_of(calendar, time)
    if period == NONE:
        return
    old_time, old_period = state.time[moment], state.period[moment]
    old_before, old_after = state.earlier[moment], state.later[moment]
    cost = _splice(state, moment, old_before, old_after, -1)
    before, after = (old_before, old_after) if anchor == moment else (anchor, state.later[anchor])
    for _ in range(_LONGEST_WALK):
        if before != NONE and state.time[before] > time:
            before, after = state.earlier[before], before
        elif after != NONE and state.time[after] < time:
            before, after = after, state.later[after]
        else:
            break
    if (before == NONE or state.time[before] < time) and (after == NONE or time < state.time[after]):
        state.time[moment] = time
        cost += _splice(state, moment, before, after, 1)
        cost += _shift(calendar, visits, state, moment, period)
        if accepted(cost, temperature, stream):
            return
        _shift(calendar, visits, state, moment, old_period)
        _splice(state, moment, before, after, -1)
        state.time[moment] = old_time
    _splice(state, moment, old_before, old_after, 1)


@helper
def _proposed_time(calendar: Calendar, anchor: int, has_anchor: bool, stream: Bits) -> int:
    """Draw a time that is a typical gap from the `anchor`, or else one from the curve of activity."""
    if has_anchor and draw_uniform(stream) < 0.8:
        low = calendar.gaps[draw_below(stream, len(calendar.gaps))]
        gap = int(low * (1 + draw_uniform(stream) * (2 ** (1 / GAP_BINS_PER_DOUBLING) - 1)) + 0.5)
        return anchor + gap if draw_uniform(stream) < 0.5 else anchor - gap
    period = calendar.periods[draw_below(stream, len(calendar.periods))]
    return int(calendar.start[period]) + draw_below(stream, calendar.end[period] - calendar.start[period])


@helper
def _period_of(calendar: Calendar, time: int) -> int:
    low, high = 0, len(calendar.start)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if calendar.start[middle] <= time else (low, middle)
    return low if calendar.start[low] <= time < calendar.end[low] else NONE


@helper
def _splice(state: Dating, moment: int, before: int, after: int, sign: int) -> float:
    """Put a moment between two others (+1) or take it out (-1); return the change in the cost of the gaps."""
    state.earlier[moment], state.later[moment] = before, after
    if before != NONE:
        state.later[before] = moment if sign > 0 else after
    if after != NONE:
        state.earlier[after] = moment if sign > 0 else before
    cost = _count_gap(state, before, after, -sign)
    return cost + _count_gap(state, before, moment, sign) + _count_gap(state, moment, after, sign)


@helper
def _count_gap(state: Dating, first: int, second: int, sign: int) -> float:
    if first == NONE or second == NONE:
        return 0.0
    column = int(GAP_BINS_PER_DOUBLING * np.log2(state.time[second] - state.time[first]))
    return book(state.ledger, GAPS, column, sign)


@helper
def _shift(calendar: Calendar, visits: Visits, state: Dating, moment: int, period: int) -> float:
    """Count a moment's endorsements in another period, and return the change in cost."""
    old, state.period[moment] = state.period[moment], period
    if old == period:
        return 0.0
    first, last = visits.first_member[moment], visits.first_member[moment + 1]
    endorser, epochs = visits.endorser[state.members[first]], calendar.arrival_epoch
    cost = _reappear(state.ledger, ARRIVALS, state.people, endorser, epochs[old], epochs[period])
    for place in range(first, last):
        cost += _shift_visit(calendar, visits, state, state.members[place], old, period)
    return cost


@helper
def _shift_visit(calendar: Calendar, visits: Visits, state: Dating, visit: int, old: int, new: int) -> float:
    """Count a visit in the period `new` and no longer in `old`, and return the change in cost."""
    ledger, endorsee = state.ledger, visits.endorsee[visit]
    first, last = visits.first_row[visit], visits.first_row[visit + 1]
    cost = book(ledger, ACTIVITY, old, first - last) + book(ledger, ACTIVITY, new, last - first)
    epochs = calendar.arrival_epoch
    cost += _reappear(ledger, ARRIVALS, state.people, endorsee, epochs[old], epochs[new])
    epochs = calendar.holding_epoch
    for row in range(first, last):
        cost += _reappear(ledger, NEW_HOLDINGS, state.holdings, visits.holding[row], epochs[old], epochs[new])
    was, now = calendar.era[old], calendar.era[new]
    if was != now:
        received, ranks = state.received, state.ranks
        before = product(ranks, received[endorsee, 0], received[endorsee, 1])
        for _ in range(first, last):
            if was != NONE:
                cost += book(ledger, PAST + was, band(ranks, received[endorsee, was]), -1)
                received[endorsee, was] -= 1
            received[endorsee, now] += 1
            cost += book(ledger, PAST + now, band(ranks, received[endorsee, now]), 1)
        after = product(ranks, received[endorsee, 0], received[endorsee, 1])
        cost += book(ledger, CORRELATION, 0, after - before)
    return cost


@helper
def _reappear(ledger: Ledger, row: int, counts: NDArray[np.uint16], who: int, old: int, new: int) -> float:
    """Move an appearance from one epoch to another, and return the change in cost.

    The ledger has how many have appeared *by* each epoch, which rewards each step towards a late arrival.
    """
    if old == new:
        return 0.0
    if old != NONE:
        counts[who, old] = (int(counts[who, old]) - 1) & 0xFFFF
    counts[who, new] = (int(counts[who, new]) + 1) & 0xFFFF
    was_first = int(counts[who, FIRST])
    first = min(was_first, new)
    while first < new and counts[who, first] == 0:
        first += 1
    counts[who, FIRST] = first
    cost = 0.0
    for epoch in range(min(first, was_first), max(first, was_first)):
        cost += book(ledger, row, epoch, 1 if first < was_first else -1)
    return cost


@kernel
def sort_apart(values: Ints, first: Nodes, limit: int) -> None:
    """Make each group of values rise strictly and stay below `limit`, with little change."""
    for group in range(len(first) - 1):
        own = values[first[group] : first[group + 1]]
        own.sort()
        for at in range(len(own)):
            lowest = own[at - 1] + 1 if at else 0
            own[at] = min(max(own[at], lowest), limit - len(own) + at)
