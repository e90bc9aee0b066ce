"""`epa.score`: the delta of holdings that were made elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from epa.arrays import Floats, Holdings, read_only
from epa.errors import InputError
from epa.io.holdings import holdings_in_frame, read_holdings_file
from epa.io.options import GraphReading
from epa.job.fit import Fit
from epa.job.inputs import graph_from, target_from
from epa.job.options import Options, is_path
from epa.model.exactness import matches
from epa.model.problem import EPA, Problem, filling_rows, legal_holdings
from epa.notebook import html_table
from epa.results.load import read_holdings
from epa.results.manifest import MANIFEST
from epa.results.start import node_labels
from epa.spelling import option


@dataclass(frozen=True, eq=False, kw_only=True)
class Score:
    """How well holdings meet a target: what `epa.score` returns.

    Attributes
    ----------
    problem : Problem
        The graph, the target and the weights.
    delta : float
        The problem's distance from the achieved pattern to the target.
    exact : bool
        Whether every entry is the target's.
    largest_error : float
        The largest difference from the target, among the entries that it gives.
    holdings, achieved : array
        Booleans of the shape nodes × skills, and their pattern.

    Examples
    --------
    >>> epa.score([[True], [True]], [[0.5]], graph=epa.Graph([(0, 1)], 2)).largest_error
    0.5
    """

    problem: Problem
    delta: float
    exact: bool
    largest_error: float
    holdings: Holdings = field(repr=False)
    achieved: Floats = field(repr=False)

    @classmethod
    def of(cls, problem: Problem, holdings: Holdings) -> "Score":
        achieved = problem.pattern(holdings)
        return cls(
            problem=problem,
            delta=float(problem.distance(achieved)),
            exact=matches(problem, achieved),
            largest_error=float(np.abs(problem.target - achieved)[problem.given].max()),
            holdings=read_only(holdings),
            achieved=read_only(achieved),
        )

    def summary(self) -> dict[str, Any]:
        """Return what `epa score --json` prints."""
        return {
            "delta": self.delta,
            "exact": self.exact,
            "largest_error": self.largest_error,
            "nodes": self.problem.n_nodes,
            "skills": self.problem.n_skills,
            "holdings": int(np.count_nonzero(self.holdings)),
        }

    def overview(self) -> list[tuple[str, str]]:
        """Return the main figures in words, as the rows of a table."""
        held = "{holdings:,}, among {nodes:,} nodes and {skills:,} skills".format_map(self.summary())
        return [
            ("Delta", f"{self.delta:.6g}{' (an exact match)' * self.exact}"),
            ("Largest error", f"{self.largest_error:.3g}"),
            *filling_rows(self.problem),
            ("Holdings", held),
        ]

    def _repr_html_(self) -> str:
        return html_table(f"Score for {self.problem!r}", self.overview())


def score(
    holdings: Any,
    target: Any,
    *,
    graph: Any = None,
    directed: bool | None = None,
    graph_format: str | None = None,
    graph_columns: Sequence[str | int] | None = None,
    graph_header: bool | None = None,
    graph_sheet: str | None = None,
    graph_encoding: str | None = None,
    weights: Any = None,
    diagonal_weight: float | None = None,
    config: Any = None,
) -> Score:
    """Return how well holdings that were made elsewhere meet a target.

    Parameters
    ----------
    holdings : path, DataFrame or array
        Who holds what: a table with the columns node and skill, a result folder, or Booleans of the shape
        nodes × skills.
    target : Problem, Matrix, array or path
        A whole problem, or a pattern that needs a `graph`.
    graph : Graph, NetworkX or igraph graph, SciPy sparse matrix or path, optional
        Who knows whom. Only a node with a neighbour may hold a skill.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file, as in `epa.generate`.
    weights, diagonal_weight, config : optional
        How much each error counts, as in `epa.generate`. Of a `config`, only the weights are used.

    Returns
    -------
    Score
        It has `delta`, `exact`, `largest_error` and the `achieved` pattern.

    Examples
    --------
    >>> import epa
    >>> pair = epa.Graph([(0, 1)], 2)
    >>> epa.score([[True], [False]], [[0.5]], graph=pair).exact
    True
    """
    reading = GraphReading.of(locals()).given()
    weighing = {"weights": weights, "diagonal_weight": diagonal_weight, "config": config}
    if isinstance(target, Problem):
        for name, value in {"graph": graph, **reading, **weighing}.items():
            if value is not None:
                raise InputError(
                    f"{option(name)} does not go with a problem, which has its own; leave it out"
                )
        problem = target
    elif graph is None:
        raise InputError(f"the score depends on the graph; give {option('graph')}")
    else:
        fit, pattern = Options(weighing).build(Fit), target_from(target)
        base = graph_from(graph, Options(reading), len(pattern), seed=0)
        problem = EPA(base, pattern, fit.weights_for(pattern))
    return Score.of(problem, _as_holdings(holdings, problem))


def _as_holdings(given: Any, problem: Problem) -> Holdings:
    if is_path(given):
        if Path(given, MANIFEST).is_file():
            return read_holdings(given, problem)
        return read_holdings_file(given, problem, node_labels(problem))
    if hasattr(given, "columns"):
        if len(given.columns) and all(kind.kind == "b" for kind in given.dtypes):  # as from `holdings_frame`
            rows, columns = given.to_numpy(bool).nonzero()
            given = type(given)({"node": given.index[rows].map(str), "skill": given.columns[columns]})
        return holdings_in_frame(given, problem, node_labels(problem))
    return legal_holdings(problem, given, "the holdings").copy()
