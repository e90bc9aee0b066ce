"""A dated network as it was at an earlier time."""

from copy import copy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from epa.arcs.endorsed import Endorsed, require_times
from epa.arcs.measures import Arcs, among, endorser_counts, holding_pairs, holdings_of, measure, without
from epa.arcs.shape import TRUTH_OPTIONS
from epa.arcs.spam import Spam
from epa.arrays import Floats, Holdings, read_only
from epa.errors import InputError
from epa.model.graph import Graph
from epa.model.ranks import by_skill, mean_spearman
from epa.search.result import Result, Trace

Dated = TypeVar("Dated", bound=Endorsed)


def until(network: Dated, moment: object) -> Dated:
    """Return the network with only the nodes, edges and endorsements that it had at `moment`."""
    times = require_times(network)
    time = times.value_of(moment)
    graph, present = _graph_until(network.graph, time)
    if not graph.n_edges:
        first = times.shown((network.graph.times or times).values.min())
        raise InputError(f"the network has no edge yet at {moment}; give a time from {first} on")
    made, position = times.values <= time, (np.cumsum(present) - 1).astype(np.int32)
    arcs = _renumbered(network.arcs.take(made), position)
    held = holdings_of(arcs, graph.n_nodes, len(network.skills))
    reached, spam, expertise = measure(graph, held, arcs), None, None
    if network.spam is not None:
        spam = _spam_among(network.spam, network.arcs.take(made), position)
        reached["spam"] = len(spam.group) / len(arcs.skill) if len(arcs.skill) else None
    if network.expertise is not None:
        nodes, skills = holding_pairs(network.result.holdings)
        expertise = read_only(network.expertise[present[nodes] & held[position[nodes], skills]])
        reached["expertise"] = _correlation(expertise, held, without(arcs, spam.arcs) if spam else arcs)
    is_cut = graph.n_edges < network.graph.n_edges or not made.all()
    return replace(
        network,
        result=_result_with(network.result, graph, held),
        arcs=arcs,
        times=times.take(made),
        attributes=tuple(one._replace(values=one.values[present]) for one in network.attributes),
        asked={name: value if name in TRUTH_OPTIONS else None for name, value in network.asked.items()},
        reached=reached,
        expertise=expertise,
        spam=spam,
        profile=None,  # it describes the finished network
        provenance={},
        as_of=times.shown(time) if is_cut or network.as_of is None else network.as_of,
    )


def _graph_until(graph: Graph, time: float) -> tuple[Graph, NDArray[np.bool_]]:
    """Return the earlier graph, and mark the nodes that it has."""
    if graph.times is None:
        return graph, np.ones(graph.n_nodes, bool)
    present, made = graph.arrivals <= time, graph.times.values <= time
    names = [graph.names[node] for node in np.flatnonzero(present).tolist()]
    edges = (np.cumsum(present) - 1)[graph.edges[made]]
    earlier = Graph(edges, names, directed=graph.directed, times=graph.times.take(made))
    earlier.origin = graph.origin
    return earlier, present


def _renumbered(arcs: Arcs, position: NDArray[Any]) -> Arcs:
    return Arcs(read_only(position[arcs.endorser]), read_only(position[arcs.endorsee]), arcs.skill)


def _spam_among(spam: Spam, arcs: Arcs, position: NDArray[Any]) -> Spam:
    made = among(spam.arcs, arcs)
    group = np.unique(spam.group[made], return_inverse=True)[1].astype(np.int32)
    return Spam(_renumbered(spam.arcs.take(made), position), read_only(group), read_only(spam.in_ring[made]))


def _correlation(expertise: Floats, held: Holdings, honest: Arcs) -> float | None:
    endorsers, holders = endorser_counts(honest, held), by_skill(holding_pairs(held)[1], held.shape[1])
    return mean_spearman((expertise[rows], endorsers[rows]) for rows in holders)


def _result_with(result: Result, graph: Graph, held: Holdings) -> Result:
    """Score the earlier holdings against the same target. No bound is known for the earlier graph."""
    problem = copy(result.problem)
    problem.graph, problem.n_nodes, problem.endorsable = graph, graph.n_nodes, graph.endorsable
    achieved = problem.pattern(held)
    delta = float(problem.distance(achieved))
    return replace(
        result,
        problem=problem,
        holdings=read_only(held),
        achieved=read_only(achieved),
        delta=delta,
        lower_bound=0.0,
        optimal=False,
        claimed_by=None,
        trace=Trace(np.array([result.seconds]), np.array([result.evaluations]), np.array([delta])),
    )
