"""The changes that turn a target into the pattern that a search reached, beyond mere rounding."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epa.arrays import Floats
from epa.bounds.contradictions import contradictions
from epa.model.exactness import matches
from epa.model.problem import Problem, is_epa
from epa.model.ratios import AGREEMENT

_TWO_PLACES = 0.005  # what rounding a share for print may have cost
_MOST_KEPT = 100  # achieved.csv has them all
_MOST_PLACES = 15


class Change(NamedTuple):
    """The share of `given`'s holders who hold `skill`, or the frequency of `skill` if `given` is None."""

    skill: str
    given: str | None
    target: float
    achieved: float

    def __str__(self) -> str:
        entry = f"Frequency of {self.skill}" if self.given is None else f"{self.skill} given {self.given}"
        places = min(max(2, math.ceil(-math.log10(abs(self.achieved - self.target) / 2))), _MOST_PLACES)
        return f"{entry}: {self.target:.{places}f} → {self.achieved:.{places}f}"


@dataclass(frozen=True)
class Repairs:
    """The `largest` of `count` changes, largest first. `inconsistent` says that some are proved necessary."""

    inconsistent: bool
    count: int
    largest: tuple[Change, ...]
    optimal: bool = False  # no longer search could do better

    @property
    def headline(self) -> str:
        if self.inconsistent:
            return "The target is inconsistent. The smallest changes that the search found:"
        if self.optimal:
            return "No holdings on these nodes come closer to the target. The changes that they make:"
        return "The target may be inconsistent, or the search too short. The smallest changes that it found:"

    def lines(self, most: int) -> list[str]:
        more = self.count - most
        return [*map(str, self.largest[:most]), *[f"and {more:,} more"] * (more > 0)]

    def summary(self) -> dict[str, Any]:
        largest = [{**change._asdict(), "text": str(change)} for change in self.largest]
        return {"inconsistent": self.inconsistent, "count": self.count, "largest": largest}


def repairs_of(problem: Problem, achieved: Floats, lower_bound: float) -> Repairs | None:
    """Return the given entries that `achieved` misses by more than one person and two decimals, if any."""
    if not is_epa(problem) or matches(problem, achieved):
        return None
    target, errors = problem.target, np.abs(achieved - problem.target) * problem.given
    holders = np.maximum(np.diagonal(target) * problem.n_nodes, 1)
    one_person = np.where(np.eye(len(target), dtype=bool), 1 / problem.n_nodes, 1 / holders[:, None])
    rounding = _TWO_PLACES + one_person
    inconsistent = bool(contradictions(problem)) or lower_bound > problem.distance(target + rounding)
    optimal = math.isclose(problem.distance(achieved), lower_bound)
    for slack in (rounding, one_person, AGREEMENT) if inconsistent else (rounding,):
        if len(places := np.flatnonzero(errors > slack)):
            largest = places[np.argsort(-errors.ravel()[places], kind="stable")[:_MOST_KEPT]]
            changes = (_change(problem, achieved, *divmod(place, len(target))) for place in largest.tolist())
            return Repairs(inconsistent, len(places), tuple(changes), optimal)
    return None


def _change(problem: Problem, achieved: Floats, row: int, column: int) -> Change:
    given = None if row == column else problem.skills[row]
    return Change(
        problem.skills[column], given, float(problem.target[row, column]), float(achieved[row, column])
    )
