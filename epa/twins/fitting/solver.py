"""The solver `twin`: it fits a whole network, or skills on a given graph, to a profile's targets."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Holdings
from epa.model.dataset import Attribute
from epa.model.graph import Graph, path_graph
from epa.model.matrix import Matrix
from epa.model.problem import EPA, Problem
from epa.progress import Show, show_nothing
from epa.search.clock import Clock
from epa.search.interrupts import stopping_on_ctrl_c
from epa.search.ledger import Ledger
from epa.search.result import Result, Trace
from epa.search.run import Run
from epa.search.solve import search
from epa.search.solver import Solver, changed_parameters
from epa.search.stop import Stop
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.build import build_twin
from epa.twins.fitting.numbers import places_in_bins
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.placing import place
from epa.twins.fitting.records import draw_records
from epa.twins.targets import Targets


class Fitted(NamedTuple):
    graph: Graph
    holdings: Holdings
    attributes: tuple[Attribute, ...]
    seconds: float
    moves: int
    stop_reason: str


@dataclass(frozen=True)
class Twin(Solver):
    """Its stages are `fit`. As a search it hands back their holdings, to be scored like any others."""

    name = "twin"

    def search(self, problem: Problem, run: Run) -> Holdings:
        assert run.start is not None
        return run.start


@contextmanager
def annealing(
    parameters: Parameters,
    time_limit: float | None,
    rng: np.random.Generator,
    threads: int = 1,
    show: Show = show_nothing,
) -> Iterator[Annealer]:
    """Start a run. The first Ctrl-C ends its cooling, and leaves the stages to finish what they have."""
    with Clock() as clock:
        # The twin's own problem needs its graph, which is yet to be built; the run is only its clock.
        ledger = Ledger(EPA(path_graph(2), [[1.0]]), clock, None)
        run = Run(ledger, Twin(), Stop(time_limit=time_limit), None, rng, threads)
        with stopping_on_ctrl_c(ledger, patient=True):
            yield Annealer(run, parameters, rng, show, deadline=time_limit or math.inf)


def fit(targets: Targets, graph: Graph | int, annealer: Annealer) -> Fitted:
    """Fit skills and attributes to `graph`, or build a graph of that many nodes too."""
    if isinstance(graph, Graph):
        records = draw_records(targets, graph.n_nodes, graph.endorsable, annealer)
        traits = place(targets, graph, records, annealer)
    else:
        graph, traits = build_twin(targets, graph, annealer)
    shown = [column for column in targets.columns if not column.hidden]
    attributes = tuple(
        column.decoded(codes, places_in_bins(column, codes, graph.edges, annealer.rng))
        for column, codes in zip(
            shown, (traits[:, run].argmax(axis=1) for run in targets.shown_runs), strict=True
        )
    )
    held = np.ascontiguousarray(traits[:, targets.layout.skills])
    return Fitted(graph, held, attributes, annealer.run.seconds, annealer.moves, annealer.stop_reason)


def scored(targets: Targets, fitted: Fitted, weights: ArrayLike | None, seed: int) -> Result:
    """Score the holdings against the pattern. A pair whose count is withheld is not judged."""
    problem = EPA(fitted.graph, Matrix(targets.pattern, targets.skills, given=targets.known_pairs), weights)
    return search(problem, Twin(), stop=None, start=fitted.holdings, seed=seed, with_bound=not targets.noisy)


def with_effort(result: Result, fitted: Fitted, parameters: Parameters, stop: Stop, threads: int) -> Result:
    """Put on the record what the stages spent."""
    name = Twin.name + changed_parameters(parameters)  # type: ignore[arg-type]
    return replace(
        result,
        solver=name,
        solver_spec=name,
        stop=stop,
        stop_reason=fitted.stop_reason,
        seconds=fitted.seconds,
        evaluations=fitted.moves,
        threads=threads,
        trace=Trace(np.array([fitted.seconds]), np.array([fitted.moves]), np.array([result.delta])),
    )
