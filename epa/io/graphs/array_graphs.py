"""Graphs in .npy, .npz and .mat files: an adjacency matrix, or pairs of numbered nodes."""

import logging
import re
from typing import Any

import numpy as np

from epa.errors import InputError
from epa.io.graphs.listing import Listing, from_entries, labelled, numbered_names, with_weights
from epa.io.tables.arrays import Arrays, choose_array, is_numeric, names_in
from epa.io.tables.headers import first_few
from epa.limits import require_size

_GRAPH = re.compile(r"(?i)network|net|graph|a|w|adj(acency)?(_?matrix)?|edges|edge_?(index|list)")
_BY_NODE = re.compile(r"(?i)x|y|(node_?)?(feat|feature|label)s?")  # arrays with a row for each node

log = logging.getLogger("epa")


def read_array_graph(arrays: Arrays, name: str | None, source: str) -> Listing:
    from scipy import sparse

    candidates = [key for key, array in arrays.items() if _is_square(array) or _is_pairs(array)]
    name = choose_array(arrays, candidates, _GRAPH, name, source, "the graph")
    array = arrays[name]
    if name not in candidates:
        raise InputError(
            f"{source}: {name!r} has the shape {array.shape}; give a square matrix, or pairs of nodes"
        )
    if len(arrays) > 1:
        others = [repr(key) for key in candidates if key != name and not _BY_NODE.fullmatch(key)]
        log.info(
            f"{source}: read the graph from the array {name!r}"
            + f"; left unused: {first_few(others)}" * bool(others)
        )
    if _is_square(array) and not (_is_pairs(array) and "edge" in name):
        require_size(nodes=array.shape[0], source=source)
        require_size(edges=int((array != 0).sum()), source=source)
        if array.dtype.kind == "f" and (array != array).sum():
            raise InputError(f"{source}: the matrix {name!r} holds NaN; give 0 where there is no edge")
        rows, columns, weights = sparse.find(array.astype(np.float32) if array.dtype == np.float16 else array)
        listing = from_entries(
            numbered_names(array.shape[0], 0), np.column_stack([rows, columns]).astype(np.int32)
        )
        listing = with_weights(listing, weights, source)
    else:
        is_index = array.shape[1] != 2 or (array.shape[0] == 2 and "index" in name)
        listing = _from_pairs(array.T if is_index else array, _declared_nodes(arrays), source)
    labels = names_in(arrays, "(node_?)?names", len(listing.names)) or ()
    return labelled(listing, dict(zip(listing.names, labels, strict=False)), source)


def _is_square(array: Any) -> bool:
    return is_numeric(array) and array.ndim == 2 and array.shape[0] == array.shape[1] > 1


def _is_pairs(array: Any) -> bool:
    return is_numeric(array) and isinstance(array, np.ndarray) and array.ndim == 2 and 2 in array.shape


def _declared_nodes(arrays: Arrays) -> int:
    """Return the number of nodes if another array shows it, and else 0."""
    for name, array in arrays.items():
        if re.fullmatch("num_nodes(_list)?", name) and array.size == 1 and array.dtype.kind in "iu":
            return int(array.max())
    return max(
        (array.shape[0] for name, array in arrays.items() if _BY_NODE.fullmatch(name) and array.ndim),
        default=0,
    )


def _from_pairs(pairs: Any, nodes: int, source: str) -> Listing:
    require_size(nodes=nodes, edges=len(pairs), source=source)
    if not (np.isfinite(pairs).all() and (pairs == np.floor(pairs)).all()):
        raise InputError(f"{source}: the ends of the edges are not whole numbers; give the numbers of nodes")
    if pairs.size and pairs.min() >= 0 and int(pairs.max()) < nodes:
        return Listing(numbered_names(nodes, 0), pairs.astype(np.int32))
    ids, ends = np.unique(pairs, return_inverse=True)
    require_size(nodes=len(ids), source=source)
    return Listing([str(int(node)) for node in ids.tolist()], ends.reshape(-1, 2).astype(np.int32))
