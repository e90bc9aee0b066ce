"""The settings that tuning may choose for one solver."""

import decimal
import math
from collections.abc import Collection, Mapping
from dataclasses import MISSING, asdict, fields, replace
from typing import Any, NamedTuple

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from epa.errors import InputError, unknown
from epa.experiments.tune.goals import Goal
from epa.experiments.tune.thresholds import ImpliedThreshold
from epa.io.config import Weighting
from epa.search.chain import Chain, stages_of
from epa.search.solver import Solver
from epa.search.stop import Stop

TUNABLE = ("weights", "stopping", "solver")

_WEIGHTS = {"diagonal_factor": FloatDistribution(0.03, 30, log=True), "rarity": FloatDistribution(-0.5, 1)}
_THRESHOLD = FloatDistribution(1e-10, 1e-2, log=True)
_SHORT_DECIMAL = decimal.Context(4, decimal.ROUND_DOWN)  # readable in best.toml, and never looser
_EFFORT_FACTOR = 4  # without a budget, a trial may take this many times the effort of the defaults,
_LEAST_CEILING = {"evaluations": 200_000, "seconds": 0.25}  # or this much if that is more
_BUDGET_RANGE = 1000  # the greatest budget that is tried, over the least
_LEAST_STALL = 20  # evaluations; with fewer, a search ends before it has begun


class Settings(NamedTuple):
    solver: Solver
    stop: Stop
    weighting: Weighting | None


class Space:
    """What the user has set, in the solver's text or as a stop rule, stays fixed; a budget is a ceiling.

    With an `implied` threshold, every trial stops at that for its own W, or at a multiple if rules are tuned.
    """

    def __init__(
        self,
        label: str,
        solver: Solver,
        tune: Collection[str],
        stop: Stop,
        goal: Goal,
        *,
        alone: bool,
        implied: ImpliedThreshold | None,
    ) -> None:
        self.label, self.defaults = label, Settings(solver, stop, None)
        self._tune, self._goal, self._implied = tune, goal, implied
        self._prefix = "" if alone else f"{label}/"  # ranges differ between solvers, so the names must
        self._own = _declared(solver) if "solver" in tune else {}

    @property
    def empty(self) -> bool:
        return not self._own and set(self._tune) == {"solver"}

    def distributions(self, longest: Mapping[str, Any]) -> dict[str, BaseDistribution]:
        """Return the ranges. Those of the stop rules follow `longest`, the longest run of the defaults."""
        ranges = {name: distribution for name, (_, _, distribution) in self._own.items()}
        if "weights" in self._tune:
            ranges |= {f"weights.{name}": distribution for name, distribution in _WEIGHTS.items()}
        if "stopping" in self._tune:
            ranges |= {f"stop.{rule}": distribution for rule, distribution in self._rules(longest).items()}
        return {self._prefix + name: distribution for name, distribution in ranges.items()}

    def nearest_to_defaults(self, longest: Mapping[str, Any]) -> dict[str, Any]:
        """Return the point that stands for the defaults, which may lie outside the ranges."""
        stages = stages_of(self.defaults.solver)
        point = {name: getattr(stages[stage], key) for name, (stage, key, _) in self._own.items()}
        point |= {f"weights.{name}": value for name, value in asdict(Weighting()).items()}
        point |= {"stop.threshold": 0, "stop.threshold_factor": 1} | {
            f"stop.{rule}": float(x) for rule, x in longest.get("rules", {}).items()
        }
        return self.nearest({self._prefix + name: value for name, value in point.items()}, longest)

    def nearest(self, point: Mapping[str, Any], longest: Mapping[str, Any]) -> dict[str, Any]:
        """Move a point into the ranges, with None where there is no telling. A missing rule is off."""
        return {
            name: _nearest(point.get(name, math.inf), distribution)
            for name, distribution in self.distributions(longest).items()
        }

    def settings(self, parameters: Mapping[str, Any]) -> Settings:
        chosen = {name.removeprefix(self._prefix): value for name, value in parameters.items()}

        def under(group: str) -> dict[str, Any]:
            return {name.removeprefix(group): x for name, x in chosen.items() if name.startswith(group)}

        stages = []
        for position, stage in enumerate(stages_of(self.defaults.solver)):
            own = {key: name for name, (at, key, _) in self._own.items() if at == position and name in chosen}
            stages.append(replace(stage, **{key: chosen[name] for key, name in own.items()}))
        rules, weighting = under("stop."), Weighting(**under("weights.")) if under("weights.") else None
        if self._implied:
            threshold = rules.pop("threshold_factor", 1) * self._implied.under(weighting)
            rules["threshold"] = float(_SHORT_DECIMAL.create_decimal(f"{threshold:.12g}"))
        solver = stages[0] if len(stages) == 1 else Chain(tuple(stages))
        return Settings(solver, replace(self.defaults.stop, **rules), weighting)

    def _rules(self, longest: Mapping[str, Any]) -> dict[str, BaseDistribution]:
        stop, effort = self.defaults.stop, self._goal.effort
        most = {
            unit: max(_EFFORT_FACTOR * longest.get(unit, 0), ample) for unit, ample in _LEAST_CEILING.items()
        }
        most[effort] = self._goal.budget or most[effort]
        moves = int(most["evaluations"])
        rules: dict[str, BaseDistribution] = {}
        if self._implied:
            rules["threshold_factor"] = FloatDistribution(1, self._implied.reach, log=True)
        elif stop.threshold is None:
            rules["threshold"] = _THRESHOLD
        if stop.stall is None:
            rules["stall"] = IntDistribution(
                min(moves, max(_LEAST_STALL, moves // (10 * _BUDGET_RANGE))), moves, log=True
            )
        # For the least error within a budget, only the top of the range is of interest.
        span = 2 if self._goal.name == "error" else _BUDGET_RANGE
        if effort == "seconds":
            rules["time_limit"] = FloatDistribution(most[effort] / span, most[effort], log=True)
        else:
            rules["evaluations"] = IntDistribution(max(1, moves // span), moves, log=True)
        return rules


def _declared(solver: Solver) -> dict[str, tuple[int, str, BaseDistribution]]:
    """Return each free parameter's stage, name and range, by its name in the study."""
    stages = stages_of(solver)
    declared: dict[str, tuple[int, str, BaseDistribution]] = {}
    for position, stage in enumerate(stages):
        defaults = {field.name: field.default for field in fields(stage) if field.init}
        try:
            space = dict(stage.search_space())
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{stage.name}.search_space fails: {error!r}; return a dict of ranges"
            ) from error
        for key, distribution in space.items():
            if key not in defaults:
                raise InputError(f"{stage.name}.search_space: {unknown('parameter', key, defaults)}")
            if not isinstance(distribution, FloatDistribution | IntDistribution | CategoricalDistribution):
                raise InputError(
                    f"{stage.name}.search_space: {key} is {distribution!r}; give one of optuna.distributions"
                )
            if defaults[key] is MISSING or getattr(stage, key) == defaults[key]:
                declared[f"{position + 1}.{key}" if len(stages) > 1 else key] = position, key, distribution
    return declared


def _nearest(value: Any, distribution: Any) -> Any:
    """Return the closest value in the range, or None if there is no telling."""
    if isinstance(distribution, CategoricalDistribution):
        return value if value in distribution.choices else None
    if not isinstance(value, int | float):
        return None
    inside = min(max(value, distribution.low), distribution.high)
    if distribution.step and inside != value:
        inside = distribution.low + round((inside - distribution.low) / distribution.step) * distribution.step
    return inside
