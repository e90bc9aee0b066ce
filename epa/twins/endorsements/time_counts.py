"""Measure when endorsements are given, as counts by period.

A *visit* is all that one person gives to one other at one moment. An *epoch* is a run of periods.
"""

import logging
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.model.dataset import Dataset, EndorsementTable
from epa.model.times import Unit
from epa.twins.endorsements.bands import bands_of, coarsened, rank_product, without_idle
from epa.twins.endorsements.counts import keys_of
from epa.twins.endorsements.periods import periods_of, tick_of
from epa.twins.profile import MAX_COUNT

log = logging.getLogger("epa")

UNITS = get_args(Unit)
PAST = 0.7  # the share of the endorsements that are the past, from which the rest are predicted
EPOCHS = 31  # with one more entry, a row of the search fills a line of the cache
GAP_BINS_PER_DOUBLING = 2
GAP_BINS = 60 * GAP_BINS_PER_DOUBLING  # more than the longest span of ticks needs
_PEOPLE_PER_PERIOD = 5  # endorsers at least, whatever the min_count


def measure_times(dataset: Dataset, min_count: int = 1) -> dict[str, Floats]:
    """Return the counts that `date_endorsements` meets, or none if the times would be one person's."""
    table = dataset.endorsements
    assert table is not None and table.times is not None
    endorsers = len(np.unique(table.endorser))
    if endorsers < max(min_count, 2):
        log.warning("Too few people endorse to hide anybody's moments, so the profile leaves the times out.")
        return {}
    order, tick = np.argsort(table.times.values, kind="stable"), tick_of(table.times.values)
    if tick >= MAX_COUNT:
        largest = np.abs(table.times.values).max()
        raise InputError(f"the times reach {largest:g}, too much for a profile; give them in a larger unit")
    ticks = np.rint(table.times.values[order] / tick).astype(np.int64)
    rows = EndorsementTable(table.endorser[order], table.endorsee[order], table.skill[order])
    arrivals, new_holdings = first_rows(rows)
    weights = sum(np.bincount(one, minlength=len(ticks)) / len(one) for one in (arrivals, new_holdings))
    weights = (weights + np.full(len(ticks), 1 / len(ticks))) / 3
    periods = periods_of(ticks, rows.endorser, weights, max(min_count, min(_PEOPLE_PER_PERIOD, endorsers)))
    period = periods.of(ticks)
    activity = np.bincount(period)
    arrival_epochs, arrivals_per_epoch = _by_epoch(period[arrivals], min_count)
    holding_epochs, new_holdings_per_epoch = _by_epoch(period[new_holdings], min_count)
    gaps = np.floor(GAP_BINS_PER_DOUBLING * np.log2(gaps_of(rows.endorser, ticks))).astype(np.int64)
    return {
        "time_unit": np.array(UNITS.index(table.times.unit), np.float64),
        "time_step": np.array(tick),
        "period_starts": periods.start - 0.5,  # in ticks: nanoseconds would be too large for a profile
        "period_ends": periods.end - 0.5,
        "endorsements_per_period": activity.astype(np.float64),
        "arrival_epochs": arrival_epochs,
        "arrivals_per_epoch": arrivals_per_epoch,
        "holding_epochs": holding_epochs,
        "new_holdings_per_epoch": new_holdings_per_epoch,
        "endorser_gaps": coarsened(np.bincount(gaps, minlength=1), min_count),
        **_visits(rows, ticks, min_count),
        **_past_and_future(rows.endorsee, period < first_future_period(activity), dataset, min_count),
    }


def first_future_period(activity: Floats | Ints) -> int:
    return int(np.searchsorted(np.cumsum(activity), PAST * activity.sum())) + 1


def first_rows(rows: EndorsementTable) -> tuple[Ints, Ints]:
    """Return the row in which each person first gives or receives, and that in which each holding begins."""
    people = np.column_stack([rows.endorser, rows.endorsee]).ravel()
    holdings = keys_of(rows.endorsee, rows.skill)
    return np.unique(people, return_index=True)[1] // 2, np.unique(holdings, return_index=True)[1]


def gaps_of(endorser: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """Return the time from each moment at which somebody endorses to their next."""
    order = np.lexsort((times, endorser))
    gaps = np.diff(times[order])
    found: NDArray[Any] = gaps[(gaps > 0) & (np.diff(endorser[order]) == 0)]
    return found


def visits_of(rows: EndorsementTable, times: NDArray[Any]) -> tuple[Ints, Ints]:
    """Return a row of each visit, and the number of its endorsements."""
    pairs = keys_of(rows.endorser, rows.endorsee)
    order = np.lexsort((times, pairs))
    starts = np.flatnonzero(np.r_[True, (np.diff(pairs[order]) != 0) | (np.diff(times[order]) != 0)])
    return order[starts], np.diff(starts, append=len(order))


def _by_epoch(period: Ints, min_count: int) -> tuple[Floats, Floats]:
    """Group the periods into epochs with like shares of the events; return their first periods and counts."""
    events = np.bincount(period)
    group = np.floor((np.cumsum(events) - events / 2) * EPOCHS / len(period))
    starts = np.unique(group, return_index=True)[1]
    return starts.astype(np.float64), coarsened(np.add.reduceat(events, starts), min_count)


def _visits(rows: EndorsementTable, ticks: Ints, min_count: int) -> dict[str, Floats]:
    """Endorsers are classed by their visits: 2 to 3, 4 to 7 and so on, with the busiest pooled."""
    visit_rows, sizes = visits_of(rows, ticks)
    visits = np.unique(rows.endorser[visit_rows], return_counts=True)[1]
    moments = np.unique(keys_of(rows.endorser, np.unique(ticks, return_inverse=True)[1])) >> 32
    classes = np.log2(np.minimum(visits, np.sort(visits)[-min_count])).astype(np.int64)
    later_visits = np.bincount(classes, visits - 1)
    later_moments = np.bincount(classes, np.unique(moments, return_counts=True)[1] - 1)
    known = np.flatnonzero(later_visits)
    shares = np.ones(1)
    if len(known):
        shares = np.interp(np.arange(known[-1] + 1), known, later_moments[known] / later_visits[known])
    return {
        "given_together": coarsened(sizes[sizes > 1].sum(), min_count),
        "moments_per_visit": shares.round(3),
    }


def _past_and_future(
    endorsee: Ints, early: NDArray[np.bool_], dataset: Dataset, min_count: int
) -> dict[str, Floats]:
    past, future = (np.bincount(endorsee[part], minlength=dataset.graph.n_nodes) for part in (early, ~early))
    bands = bands_of(past, min_count), bands_of(future, min_count)
    product = rank_product(past[past > 0], future[past > 0], (without_idle(bands[0]), bands[1]))
    return {"received_in_past": bands[0], "received_in_future": bands[1], "past_by_future": product}
