"""Read and write graph files."""

import logging
import re
from collections.abc import Callable, Sequence

import numpy as np

from epa.errors import InputError, unknown
from epa.io.atomic import PathLike, whole_file
from epa.io.graphs import adjacency
from epa.io.graphs.array_graphs import read_array_graph
from epa.io.graphs.by_library import read_gml, read_matrix_market
from epa.io.graphs.declarations import as_declared, read_declaration
from epa.io.graphs.edge_columns import edge_table, named_ends
from epa.io.graphs.edge_index import is_surely_edge_index, looks_like_edge_index, read_edge_index
from epa.io.graphs.edge_lists import read_edges, require_one_word_names
from epa.io.graphs.foreign import COMMENTS, refuse_foreign_graph
from epa.io.graphs.json_graphs import read_json
from epa.io.graphs.listing import LabelledGraph, Listing, as_weights, with_weights
from epa.io.graphs.pajek import read_pajek
from epa.io.graphs.xml_graphs import read_xml
from epa.io.options import GraphReading, TimeReading
from epa.io.tables.arrays import read_arrays
from epa.io.tables.columns import Column
from epa.io.tables.csv_text import time_cells, write_columns
from epa.io.tables.frames import from_parquet
from epa.io.tables.headers import first_few, known_header, words
from epa.io.tables.json_text import parsed_json
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.numbers import NOT_POSITIVE
from epa.io.tables.sheets import Sheet, TextSheet
from epa.io.tables.signatures import ZIP, holds_arrays, is_parquet
from epa.io.tables.table import open_sheet
from epa.io.tables.text import as_utf8, plain_suffix, read_bytes
from epa.io.tables.times import time_column
from epa.limits import require_size
from epa.model.graph import Graph
from epa.spelling import option

_READERS: dict[str, tuple[bytes, Callable[[bytes, str], Listing]]] = {  # how the text starts, and its reader
    "matrix-market": (rb"\s*%+ ?MatrixMarket", read_matrix_market),
    "pajek": (COMMENTS + rb"\* ?(?:vertices|network)\b", read_pajek),
    "gml": (COMMENTS + rb'(?:(?:creator|version|comment)\s+(?:"[^"]*"|.*+)\s*+)*+graph\s*\[', read_gml),
    "graphml": (rb"\s*(?:<[?!](?s:.*?))?<(?:\w+:)?graphml\b", read_xml),
    "gexf": (rb"\s*(?:<\?xml|<!doctype|<!--|<gexf\b)", read_xml),
}
_ATTRIBUTES = rb"[ ,\t]\{(?:'.*)?\}(?=\n|\Z)"  # NetworkX puts a dictionary after each edge
_WEIGHT = re.compile(r"(edge)?(weights?|w|sign(ed)?|rating|value|score|strength|trust|vote|count)")
_TABLES = "edges", "edge-index", "adjacency-list", "adjacency-matrix", "multiline-adjacency-list"
_BY_SUFFIX = {".mtx": "matrix-market", ".adjlist": "adjacency-list", ".adj": "adjacency-list"}

log = logging.getLogger("epa")


