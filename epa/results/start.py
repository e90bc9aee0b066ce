"""Holdings for a problem from a path: a result folder, a witness, or a table of `node,skill`."""

from pathlib import Path

from epa.arrays import Holdings
from epa.errors import InputError
from epa.io.atomic import PathLike
from epa.io.holdings import read_holdings_file
from epa.io.tables.table import open_sheet
from epa.io.tables.text import read_bytes
from epa.model.problem import Problem
from epa.results.load import read_holdings
from epa.results.manifest import MANIFEST
from epa.results.names import labels_of


def read_start(path: PathLike, problem: Problem, seed: int) -> Holdings:
    """A witness names no nodes, so `seed` hands its rows out to them."""
    if Path(path, MANIFEST).is_file():
        return read_holdings(path, problem)
    if Path(path).is_dir() or _is_witness(Path(path)):
        from epa.results.witness import read_witness

        return read_witness(path, problem, seed)
    return read_holdings_file(path, problem, node_labels(problem))


def node_labels(problem: Problem) -> list[str]:
    """Return the nodes' names as a result's tables spell them."""
    return list(map(str, labels_of(problem.graph.names)))


def _is_witness(file: Path) -> bool:
    if not file.is_file():  # a pipe can be read only once
        return False
    try:
        header = next(open_sheet(read_bytes(file), str(file)).rows(), None)
    except InputError:  # the reader of holdings knows more formats, and says what is wrong
        return False
    return header is not None and header.cells[0].lower() == "count"
