"""Lower bounds on delta."""

from epa.model.problem import Problem


def cheap_bound(problem: Problem) -> float:
    """Return a delta that no holdings can beat."""
    return 0.0