def read_graph(
    path: PathLike,
    *,
    directed: bool | None = None,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Graph:
    r"""Read a graph from a file in any common format.

    Loops and repeated edges are dropped, and weights are not used. The logger "epa" says how the file was
    read and what was left out.

    Parameters
    ----------
    path : path
        An edge list, an adjacency list or matrix, or a Pajek, GML, GraphML, GEXF, Matrix Market, JSON, .mat
        or .npz file. It may be compressed.
    directed : bool, optional
        Whether the edges are arcs. By default the file decides, and a plain edge list is undirected.
    format : str, optional
        "edges", "edge-index", "adjacency-list", "multiline-adjacency-list", "adjacency-matrix",
        "matrix-market", "pajek", "gml", "graphml" or "gexf". By default the content shows it.
    columns : pair of str or int, optional
        The source and the target of an edge list, by title or by number from 1.
    header : bool, optional
        Whether the first row of an edge list is a header.
    encoding : str, optional
        The encoding of text, such as "cp1251". UTF-8, UTF-16 and Windows-1252 need none.
    sheet : str, optional
        The sheet of an xlsx file, or the array of a .mat or .npz file.

    Returns
    -------
    Graph
        Its nodes keep their names, as text.

    Raises
    ------
    InputError
        If the file is damaged, or can be read in two ways. The message names the option that settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("friends.csv").write_text("source,target\nAnn,Bo\nBo,Cy\n")
    >>> graph = epa.read_graph("friends.csv")
    >>> graph.names, graph.n_edges
    (('Ann', 'Bo', 'Cy'), 2)
    """
    reading = GraphReading(
        directed=directed,
        graph_format=format,
        graph_columns=columns,
        graph_header=header,
        graph_sheet=sheet,
        graph_encoding=encoding,
    )
    return read_graph_file(path, reading)[0]


def read_graph_file(
    path: PathLike, reading: GraphReading, times: TimeReading | None = None
) -> tuple[Graph, Listing]:
    """Return the graph, and the listing behind it, which has the further values of its nodes and edges.

    The user is told which values of the edges go unused. With `times`, their times are not among those.
    """
    format, directed = reading.graph_format, reading.directed
    if format is not None and format not in (*_TABLES, *_READERS):
        raise unknown("graph format", format, [*_TABLES, *_READERS])
    format, listing = _read_listing(path, reading)
    require_size(nodes=len(listing.names), edges=len(listing.pairs), source=str(path))
    if not listing.names:
        raise InputError(f"{path} has no nodes or edges; give at least one edge")
    graph = _graph_from(listing, directed)
    graph.origin = {"file": str(path), "format": format}
    warn_of_lookalikes(listing.names, "nodes", str(path))
    _log_dropped(graph, str(path), may_be_directed=directed is None and listing.directed is None)
    _log_unused(listing, times)
    return graph, listing


def write_edges(path: PathLike, graph: Graph) -> None:
    """Write `source,target[,time]` rows, and a self-loop for each isolated node so that it is read back."""
    isolated = np.flatnonzero(graph.degrees == 0).astype(np.int32)
    pairs = np.concatenate([graph.edges, np.column_stack([isolated, isolated])])
    ends = {"source": (pairs[:, 0], graph.names), "target": (pairs[:, 1], graph.names)}
    times = graph.times and graph.times._replace(values=np.pad(graph.times.values, (0, len(isolated))))
    with whole_file(path) as scratch:
        write_columns(scratch, ends, time_cells(times))


def _read_listing(path: PathLike, reading: GraphReading) -> tuple[str, Listing]:
    format, columns, header = reading.graph_format, reading.graph_columns, reading.graph_header
    sheet, encoding = reading.graph_sheet, reading.graph_encoding
    data, source = read_bytes(path), str(path)
    if holds_arrays(data):
        return "arrays", read_array_graph(read_arrays(data, source), sheet, source)
    if data.startswith(ZIP) or sheet is not None:
        return _read_sheet(open_sheet(data, source, sheet=sheet), format, columns, header)
    if is_parquet(data):
        return "edges", read_edges(from_parquet(data, source), columns)
    data = as_utf8(data, source, encoding, has_flags=True)
    if format is None and (document := parsed_json(data, source)) is not None:
        return "json", read_json(document, source)
    format = format or _detected_format(data, plain_suffix(path), source)
    if format == "multiline-adjacency-list":
        return format, adjacency.read_multiline(data, source)
    if format in _READERS:
        return format, _READERS[format][1](data, source)
    if re.match(COMMENTS + rb".+" + _ATTRIBUTES, data[:65536]):
        weights = Column.of(map(bytes.decode, re.findall(rb"'weight': ([^,}]+)", data)))
        format, listing = _read_sheet(
            TextSheet(source, re.sub(_ATTRIBUTES, b"", data)), format, columns, header
        )
        return format, with_weights(listing, as_weights(weights), source)
    return _read_sheet(TextSheet(source, data), format, columns, header)


def _detected_format(data: bytes, suffix: str, source: str) -> str | None:
    refuse_foreign_graph(data, suffix, source)
    if adjacency.is_multiline(start := data[:65536]):
        return "multiline-adjacency-list"
    shown = (name for name, (pattern, _) in _READERS.items() if re.match(pattern, start, re.IGNORECASE))
    return next(shown, _BY_SUFFIX.get(suffix))


def _read_sheet(
    sheet: Sheet, format: str | None, columns: Sequence[str | int] | None, header: bool | None
) -> tuple[str, Listing]:
    declared = read_declaration(sheet.comments() if isinstance(sheet, TextSheet) else [], sheet.source)
    if not sheet.head:
        return "edges", as_declared(Listing([], np.empty((0, 2), np.int32)), declared, sheet.source)
    if format in (None, "adjacency-list") and (plain := adjacency.without_colons(sheet)):
        sheet, format = plain, "adjacency-list"
    is_unspecified = format is None and columns is None and header is None
    if format is None and columns is None and header is not None and is_surely_edge_index(sheet):
        format = "edge-index"
    if (
        is_unspecified
        and not declared
        and not known_header(sheet, lambda cells: bool(named_ends(cells[:50])))
    ):
        if looks_like_edge_index(sheet):
            format = "edge-index"
        elif adjacency.looks_like_matrix(sheet):
            format = "adjacency-matrix"
        elif adjacency.looks_like_lists(sheet):
            format = "adjacency-list"
        if format:
            log.info(f"{sheet.source}: read as an {format.replace('-', ' ')}")
    if format == "edge-index":
        return format, read_edge_index(sheet, header)
    if format == "adjacency-matrix":
        return format, adjacency.read_square(sheet)
    if format == "adjacency-list":
        return format, as_declared(adjacency.read_lists(sheet, header), declared, sheet.source)
    table = edge_table(sheet, header, columns)
    if is_unspecified and isinstance(sheet, TextSheet) and len(table):
        require_one_word_names(sheet, int(table.numbers[0]))
    listing = read_edges(
        table, columns, bipartite=declared.bipartite, is_certain=bool(declared) or header is False
    )
    return "edges", as_declared(listing, declared, sheet.source)


def _graph_from(listing: Listing, directed: bool | None) -> Graph:
    """Build the graph. Among arcs, an edge that is declared to go both ways becomes two arcs."""
    arcs, pairs = np.asarray(False if listing.directed is None else listing.directed), listing.pairs
    if directed is None:
        directed = bool(arcs.any())
    if directed and (listing.mirrored or (arcs.any() and not arcs.all())):
        both_ways = ~arcs & (pairs[:, 0] != pairs[:, 1])
        pairs = np.concatenate([pairs, pairs[both_ways, ::-1]])
    if listing.ids is None:
        return Graph(pairs, listing.names, directed=directed)
    graph = LabelledGraph(pairs, listing.names, directed=directed)
    graph.ids = listing.ids
    return graph


def _log_dropped(graph: Graph, source: str, *, may_be_directed: bool) -> None:
    counts = (graph.dropped_loops, "self-loop"), (graph.dropped_duplicates, "duplicate edge")
    if dropped := [f"{count:,} {what}{'s' * (count != 1)}" for count, what in counts if count]:
        hint = (
            f" (a,b and b,a are one edge without {option('directed', True)})"
            if may_be_directed and graph.dropped_duplicates
            else ""
        )
        log.info(f"{source}: dropped {' and '.join(dropped)}{hint}")


def _log_unused(listing: Listing, times: TimeReading | None) -> None:
    """Name the edges' further values, and warn of weights that may mean that there is no edge."""
    if listing.edge_data is None:
        return
    table = listing.edge_data()
    used = {*listing.used_columns, times and time_column(table, times)}
    if table.header is None:
        unused = [column for column in range(max(listing.used_columns), table.width) if column not in used]
        weighted, shown = unused[:1], [f"column {column + 1}" for column in unused]
    else:
        unused = [
            c for c, title in enumerate(table.header) if c not in used and words(title) not in ([], ["id"])
        ]
        weighted = [column for column in unused if _WEIGHT.fullmatch("".join(words(table.header[column])))]
        shown = [table.title(column) for column in unused]
    if unused:
        log.info(f"{table.source}: the graph has only the ends of the edges; left unused: {first_few(shown)}")
    for column in weighted:
        if len(rows := np.flatnonzero(table.matches(column, NOT_POSITIVE))):
            log.warning(
                f"{table.place(rows[0])}: column {table.title(column)} is zero or negative ({len(rows):,} of "
                f"{len(table):,}); such a weight or sign still counts as an edge"
            )
            return
