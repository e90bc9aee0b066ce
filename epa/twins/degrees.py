"""Each person's degrees, rebuilt at any size from the histograms and the table of classes."""

from typing import NamedTuple

import numpy as np

from epa.arrays import Ints
from epa.twins.histogram import apportion, with_sum
from epa.twins.targets import Targets


class Stubs(NamedTuple):
    """Each person's arcs out and in, and how many of both are pairs that go both ways."""

    sent: Ints
    received: Ints
    mutual: Ints

    @property
    def degrees(self) -> Ints:
        """Each person's neighbours, with directions ignored."""
        return self.sent + self.received - self.mutual


def draw_stubs(targets: Targets, nodes: int, rng: np.random.Generator) -> Stubs:
    """Return degrees for `nodes` people. Hubs that no simple graph of this size can hold are cut down."""
    sent, received = _degrees(targets, nodes, rng)
    cap = _highest_possible(sent, received)
    sent, received = np.minimum(sent, cap), np.minimum(received, cap)
    if not targets.directed:
        sent = with_sum(sent, int(sent.sum()) // 2 * 2, 1, cap)
        return Stubs(sent, sent, sent)
    arcs = int(min(sent.sum(), received.sum()))
    sent, received = with_sum(sent, arcs, 0, cap), with_sum(received, arcs, 1, cap)
    return Stubs(sent, received, _mutual(targets, sent, received, rng))


def share_of_arcs_lost(targets: Targets, nodes: int) -> float:
    """Return the share of the arcs that hubs would have to give up among so few people."""
    degrees = _degrees(targets, nodes, np.random.default_rng(0))
    cap = _highest_possible(*degrees)
    return float(max(np.maximum(side - cap, 0).sum() / side.sum() if side.any() else 1.0 for side in degrees))


def _degrees(targets: Targets, nodes: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    arcs = 2 * round(targets.n_arcs * nodes / targets.nodes / 2)
    arcs = targets.n_arcs if nodes == targets.nodes else arcs
    sent, received = (
        side.histogram.values(nodes, arcs) for side in (targets.out_degrees, targets.in_degrees)
    )
    if not targets.directed:
        return sent, received
    table = targets.people.values[targets.layout.out_classes, targets.layout.in_classes]
    cells = np.repeat(np.arange(table.size), apportion(table.ravel(), nodes))
    standing = rng.random(nodes)  # one for both, as those who send more within a class also receive more
    out_rank, in_rank = (np.argsort(np.argsort(side + standing)) for side in np.divmod(cells, table.shape[1]))
    return np.sort(sent)[out_rank], np.sort(received)[in_rank]


def _mutual(targets: Targets, sent: Ints, received: Ints, rng: np.random.Generator) -> Ints:
    room, mutual = np.minimum(sent, received), np.zeros(len(sent), np.int64)
    wanted = apportion(targets.mutual, round(targets.mutual.sum() * received.sum() / targets.n_arcs / 2) * 2)
    classes = targets.in_degrees.class_of(received)
    for index, count in enumerate(wanted):
        members = np.flatnonzero(classes == index)
        if len(members):
            mutual[members] = rng.multivariate_hypergeometric(room[members], min(count, room[members].sum()))
    least = np.clip(sent + received - (len(sent) - 1), 0, room)  # or there would be too few neighbours
    return with_sum(np.maximum(mutual, least), int(min(wanted.sum(), room.sum() // 2 * 2)), least, room)


def _highest_possible(sent: Ints, received: Ints) -> int:
    """Return the highest cap on the degrees under which each side's hubs find enough partners."""
    fits, fails = 0, len(sent)
    while fails - fits > 1:
        cap = (fits + fails) // 2 if fails < len(sent) else len(sent) - 1
        one, other = np.minimum(sent, cap), np.minimum(received, cap)
        fits, fails = (cap, fails) if _hubs_fit(one, other) and _hubs_fit(other, one) else (fits, cap)
    return fits


def _hubs_fit(sent: Ints, received: Ints) -> bool:
    """Fulkerson's condition, or Erdős and Gallai's if undirected: any k senders need room for their arcs."""
    nodes, order = len(sent), np.lexsort((-received, -sent))
    with_at_least = np.cumsum(np.bincount(received, minlength=nodes + 1)[::-1])[::-1]
    room = np.cumsum(with_at_least[1:])  # for k senders: Σ min(received, k)
    # The sender at place i cannot send to itself, which counts for each k from i to its in-degree.
    places, own = np.arange(nodes), received[order]
    counted = own > places
    loops = np.cumsum(counted - np.bincount(own[counted], minlength=nodes))
    spare = max(0, int(sent.sum() - received.sum()))  # a cap may leave one side with more than the other
    return bool((np.cumsum(sent[order]) <= room - loops + spare).all())
