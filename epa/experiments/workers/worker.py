"""The program of a worker process: tasks come in on standard input; events and results go out."""

import ctypes
import importlib.metadata
import os
import pickle
import platform
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from numba.core import event

from epa.experiments.workers.execution import Executor
from epa.experiments.workers.watchdog import Event
from epa.version import VERSION

_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h
_CLEANER_POLL_SECONDS = 0.5


class _Compiling(event.Listener):  # type: ignore[misc]
    """Tells the pool when Numba is at work, which is no sign of a hang."""

    def __init__(self, channel: "_Channel") -> None:
        self._channel, self._depth = channel, 0

    def on_start(self, started: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._channel.send(Event.COMPILE_STARTED)

    def on_end(self, ended: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._channel.send(Event.COMPILE_ENDED)


class _Channel:
    """The pipes to the pool, moved to where a plug-in's `print` and `input` do not reach them."""

    def __init__(self, scratch: Path) -> None:
        self.tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
        incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        threading.Thread(target=self._listen, args=(incoming, scratch), daemon=True).start()

    def send(self, message: object) -> None:
        try:
            self._outgoing.write(pickle.dumps(message))
            self._outgoing.flush()
        except OSError:
            os._exit(1)

    def _listen(self, incoming: IO[bytes], scratch: Path) -> None:
        with suppress(Exception):
            while True:
                self.tasks.put(pickle.load(incoming))
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)  # the pool is gone, so nobody waits for this run


def _start_cleaner(scratch: Path) -> None:
    """Fork a process that outlives this one to remove its files and end whatever a plug-in started.

    The pool does both itself, unless it is killed first.
    """
    worker = os.getpid()
    if os.getpgrp() == worker and os.fork() == 0:
        os.closerange(0, 3)  # nobody should wait for this process to close the pipes
        while os.getppid() == worker:
            time.sleep(_CLEANER_POLL_SECONDS)
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(worker, signal.SIGKILL)  # the group includes this process


def cpu_model() -> str:
    """Return the processor's name. Python's own answer is only the architecture, except on Windows."""
    with suppress(OSError, StopIteration, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.processor() or platform.machine()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the pool to handle
    if sys.platform == "linux":  # end with the pool, even in a compiled loop that lets no other thread run
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    scratch = Path(sys.argv[1])
    if hasattr(os, "fork"):
        _start_cleaner(scratch)
    channel = _Channel(scratch)
    event.register("numba:compiler_lock", _Compiling(channel))
    executor = Executor(scratch, channel.send)
    versions = {"epa": VERSION, "python": platform.python_version()}
    versions |= {name: importlib.metadata.version(name) for name in ("numpy", "scipy", "numba", "ortools")}
    versions["platform"] = f"{platform.system()} {platform.machine()}"
    versions["cpu"] = cpu_model()
    channel.send(versions)
    while True:
        channel.send(replace(executor.run(*channel.tasks.get()), versions=versions))


if __name__ == "__main__":
    main()
