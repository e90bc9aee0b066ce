"""A graph with its endorsements: what the program is for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from epa.arcs.measures import Arcs, blocks
from epa.errors import unknown
from epa.model.graph import Graph
from epa.search.result import Result

if TYPE_CHECKING:
    import networkx as nx

    from epa.io.atomic import PathLike


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network:
    """Endorsements that realise `result.holdings`. `epa.endorse` and `epa.load` return one.

    `asked` and `reached` map the three arc options to a number, or to None where it is not asked or
    not defined. `seed` is that of the arcs.
    """

    result: Result
    arcs: Arcs
    seed: int
    asked: Mapping[str, float | None]
    reached: Mapping[str, float | None]
    provenance: Mapping[str, Any] = field(default_factory=dict)  # of a loaded network: what first made it

    def __repr__(self) -> str:
        return f"Network({self.graph.n_nodes:,} nodes, {len(self.arcs.skill):,} endorsements)"

    @property
    def graph(self) -> Graph:
        return self.result.problem.graph

    @property
    def skills(self) -> tuple[str, ...]:
        return self.result.problem.skills

    def summary(self) -> dict[str, Any]:
        """Return the main figures as JSON can hold them."""
        return {
            **self.result.summary(),
            "nodes": self.graph.n_nodes,
            "edges": self.graph.n_edges,
            "skills": len(self.skills),
            "holdings": int(self.result.holdings.sum()),
            "endorsements": len(self.arcs.skill),
            "arcs": {"seed": self.seed, "asked": dict(self.asked), "reached": dict(self.reached)},
        }

    def save(self, path: PathLike, *, force: bool = False, command: Sequence[str] | None = None) -> None:
        """Write a result folder with its report, whole or not at all. `command` goes on the record."""
        from epa.io.results import save

        save(self, path, force=force, command=command)

    def export(self, path: PathLike, *, format: str | None = None, skill: str | None = None) -> None:
        """Write the endorsements, or one skill's, as graphml, gexf or parquet: by default as `path` ends."""
        from epa.io.export import export

        export(self, path, format=format, skill=skill)

    def to_networkx(self, skill: str | None = None) -> nx.DiGraph[Any]:
        """Return every node, with an arc from endorser to endorsee for each endorsement.

        That is a MultiDiGraph whose arcs have their skill as key and as attribute, or a DiGraph for
        one `skill`.
        """
        import networkx as nx

        arcs, names, skills = arcs_for(self, skill), self.graph.names, self.skills
        graph: Any = nx.MultiDiGraph() if skill is None else nx.DiGraph()
        graph.add_nodes_from(names)
        for block in blocks(len(arcs.skill)):
            for endorser, endorsee, column in zip(*(part.tolist() for part in arcs.take(block)), strict=True):
                key = (skills[column],) if skill is None else ()
                graph.add_edge(names[endorser], names[endorsee], *key, skill=skills[column])
        return graph  # type: ignore[no-any-return]


def arcs_for(network: Network, skill: str | None) -> Arcs:
    """Return the arcs of one skill, or all of them for None."""
    if skill is None:
        return network.arcs
    if skill not in network.skills:
        raise unknown("skill", skill, network.skills)
    return network.arcs.take(network.arcs.skill == network.skills.index(skill))
