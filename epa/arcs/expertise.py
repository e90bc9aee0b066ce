"""Give each holding a hidden expertise that the honest endorsements follow.

The arcs stay as drawn, and expertise is drawn to fit them, by a Gaussian copula. A holding's reputation
says how well it and its holder are endorsed among nodes of the same degree, so it is independent of
degree. Expertise mixes reputation with noise, in the proportion that bisection finds for the asked rank
correlation. The cost is a few passes over the holdings, and one sort.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from epa.arcs.measures import blocks, holding_pairs
from epa.arrays import Floats, Holdings, Ints, Nodes, read_only
from epa.model.ranks import by_skill, mean_spearman, places, spearman

Normals: TypeAlias = NDArray[np.float32]  # a standard normal value for each holding

STEPS = 100_000  # expertise has five decimals, which any spreadsheet keeps
_SHARED_NOISE = 0.5  # the share of the noise's variance that a person's skills have in common
_HALO = 0.3  # the weight of a person's mean standing; it correlates their skills about as the noise does
_CLASSES_PER_DOUBLING = 4  # of degree; up to 6, each degree is a class of its own
_PRIOR_SIZE = 5  # a group's mean and variance are shrunk to 0 and 1, as if by so many more values
_SAMPLE = 200_000  # holdings on which the mixture is chosen; they give the correlation to about 0.002
_BISECTIONS = 14  # finer than that sample can tell
_TAIL = 1e-7  # keeps a quantile off 0 and 1, whose normal scores are infinite


def draw_expertise(
    held: Holdings, endorsers: Nodes, degrees: Ints, goal: float, rng: np.random.Generator
) -> tuple[Floats, float | None]:
    """Return each holding's expertise from 0 to 1, and its mean rank correlation with `endorsers`."""
    node, skill = holding_pairs(held)
    if not len(node):
        return read_only(np.empty(0)), None
    classes = (_CLASSES_PER_DOUBLING * np.log2(np.maximum(degrees, 1))).astype(np.int16)[node]
    reputation = _reputation(node, _standing(endorsers, classes, _noise(node, rng)), classes)
    noise, holders = _standardised(_noise(node, rng), classes), by_skill(skill, held.shape[1])
    del node, skill, classes
    share = _share_for(goal, reputation, noise, endorsers, holders, rng)
    expertise = np.empty(len(noise))
    for block in blocks(len(noise)):
        expertise[block] = _mixed(share, reputation[block], noise[block])
    return read_only(expertise), mean_spearman((expertise[rows], endorsers[rows]) for rows in holders)


def _noise(node: Nodes, rng: np.random.Generator) -> Normals:
    noise = rng.standard_normal(len(node), np.float32)
    noise *= (1 - _SHARED_NOISE) ** 0.5
    noise += (_SHARED_NOISE**0.5 * rng.standard_normal(node[-1] + 1, np.float32))[node]
    return noise


def _standing(endorsers: Nodes, classes: NDArray[np.int16], tie_breaks: Normals) -> Normals:
    """Return the normal score of each number of endorsers within its class of degree."""
    width = int(endorsers.max()) + 1
    cells = classes.astype(np.int32) * width + endorsers
    table = np.bincount(cells, minlength=(int(classes.max()) + 1) * width).reshape(-1, width)
    shares = table / np.maximum(table.sum(axis=1, keepdims=True), 1)
    below, level = (shares.cumsum(axis=1) - shares).ravel(), shares.ravel()
    standing = np.empty_like(tie_breaks)
    for block in blocks(len(cells)):
        quantiles = below[cells[block]] + level[cells[block]] * ndtr(tie_breaks[block])
        standing[block] = ndtri(quantiles.clip(_TAIL, 1 - _TAIL))
    return standing


def _reputation(node: Nodes, standing: Normals, classes: NDArray[np.int16]) -> Normals:
    """Add the holder's mean standing, so that endorsements for one skill say something of the others."""
    skills = np.bincount(node)
    standing += (_HALO * _sums(node, standing) / np.maximum(skills, 1)).astype(np.float32)[node]
    return _standardised(_standardised(standing, skills.astype(np.int16)[node]), classes)


def _standardised(values: Normals, groups: NDArray[np.int16]) -> Normals:
    """Bring each group to about mean 0 and variance 1, in place; a group of a few is moved less."""
    sizes = np.bincount(groups) + _PRIOR_SIZE
    values -= (_sums(groups, values) / sizes).astype(np.float32)[groups]
    values /= np.sqrt((_sums(groups, np.square(values)) + _PRIOR_SIZE) / sizes).astype(np.float32)[groups]
    return values


def _sums(groups: NDArray[Any], values: Normals) -> Floats:
    sums = np.zeros(int(groups.max()) + 1)
    for block in blocks(len(groups)):  # bincount would copy both arrays at twice their width
        sums += np.bincount(groups[block], values[block], len(sums))
    return sums


def _mixed(share: float, reputation: Normals, noise: Normals) -> Floats:
    quantiles: Floats = ndtr(share * reputation + (1 - share**2) ** 0.5 * noise).astype(np.float64)
    return np.rint(quantiles * STEPS) / STEPS


def _share_for(
    goal: float,
    reputation: Normals,
    noise: Normals,
    endorsers: Nodes,
    holders: list[Ints],
    rng: np.random.Generator,
) -> float:
    """Return the share of reputation that comes nearest to the goal. Below 0, it cancels a chance excess."""
    most = _SAMPLE // len(holders)
    samples = [rng.choice(rows, most, replace=False) if len(rows) > most else rows for rows in holders]
    parts = [(reputation[rows], noise[rows], places(endorsers[rows])) for rows in samples if len(rows) > 1]
    low, high, misses = -1.0, 1.0, {}
    for _ in range(_BISECTIONS):
        share = (low + high) / 2
        found = [spearman(places(_mixed(share, *normals)), endorsed) for *normals, endorsed in parts]
        if not any(found):  # all holders are endorsed alike, so no share is better than another
            return 0.0
        misses[share] = float(np.mean(found)) - goal
        low, high = (low, share) if misses[share] > 0 else (share, high)
    return min(misses, key=lambda share: abs(misses[share]))
