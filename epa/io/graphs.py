"""Read and write graph files."""

import numpy as np

from epa.io.atomic import PathLike, whole_file
from epa.io.csv_text import unguard, write_columns
from epa.model.graph import Graph


def read_graph(path: PathLike, *, directed: bool | None = None) -> Graph:
    import pandas as pd

    headed = ".csv" in str(path)
    frame = pd.read_csv(
        path, dtype=str, keep_default_na=False, sep="," if headed else r"\s+", header=0 if headed else None
    )
    codes, names = pd.factorize(frame.iloc[:, :2].to_numpy().ravel())
    return Graph(codes.reshape(-1, 2), map(unguard, names), directed=bool(directed))


def write_edges(path: PathLike, graph: Graph) -> None:
    """Write `source,target` rows, and a self-loop for each isolated node so that it is read back."""
    isolated = np.flatnonzero(graph.degrees == 0).astype(np.int32)
    pairs = np.concatenate([graph.edges, np.column_stack([isolated, isolated])])
    with whole_file(path) as scratch:
        write_columns(scratch, {"source": (pairs[:, 0], graph.names), "target": (pairs[:, 1], graph.names)})
