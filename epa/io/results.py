"""Save a network as a result folder, and load it again."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from epa.arcs.measures import Arcs, holdings_of
from epa.arcs.network import Network
from epa.errors import InputError
from epa.io.atomic import PathLike, whole_folder
from epa.io.csv_text import write_columns
from epa.io.matrices import write_matrix
from epa.io.results_files import Damaged, Files, read_files
from epa.io.results_names import labels_of, read_names, write_names
from epa.io.results_record import MARKER, provenance_of, read_record, record_of, result_fields, write_record
from epa.model.arrays import Floats, Holdings, read_only
from epa.model.graph import Graph
from epa.model.matrix import Matrix
from epa.model.problem import EPA, Problem, legal_holdings
from epa.search.result import Result

ProblemClass: TypeAlias = Callable[[Graph, Matrix, Matrix], Problem]

log = logging.getLogger("epa")


def save(network: Network, path: PathLike, *, force: bool, command: Sequence[str] | None) -> None:
    from epa.report.network import write_report

    record = record_of(network, command)
    with whole_folder(path, force=force, marker=MARKER) as folder:
        _write_tables(folder, network)
        write_record(folder, record)
        write_report(folder / "report.html", network, record)


def load(path: PathLike, *, problem: ProblemClass | None = None) -> Network:
    """Return the network in a result folder, after the checks of `epa.verify`.

    A folder cannot hold a distance of your own. Give your class as `problem` to have it back: it is
    called with the graph, the target and the weights.
    """
    from epa.io.verification import mismatches_in

    folder = Path(path)
    record = read_record(folder)
    try:
        files = read_files(folder)
        if mismatches := mismatches_in(files, record):
            raise Damaged(mismatches[0])
        rebuilt = problem_of(folder, files, record, problem)
    except Damaged as error:
        raise InputError(f"{path} has changed since it was written: {error}; write it again") from None
    if problem and not np.isclose(delta := rebuilt.distance(files.achieved), record["delta"], atol=0):
        raise InputError(
            f"{type(rebuilt).__name__} gives the result in {path} a delta of {delta:.6g}, not its "
            f"{record['delta']:.6g}; give the class that it was solved with, {record['problem']['class']}"
        )
    arcs = _in_order(Arcs(files.endorser, files.endorsee, files.skill))
    result = Result(
        problem=rebuilt,
        holdings=read_only(holdings_of(arcs, rebuilt.n_nodes, rebuilt.n_skills)),
        achieved=read_only(files.achieved),
        **result_fields(record, files.trace),
    )
    options = {key: record["arcs"][key] for key in ("seed", "asked", "reached")}
    return Network(result=result, arcs=arcs, provenance=provenance_of(record), **options)


def problem_of(folder: Path, files: Files, record: dict[str, Any], make: ProblemClass | None) -> Problem:
    names = read_names(folder, files.nodes, record["graph"]["names"])
    graph = Graph(files.edges, names, directed=record["graph"]["directed"])
    graph.origin = record["graph"]["origin"]
    make = make or (_UnknownDistance if record["problem"]["own_distance"] else EPA)
    return make(graph, Matrix(files.target, files.skills), Matrix(files.weights, files.skills))


def read_holdings(path: PathLike, problem: Problem) -> Holdings:
    """Return a result's holdings as a start for `problem`. Nodes and skills are matched by name."""
    earlier = load(path)
    column_of = {skill: column for column, skill in enumerate(problem.skills)}
    columns = np.array([column_of.get(skill, -1) for skill in earlier.skills])
    if (columns < 0).all():
        raise InputError(
            f"{path} shares no skill with the target (it has {earlier.skills[0]!r}); "
            "start from a result with the same skill names"
        )
    if dropped := int((columns < 0).sum()):
        log.info(f"{path}: {dropped:,} of its skills are not in the target, and are left out of the start.")
    row_of = {str(label): row for row, label in enumerate(labels_of(problem.graph.names))}
    labels, held = labels_of(earlier.graph.names), earlier.result.holdings[:, columns >= 0]
    holders = np.flatnonzero(held.any(axis=1))
    rows = np.array([row_of.get(str(labels[node]), -1) for node in holders.tolist()], np.int64)
    if (rows < 0).any():
        raise InputError(
            f"{path} gives skills to the node {labels[holders[rows.argmin()]]!r}, which is not in this "
            "graph; start from a result on the same nodes"
        )
    start = np.zeros((problem.n_nodes, problem.n_skills), bool)
    start[np.ix_(rows, columns[columns >= 0])] = held[holders]
    return legal_holdings(problem, start, f"the holdings in {path}")


class _UnknownDistance(Problem):
    def distance(self, achieved: Floats) -> float:
        raise InputError(
            "this result has a distance of its own; give its class: epa.load(folder, problem=...)"
        )


def _write_tables(folder: Path, network: Network) -> None:
    graph, result, arcs = network.graph, network.result, network.arcs
    labels = labels_of(graph.names)
    write_columns(folder / "nodes.csv", {"node": (np.arange(graph.n_nodes), labels)})
    write_names(folder, graph.names)
    source, target = graph.edges.T
    write_columns(folder / "edges.csv", {"source": (source, labels), "target": (target, labels)})
    people = {"endorser": (arcs.endorser, labels), "endorsee": (arcs.endorsee, labels)}
    write_columns(folder / "endorsements.csv", {**people, "skill": (arcs.skill, network.skills)})
    matrices = {
        "target": result.problem.target,
        "weights": result.problem.weights,
        "achieved": result.achieved,
    }
    for name, values in matrices.items():
        write_matrix(folder / f"{name}.csv", Matrix(values, network.skills))
    points = zip(*(column.tolist() for column in result.trace), strict=True)
    lines = ["seconds,evaluations,delta", *(",".join(map(repr, point)) for point in points), ""]
    (folder / "trace.csv").write_bytes("\n".join(lines).encode())


def _in_order(arcs: Arcs) -> Arcs:
    """Return arcs in the order of endorsee and skill, as they were drawn; a user may have sorted the file."""
    keys = arcs.endorsee.astype(np.int64) << 16 | arcs.skill
    order = slice(None) if (keys[1:] >= keys[:-1]).all() else np.argsort(keys, kind="stable")
    return arcs.take(order)
