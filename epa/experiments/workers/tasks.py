"""One run of one solver: the task that a worker gets, and the result that it sends back."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import TypeAlias

from epa.experiments.workers.packing import PackedProblem, PackedSolver
from epa.io.config import Weighting
from epa.search.stop import Stop


@dataclass(frozen=True)
class Task:
    """`weighting` steers the search; the problem's own weights score it.

    `restart` fills the budget with fresh attempts. Holdings come back only if their delta is below `to_beat`.
    """

    solver: PackedSolver
    stop: Stop
    seed: int
    weighting: Weighting | None = None
    timeout: float | None = None
    restart: bool = False
    to_beat: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """`status` is ok, error, illegal, timeout or crashed; for all but the first, `message` says why."""

    status: str
    seconds: float
    cpu_seconds: float | None = None
    message: str = ""
    delta: float | None = None
    evaluations: int | None = None
    stop_reason: str | None = None
    frequency_error: float | None = None
    cooccurrence_error: float | None = None
    trace: dict[str, list[float]] = field(default_factory=dict)  # seconds, evaluations and delta
    rules: dict[str, float | str] = field(default_factory=dict)  # the stop rules that were in force
    versions: dict[str, str] = field(default_factory=dict)
    holders: list[str] = field(default_factory=list)  # as a record has them; no part of a stored run


Submit: TypeAlias = Callable[[Task, PackedProblem], Future[RunResult]]
