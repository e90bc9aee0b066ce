"""A simple graph that is built close to the targets, so that the swaps have little left to do.

People take their links in turn, hubs first, while everybody still has room for them. Each link goes to a
community, and to a degree class, in proportion to the links that the tables still lack there. Of a few people
there, it goes to the one whose attributes lack the most links with the person's. The few stubs that are left
over are paired at random.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Holdings, Ints, Nodes
from epa.compiled.draws import draw_below, draw_uniform, stream_from
from epa.compiled.jit import helper, kernel
from epa.twins.counting import values_of
from epa.twins.degrees import Stubs
from epa.twins.fitting.links import (
    FREE,
    INCOMING,
    KINDS,
    MUTUAL,
    OUTGOING,
    Links,
    join,
    linked,
    new_links,
    owners,
    toggle_bits,
    without_free_stubs,
)
from epa.twins.fitting.subcommunities import draw_subcommunities
from epa.twins.targets import Targets

_DRAWS = 12  # of a partner for one stub, after which it is left over
_CANDIDATES = 8  # for a partner, where there are attributes
_TRIES_PER_STUB = 200  # to pair those left over; only degrees at the very edge of the possible use them up
_TRICKLE = 1e-3  # the weight of a cell that has all its links, so that a stub always has somewhere to go
_KINDS = len(KINDS)


class Pools(NamedTuple):
    """The free stubs. A *pool* has those of one subcommunity, one kind and one degree class."""

    stubs: Nodes  # pool after pool
    place: Nodes  # of each stub in `stubs`
    first: Ints  # subcommunities × kinds × classes
    free: Floats  # the same shape: how many stubs each pool has left
    free_in_community: Floats  # communities × kinds × classes
    free_in_class: Floats  # kinds × classes
    free_by_community: Floats  # kinds × communities


class Plan(NamedTuple):
    owner: Nodes  # of each stub
    community: Ints  # of each person
    subcommunity: Ints
    first_subcommunity: Ints  # of each community
    local_share: float  # of the links within a community, those that are to stay in a subcommunity
    lacking_communities: Floats  # the arcs, in either direction, that are still wanted between each two
    lacking_classes: Floats
    values: Nodes  # people × attributes: the trait of each
    lacking_shares: Floats  # traits × traits: the share of the wanted arcs that is still lacking
    share_per_arc: Floats
    weights: Floats  # scratch
    stream: Bits


def start_links(
    targets: Targets, stubs: Stubs, traits: Holdings, rng: np.random.Generator
) -> tuple[Links, Ints]:
    """Return links with these degrees, less the few that found no place, and each person's subcommunity."""
    layout = targets.layout
    community, classes = (traits[:, run].argmax(axis=1) for run in (layout.communities, layout.in_classes))
    counts = np.maximum(np.rint(targets.subcommunities * len(traits) / targets.nodes), 1).astype(np.int64)
    counts[targets.subcommunities == 1] = 1
    subcommunity = draw_subcommunities(targets, traits, counts, rng)
    links = new_links(stubs, classes)
    wanted = (targets.arcs.values + targets.arcs.values.T) * stubs.sent.sum() / targets.n_arcs
    lacking = [wanted[run, run].copy() for run in (layout.communities, layout.in_classes)]
    plan = Plan(
        owner=owners(links),
        community=community,
        subcommunity=subcommunity,
        first_subcommunity=np.r_[0, np.cumsum(counts)],
        local_share=_local_share(targets.locality, lacking[0], counts),
        lacking_communities=lacking[0],
        lacking_classes=lacking[1],
        values=values_of(traits, targets.shown_runs),
        lacking_shares=np.clip(wanted, 0, 1),
        share_per_arc=1 / np.maximum(wanted, 1),
        weights=np.zeros(max(counts.max(), *map(len, lacking))),
        stream=stream_from(rng),
    )
    _build(links, _new_pools(links, plan), plan, np.argsort(rng.random(len(traits)) - stubs.degrees))
    _pair(links, plan.owner, _leftover_pairs(links, plan, rng), plan.stream)
    return without_free_stubs(links), subcommunity


