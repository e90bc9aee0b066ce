import inspect
import pickle

import numpy as np
import pytest

import epa
from epa.arguments import plain
from epa.solvers import Annealing


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (np.int8(100), 100),
        (np.uint64(2**63), 2**63),
        (np.float16(0.5), 0.5),
        (np.longdouble(2), 2.0),
        (np.True_, True),
        (np.array(7, np.int16), 7),
        ((np.float32(0.25), "a"), (0.25, "a")),
        ({"nodes": np.int32(5)}, {"nodes": 5}),
    ],
)
def test_numpys_numbers_become_pythons(given, expected):
    assert repr(plain(given)) == repr(expected)


def test_anything_else_passes_untouched():
    for thing in np.arange(3), np.int32, np.dtype("i4"), np.timedelta64(1, "s"), epa.Stop(), None:
        assert plain(thing) is thing


def test_narrow_numbers_give_the_same_network_as_pythons():
    narrow = epa.generate(nodes=np.int8(120), mean_degree=np.uint8(6), seed=np.uint8(255))
    wide = epa.generate(nodes=120, mean_degree=6, seed=255)
    assert repr(narrow.graph.origin) == repr(wide.graph.origin)
    assert np.array_equal(narrow.arcs.endorser, wide.arcs.endorser)


def test_narrow_numbers_in_a_solver_or_a_stop_rule_count_as_pythons():
    problem = epa.planted(epa.grow(nodes=200), skills=5)
    narrow, wide = (epa.solve(problem, Annealing(sweeps=sweeps)) for sweeps in (np.int16(200), 200))
    assert (narrow.solver_spec, narrow.evaluations) == ("annealing(sweeps=200)", wide.evaluations)
    assert repr(epa.Stop(time_limit=np.float16(3))) == repr(epa.Stop(time_limit=3.0))


def test_a_public_function_keeps_its_signature_and_can_be_sent_to_another_process():
    assert "nodes" in inspect.signature(epa.grow).parameters
    assert pickle.loads(pickle.dumps(epa.grow)) is epa.grow
