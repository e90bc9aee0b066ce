"""What solvers solve: a graph, a target pattern, weights and a distance."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats, Holdings, read_only
from epa.errors import InputError
from epa.limits import require_size
from epa.model.graph import as_graph
from epa.model.matrix import Matrix, as_target, as_weights
from epa.model.pattern import counts_of, pattern_of
from epa.model.state import State
from epa.notebook import html_table, listed

FILLINGS = {
    "exact": "by maximum entropy",
    "approximate": "by approximate maximum entropy",
    "supplied": "with the estimates that came with the target",
}


class Problem(ABC):
    """Choose who holds which skill so that the pattern comes close to `target`.

    A subclass defines `distance`. Where the target has unknown entries, `given` is False, `weights` is 0,
    and `target` holds an estimate. `filling` says how that was made: "exact" or "approximate" maximum
    entropy, or "supplied" with the target.

    Parameters
    ----------
    graph : Graph
        Or a NetworkX or igraph graph, or a SciPy sparse matrix.
    target : Matrix, DataFrame or array
        M: each skill's frequency on the diagonal, and at [i, j] the share of i's holders who hold j.
    weights : Matrix, DataFrame or array, optional
        W: how much each entry matters. By default 1, and the root of the number of skills on the diagonal.

    Examples
    --------
    >>> import epa
    >>> class WorstEntry(epa.Problem):
    ...     def distance(self, achieved):
    ...         return float(abs(self.target - achieved).max())
    >>> WorstEntry(epa.grow(nodes=20), [[0.3, 0.5], [0.6, 0.25]])
    WorstEntry(20 nodes, 2 skills)
    """

    def __init__(
        self, graph: Any, target: Matrix | ArrayLike, weights: Matrix | ArrayLike | None = None
    ) -> None:
        self.graph = as_graph(graph)
        matrix = as_target(target)
        self.n_nodes, self.n_skills = self.graph.n_nodes, len(matrix)
        require_size(nodes=self.n_nodes, skills=self.n_skills)
        if self.graph.n_edges == 0:
            raise InputError("the graph has no edges, so nobody can be endorsed; give at least one edge")
        self.skills = matrix.skills
        self.given = matrix.given
        self.weights = read_only(as_weights(weights, matrix))
        self.endorsable = self.graph.endorsable
        self.target, self.filling = matrix.values, "supplied" if matrix.n_unknown else None
        if np.isnan(self.target).any():
            from epa.model.filling.fill import fill

            filled = fill(self.target, len(self.endorsable) / self.n_nodes)
            self.target = read_only(filled.values)
            self.filling = "exact" if filled.is_exact else "approximate"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n_nodes:,} nodes, {self.n_skills:,} skills)"

    def _repr_html_(self) -> str:
        frequencies = self.target.diagonal()
        rows = [
            ("Graph", repr(self.graph)),
            ("Endorsable nodes", len(self.endorsable)),
            ("Skills", listed(self.skills)),
            ("Frequencies", f"{frequencies.min():.3g} to {frequencies.max():.3g}"),
        ]
        return html_table(type(self).__name__, [*rows, *filling_rows(self)])

    @abstractmethod
    def distance(self, achieved: Floats) -> float:
        """Return how far the pattern `achieved` is from the target: 0 or more, and 0 at best."""

    def state(self, holdings: Holdings) -> State:
        """Return a search state at `holdings`. Override this to price moves faster."""
        return State(self, holdings)

    def pattern(self, holdings: Holdings) -> Floats:
        """Return the pattern M' that `holdings` show."""
        return pattern_of(counts_of(holdings), self.n_nodes)


class EPA(Problem):
    """The problem with the paper's distance: delta = mean((W * (M - M'))²).

    Parameters
    ----------
    graph : Graph
        Or a NetworkX or igraph graph, or a SciPy sparse matrix.
    target : Matrix, DataFrame or array
        M: each skill's frequency on the diagonal, and at [i, j] the share of i's holders who hold j.
    weights : Matrix, DataFrame or array, optional
        W: how much each entry matters. By default 1, and the root of the number of skills on the diagonal.

    Examples
    --------
    >>> import epa
    >>> problem = epa.EPA(epa.grow(nodes=20), [[0.3, 0.5], [0.6, 0.25]])
    >>> epa.solve(problem).holdings.sum(axis=0).tolist()
    [6, 5]
    """

    def distance(self, achieved: Floats) -> float:
        return float(np.mean((self.weights * (self.target - achieved)) ** 2))

    def state(self, holdings: Holdings) -> State:
        if not is_epa(self):
            return super().state(holdings)
        from epa.model.compiled_state import CompiledState

        return CompiledState(self, holdings)


def is_epa(problem: Problem) -> bool:
    """Return whether the distance is the paper's, which a subclass of EPA may have replaced."""
    return type(problem).distance is EPA.distance


def given_target(problem: Problem) -> Matrix:
    """Return the target as it was given, with NaN for each unknown entry."""
    return Matrix(np.where(problem.given, problem.target, np.nan), problem.skills)


def filling_rows(problem: Problem) -> list[tuple[str, str]]:
    """Return the row of a table that says how much of the target was filled, if any was."""
    if problem.filling is None:
        return []
    count = f"{np.count_nonzero(~problem.given):,} of {problem.given.size:,} entries"
    return [("Unknown", f"{count}, filled {FILLINGS[problem.filling]} and not judged")]


def no_holdings(problem: Problem) -> Holdings:
    return np.zeros((problem.n_nodes, problem.n_skills), bool)


def legal_holdings(problem: Problem, holdings: object, source: str) -> Holdings:
    """Return `holdings` as a Boolean array, or say what is wrong with them."""
    wanted = (problem.n_nodes, problem.n_skills)
    try:
        array = np.asarray(holdings)
    except ValueError:
        array = np.empty(0)
    if array.shape != wanted:
        got = f"of shape {array.shape}" if array.ndim else f"a {type(holdings).__name__}"
        raise InputError(f"{source} are {got}; give a nodes × skills array of shape {wanted}")
    if array.dtype != bool and (odd := (array != 0) & (array != 1)).any():
        node, skill = np.argwhere(odd)[0]
        raise InputError(f"{source} have {array[node, skill]} at [{node}, {skill}]; give 0 or 1")
    held = np.ascontiguousarray(array, dtype=bool)
    if len(problem.endorsable) < problem.n_nodes:
        unreachable = np.delete(np.arange(problem.n_nodes), problem.endorsable)
        if len(wrong := unreachable[held[unreachable].any(axis=1)]):
            raise InputError(
                f"{source} give a skill to node {problem.graph.names[wrong[0]]!r}, which nobody can "
                "endorse; use only the nodes in problem.endorsable"
            )
    return held
