"""How a profile describes an attribute: as a list of categories, or as bins of numbers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.model.dataset import Attribute

MAX_VALUES = 500  # of all attributes together; like skills, they make the tables grow with the square

_LEVELS = np.r_[0.003, 0.015, np.arange(1, 16) / 16, 0.98, 0.995]  # the quantiles at which bins end
_LEAST_IN_BIN = 5  # people; also keeps the outermost edges off the largest and smallest real numbers
_MOST_DECIMALS = 6
_STEPS_IN_SPREAD = 100  # edges are rounded to at least this fine a share of the middle 80% of the values


class Column(NamedTuple):
    """An attribute's values are coded by position, and the code after the last stands for a missing one.

    A number has `bins` from low to high in place of `categories`. A `hidden` column is a grouping that a
    statistic makes for the sake of the fit; a twin does not show it.
    """

    name: str
    categories: tuple[str, ...] | None = None
    bins: tuple[tuple[float, float], ...] | None = None
    decimals: int = 0
    hidden: bool = False

    @property
    def missing(self) -> int:
        return len(self.categories or self.bins or ())

    @property
    def size(self) -> int:
        return self.missing + 1

    @property
    def labels(self) -> list[str]:
        ranges = [f"{low:g}" if low == high else f"{low:g} to {high:g}" for low, high in self.bins or ()]
        return [*(self.categories or ranges), "missing"]

    def codes_of(self, attribute: Attribute) -> Ints:
        """Code each node's value. A category that is not listed counts as missing."""
        if self.bins is not None:
            numbers, lows = numbers_of(attribute), [low for low, _ in self.bins]
            codes = np.maximum(np.searchsorted(lows, numbers, "right") - 1, 0)
            return np.where(np.isnan(numbers), self.missing, codes)
        texts, positions = texts_of(attribute)
        known = {canonical(text): code for code, text in enumerate(self.categories or ())}
        known |= {text: code for code, text in enumerate(self.categories or ())}
        table = [known.get(text, known.get(canonical(text), self.missing)) for text in texts]
        return np.array([*table, self.missing])[positions]

    def decoded(self, codes: Ints, share: Floats) -> Attribute:
        """Return values with these codes. A number lies `share` of the way through its bin."""
        present = codes != self.missing
        if self.bins is None:
            return Attribute(self.name, np.where(present, codes, np.nan), self.categories or ())
        low, high = np.array(self.bins)[np.where(present, codes, 0)].T
        step = 10.0**-self.decimals
        # Where a bin spans a large ratio, as in the tail of incomes, most of its people are at the low end.
        ratio = np.divide(high + step, low, out=np.ones(len(codes)), where=low > 0)
        drawn = np.where(low > 0, low * ratio**share, low + (high + step - low) * share)
        values = np.clip(np.floor(drawn / step) * step, low, high).round(self.decimals)
        return Attribute(self.name, np.where(present, values, np.nan))


SET_SIZE = Column(
    "number of skills", ("0", "1", "2", "3 to 4", "5 to 8", "9 to 16", "17 to 32", "33 or more"), hidden=True
)


def set_size_codes(sizes: Ints) -> Ints:
    """Code each person's number of skills as in `SET_SIZE`."""
    return np.searchsorted([0, 1, 2, 4, 8, 16, 32], sizes)


def column_of(attribute: Attribute, min_count: int = 1) -> Column:
    """Describe an attribute. A category that fewer than `min_count` people have is left out."""
    values = attribute.values[~np.isnan(attribute.values)]
    if attribute.categories is None and len(values):
        return _binned(attribute.name, np.sort(values), max(min_count, _LEAST_IN_BIN))
    categories = attribute.categories or ()
    people = np.bincount(values.astype(np.int64), minlength=len(categories))
    return Column(attribute.name, tuple(np.array(categories, object)[people >= min_count]))


def from_edges(name: str, edges: Floats, decimals: int) -> Column:
    """Return bins from each of these rising edges up to the next; the last bin includes its end."""
    edges = np.unique(edges.round(decimals))
    lows = edges[:-1] if len(edges) > 1 else edges
    highs = np.r_[edges[1:-1] - 10.0**-decimals, edges[-1]].round(decimals)
    return Column(name, bins=tuple(zip(lows.tolist(), highs.tolist(), strict=True)), decimals=decimals)


def _binned(name: str, ordered: Floats, least: int) -> Column:
    count = len(ordered)
    decimals = next((at for at in range(_MOST_DECIMALS) if (ordered.round(at) == ordered).all()), None)
    spread = np.ptp(np.quantile(ordered, [0.1, 0.9])) or np.ptp(ordered) or abs(ordered[0]) or 1.0
    digits = -int(np.floor(np.log10(spread / _STEPS_IN_SPREAD)))
    decimals = max(_MOST_DECIMALS, digits + 2) if decimals is None else decimals
    outermost = min(least - 1, (count - 1) // 2)
    ranks = [outermost]
    for rank in np.rint(_LEVELS * count).astype(int):
        if ranks[-1] + least <= rank <= count - 1 - outermost - least:
            ranks.append(rank)
    quantiles = ordered[[*ranks, count - 1 - outermost]]
    # A number that many people share, such as 0, gets a bin of its own.
    distinct, people = np.unique(ordered, return_counts=True)
    shared = distinct[people >= max(least, count / 16)]
    edges = np.r_[quantiles[~np.isin(quantiles, shared)].round(min(digits, decimals)), shared]
    if len(shared) and shared[-1] == edges.max():
        column = from_edges(name, np.r_[edges, shared + 10.0**-decimals], decimals)
        *bins, (last, _) = column.bins or ()
        return column._replace(bins=(*bins, (last, last)))
    return from_edges(name, np.r_[edges, shared + 10.0**-decimals], decimals)


def numbers_of(attribute: Attribute) -> Floats:
    """Return each node's value as a number, or NaN if it is none."""
    if attribute.categories is None:
        return attribute.values
    texts, positions = texts_of(attribute)
    return np.array([*map(_number, texts), np.nan])[positions]


def texts_of(attribute: Attribute) -> tuple[list[str], Ints]:
    """Return the distinct values as text, and each node's position among them, or −1 if it has none."""
    present, positions = ~np.isnan(attribute.values), np.full(len(attribute.values), -1)
    if attribute.categories is not None:
        positions[present] = attribute.values[present]
        return list(attribute.categories), positions
    distinct, positions[present] = np.unique(attribute.values[present], return_inverse=True)
    return [canonical(repr(number)) for number in distinct.tolist()], positions


def canonical(text: str) -> str:
    """Spell a number in one way, whether it was read as a category or as a number."""
    number = _number(text)
    return text if np.isnan(number) else repr(number + 0.0).removesuffix(".0")


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        return np.nan
    return number if np.isfinite(number) else np.nan


def require_few_values(columns: tuple[Column, ...]) -> None:
    if (values := sum(column.missing for column in columns)) > MAX_VALUES:
        largest = max(columns, key=lambda column: column.size)
        raise InputError(
            f"the attributes have {values:,} values in all, past a profile's limit of {MAX_VALUES}; leave "
            f"out {largest.name!r}, which has {largest.missing:,}"
        )
