"""Mend the last few counts among many skills, with a reserve of people who hold two or three each.

Where people hold a dozen skills, every move changes a dozen counts, and a few hundred always stay wrong.
But one person with just two skills adds to one count alone. So some people are set aside, and sweeps fit the
others until no count is too high. What is then missing is a sparse target, which breakout meets with the
reserve. An attempt costs one cycle of sweeps, and teaches the next how much to leave for each skill.
"""

import numpy as np

from epa.arrays import Bits, Floats, Ints
from epa.compiled.bits import pack
from epa.compiled.counts import count_packed
from epa.model.moves import Objective
from epa.search.run import Run

from ..engine.start import independent_rows
from .breakout import nearest_rows
from .multipliers import MultiplierSearch

_MOST_WRONG_PER_PERSON = 0.05  # with more wrong counts, the reserve would leave too few people for the rest
_LARGEST_ERROR = 6  # in people; a larger one suggests that the plan cannot be met at all

# Errors fall on the *light* pairs, those that weigh least in the search, and about one in twelve is wrong.
_LIGHT_PAIRS_PER_WRONG = 12
_MOST_LIGHT_PAIRS_PER_PERSON = 0.3  # more would need a reserve so large that the others fit worse
_MARGIN = 0.3  # the sweeps aim this far below a light pair's count
_FIRST_SHORTFALL = 0.4  # by how much a light pair falls short on average, until an attempt has measured it

# The size of the reserve, whose people hold two or three skills each.
_PAIRS_PER_HOLDING = 1.6  # a holding is in 1 pair if its person has two skills, and in 2 with three
_SPARE_HOLDINGS = 2  # for each skill, since its shortfalls vary
_PEOPLE_PER_HOLDING = 0.55  # a half or a third, and some more for holdings that no pair needs
_LARGEST_RESERVE = 0.1  # of the people
_FEW_SKILLS = 3  # people with no more join the reserve in the end

# With so few holders in the reserve, each holder of a skill can be relied on to mend only one pair.
_FEW_HOLDERS = 3
_AIM_STEP = 0.25  # each sweep moves the aim of a count by this much, if the reserve cannot mend that count
_MOST_AIM_STEPS = 200


def suits_reserve(rows: Bits, wanted: Ints) -> bool:
    """Tell whether few counts are wrong, and none by much."""
    errors = np.abs(count_packed(rows, len(wanted)) - wanted)
    return bool(
        np.count_nonzero(errors) / 2 <= _MOST_WRONG_PER_PERSON * len(rows) and errors.max() <= _LARGEST_ERROR
    )


class Reserve:
    """Attempts at the counts `wanted`."""

    def __init__(self, objective: Objective, wanted: Ints, run: Run) -> None:
        self.objective, self.wanted, self.run = objective, wanted, run
        self._light: Floats | None = None  # 1 for each pair that is likely to be wrong
        self._shortfalls = np.zeros(len(wanted))  # that each skill's pairs are expected to have in all

    def attempt(self, rows: Bits, sweeps: int, rate: float, patience: float) -> Bits:
        """Return new rows, which miss few counts or none if the attempt went well."""
        if self._light is None:
            self._light = self._lightest_pairs(rows)
            self._shortfalls = _FIRST_SHORTFALL * self._light.sum(axis=1)
        holdings = np.ceil(self._shortfalls / _PAIRS_PER_HOLDING) + _SPARE_HOLDINGS * (self._shortfalls > 0)
        size = int(min(_PEOPLE_PER_HOLDING * holdings.sum(), _LARGEST_RESERVE * len(rows)))
        others = self._fit_from_below(
            len(rows) - size, _MARGIN * self._light + np.diag(holdings), sweeps, rate
        )
        fitted = self.run.rng.permutation(np.concatenate([others, np.zeros_like(rows[:size])]))
        small = np.bitwise_count(fitted).sum(axis=1) <= _FEW_SKILLS
        if not self.run.done and np.count_nonzero(small) > 1:
            missing = self.wanted - count_packed(fitted[~small], len(self.wanted))
            fitted[small] = self._cover(missing, int(np.count_nonzero(small)), patience)
        return fitted

    def _lightest_pairs(self, rows: Bits) -> Floats:
        search = MultiplierSearch(self.objective, self.wanted, rows, self.run)
        weights = search.weights + np.diag(np.full(len(self.wanted), np.inf))
        pairs = min(
            _LIGHT_PAIRS_PER_WRONG * search.wrong_counts, int(_MOST_LIGHT_PAIRS_PER_PERSON * len(rows))
        )
        entries = min(2 * pairs, weights.size - 1)
        light: Floats = (weights < np.partition(weights, entries, axis=None)[entries]).astype(float)
        return light

    def _fit_from_below(self, people: int, margins: Floats, sweeps: int, rate: float) -> Bits:
        """Return rows for `people` that leave nothing but shortfalls which the reserve can make up."""
        rows = independent_rows(np.minimum(np.diagonal(self.wanted), people), people, self.run.rng)
        search = MultiplierSearch(self.objective, self.wanted, rows, self.run)
        search.lower_aims(margins)
        search.cool(sweeps, rate)
        for _ in range(_MOST_AIM_STEPS):
            search.settle()
            missing = self.wanted - search.counts
            holdings = np.diagonal(missing)
            shortfalls = np.maximum(missing, 0).sum(axis=1) - np.maximum(holdings, 0)
            short_of_holders = (shortfalls > holdings) & (holdings <= _FEW_HOLDERS)
            too_high = missing < 0
            too_low = (missing > 0) & (short_of_holders | short_of_holders[:, None])
            np.fill_diagonal(too_low, False)
            if self.run.done or not (too_high.any() or too_low.any()):
                break
            search.lower_aims(_AIM_STEP * too_high - _AIM_STEP * too_low)
        self._shortfalls = np.where(self._shortfalls > 0, (self._shortfalls + shortfalls) / 2, 0)
        return search.rows

    def _cover(self, missing: Ints, people: int, patience: float) -> Bits:
        """Return rows for `people` with about the counts `missing`."""
        totals = np.clip(np.diagonal(missing), 0, people)
        least = np.maximum(0, totals[:, None] + totals - people)
        counts = np.clip(missing, least, np.minimum.outer(totals, totals))
        start = pack(self.run.rng.permuted(np.arange(people)[:, None] < totals, axis=0))
        return nearest_rows(start, counts, self.run, patience)
