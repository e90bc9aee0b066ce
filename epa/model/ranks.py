"""Ranks among the holders of each skill, their correlation, and PageRank."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arrays import Floats, Ints, Nodes

_DAMPING = 0.85  # Brin and Page's, and NetworkX's default
TOLERANCE = 1e-11  # relative, of every node's score
_DIGITS = 9  # that are kept, so that the order of a sum breaks no tie


def by_skill(skill: NDArray[np.int16], skills: int) -> list[Ints]:
    """Return for each skill the positions at which it stands."""
    return np.split(np.argsort(skill, kind="stable"), np.cumsum(np.bincount(skill, minlength=skills))[:-1])


def places(values: NDArray[Any]) -> Floats:
    """Return the share of the other values that lie below each; an equal one counts as half."""
    _, level, sizes = np.unique(values, return_inverse=True, return_counts=True)
    below: Floats = (np.cumsum(sizes) - (sizes + 1) / 2) / max(len(values) - 1, 1)
    return below[level]


def spearman(one: Floats, other: Floats) -> float:
    """Return the correlation of two sets of `places`, or 0 if either puts everyone level."""
    one, other = one - 0.5, other - 0.5
    spread = np.sqrt(np.square(one).sum() * np.square(other).sum())
    return float((one * other).sum() / spread) if spread else 0.0


def rank_correlation(one: NDArray[Any], other: NDArray[Any]) -> float:
    """Return Spearman's correlation, or NaN if either puts everyone level."""
    return spearman(places(one), places(other)) if np.ptp(one) and np.ptp(other) else np.nan


def mean_spearman(pairs: Iterable[tuple[NDArray[Any], NDArray[Any]]]) -> float | None:
    """Return the mean rank correlation over the skills that have at least two holders."""
    found = [spearman(places(one), places(other)) for one, other in pairs if len(one) > 1]
    return float(np.mean(found)) if found else None


def pagerank(
    source: Nodes, target: Nodes, weights: Floats, nodes: int, tolerance: float = TOLERANCE
) -> Floats:
    """Return the PageRank of each node. From a node without arcs, the walk goes on at a random one.

    That jump scales all scores alike, so they are in proportion to the solution of x = 1 + damping × Pᵀx.
    """
    shares = _DAMPING * weights / np.bincount(source, weights, nodes)[source]
    step = sparse.csr_array((shares, (target, source)), (nodes, nodes))
    scores, term = np.ones(nodes), np.ones(nodes)
    while (term > tolerance * scores).any():
        term = np.asarray(step @ term)
        scores += term
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(scores)))
    rounded: Floats = np.rint(scores * scale) / scale
    return rounded / float(rounded.sum())
