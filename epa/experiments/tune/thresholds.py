"""The stopping threshold that a tolerance implies: a delta at or below it cannot hide an error past it.

Delta is Σ W² · error² / k². If m entries of one kind are given, and w is their least weight, a root mean
square error of t among them alone makes delta at least m w² t² / k². Under the default W that is
t² (k − 1) / k for the co-occurrences, and t² for the frequencies.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epa.experiments.tune.goals import Goal
from epa.io.config import Weighting
from epa.model.problem import Problem, is_epa

# A threshold above the implied one may still do, as the other kind of error takes up a part of delta.
_EXPLORED_FACTOR = 4  # a study tries thresholds up to at least this multiple of the implied one
_LOOSE_ERROR = 0.1  # stands in for a co-occurrence tolerance that is not given


@dataclass(frozen=True)
class ImpliedThreshold:
    """The threshold that keeps the goal's tolerances on all of `problems`."""

    goal: Goal
    problems: Sequence[Problem]

    @classmethod
    def of(cls, goal: Goal, problems: Sequence[Problem]) -> "ImpliedThreshold | None":
        """Return None where nothing follows: without a tolerance above 0, or for another distance."""
        implied = cls(goal, problems)
        applies = goal.name == "effort" and all(map(is_epa, problems))
        return implied if applies and 0 < implied.under(None) < np.inf else None

    def under(self, weighting: Weighting | None) -> float:
        """Return it for a search that `weighting` steers, or else the problems' own W."""
        least = np.inf
        for problem in self.problems:
            weights = weighting.matrix(problem.target) if weighting else problem.weights
            diagonal = np.eye(problem.n_skills, dtype=bool)
            for tolerance, entries in (
                (self.goal.frequency_tolerance, diagonal),
                (self.goal.cooccurrence_tolerance, ~diagonal & problem.given),
            ):
                if tolerance is not None and entries.any():
                    least = min(least, entries.mean() * (weights[entries].min() * tolerance) ** 2)
        return float(least)

    @property
    def reach(self) -> float:
        """The greatest multiple of it that is worth a trial."""
        tolerances = self.goal.frequency_tolerance, self.goal.cooccurrence_tolerance
        strictest = min(tolerance for tolerance in tolerances if tolerance)
        loosest = max(tolerances[0] or 0, tolerances[1] or _LOOSE_ERROR)
        return _EXPLORED_FACTOR * (loosest / strictest) ** 2
