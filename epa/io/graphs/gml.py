"""GML: nested lists of keys and values, of which only the nodes and edges are kept."""

import logging
import re
from collections.abc import Iterator

from epa.errors import InputError
from epa.io.graphs.listing import Collector, Listing, labelled, unescaped

_TOKEN = re.compile(r'"[^"]*"|[\[\]]|#.*|[^\s\[\]"]+|"')

log = logging.getLogger("epa")


def read_gml(data: bytes, source: str) -> Listing:
    text = data.decode()
    graph, labels = Collector(source), {}
    for kind, fields, offset in _lists(text, source):
        needed = {"node": ["id"], "edge": ["source", "target"]}.get(kind, [])
        if missing := [key for key in needed if key not in fields]:
            line = text.count("\n", 0, offset) + 1
            raise InputError(f"{source}, line {line}: the {kind} has no {missing[0]}; give it one")
        if kind == "node":
            graph.add_node(fields["id"], fields)
            labels[fields["id"]] = fields.get("label") or fields.get("name")
        elif kind == "edge":
            graph.add_edge(fields.pop("source"), fields.pop("target"), False, fields)
        elif kind == "graph":
            if re.compile(r"\bgraph\s*\[").search(text, offset):
                log.warning(f"{source} holds several graphs; read the first")
            listing = graph.listing(False)
            listing.directed = fields.get("directed", "0").lower() in ("1", "true")
            return labelled(listing, labels, source)
    raise InputError(f"{source} has no whole graph [ … ]; get a whole copy of the file")


def _lists(text: str, source: str) -> Iterator[tuple[str, dict[str, str], int]]:
    """Yield the graph and the lists just inside it as each ends: its key, its plain values and its place."""
    opened: list[tuple[str, dict[str, str]]] = [("", {})]
    key = None
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        if token == '"' or (token == "]" and (key or len(opened) == 1)) or (token == "[" and not key):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{source}, line {line}: {token} is out of place; give keys, each with a value")
        if token == "[":
            opened.append((str(key), {}))
            key = None
        elif token == "]":
            kind, fields = opened.pop()
            if (len(opened), kind) == (1, "graph") or (len(opened) == 2 and opened[1][0] == "graph" != kind):
                yield kind, fields, found.start()
        elif key is None:
            key = token.lower()
        else:
            opened[-1][1].setdefault(key, unescaped(token[1:-1]) if token[0] == '"' else token)
            key = None
