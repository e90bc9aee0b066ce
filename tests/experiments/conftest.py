import pytest

import epa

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
