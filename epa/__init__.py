"""Endorsement Pattern Approximation. The names below are the public API; each loads on first use."""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from epa.arguments import with_plain_numbers
from epa.version import VERSION

# Python started in a clone finds this folder first; the installed epa.solvers must stay visible.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = VERSION

if TYPE_CHECKING:
    from epa.analysis.info import graph_info as graph_info
    from epa.analysis.measure import measure_pattern as measure_pattern
    from epa.errors import InputError as InputError
    from epa.errors import SolverError as SolverError
    from epa.exact.reduction import from_intersections as from_intersections
    from epa.experiments.bench.benchmark import bench as bench
    from epa.experiments.suites.suite import load_suite as load_suite
    from epa.experiments.tune.tuning import tune as tune
    from epa.growth.grow import grow as grow
    from epa.io.config import read_config as read_config
    from epa.io.graphs.files import read_graph as read_graph
    from epa.io.matrices.files import read_matrix as read_matrix
    from epa.io.matrices.files import read_pattern as read_pattern
    from epa.io.profiles import Profile as Profile
    from epa.io.profiles import read_profile as read_profile
    from epa.job.check import check as check
    from epa.job.compare import compare as compare
    from epa.job.generate import generate as generate
    from epa.job.rank import rank as rank
    from epa.job.real_network import preview_privacy as preview_privacy
    from epa.job.real_network import profile as profile
    from epa.job.score import score as score
    from epa.model.graph import Graph as Graph
    from epa.model.matrix import Matrix as Matrix
    from epa.model.planted import planted as planted
    from epa.model.problem import EPA as EPA
    from epa.model.problem import Problem as Problem
    from epa.model.state import State as State
    from epa.results.load import load as load
    from epa.results.network import Network as Network
    from epa.results.network import endorse as endorse
    from epa.results.verification import verify as verify
    from epa.search.conformance import check_solver as check_solver
    from epa.search.result import Interrupted as Interrupted
    from epa.search.result import Result as Result
    from epa.search.run import Run as Run
    from epa.search.solve import solve as solve
    from epa.search.solver import Solver as Solver
    from epa.search.stop import Stop as Stop

_MODULES = {
    "EPA": "model.problem",
    "Graph": "model.graph",
    "InputError": "errors",
    "Interrupted": "search.result",
    "Matrix": "model.matrix",
    "Network": "results.network",
    "Problem": "model.problem",
    "Profile": "io.profiles",
    "Result": "search.result",
    "Run": "search.run",
    "Solver": "search.solver",
    "SolverError": "errors",
    "State": "model.state",
    "Stop": "search.stop",
    "bench": "experiments.bench.benchmark",
    "check": "job.check",
    "check_solver": "search.conformance",
    "compare": "job.compare",
    "endorse": "results.network",
    "from_intersections": "exact.reduction",
    "generate": "job.generate",
    "graph_info": "analysis.info",
    "grow": "growth.grow",
    "load": "results.load",
    "load_suite": "experiments.suites.suite",
    "measure_pattern": "analysis.measure",
    "planted": "model.planted",
    "preview_privacy": "job.real_network",
    "profile": "job.real_network",
    "rank": "job.rank",
    "read_config": "io.config",
    "read_graph": "io.graphs.files",
    "read_matrix": "io.matrices.files",
    "read_pattern": "io.matrices.files",
    "read_profile": "io.profiles",
    "score": "job.score",
    "solve": "search.solve",
    "tune": "experiments.tune.tuning",
    "verify": "results.verification",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'epa' has no attribute {name!r}")
    found = getattr(importlib.import_module(f"epa.{_MODULES[name]}"), name)
    if not isinstance(found, type):
        found = with_plain_numbers(found)
        found.__module__ = __name__  # where pickle will look it up
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
