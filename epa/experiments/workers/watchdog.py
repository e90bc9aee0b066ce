"""Tell from outside a worker process when its run has hung."""

import math
import time
from enum import Enum, auto

from epa.experiments.workers.tasks import Task

START_UP_SECONDS = 900  # for importing and compiling, on a busy machine
_CELLS_PER_SECOND = 1_000_000  # nodes × skills; limits grow at this rate, which a slow machine keeps
_LIMIT_FACTOR, _GRACE_SECONDS = 2, 10  # under a time limit, a run has hung after twice that and 10 s
_LONGEST_SECONDS, _SILENT_SECONDS = 3600, 60  # without one: in all, and between looks at `run.done`


class Event(Enum):
    """What a worker reports during a task."""

    SEARCH_STARTED = auto()
    HEARTBEAT = auto()  # the solver has looked at `run.done`
    COMPILE_STARTED = auto()
    COMPILE_ENDED = auto()


class Watchdog:
    """Times a search, and stands still while the worker compiles."""

    def __init__(self, task: Task, cells: int) -> None:
        self._total_limit, self._silence_limit = _limits(task, cells)
        self._began = self._last_event = time.monotonic()
        self._compiling_since: float | None = None

    @property
    def seconds(self) -> float:
        return (self._compiling_since or time.monotonic()) - self._began

    def record(self, event: Event) -> None:
        now = self._last_event = time.monotonic()
        if event is Event.COMPILE_STARTED:
            self._compiling_since = now
        elif event is Event.COMPILE_ENDED:
            self._began, self._compiling_since = now - self.seconds, None
        elif event is Event.SEARCH_STARTED:
            self._began, self._compiling_since = now, None

    def timeout_reason(self) -> str | None:
        silence = time.monotonic() - self._last_event
        if self._compiling_since:
            return f"still compiling after {silence:.0f} s" if silence > START_UP_SECONDS else None
        if self.seconds > self._total_limit:
            return f"still running after {self._total_limit:.3g} s"
        if silence > self._silence_limit:
            return f"no look at run.done for {self._silence_limit:.3g} s"
        return None


def _limits(task: Task, cells: int) -> tuple[float, float]:
    """Return the seconds that a run may take in all, and without a heartbeat."""
    if task.timeout is not None:
        return task.timeout, task.timeout
    for_size, time_limit = cells / _CELLS_PER_SECOND, task.stop.time_limit or math.inf
    if time_limit == math.inf:
        return _LONGEST_SECONDS + for_size, _SILENT_SECONDS + for_size
    total = _LIMIT_FACTOR * time_limit + _GRACE_SECONDS + for_size
    return total, total
