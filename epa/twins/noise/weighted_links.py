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
_HALF_AS_CHOOSY = 0.02  # a degree, as a share of all people; a rough fit to the networks of the benchmark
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
    run, degrees = targets.layout.in_classes, targets.in_degrees
    arcs, means = targets.arcs.values[run, run], degrees.class_means_by_arc
    if targets.directed:
        arcs, means = arcs + arcs.T, (arcs + arcs.T).sum(axis=1) / degrees.class_sizes
    larger = np.maximum(np.maximum.outer(means, means), 1)
    strength = (arcs / larger).sum(axis=1)
    ends = targets.people.values[traits, run] @ (strength / degrees.class_sizes) * entry
    count, expected = len(ends), _folded(np.outer(ends, ends) / strength.sum()) + 1e-9
    # The table's own total corrects the model's.
    trust = 1 / (1 + len(noisy) * (noise / (_MODEL_ERROR * expected.sum())) ** 2)
    expected *= np.clip(1 + trust * (noisy.sum() / expected.sum() - 1), 0.5, 2)

    same = np.equal(*np.triu_indices(count))
    # Rarer traits are the more homophilous, by about the root of their rarity.
    rarity = np.sqrt(ends.sum() / (ends + 1e-9))
    excess = expected[same] * rarity
    precision = 1 / (noise**2 + (0.2 * expected[same]) ** 2 + np.maximum(noisy[same], 0) ** 2 / 10)
    strength_of_homophily = (
        (precision * excess) @ (noisy[same] - expected[same]) / ((precision * excess) @ excess + 1)
    )
    typical = expected[same] * np.maximum(1 + strength_of_homophily * rarity, 0.5)
    found = Estimate(np.empty_like(noisy), np.empty_like(noisy))
    found.values[same], found.variance[same] = shrunk(noisy[same], noise, typical, _HOMOPHILY_SPREAD)
    found.values[~same], found.variance[~same] = shrunk(noisy[~same], noise, expected[~same], 0.4)

    # Whoever links to much of the network cannot be choosy, and the weights all but leave those links out.
    choosy = 1 / (1 + larger / (_HALF_AS_CHOOSY * targets.nodes))
    kept = np.average(choosy, weights=arcs) / np.average(choosy, weights=arcs / larger)
    ratios, variance = found.times(kept / expected)
    return Estimate(unfolded(1 - kept + ratios, count), unfolded(variance, count))


def _folded(table: Floats) -> Floats:
    folded: Floats = (table * np.where(np.eye(len(table)), 0.5**0.5, 1))[np.triu_indices(len(table))]
    return folded
