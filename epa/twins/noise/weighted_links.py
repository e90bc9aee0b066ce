"""Links between skills, or between an attribute's values, in a form that no one person moves far.

A link weighs 1 / the larger of its two degrees, so that anybody's links weigh at most 1 in all.
"""

import numpy as np
from scipy import sparse

from epa.arrays import Floats
from epa.twins.noise.denoising import shrunk, unfolded
from epa.twins.noise.queries import PerUnit
from epa.twins.observed import Observed
from epa.twins.targets import Estimate, Targets

SENSITIVITY = PerUnit(2.5**0.5, 3**0.5)

_MODEL_ERROR = 0.15  # of the table's expected total
_HALF_AS_CHOOSY = 2.0  # a degree, over the mean one; a rule of thumb from the networks of the benchmark
_TYPICAL_EXCESS, _PAIR_SPREAD = 1.0, 0.4
_HOMOPHILY_SPREAD = 0.6  # of its logarithm, between traits that are equally common


def weighted_links(network: Observed, rows: sparse.csr_array) -> Floats:
    """Return the upper triangle, with the diagonal over √2. No row may be negative or longer than 1."""
    links = network.links
    weights = 1 / network.degrees[links].max(axis=1, initial=1)
    one_way = sparse.csr_array((weights, (links[:, 0], links[:, 1])), shape=(network.nodes,) * 2)
    table = (rows.T @ (one_way @ rows)).toarray()
    return _folded(table + table.T)


def ratios_to_chance(noisy: Floats, noise: float, targets: Targets, traits: slice, entry: Floats) -> Estimate:
    """Return how many times more often than by chance a link joins each two traits.

    `entry` is the mean of a holder's entry in the rows that were counted.
    """
    (arcs, larger), run = _by_classes(targets), targets.layout.in_classes
    strength = (arcs / larger).sum(axis=1)
    ends = targets.people.values[traits, run] @ (strength / targets.in_degrees.class_sizes) * entry
    count, expected = len(ends), _folded(np.outer(ends, ends) / strength.sum()) + 1e-9
    # The table's own total corrects the model's.
    trust = 1 / (1 + len(noisy) * (noise / (_MODEL_ERROR * expected.sum())) ** 2)
    expected *= np.clip(1 + trust * (noisy.sum() / expected.sum() - 1), 0.5, 2)

    same, found = np.equal(*np.triu_indices(count)), Estimate(np.empty_like(noisy), np.empty_like(noisy))
    typical = _typical_homophily(noisy[same], noise, expected[same], np.sqrt(ends.sum() / (ends + 1e-9)))
    found.values[same], found.variance[same] = shrunk(noisy[same], noise, typical, _HOMOPHILY_SPREAD)
    found.values[~same], found.variance[~same] = shrunk(noisy[~same], noise, expected[~same], _PAIR_SPREAD)
    return Estimate(*(unfolded(table, count) for table in found.times(1 / expected)))


def share_for_all_links(targets: Targets) -> float:
    """Return how much of a preference among the weighted links is to be expected among all links.

    Hubs are less choosy about skills than others, and the weights all but leave their links out.
    """
    arcs, larger = _by_classes(targets)
    choosy = 1 / (1 + (larger * targets.nodes / (_HALF_AS_CHOOSY * arcs.sum())) ** 2)
    return float(np.average(choosy, weights=arcs) / np.average(choosy, weights=arcs / larger))


def _by_classes(targets: Targets) -> tuple[Floats, Floats]:
    """Return the ends of links between each two degree classes, and the larger of their degrees."""
    run, degrees = targets.layout.in_classes, targets.in_degrees
    arcs, means = targets.arcs.values[run, run], degrees.class_means_by_arc
    if targets.directed:
        arcs = (arcs + arcs.T) * (1 - targets.mutual.sum() / targets.n_arcs / 2)
        means = arcs.sum(axis=1) / degrees.class_sizes
    return arcs, np.maximum(np.maximum.outer(means, means), 1)


def _typical_homophily(noisy: Floats, noise: float, by_chance: Floats, rarity: Floats) -> Floats:
    """Fit one number: rarer traits are the more homophilous, by about the root of their rarity."""
    excess, typical = by_chance * rarity, by_chance
    for _ in range(3):
        precision = 1 / (noise**2 + (typical / 3) ** 2)
        information = (precision * excess) @ excess + 1 / _TYPICAL_EXCESS**2
        strength = float((precision * excess) @ (noisy - by_chance) / information)
        # Those who shun their like are rare, so that takes clear evidence.
        strength = strength if strength < -3 / information**0.5 else max(strength, 0)
        typical = by_chance * np.maximum(1 + strength * rarity, 0.3)
    return typical


def _folded(table: Floats) -> Floats:
    folded: Floats = (table * np.where(np.eye(len(table)), 0.5**0.5, 1))[np.triu_indices(len(table))]
    return folded
