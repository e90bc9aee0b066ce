import compileall
import gc
import json
import os
import signal
from dataclasses import dataclass

import pytest
from hypothesis import settings

import epa.solvers
from epa.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    # A background job inherits an ignored Ctrl-C, and would pass that on to the processes that tests start.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Many tests start a process. Where Python writes no bytecode, each would parse all of epa again.
    if not hasattr(config, "workerinput"):
        for package in epa, epa.solvers:
            compileall.compile_dir(package.__path__[0], quiet=2)
    # The workers, which start after this, fill the cores. BLAS's own threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would scan all the libraries that the tests have imported


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run `epa ...` in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are built but saved empty. Rendering takes most of the time, and other tests cover it."""
    from matplotlib.figure import Figure

    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda _, *args, **options: save(Figure((1, 1)), *args, **options))
