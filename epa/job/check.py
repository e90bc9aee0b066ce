"""`epa.check`: can a pattern, or a matrix of intersections, exist?"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.errors import InputError, require_number, require_seed
from epa.exact.budget import Budget
from epa.exact.decide import decide, with_rounding_hint, with_worst_cause
from epa.exact.decision import Decision
from epa.exact.integer_programme import integer_programme
from epa.exact.question import Question
from epa.exact.reduction import Reduction, as_intersections, elements_for
from epa.exact.smallest import fewest_elements, fewest_nodes
from epa.io.atomic import PathLike
from epa.io.graphs.source import open_graph
from epa.io.options import GraphReading
from epa.io.programmes import require_programme_file, write_programme
from epa.limits import MAX_NODES
from epa.model.matrix import Matrix, as_target
from epa.model.problem import Problem, given_target
from epa.results.answer import Answer
from epa.search.solve import MAX_THREADS
from epa.spelling import option


def check(
    target: Problem | Matrix | ArrayLike | None = None,
    *,
    graph: Any = None,
    directed: bool | None = None,
    graph_format: str | None = None,
    graph_columns: Sequence[str | int] | None = None,
    graph_header: bool | None = None,
    graph_sheet: str | None = None,
    graph_encoding: str | None = None,
    nodes: int | None = None,
    tolerance: float = 0,
    intersections: Matrix | ArrayLike | None = None,
    universe: int | None = None,
    smallest: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    threads: int = 1,
    model: PathLike | None = None,
) -> Answer:
    """Decide whether holdings with the pattern `target` exist, or sets with the given `intersections`.

    A "yes" comes with a witness: holdings that have been checked in integers. A "no" comes with a reason and,
    unless it rests on an exhaustive search, a certificate that `verify` checks. The question is NP-hard, so
    the verdict may be "unknown".

    Parameters
    ----------
    target : Problem, Matrix or array_like, optional
        A problem, or a matrix together with `graph` or `nodes`. An unknown entry may be anything.
    graph : Graph, path, or a NetworkX or igraph graph, optional
        The graph whose endorsable nodes may hold skills.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file, as in `epa.generate`.
    nodes : int, optional
        In place of a graph: the number of nodes, all of which can be endorsed.
    tolerance : float
        How far each entry of the target may be missed.
    intersections : Matrix or array_like, optional
        In place of a target: the size of each set on the diagonal, and of each intersection off it.
    universe : int, optional
        The number of elements that the sets may use; by default any.
    smallest : bool
        Look for the fewest nodes or elements, up to `nodes` or `universe` if given.
    time_limit : float
        The seconds after which the verdict is "unknown".
    seed, threads : int
        The seed of the searches, and the threads that they may use.
    model : path, optional
        First write the question to this .mps or .lp file, as an integer programme for another solver.

    Returns
    -------
    Answer
        The `verdict` and its `reason`. `save(folder)` writes them with the witness or the certificate.

    Examples
    --------
    >>> target = epa.Matrix([[0.5, 0.4], [0.8, 0.25]], ["Python", "SQL"])
    >>> epa.check(target, nodes=20).verdict
    'yes'
    >>> epa.check(intersections=[[3, 2, 2], [2, 3, 0], [2, 0, 3]]).verdict
    'no'
    """
    reading = GraphReading.of(locals())
    require_number("the tolerance", tolerance, 0, 1)
    if time_limit != math.inf:
        require_number("the time limit", time_limit, 0, strict=True)
    require_seed(seed)
    require_number("threads", threads, 1, MAX_THREADS, whole=True)
    if (target is None) == (intersections is None):
        raise InputError(f"give either {option('target')} or {option('intersections')}")
    if graph is None:
        _refuse("a question without a graph", **replace(reading, directed=None).given())
    if intersections is not None:
        _refuse(
            "intersections, which are exact and take a universe",
            graph=graph,
            nodes=nodes,
            tolerance=tolerance or None,
        )
        question = _about_sets(as_intersections(intersections), universe)
    else:
        _refuse("a target, which takes a graph or nodes", universe=universe)
        question = _about_pattern(target, graph, reading, nodes, float(tolerance), smallest)
    if model is not None:
        _refuse("a model file, which is for one size", smallest=smallest or None)
        require_programme_file(model)
        write_programme(model, integer_programme(question))

    began = time.monotonic()
    decision = _decision(question, Budget(seed=int(seed), threads=int(threads)).within(time_limit), smallest)
    return Answer(**vars(replace(decision, seconds=time.monotonic() - began)))


def _decision(question: Question, budget: Budget, smallest: bool) -> Decision:
    if not smallest:
        return with_rounding_hint(with_worst_cause(decide(question, budget)), decide, budget)
    fewest = fewest_nodes if question.intersections is None else fewest_elements
    return with_rounding_hint(fewest(question, budget), fewest, budget)


def _refuse(subject: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{option(name)} does not go with {subject}; leave it out")


def _about_sets(matrix: Matrix, universe: int | None) -> Question:
    return Question.of_counts(matrix.skills, matrix.values.astype(np.int64), elements_for(matrix, universe))


def _about_pattern(
    target: Any, graph: Any, reading: GraphReading, nodes: int | None, tolerance: float, smallest: bool
) -> Question:
    if isinstance(target, Problem):
        _refuse("a problem, which has its own graph", graph=graph, nodes=nodes)
        if isinstance(target, Reduction) and not tolerance:
            return Question.of_counts(target.skills, target.intersections, len(target.endorsable))
        size, people = (MAX_NODES, MAX_NODES) if smallest else (target.n_nodes, len(target.endorsable))
        return Question(target.skills, given_target(target).values, size, people, tolerance)
    matrix = as_target(target)
    shares = np.where(matrix.given, matrix.values, np.nan)
    if graph is not None:
        _refuse("a graph, which fixes the number of nodes", nodes=nodes, smallest=smallest or None)
        base = open_graph(graph, reading).graph
        if not base.n_nodes:
            raise InputError("the graph has no nodes; give at least one")
        return Question(matrix.skills, shares, base.n_nodes, len(base.endorsable), tolerance)
    if nodes is None and not smallest:
        choices = f"{option('graph')}, {option('nodes')} or {option('smallest', True)}"
        raise InputError(f"the answer depends on the number of nodes; give {choices}")
    size = MAX_NODES if nodes is None else nodes
    require_number("nodes", size, 2, MAX_NODES, whole=True)
    return Question(matrix.skills, shares, int(size), int(size), tolerance)
