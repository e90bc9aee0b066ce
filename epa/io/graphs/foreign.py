"""Graph formats that are not read. They are refused by name, since most would pass for a list of edges."""

import re

from epa.errors import InputError

COMMENTS = rb"\s*+(?:[#%].*+\s*+)*+"

_BY_SUFFIX = {
    ".sif": "SIF",
    ".g6": "graph6",
    ".s6": "sparse6",
    ".lgl": "LGL",
    ".metis": "METIS",
    ".tgf": "TGF",
}
_BY_START = {
    "ARFF": COMMENTS + rb"@relation\b",
    "LEDA": COMMENTS + rb"LEDA\.GRAPH",
    "Tulip": rb"\s*\(tlp\b",
    "VNA": rb"\s*\*(?:node|tie) data",
    "graph6": rb">>(?:di)?(?:graph|sparse)6<<",
    "RDF": rb"\s*(?:@prefix |<https?://\S+> <)",
    "TGF": rb"(?:\d+ [^\d\s].*+\n)++#\n",
    "Graphviz": rb'(?:\s*+(?://.*+|/\*(?s:.*?)\*/))*+\s*(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w+)?\s*\{',
    "Mermaid": rb"\s*(?:graph|flowchart) (?:TD|TB|LR|RL|BT);?\n",
    "UCINET": rb"\s*dl[\s,]+n\w*\s*=",
    "GDF": rb"\s*nodedef>",
    "DIMACS": rb"(?:c\b.*+\s*+)*+p [a-z]+ \d+ \d+",
    "gSpan": rb"t (?:# \d+|\d+ \d+)\nv \d",
    "HTML": rb"\s*<(?:!doctype )?html",
    "vCard": rb"\s*BEGIN:VCARD",
    "YAML": COMMENTS + rb"(?:---\n)?(?:[^\n,;\t]+:\n *- \S|!!python/)",
    "Cypher": rb"\s*(?:create|merge|match) \(",
    "SQL": rb"\s*(?:--.*+\s*+)*+(?:create table|insert into|drop table) ",
}
_METIS_SIZES = re.compile(COMMENTS + rb"(\d{1,9}) +(\d{1,9})(?: 0+)? *\n")


def refuse_foreign_graph(data: bytes, suffix: str, source: str) -> None:
    shown = (name for name, start in _BY_START.items() if re.match(start, data[:65536], re.IGNORECASE))
    if name := next(shown, _BY_SUFFIX.get(suffix)) or (_is_metis(data) and "METIS"):
        raise InputError(f"{source} is {name}, which is not read; save the graph as an edge list or GraphML")


def _is_metis(data: bytes) -> bool:
    """Return whether the file has the numbers of nodes and edges, and then each node's neighbours."""
    if not (sizes := _METIS_SIZES.match(data)):
        return False
    nodes, edges = int(sizes[1]), int(sizes[2])
    if abs(data.count(b"\n", sizes.end()) - nodes) > 1:
        return False
    lengths = [len(line.split()) for line in data[sizes.end() :].splitlines()]
    return sum(lengths) == 2 * edges and len(set(lengths) - {0}) > 1 and max(lengths) > 2
