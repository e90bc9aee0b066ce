"""How much of a run one part of a search may use."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from epa.search.run import Run

EVALUATIONS_PER_SECOND = 6e7  # a guess, to size steps before anything has been timed


class Effort(NamedTuple):
    """A part of a run, which ends after so many evaluations or seconds, whichever comes first."""

    evaluations: float
    seconds: float = math.inf

    @classmethod
    def left_in(cls, run: Run, evaluations: float = math.inf) -> "Effort":
        """Return what `run` has left, but no more than `evaluations`."""
        return cls(min(evaluations, run.evaluations_left), (run.stop.time_limit or math.inf) - run.seconds)

    @property
    def expected_evaluations(self) -> float:
        return min(self.evaluations, EVALUATIONS_PER_SECOND * self.seconds)

    def times(self, share: float) -> "Effort":
        return Effort(share * self.evaluations, share * self.seconds)

    def progress(self, run: Run) -> Iterator[float]:
        """Yield the share of the effort that is used, from 0, until it is all used or the run ends."""
        first, began, used = run.evaluations, run.seconds, 0.0
        while used < 1 and min(self) > 0 and not run.done:
            yield used
            used = max((run.evaluations - first) / self.evaluations, (run.seconds - began) / self.seconds)
