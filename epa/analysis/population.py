"""Match the people of a table to the nodes of a graph, and choose among their skills."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from epa.arrays import Ints
from epa.errors import InputError, require_number, unknown
from epa.io.graphs.listing import LabelledGraph, numbered_names
from epa.io.graphs.source import find_edges
from epa.io.options import OptionGroup
from epa.io.people.content import Held, People, renumbered
from epa.io.people.request import as_tuple
from epa.io.tables.csv_text import guard, unguard
from epa.io.tables.headers import first_few
from epa.io.tables.lookalikes import warn_of_lookalikes
from epa.io.tables.numbers import without_point
from epa.io.tables.questions import not_literal, title_or_number
from epa.limits import MAX_SKILLS
from epa.model.dataset import Attribute
from epa.model.graph import Graph
from epa.spelling import option

_SEARCHED_COLUMNS = 50  # for the names of nodes; a wide table may have thousands

log = logging.getLogger("epa")


@dataclass(frozen=True, kw_only=True)
class SkillChoice(OptionGroup):
    """Of the listed `skills`, or of all, keep the `top` commonest that `min_share` of the people hold."""

    top: int | None = None
    skills: Iterable[str] | None = None
    min_share: float = 0.0

    def __post_init__(self) -> None:
        if self.top is not None:
            require_number(option("top"), self.top, 1, 10**12, whole=True)
        require_number(option("min_share"), self.min_share, 0, 1)
        object.__setattr__(self, "skills", as_tuple(self.skills))  # an iterator could be read only once


def match_people(tables: Sequence[People], graph: Graph, unmatched: str) -> tuple[Graph, list[Ints]]:
    """Return the graph, and for each table its people's nodes.

    People who are not in the graph are refused if `unmatched` is "ask", get the node -1 if it is "drop", and
    become new nodes of the graph if it is "keep".
    """
    added: dict[str, int] = {}
    places = []
    for found in tables:
        names = _row_numbers(found, graph) if found.names is None else found.names
        places.append(nodes := _places(found, names, graph))
        if not len(rows := np.flatnonzero(nodes < 0)):
            continue
        shown, count = first_few([repr(names[row]) for row in rows], 3), f"{len(rows):,} of {len(nodes):,}"
        if unmatched == "ask":
            raise InputError(
                f"{found.source}: {len(rows):,} of its {len(nodes):,} people are not in the graph ({shown}); "
                f"use the same names in both, or give {option('keep_unmatched', True)} to keep them without "
                f"edges, or {option('drop_unmatched', True)} to leave them "
                f"out{_better_column(found, graph, nodes)}" + _endorsements_off_edges(found, graph, nodes)
            )
        if unmatched == "drop":
            log.warning(
                f"{found.source}: left out people who are not in the graph: {shown} ({count})"
                + _better_column(found, graph, nodes)
            )
        else:
            log.info(f"{found.source}: added people who are not in the graph: {shown} ({count})")
            nodes[rows] = [
                added.setdefault(without_point(names[r]), graph.n_nodes + len(added)) for r in rows
            ]
    if added:
        graph = Graph(graph.edges, [*graph.names, *added], directed=graph.directed)
    return graph, places


def require_one_naming(tables: Sequence[People], graph: Graph) -> None:
    """For a private profile: one edge or one person must not change which node the others' names mean."""
    names = list(map(str, graph.names))
    if twice := [name for name, uses in Counter(map(without_point, names)).items() if uses > 1]:
        raise not_literal(
            "the graph", f"that {twice[0]} and {twice[0]}.0 are two people", "spell names one way"
        )
    for found in tables:
        if isinstance(graph, LabelledGraph) and found.names:
            by_label, by_id = _find(found.names, names), _find(found.names, graph.ids)
            chosen = _nodes_named(found.names, graph)
            if (chosen != np.where(by_label < 0, by_id, by_label)).any():
                raise not_literal(found.source, "whether it has the nodes' labels or ids", "use their labels")


def moved_to(found: People, places: Ints, nodes: int) -> People:
    """Return the people as the graph's nodes, given each person's node or -1."""
    people, skills = found.held.nonzero()
    kept = places[people] >= 0
    entries = np.ones(kept.sum(), bool), (places[people[kept]], skills[kept])
    return replace(
        found,
        held=sparse.csr_array(entries, shape=(nodes, len(found.skills))),
        names=None,
        blank_rows=0,
        endorsements=found.endorsements
        and renumbered(found.endorsements, places, np.arange(len(found.skills))),
        attributes={key: _moved(one, places, nodes, found.source) for key, one in found.attributes.items()},
    )


def _moved(attribute: Attribute, places: Ints, nodes: int, source: str) -> Attribute:
    values = np.full(nodes, np.nan)
    values[places[places >= 0]] = attribute.values[places >= 0]
    if np.isnan(values).all():
        raise InputError(f"{source}: no node of the graph has a value of {attribute.name!r}; leave it out")
    if unlisted := nodes - int((places >= 0).sum()):
        log.info(f"{source} has no row for {unlisted:,} nodes, so their {attribute.name!r} is missing")
    if attribute.categories is None:
        return attribute._replace(values=values)
    known = ~np.isnan(values)
    used, values[known] = np.unique(values[known], return_inverse=True)
    return Attribute(attribute.name, values, tuple(attribute.categories[int(code)] for code in used))


