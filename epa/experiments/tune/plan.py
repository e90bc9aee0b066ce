"""What a study searches, on which runs and for how long. All of it is checked before anything is written."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from epa.errors import InputError, require_number, require_seed, unknown
from epa.experiments.competitors import Competitor
from epa.experiments.suites.suite import Instance, Suite
from epa.experiments.tune.evaluation import Evaluator
from epa.experiments.tune.goals import Goal
from epa.experiments.tune.held_out import split
from epa.experiments.tune.spaces import TUNABLE, Space
from epa.experiments.tune.thresholds import ImpliedThreshold
from epa.experiments.workers.backends import MAX_WORKERS
from epa.experiments.workers.packing import PackedProblem
from epa.experiments.workers.sources import problem_code
from epa.experiments.workers.tasks import Submit
from epa.io.config import Sizes
from epa.search.stop import Stop, stored_rules

MAX_TRIALS = 10_000  # each proposal reads all earlier trials
MAX_SEEDS = 1_000
_FEWEST_RUNS, _FEWEST_SEEDS = 10, 3  # of a trial by default; with fewer, luck picks the winner


def tunable_parts(tune: str | Sequence[str]) -> list[str]:
    named = [part.strip() for part in tune.split(",")] if isinstance(tune, str) else list(tune)
    for part in named or [""]:
        if part not in TUNABLE:
            raise unknown("thing to tune", part, TUNABLE)
    return [part for part in TUNABLE if part in named]


@dataclass(frozen=True)
class SearchSpace:
    """The solvers by label, the `parts` to tune, the rules that the user has set, and the goal."""

    competitors: Mapping[str, Competitor]
    parts: list[str]
    stop: Stop
    goal: Goal
    implied: ImpliedThreshold | None = None

    def __post_init__(self) -> None:
        first, *others = self.by_solver.values()
        if first.empty and not others:
            raise InputError(f"{first.label} has no free parameter to tune; tune weights or stopping")

    @property
    def scaled_rules(self) -> tuple[str, ...]:
        """The rules that follow an instance's size: not the user's own, nor a threshold for a tolerance."""
        fixed = {rule for rule, value in self.stop.rules().items() if value < math.inf}
        fixed |= {"threshold"} if self.goal.name == "effort" else set()
        return tuple(rule for rule in asdict(self.stop) if rule not in fixed and "stopping" in self.parts)

    @cached_property
    def by_solver(self) -> dict[str, Space]:
        alone = len(self.competitors) == 1
        return {
            label: Space(
                label, one.solver, self.parts, self.stop, self.goal, alone=alone, implied=self.implied
            )
            for label, one in self.competitors.items()
        }


@dataclass(frozen=True, kw_only=True)
class Budget:
    """`trials` in all, `batch` at a time, each with `seeds` runs on an instance from `seed` up."""

    trials: int
    batch: int
    seeds: int | None
    seed: int

    def __post_init__(self) -> None:
        require_number("trials", self.trials, 1, MAX_TRIALS, whole=True)
        require_number("batch", self.batch, 1, MAX_WORKERS, whole=True)
        if self.seeds is not None:
            require_number("seeds", self.seeds, 1, MAX_SEEDS, whole=True)
        require_seed(self.seed)


class Plan:
    """Divides instances and seeds between the search and the held-out comparison."""

    def __init__(
        self,
        space: SearchSpace,
        budget: Budget,
        suite: Suite,
        held_out: Suite | int | None,
        *,
        implies_threshold: bool = True,
    ) -> None:
        self._arguments = space, budget, suite, held_out
        require_number("trials", budget.trials, len(space.competitors), whole=True)  # each one's defaults
        self._training, self._testing = split(suite, held_out)
        if implies_threshold and space.stop.threshold is None:
            problems = [instance.problem for instance in self._training]
            space = replace(space, implied=ImpliedThreshold.of(space.goal, problems))
        self.space, self.suite_name = space, suite.name
        count = budget.seeds or max(_FEWEST_SEEDS, math.ceil(_FEWEST_RUNS / len(self._training)))
        self._seeds = range(budget.seed, budget.seed + count)
        self._sizes: Sizes | None = _sizes_of(self._training, space.scaled_rules)
        # All that the trials depend on, as it is stored. A study resumes only with the same.
        self.setup: dict[str, Any] = {
            "solvers": {label: one.record()["settings"] for label, one in space.competitors.items()},
            "order": list(space.competitors),
            "tune": space.parts,
            "instances": _identities(self._training),
            "held_out": _identities(self._testing),
            "stop": stored_rules(space.stop),
            "goal": asdict(space.goal),
            "seed": self._seeds.start,
            "seeds": len(self._seeds),
            "sizes": self._sizes.record(),
            "implied_threshold": space.implied is not None,
        }

    def as_stored(self, setup: Mapping[str, Any]) -> "Plan":
        """Return the plan that fits a stored study, whose set-up may lack what later releases have added.

        Without sizes its rules are fixed and it holds out no draws. Without an implied threshold its first
        trial is the plain defaults.
        """
        if "implied_threshold" in setup:
            return self
        space, budget, suite, held_out = self._arguments
        if "sizes" not in setup and held_out is None:
            suite = replace(suite, families=())
        plan = Plan(space, budget, suite, held_out, implies_threshold=False)
        if "sizes" not in setup:
            plan._sizes = None
        return plan

    def training(self, submit: Submit, timeout: float | None) -> Evaluator:
        return self._evaluator(self._training, self._seeds, submit, timeout)

    def testing(self, submit: Submit, timeout: float | None) -> Evaluator:
        count = max(len(self._seeds), math.ceil(_FEWEST_RUNS / len(self._testing)))
        fresh_seeds = range(self._seeds.stop, self._seeds.stop + count)
        return self._evaluator(self._testing, fresh_seeds, submit, timeout)

    def _evaluator(
        self, instances: list[Instance], seeds: range, submit: Submit, timeout: float | None
    ) -> Evaluator:
        solvers = {label: one.packed for label, one in self.space.competitors.items()}
        problems = {instance.name: PackedProblem.of(instance.problem) for instance in instances}
        cases = [(name, seed) for seed in seeds for name in problems]
        spaces, goal = self.space.by_solver, self.space.goal
        return Evaluator(submit, solvers, spaces, goal, timeout, problems, cases, self._sizes)


def _sizes_of(instances: list[Instance], scaled: tuple[str, ...]) -> Sizes:
    nodes, skills = [one.problem.n_nodes for one in instances], [one.problem.n_skills for one in instances]
    return Sizes(nodes=(min(nodes), max(nodes)), skills=(min(skills), max(skills)), scaled=scaled)


def _identities(instances: list[Instance]) -> list[list[str | None]]:
    return [[one.name, one.fingerprint, problem_code(one.problem)] for one in instances]
