"""Where each person's number lies within its bin.

Neighbours whose bins go together are also a little alike within their bins. Numbers drawn at random would
lose that, so each is drawn towards its neighbours' bins, just enough to make up for the loss.
"""

import numpy as np

from epa.arrays import Floats, Ints, Nodes
from epa.twins.columns import Column


def places_in_bins(column: Column, codes: Ints, edges: Nodes, rng: np.random.Generator) -> Floats:
    """Return numbers from 0 to 1 that are uniform within each bin."""
    from scipy.special import ndtr, ndtri

    chance, present = rng.random(len(codes)), codes != column.missing
    edges = edges[present[edges].all(axis=1)]
    if column.bins is None or not len(edges):
        return chance
    # Everything is in ranks, from −1/2 to 1/2. A bin of one number has no width.
    shares = np.bincount(codes[present], minlength=column.size) / present.sum()
    middle = (np.cumsum(shares) - shares / 2 - 0.5)[codes]
    width = (shares * [*(low < high for low, high in column.bins), False])[codes]
    own, other = np.r_[edges, edges[:, ::-1]].T
    around = middle[other] - middle[other].mean()
    pull = np.bincount(own, around, len(codes)) / np.maximum(np.bincount(own, minlength=len(codes)), 1)
    pulled = _ranks_within(codes, pull, chance)

    # Binning keeps a share of the variance, and so the square of that share of a covariance.
    kept = middle[present].var() / (middle[present].var() + np.mean(width[present] ** 2) / 12 + 1e-12)
    lost = np.mean(middle[own] * around) * (1 / max(kept, 0.5) ** 2 - 1)
    most = 2 * np.mean((width * (pulled - 0.5))[own] * around)
    strength = np.clip(lost / max(most, 1e-12), -1, 1)
    places: Floats = ndtr(strength * ndtri(pulled) + np.sqrt(1 - strength**2) * rng.normal(size=len(codes)))
    return places


def _ranks_within(codes: Ints, values: Floats, chance: Floats) -> Floats:
    """Return each value's quantile among those with its code. `chance` breaks ties and fills the gaps."""
    order, sizes = np.lexsort((chance, values, codes)), np.bincount(codes)
    ranks = np.empty(len(codes))
    ranks[order] = np.arange(len(codes))
    quantiles: Floats = (ranks - (np.cumsum(sizes) - sizes)[codes] + chance) / sizes[codes]
    return quantiles.clip(1e-9, 1 - 1e-9)