def _places(found: People, names: list[str], graph: Graph) -> Ints:
    """Return each person's node, or -1."""
    places = _nodes_named(names, graph)
    if (places < 0).sum() == 1 and len(names) == graph.n_nodes > 2:
        _refuse_shifted(names, graph, found.source)
    if len(places) and (places < 0).all():
        raise InputError(
            f"{found.source} names {first_few([repr(name) for name in names], 3)} and the graph names "
            f"{first_few([repr(name) for name in graph.names[:3]])}; use the same names in both"
            + _better_column(found, graph, places)
        )
    return places


def _nodes_named(names: Sequence[str], graph: Graph) -> Ints:
    """A table may use the labels of a graph's file, or its ids."""
    places = _find(names, list(map(str, graph.names)))
    if isinstance(graph, LabelledGraph) and (places < 0).any():
        return max(places, _find(names, graph.ids), key=lambda nodes: int((nodes >= 0).sum()))
    return places


def _better_column(found: People, graph: Graph, places: Ints) -> str:
    """Return the end of a message that offers a column with more of the graph's names, if there is one."""
    if (table := found.table) is None or found.endorsements is not None:
        return ""
    columns = range(min(table.width, _SEARCHED_COLUMNS))
    matches = [int((_nodes_named(table[column].values, graph) >= 0).sum()) for column in columns]
    best = int(np.argmax(matches))
    if matches[best] <= max((places >= 0).sum(), min(len(places), graph.n_nodes) / 2):
        return ""
    return (
        f". Column {table.title(best)} names {matches[best]:,} of the graph's nodes; if it holds the people, "
        f"give {option('person', title_or_number(table, best))}"
    )


def _endorsements_off_edges(found: People, graph: Graph, places: Ints) -> str:
    """Return the end of a message that offers to add the edges that endorsements lack."""
    if found.endorsements is None or not len(found.endorsements.skill):
        return ""
    pairs = places[np.unique(found.endorsements[:3], axis=1)[:2].T].astype(np.int32)
    off = (pairs < 0).any(axis=1) | (find_edges(graph, pairs) < 0)
    return (
        f". {off.sum():,} of its {len(off):,} endorsements ({off.mean():.0%}) lie on no edge; "
        f"{option('add_edges', True)} adds those edges and their people"
    )


def _refuse_shifted(names: list[str], graph: Graph, source: str) -> None:
    """Refuse rows that pandas numbered from 0 for nodes that are numbered from 1, or the reverse."""
    for first in 0, 1:
        if names == numbered_names(len(names), first) and set(map(str, graph.names)) == {
            *numbered_names(len(names), 1 - first)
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
            "choose the column of node names with "
            f"{option('person')}{_better_column(found, graph, np.full(rows, -1))}"
        )
    nodes = {without_point(str(name)) for name in graph.names}
    first = 0 if "0" in nodes else 1
    numbers = numbered_names(rows, first)
    # An edge list leaves out nodes without edges, so without node 0 the last number has to settle the first.
    if not nodes.issubset(numbers) or (first and numbers[-1] not in nodes):
        raise InputError(
            f"{found.source} has {rows:,} rows without names, and cannot be matched to a graph of "
            f"{graph.n_nodes:,} nodes such as {graph.names[0]!r}; number the nodes as the rows, from 0 to "
            f"{rows - 1:,} or from 1 to {rows:,}, or choose a column of node names with {option('person')}"
            + _better_column(found, graph, np.full(rows, -1))
        )
    order = [int(without_point(str(name))) for name in graph.names]
    if not graph.origin and order != sorted(order):
        log.warning(
            f"{found.source}: its rows are matched to nodes by number, but the graph keeps its nodes in "
            f"another order ({first_few(list(map(str, order)), 3)}); if the rows follow that order, give a "
            "DataFrame whose index is the nodes"
        )
    log.info(f"{found.source}: took the first row as node {first}, the second as node {first + 1}, and so on")
    return numbers


def _find(people: Sequence[str], nodes: Sequence[str]) -> Ints:
    index = {name: node for node, name in enumerate(nodes)}
    if not index.keys() >= set(people):
        # Only one of the two files may have kept a float's .0, or the apostrophe that guards a formula.
        others = without_point, guard, unguard
        index = {spell(name): node for spell in others for name, node in index.items()} | index
    return np.fromiter((index.get(name, index.get(without_point(name), -1)) for name in people), np.int64)


def choose_skills(
    held: Held, names: Sequence[str], people: int, choice: SkillChoice, source: str
) -> list[int]:
    """Return the skills to keep: in the order asked for, or else the most common first."""
    if not held.nnz:
        raise InputError(
            f"{source}: nobody has a skill; choose the column of skills with "
            f"{option('columns', flag='column')}"
        )
    holders = np.bincount(held.indices, minlength=len(names)).tolist()
    kept = rank_skills(names, holders, people, choice, source)
    warn_of_lookalikes(names, "skills", source, among=[names[skill] for skill in kept])
    return kept


def rank_skills(
    names: Sequence[str], holders: Sequence[int], people: int, choice: SkillChoice, source: str
) -> list[int]:
    pool = order = sorted(range(len(holders)), key=lambda skill: (-holders[skill], names[skill]))
    if (asked := as_tuple(choice.skills)) is not None:
        index = {names[skill].strip(): skill for skill in order}
        if absent := [name for name in asked if str(name).strip() not in index]:
            likely = sorted(index, key=lambda name: name.casefold() != str(absent[0]).strip().casefold())[:30]
            raise InputError(f"{source}: {unknown('skill', absent[0], likely)}{', …' * (len(index) > 30)}")
        pool = list(dict.fromkeys(index[str(name).strip()] for name in asked))
    allowed = {skill for skill in pool if holders[skill] / people >= choice.min_share}
    best = set([skill for skill in order if skill in allowed][: choice.top])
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
