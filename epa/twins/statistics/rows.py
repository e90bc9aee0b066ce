"""The rows and plots of a comparison, and the distances that they use."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from epa.arrays import Floats, Holdings, Ints
from epa.twins.columns import Column

# How much of the real network a result was given: its pattern, all about its skills, or its graph too.
Fitted: TypeAlias = Literal["pattern", "skills", "everything"]

_COMMON = 20  # holders; a rarer skill's scores are mostly chance


class Basis(NamedTuple):
    """What both networks are described by."""

    skills: tuple[str, ...]
    holders: Floats  # of each skill, in the real network
    columns: tuple[Column, ...]
    nodes: tuple[int, int]  # real, synthetic
    private: bool = False  # whether the synthetic network is of a private profile
    seed: int = 0

    @property
    def common(self) -> Holdings:
        """The skills that are common enough to judge one by one; all, if none is."""
        common: Holdings = self.holders > _COMMON - 0.5
        return common if common.any() else ~common

    @property
    def fewest_holders(self) -> Floats:
        """Of each skill, in the smaller of the two networks: the sample that its scores rest on."""
        return np.maximum(self.holders * min(self.nodes) / self.nodes[0], 1)

    def named(self, chosen: Holdings) -> tuple[str, ...]:
        """Return the names of those chosen skills that are common."""
        return tuple(self.skills[skill] for skill in np.flatnonzero(chosen & (self.holders > _COMMON - 0.5)))


class Plot(NamedTuple):
    """`tails` and `shares` draw histograms of 0, 1, 2, …; `dots` and `log dots` set one against the other."""

    kind: Literal["tails", "shares", "dots", "log dots"]
    title: str
    real: Floats | Ints
    made: Floats | Ints
    unit: str = ""


class Row(NamedTuple):
    """A value in each network, or for a whole distribution only their `gap`. NaN and None are undefined.

    The two are close if the gap is within the margin and nothing is `far_off`: a mean or a median can hide
    a few skills that are wholly wrong, so a summary names those.
    """

    name: str
    label: str
    margin: float
    fitted_from: Fitted | None = None  # the least that a result must have been given, to be fitted to it
    real: float | None = None
    made: float | None = None
    gap: float | None = None  # made − real, unless it is given
    relative: bool = False  # whether the margin is a share of the real value
    far_off: Iterable[str] = ()
    plot: Plot | None = None


def ks_distance(one: Ints, other: Ints) -> float:
    """Return Kolmogorov and Smirnov's distance of two histograms: the widest gap of their running shares."""
    length = max(len(one), len(other))
    first, second = (np.cumsum(np.pad(side, (0, length - len(side)))) / side.sum() for side in (one, other))
    return float(np.abs(first - second).max())


def total_variation(one: Floats | Ints, other: Floats | Ints) -> float:
    """Return the share of one table's total that would have to move to give the other's proportions."""
    if not one.any() or not other.any():
        return 1.0 if one.any() or other.any() else math.nan
    return float(np.abs(one / one.sum() - other / other.sum()).sum() / 2)


def mean_of(histogram: Ints | Floats, power: int = 1) -> float:
    return float(np.average(np.arange(len(histogram), dtype=float) ** power, weights=histogram))


def tails_apart(one: Ints, other: Ints) -> bool:
    """Whether the few largest values differ much, which a KS distance does not see."""
    low, high = sorted(mean_of(side, 2) for side in (one, other))
    return high > 1.5 * low + 0.1
