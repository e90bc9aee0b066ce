"""Give endorsements times that meet the counts of a real table.

Each endorser's moments start at random times on the curve of activity, and annealing does the rest.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints, Nodes
from epa.compiled.draws import stream_from
from epa.model.dataset import Times
from epa.twins.endorsements import dating_moves as moves
from epa.twins.endorsements.bands import without_idle
from epa.twins.endorsements.counts import Rows, keys_of
from epa.twins.endorsements.dating_moves import NONE, ROWS, Calendar, Dating
from epa.twins.endorsements.ledger import (
    Ledger,
    Ranks,
    anneal_until_met,
    empty_ledger,
    ranks_for,
    weigh_evenly,
    weigh_rank_product,
)
from epa.twins.endorsements.periods import times_of
from epa.twins.endorsements.time_counts import (
    EPOCHS,
    GAP_BINS,
    GAP_BINS_PER_DOUBLING,
    UNITS,
    first_future_period,
)
from epa.twins.endorsements.visits import Visits, group
from epa.twins.fitting.annealing import Annealer

_SAMPLE = 4096  # periods, and gaps, from which proposals are drawn
_FIRST_TIME_WEIGHT = 32  # over the people or holdings; few moves change a first time, so each must count
_CORRELATION_WEIGHT = 8  # it is one number, and must hold its own against whole curves
_ACTIVITY_WEIGHT = 4  # small errors in many periods add up along the curve


def date_endorsements(
    rows: Rows,
    nodes: int,
    targets: Mapping[str, Floats],
    annealer: Annealer,
) -> Times:
    """Return a time for each row. The rows of a holding must be adjacent.

    The `targets` are those of `measure_times`. They are scaled to the table, and the span of time stays.
    """
    unit = UNITS[int(targets["time_unit"])]
    if not len(rows[0]):
        return Times(np.empty(0), unit)
    calendar, rng = _calendar(targets), annealer.rng
    order = np.argsort(keys_of(*rows[:2]), kind="stable").astype(np.int32)
    visits, moment = group(rows, order, nodes, targets, int((calendar.end - calendar.start).sum()), rng)
    state = _start(calendar, visits, moment, targets, rng)
    moves.count_start(calendar, visits, state)
    step = partial(moves.move_times, calendar, visits, state, stream_from(rng))
    count = annealer.moves_for(annealer.parameters.moves_per_visit, len(moment))
    anneal_until_met(annealer, "dating endorsements", step, state.ledger, count, rows=len(order), share=1.0)
    of_visits, sizes = times_of(state.time, float(targets["time_step"]))[moment], np.diff(visits.first_row)
    del step, state, visits  # they take more memory than all else
    times = np.empty(len(order))
    times[order] = np.repeat(of_visits, sizes)
    return Times(times, unit)


def _calendar(targets: Mapping[str, Floats]) -> Calendar:
    activity = targets["endorsements_per_period"]
    start, end = (np.ceil(targets[name]).astype(np.int64) for name in ("period_starts", "period_ends"))
    arrival_epoch, holding_epoch = (
        np.r_[np.searchsorted(targets[name], np.arange(len(start)), "right") - 1, NONE]
        for name in ("arrival_epochs", "holding_epochs")
    )
    era = np.r_[np.arange(len(start)) >= first_future_period(activity), NONE]
    gaps = 2 ** (_sample(targets["endorser_gaps"]) / GAP_BINS_PER_DOUBLING)
    return Calendar(start, end, arrival_epoch, holding_epoch, era, _sample(activity), gaps)


def _sample(counts: Floats) -> Ints:
    """Return evenly spaced quantiles of the bins."""
    bins: Ints = np.searchsorted(np.cumsum(counts), (np.arange(_SAMPLE) + 0.5) / _SAMPLE * counts.sum())
    return bins


def _start(
    calendar: Calendar, visits: Visits, moment: Nodes, targets: Mapping[str, Floats], rng: np.random.Generator
) -> Dating:
    nodes, moments = len(visits.first_visit) - 1, int(visits.first_moment[-1])
    time, period = _random_times(calendar, visits.first_moment, rng)
    return Dating(
        moment,
        np.argsort(moment, kind="stable").astype(np.int32),
        time,
        period,
        np.empty(moments, np.int32),
        np.empty(moments, np.int32),
        _no_appearances(nodes),
        _no_appearances(visits.holding.max() + 1),
        np.zeros((nodes, 2), np.int32),
        *_ledger(calendar, visits, targets),
        np.zeros(1, np.int64),
    )


def _no_appearances(rows: int) -> NDArray[np.uint16]:
    counts = np.zeros((rows, EPOCHS + 1), np.uint16)
    counts[:, moves.FIRST] = EPOCHS
    return counts


def _random_times(
    calendar: Calendar, first_moment: Nodes, rng: np.random.Generator
) -> tuple[Ints, NDArray[np.int16]]:
    """Draw times from the curve of activity, sort each endorser's, and move them apart where they tie."""
    before = np.r_[0, np.cumsum(calendar.end - calendar.start)]  # the ticks in earlier periods
    period = rng.choice(calendar.periods, first_moment[-1])
    places = rng.integers(before[period], before[period + 1])
    moves.sort_apart(places, first_moment, before[-1])
    period = (np.searchsorted(before, places, "right") - 1).astype(np.int16)
    return places + (calendar.start - before[:-1])[period], period


def _ledger(calendar: Calendar, visits: Visits, targets: Mapping[str, Floats]) -> tuple[Ledger, Ranks]:
    nodes, givers = len(visits.first_visit) - 1, np.diff(visits.first_visit) > 0
    totals = {
        moves.ACTIVITY: len(visits.holding),
        moves.ARRIVALS: np.count_nonzero(givers | (np.bincount(visits.endorsee, minlength=nodes) > 0)),
        moves.NEW_HOLDINGS: visits.holding.max() + 1,
        moves.GAPS: visits.first_moment[-1] - np.count_nonzero(givers),
    }
    past, future = targets["received_in_past"], targets["received_in_future"]
    rows = {row: targets[name] * (nodes / past[0]) for row, name in enumerate(ROWS)}
    rows |= {row: rows[row] * total / (rows[row].sum() or 1) for row, total in totals.items()}
    for row in moves.ARRIVALS, moves.NEW_HOLDINGS:
        rows[row] = np.cumsum(rows[row]).take(np.arange(EPOCHS), mode="clip")
    bands = max(len(past), len(future))
    width = max(bands + 1, GAP_BINS, len(calendar.era))
    ledger, ranks = empty_ledger(rows, len(ROWS), width), ranks_for(without_idle(past), future, bands)
    ranks.scores[0, 0] = 0  # those with no past are not ranked
    ledger.weight[[moves.PAST, moves.FUTURE], 0] = 0  # band 0 is only the number of people
    ledger.weight[moves.ACTIVITY] *= _ACTIVITY_WEIGHT
    ledger.whole[moves.ACTIVITY] *= _ACTIVITY_WEIGHT
    ledger.weight[moves.ACTIVITY, len(calendar.start)] = 0  # the moments that are not yet counted
    weigh_rank_product(ledger, moves.CORRELATION, without_idle(rows[moves.PAST])[0], _CORRELATION_WEIGHT)
    for row in moves.ARRIVALS, moves.NEW_HOLDINGS:
        weigh_evenly(ledger, row, _FIRST_TIME_WEIGHT / totals[row], unit=EPOCHS**0.5 * totals[row])
    return ledger, ranks
