"""A drawing of the network, or of a neighbourhood in a large one."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arcs.endorsed import Endorsed
from epa.arrays import Holdings, Ints

WIDTH, HEIGHT = 1000, 620
_MOST_NODES = 150
_MOST_EDGES = 450
_BRANCHES = 5  # new neighbours taken from one node, or a hub would fill the drawing with its leaves
_COLOURED_SKILLS = 6
_MOST_NAMED = 40  # nodes whose names fit beside them
_LAYOUT_STEPS, _LAST_STRIDE = 120, 0.05  # enough for 150 nodes to come to rest
_GRAVITY = 0.3  # the pull to the centre
_MARGINS = 160, 60  # room for names beside the outermost nodes


class Dot(NamedTuple):
    place: complex
    radius: float
    name: str
    skills: list[str]
    colours: list[int]  # positions in the legend; one past its end for other skills


class Drawing(NamedTuple):
    dots: list[Dot]
    edges: list[tuple[complex, complex]]
    arrows: list[tuple[complex, complex]]
    legend: list[str]
    named: bool
    others: str  # what the colour after the legend's means, if a node has it
    blank: str  # what a node without a colour means


def drawing(network: Endorsed) -> Drawing:
    nodes, edges = _part(network)
    (held, labels, others, blank), arcs = _colouring(network, nodes), network.arcs
    place_of = {node: place for place, node in enumerate(nodes.tolist())}
    firsts, ends = np.searchsorted(arcs.endorsee, np.array([nodes, nodes + 1], np.int32))
    received = ends - firsts
    radii = np.where(
        received, 5 + 8 * np.sqrt(received / max(received.max(), 1)), 3.0 if network.skills else 6.0
    )
    places = _layout(len(nodes), edges)
    arrows = []
    for head, (first, end) in enumerate(zip(firsts, ends, strict=True)):
        for endorser in np.intersect1d(arcs.endorser[first:end], nodes).tolist():
            start, way = places[place_of[endorser]], places[head] - places[place_of[endorser]]
            arrows.append((start, places[head] - way / (abs(way) + 1e-9) * (radii[head] + 1)))
    holders = held.sum(axis=0)
    shown = [skill for skill in np.argsort(-holders, kind="stable")[:_COLOURED_SKILLS] if holders[skill]]
    dots = []
    for node, row, place, radius in zip(nodes.tolist(), held, places, radii, strict=True):
        colours = np.flatnonzero(row[shown]).tolist() or [len(shown)] * bool(row.any())
        skills = [labels[skill] for skill in np.flatnonzero(row).tolist()]
        dots.append(Dot(place, radius, str(network.graph.names[node]), skills, colours))
    lines = [(places[one], places[other]) for one, other in edges]
    others *= any(len(shown) in dot.colours for dot in dots)
    return Drawing(
        dots, lines, arrows, [labels[skill] for skill in shown], len(nodes) <= _MOST_NAMED, others, blank
    )


def _colouring(network: Endorsed, nodes: Ints) -> tuple[Holdings, Sequence[str], str, str]:
    """Return which labels the nodes have, the labels, and the words for having only rare ones or none.

    The labels are the skills, or without any, the categories of the first attribute that has categories.
    """
    if network.skills:
        return network.result.holdings[nodes], network.skills, "only other skills", "no skill"
    for name, values, categories in network.attributes:
        if categories is not None:
            has = values[nodes, None] == np.arange(len(categories))
            return has, [f"{name}: {category}" for category in categories], f"another {name}", f"no {name}"
    return np.empty((len(nodes), 0), bool), (), "", ""


def _part(network: Endorsed) -> tuple[Ints, Ints]:
    """Return the nodes to draw, and the edges among them as pairs of positions in that list."""
    graph = network.graph
    nodes = np.arange(graph.n_nodes) if graph.n_nodes <= _MOST_NODES else _snowball(network)
    position = np.full(graph.n_nodes, -1, np.int16)
    position[nodes] = np.arange(len(nodes))
    ends = position[graph.edges]
    edges = ends[(ends[:, 0] >= 0) & (ends[:, 1] >= 0)].astype(np.int64)
    last = edges.max(axis=1)
    count = len(nodes) if len(edges) <= _MOST_EDGES else np.sort(last)[_MOST_EDGES]
    return nodes[:count], edges[last < count]


def _snowball(network: Endorsed) -> Ints:
    starts, endorsers = network.graph.endorsers
    rng = np.random.default_rng(0)
    candidates = network.arcs.endorsee if len(network.arcs.endorsee) else network.graph.endorsable
    taken: dict[int, None] = {}
    for seed in rng.choice(candidates, _MOST_NODES).tolist():
        taken[seed] = None
        queue = deque([seed])
        while queue and len(taken) < _MOST_NODES:
            node = queue.popleft()
            pool = endorsers[starts[node] : starts[node + 1]]
            near = pool[rng.choice(len(pool), min(len(pool), 2 * _MOST_NODES), replace=False)].tolist()
            fresh = [other for other in near if other not in taken][:_BRANCHES]
            taken |= dict.fromkeys(fresh)
            queue += fresh
    return np.array(list(taken)[:_MOST_NODES])


def _layout(count: int, edges: Ints) -> NDArray[np.complex128]:
    """Fruchterman and Reingold's forces, with a pull to the centre that keeps loose parts near."""
    rng = np.random.default_rng(0)
    places = (rng.standard_normal(count) + 1j * rng.standard_normal(count)) * count**0.5
    linked = np.zeros((count, count))
    linked[edges[:, 0], edges[:, 1]] = linked[edges[:, 1], edges[:, 0]] = 1
    degrees = np.maximum(linked.sum(axis=1), 1)
    linked /= np.sqrt(np.minimum.outer(degrees, degrees))  # or dense parts would close up into a knot
    for stride in np.geomspace(count**0.5, _LAST_STRIDE, _LAYOUT_STEPS):
        apart = places[:, None] - places
        squares = apart.real**2 + apart.imag**2 + 1e-4
        force = (apart * (1 / squares - linked * np.sqrt(squares))).sum(axis=1) - _GRAVITY * places
        places += force / np.maximum(np.abs(force) / stride, 1)
    spread = np.column_stack([places.real, places.imag])
    shares = (spread - spread.mean(axis=0)) / np.maximum(np.ptp(spread, axis=0), 1)
    shares -= (shares.max(axis=0) + shares.min(axis=0)) / 2
    x, y = (
        shares * np.subtract((WIDTH, HEIGHT), _MARGINS) * min(1, 0.3 + count / 30) + (WIDTH / 2, HEIGHT / 2)
    ).T
    return np.asarray(x + 1j * y)
