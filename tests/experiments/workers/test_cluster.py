import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

import epa
from epa.experiments.workers import cluster as dask_backend

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="it uses symbolic links and POSIX exit codes")
DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard"]
SAME = ["instance", "solver", "seed", "delta", "evaluations", "status"]


@contextmanager
def dask_process(scheduler_file, *arguments):
    addresses = *LOOPBACK, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", scheduler_file
    # With no failure allowed, one death makes Dask give up on every task that the worker was assigned.
    settings = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with subprocess.Popen(
        [*DASK, *arguments, *addresses], stderr=subprocess.DEVNULL, env=settings
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def scheduler_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    with dask_process(file, "scheduler", "--port", "0") as scheduler:
        while not file.exists() or not file.read_text().endswith("}"):
            assert scheduler.poll() is None
            time.sleep(0.05)
        yield file


@pytest.fixture
def cluster(scheduler_file, tmp_path, monkeypatch):
    """Yield the address of a real scheduler and a function that starts a worker and returns its process."""
    monkeypatch.setattr(dask_backend, "_POLL_SECONDS", 0.1)
    worker = "worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path
    with ExitStack() as stack:
        address = json.loads(scheduler_file.read_text())["address"]
        yield address, lambda: stack.enter_context(dask_process(scheduler_file, *worker))


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, smoke, tmp_path, plugin):
    address, start_worker = cluster
    workers = [start_worker(), start_worker()]
    gate, caught = tmp_path / "gate", tmp_path / "caught"
    solver = plugin(
        "import aide",
        f"if problem.n_skills == 8 and not os.path.exists({str(gate)!r}):",
        f"    os.symlink(str(os.getppid()), {str(caught)!r})",
        "    time.sleep(600)",
        "return run.rng.random((problem.n_nodes, problem.n_skills)) < aide.SHARE",
        name="private/mine.py",
    )
    (tmp_path / "private/aide.py").write_text("SHARE = 0.4")
    suite, solvers = smoke.select("dense-*", "example"), ["greedy", solver]
    gate.touch()
    local = epa.bench(suite, solvers, out=tmp_path / "local", seeds=1, workers=1, report=False)
    gate.unlink()

    def hide_the_plugin(label, share):
        if label == "starting":  # the workers have only what is sent to them
            shutil.rmtree(tmp_path / "private")

    def kill_the_worker_in_that_run():
        while not caught.is_symlink() and not gate.exists():
            time.sleep(0.05)
        gate.touch()
        victim = next(worker for worker in workers if worker.pid == int(caught.readlink().name))
        victim.kill()
        return victim.wait()

    with ThreadPoolExecutor(1) as threads:
        killed = threads.submit(kill_the_worker_in_that_run)
        try:
            options = {"seeds": 1, "report": False, "progress": hide_the_plugin}
            remote = epa.bench(suite, solvers, out=tmp_path / "remote", scheduler=address, **options)
        finally:
            gate.touch()
    assert killed.result() == -9
    assert set(remote.runs.status) == {"ok"}
    assert remote.runs[SAME].equals(local.runs[SAME])


def test_a_death_counts_only_against_the_run_under_way(cluster, smoke, tmp_path, plugin, caplog, monkeypatch):
    address, start_worker = cluster
    monkeypatch.setattr(dask_backend, "_MAX_STARTS", 1)
    caught = tmp_path / "caught"
    solver = plugin(f"if not os.path.exists({str(caught)!r}): open({str(caught)!r}, 'w'); time.sleep(600)")

    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.05)

    def replace_the_only_worker(worker):
        wait_for(caught.exists)
        time.sleep(dask_backend._POLL_SECONDS)  # so that it has been counted
        worker.kill()
        wait_for(lambda: "no Dask worker is left" in caplog.text)
        start_worker()

    with ThreadPoolExecutor(1) as threads:
        threads.submit(replace_the_only_worker, start_worker())
        options = {"out": tmp_path / "out", "seeds": 4, "scheduler": address, "report": False}
        runs = epa.bench(smoke.select("dense-4"), solver, **options).runs
    assert sorted(runs.status) == ["crashed", "ok", "ok", "ok"]
    assert "died while running it" in "".join(runs.message) and "no Dask worker is left" in caplog.text


def test_without_dask_the_extra_is_named(smoke, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(epa.InputError, match=r"needs Dask.*\[cluster\]"):
        epa.bench(smoke, "greedy", out=tmp_path / "out", scheduler="unused")
    assert not (tmp_path / "out").exists()
