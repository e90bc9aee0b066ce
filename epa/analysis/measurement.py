"""A measured pattern, with the counts behind it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from epa.arrays import Ints, read_only
from epa.io.atomic import PathLike
from epa.io.matrices.files import write_matrix
from epa.io.people.content import Held
from epa.model.matrix import Matrix
from epa.model.pattern import pattern_of
from epa.notebook import html_table

_SHOWN_SKILLS = 10


@dataclass(frozen=True)
class Errors:
    """Root mean square differences from the whole network's pattern."""

    frequencies: float
    cooccurrences: float


@dataclass(frozen=True)
class Sampling:
    """How far a sample's pattern is from the whole network's."""

    method: str
    population: int
    repeats: int
    error: Errors  # of this sample
    typical_error: Errors  # over `repeats` samples by the same method
    uniform_error: Errors  # over as many samples of nodes drawn uniformly
    true_frequencies: tuple[float, ...]
    frequency_errors: tuple[float, ...]  # each skill's typical error


class Measurement(Matrix):
    """A pattern that `epa.measure_pattern` measured on real people. It serves as a target.

    Attributes
    ----------
    n : int
        The number of people.
    counts : array
        Entry (i, j) is how many of them hold both skills.
    form, reading : str
        The form of the table, and a sentence on how it was understood.
    sampling : Sampling or None
        For a sample, how far its pattern is from that of the whole network.
    """

    def __init__(
        self,
        counts: Ints,
        n: int,
        skills: Sequence[str],
        *,
        form: str,
        reading: str,
        source: str,
        sampling: Sampling | None = None,
    ) -> None:
        super().__init__(pattern_of(counts, n), skills, source=source)
        self.counts = read_only(counts)
        self.n = n
        self.form = form
        self.reading = reading
        self.sampling = sampling

    def __repr__(self) -> str:
        return f"Measurement({self.n:,} people, {len(self):,} skills)"

    def _repr_html_(self) -> str:
        holders = np.diagonal(self.counts).tolist()
        rows = [(skill, count, count / self.n) for skill, count in zip(self.skills, holders, strict=True)]
        more = f", of which the first {_SHOWN_SKILLS}" * (len(rows) > _SHOWN_SKILLS)
        caption = f"Measured on {self.n:,} people: {len(rows):,} skills{more}"
        shares = html_table(caption, rows[:_SHOWN_SKILLS], ("Skill", "Holders", "Share"))
        return shares + super()._repr_html_()

    def save(self, path: PathLike) -> None:
        """Write the matrix as CSV, at full precision."""
        write_matrix(path, self)

    def summary(self) -> dict[str, Any]:
        """Return what `epa pattern --json` prints."""
        return {
            "form": self.form,
            "reading": self.reading,
            "nodes": self.n,
            "skills": len(self),
            "holders": dict(zip(self.skills, np.diagonal(self.counts).tolist(), strict=True)),
            "sampling": asdict(self.sampling) if self.sampling else None,
        }


def pair_counts(held: Held) -> Ints:
    ones = held.astype(np.int32)
    return np.asarray((ones.T @ ones).toarray(), np.int64)
