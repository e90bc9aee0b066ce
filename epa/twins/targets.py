"""What a twin is fitted to: counts at the real size that can all hold, with how sure each is.

A person's *traits* are their skills, their community, their degree class (in a directed graph, one for each
direction) and their value of each attribute. With Z the people × traits matrix and A the adjacency matrix,
the main tables are ZᵀZ and ZᵀAZ.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epa.arrays import Floats, Holdings, Ints
from epa.model.pattern import pattern_of
from epa.twins.columns import Column
from epa.twins.histogram import Degrees, Histogram, spans


class Layout(NamedTuple):
    """Where each kind of trait stands in the tables. An undirected graph has one run of degree classes."""

    skills: slice
    communities: slice
    out_classes: slice
    in_classes: slice
    columns: tuple[slice, ...]

    @classmethod
    def of(cls, skills: int, communities: int, classes: Sequence[int], columns: Sequence[Column]) -> Layout:
        """`classes` has the number of degree classes: of out-degrees and of in-degrees, if directed."""
        found = spans([skills, communities, *classes, *(column.size for column in columns)])
        last = 1 + len(classes)
        return cls(found[0], found[1], found[2], found[last], tuple(found[last + 1 :]))

    @property
    def size(self) -> int:
        return int((self.in_classes, *self.columns)[-1].stop)

    @property
    def values(self) -> slice:
        """The values of all attributes."""
        return slice(self.in_classes.stop, self.size)

    def mask(self, *runs: slice) -> Holdings:
        chosen = np.zeros(self.size, bool)
        for run in runs:
            chosen[run] = True
        return chosen


class Estimate(NamedTuple):
    """Counts with the variance of each one's error: 0 if it is exact, and infinite if it was not measured."""

    values: Floats
    variance: Floats

    @classmethod
    def unknown(cls, *shape: int) -> Estimate:
        return cls(np.zeros(shape), np.full(shape, np.inf))

    @classmethod
    def of_counts(cls, counts: Floats, guess: Floats | float, min_count: int) -> Estimate:
        """Put `guess` in place of each withheld count, within the range that the count must be in."""
        hidden, guess = np.isnan(counts), np.clip(guess, 1, max(1, min_count - 1))
        return cls(np.where(hidden, guess, counts), np.where(hidden, min_count**2 / 12, 0.0))

    def part(self, *index: Any) -> Estimate:
        return Estimate(self.values[index], self.variance[index])

    def put(self, rows: slice, columns: slice, block: Estimate) -> None:
        """Set a block of a symmetric table, and its mirror image."""
        for table, values in zip(self, block, strict=True):
            table[columns, rows], table[rows, columns] = values.T, values

    def times(self, factor: float | Floats) -> Estimate:
        with np.errstate(invalid="ignore"):
            variance = np.where(np.isinf(self.variance), np.inf, self.variance * np.square(factor))
        return Estimate(self.values * factor, variance)


@dataclass(eq=False, kw_only=True, repr=False)
class Targets:
    """Each statistic fills in its own fields, in the order of the list of statistics."""

    nodes: int
    directed: bool
    skills: tuple[str, ...]
    columns: tuple[Column, ...]
    noisy: bool
    source: str

    out_degrees: Degrees = field(init=False)
    in_degrees: Degrees = field(init=False)  # the same as the out-degrees unless directed
    subcommunities: Ints = field(default_factory=lambda: np.ones(1, np.int64))  # how many each community has
    locality: float = 1.0  # the share of the edges that stay within a subcommunity
    skills_per_person: Histogram = field(init=False)
    mutual: Floats = field(init=False)  # by in-degree class: the arcs into it that are returned
    triangles: Estimate = field(init=False)  # by in-degree class: the corners of triangles
    weighted_pairs: WeightedPairs | None = None  # what a private profile has in place of plain pairs
    numbers: dict[str, float | None] = field(default_factory=dict)  # such as the assortativity
    tables: dict[str, Floats] = field(default_factory=dict)  # any others, by name

    @property
    def layout(self) -> Layout:
        sides = (self.out_degrees, self.in_degrees)[not self.directed :]
        classes = [len(side.classes) for side in sides]
        return Layout.of(len(self.skills), len(self.subcommunities), classes, self.columns)

    # These tables are unknown until a statistic replaces them or fills a part in.

    @cached_property
    def people(self) -> Estimate:
        """ZᵀZ: the people with both of two traits."""
        return Estimate.unknown(self.layout.size, self.layout.size)

    @cached_property
    def arcs(self) -> Estimate:
        """ZᵀAZ: the arcs from one trait to another."""
        return Estimate.unknown(self.layout.size, self.layout.size)

    @cached_property
    def ends(self) -> Estimate:
        """Traits × (the arcs that leave, the arcs that enter)."""
        return Estimate.unknown(self.layout.size, 2)

    @cached_property
    def peer_arcs(self) -> Estimate:
        """Traits × in-degree classes: the arcs whose two ends share the trait."""
        return Estimate.unknown(self.layout.size, len(self.in_degrees.classes))

    @cached_property
    def with_peers(self) -> Estimate:
        """Traits × in-degree classes: the people whom at least one such arc enters."""
        return Estimate.unknown(self.layout.size, len(self.in_degrees.classes))

    @property
    def shown_runs(self) -> list[slice]:
        """Where the values of the attributes stand, without the hidden columns."""
        return [
            run for run, column in zip(self.layout.columns, self.columns, strict=True) if not column.hidden
        ]

    @property
    def has_endorsements(self) -> bool:
        """Whether `tables` has the counts to which endorsers are fitted."""
        return "endorsements_per_skill" in self.tables

    @property
    def has_times(self) -> bool:
        return "time_unit" in self.tables

    @property
    def n_arcs(self) -> int:
        return int(self.in_degrees.histogram.total.sum())

    @property
    def sizes(self) -> Floats:
        """The people with each trait."""
        return np.diagonal(self.people.values)

    @property
    def pattern(self) -> Floats:
        """The matrix M, with an estimate for each count that is withheld or noisy."""
        skills = self.layout.skills
        if not self.skills:
            return np.empty((0, 0))
        return pattern_of(np.rint(self.people.values[skills, skills]).astype(np.int64), self.nodes)

    @property
    def known_pairs(self) -> Holdings:
        """Which entries of the pattern are not withheld."""
        known: Holdings = self.people.variance[self.layout.skills, self.layout.skills] == 0
        return known | self.noisy


class WeightedPairs(NamedTuple):
    """Skills × (skills and attributes' values), where a person with many skills counts for less than one."""

    counts: Estimate
    weight_by_size: Floats
