"""Theorem 1: from an intersection matrix to an instance of EPA, and from holdings back to sets."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Ints, read_only
from epa.errors import InputError, require_number
from epa.limits import MAX_NODES, require_size
from epa.model.graph import Graph, path_graph
from epa.model.matrix import Matrix, as_matrix
from epa.model.pattern import pattern_of
from epa.model.problem import EPA, legal_holdings


class Reduction(EPA):
    """An instance whose optimum is 0 exactly when sets with the given `intersections` exist."""

    def __init__(self, matrix: Matrix, universe: int | None, weights: Matrix | ArrayLike | None) -> None:
        elements = elements_for(matrix, universe)
        require_size(nodes=elements, skills=len(matrix), source=matrix.source)
        sizes = np.diagonal(matrix.values)
        matrix.refuse(
            matrix.values > sizes[:, None], "that is above its row's diagonal, so no such sets exist"
        )
        matrix.refuse(np.diag(sizes > elements), f"no such set fits in a universe of {elements:,}")
        self.intersections: Ints = read_only(matrix.values.astype(np.int64))
        self.universe = universe
        graph = graph_for(elements)
        target = pattern_of(self.intersections, graph.n_nodes)
        super().__init__(graph, Matrix(target, matrix.skills if matrix.named else None), weights)

    def sets(self, solution: Any) -> dict[str, set[int]]:
        """Return the sets, with elements from 0, that a result or its holdings stand for."""
        holdings = legal_holdings(self, getattr(solution, "holdings", solution), "the holdings")
        columns = holdings[self.endorsable].T
        return {
            name: set(np.flatnonzero(held).tolist()) for name, held in zip(self.skills, columns, strict=True)
        }


def from_intersections(
    intersections: Matrix | ArrayLike,
    universe: int | None = None,
    *,
    weights: Matrix | ArrayLike | None = None,
) -> Reduction:
    """Return the instance whose solutions with delta 0 are sets with these intersections.

    This is the paper's Theorem 1: a set becomes a skill, and an element becomes a node.

    Parameters
    ----------
    intersections : Matrix or array_like
        The size of each set on the diagonal, and of each intersection off it.
    universe : int, optional
        The number of elements that the sets may use; by default any.
    weights : Matrix or array_like, optional
        W, as for `EPA`.

    Returns
    -------
    Reduction
        An `EPA` for any solver. Its `sets(result)` turns a solution back into sets.

    Examples
    --------
    >>> problem = epa.from_intersections(epa.Matrix([[3, 1], [1, 2]], ["A", "B"]), universe=4)
    >>> sets = problem.sets(epa.solve(problem))
    >>> len(sets["A"]), len(sets["B"]), len(sets["A"] & sets["B"])
    (3, 2, 1)
    """
    return Reduction(as_intersections(intersections), universe, weights)


def as_intersections(intersections: Matrix | ArrayLike) -> Matrix:
    matrix = as_matrix(intersections, "the intersections")
    values = matrix.values
    matrix.refuse((values < 0) | (values != np.rint(values)), "give a whole number of elements, from 0 up")
    matrix.refuse(values > MAX_NODES, f"give at most {MAX_NODES:,} elements")
    matrix.refuse(values != values.T, "its mirror image differs, so give a symmetric matrix")
    return matrix


def elements_for(matrix: Matrix, universe: int | None) -> int:
    """Return the universe, or else a size that is always enough."""
    if universe is not None:
        require_number("the universe", universe, 1, MAX_NODES, whole=True)
        return int(universe)
    total = int(np.trace(matrix.values))
    if total > MAX_NODES:
        raise InputError(
            f"{matrix.source}: the sets' sizes add up to {total:,}, past the limit of {MAX_NODES:,} "
            "elements; give a universe within it"
        )
    return max(2, total)


def graph_for(people: int) -> Graph:
    """Return a graph in which just `people` nodes can be endorsed. One of them needs an endorser besides."""
    return path_graph(people) if people > 1 else Graph([(1, 0)], 2, directed=True)
