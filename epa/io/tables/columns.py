"""A column of text as codes, so that each distinct text is looked at only once."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Nodes


class Column(NamedTuple):
    """Row r holds `values[codes[r]]`. The values are distinct."""

    codes: Nodes
    values: list[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Column":
        index: dict[str, int] = {}
        codes = np.fromiter((index.setdefault(cell, len(index)) for cell in cells), np.int32)
        return cls(codes, list(index))

    def at(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def repeats(self) -> int:
        """Return how many rows have a text that an earlier row has, empty ones aside."""
        return int(self.where(bool).sum()) - sum(map(bool, self.values))

    def mapped(self, change: Callable[[str], str]) -> "Column":
        changed = list(map(change, self.values))
        if changed == self.values:
            return self
        merged = Column.of(changed)
        return Column(merged.codes[self.codes], merged.values)

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """Mark the rows whose text passes `test`."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def take(self, rows: NDArray[Any] | slice) -> "Column":
        """Return some rows, with only the values that they use."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Column(codes, self.values)
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        return Column(renumbered[codes], [self.values[code] for code in np.flatnonzero(used).tolist()])


def with_shared_codes(first: Column, second: Column) -> tuple[Nodes, Nodes, list[str]]:
    """Return the codes of both columns as positions in one list of values, and that list."""
    index = dict(zip(first.values, range(len(first.values)), strict=True))
    moved = np.fromiter((index.setdefault(value, len(index)) for value in second.values), np.int32)
    return first.codes, moved[second.codes], list(index)