def _local_share(locality: float, arcs: Floats, counts: Ints) -> float:
    within = np.diagonal(arcs) / max(arcs.sum(), 1)
    by_chance = within @ (1 / counts)
    return float(np.clip((locality - by_chance) / max(within.sum() - by_chance, 1e-9), 0, 1))


def _new_pools(links: Links, plan: Plan) -> Pools:
    shape = plan.first_subcommunity[-1], _KINDS, len(plan.lacking_classes)
    pool = np.ravel_multi_index(
        (plan.subcommunity[plan.owner], links.kind, links.degree_class[plan.owner]), shape
    )
    stubs = np.argsort(pool, kind="stable").astype(np.int32)
    place = np.empty_like(stubs)
    place[stubs] = np.arange(len(stubs))
    sizes = np.bincount(pool, minlength=np.prod(shape))
    free = sizes.reshape(shape).astype(np.float64)
    in_community = np.add.reduceat(free, plan.first_subcommunity[:-1])
    first, by_community = (np.cumsum(sizes) - sizes).reshape(shape), in_community.sum(axis=2).T.copy()
    return Pools(stubs, place, first, free, in_community, free.sum(axis=0), by_community)


def _leftover_pairs(links: Links, plan: Plan, rng: np.random.Generator) -> Ints:
    mutual, sent, received = (
        rng.permutation(np.flatnonzero((links.kind == kind) & (links.mate == FREE)))
        for kind in (MUTUAL, OUTGOING, INCOMING)
    )
    half, one_way = len(mutual) // 2, min(len(sent), len(received))
    pairs: Ints = np.r_[
        np.c_[mutual[:half], mutual[half : 2 * half]], np.c_[sent[:one_way], received[:one_way]]
    ]
    return pairs


@kernel
def _build(links: Links, pools: Pools, plan: Plan, order: Ints) -> None:
    for person in order:
        for stub in range(links.first_stub[person, 0], links.first_stub[person, _KINDS]):
            if links.mate[stub] == FREE:
                _take(links, pools, plan, stub)
        for stub in range(links.first_stub[person, 0], links.first_stub[person, _KINDS]):
            for _ in range(_DRAWS if links.mate[stub] == FREE else 0):
                mate = _draw_stub(links, pools, plan, person, INCOMING - links.kind[stub])
                if mate != FREE and not linked(links, person, int(plan.owner[mate])):
                    _link(links, pools, plan, stub, mate)
                    break


@helper
def _link(links: Links, pools: Pools, plan: Plan, stub: int, mate: int) -> None:
    one, other = int(plan.owner[stub]), int(plan.owner[mate])
    _take(links, pools, plan, mate)
    join(links, one, stub, other, mate)
    arcs = 2 if links.kind[stub] == MUTUAL else 1
    for source, target in (one, other), (other, one):
        plan.lacking_communities[plan.community[source], plan.community[target]] -= arcs
        plan.lacking_classes[links.degree_class[source], links.degree_class[target]] -= arcs
        for column in range(plan.values.shape[1]):
            pair = plan.values[source, column], plan.values[target, column]
            plan.lacking_shares[pair] -= arcs * plan.share_per_arc[pair]


@helper
def _take(links: Links, pools: Pools, plan: Plan, stub: int) -> None:
    """Remove a stub from its pool, whose last stub takes its place."""
    person, kind = plan.owner[stub], links.kind[stub]
    part, community, degree_class = (
        plan.subcommunity[person],
        plan.community[person],
        links.degree_class[person],
    )
    pools.free[part, kind, degree_class] -= 1
    pools.free_in_community[community, kind, degree_class] -= 1
    pools.free_in_class[kind, degree_class] -= 1
    pools.free_by_community[kind, community] -= 1
    last = pools.stubs[pools.first[part, kind, degree_class] + int(pools.free[part, kind, degree_class])]
    pools.stubs[pools.place[stub]], pools.place[last] = last, pools.place[stub]


