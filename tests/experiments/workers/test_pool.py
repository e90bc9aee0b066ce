"""A plug-in in a worker process can spoil nothing but its own run."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
from truth import naive_delta

import epa
from epa.cli.main import main
from epa.model.graph import path_graph

QUICK = {"workers": 1, "report": False}


@pytest.mark.usefixtures("blank_figures")
def test_a_broken_plugin_costs_only_its_run(tmp_path, plugin):
    solver = plugin(
        "k = problem.n_skills",
        "print('chatter')",
        "if k == 1: raise KeyError('<lost>')",
        "if k == 2: os._exit(7)",
        "if k == 3: return np.ones((2, 2))",
        "if k == 4: sys.exit(0)",
        "while k == 5: pass",
        "if k == 6: problem.target = np.zeros((k, k))",
    )
    problems = {f"k{k}": epa.planted(path_graph(20), k) for k in range(1, 8)}
    result = epa.bench(problems, solver, out=tmp_path / "out", seeds=1, timeout=2, workers=1)
    assert list(result.runs.status) == ["error", "crashed", "illegal", "error", "timeout", "error", "ok"]
    assert result.runs.delta[6] == pytest.approx(naive_delta(problems["k7"], np.zeros((20, 7))))
    page = (tmp_path / "out/report.html").read_text()
    for why in (
        "&lt;lost&gt;",
        "mine.py, line",
        "exited with code 7",
        "of shape (2, 2)",
        "still running after 2 s; `timeout` allows more",
    ):
        assert why in page


def test_imports_are_off_the_clock_and_threads_are_one(smoke, tmp_path, plugin):
    (tmp_path / "slow.py").write_text("import time; time.sleep(0.1); time.imported = time.perf_counter()")
    solver = plugin(
        "began = time.perf_counter()",
        "if run.stop.evaluations == 5000:",  # a stage that the short warm-up does not reach
        "    import slow, threadpoolctl",
        "    assert {pool['num_threads'] for pool in threadpoolctl.threadpool_info()} <= {1}",
        "    run.spend(int(time.imported > began))",
    )
    stop = epa.Stop(evaluations=5000)
    runs = epa.bench(smoke.select("dense-4"), solver, out=tmp_path / "out", seeds=1, stop=stop, **QUICK).runs
    assert (runs.status[0], runs.evaluations[0]) == ("ok", 0)


@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
def test_a_killed_command_leaves_no_process_and_no_copy_of_a_plugin(tmp_path, plugin):
    psutil = pytest.importorskip("psutil")
    started, temporary = tmp_path / "started", tmp_path / "temporary"
    temporary.mkdir()
    solver = plugin(
        "import subprocess",
        "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(90)'])",
        f"os.symlink(str(child.pid), {str(started)!r})",
        "child.wait()",
    )
    script = f"""if True:
        import epa, pathlib
        def remove_the_plugin(label, share):  # so that the worker makes a copy
            if label == "starting":
                pathlib.Path("mine.py").unlink()
        suite = epa.load_suite("rip").select("triangle")
        epa.bench(suite, {solver!r}, out="out", workers=1, progress=remove_the_plugin)
    """
    command = subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"TMPDIR": str(temporary)}
    )
    try:
        while not started.is_symlink():
            assert command.poll() is None
            time.sleep(0.05)
        child = psutil.Process(int(started.readlink().name))
        assert list(temporary.rglob("mine.py"))
    finally:
        command.kill()
        command.wait()
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert not list(temporary.iterdir())


@pytest.mark.usefixtures("blank_figures")
def test_a_plugin_that_prints_leaves_the_json_whole(tmp_path, plugin, capfd):
    solver = plugin("print('searching'); os.write(1, b'from C')")
    with (tmp_path / "mine.py").open("a") as file:
        file.write("print('loading')")
    options = "--suite", "rip", "--instances", "triangle", "--seeds", "1", "--workers", "1", "--json"
    with pytest.raises(SystemExit):
        main(["bench", *options, "--solvers", solver, "--out", str(tmp_path / "out")])
    printed = capfd.readouterr()
    assert json.loads(printed.out)["failed"] == 0 and "from C" in printed.err
