"""Real people on the nodes of their graph, with the skills that the user chose."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from epa.arrays import Holdings, Ints
from epa.errors import InputError, require_number, unknown
from epa.io.graphs.listing import LabelledGraph, counted
from epa.io.options import TableReading
from epa.io.people.files import read_people
from epa.io.people.records import Endorsements, People
from epa.io.people.request import Request, several
from epa.io.tables.headers import some
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.numbers import without_point
from epa.limits import MAX_SKILLS, require_size
from epa.model.graph import Graph
from epa.spelling import option

log = logging.getLogger("epa")


class Population(NamedTuple):
    skills: tuple[str, ...]
    holdings: Holdings  # nodes × skills, in the graph's order
    endorsements: Endorsements | None  # indices of nodes and of `skills`, if the table lists endorsements


def read_population(
    people: Any,
    graph: Graph,
    *,
    top: int | None = None,
    skills: Iterable[str] | None = None,
    min_share: float = 0.0,
    drop_unmatched: bool = False,
    **reading: Any,
) -> Population:
    """Read who holds what among the nodes of `graph`. The options are those of `measure_pattern`.

    People who are not in the graph are refused, or with `drop_unmatched` left out and counted aloud.
    """
    check_choice(top, min_share)
    found = on_graph(
        read_people(people, Request.of(TableReading(**reading))), graph, drop_unmatched=drop_unmatched
    )
    kept = choose_skills(found, graph.n_nodes, skills, top, min_share)
    require_size(nodes=graph.n_nodes, skills=len(kept), source=found.source)
    endorsements = found.endorsements
    if endorsements is not None:
        positions = np.full(len(found.skills), -1)
        positions[kept] = np.arange(len(kept))
        endorsements = endorsements.renumbered(np.arange(graph.n_nodes), positions).distinct()
    holdings = np.ascontiguousarray(found.held[:, kept].toarray(), bool)
    return Population(tuple(found.skills[skill] for skill in kept), holdings, endorsements)


def check_choice(top: int | None, min_share: float) -> None:
    if top is not None:
        require_number(option("top"), top, 1, 10**12, whole=True)
    require_number(option("min_share"), min_share, 0, 1)


def on_graph(found: People, graph: Graph, *, drop_unmatched: bool) -> People:
    """Return the holdings of the graph's nodes, in its order."""
    places = _places(found, graph, drop_unmatched)
    entries = found.held.tocoo()
    kept = places[entries.row] >= 0
    held = sparse.csr_array(
        (entries.data[kept], (places[entries.row[kept]], entries.col[kept])),
        shape=(graph.n_nodes, len(found.skills)),
    )
    endorsements = found.endorsements and found.endorsements.renumbered(places, np.arange(len(found.skills)))
    return replace(found, held=held, names=None, blank_rows=0, endorsements=endorsements)


def _places(found: People, graph: Graph, drop_unmatched: bool) -> Ints:
    """Return each person's node, or -1."""
    names = _row_numbers(found, graph) if found.names is None else found.names
    places = _find(names, list(map(str, graph.names)))
    if (places < 0).sum() == 1 and len(names) == graph.n_nodes > 2:
        _refuse_shifted(names, graph, found.source)
    if isinstance(graph, LabelledGraph) and (places < 0).any():
        places = max(places, _find(names, graph.ids), key=lambda nodes: int((nodes >= 0).sum()))
    unmatched = [repr(names[row]) for row in np.flatnonzero(places < 0)]
    if len(unmatched) == len(places):
        raise InputError(
            f"{found.source} names {some(unmatched, 3)} and the graph names "
            f"{some([repr(name) for name in graph.names[:3]])}; use the same names in both"
        )
    if unmatched and not drop_unmatched:
        raise InputError(
            f"{found.source}: {len(unmatched):,} of its {len(places):,} people are not in the graph "
            f"({some(unmatched, 3)}); use the same names in both, or give {option('drop_unmatched', True)} "
            "to leave them out"
        )
    if unmatched:
        log.warning(
            f"{found.source}: left out people who are not in the graph: {some(unmatched, 3)} "
            f"({len(unmatched):,} of {len(places):,})"
        )
    return places


