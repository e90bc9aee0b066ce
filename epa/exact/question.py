"""What `check` is asked, and the bounds on each count that follow from it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints
from epa.exact.evidence import Witness
from epa.model.filling.fill import fill
from epa.model.pattern import pattern_of
from epa.model.ratios import counts_asked, exact_ratio, ratio_at_least, whole_counts

FUZZ = 2e-14  # more than a float share can differ from the ratio that it stands for


@dataclass(frozen=True, eq=False)
class Question:
    """Can `people` endorsable nodes out of `nodes` show `target`, with each entry within `tolerance`?

    An entry off the diagonal may be NaN, for unknown, and may then be anything.
    """

    skills: tuple[str, ...]
    target: Floats
    nodes: int
    people: int
    tolerance: float = 0.0
    intersections: Ints | None = None  # the counts themselves, when they are given instead of a pattern
    fractional: bool = False  # round outwards, so that a refutation holds for any number of nodes

    @classmethod
    def of_counts(cls, skills: tuple[str, ...], counts: Ints, people: int) -> Question:
        return cls(skills, pattern_of(counts, max(people, 1)), people, people, intersections=counts)

    def among(self, skills: Ints) -> Question:
        """Return the same question about these skills alone."""
        places = np.ix_(skills, skills)
        return replace(
            self,
            skills=tuple(self.skills[skill] for skill in skills),
            target=self.target[places],
            intersections=None if self.intersections is None else self.intersections[places],
        )

    @property
    def noun(self) -> str:
        return "people" if self.intersections is None else "elements"

    @property
    def supply(self) -> str:
        """Say how many there are to draw on."""
        if self.intersections is not None:
            return f"the universe has only {self.people:,}"
        return f"only {self.people:,} nodes can be endorsed"

    @cached_property
    def given(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.target)

    @property
    def is_partial(self) -> bool:
        return not self.given.all()

    @cached_property
    def estimate(self) -> Floats:
        """The target with plausible values for its unknown entries, for a search to start from."""
        return fill(self.target, self.people / self.nodes).values if self.is_partial else self.target

    @cached_property
    def plausible_counts(self) -> Floats:
        """The counts that the `estimate` asks for, with the mean where two rows disagree."""
        asked = counts_asked(self.estimate, self.nodes)
        return (asked + asked.T) / 2

    @cached_property
    def counts(self) -> Ints | None:
        """The only counts that will do, if the question is exact and they are whole."""
        if self.tolerance or self.fractional:
            return None
        if self.is_partial:  # either of a pair's two entries fixes its count
            low, high = self._implied_box
            return low if np.array_equal(low, high) and not len(self._missed_shares(low)) else None
        return whole_counts(self.target, self.nodes) if self.intersections is None else self.intersections

    def shares(self, i: int, j: int) -> tuple[Fraction, Fraction]:
        """Return the least and the most that an entry of the pattern may be."""
        if not self.given[i, j]:
            return Fraction(0), Fraction(1)
        wanted, slack = exact_ratio(self.target[i, j]), exact_ratio(self.tolerance)
        return max(wanted - slack, Fraction(0)), min(wanted + slack, Fraction(1))

    @cached_property
    def loose_shares(self) -> tuple[Floats, Floats]:
        """All the `shares` as floats, erring on the wide side."""
        slack = self.tolerance + FUZZ
        return np.fmax(self.target - slack, 0), np.fmin(self.target + slack, 1)

    @cached_property
    def holders(self) -> tuple[Ints, Ints]:
        """The fewest and the most holders that each frequency allows."""
        up, down = (math.floor, math.ceil) if self.fractional else (math.ceil, math.floor)
        ends = [self.shares(i, i) for i in range(len(self.skills))]
        fewest = np.array([up(least * self.nodes) for least, _ in ends])
        return fewest, np.array([down(most * self.nodes) for _, most in ends])

    @property
    def box(self) -> tuple[Ints, Ints]:
        """Bounds on every count, which all holdings that answer the question keep."""
        return self._implied_box if self.counts is None else (self.counts, self.counts)

    @cached_property
    def _implied_box(self) -> tuple[Ints, Ints]:
        (fewest, most), (least, greatest) = self.holders, self.loose_shares
        most = np.minimum(most, self.people)
        up, down = (np.floor, np.ceil) if self.fractional else (np.ceil, np.floor)
        if not self.fractional:  # the row of a skill that nobody holds is all 0
            fewest = np.maximum(fewest, least.any(axis=1))
        low, high = up(least * fewest[:, None]), down(greatest * most[:, None])
        np.fill_diagonal(low, fewest)
        np.fill_diagonal(high, most)
        return np.maximum(low, low.T).astype(np.int64), np.minimum(high, high.T).astype(np.int64)

    def ties(self) -> Iterator[tuple[int, int, Fraction, Fraction]]:
        """Yield i, j and the `shares` that tie their overlap to i's holders, in the smallest terms."""
        for i, j in itertools.permutations(range(len(self.skills)), 2) if self.counts is None else ():
            if self.given[i, j]:
                largest, (least, most) = max(int(self.box[1][i, i]), 1), self.shares(i, j)
                yield i, j, ratio_at_least(least, largest), -ratio_at_least(-most, largest)

    def misses(self, counts: Ints) -> Ints:
        """Return the places (i, j) at which `counts` fail the question, in exact arithmetic."""
        if self.counts is None or self.is_partial:
            return self._missed_shares(counts)
        return np.argwhere(counts != self.counts)

    def _missed_shares(self, counts: Ints) -> Ints:
        achieved = pattern_of(counts, self.nodes)
        excess = np.abs(achieved - self.target) - self.tolerance
        missed = excess > 0
        # An entry that is the very float of the achieved ratio stands for that ratio.
        for i, j in np.argwhere((np.abs(excess) <= FUZZ) & (achieved != self.target)).tolist():
            least, most = self.shares(i, j)
            share = Fraction(int(counts[i, j]), self.nodes if i == j else max(int(counts[i, i]), 1))
            missed[i, j] = not least <= share <= most
        return np.argwhere(missed)

    def accepts(self, witness: Witness) -> bool:
        return witness.people <= self.people and not len(self.misses(witness.counts))
