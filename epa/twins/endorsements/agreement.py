"""How rankings of a skill's holders agree: by endorsements, by PageRank, and by their other skills."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Ints
from epa.model.ranks import TOLERANCE, pagerank, rank_correlation

RANKED_SKILLS = 15  # those with most endorsements; the rankings within a rarer one are mostly ties


class Agreement(NamedTuple):
    """The mean rank correlation of a holding's number of endorsers with each of two other scores."""

    pagerank_by_count: float  # with PageRank on the skill's own endorsements
    one_skill_by_rest: float  # with the holder's endorsements for other skills


def busiest_skills(per_skill: Floats | Ints) -> Ints:
    return np.argsort(-per_skill, kind="stable")[:RANKED_SKILLS]


def agreement_of(
    endorser: NDArray[Any], endorsee: NDArray[Any], skill: NDArray[Any], tolerance: float = TOLERANCE
) -> Agreement:
    """A correlation is NaN if no skill's holders differ in both scores. There must be an endorsement."""
    received, per_skill, found = np.bincount(endorsee), np.bincount(skill), []
    for one in busiest_skills(per_skill)[: np.count_nonzero(per_skill)]:
        rows = np.flatnonzero(skill == one)
        involved = np.bincount(np.r_[endorser[rows], endorsee[rows]]) > 0  # PageRank needs no others
        people, number = np.flatnonzero(involved), np.cumsum(involved, dtype=np.int32) - 1
        source, target = number[endorser[rows]], number[endorsee[rows]]
        counts = np.bincount(target, minlength=len(people))
        scores, holds = pagerank(source, target, np.ones(len(rows)), len(people), tolerance), counts > 0
        others = scores[holds], received[people[holds]] - counts[holds]
        found.append([rank_correlation(counts[holds], other) for other in others])
    return Agreement(*np.ma.masked_invalid(found).mean(axis=0).filled(math.nan).tolist())
