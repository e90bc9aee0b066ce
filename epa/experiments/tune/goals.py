"""What tuning aims at, in measures that no W and no threshold touches."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from epa.errors import InputError, require_number, unknown
from epa.experiments.budgets import with_grace
from epa.experiments.workers.tasks import RunResult
from epa.search.stop import Stop
from epa.spelling import option, spelled

Measures: TypeAlias = Mapping[str, float]

GOALS = ("effort", "error", "pareto")
# Means are geometric, so that every instance counts alike. A shift keeps a 0 from deciding them.
SHIFTS = {
    "frequency_error": 1e-4,
    "cooccurrence_error": 1e-4,
    "error": 1e-4,
    "evaluations": 1,
    "seconds": 1e-4,
}
_MISS_PENALTY = 1e15  # ranks a trial that misses a limit behind every trial that keeps it
NEAR_ENOUGH = 1.1  # times the least error: on a front, a cheaper trial within this is preferred
_ROUNDING = 1e-12  # lets an exact match keep a tolerance of 0


@dataclass(frozen=True)
class Goal:
    """`effort` is the measure of effort, evaluations or seconds, and `budget` its limit."""

    name: str
    effort: str
    budget: float | None
    frequency_tolerance: float | None
    cooccurrence_tolerance: float | None

    @property
    def objectives(self) -> list[str]:
        return ["frequency_error", "cooccurrence_error", self.effort] if self.name == "pareto" else ["score"]

    @property
    def question(self) -> str:
        if self.name == "pareto":
            return f"the best trade-off between error and {self.effort}"
        if self.name == "error":
            return "the least error" + (f" within {self.budget:,} {self.effort}" if self.budget else "")
        limits = ("frequency", self.frequency_tolerance), ("co-occurrence", self.cooccurrence_tolerance)
        kept = [f"the {name} error within {limit:g}" for name, limit in limits if limit is not None]
        return f"the fewest {self.effort} that keep {' and '.join(kept)}"

    @property
    def reason(self) -> str:
        """Why the chosen trial is the one to pick."""
        if self.name == "pareto":
            return f"the cheapest whose error is within {NEAR_ENOUGH - 1:.0%} of the least"
        return self.question

    def measure(self, results: Sequence[RunResult]) -> dict[str, float]:
        """Sum up runs. `within` is the share of them that kept the tolerances or the budget."""
        runs = [measures_of(result) for result in results]
        measures = {name: shifted_mean([run[name] for run in runs], name) for name in SHIFTS}
        excess = [self._excess(run) for run in runs]
        measures["within"] = sum(ratio <= 1 for ratio in excess) / len(runs)
        score = measures[self.effort if self.name == "effort" else "error"]
        return measures | {"score": score if max(excess) <= 1 else _MISS_PENALTY * max(excess)}

    def is_kept(self, result: RunResult) -> bool:
        """Tell whether a run kept the tolerances, or the budget."""
        return self._excess(measures_of(result)) <= 1

    def values(self, measures: Measures) -> list[float]:
        return [measures[objective] for objective in self.objectives]

    def dominates(self, one: Measures, other: Measures) -> bool:
        mine, theirs = self.values(one), self.values(other)
        return mine != theirs and all(a <= b for a, b in zip(mine, theirs, strict=True))

    def front(self, measured: Mapping[int, Measures]) -> list[int]:
        return [
            n for n, own in measured.items() if not any(self.dominates(x, own) for x in measured.values())
        ]

    def choose(self, measured: Mapping[int, Measures]) -> int:
        """Return the best trial; on a front, the cheapest whose error is within 10% of the least."""
        front = self.front(measured)
        if self.name == "pareto":
            enough = NEAR_ENOUGH * min(measured[number]["error"] for number in front)
            front = [number for number in front if measured[number]["error"] <= enough]
        return min(
            front, key=lambda number: (measured[number][self.effort], measured[number]["error"], number)
        )

    def _excess(self, run: Measures) -> float:
        if self.name == "error" and self.budget:  # a solver must not win by ignoring the budget
            return run[self.effort] / with_grace(self.budget, self.effort)
        limits = (
            ("frequency_error", self.frequency_tolerance),
            ("cooccurrence_error", self.cooccurrence_tolerance),
        )
        return max(
            (run[name] / (limit + _ROUNDING) for name, limit in limits if limit is not None), default=0.0
        )


def goal_of(
    name: str | None, stop: Stop, tolerances: Sequence[float | None], *, solvers: int, stopping: bool
) -> Goal:
    """Return the goal that is named, or else the one that the tolerances or the budget imply."""
    for kind, tolerance in zip(("frequency", "co-occurrence"), tolerances, strict=True):
        if tolerance is not None:
            require_number(f"the {kind} tolerance", tolerance, 0, 1)
    timed = solvers > 1 or stop.time_limit not in (None, math.inf)
    budget = stop.time_limit if timed else stop.evaluations
    budget = None if budget == math.inf else budget
    tolerant = any(tolerance is not None for tolerance in tolerances)
    name = name or ("effort" if tolerant else "error" if budget else "pareto")
    if name not in GOALS:
        raise unknown("goal", name, GOALS)
    if name == "effort" and not tolerant:
        raise InputError(
            "the goal effort needs a tolerance; "
            f"give {option('frequency_tolerance')} or {option('cooccurrence_tolerance')}"
        )
    if name != "effort" and tolerant:
        raise InputError(
            f"the goal {name} has no use for tolerances; leave them out, or give the goal effort"
        )
    if name == "error" and not budget and (timed or stopping):
        time_limit = spelled("--time-limit", "stop=epa.Stop(time_limit=…)")
        evaluations = spelled("--evaluations", "stop=epa.Stop(evaluations=…)")
        fix = (
            f"{time_limit}, since solvers are compared by time" if timed else f"{evaluations} or {time_limit}"
        )
        raise InputError(f"the goal error needs a budget; give {fix}")
    return Goal(name, "seconds" if timed else "evaluations", budget, *tolerances)


def measures_of(result: RunResult) -> dict[str, float]:
    measures = {name: float(getattr(result, name)) for name in SHIFTS if name != "error"}
    return measures | {
        "error": math.hypot(measures["frequency_error"], measures["cooccurrence_error"]) / math.sqrt(2)
    }


def shifted_mean(values: Sequence[float], measure: str) -> float:
    shift = SHIFTS[measure]
    return float(shift * np.expm1(np.mean(np.log1p(np.array(values) / shift))))
