"""The contract that every solver must keep, as a test that plug-in authors can call."""

from collections.abc import Iterator

import numpy as np

from epa.model.graph import Graph, path_graph
from epa.model.planted import planted
from epa.model.problem import EPA, Problem, no_holdings
from epa.search.ledger import BOUND_SLACK, REFUTING_SLACK
from epa.search.registry import as_solver
from epa.search.solve import solve
from epa.search.solver import Solver
from epa.search.stop import Stop

_BUDGET = 3000  # evaluations; enough to move on every instance, and quick in plain Python
_OVERSHOOT = 1.1  # a solver may finish the batch of moves that it is in
_ROUNDING = 1e-20  # what is left of a delta of 0 on these instances


def check_solver(solver: Solver | str) -> None:
    """Run `solver` on small, awkward instances, and raise AssertionError at the first broken promise.

    It must return legal holdings, keep a budget of evaluations, repeat itself for one seed, and return
    nothing worse than its start or than the best that it reported.

    Parameters
    ----------
    solver : Solver or str
        As for `solve`.

    Examples
    --------
    >>> import epa
    >>> epa.check_solver("copula")
    """
    chosen = as_solver(solver)
    for name, problem in _instances():
        try:
            for broken in _broken_promises(chosen, problem):
                raise AssertionError(broken)
        except Exception as error:
            raise AssertionError(f"{chosen} on {name}: {error}") from error


def _instances() -> Iterator[tuple[str, Problem]]:
    yield "a planted target", planted(path_graph(12), 3, seed=1)
    yield "one skill on one edge", EPA(path_graph(2), [[0.5]])
    yield "isolated nodes", EPA(Graph([(1, 3), (3, 4)], 8), [[0.9, 0.3], [0.5, 0.25]])
    yield "a directed graph", planted(Graph([(0, 1), (0, 2), (2, 3), (4, 3)], 5, directed=True), 2, seed=2)
    extremes = np.array([[0, 0, 0], [0, 1, 0.5], [0, 1, 0.5]])
    yield "skills that nobody and everybody holds", EPA(path_graph(6), extremes)
    yield "a contradictory target", EPA(path_graph(9), [[0.8, 0.0], [1.0, 0.7]], np.array([[3, 0.1], [1, 2]]))


def _broken_promises(solver: Solver, problem: Problem) -> Iterator[str]:
    stop = Stop(evaluations=_BUDGET)
    reported = [np.inf]
    first = solve(problem, solver, stop=stop, seed=5, progress=lambda _, best: reported.append(best))
    if first.evaluations > _OVERSHOOT * _BUDGET:
        yield f"it made {first.evaluations} evaluations on a budget of {_BUDGET}; stop when run.done"
    if not np.array_equal(first.holdings, solve(problem, solver, stop=stop, seed=5).holdings):
        yield "one seed gave two results; draw only from run.rng, and keep nothing between searches"
    if first.delta > min(reported) * REFUTING_SLACK + _ROUNDING:
        yield f"it reported delta {min(reported):g} and returned {first.delta:g}; return the best seen"
    for start in first.holdings, no_holdings(problem):
        before = problem.distance(problem.pattern(start))
        after = solve(problem, solver, stop=stop, seed=6, start=start).delta
        if after > before * BOUND_SLACK + _ROUNDING:
            yield f"it started from delta {before:g} and returned {after:g}; return the best seen"
