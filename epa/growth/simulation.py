"""The main cycle of Algorithm 1."""

from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.draws import draw_below, draw_exponential, stream_from
from epa.compiled.jit import helper, kernel
from epa.growth.links import Links, adjacent, degree, link, random_neighbour
from epa.growth.presets import Model
from epa.growth.sleep import draw_sleep

FOUNDERS = 5  # the clique that exists on day 0
_TRIES = 32  # two-hop walks, after which a node whose surroundings are a clique gives up
_EVENTS_PER_CALL = 50_000  # Ctrl-C is seen between calls


class _Rules(NamedTuple):
    alpha: float
    beta: float
    lambda_: float
    horizon: float
    iterations: int
    max_nodes: int


class _WakeUps(NamedTuple):
    """The priority queue of wake-ups: a binary heap in two arrays."""

    days: Floats
    nodes: Nodes
    size: Ints  # one entry


class _Network(NamedTuple):
    links: Links
    queue: _WakeUps
    births: Floats
    deaths: Floats
    edge_days: Floats
    counts: Ints  # nodes and iterations so far
    stream: Bits


class History(NamedTuple):
    """The edges in the order in which they came, and the day of each."""

    edges: Nodes
    days: Floats
    nodes: int
    iterations: int
    out_of_room: bool

    @property
    def mean_degree(self) -> float:
        return 2 * len(self.edges) / self.nodes


def simulate(
    model: Model, arrivals: Floats, *, horizon: float, iterations: int, max_nodes: int, room: int, seed: int
) -> History:
    """Grow until a termination condition is met, or until there are `room` edges."""
    nodes = FOUNDERS + len(arrivals)
    network = _Network(
        Links.with_room(nodes, room),
        _WakeUps(np.empty(nodes), np.empty(nodes, np.int32), np.zeros(1, np.int64)),
        np.concatenate([np.zeros(FOUNDERS), arrivals, [np.inf]]),
        np.empty(nodes),
        np.empty(room),
        np.zeros(2, np.int64),
        stream_from(np.random.default_rng([seed, int.from_bytes(b"growth")])),
    )
    laws = float(model.alpha), float(model.beta), float(model.lambda_)
    rules = _Rules(*laws, float(horizon), int(iterations), int(max_nodes))
    while _advance(network, rules):
        pass
    edges = network.links.ends[: network.links.used[0]].reshape(-1, 2)
    return History(
        edges,
        network.edge_days[: len(edges)],
        int(network.counts[0]),
        int(network.counts[1]),
        len(edges) == room,
    )


@kernel
def _advance(network: _Network, rules: _Rules) -> bool:
    """Play some events, and return whether there are more."""
    links, queue, counts = network.links, network.queue, network.counts
    for _ in range(_EVENTS_PER_CALL):
        node = counts[0]
        day, wake_up = network.births[node], queue.days[0] if queue.size[0] else np.inf
        ended = node == rules.max_nodes or counts[1] == rules.iterations or min(day, wake_up) == np.inf
        if (ended and node >= FOUNDERS) or links.used[0] == len(links.ends):
            return False
        edges_before = links.used[0] // 2
        if day <= wake_up:
            _attach(links, network.stream, node)
            network.deaths[node] = day + draw_exponential(network.stream) / rules.lambda_
            counts[0] += 1
        else:
            day, node = wake_up, queue.nodes[0]
            _pop_wake_up(queue)
            _close_triangle(links, network.stream, node)
            counts[1] += 1
        for edge in range(edges_before, links.used[0] // 2):
            network.edge_days[edge] = day
        wakes = day + draw_sleep(network.stream, rules.alpha, rules.beta * degree(links, node))
        if wakes <= min(network.deaths[node], rules.horizon):
            _push_wake_up(queue, wakes, node)
    return True


@helper
def _attach(links: Links, stream: Bits, node: int) -> None:
    if node >= FOUNDERS:
        link(links, node, links.ends[draw_below(stream, links.used[0])])
    for other in range(node + 1, FOUNDERS):
        link(links, node, other)


@helper
def _close_triangle(links: Links, stream: Bits, node: int) -> None:
    for _ in range(_TRIES):
        other = random_neighbour(links, stream, random_neighbour(links, stream, node))
        if other != node and not adjacent(links, node, other):
            link(links, node, other)
            return


@helper
def _push_wake_up(queue: _WakeUps, day: float, node: int) -> None:
    queue.size[0] += 1
    _rise(queue, queue.size[0] - 1, day, node)


@helper
def _pop_wake_up(queue: _WakeUps) -> None:
    """Sink the hole to the bottom and fill it from there, which needs no unpredictable branch."""
    queue.size[0] -= 1
    last, hole = queue.size[0], 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += queue.days[child + 1] < queue.days[child]
        queue.days[hole], queue.nodes[hole] = queue.days[child], queue.nodes[child]
        hole = child
    _rise(queue, hole, queue.days[last], queue.nodes[last])


@helper
def _rise(queue: _WakeUps, hole: int, day: float, node: int) -> None:
    while hole > 0 and queue.days[(hole - 1) >> 1] > day:
        parent = (hole - 1) >> 1
        queue.days[hole], queue.nodes[hole] = queue.days[parent], queue.nodes[parent]
        hole = parent
    queue.days[hole], queue.nodes[hole] = day, node
