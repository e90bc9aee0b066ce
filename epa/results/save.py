"""Write a result folder."""

from collections.abc import Hashable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import holding_pairs
from epa.io.atomic import PathLike, require_free_folder, whole_folder
from epa.io.matrices.files import write_matrix
from epa.io.tables.csv_text import time_cells, write_columns
from epa.model.matrix import Matrix
from epa.model.problem import given_target
from epa.report.network import write_report
from epa.results.columns import attribute_cells, column_checksums
from epa.results.manifest import FILLED_FILE, MANIFEST, PROFILE_FILE, manifest_of, write_manifest
from epa.results.names import labels_of, write_names
from epa.results.truth import write_truth
from epa.search.result import Result

_TABLES = "nodes", "edges", "holdings", "endorsements", "target", "weights", "achieved", "trace"


def require_free_result_folder(path: PathLike, *, force: bool, more: Iterable[str] = ()) -> None:
    """Refuse now what `save` would refuse after a long search. `more` are further files."""
    require_free_folder(
        path, force=force, manifest_name=MANIFEST, writes=[*(f"{table}.csv" for table in _TABLES), *more]
    )


def save(network: Endorsed, path: PathLike, *, force: bool, command: Sequence[str] | None) -> None:
    manifest = manifest_of(network, command)
    with whole_folder(path, force=force, manifest_name=MANIFEST) as folder:
        labels = labels_of(network.graph.names)
        if checksums := write_truth(folder, network, labels) | _column_checksums(network, labels):
            manifest["checksums"] = checksums
        if network.profile is not None:
            from epa.io.profile_files import profile_bytes

            (folder / PROFILE_FILE).write_bytes(profile_bytes(network.profile))
        write_manifest(folder, manifest)
        report = partial(write_report, folder / "report.html", network, manifest)
        with ThreadPoolExecutor(1) as pool:
            # The report is drawn beside the tables, if the user allowed a second thread.
            finish_report = pool.submit(report).result if network.result.threads > 1 else report
            _write_tables(folder, network, labels)
            finish_report()


def _write_tables(folder: Path, network: Endorsed, labels: Sequence[Hashable]) -> None:
    graph, result, arcs = network.graph, network.result, network.arcs
    write_columns(
        folder / "nodes.csv",
        {"node": (np.arange(graph.n_nodes), labels)},
        attribute_cells(network.attributes),
    )
    write_names(folder, graph.names)
    source, target = graph.edges.T
    ends = {"source": (source, labels), "target": (target, labels)}
    write_columns(folder / "edges.csv", ends, time_cells(graph.times))
    _write_holdings(folder / "holdings.csv", network, labels)
    people = {"endorser": (arcs.endorser, labels), "endorsee": (arcs.endorsee, labels)}
    columns: dict[str, Any] = {**people, "skill": (arcs.skill, network.skills)}
    write_columns(folder / "endorsements.csv", columns, time_cells(network.times))
    if network.skills:
        _write_matrices(folder, result)
    points = zip(*(column.tolist() for column in result.trace), strict=True)
    lines = ["seconds,evaluations,delta", *(",".join(map(repr, point)) for point in points), ""]
    (folder / "trace.csv").write_bytes("\n".join(lines).encode())


def _write_matrices(folder: Path, result: Result) -> None:
    problem = result.problem
    matrices = {
        "target": given_target(problem).values,
        "weights": problem.weights,
        "achieved": result.achieved,
    }
    for name, values in matrices.items():
        write_matrix(folder / f"{name}.csv", Matrix(values, problem.skills))
    if problem.filling:
        write_matrix(folder / FILLED_FILE, Matrix(problem.target, problem.skills))


def _column_checksums(network: Endorsed, labels: Sequence[Hashable]) -> dict[str, str]:
    graph = network.graph
    return column_checksums(
        labels, network.attributes, graph.edges, graph.times, network.skills, network.arcs, network.times
    )


def _write_holdings(path: Path, network: Endorsed, labels: Sequence[Hashable]) -> None:
    nodes, skills = holding_pairs(network.result.holdings)
    write_columns(path, {"node": (nodes, labels), "skill": (skills, network.skills)})
