"""Graphs in JSON: nodes and links in their common layouts, neighbours by node, or plain edges."""

import logging
from typing import Any

import numpy as np

from epa.errors import InputError
from epa.io.graphs.edge_columns import named_ends
from epa.io.graphs.listing import Collector, Listing, labelled
from epa.io.tables.json_text import json_cell

_EDGE_KEYS = "links", "edges", "edge_index"
_SHAPES = 'give {"nodes": […], "links": […]}, each node with a list of its neighbours, or a list of edges'

log = logging.getLogger("epa")


def read_json(document: Any, source: str) -> Listing:
    document, directed = _unwrapped(document, source)
    if isinstance(document, list):
        return _from_parts([], document, None, source)
    nodes, key = document.get("nodes", []), next((key for key in _EDGE_KEYS if key in document), None)
    if isinstance(nodes, dict):  # JSON Graph Format
        nodes = [{**facts, "id": name} if isinstance(facts, dict) else name for name, facts in nodes.items()]
    if isinstance(nodes, list) and key and isinstance(document[key], list):
        return _from_parts(nodes, document[key], directed, source)
    if (
        isinstance(nodes, list)
        and isinstance(lists := document.get("adjacency"), list)
        and len(lists) == len(nodes)
    ):
        return _from_neighbours(dict(zip(map(_node_id, nodes), lists, strict=True)), directed, source)
    if ends := named_ends(list(document)[:50]):  # columns, as pandas writes them
        columns = [list(document.values())[end] for end in ends]
        columns = [list(column.values()) if isinstance(column, dict) else column for column in columns]
        if all(isinstance(column, list) for column in columns) and len(columns[0]) == len(columns[1]):
            return _from_parts([], list(map(list, zip(*columns, strict=True))), None, source)
    if not document.keys().isdisjoint(("nodes", "columns", "schema", *_EDGE_KEYS)):
        raise InputError(f"{source} is JSON without a list of edges; {_SHAPES}")
    return _from_neighbours(document, None, source)


def _unwrapped(document: Any, source: str) -> tuple[Any, bool | None]:
    """Return the part that has the edges, and whether they are arcs if the file or its format says so."""
    directed = None
    while isinstance(document, dict):
        options = document.get("options")
        if isinstance(document.get("directed"), bool):
            directed = document["directed"]
        elif isinstance(options, dict) and "edges" in document:  # graphology, whose default type is mixed
            directed = options.get("type") != "undirected" if options.keys() & {"type", "multi"} else None
        if isinstance(graphs := document.get("graphs"), list) and graphs:
            if len(graphs) > 1:
                log.warning(f"{source} holds {len(graphs)} graphs; read the first")
            document = {"graph": graphs[0]}
        if isinstance(items := document.get("elements"), list):  # Cytoscape.js may have both in one list
            edges = [item for item in items if isinstance(item, dict) and "source" in _fields(item)]
            nodes = [item for item in items if isinstance(item, dict) and "source" not in _fields(item)]
            document = {"nodes": nodes, "edges": edges}
        inner = [key for key in ("elements", "graph") if isinstance(document.get(key), dict)]
        if not (inner := [key for key in inner if "edges" in document[key]]):
            break
        if inner[0] == "graph" and directed is None:
            directed = True  # the default of JSON Graph Format
        document = document[inner[0]]
    return document, directed


def _fields(item: Any) -> Any:
    """Cytoscape keeps the fields of a node or an edge under "data"."""
    return {**item["data"], **item} if isinstance(item, dict) and isinstance(item.get("data"), dict) else item


def _node_id(node: Any) -> str:
    node = _fields(node)
    return json_cell(node.get("id", node.get("key", node)) if isinstance(node, dict) else node)


def _from_parts(nodes: list[Any], edges: list[Any], directed: bool | None, source: str) -> Listing:
    graph, labels, ids = Collector(source), {}, list(map(_node_id, nodes))
    widths = {len(edge) if isinstance(edge, list) else 0 for edge in edges}
    if len(edges) == 2 and len(widths) == 1 and max(widths) > 3:  # an edge index
        edges = list(map(list, zip(*edges, strict=True)))
    elif len(edges) > 2 and widths == {len(edges)} and all(cell in (0, 1) for row in edges for cell in row):
        raise InputError(f"{source} holds a square matrix; save it as CSV, or {_SHAPES}")
    pairs = [_ends(_fields(edge), position, source) for position, edge in enumerate(edges)]
    places = list(map(str, range(len(nodes))))
    if not (ends := {end for pair in pairs for end in pair}) <= set(ids) and ends <= set(places):
        labels, ids = dict(zip(places, ids, strict=True)), places  # D3 names a node by its place in the list
    for name, node in zip(ids, map(_fields, nodes), strict=True):
        graph.add_node(name, _data(node))
        if isinstance(node, dict) and (label := node.get("name", node.get("label"))) is not None:
            labels[name] = json_cell(label)
    for (first, second), edge in zip(pairs, edges, strict=True):
        data = {"weight": json_cell(edge[2])} if isinstance(edge, list) and edge[2:] else _data(_fields(edge))
        # JSON Graph Format and graphology let an edge differ from the graph.
        is_arc = data.pop("directed", str(directed)) == "True" and data.pop("undirected", "") != "True"
        graph.add_edge(first, second, is_arc, data)
    listing = graph.listing(bool(directed))
    if directed is None and not np.any(listing.directed):
        listing.directed = None
    return labelled(listing, labels, source)


def _data(item: Any) -> dict[str, str]:
    """Return the plain values of a node or an edge. Graphology and JSON Graph Format keep them one deeper."""
    if not isinstance(item, dict):
        return {}
    parts = (part for part in (item, item.get("attributes"), item.get("metadata")) if isinstance(part, dict))
    values = {key: value for part in parts for key, value in part.items() if key not in ("source", "target")}
    return {key: json_cell(value) for key, value in values.items() if not isinstance(value, dict)}


def _ends(edge: Any, position: int, source: str) -> tuple[str, str]:
    pair = edge[:2] if isinstance(edge, list) and len(edge) <= 3 else []
    if isinstance(edge, dict):
        keys = list(edge)
        ends = (
            (keys.index("source"), keys.index("target"))
            if {"source", "target"} <= edge.keys()
            else named_ends(keys[:50])
        )
        pair = [edge[keys[end]] for end in ends or ()]
    names = [name for name in map(_node_id, pair) if name]
    if len(names) != 2:
        raise InputError(f"{source}: edge {position + 1} is {str(edge)[:60]}; give its source and its target")
    return names[0], names[1]


def _from_neighbours(neighbours: dict[str, Any], directed: bool | None, source: str) -> Listing:
    graph = Collector(source)
    for node in neighbours:
        graph.add_node(node)
    for node, others in neighbours.items():
        if not isinstance(others, list | dict):
            raise InputError(f"{source}: {node[:60]!r} has no list of neighbours; {_SHAPES}")
        for other in filter(None, map(_node_id, others)):
            graph.add_edge(node, other, False)
    return Listing(list(graph.index), graph.listing(False).pairs, directed)
