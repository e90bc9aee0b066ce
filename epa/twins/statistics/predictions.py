"""Three experiments that people run on labelled networks. A twin is never fitted to their scores.

Each score is an AUC: the chance that a true case is ranked above a false one, so 0.5 is guessing.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arrays import Floats, Holdings, Nodes
from epa.twins.communities import symmetric
from epa.twins.observed import Observed
from epa.twins.statistics.base import Statistic
from epa.twins.statistics.rows import Basis, Plot, Row

_MOST_JUDGED = 50_000  # people or pairs in an AUC, which leaves it an error of about 0.003
_DIMENSIONS = 32
_POWER_STEPS = 50
_SPLITS = 5
_HIDDEN_SHARE = 0.1
_MOST_HIDDEN = 10_000
_FAR = 0.15  # for one skill, beyond what its few holders explain


class Scores(NamedTuple):
    neighbour_vote: Floats  # of each skill
    from_embedding: Floats
    hidden_edges: float


class Predictions(Statistic[Scores]):
    def describe(self, network: Observed, basis: Basis) -> Scores:
        rng, links, held = np.random.default_rng(basis.seed), network.adjacency, network.held
        of_skills = [
            score(links, held, rng) if basis.skills else np.zeros(0)
            for score in (neighbour_vote, from_embedding)
        ]
        return Scores(of_skills[0], of_skills[1], hidden_edges(network.links, network.nodes, rng))

    def judge(self, real: Scores, made: Scores, basis: Basis) -> Iterator[Row]:
        common, allowed = basis.common, _FAR + 1 / np.sqrt(basis.fewest_holders)
        for name, source, margin, one, other in (
            ("neighbour_vote_auc", "neighbours", 0.04, real.neighbour_vote, made.neighbour_vote),
            ("embedding_auc", "an embedding", 0.06, real.from_embedding, made.from_embedding),
        )[: 2 * bool(basis.skills)]:
            yield Row(
                name,
                f"Skills from {source}, AUC",
                margin,
                real=_known_mean(one[common]),
                made=_known_mean(other[common]),
                far_off=basis.named(np.abs(one - other) > allowed),
                plot=Plot("dots", f"AUC from {source}", one[common], other[common]),
            )
        yield Row("hidden_edges_auc", "Hidden edges, AUC", 0.03, None, real.hidden_edges, made.hidden_edges)


def auc(scores: Floats, truth: NDArray[np.bool_]) -> float:
    """Return the Mann–Whitney statistic as a share, or NaN without cases of both kinds."""
    from scipy import stats  # slow to load, and a twin's own report does not need it

    true, false = int(truth.sum()), int((~truth).sum())
    if not true or not false:
        return np.nan
    return float((stats.rankdata(scores)[truth].mean() - (true + 1) / 2) / false)


def neighbour_vote(adjacency: sparse.csr_array, held: Holdings, rng: np.random.Generator) -> Floats:
    """Score each skill as it is predicted by the share of a person's neighbours who hold it."""
    judged = rng.permutation(len(held))[:_MOST_JUDGED]
    links = adjacency[judged]
    votes = (links @ sparse.csr_array(held)).toarray() / np.maximum(links.sum(axis=1), 1)[:, None]
    return np.array([auc(*columns) for columns in zip(votes.T, held[judged].T, strict=True)])


def from_embedding(adjacency: sparse.csr_array, held: Holdings, rng: np.random.Generator) -> Floats:
    """Score each skill as ridge regression predicts it from spectral coordinates, trained on half."""
    sample = rng.permutation(len(held))[: 2 * _MOST_JUDGED]
    places, held = _embedding(adjacency, rng)[sample], held[sample]
    scores = np.empty((_SPLITS, held.shape[1]))
    for split in scores:
        known, hidden = np.array_split(rng.permutation(len(held)), 2)
        gram = places[known].T @ places[known] + np.eye(places.shape[1])
        guesses = places[hidden] @ np.linalg.solve(gram, places[known].T @ held[known])
        split[:] = [auc(*columns) for columns in zip(guesses.T, held[hidden].T, strict=True)]
    means: Floats = np.ma.masked_invalid(scores).mean(axis=0).filled(np.nan)
    return means


def hidden_edges(edges: Nodes, nodes: int, rng: np.random.Generator) -> float:
    """Hide a tenth of the edges, and score how well Adamic and Adar's index tells them from random pairs."""
    hidden, kept = np.split(rng.permutation(edges), [round(_HIDDEN_SHARE * len(edges))])
    hidden, links = hidden[:_MOST_HIDDEN], symmetric(kept, nodes)
    one = rng.integers(nodes, size=len(hidden))
    pairs = np.concatenate([hidden, np.column_stack([one, (one + rng.integers(1, nodes, len(one))) % nodes])])
    return auc(adamic_adar(links, pairs), np.arange(len(pairs)) < len(hidden))


def adamic_adar(links: sparse.csr_array, pairs: Nodes) -> Floats:
    """Look up the smaller list of neighbours in the larger, so that no hub's list is ever copied."""
    links.sort_indices()
    neighbours, scores = np.split(links.indices, links.indptr[1:-1]), np.zeros(len(pairs))
    rarity = 1 / np.log(np.maximum(np.diff(links.indptr), 2))
    for at, (one, other) in enumerate(pairs.tolist()):
        few, many = sorted((neighbours[one], neighbours[other]), key=len)
        scores[at] = rarity[few[many.take(many.searchsorted(few), mode="clip") == few]].sum()
    return scores


def _known_mean(values: Floats) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else math.nan


def _embedding(links: Any, rng: np.random.Generator) -> Floats:
    """Return each node's direction among the slowest modes of a lazy random walk, and a column of ones."""
    scale = sparse.diags_array(1 / np.sqrt(np.maximum(links.sum(axis=1), 1)))
    walk = (scale @ links @ scale + sparse.eye_array(links.shape[0])).tocsr() / 2
    modes = rng.standard_normal((links.shape[0], min(_DIMENSIONS, links.shape[0])))
    for step in range(1, _POWER_STEPS + 1):
        modes = walk @ modes
        if step % 5 == 0:  # a few steps leave the columns far from parallel, and this costs the most
            modes = np.linalg.qr(modes)[0]
    lengths = np.linalg.norm(modes, axis=1, keepdims=True)
    return np.column_stack([modes / np.maximum(lengths, np.finfo(float).tiny), np.ones(len(modes))])
