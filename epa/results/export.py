"""A network in the formats of other tools."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from epa.arcs.endorsed import Endorsed, require_times, rows_for
from epa.arcs.measures import blocks
from epa.arrays import Ints
from epa.errors import InputError, unknown
from epa.io.atomic import PathLike, whole_file
from epa.model.times import Times
from epa.results.columns import attribute_column, category_codes
from epa.results.names import kind_of, labels_of
from epa.results.xml_export import Selection, write_gexf, write_graphml
from epa.spelling import option

log = logging.getLogger("epa")

_MOST_DECIMALS = 6  # of a time that has to become a whole number
_LARGEST_EXACT = 2**53  # past it, a float skips whole numbers


def export(
    network: Endorsed, path: PathLike, *, format: str | None, skill: str | None, numbered_ids: bool
) -> None:
    format, rows = format_of(path, format), rows_for(network, skill)
    if numbered_ids and format not in ("graphml", "gexf"):
        raise InputError(f"{option('numbered_ids')} is for graphml and gexf, not {format}; leave it out")
    times = network.times and network.times.take(rows)
    with whole_file(path) as scratch:
        _WRITERS[format](scratch, Selection(network, skill, network.arcs.take(rows), times, numbered_ids))


def format_of(path: PathLike, format: str | None) -> str:
    """Return the format that is asked for, or that `path` ends with, unless the two disagree."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if format is None and ending not in _WRITERS:
        raise InputError(
            f"{path} names no format; end the name with .graphml, .gexf, .parquet or .npz, or give "
            f"{option('format', 'tgb')} for a table in the order of time"
        )
    if (chosen := (format or ending).lower()) not in _WRITERS:
        raise unknown("format", format, _WRITERS)
    wanted = Path(default_name(chosen)).suffix
    if ending in (*_WRITERS, "csv", "json", "html", "gz") and ending != chosen and f".{ending}" != wanted:
        raise InputError(f"{path} would hold {chosen}; end the name with {wanted}")
    return chosen


def default_name(format: str) -> str:
    """Return the name of an export inside its result folder. `epa.io.inventory` knows these names too."""
    return "endorsements-tgb.csv" if format == "tgb" else f"endorsements.{format}"


def _write_parquet(path: Path, chosen: Selection) -> None:
    """Write a row for each endorsement, or without skills for each edge, with both nodes' attributes."""
    import pyarrow as pa
    from pyarrow import parquet

    network, arcs, times = chosen.network, chosen.arcs, chosen.link_times
    ends = {"endorser": arcs.endorser, "endorsee": arcs.endorsee}
    if not network.skills:
        ends = dict(zip(("source", "target"), network.graph.edges.T, strict=True))
    nodes = pa.array(_node_names(network))
    # Each column is its distinct values, and which of them each row has.
    columns: dict[str, Any] = {role: (nodes, rows) for role, rows in ends.items()}
    if network.skills:
        columns["skill"] = pa.array(network.skills, pa.string()), arcs.skill
    for attribute in network.attributes:
        column = attribute_column(attribute)
        columns |= {f"{role}_{attribute.name}": (column, rows) for role, rows in ends.items()}

    def table(block: slice) -> Any:
        taken = pa.table({title: values.take(rows[block]) for title, (values, rows) in columns.items()})
        if times is None:
            return taken
        before_attributes = len(ends) + bool(network.skills)
        return taken.add_column(before_attributes, "time", pa.array(times.take(block).to_numpy()))

    with parquet.ParquetWriter(path, table(slice(0)).schema) as writer:
        for block in blocks(len(arcs.skill) if network.skills else network.graph.n_edges):
            writer.write_table(table(block))


def _node_names(network: Endorsed) -> Ints | list[str]:
    """Return the names as integers if they all are and fit, or else as text."""
    names = labels_of(network.graph.names)
    if kind_of(names) == "integer" and (numbers := np.array(names)).dtype.kind == "i":
        return numbers.astype(np.int64)
    return list(map(str, names))


def _write_npz(path: Path, chosen: Selection) -> None:
    """Write arrays under the names that PyTorch Geometric uses. None of them needs pickle."""
    network, graph, arcs = chosen.network, chosen.network.graph, chosen.arcs
    skills = [column for column, name in enumerate(network.skills) if chosen.skill in (None, name)]
    ways = [graph.edges.T] if graph.directed else [graph.edges.T, graph.edges.T[::-1]]
    arrays: dict[str, Any] = {
        "edge_index": np.concatenate(ways, axis=1, dtype=np.int64),
        "x": network.result.holdings[:, skills].astype(np.float32, order="C"),
        "node_names": np.asarray(_node_names(network)),
        "skill_names": np.array(network.skills, str)[skills],
        "endorsement_index": np.array([arcs.endorser, arcs.endorsee], np.int64),
        "endorsement_skill": np.searchsorted(skills, arcs.skill),
    }
    if graph.times is not None:
        arrays["edge_time"] = np.tile(graph.times.values, len(ways))
    if chosen.times is not None:
        arrays["endorsement_time"] = chosen.times.values
    if network.attributes:
        arrays["attribute_names"] = np.array([attribute.name for attribute in network.attributes], str)
    for position, (_, values, categories) in enumerate(network.attributes):
        key = f"y{position}" if position else "y"
        arrays[key] = values if categories is None else category_codes(values)
        if categories is not None:
            arrays[f"{key}_names"] = np.array(categories, str)
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def _write_tgb(path: Path, chosen: Selection) -> None:
    """Write the four integer columns that the Temporal Graph Benchmark reads as a knowledge graph."""
    import pyarrow as pa
    from pyarrow import csv

    # The scale comes from all the times, so that the tables of single skills agree.
    times, chosen_rows = require_times(chosen.network), rows_for(chosen.network, chosen.skill)
    whole, order = _whole_times(times)[chosen_rows], np.argsort(times.values[chosen_rows], kind="stable")
    titles = ["timestamp", "head", "tail", "relation_type"]
    with path.open("wb") as file:
        file.write((",".join(titles) + "\n").encode())
        for block in blocks(len(order)):
            text, rows = pa.BufferOutputStream(), order[block]
            table = pa.table([whole[rows], *chosen.arcs.take(rows)], names=titles)
            csv.write_csv(table, text, csv.WriteOptions(include_header=False))
            file.write(text.getvalue())


def _whole_times(times: Times) -> Ints:
    """Return seconds since 1970, or numbers times the least power of ten that makes them whole."""
    scale, largest = 1, float(np.abs(times.values).max(initial=0))
    if largest >= 2**63:
        raise InputError(f"the time {largest:g} is too large for TGB's whole timestamps; export to parquet")
    while not times.on_calendar and scale < 10**_MOST_DECIMALS and largest * scale * 10 < _LARGEST_EXACT:
        if (np.rint(times.values * scale) / scale == times.values).all():
            break
        scale *= 10
    if scale > 1:
        log.info(f"TGB reads whole timestamps, so the times are multiplied by {scale:,}.")
    return np.rint(times.values * scale).astype(np.int64)


_WRITERS: dict[str, Callable[[Path, Selection], None]] = {
    "graphml": write_graphml,
    "gexf": write_gexf,
    "parquet": _write_parquet,
    "npz": _write_npz,
    "tgb": _write_tgb,
}
