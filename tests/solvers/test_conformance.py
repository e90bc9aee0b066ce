import pytest

import epa
from epa.solvers import BUILT_IN


@pytest.mark.parametrize("solver", [*BUILT_IN, "greedy+local-search", "random+auto"])
def test_keeps_the_contract(solver):
    assert epa.check_solver(solver) is None
