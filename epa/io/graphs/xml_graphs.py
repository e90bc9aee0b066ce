"""GraphML and GEXF, read as a stream. Entities are refused, never expanded.

NetworkX refuses a graph that has both arcs and edges, and igraph reads it without the arcs' direction. Both
lose the edges of a nested graph.
"""

import logging
from xml.parsers import expat

from epa.errors import InputError
from epa.io.graphs.listing import Collector, Listing, labelled_by_data
from epa.limits import require_size

_IN_GEXF_EDGE = {"weight": "weight", "start": "time", "timestamp": "time"}

log = logging.getLogger("epa")


def read_xml(data: bytes, source: str) -> Listing:
    reader = _Reader(source)
    reader.skipped_lines = data.count(b"\n", 0, max(data.find(b"<"), 0))
    try:
        reader.parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{reader.place()}: {expat.ErrorString(error.code)}; give whole, well-formed XML"
        ) from None
    if not reader.graphs:
        raise InputError(f"{source} has no <graph>; give a GraphML or GEXF file")
    if reader.graphs > 1:
        log.warning(f"{source} holds {reader.graphs} graphs; read the first")
    return labelled_by_data(reader.listing(), source)


class _Reader:
    def __init__(self, source: str) -> None:
        self.collector = Collector(source)
        self.graphs = self.skipped_lines = 0
        self.directed = False
        self._titles: dict[tuple[str, str], str] = {}  # of attributes, by "node" or "edge" and by their id
        self._default_values: dict[str, dict[int, str]] = {}  # of nodes' attributes, by title
        self._declaring = "", ""  # whose attribute is being declared, and its title
        self._latest = {"node": 0, "edge": 0}  # the position of each
        self._open: list[str] = []
        self._defaults: list[bool] = []  # whether edges are arcs, for each graph that is open
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._refuse_entity

    def listing(self) -> Listing:
        data, nodes = self.collector.node_data, range(len(self.collector.index))
        for title, default in self._default_values.items():
            data[title] = dict.fromkeys(nodes, default.get(0, "")) | data[title]
        return self.collector.listing(self.directed)

    def place(self) -> str:
        return f"{self.collector.source}, line {self.parser.CurrentLineNumber + self.skipped_lines}"

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(
            f"{self.place()} declares the entity {name!r}; entities are never expanded, so remove it"
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._open[-1] if self._open else None
        self._open.append(tag)
        if parent is None and tag not in ("graphml", "gexf"):
            raise InputError(f"{self.collector.source} is XML with the root <{tag}>; give GraphML or GEXF")
        if tag == "graph":
            self._start_graph(attributes)
        elif tag in ("key", "attributes", "attribute"):
            self._declare(tag, attributes)
        elif tag == "default" and self._declaring[0] in ("node", "all"):
            self._keep_text(self._default_values.setdefault(self._declaring[1], {}), 0)
        elif tag in ("data", "attvalue") and self.graphs == 1:
            self._keep_value(attributes)
        elif self.graphs == 1 and self._defaults and parent in ("graph", "nodes", "edges"):
            self._add(tag, attributes)

    def _start_graph(self, attributes: dict[str, str]) -> None:
        declared = attributes.get("edgedefault") or attributes.get("defaultedgetype")
        directed = declared.lower() == "directed" if declared else any(self._defaults[-1:])
        if not self._defaults:
            self.graphs += 1
            self.directed = directed if self.graphs == 1 else self.directed
        self._defaults.append(directed)

    def _declare(self, tag: str, attributes: dict[str, str]) -> None:
        """GraphML has <key for="node" attr.name=…>, and GEXF <attributes class="node"><attribute title=…>."""
        owner = (
            self._declaring[0]
            if tag == "attribute"
            else attributes.get("for", attributes.get("class", "all"))
        )
        key = attributes.get("id", "")
        self._declaring = owner, attributes.get("attr.name") or attributes.get("title") or key
        if tag != "attributes" and "yfiles.type" not in attributes:  # yEd's drawings are no values
            for kind in ("node", "edge") if owner == "all" else (owner,):
                self._titles[kind, key] = self._declaring[1]

    def _keep_value(self, attributes: dict[str, str]) -> None:
        """GraphML has <data key=…>text</data>, and GEXF <attvalue for=… value=…>."""
        owner = next((tag for tag in reversed(self._open) if tag in ("node", "edge", "graph")), "")
        key = attributes.get("key") or attributes.get("for") or attributes.get("id", "")
        if owner in self._latest and (title := self._titles.get((owner, key))):
            values = (self.collector.node_data if owner == "node" else self.collector.edge_data)[title]
            values[self._latest[owner]] = attributes.get("value", "")
            if "value" not in attributes:
                self._keep_text(values, self._latest[owner])

    def _keep_text(self, values: dict[int, str], position: int) -> None:
        def add(text: str) -> None:
            values[position] = values.get(position, "") + text

        self.parser.CharacterDataHandler = add

    def _end(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None
        if self._open.pop() == "graph":
            self._defaults.pop()

    def _add(self, tag: str, attributes: dict[str, str]) -> None:
        try:
            if tag == "node":
                self._latest[tag] = self.collector.add_node(attributes.pop("id"), attributes)
            elif tag == "edge":
                own = attributes.get("directed") or attributes.get("type")
                directed = own.lower() in ("true", "1", "directed") if own else self._defaults[-1]
                ends = attributes["source"], attributes["target"]
                data = {title: attributes[key] for key, title in _IN_GEXF_EDGE.items() if key in attributes}
                self._latest[tag] = self.collector.add_edge(*ends, directed, data)
        except KeyError as missing:
            raise InputError(f"{self.place()}: the {tag} has no {missing.args[0]}; give it one") from None
        if tag == "hyperedge":
            raise InputError(f"{self.place()} has a hyperedge; give edges with two ends")
        if tag in ("nodes", "edges") and (count := attributes.get("count", "")[:30]).isdecimal():
            size = int(count)
            require_size(nodes=size * (tag == "nodes"), edges=size * (tag == "edges"), source=self.place())
