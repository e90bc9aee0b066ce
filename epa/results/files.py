"""Read a result folder's tables strictly, as index arrays. Nothing here is shared with the writers."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Nodes, read_only
from epa.io.arrow_input import arrow_file
from epa.io.tables.csv_text import guard, unguard
from epa.model.dataset import Attribute
from epa.model.times import Times, Unit

_LEAST_BLOCK = 1 << 22  # bytes parsed at a time


class Damaged(Exception):
    """A file is missing, or cannot be what the folder's writer wrote."""


class Files(NamedTuple):
    nodes: list[str]
    skills: list[str]
    edges: Nodes
    endorser: Nodes
    endorsee: Nodes
    skill: NDArray[np.int16]
    target: Floats  # with the values of filled.csv where it is unknown
    given: NDArray[np.bool_]
    weights: Floats
    achieved: Floats
    trace: Floats  # rows of seconds, evaluations and delta
    holdings: list[Nodes] | None  # the nodes and the skills of holdings.csv, where the result has one
    attributes: tuple[Attribute, ...]
    edge_times: Times | None
    times: Times | None  # of the endorsements


def read_files(folder: Path, manifest: Mapping[str, Any], *, with_holdings: bool) -> Files:
    skills, target, given, weights, achieved = _matrices(folder, manifest["skills"])
    nodes = [name for batch in _batches(folder / "nodes.csv", ["node"]) for name in batch[0].to_pylist()]
    for file, names in ("nodes.csv", nodes), ("target.csv", skills):
        if len(set(names)) < len(names):
            raise Damaged(f"{file} lists a name twice")
    people = nodes, "nodes.csv"
    ends = read_indices(folder / "edges.csv", {"source": people, "target": people})
    named_skills = skills, "target.csv"
    columns = {"endorser": people, "endorsee": people, "skill": named_skills}
    endorser, endorsee, skill = read_indices(folder / "endorsements.csv", columns)
    arcs = endorser, endorsee, skill.astype(np.int16)
    held = (
        read_indices(folder / "holdings.csv", {"node": people, "skill": named_skills})
        if with_holdings
        else None
    )
    nodes, skills = list(map(unguard, nodes)), list(map(unguard, skills))
    trace, units = _trace(folder / "trace.csv"), manifest.get("times", {})
    return Files(
        nodes,
        skills,
        np.column_stack(ends),
        *arcs,
        target,
        given,
        weights,
        achieved,
        trace,
        held,
        attributes=tuple(
            _attribute(folder / "nodes.csv", one["name"], one["categories"])
            for one in manifest.get("attributes", ())
        ),
        edge_times=_times(folder / "edges.csv", units.get("edges")),
        times=_times(folder / "endorsements.csv", units.get("endorsements")),
    )


def _matrices(folder: Path, n_skills: int) -> tuple[list[str], Floats, NDArray[np.bool_], Floats, Floats]:
    """Return the skills, the target, which of its entries are given, the weights and the achieved pattern."""
    if not n_skills:
        empty = np.empty((0, 0))
        return [], empty, empty.astype(bool), empty, empty
    skills, target = _matrix(folder / "target.csv", may_be_unknown=(folder / "filled.csv").exists())
    if not (given := ~np.isnan(target)).all():
        filled = _matrix(folder / "filled.csv", skills)[1]
        if not given.diagonal().all() or (filled != target)[given].any():
            raise Damaged("target.csv lacks a frequency, or filled.csv differs from it in a given entry")
        target = filled
    weights, achieved = (_matrix(folder / name, skills)[1] for name in ("weights.csv", "achieved.csv"))
    return skills, target, given, weights, achieved


def _attribute(path: Path, name: str, categories: list[str] | None) -> Attribute:
    import pyarrow.compute as pc

    column = guard(name)
    if categories is not None:
        (codes,) = read_indices(
            path, {column: ([*map(guard, categories), ""], "the categories in result.json")}
        )
        return Attribute(name, read_only(np.where(codes < len(categories), codes, np.nan)), tuple(categories))
    with _reading(path):
        cells = (pc.if_else(pc.equal(batch[0], ""), "nan", batch[0]) for batch in _batches(path, [column]))
        values = np.concatenate([np.empty(0), *(np.array(part.cast("float64")) for part in cells)])
    return Attribute(name, read_only(values))


