"""Read a real network from its owner's files: the graph, skills, attributes and endorsements."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from epa.analysis.population import SkillChoice, choose_skills, match_people, moved_to, require_one_naming
from epa.errors import InputError
from epa.io.graphs.source import GraphSource, find_edges, open_graph, refuse_graph_reading
from epa.io.options import GraphReading, TableReading, TimeReading
from epa.io.people.content import Held, People, renumbered, select_rows
from epa.io.people.joining import read_tables
from epa.io.people.request import AttributeChoice, Request, as_tuple, attribute_choices
from epa.io.tables.headers import first_few
from epa.io.tables.questions import attribute_option, not_literal
from epa.limits import require_size
from epa.model.dataset import Attribute, Dataset, EndorsementTable, Times
from epa.model.graph import Graph
from epa.spelling import option

_NO_ATTRIBUTES = {"id", "key", "name", "label", "x", "y", "z", "r", "g", "b", "size"}  # names and drawings

log = logging.getLogger("epa")


@dataclass(frozen=True, kw_only=True)
class Reading(SkillChoice, TableReading, TimeReading, GraphReading):
    """All the options for reading a real network."""

    attributes: str | int | Iterable[str | int] | None = None
    drop_unmatched: bool = False  # leave out people who are not in the graph
    keep_unmatched: bool = False  # make them nodes without edges
    add_edges: bool = False  # link the two ends of each endorsement that lies on no edge
    drop_undated: bool = False  # leave out endorsements whose time is missing


@dataclass(frozen=True, eq=False)
class SparseDataset:
    """A dataset before its skills are chosen. It has all that the tables name, in the tables' order."""

    source: str  # names the tables in messages
    graph: Graph
    skills: list[str]
    held: Held  # nodes × skills
    attributes: tuple[Attribute, ...]
    endorsements: EndorsementTable | None

    def keeping(self, skills: Iterable[str]) -> Dataset:
        """Return the dataset with these skills, in this order. One that no table names is held by nobody."""
        names = tuple(dict.fromkeys(str(name).strip() for name in skills))
        require_size(nodes=self.graph.n_nodes, skills=len(names), source=self.source)
        index = {name: position for position, name in enumerate(names)}
        positions = np.array([index.get(name.strip(), -1) for name in self.skills], np.int64)
        holdings, kept = np.zeros((self.graph.n_nodes, len(names)), bool), np.flatnonzero(positions >= 0)
        nodes, columns = self.held[:, kept].nonzero()
        holdings[nodes, positions[kept][columns]] = True
        table = self.endorsements and renumbered(self.endorsements, np.arange(self.graph.n_nodes), positions)
        return Dataset(
            self.graph, names, holdings, self.attributes, table if table and len(table.skill) else None
        )


def read_dataset(
    graph: Any, people: Any = None, reading: Reading | None = None, *, among: Sequence[str] | None = None
) -> Dataset:
    """Read a network, and keep the skills that `reading` chooses.

    `graph` is a graph, its path, or None if `people` lists endorsements. `people` is a table, its path, a
    list of these, or None. With `among`, the choice is made among those skills alone, and keeps their order.
    """
    reading = reading or Reading()
    found = read_all_skills(graph, people, reading)
    if among is not None:
        if outside := [name for name in as_tuple(reading.skills) or () if str(name).strip() not in among]:
            raise InputError(
                f"{option('skills')} has {outside[0]!r}, which the network lacks; choose among its own skills"
            )
        if not among:
            return found.keeping([])
        reading = replace(reading, skills=among if reading.skills is None else reading.skills)
    if found.source:
        kept = choose_skills(found.held, found.skills, found.graph.n_nodes, reading, found.source)
        return found.keeping(found.skills[skill] for skill in kept)
    if chosen := reading.given(SkillChoice):
        wish = "the network has skills" if among else f"{option(next(iter(chosen)))} chooses skills"
        raise InputError(
            f"{wish}, and no table gives any; give one as {option('people')}, or choose their column with "
            f"{option('columns', flag='column')}"
        )
    return found.keeping([])


