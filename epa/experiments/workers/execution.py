"""Run a task in this process and score it. Only worker processes call this."""

import os
import random
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import cloudpickle
import numpy as np
from numba.core import event

from epa.arrays import Floats, read_only
from epa.errors import InputError, SolverError, in_one_line
from epa.experiments.suites.records import beats, holders_of
from epa.experiments.workers.tasks import RunResult, Task
from epa.experiments.workers.watchdog import Event
from epa.model.exactness import exact_goal, matches
from epa.model.pattern import root_mean_errors
from epa.model.problem import Problem, is_epa, legal_holdings
from epa.search.restarts import Restarts
from epa.search.result import Result
from epa.search.solve import search
from epa.search.solver import Solver
from epa.search.stop import Stop, stored_rules

_WARM_UP = Stop(evaluations=2000, time_limit=0.1)  # an untimed run that loads the solver's code
_REPEAT_BELOW_SECONDS = 10  # in a longer run, importing a library is a small share


class _CpuClock(event.Listener):  # type: ignore[misc]
    """The CPU time of this process and of the programs that it has waited for, less Numba's compiling."""

    def __init__(self) -> None:
        self._began, self._compiling = _cpu_seconds(), 0

    @property
    def seconds(self) -> float:
        return _cpu_seconds() - self._began

    def on_start(self, started: object) -> None:
        self._compiling += 1
        if self._compiling == 1:
            self._before_compiling = self.seconds

    def on_end(self, ended: object) -> None:
        self._compiling -= 1
        if self._compiling == 0:
            self._began = _cpu_seconds() - self._before_compiling


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Executor:
    """Runs tasks one at a time, and tells `notify` how they go."""

    def __init__(self, scratch: Path, notify: Callable[[Event], None]) -> None:
        self._scratch, self._notify = scratch, notify
        self._warm: set[str] = set()
        self._cpu_used = 0.0

    def run(self, task: Task, problem: bytes) -> RunResult:
        self._began = time.perf_counter()
        try:
            solver = task.solver.unpack(self._scratch)
            if task.solver.code not in self._warm:
                self._warm.add(task.solver.code)
                with suppress(Exception):  # if it is not for want of budget, the run fails as well
                    self._solve(solver, replace(task, stop=_WARM_UP, restart=False), problem)
            modules = len(sys.modules)
            result = self._solve(solver, task, problem)
            if len(sys.modules) > modules and result.seconds < _REPEAT_BELOW_SECONDS:
                result = self._solve(solver, task, problem)  # the first paid for an import
            scored = _scored(result, solver, task, cloudpickle.loads(problem))
            return replace(scored, cpu_seconds=round(self._cpu_used, 7))
        except BaseException as error:  # a plug-in may call sys.exit
            illegal = isinstance(error, SolverError | InputError) and "its holdings" in str(error)
            return RunResult(
                status="illegal" if illegal else "error",
                message=str(error) if isinstance(error, SolverError) else in_one_line(error),
                seconds=time.perf_counter() - self._began,
            )

    def _solve(self, solver: Solver, task: Task, pickle: bytes) -> Result:
        problem: Problem = cloudpickle.loads(pickle)  # a fresh copy: no run sees what another left in it
        if task.weighting:
            problem.weights = read_only(task.weighting.matrix(problem.target) * problem.given)
        random.seed(task.seed)  # for plug-ins that draw from the global generators
        np.random.seed(task.seed % 2**32)  # noqa: NPY002
        solver = Restarts(solver) if task.restart else solver
        self._notify(Event.SEARCH_STARTED)
        self._began = time.perf_counter()
        cpu = _CpuClock()

        def heartbeat(share: float | None, best: float) -> None:
            self._cpu_used = cpu.seconds  # the last call comes as the search ends, before it is scored
            self._notify(Event.HEARTBEAT)

        with event.install_listener("numba:compiler_lock", cpu):
            return search(
                problem, solver, stop=task.stop, seed=task.seed, progress=heartbeat, with_bound=False
            )


def _verified_deltas(traced: Floats, problem: Problem, achieved: Floats) -> Floats:
    """End the trace at the true delta. A 0 stands for an exact match and nothing else, whatever W is."""
    delta = float(problem.distance(achieved))
    deltas: Floats = np.append(np.maximum(traced[:-1], delta), delta)
    if not is_epa(problem):
        return deltas
    if matches(problem, achieved):
        return np.where(deltas <= max(delta, exact_goal(problem)), 0.0, deltas)
    return deltas.clip(min=sys.float_info.min)  # the squares of tiny weights underflow


def _scored(result: Result, solver: Solver, task: Task, problem: Problem) -> RunResult:
    """Score the holdings on a copy of the problem that the solver never had."""
    achieved = problem.pattern(legal_holdings(problem, result.holdings, "its holdings"))
    # A search under other weights traced another delta, so only its end is known.
    points = slice(-1 if task.weighting else 0, None)
    deltas = _verified_deltas(result.trace.delta[points], problem, achieved)
    on_its_own_word = result.stop_reason == "optimal" and result.claimed_by is not None
    frequency_error, cooccurrence_error = root_mean_errors((problem.target - achieved) ** 2, problem.given)
    return RunResult(
        status="ok",
        delta=float(deltas[-1]),
        seconds=round(result.seconds, 7),
        evaluations=result.evaluations,
        stop_reason="claimed_optimal" if on_its_own_word else result.stop_reason,
        frequency_error=frequency_error,
        cooccurrence_error=cooccurrence_error,
        trace={
            "seconds": [round(seconds, 7) for seconds in result.trace.seconds[points].tolist()],
            "evaluations": result.trace.evaluations[points].tolist(),
            "delta": deltas.tolist(),
        },
        rules=stored_rules(task.stop.over(solver.default_stop(problem))),
        holders=holders_of(result.holdings) if beats(deltas[-1], task.to_beat) else [],
    )
