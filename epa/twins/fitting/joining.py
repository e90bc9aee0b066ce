"""Join what lies apart: the parts of a larger twin, and components that the real network did not have.

Both swap the ends of links between people who are much alike, which leaves the mixing nearly as it is, and
both prefer links that are in no triangle.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from epa.arrays import Holdings, Ints, Nodes
from epa.twins.counting import components_of
from epa.twins.targets import Targets

_RARE = 0.1  # a skill that fewer hold has little say in who is alike


class Draft(NamedTuple):
    """A twin under construction."""

    links: Nodes  # each linked pair once, from its source if it has one
    mutual: NDArray[np.bool_]
    embedded: Ints  # how much a link would be missed: most for triangles, then locality and homophily
    traits: Holdings


def carry_homophily(links: Nodes, held: Holdings, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Mark as many of the links within each rare skill as chance would not bring back after a swap."""
    marked, lots = np.zeros(len(links), bool), rng.random(len(links))
    for holders in np.ascontiguousarray(held.T[held.mean(axis=0) < _RARE]):
        one, other = holders[links.T]
        within = np.flatnonzero(one & other)
        by_chance = np.count_nonzero(one) * np.count_nonzero(other) / max(len(links), 1)
        marked[within[lots[within] * len(within) > by_chance]] = True
    return marked


def side_by_side(drafts: list[Draft]) -> tuple[Draft, Ints]:
    """Number the people through. Return the whole, and each person's part."""
    sizes = [len(draft.traits) for draft in drafts]
    firsts = np.cumsum([0, *sizes[:-1]], dtype=np.int32)
    shifted = [draft._replace(links=draft.links + first) for draft, first in zip(drafts, firsts, strict=True)]
    return Draft(*map(np.concatenate, zip(*shifted, strict=True))), np.repeat(np.arange(len(sizes)), sizes)


def join_parts(
    targets: Targets, draft: Draft, part: Ints, least_share: float, rng: np.random.Generator
) -> None:
    """Mix the links that hold nothing together across the parts, and at least `least_share` of all."""
    count = max(int((draft.embedded == 0).sum()), int(np.ceil(2 * least_share * len(draft.links))))
    loose = np.argsort(draft.embedded + rng.random(len(draft.links)))[:count]
    turned = loose[draft.mutual[loose] & (rng.random(len(loose)) < 0.5)]
    draft.links[turned] = draft.links[turned, ::-1]
    # The jitter lets a person's links meet those of their nearest likes in the other parts.
    rank = _likeness_ranks(targets, draft.traits, rng)[draft.links[loose, 0]] + rng.random(len(loose)) * 2 * (
        part[-1] + 1
    )
    one, other = loose[np.lexsort((rank, draft.mutual[loose]))][: len(loose) // 2 * 2].reshape(-1, 2).T
    across = (part[draft.links[one, 0]] != part[draft.links[other, 0]]) & (
        draft.mutual[one] == draft.mutual[other]
    )
    one, other = one[across], other[across]
    made = np.sort(
        [np.c_[draft.links[a, 0], draft.links[b, 1]] for a, b in ((one, other), (other, one))]
    ).astype(np.int64)
    _, which, copies = np.unique(made[..., 0] << 32 | made[..., 1], return_inverse=True, return_counts=True)
    new = (copies[which].reshape(2, -1) == 1).all(axis=0)
    _swap_sources(draft, one[new], other[new])


def join_components(targets: Targets, draft: Draft, wanted: int, rng: np.random.Generator) -> None:
    """Merge components, the largest first, until `wanted` are left or no link can be spared.

    A swap with a link on a cycle joins two components and splits none.
    """
    ranks, stuck = None, np.zeros(len(draft.traits), bool)
    while True:
        count, label = components_of(draft.links, len(draft.traits))
        if count <= wanted:
            return
        ranks = _likeness_ranks(targets, draft.traits, rng) if ranks is None else ranks
        component, spare = label[draft.links[:, 0]], _on_cycles(draft, rng) & ~stuck[draft.links[:, 0]]
        if not spare.any():
            return
        main = np.bincount(component[spare]).argmax()
        offers = np.flatnonzero(spare & (component == main))
        # One link of each other component: of a kind that is on offer, on a cycle if possible, and loose.
        others = np.flatnonzero((component != main) & np.isin(draft.mutual, draft.mutual[offers]))
        others = others[np.lexsort((draft.embedded[others], ~spare[others]))]
        others = others[np.unique(component[others], return_index=True)[1]]
        others = others[np.argsort(-np.bincount(label)[component[others]], kind="stable")][: count - wanted]
        if not len(others):
            stuck |= label == main
        for mutual in False, True:
            takers = others[draft.mutual[others] == mutual]
            _swap_sources(draft, *_matched(draft, ranks, takers, offers[draft.mutual[offers] == mutual]))


def _on_cycles(draft: Draft, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Mark links that can all go without splitting a component: those outside a spanning forest."""
    nodes, order = len(draft.traits), np.argsort(rng.random(len(draft.links)) - draft.embedded)
    costs = sparse.csr_array((np.arange(1.0, len(order) + 1), draft.links[order].T), shape=(nodes, nodes))
    spare = np.ones(len(order), bool)
    spare[order[csgraph.minimum_spanning_tree(costs).data.astype(np.int64) - 1]] = False
    return spare


def _matched(draft: Draft, ranks: Ints, takers: Ints, offers: Ints) -> tuple[Ints, Ints]:
    """Give each taker its own one of the looser offers, whose source is much like the taker's."""
    takers = takers[: len(offers)]
    offers = offers[np.argsort(draft.embedded[offers], kind="stable")][: max(len(takers), len(offers) // 4)]
    takers, offers = (links[np.argsort(ranks[draft.links[links, 0]])] for links in (takers, offers))
    nearest = np.searchsorted(ranks[draft.links[offers, 0]], ranks[draft.links[takers, 0]])
    places = np.arange(len(takers))
    distinct = np.minimum(np.maximum.accumulate(nearest - places), len(offers) - len(takers)) + places
    return takers, offers[distinct]


def _swap_sources(draft: Draft, one: Ints, other: Ints) -> None:
    draft.links[one, 0], draft.links[other, 0] = draft.links[other, 0], draft.links[one, 0]


def _likeness_ranks(targets: Targets, traits: Holdings, rng: np.random.Generator) -> Ints:
    """Order people by community, attributes, degree class and then skills, the commonest first."""
    layout, positions = targets.layout, np.arange(targets.layout.size)
    shown = targets.shown_runs
    runs = layout.communities, *shown[:2], layout.in_classes
    skills = np.argsort(-targets.sizes[layout.skills], kind="stable")[:32]
    keys = np.packbits(traits.take(skills, axis=1), axis=1).T[::-1]
    groups = [traits.take(positions[run], axis=1).argmax(axis=1).astype(np.int16) for run in reversed(runs)]
    shuffled = rng.permutation(len(traits))
    ranks = np.empty(len(traits), np.int64)
    ranks[shuffled[np.lexsort([key[shuffled] for key in (*keys, *groups)])]] = np.arange(len(traits))
    return ranks