def read_all_skills(graph: Any, people: Any, reading: Reading, *, literal: bool = False) -> SparseDataset:
    """Read a network as `read_dataset` does, but neither choose skills nor refuse any number of them.

    A `literal` reading, for a private profile, refuses files in which one edge or one person's cells could
    change how the rest is read.
    """
    tables = [] if people is None else list(people) if isinstance(people, list | tuple) else [people]
    _check(graph, tables, reading)
    request = replace(
        Request.of(reading),
        attributes=attribute_choices(reading.attributes),
        times=reading,
        drop_undated=reading.drop_undated,
        may_be_empty=not literal,
        literal=literal,
    )
    source = None if graph is None else open_graph(graph, reading)
    found = read_tables(tables, source, request)
    if source is not None and source.file is not None and not request.attributes:
        _log_node_values(source)
    base = _people_who_endorse(found, reading) if source is None else source.graph
    if literal:
        require_one_naming(found, base)
        _require_evident_direction(graph, base, reading)
    base, places = match_people(found, base, _unmatched(reading))
    parts = [moved_to(part, nodes, base.n_nodes) for part, nodes in zip(found, places, strict=True)]
    skills, held, endorsements = _joined_skills(parts, base.n_nodes)
    if endorsements is not None:
        base, endorsements = _on_edges(
            base, _first_of_each(endorsements), reading.add_edges or source is None
        )
    elif given := reading.given(TimeReading) | ({"add_edges": True} if reading.add_edges else {}):
        log.warning(f"{option(next(iter(given)))} has no effect, since no table lists endorsements")
    if not base.n_edges:
        raise InputError(f"{(source and source.file) or 'the graph'} has no edges; give at least one")
    sources = " and ".join(part.source for part in parts if part.form != "attributes")
    return SparseDataset(
        sources, base, skills, held, _in_order_asked(parts, request.attributes), endorsements
    )


def _check(graph: Any, tables: list[Any], reading: Reading) -> None:
    if reading.drop_unmatched and reading.keep_unmatched:
        raise InputError(
            f"{option('drop_unmatched')} and {option('keep_unmatched')} contradict each other; give one"
        )
    if graph is None:
        refuse_graph_reading(replace(reading, directed=None))
        if not tables:
            raise InputError(f"give {option('graph')}, or a table of endorsements as {option('people')}")
    if not tables and (given := replace(reading, missing=None).given(TableReading)):
        name = next(iter(given))
        flag = option(name, flag="column" if name == "columns" else None)
        raise InputError(f"{flag} is for a table of people; give one as {option('people')}, or leave it out")


def _require_evident_direction(given: Any, graph: Graph, reading: Reading) -> None:
    """A matrix is directed unless it is symmetric, so one arc could decide that."""
    is_file = isinstance(given, str | os.PathLike)
    may_be_matrix = reading.directed is None and (is_file or sparse.issparse(given))
    if may_be_matrix and graph.directed and (find_edges(graph, graph.edges[:, ::-1]) < 0).sum() == 1:
        fix = f"give {option('directed', True)}" if is_file else "give an epa.Graph or a NetworkX graph"
        raise not_literal(str(given) if is_file else "the graph", "that it is directed", fix)


def _log_node_values(source: GraphSource) -> None:
    titles = [
        repr(title) for title in source.node_table().header or () if title.lower() not in _NO_ATTRIBUTES
    ]
    if titles:
        log.info(
            f"The graph's nodes have {first_few(titles)}, left unused; take one with {attribute_option()}"
        )


def _unmatched(reading: Reading) -> str:
    return (
        "drop" if reading.drop_unmatched else "keep" if reading.keep_unmatched or reading.add_edges else "ask"
    )


def _people_who_endorse(found: list[People], reading: Reading) -> Graph:
    """Return everybody in the tables of endorsements, as yet without edges."""
    tables = [part for part in found if part.endorsements is not None]
    if not tables:
        raise InputError(
            f"{found[0].source} does not say who endorsed whom, so it gives no graph; give "
            f"{option('graph')}, or a table with the columns endorser, endorsee and skill"
        )
    names = dict.fromkeys(name for part in tables for name in part.names or ())
    return Graph([], names, directed=bool(reading.directed))


