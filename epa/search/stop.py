"""When a search ends."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace

from epa.arguments import plain
from epa.errors import InputError, require_number


@dataclass(frozen=True, kw_only=True)
class Stop:
    """Stop rules. The first one that is met ends the search.

    A rule left at None keeps the solver's default, and `math.inf` switches a limit off.

    Parameters
    ----------
    threshold : float, optional
        A delta that is good enough.
    time_limit : float, optional
        In seconds of search. It lifts a default budget of evaluations.
    evaluations : int, optional
        How many moves may be priced.
    stall : int, optional
        How many may be priced since the last improvement.

    Examples
    --------
    >>> import epa
    >>> problem = epa.planted(epa.grow(nodes=100), skills=30)
    >>> epa.solve(problem, stop=epa.Stop(evaluations=1000)).stop_reason
    'evaluations'
    """

    threshold: float | None = None
    time_limit: float | None = None
    evaluations: float | None = None
    stall: float | None = None

    def __post_init__(self) -> None:
        if self.threshold is not None:
            require_number("threshold", self.threshold, 0)
            object.__setattr__(self, "threshold", float(self.threshold))
        if self.time_limit not in (None, math.inf):
            require_number("the time limit", self.time_limit, 0, strict=True)
            object.__setattr__(self, "time_limit", plain(self.time_limit))
        for rule in "evaluations", "stall":
            count = getattr(self, rule)
            if count not in (None, math.inf):
                count = int(count) if isinstance(count, float) and count.is_integer() else count
                require_number(rule, count, 1, whole=True)
                object.__setattr__(self, rule, int(count))

    def over(self, defaults: Stop) -> Stop:
        """Return `defaults` with these rules in their place; a time limit lifts a default budget."""
        if self.time_limit not in (None, math.inf):
            defaults = replace(defaults, evaluations=None)
        return replace(defaults, **self.rules())

    def rules(self) -> dict[str, float]:
        """Return the rules that are set, by name."""
        return {rule: value for rule, value in asdict(self).items() if value is not None}


def checked_stop(stop: Stop | None) -> Stop:
    if not isinstance(stop, Stop | None):
        raise InputError(f"stop is {stop!r}; give an epa.Stop, such as epa.Stop(time_limit=5)")
    return stop or Stop()


def stored_rules(stop: Stop) -> dict[str, float | str]:
    """Return the rules as JSON can hold them."""
    return {rule: "inf" if value == float("inf") else value for rule, value in stop.rules().items()}


def stop_from(rules: dict[str, float | str]) -> Stop:
    return Stop(**{rule: float(value) for rule, value in rules.items()})
