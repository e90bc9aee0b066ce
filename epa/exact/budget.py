"""The time that an exact search may take, and CP-SAT run within it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from epa.errors import SolverError

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

_POLL_SECONDS = 0.02
_SETUP_EFFORT = 2e-5  # for each variable: building a model is work that CP-SAT does not count


class OutOfTimeError(Exception):
    """The budget ended a search. This says nothing about the answer."""


@dataclass(frozen=True)
class Budget:
    """Searches are paced by effort, in CP-SAT's deterministic seconds; the clock only cuts them off."""

    expired: Callable[[], bool]
    seed: int = 0
    threads: int = 1
    charge: Callable[[float], None] = lambda effort: None
    effort_left: Callable[[], float] = lambda: float("inf")

    def check(self) -> None:
        if self.expired():
            raise OutOfTimeError

    def within(self, seconds: float) -> Budget:
        deadline = time.monotonic() + seconds
        return replace(self, expired=lambda: time.monotonic() >= deadline or self.expired())

    def solve(self, model: cp_model.CpModel, effort: float, **options: Any) -> tuple[str, cp_model.CpSolver]:
        """Return OPTIMAL, FEASIBLE, INFEASIBLE or UNKNOWN, and the solver that holds the values."""
        from ortools.sat.python import cp_model

        self.check()
        solver = cp_model.CpSolver()
        settings = {
            "max_deterministic_time": min(effort, self.effort_left()),
            "random_seed": (self.seed + round(100 * effort)) % 2**31,
            "num_workers": self.threads,
            "interleave_search": self.threads > 1,  # the only parallel search that repeats itself
            "catch_sigint_signal": False,
        }
        for name, value in (settings | options).items():
            setattr(solver.parameters, name, value)
        status = solver.status_name(self._wait_for(solver, model))
        if status == "MODEL_INVALID":
            raise SolverError(f"CP-SAT refused its model: {model.validate()}")
        self.charge(solver.deterministic_time + _SETUP_EFFORT * (200 + len(model.proto.variables)))
        return status, solver

    def _wait_for(self, solver: cp_model.CpSolver, model: cp_model.CpModel) -> Any:
        """Python sees Ctrl-C only on its main thread, so CP-SAT runs on another."""
        statuses: list[Any] = []
        ended = threading.Event()

        def work() -> None:
            try:
                statuses.append(solver.solve(model))
            finally:
                ended.set()

        threading.Thread(target=work).start()
        try:
            while not ended.wait(_POLL_SECONDS) and not self.expired():
                pass
        finally:
            while not ended.is_set():  # a request to stop is lost if the search has yet to begin
                solver.stop_search()
                ended.wait(_POLL_SECONDS)
        if not statuses:
            raise SolverError("CP-SAT ended without an answer")
        return statuses[0]