def _joined_skills(parts: list[People], nodes: int) -> tuple[list[str], Held, EndorsementTable | None]:
    """A name is one skill in all tables. Only the s0, s1, … of two tables without titles are kept apart."""
    index: dict[str, int] = {}
    entries, tables = [np.empty((2, 0), np.int64)], []
    untitled = [p for p in parts if p.form == "wide" and p.skills == [f"s{i}" for i in range(len(p.skills))]]
    for part in parts:
        is_clashing = len(untitled) > 1 and any(part is other for other in untitled)
        prefix = f"{Path(part.source).name}:" if is_clashing else ""
        positions = np.array([index.setdefault(prefix + name, len(index)) for name in part.skills], np.int64)
        holders, skills = part.held.nonzero()
        entries.append(np.array([holders, positions[skills]]))
        if part.endorsements is not None:
            tables.append((part.source, part.endorsements._replace(skill=positions[part.endorsements.skill])))
    holders, skills = np.concatenate(entries, axis=1)
    held = sparse.csr_array((np.ones(len(skills), bool), (holders, skills)), shape=(nodes, len(index)))
    return list(index), held, _joined_endorsements(tables) if tables else None


def _joined_endorsements(tables: list[tuple[str, EndorsementTable]]) -> EndorsementTable:
    times = [table.times for _, table in tables if table.times is not None]
    units = {one.unit for one in times}
    if times and (
        len(times) < len(tables) or not (units <= {"whole", "number"} or units <= {"date", "datetime"})
    ):
        raise InputError(
            f"{' and '.join(source for source, _ in tables)} do not give times of one kind; give all of them "
            f"dates, or all numbers, or give {option('time_column', '')} to ignore times"
        )
    endorser, endorsee, skill = np.concatenate([np.array(table[:3]) for _, table in tables], axis=1)
    if not times:
        return EndorsementTable(endorser, endorsee, skill)
    finest = max(times, key=lambda one: one.unit in ("number", "datetime")).unit
    return EndorsementTable(
        endorser, endorsee, skill, Times(np.concatenate([one.values for one in times]), finest)
    )


def _in_order_asked(parts: list[People], choices: Sequence[AttributeChoice]) -> tuple[Attribute, ...]:
    found = {position: attribute for part in parts for position, attribute in part.attributes.items()}
    attributes = tuple(found[choice.position] for choice in choices)
    names = ["node", *(attribute.name for attribute in attributes)]  # the columns of a twin's nodes.csv
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"{attribute_option()} gives a second column called {repeated[0]!r}; rename it, or leave it out"
        )
    return attributes


def _first_of_each(table: EndorsementTable) -> EndorsementTable:
    """Keep a repeated endorsement once, at its first time."""
    earliest_first = () if table.times is None else (table.times.values,)
    order = np.lexsort((*earliest_first, table.skill, table.endorsee, table.endorser))
    is_first = np.diff(np.array(table[:3])[:, order], prepend=-1).any(axis=0)
    if repeats := int((~is_first).sum()):
        when = "" if table.times is None else ", at its first time"
        log.info(f"{repeats:,} endorsements repeat an earlier one; each counts once{when}")
    return select_rows(table, order[is_first])


def _on_edges(graph: Graph, table: EndorsementTable, add_edges: bool) -> tuple[Graph, EndorsementTable]:
    """Add the edges that endorsements lack, or else leave those endorsements out. Their holdings stay."""
    table = select_rows(table, table.endorser != table.endorsee)  # 1 and 1.0 have only now become one person
    pairs = np.column_stack([table.endorser, table.endorsee]).astype(np.int32)
    lacking = find_edges(graph, pairs) < 0
    if not lacking.any():
        return graph, table
    said = (
        f"{lacking.sum():,} of {len(pairs):,} endorsements ({lacking.mean():.0%}) lie on no edge of the graph"
    )
    if not add_edges:
        log.warning(
            f"{said}, so only the skills that they give are kept; {option('add_edges', True)} adds those "
            "edges"
        )
        return graph, select_rows(table, ~lacking)
    linked = Graph(np.concatenate([graph.edges, pairs[lacking]]), graph.names, directed=graph.directed)
    linked.dropped_duplicates = graph.dropped_duplicates
    if graph.n_edges:
        log.info(f"{said}; added {linked.n_edges - graph.n_edges:,} edges for them")
    else:
        log.info(f"Linked the {linked.n_edges:,} pairs of people of whom one endorses the other")
    return linked, table
