"""When endorsements are given: the curve of activity, arrivals, bursts, and the past against the future."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats
from epa.model.dataset import EndorsementTable
from epa.model.ranks import rank_correlation
from epa.twins.endorsements.time_checks import checked_time_counts
from epa.twins.endorsements.time_counts import (
    GAP_BINS_PER_DOUBLING,
    PAST,
    first_rows,
    gaps_of,
    measure_times,
    visits_of,
)
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.statistics.rows import Basis, Plot, Row
from epa.twins.targets import Targets

_CURVES = {  # the label and the margin of each
    "endorsement_times": ("Times of endorsements", 0.03),
    "arrivals": ("A person's first time", 0.1),
    "new_holdings": ("A holding's first time", 0.08),
    "endorser_gaps": ("An endorser's gaps", 0.12),
}
_SLICES = 25  # of the real span of time, in the plot


class Curve(NamedTuple):
    """The share of the values up to each point. From a profile, it is known at these points alone."""

    points: Floats
    shares: Floats
    complete: bool

    @classmethod
    def of_values(cls, values: Floats) -> "Curve":
        points, counts = np.unique(values, return_counts=True)
        return cls(points, np.cumsum(counts) / len(values), True)

    @classmethod
    def of_bins(cls, ends: Floats, counts: Floats) -> "Curve":
        return cls(ends, np.cumsum(counts) / counts.sum(), False) if counts.any() else cls.of_values(ends[:0])

    def at(self, points: Floats) -> Floats:
        shares: Floats = np.r_[0, self.shares][np.searchsorted(self.points, points, "right")]
        return shares

    def distance_to(self, other: "Curve") -> float:
        """Return the KS distance to a complete curve, or NaN if either has no values."""
        if not len(self.points) or not len(other.points):
            return math.nan
        points = np.r_[self.points, other.points] if self.complete else self.points
        return float(np.abs(self.at(points) - other.at(points)).max())


class Timing(NamedTuple):
    curves: dict[str, Curve]
    together: float  # the share of the endorsements that are given with another, to the same person
    past_by_future: float | None  # a profile has it only in the terms of the fit


class EndorsementTimes(Statistic[Timing]):
    def measure(self, network: Grouped) -> Counts:
        table = network.dataset.endorsements
        return (
            {} if table is None or table.times is None else measure_times(network.dataset, network.min_count)
        )

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.tables |= checked_time_counts(profile)

    def describe(self, network: Observed, basis: Basis) -> Timing | None:
        table = network.dataset.endorsements
        if table is None or table.times is None or not len(table.skill):
            return None
        order = np.argsort(table.times.values, kind="stable")
        rows, times = (
            EndorsementTable(table.endorser[order], table.endorsee[order], table.skill[order]),
            table.times.values[order],
        )
        values = times, *(times[firsts] for firsts in first_rows(rows)), gaps_of(rows.endorser, times)
        sizes, early = visits_of(rows, times)[1], times <= np.quantile(times, PAST)
        past, future = (np.bincount(rows.endorsee[part], minlength=network.nodes) for part in (early, ~early))
        return Timing(
            dict(zip(_CURVES, map(Curve.of_values, values), strict=True)),
            sizes[sizes > 1].sum() / len(times),
            rank_correlation(past[past > 0], future[past > 0]),
        )

    def expect(self, targets: Targets, basis: Basis) -> Timing | None:
        if not targets.has_times:
            return None
        tables = targets.tables
        ends, activity, gaps = (
            tables["period_ends"] * tables["time_step"],
            tables["endorsements_per_period"],
            tables["endorser_gaps"],
        )
        epoch_ends = [
            ends[np.r_[tables[name][1:], 0].astype(np.int64) - 1]
            for name in ("arrival_epochs", "holding_epochs")
        ]
        gap_ends = np.ceil(2 ** (np.arange(1, len(gaps) + 1) / GAP_BINS_PER_DOUBLING)) - 0.5
        curves = (
            Curve.of_bins(ends, activity),
            Curve.of_bins(epoch_ends[0], tables["arrivals_per_epoch"]),
            Curve.of_bins(epoch_ends[1], tables["new_holdings_per_epoch"]),
            Curve.of_bins(gap_ends * tables["time_step"], gaps),
        )
        together = float(tables["given_together"] / activity.sum())
        return Timing(dict(zip(_CURVES, curves, strict=True)), together, None)

    def judge(self, real: Timing, made: Timing, basis: Basis) -> Iterator[Row]:
        for name, (label, margin) in _CURVES.items():
            one, other = real.curves[name], made.curves[name]
            plot = _activity(one, other) if name == "endorsement_times" else None
            yield Row(
                name, f"{label}, KS distance", margin, "everything", gap=one.distance_to(other), plot=plot
            )
        yield Row("given_together", "Given together", 0.06, "everything", real.together, made.together)
        if real.past_by_future is not None:
            label = "Past against future, correlation"
            yield Row("past_by_future", label, 0.15, "everything", real.past_by_future, made.past_by_future)


def _activity(real: Curve, made: Curve) -> Plot:
    """Cut both curves at the same points of the real one, which are as evenly spaced as it allows."""
    even = np.linspace(real.points[0], real.points[-1], _SLICES + 1)[1:-1]
    one, other = (
        np.diff(np.r_[0, np.interp(even, real.points, side.at(real.points)), 1]) for side in (real, made)
    )
    return Plot("shares", "Endorsements over time", one, other, f"{_SLICES}ths of the span of time")
