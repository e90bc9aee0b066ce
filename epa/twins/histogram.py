"""Whole numbers, such as degrees, kept as bins whose width grows with the value."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.errors import InputError

_DOUBLINGS = 25  # past the largest possible degree
_STEEPEST = 500.0  # a power law this steep puts all of a bin's people at one of its ends
_BISECTIONS = 30


def geometric_edges(per_doubling: int) -> Ints:
    """Return where bins begin: 0, 1, 2, … and then `per_doubling` bins to each doubling."""
    powers = 2.0 ** (np.arange(_DOUBLINGS * per_doubling) / per_doubling)
    return np.unique(np.r_[0, np.ceil(powers)]).astype(np.int64)


_BINS = geometric_edges(8)  # each is 9% wide, so the spread within one hardly matters
_CLASSES = geometric_edges(2)


def pooled_edges(edges: Ints, values: Ints, least: int) -> Ints:
    """Return the edges that leave at least `least` of the values in each bin, where there are that many."""
    people = np.bincount(np.searchsorted(edges, values, "right") - 1, minlength=len(edges))
    kept, waiting = [], 0
    for edge, count in zip(edges[::-1], people[::-1], strict=True):  # from the top, where people are few
        waiting += count
        if count and waiting >= least:
            kept.append(edge)
            waiting = 0
    return np.array([edges[np.flatnonzero(people)[0]], *reversed(kept[:-1])])


class Histogram(NamedTuple):
    """In each bin, `people` have a value from `low` to `high`, and their values add up to `total`."""

    low: Ints
    high: Ints
    people: Ints
    total: Ints

    @classmethod
    def of(cls, values: Ints, grid: Ints, low: Ints) -> Histogram:
        """Count values in bins that begin at `low`. A bin ends where the cell of its largest value does."""
        bins, largest = np.searchsorted(low, values, "right") - 1, np.zeros(len(low), np.int64)
        np.maximum.at(largest, bins, values)
        high = grid[np.searchsorted(grid, largest, "right")] - 1
        return cls(low, high, np.bincount(bins), np.bincount(bins, values).astype(np.int64))

    @classmethod
    def pooled(cls, values: Ints, min_count: int, highest: int) -> Histogram:
        """Count values up to `highest` in narrow bins, pooled so that each has `min_count` people."""
        bins = cls.of(values, _BINS, pooled_edges(_BINS, values, min_count))
        return bins._replace(high=np.minimum(bins.high, highest))

    def require_sound(self, name: str, nodes: int, highest: int) -> None:
        require_sum(f"the people in {name}", self.people.sum(), "nodes is", nodes)
        mean = self.total / np.maximum(self.people, 1)
        sound = (self.people > 0) & (self.low <= mean) & (mean <= self.high) & (self.high <= highest)
        sound[1:] &= self.low[1:] > self.high[:-1]
        for row in np.flatnonzero(~sound):
            raise InputError(
                f"{name} has the bin {[int(column[row]) for column in self]}, and not [low, high, people, "
                f"total] with a mean from low to high, above the bin before and at most {highest:,}"
            )

    def values(self, count: int, total: int | None = None) -> Ints:
        """Return `count` rising values with this distribution, whose sum is `total` if the bins allow it."""
        people = apportion(self.people, count)
        bins = zip(self.low.tolist(), self.high.tolist(), people, self.total / self.people, strict=True)
        values = np.concatenate([_values_in_bin(*one) for one in bins])
        return values if total is None else with_sum(values, total, self.low[0], self.high[-1])


class Degrees(NamedTuple):
    """A distribution of degrees, and the lowest degree of each class. A class is a run of whole bins."""

    histogram: Histogram
    classes: Ints

    @classmethod
    def of(cls, degrees: Ints, min_count: int = 1) -> Degrees:
        bins = Histogram.pooled(degrees, min_count, len(degrees) - 1)
        first_bins = np.unique(np.searchsorted(_CLASSES, bins.low, "right"), return_index=True)[1]
        return cls(bins, bins.low[first_bins])

    @property
    def class_sizes(self) -> Ints:
        return np.bincount(self.class_of(self.histogram.low), self.histogram.people).astype(np.int64)

    @property
    def class_means(self) -> Floats:
        totals = np.bincount(self.class_of(self.histogram.low), self.histogram.total)
        means: Floats = totals / self.class_sizes
        return means

    @property
    def class_means_by_arc(self) -> Floats:
        return self.mean_by_arc(lambda degrees: degrees[:, None])[:, 0]

    def mean_by_arc(self, function: Callable[[Floats], Floats]) -> Floats:
        """Return each class's mean of a function of the degree, in which a person counts once per arc."""
        bins = self.histogram
        weights = (self.class_of(bins.low) == np.arange(len(self.classes))[:, None]) * (bins.total + 1e-9)
        means: Floats = weights @ function(bins.total / bins.people) / weights.sum(axis=1, keepdims=True)
        return means

    def class_of(self, degrees: Ints) -> Ints:
        return np.maximum(np.searchsorted(self.classes, degrees, "right") - 1, 0)


def require_sum(what: str, found: float, source: str, wanted: float) -> None:
    if found != wanted:
        raise InputError(f"{what} add up to {found:,.0f}, but {source} {wanted:,.0f}")


def apportion(shares: np.typing.ArrayLike, total: int) -> Ints:
    """Split `total` in proportion to `shares`. Each running sum is within a half of its quota."""
    running = np.cumsum(shares, dtype=np.float64)
    whole: Ints = np.diff(np.rint(running * total / (running[-1] or 1)), prepend=0).astype(np.int64)
    return whole


def with_sum(values: Ints, total: int, low: int | Ints, high: int | Ints) -> Ints:
    """Return values moved by ones, within their limits and large ones first, until they add up to `total`."""
    values = values.copy()
    while gap := total - int(values.sum()):
        free = np.flatnonzero(values < high if gap > 0 else values > low)
        if not len(free):
            break
        shares = apportion(values[free] + 1, min(abs(gap), len(free)))
        values[free[shares > 0]] += np.sign(gap)
    return values


def _values_in_bin(low: int, high: int, people: int, mean: float) -> Ints:
    """Return the quantiles of the power law on low..high that has this mean."""
    if low == high or not people:
        return np.full(people, low, np.int64)
    support = np.arange(low, high + 1)
    logs, (flat, steep) = np.log(support + 1), (-_STEEPEST, _STEEPEST)
    for _ in range(_BISECTIONS):
        power = (flat + steep) / 2
        law = np.exp(power * logs - (power * logs).max())
        flat, steep = (power, steep) if law @ support < mean * law.sum() else (flat, power)
    values = np.repeat(support, apportion(law, people))
    return np.sort(with_sum(values, round(mean * people), low, high))


def spans(sizes: list[int]) -> list[slice]:
    """Return slices of these sizes, one after another."""
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]