def _refuse_shifted(names: list[str], graph: Graph, source: str) -> None:
    """Refuse rows that pandas numbered from 0 for nodes that are numbered from 1, or the reverse."""
    for first in 0, 1:
        if names == counted(len(names), first) and set(map(str, graph.names)) == {
            *counted(len(names), 1 - first)
        }:
            raise InputError(
                f"{source} numbers its people from {first} and the graph from {1 - first}; use the same "
                f"numbers in both, or give {option('person', '')} if the rows are the nodes in order"
            )


def _row_numbers(found: People, graph: Graph) -> list[str]:
    """Name rows without names as the graph numbers its nodes: from 0 or from 1."""
    rows = found.held.shape[0]
    if not found.is_matrix:
        raise InputError(
            f"{found.source} does not name each person once, so it cannot be matched to a graph; "
            f"choose the column of node names with {option('person')}"
        )
    nodes = {without_point(str(name)) for name in graph.names}
    first = 0 if "0" in nodes else 1
    numbers = counted(rows, first)
    # An edge list leaves out nodes without edges, so without node 0 the last number has to settle the first.
    if not nodes.issubset(numbers) or (first and numbers[-1] not in nodes):
        raise InputError(
            f"{found.source} has {rows:,} rows without names, and cannot be matched to a graph of "
            f"{graph.n_nodes:,} nodes such as {graph.names[0]!r}; number the nodes as the rows, from 0 to "
            f"{rows - 1:,} or from 1 to {rows:,}, or choose a column of node names with {option('person')}"
        )
    log.info(f"{found.source}: took the first row as node {first}, the second as node {first + 1}, and so on")
    return numbers


def _find(people: Sequence[str], nodes: Sequence[str]) -> Ints:
    index = {name: node for node, name in enumerate(nodes)}
    if not index.keys() >= set(people):
        index = {without_point(name): node for name, node in index.items()} | index
    return np.fromiter((index.get(name, index.get(without_point(name), -1)) for name in people), np.int64)


def choose_skills(
    found: People, people: int, wanted: Iterable[str] | None, top: int | None, min_share: float
) -> list[int]:
    """Return the skills to keep: in the order asked for, or else the most common first."""
    if not found.held.nnz:
        raise InputError(
            f"{found.source}: nobody has a skill; choose the column of skills with "
            f"{option('columns', flag='column')}"
        )
    holders = np.bincount(found.held.indices, minlength=len(found.skills)).tolist()
    kept = rank_skills(found.skills, holders, people, wanted, top, min_share, found.source)
    warn_of_lookalikes(found.skills, "skills", found.source, among=[found.skills[skill] for skill in kept])
    return kept


def rank_skills(
    names: Sequence[str],
    holders: Sequence[int],
    people: int,
    wanted: Iterable[str] | None,
    top: int | None,
    min_share: float,
    source: str,
) -> list[int]:
    pool = order = sorted(range(len(holders)), key=lambda skill: (-holders[skill], names[skill]))
    if (asked := several(wanted)) is not None:
        index = {names[skill].strip(): skill for skill in order}
        if absent := [name for name in asked if str(name).strip() not in index]:
            likely = sorted(index, key=lambda name: name.casefold() != str(absent[0]).strip().casefold())[:30]
            raise InputError(f"{source}: {unknown('skill', absent[0], likely)}{', …' * (len(index) > 30)}")
        pool = list(dict.fromkeys(index[str(name).strip()] for name in asked))
    allowed = {skill for skill in pool if holders[skill] / people >= min_share}
    best = set([skill for skill in order if skill in allowed][:top])
    if not best:
        share = max((holders[skill] for skill in pool), default=0) / people
        raise InputError(
            f"{source}: no skill is left; the most common has a share of {share:.3g}, so ask for less"
        )
    if len(best) > MAX_SKILLS:
        raise InputError(
            f"{source} has {len(best):,} skills, past the limit of {MAX_SKILLS:,}; "
            f"choose with {option('top')} or {option('min_share')}"
        )
    return [skill for skill in pool if skill in best]