def _times(path: Path, unit: Unit | None) -> Times | None:
    if unit is None:
        return None
    if unit in ("whole", "number"):
        values = read_numbers(path, "time")
    else:
        with _reading(path):
            parts = [
                np.array(batch[0].cast("timestamp[us]").cast("int64")) for batch in _batches(path, ["time"])
            ]
        values = np.concatenate([np.empty(0), *parts]) / 1e6
    if (odd := ~np.isfinite(values)).any():
        raise Damaged(f"{path.name}, row {odd.argmax() + 2}: the time is {values[odd][0]}")
    return Times(read_only(values), unit)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    if not path.is_file():
        raise Damaged(f"{path.name} is missing")
    try:
        yield
    except (ValueError, KeyError, csv.Error) as error:  # Arrow's errors derive from the first two
        raise Damaged(f"{path.name} cannot be read ({str(error)[:200]!r})") from None


def _matrix(
    path: Path, skills: list[str] | None = None, *, may_be_unknown: bool = False
) -> tuple[list[str], Floats]:
    with _reading(path), path.open(encoding="utf-8-sig", newline="") as file:
        rows = filter(None, csv.reader(file))
        header, labels, numbers = next(rows, [])[1:], [], []
        for label, *cells in rows:
            labels.append(label)
            if "?" in cells and not may_be_unknown:
                raise Damaged(f"{path.name} has an unknown entry that no filled.csv stands in for")
            numbers.append(np.array(["nan" if cell == "?" else cell for cell in cells], np.float64))
        if not header or labels != header or any(len(row) != len(header) for row in numbers):
            raise Damaged(f"{path.name} is not a square matrix with the same skills on both sides")
    if skills not in (None, header):
        raise Damaged(f"{path.name} and target.csv name different skills")
    values = np.array(numbers)
    if (odd := np.isinf(values) if may_be_unknown else ~np.isfinite(values)).any():
        raise Damaged(f"{path.name} holds {values[odd][0]}")
    return header, values


def _trace(path: Path) -> Floats:
    with _reading(path), path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, restval="")
        points = [[float(row[key]) for key in ("seconds", "evaluations", "delta")] for row in rows]
    if not points or not (np.array(points) >= 0).all() or not np.isfinite(np.array(points)[:, :2]).all():
        raise Damaged(f"{path.name} is empty, or holds a value that is no time, count or delta")
    return np.array(points)


def _batches(path: Path, header: Sequence[str], block: int = _LEAST_BLOCK) -> Iterator[Any]:
    import pyarrow as pa
    from pyarrow import csv as arrow

    as_text = arrow.ConvertOptions(column_types=dict.fromkeys(header, pa.string()), include_columns=header)
    options = (
        arrow.ReadOptions(block_size=block, use_threads=False),
        arrow.ParseOptions(newlines_in_values=True),
    )
    with _reading(path), arrow_file(path) as file, arrow.open_csv(file, *options, as_text) as reader:
        yield from reader


def read_numbers(path: Path, column: str) -> Floats:
    with _reading(path):
        parts = [np.array(batch[0].cast("float64")) for batch in _batches(path, [column])]
    return np.concatenate([np.empty(0), *parts])


def read_indices(path: Path, columns: dict[str, tuple[list[str], str]]) -> list[Nodes]:
    """Return each column as positions in its list of names, which comes with the file that it is from."""
    import pyarrow as pa
    import pyarrow.compute as pc

    known = {source: pa.array(names, pa.string()) for names, source in columns.values()}
    # Each look-up hashes all the names anew, so blocks grow with them to keep the time linear.
    block = max(_LEAST_BLOCK, 32 * max(map(len, known.values())))
    parts: dict[str, list[Nodes]] = {column: [np.empty(0, np.int32)] for column in columns}
    rows = 0
    for batch in _batches(path, list(columns), block):
        for column, (_, source) in columns.items():
            found = pc.index_in(batch[column], value_set=known[source])
            if found.null_count:
                row = pc.index(found.is_null(), True).as_py()
                name = batch[column][row].as_py()
                raise Damaged(f"{path.name}, row {rows + row + 2}: the {column} {name!r} is not in {source}")
            parts[column].append(np.array(found, np.int32))
        rows += len(batch)
    return [np.concatenate(parts.pop(column)) for column in columns]
