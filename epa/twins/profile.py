"""A profile as data: a few names, and a list of measurements with their noise."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats, Ints
from epa.errors import InputError, require_number
from epa.spelling import option
from epa.twins.columns import Column

MAX_PROFILE_SKILLS = 500  # the tables grow with the square, to about 3 MB here
MAX_GROUPS = 255  # communities, or classes of one kind of degree
# Up to these sizes, the rounding errors of a private profile's sums are proved to be within their margin.
MAX_PRIVATE_NODES, MAX_PRIVATE_EDGES = 2_000_000, 10_000_000
MAX_COUNT = 2**53  # which every reader of JSON can hold


NOT_PRIVATE = "Exact counts are not private: two profiles that differ by one person give that person away."


class Measurement(NamedTuple):
    """Numbers that were measured on the real network. NaN stands for a count that is withheld.

    `noise` is the standard deviation of what was added to each, and 0 if they are exact. Noisy values may be
    negative or contradict each other.
    """

    name: str
    values: Floats
    noise: float = 0.0


class Privacy(NamedTuple):
    """The guarantee of a private profile. docs/privacy.md defines the terms."""

    epsilon: float
    delta: float
    rho: float
    unit: str
    notes: tuple[str, ...] = ()  # on what is not covered, and what was left out

    @property
    def statement(self) -> str:
        return (
            f"Differentially private, with ε = {self.epsilon:g}, δ = {self.delta:g} and ρ = {self.rho:.3g}, "
            f"for {self.unit}."
        )


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Measured:
    """All that a twin may know of the real network. In an undirected graph each edge counts as two arcs."""

    nodes: int
    directed: bool
    skills: tuple[str, ...]
    columns: tuple[Column, ...] = ()
    min_count: int = 1
    measurements: Mapping[str, Measurement] = field(default_factory=dict)
    settings: Mapping[str, int] = field(default_factory=dict)  # which shaped a private profile's measurements
    privacy: Privacy | None = None
    source: str = "the profile"

    def __contains__(self, name: str) -> bool:
        return name in self.measurements

    def __getitem__(self, name: str) -> Floats:
        return self._measurement(name).values

    def noise(self, name: str) -> float:
        return self._measurement(name).noise

    def _measurement(self, name: str) -> Measurement:
        if name not in self:
            raise InputError(f"it has no {name}")
        return self.measurements[name]

    def shaped(self, name: str, shape: tuple[int | None, ...]) -> Floats:
        """Return a measurement that must have this shape. None stands for any length but 0."""
        values = self[name]
        lengths = zip(values.shape, shape, strict=False)
        if values.ndim != len(shape) or any(
            not got if want is None else got != want for got, want in lengths
        ):
            wanted = " × ".join("some" if length is None else str(length) for length in shape) or "1"
            raise InputError(f"{name} does not have the {wanted} counts that the rest of the file calls for")
        return values

    def counts(self, name: str, shape: tuple[int | None, ...], *, may_withhold: bool = False) -> Floats:
        """Return a measurement that must be whole numbers from 0 up."""
        values = self.shaped(name, shape)
        sound = (values >= 0) & (values < MAX_COUNT) & (values == np.rint(values))
        if may_withhold and self.min_count > 1:
            sound |= np.isnan(values)
        for place in np.argwhere(~sound)[:1]:
            value = values[tuple(place)]
            shown = "null" if np.isnan(value) else f"{value:g}"
            raise InputError(f"{name}{''.join(f'[{at}]' for at in place)} is {shown}, and not a count")
        return values

    def number(self, name: str, low: float, high: float) -> float | None:
        """Return a single number that must be in this range, or None if it is undefined or absent."""
        if name not in self or np.isnan(self.shaped(name, ())):
            return None
        require_number(name, float(self[name]), low, high)
        return float(self[name])

    def require_symmetric(self, name: str) -> None:
        table = np.nan_to_num(self[name], nan=-1)
        for row, column in np.argwhere(table != table.T)[:1]:
            here, mirrored = table[row, column], table[column, row]
            raise InputError(
                f"{name}[{row}][{column}] is {here:,.0f}, but {name}[{column}][{row}] is {mirrored:,.0f}"
            )

    def require_margins(self, name: str, table: Floats, totals: Floats) -> None:
        """Everybody is in one group of a kind, so a row over those groups adds up to its total."""
        known, hidden = np.nansum(table, axis=1), np.isnan(table).sum(axis=1)
        for row in np.flatnonzero(
            (known + hidden > totals) | (known + hidden * (self.min_count - 1) < totals)
        ):
            place = f"row {row} of {name}" if len(table) > 1 else name
            raise InputError(
                f"{place} adds up to {known[row]:,.0f} over one kind of trait, and not to {totals[row]:,.0f}"
            )


def exact(values: Mapping[str, ArrayLike | None]) -> dict[str, Measurement]:
    """Return measurements without noise. None stands for a number that is undefined."""
    return {name: Measurement(name, np.array(value, np.float64)) for name, value in values.items()}


def withheld(counts: Ints | Floats, min_count: int) -> Floats:
    """Return the counts with NaN for each that is from 1 to `min_count` − 1."""
    return np.where((counts > 0) & (counts < min_count), np.nan, counts)


def require_few_skills(count: int) -> None:
    if count > MAX_PROFILE_SKILLS:
        raise InputError(
            f"{count:,} skills is past a profile's limit of {MAX_PROFILE_SKILLS}; "
            f"choose with {option('top')} or {option('skills')}"
        )
