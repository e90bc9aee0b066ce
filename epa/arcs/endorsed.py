"""A graph with its endorsements, as the arc stage leaves it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epa.arcs.measures import Arcs
from epa.arcs.spam import Spam
from epa.arrays import Floats
from epa.errors import InputError, unknown
from epa.model.dataset import Attribute, Dataset, EndorsementTable
from epa.model.graph import Graph
from epa.model.times import Times, checked_times
from epa.notebook import html_table, listed
from epa.search.result import Result
from epa.spelling import option
from epa.twins.profile import Measured


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Endorsed:
    """Endorsements that realise `result.holdings`: all that a report shows. `Network` adds saving.

    `asked` and `reached` map the arc options to a number, or to None where it is not asked or not
    defined. `seed` is that of the arcs. `expertise` and `spam` are the truth, where one was planted.
    `attributes` are the nodes' categories and numbers, and `times` has a time for each of the `arcs`.
    """

    result: Result
    arcs: Arcs
    seed: int
    asked: Mapping[str, float | None]
    reached: Mapping[str, float | None]
    provenance: Mapping[str, Any] = field(default_factory=dict)  # of a loaded network: what first made it
    profile: Measured | None = None  # of the real network that it was made to be like
    expertise: Floats | None = None  # of each holding, in the order of np.nonzero(result.holdings)
    spam: Spam | None = None
    attributes: tuple[Attribute, ...] = ()
    times: Times | None = None
    as_of: str | None = None  # the time that `until` cut the network off at

    def __post_init__(self) -> None:
        _require_distinct_columns(self.attributes)
        if self.times is not None:
            object.__setattr__(self, "times", checked_times(self.times, len(self.arcs.skill), "endorsements"))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.graph.n_nodes:,} nodes, {len(self.arcs.skill):,} endorsements)"

    @property
    def graph(self) -> Graph:
        """Who knows whom."""
        return self.result.problem.graph

    @property
    def skills(self) -> tuple[str, ...]:
        """The skills' names."""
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
            **self._optional_facts(),
        }

    def _optional_facts(self) -> dict[str, Any]:
        attributes = [
            {"name": one.name, "categories": None if one.categories is None else list(one.categories)}
            for one in self.attributes
        ]
        dated = {"edges": self.graph.times, "endorsements": self.times}
        units = {table: times.unit for table, times in dated.items() if times is not None}
        facts = {"attributes": attributes, "times": units, "as_of": self.as_of}
        return {key: value for key, value in facts.items() if value}

    def overview(self) -> list[tuple[str, str]]:
        """Return the main figures in words, as the rows of a table."""
        sizes = {"nodes": self.graph.n_nodes, "edges": self.graph.n_edges}
        rows = self.result.overview()
        if self.skills:
            sizes |= {"skills": len(self.skills), "endorsements": len(self.arcs.skill)}
        else:
            rows = [row for row in rows if row[0] != "Delta"]
        rows.append(("Network", ", ".join(f"{n:,} {what}" for what, n in sizes.items())))
        if self.attributes:
            rows.append(("Attributes", listed([one.name for one in self.attributes])))
        if (times := self.times) is not None and len(times.values):
            first, last = times.shown(times.values.min()), times.shown(times.values.max())
            rows.append(("Times", f"endorsements from {first} to {last}"))
        if self.as_of is not None:
            rows.append(("As of", self.as_of))
        truth = []
        if (correlation := self.reached.get("expertise")) is not None:
            truth.append(f"honest endorsements follow expertise at {correlation:.2f}")
        if (share := self.reached.get("spam")) is not None:
            truth.append(f"{100 * share:.3g}% of the endorsements are spam")
        return rows + [("Truth", "; ".join(truth))] * bool(truth)

    def _repr_html_(self) -> str:
        rows = [*self.overview(), ("Skills", listed(self.skills) or "none")]
        for name, value in self.reached.items():
            asked = "" if self.asked.get(name) is None else f" ({self.asked[name]:g} asked)"
            if value is not None:
                rows.append((name.replace("_", " ").capitalize(), f"{value:.3g}{asked}"))
        return html_table(type(self).__name__, rows)


def _require_distinct_columns(attributes: tuple[Attribute, ...]) -> None:
    taken = {"node"}
    for attribute in attributes:
        if attribute.name in taken:
            raise InputError(f"nodes.csv would have two columns {attribute.name!r}; rename the attribute")
        taken.add(attribute.name)


def dataset_of(network: Endorsed) -> Dataset:
    endorser, endorsee, skill = (column.astype(np.int64) for column in network.arcs)
    table = EndorsementTable(endorser, endorsee, skill, network.times) if len(skill) else None
    return Dataset(network.graph, network.skills, network.result.holdings, network.attributes, table)


def require_times(network: Endorsed) -> Times:
    if not network.skills:
        raise InputError("this network has no skills, so it has no dated endorsements")
    if network.times is None:
        raise InputError(
            f"this network's endorsements have no times; generate it with {option('times', True)}"
        )
    return network.times


def rows_for(network: Endorsed, skill: str | None) -> slice | NDArray[np.bool_]:
    """Select the endorsements for one skill, or all of them for None."""
    if skill is None:
        return slice(None)
    if skill not in network.skills:
        raise unknown("skill", skill, network.skills)
    chosen: NDArray[np.bool_] = network.arcs.skill == network.skills.index(skill)
    return chosen
