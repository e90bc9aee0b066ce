"""A network as NetworkX graphs and as DataFrames."""

from __future__ import annotations

import logging
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import compress, repeat
from typing import TYPE_CHECKING, Any

from epa.arcs.endorsed import Endorsed, dataset_of, rows_for
from epa.arcs.measures import Arcs, blocks, holding_pairs
from epa.arcs.spam import KINDS
from epa.errors import InputError
from epa.model.dataset import Attribute, Dataset
from epa.model.times import Times
from epa.results.columns import attribute_column, category_codes

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

log = logging.getLogger("epa")


def endorsement_graph(network: Endorsed, skill: str | None, separator: str | None) -> nx.DiGraph[Any]:
    import networkx as nx

    rows, names, skills = rows_for(network, skill), network.graph.names, network.skills
    arcs, times = network.arcs.take(rows), network.times and network.times.take(rows)
    graph: Any = nx.MultiDiGraph() if skill is None else nx.DiGraph()
    graph.add_nodes_from(_described_nodes(dataset_of(network), separator))
    for block in blocks(len(arcs.skill)):
        columns = (part.tolist() for part in arcs.take(block))
        for endorser, endorsee, column, time in zip(*columns, _time_data(times, block), strict=False):
            key = (skills[column],) if skill is None else ()
            graph.add_edge(names[endorser], names[endorsee], *key, skill=skills[column], **time)
    return graph  # type: ignore[no-any-return]


def friendship_graph(network: Dataset, separator: str | None) -> nx.Graph[Any]:
    import networkx as nx

    names, edges, times = network.graph.names, network.graph.edges.tolist(), network.graph.times
    graph: nx.Graph[Any] = nx.DiGraph() if network.graph.directed else nx.Graph()
    graph.add_nodes_from(_described_nodes(network, separator))
    dated = zip(edges, _time_data(times, slice(None)), strict=False)
    graph.add_edges_from((names[source], names[target], time) for (source, target), time in dated)
    return graph


def titles_of(attributes: Sequence[Attribute], reserved: Collection[str]) -> list[str]:
    """Return the attributes' names. One that a format has its own use for gets a number: `name (2)`."""
    taken, titles = {*reserved, *(attribute.name for attribute in attributes)}, []
    for name, *_ in attributes:
        title, copies = name, 1
        while name in reserved and title in taken:
            copies += 1
            title = f"{name} ({copies})"
        if title != name:
            log.info(f"The attribute {name!r} is called {title!r} here, since {name!r} has another use.")
        titles.append(title)
    return titles


def endorsements_frame(network: Endorsed) -> pd.DataFrame:
    import pandas as pd

    times = {} if network.times is None else {"time": network.times.to_numpy()}
    return pd.DataFrame({**_named_arcs(network, network.arcs), **times})


def attributes_frame(network: Endorsed) -> pd.DataFrame:
    import pandas as pd

    columns = {
        name: values
        if categories is None
        else pd.Categorical.from_codes(category_codes(values), pd.Index(categories))
        for name, values, categories in network.attributes
    }
    return pd.DataFrame(columns, pd.Index(list(network.graph.names), name="node", tupleize_cols=False))


def expertise_frame(network: Endorsed) -> pd.DataFrame:
    import pandas as pd

    if network.expertise is None:
        raise InputError("this network has no expertise; plant it with `expertise`, such as expertise=0.5")
    nodes, skills = holding_pairs(network.result.holdings)
    holdings = {"node": _named(nodes, network.graph.names), "skill": _named(skills, network.skills)}
    return pd.DataFrame({**holdings, "expertise": network.expertise})


def spam_frame(network: Endorsed) -> pd.DataFrame:
    import pandas as pd

    if (spam := network.spam) is None:
        raise InputError("this network has no spam; plant it with `spam`, such as spam=0.05")
    kinds = _named(spam.in_ring.astype(int), KINDS)
    return pd.DataFrame({**_named_arcs(network, spam.arcs), "group": spam.group, "kind": kinds})


def _named_arcs(network: Endorsed, arcs: Arcs) -> dict[str, Any]:
    names = network.graph.names, network.graph.names, network.skills
    return dict(zip(arcs._fields, map(_named, arcs, names), strict=True))


def _named(indices: Any, names: Sequence[Hashable]) -> Any:
    import pandas as pd

    return pd.Index(list(names), tupleize_cols=False).take(indices)


def _time_data(times: Times | None, rows: slice) -> Iterator[dict[str, Any]]:
    """Yield each edge's data. NetworkX can write numbers and text to a file, but no dates."""
    return repeat({}) if times is None else ({"time": time} for time in times.take(rows).to_list())


def _described_nodes(network: Dataset, separator: str | None) -> Iterator[tuple[Hashable, dict[str, Any]]]:
    """Yield each node with its skills and attributes. A missing value is left out."""
    titles = "skills", *titles_of(network.attributes, ["skills"])
    columns = (attribute_column(attribute).to_pylist() for attribute in network.attributes)
    for name, *values in zip(network.graph.names, _skills_by_node(network, separator), *columns, strict=True):
        yield name, {title: value for title, value in zip(titles, values, strict=True) if value is not None}


def _skills_by_node(network: Dataset, separator: str | None) -> Iterator[str | tuple[str, ...]]:
    rows = (row.tolist() for row in network.holdings)
    if separator is None:
        return (tuple(compress(network.skills, row)) for row in rows)
    fields = [_quoted(skill, separator) for skill in network.skills]
    return (separator.join(compress(fields, row)) for row in rows)


def _quoted(name: str, separator: str) -> str:
    """Quote as CSV does, so that a name with the separator in it stays one name."""
    return '"' + name.replace('"', '""') + '"' if separator in name or '"' in name else name
