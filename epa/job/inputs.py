"""The target and the graph of the main job, from a file, an object or the defaults."""

from importlib import resources
from typing import Any

from epa.errors import InputError
from epa.growth.grow import Growth
from epa.io.graphs.source import GraphSource, open_graph
from epa.io.matrices.files import read_pattern
from epa.io.options import GraphReading as GraphReading
from epa.io.options import TimeReading
from epa.job.options import Options, is_path
from epa.limits import require_size
from epa.model.graph import Graph
from epa.model.matrix import Matrix, as_target
from epa.spelling import option


def target_from(target: Any) -> Matrix:
    if target is None:
        return paper_example()
    return read_pattern(target) if is_path(target) else as_target(target)


def paper_example() -> Matrix:
    with resources.as_file(resources.files("epa.instances") / "paper-example.csv") as path:
        return read_pattern(path)


def graph_from(graph: Any, options: Options, skills: int, seed: int) -> Graph:
    """Return the graph that is given or in the file that is given, or else grow one.

    With the option `times`, its edges have times if it is grown or if its source has them.
    """
    if graph is None:
        _refuse(options.given(GraphReading), "is for a graph that is read from a file")
        growth = options.build(Growth)
        require_size(nodes=growth.known_nodes or 0, skills=skills)
        return growth.graph(seed, times=options.times)
    source = given_graph(graph, options, skills)
    if options.times and (times := source.edge_times(options.build(TimeReading))) is not None:
        return source.graph.with_times(times)
    return source.graph


def require_times_to_read(graph: Any, options: Options) -> None:
    if graph is None or not options.times:
        _refuse(options.given(TimeReading), f"is for a given graph's own times, with {option('times', True)}")


def given_graph(graph: Any, options: Options, skills: int) -> GraphSource:
    """Return the graph that is given, or is in the file that is given, with access to its edges' times."""
    _refuse(options.given(Growth), f"is for a graph that is grown, and {option('graph')} gives one")
    times = options.build(TimeReading) if options.times else None
    source = open_graph(graph, options.build(GraphReading), times)
    if is_path(graph):
        if source.graph.n_edges == 0:
            raise InputError(f"{graph} has no edges, so nobody can be endorsed; give at least one edge")
        require_size(nodes=source.graph.n_nodes, skills=skills, source=str(graph))
    return source


def _refuse(given: dict[str, Any], reason: str) -> None:
    if given:
        raise InputError(f"{option(next(iter(given)))} {reason}; leave it out")
