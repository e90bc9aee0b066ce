"""The formats that a library reads for us: GML by NetworkX, and Matrix Market by SciPy."""

import io
import re

import numpy as np

from epa.errors import InputError
from epa.io.graphs.listing import (
    Collector,
    Listing,
    from_entries,
    labelled_by_data,
    numbered_names,
    with_weights,
)
from epa.io.tables.frames import cell_text
from epa.limits import require_size

# Outside quotes, igraph writes NaN, Inf and 1e-05 where NetworkX needs NAN, INF and 1.e-05.
_IGRAPH_NUMBER = re.compile(r'"[^"]*"|(?<=\s)(?:([-+]?(?:NaN|Inf))(?=\s)|([-+]?\d+)(?=[eE][-+]?\d))')


def read_gml(data: bytes, source: str) -> Listing:
    import networkx as nx

    # Many published files repeat an edge, which NetworkX accepts only in a multigraph.
    text = re.sub(r"(?m)(^\s*graph|\bgraph(?= ?\[))\s*\[", r"\g<0> multigraph 1 ", data.decode(), count=1)
    text = _IGRAPH_NUMBER.sub(lambda found: (found[1] or "").upper() or found[0] + "." * bool(found[2]), text)
    try:
        read = nx.parse_gml(text, label="id")
    except (nx.NetworkXError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(f"{source} is not readable GML ({str(error)[:200]}); give a whole file") from None

    def plain(values: dict[str, object]) -> dict[str, str]:
        return {key.lower(): cell_text(one) for key, one in values.items() if not isinstance(one, dict)}

    graph = Collector(source)
    for node, values in read.nodes(data=True):
        graph.add_node(str(node), plain({"id": node, **values}))
    for first, second, values in read.edges(data=True):
        graph.add_edge(str(first), str(second), read.is_directed(), plain(values))
    return labelled_by_data(graph.listing(read.is_directed()), source, ("label", "name"))


def read_matrix_market(data: bytes, source: str) -> Listing:
    """The nonzero entries of a square matrix are the edges."""
    from scipy import sparse
    from scipy.io import mminfo, mmread

    data = data.replace(b"\0", b" ").strip() + b"\n"  # SciPy crashes on a zero byte, or an unfinished line
    if not (banner := re.match(rb"(?i)%+ ?MatrixMarket", data)):
        data = b"%%MatrixMarket matrix coordinate pattern general\n" + data
    else:
        data = b"%%MatrixMarket" + data[banner.end() :]
    try:
        nodes, columns, size, *_ = mminfo(io.BytesIO(data))
        require_size(nodes=nodes, edges=size, source=source)
        if nodes != columns:
            raise InputError(f"{source} is {nodes:,} × {columns:,}; give a square adjacency matrix")
        entries = sparse.coo_array(mmread(io.BytesIO(data)))
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{source} is not readable Matrix Market ({error}); give a whole file") from None
    entries.eliminate_zeros()
    pairs = np.column_stack([entries.row, entries.col]).astype(np.int32)
    listing = from_entries(numbered_names(nodes), pairs) if banner else Listing(numbered_names(nodes), pairs)
    return with_weights(listing, entries.data, source)
