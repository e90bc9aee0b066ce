"""Split each community into the parts within which most of its edges stay."""

import numpy as np

from epa.arrays import Floats, Holdings, Ints
from epa.twins.histogram import apportion
from epa.twins.targets import Targets


def draw_subcommunities(targets: Targets, traits: Holdings, counts: Ints, rng: np.random.Generator) -> Ints:
    """Number `counts` equal parts of each community through, and return each person's.

    People who share a trait are put together as far as its homophily calls for, or the wiring could not have
    both that homophily and those edges.
    """
    nodes, community = len(traits), traits[:, targets.layout.communities].argmax(axis=1)
    pull = _unexplained_homophily(targets)
    by_pull = np.argsort(-pull, kind="stable")
    strongest = by_pull[traits.take(by_pull, axis=1).argmax(axis=1)]
    places = rng.permutation(len(pull))[strongest] + rng.random(nodes)
    # The others stand beside somebody at random, which spreads them over all parts.
    apart = np.flatnonzero(rng.random(nodes) >= np.sqrt(pull[strongest] / max(targets.locality, 0.01)))
    places[apart] = places[rng.integers(nodes, size=len(apart))]
    sizes = np.bincount(community, minlength=len(counts))
    members = np.concatenate(
        [apportion(np.ones(count), size) for count, size in zip(counts, sizes, strict=True)]
    )
    parts = np.empty(nodes, np.int64)
    parts[np.lexsort((places, community))] = np.repeat(np.arange(len(members)), members)
    return parts


def _unexplained_homophily(targets: Targets) -> Floats:
    """Return the share of each trait's arcs that stay within it, beyond what the communities would give."""
    layout, arcs = targets.layout, targets.arcs.values
    groups, sent = layout.communities, np.maximum(targets.ends.values[:, 0], 1)
    shares = targets.people.values[:, groups] / targets.sizes[groups]
    by_chance = ((shares @ arcs[groups, groups]) * shares).sum(axis=1) / sent
    by_chance = np.maximum(by_chance, sent / targets.n_arcs)
    excess = (np.diagonal(arcs) / sent - by_chance) / np.maximum(1 - by_chance, 0.01)
    return np.where(layout.mask(layout.skills, *targets.shown_runs), np.clip(excess, 0, 1), 0.0)
