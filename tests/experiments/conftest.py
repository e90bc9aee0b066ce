from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import epa
from epa.experiments.workers.pool import Pool

_PLUGIN = """
import ctypes, os, sys, time
from dataclasses import dataclass
import numpy as np
import epa

@dataclass(frozen=True)
class Mine(epa.Solver):
    def search(self, problem, run):
{body}
        return run.state().holdings
"""


@pytest.fixture
def plugin(tmp_path):
    """Write a solver whose search begins with the given lines, and return its text for --solver."""

    def write(*lines, name="mine.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(_PLUGIN.format(body="\n".join(" " * 8 + line for line in lines)))
        return f"{path}:Mine"

    return write


@pytest.fixture(scope="session")
def smoke():
    return epa.load_suite("smoke")


@pytest.fixture
def held_open(monkeypatch):
    """Return a set of names. Files with those names refuse any change, as on Windows under Excel."""
    names, real_open, real_replace = set(), Path.open, Path.replace

    def refuse(path):
        if Path(path).name in names and Path(path).exists():
            raise PermissionError(13, "The file is being used by another process", str(path))

    def guarded_open(path, mode="r", *arguments, **options):
        if "r" not in mode:
            refuse(path)
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded_open)
    monkeypatch.setattr(Path, "replace", lambda path, target: refuse(target) or real_replace(path, target))
    return names


@pytest.fixture
def full_disk():
    """Inside `with full_disk`, no file grows past the size given to `full_disk.at`."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    class FullDisk:
        def at(self, size):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))

        def __enter__(self):
            return self

        def __exit__(self, *error):
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    return FullDisk()


@pytest.fixture(scope="session")
def run_in_kept_worker():
    """On Linux a worker ends with the thread that started it, so these threads last as long as the pool."""
    pool = Pool()
    with ThreadPoolExecutor(8) as threads:
        yield lambda task, problem: threads.submit(pool.run, task, problem).result()
        pool.close()


@pytest.fixture(autouse=True)
def shared_workers(run_in_kept_worker, monkeypatch, request):
    """Keep the built-in solvers' workers between tests: starting one takes longer than most tests do."""

    class SharingPool(Pool):
        def run(self, task, problem):
            return (run_in_kept_worker if all(task.solver.built_in) else super().run)(task, problem)

    if "full_disk" not in request.fixturenames:  # a worker that started meanwhile would keep the limit
        monkeypatch.setattr("epa.experiments.workers.backends.Pool", SharingPool)
