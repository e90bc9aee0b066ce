"""Whether holdings match the target exactly. The weights have no say in that."""

import numpy as np

from epa.arrays import Floats
from epa.model.pattern import pattern_of
from epa.model.problem import Problem, is_epa
from epa.model.ratios import AGREEMENT, nearest_counts

_SUMMING_ERROR = 1e-12  # relative; two orders of adding up one delta differ by less


def is_exact(target: Floats, achieved: Floats) -> bool:
    """Return whether each achieved ratio of counts is the one that its target gives, to 15 digits."""
    return bool((np.abs(achieved - target) <= AGREEMENT * target).all())


def matches(problem: Problem, achieved: Floats) -> bool:
    """Return whether each entry that is given is met exactly."""
    return is_exact(problem.target[problem.given], achieved[problem.given])


def exact_goal(problem: Problem) -> float:
    """Return a delta that an exact match reaches and other holdings do not, for loops that see only delta.

    A target saved with 15 digits leaves an exact match a trace of delta. One wrong count adds an error of
    1 / nodes or more to some entry, so the goal lies between the two. It is 0 if no counts fit the target.
    """
    if not is_epa(problem) or not matches(problem, nearest := nearest_pattern(problem)):
        return 0.0
    lightest = float(problem.weights.min(where=problem.given, initial=np.inf))
    of_one_wrong_count = (lightest / (problem.n_nodes * problem.n_skills)) ** 2
    return problem.distance(nearest) * (1 + _SUMMING_ERROR) + of_one_wrong_count / 4


def nearest_pattern(problem: Problem) -> Floats:
    """Return the pattern of the target's counts, rounded. Each pair's is from a row that gives it, if any."""
    holders = nearest_counts(np.diagonal(problem.target), problem.n_nodes)[0]
    counts = nearest_counts(problem.target, holders[:, None])[0]
    np.fill_diagonal(counts, holders)
    given = problem.given
    leads = np.where(given == given.T, np.tri(len(given), dtype=bool), given)
    return pattern_of(np.where(leads, counts, counts.T), problem.n_nodes)
