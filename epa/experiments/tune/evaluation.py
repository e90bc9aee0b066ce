"""Run trials on the training instances, and the winners on the held-out ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TypeAlias

from epa.experiments.tune.goals import Goal
from epa.experiments.tune.spaces import Settings, Space
from epa.experiments.tune.trials import Trial, should_prune
from epa.experiments.workers.backends import run_all
from epa.experiments.workers.packing import PackedProblem, PackedSolver
from epa.experiments.workers.tasks import RunResult, Submit, Task
from epa.io.config import Sizes
from epa.search.registry import spec_of
from epa.search.stop import stored_rules

Case: TypeAlias = tuple[str, int]  # an instance and a seed

_EARLY_PARTS = 3  # a trial may be pruned after a third of its seeds


@dataclass(frozen=True)
class Evaluator:
    """Runs trials on `cases`. `solvers` and `spaces` are by label, and `problems` by name."""

    submit: Submit
    solvers: Mapping[str, PackedSolver]
    spaces: Mapping[str, Space]
    goal: Goal
    timeout: float | None
    problems: Mapping[str, PackedProblem]
    cases: Sequence[Case]
    sizes: Sizes | None

    def results(self, trials: Sequence[Trial], cases: Sequence[Case]) -> dict[int, list[RunResult]]:
        """Run each trial's settings on all `cases`, side by side."""
        jobs = {}
        for trial in trials:
            solver, stop, weighting = self.spaces[trial.solver].settings(trial.parameters)
            packed = PackedSolver.of(solver, like=self.solvers[trial.solver])
            for name, seed in cases:
                problem = self.problems[name]
                rules = self.sizes.scale(stop, problem.nodes, problem.skills) if self.sizes else stop
                jobs[trial.number, name, seed] = Task(packed, rules, seed, weighting, self.timeout), problem
        # Case by case and in alternating order, so that neither load nor warm caches favour one trial's time.
        order = [(one.number, *case) for n, case in enumerate(cases) for one in trials[:: (-1) ** n]]
        ended = dict(run_all(self.submit, {key: jobs[key] for key in order}))
        return {trial.number: [ended[trial.number, *case] for case in cases] for trial in trials}

    def evaluate(self, proposed: Sequence[Trial], history: Sequence[Trial]) -> list[Trial]:
        """Finish the trials. Those that do badly on the first cases are pruned, and spared the rest."""
        repeats = {trial.number: self._repeat(trial, history) for trial in proposed}
        trials = {trial.number: repeats[trial.number] or self._described(trial) for trial in proposed}
        results: dict[int, list[RunResult]] = {number: [] for number in trials if not repeats[number]}
        first = _early_count(self.cases)
        for cases in self.cases[:first], self.cases[first:]:
            running = [trials[number] for number in results if trials[number].state == "complete"]
            for number, found in self.results(running, cases).items():
                results[number] += found
                trials[number] = self._judged(trials[number], results[number], history)
        return list(trials.values())

    def _repeat(self, trial: Trial, history: Sequence[Trial]) -> Trial | None:
        """Settings that have been tried keep their result: a second draw of the timing would be luck."""
        for earlier in history:
            if (earlier.solver, earlier.parameters) == (trial.solver, trial.parameters):
                return replace(
                    earlier, number=trial.number, message=f"the same settings as trial {earlier.number}"
                )
        return None

    def _described(self, trial: Trial) -> Trial:
        try:
            settings: Settings = self.spaces[trial.solver].settings(trial.parameters)
        except (Exception, SystemExit) as error:  # a solver's space may hold combinations that it refuses
            return replace(trial, state="failed", message=" ".join(str(error).split()) or repr(error))
        weights = asdict(settings.weighting) if settings.weighting else {}
        spec, stop = spec_of(settings.solver), stored_rules(settings.stop)
        return replace(trial, state="complete", spec=spec, stop=stop, weights=weights)

    def _judged(self, trial: Trial, results: list[RunResult], history: Sequence[Trial]) -> Trial:
        trial = replace(trial, runs=len(results))
        for (name, seed), result in zip(self.cases, results, strict=False):
            if result.status != "ok":
                message = f"{result.status} on {name}, seed {seed}: {' '.join(result.message.split())}"
                return replace(trial, state="failed", message=message, measures={}, early={})
        measures = self.goal.measure(results)
        trial = replace(trial, measures=measures, early=trial.early or measures)
        if trial.defaults:
            longest = max(results, key=lambda result: getattr(result, self.goal.effort))
            effort = {"evaluations": longest.evaluations, "seconds": longest.seconds}
            return replace(trial, longest=effort | {"rules": longest.rules})
        pruned = len(results) < len(self.cases) and should_prune(trial, history, self.goal)
        return replace(trial, state="pruned") if pruned else trial


def _early_count(cases: Sequence[Case]) -> int:
    """Return a third of the seeds on every instance, or with one seed, half of the instances."""
    seeds = len({seed for _, seed in cases})
    return math.ceil(seeds / _EARLY_PARTS) * len(cases) // seeds if seeds > 1 else math.ceil(len(cases) / 2)