@helper
def _draw_stub(links: Links, pools: Pools, plan: Plan, person: int, kind: int) -> int:
    """Return a free stub of this kind where the person's community and class lack links, or FREE."""
    weights, home, part = plan.weights, plan.community[person], plan.subcommunity[person]
    total = 0.0
    for community in range(len(plan.lacking_communities)):
        if pools.free_by_community[kind, community]:
            total += max(plan.lacking_communities[home, community], _TRICKLE)
        weights[community] = total
    if not total:
        return FREE
    community = _draw_weighted(weights, total, plan.stream)

    local = community == home and draw_uniform(plan.stream) < plan.local_share
    total = _weigh_classes(links, pools, plan, person, kind, pools.free, part) if local else 0.0
    if not total:
        local, total = (
            False,
            _weigh_classes(links, pools, plan, person, kind, pools.free_in_community, community),
        )
    degree_class = _draw_weighted(weights, total, plan.stream)

    if not local:
        part = plan.first_subcommunity[community]
        rank = draw_below(plan.stream, int(pools.free_in_community[community, kind, degree_class]))
        while rank >= pools.free[part, kind, degree_class]:
            part, rank = part + 1, rank - int(pools.free[part, kind, degree_class])
    first, free = pools.first[part, kind, degree_class], int(pools.free[part, kind, degree_class])
    best, most = FREE, -np.inf
    for _ in range(_CANDIDATES if plan.values.shape[1] else 1):
        stub, lacking = int(pools.stubs[first + draw_below(plan.stream, free)]), 0.0
        for column in range(plan.values.shape[1]):
            lacking += plan.lacking_shares[plan.values[person, column], plan.values[plan.owner[stub], column]]
        if lacking > most:
            best, most = stub, lacking
    return best


@helper
def _weigh_classes(
    links: Links, pools: Pools, plan: Plan, person: int, kind: int, free: Floats, at: int
) -> float:
    """Set the weights to the running sums of each class's chance among the stubs `free[at]`."""
    total, own = 0.0, links.degree_class[person]
    for degree_class in range(len(plan.lacking_classes)):
        share = free[at, kind, degree_class] / max(pools.free_in_class[kind, degree_class], 1.0)
        total += share * max(plan.lacking_classes[own, degree_class], _TRICKLE)
        plan.weights[degree_class] = total
    return total


@helper
def _draw_weighted(running_sums: Floats, total: float, stream: Bits) -> int:
    drawn, at = draw_uniform(stream) * total, 0
    while running_sums[at] <= drawn and running_sums[at] < total:
        at += 1
    return at


@kernel
def _pair(links: Links, owner: Nodes, pairs: Ints, stream: Bits) -> None:
    """Join each pair of stubs. One that clashes takes half of another link, whose other half then waits."""
    waiting = len(pairs)
    for _ in range(_TRIES_PER_STUB * len(owner)):
        if not waiting:
            return
        at = draw_below(stream, waiting)
        side = draw_below(stream, 2)
        one, other = pairs[at, side], pairs[at, 1 - side]
        if _may_join(links, owner[one], owner[other]):
            join(links, owner[one], one, owner[other], other)
            waiting -= 1
            pairs[at, 0], pairs[at, 1] = pairs[waiting, 0], pairs[waiting, 1]
            continue
        taken = draw_below(stream, len(owner))
        freed = links.mate[taken]
        if (
            freed != FREE
            and links.kind[taken] == links.kind[other]
            and _may_join(links, owner[one], owner[taken])
        ):
            toggle_bits(links, owner[taken], owner[freed])
            links.neighbour[freed] = links.mate[freed] = FREE
            join(links, owner[one], one, owner[taken], taken)
            pairs[at, side] = freed


@helper
def _may_join(links: Links, one: int, other: int) -> bool:
    return one != other and not linked(links, one, other)
