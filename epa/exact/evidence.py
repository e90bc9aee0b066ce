"""The two things that settle a question: a witness, or a refutation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from epa.arrays import Holdings, Ints

_ROWS_AT_ONCE = 4096  # keeps the copy in floats to 64 MB at the most skills


@dataclass(frozen=True, eq=False)
class Witness:
    """`times[r]` nodes hold just the skills marked in `rows[r]`."""

    rows: Holdings
    times: Ints

    @classmethod
    def of(cls, rows: Holdings, times: Ints | int = 1) -> Witness:
        """Merge equal rows, and drop those that hold nothing or that nobody has."""
        repeats = np.broadcast_to(times, len(rows))
        kept = rows.any(axis=1) & (repeats > 0)
        packed = np.ascontiguousarray(np.packbits(~rows[kept], axis=1))
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        return cls(rows[kept][first], np.bincount(group, repeats[kept]).astype(np.int64))

    @property
    def people(self) -> int:
        return int(self.times.sum())

    @cached_property
    def counts(self) -> Ints:
        counts = np.zeros((self.rows.shape[1],) * 2, np.int64)
        for start in range(0, len(self.rows), _ROWS_AT_ONCE):
            rows = self.rows[start : start + _ROWS_AT_ONCE].astype(
                np.float64
            )  # whole floats are exact below 2⁵³
            counts += ((rows.T * self.times[start : start + _ROWS_AT_ONCE]) @ rows).astype(np.int64)
        return counts

    def holders(self) -> list[Ints]:
        """Number the people from 0, row by row, and return those who hold each skill."""
        return [np.flatnonzero(np.repeat(column, self.times)) for column in self.rows.T]

    def holdings(self, nodes: int, places: Ints) -> Holdings:
        """Hand the rows out to the first of `places`."""
        holdings = np.zeros((nodes, self.rows.shape[1]), bool)
        holdings[places[: self.people]] = np.repeat(self.rows, self.times, axis=0)
        return holdings


class Realisation(NamedTuple):
    """A witness, and the method that found it."""

    method: str
    witness: Witness


class Certificate(NamedTuple):
    """The numbers from which a `no` can be checked without a search. Skills go by name.

    An inequality is Σ factor · count ≤ per_person · people, with a term (A, B, factor) for each count.
    With `scores`, one for each of `skills`, it is the sum of (s − level)(s − level − 1) ≥ 0 over the people.
    A tie (A, B, m) uses |m| times that the overlap of A and B is at least (if m > 0) or at most its share
    of A's holders.
    """

    kind: Literal["counting", "inequality", "algebra"]
    skills: tuple[str, ...]
    terms: tuple[tuple[str, str, int], ...] = ()
    per_person: int = 0
    ties: tuple[tuple[str, str, float], ...] = ()
    scores: tuple[int, ...] = ()
    level: int = 0
    any_size: bool = False  # whether it holds for every number of nodes


class Refutation(NamedTuple):
    """A proof that no holdings exist. That of an exhaustive search has no certificate."""

    method: str
    reason: str
    inequality: str | None = None
    certificate: Certificate | None = None


Evidence = Realisation | Refutation
