"""How rankings of a skill's holders agree. No profile records this, so it tests a twin's endorsements."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.model.ranks import by_skill, pagerank, rank_correlation
from epa.twins.observed import Observed
from epa.twins.statistics.base import Statistic
from epa.twins.statistics.rows import Basis, Row

_SKILLS = 15  # those with most endorsements; the rankings within a rarer one are mostly ties


class Agreement(NamedTuple):
    """The mean rank correlation of a holding's number of endorsers with each of two other scores."""

    with_pagerank: float  # on the skill's own endorsements
    with_other_skills: float  # the holder's endorsements for those


class ExpertRankings(Statistic[Agreement]):
    def describe(self, network: Observed, basis: Basis) -> Agreement | None:
        if (table := network.dataset.endorsements) is None or not len(table.skill):
            return None
        received, found = np.bincount(table.endorsee), []
        skills = sorted(by_skill(table.skill.astype(np.int16), len(basis.skills)), key=len, reverse=True)
        for rows in filter(len, skills[:_SKILLS]):
            endorser, endorsee = (end[rows].astype(np.int32) for end in (table.endorser, table.endorsee))
            holders, counts = np.unique(endorsee, return_counts=True)
            scores = pagerank(endorser, endorsee, np.ones(len(rows)), network.nodes)[holders]
            found.append([rank_correlation(counts, other) for other in (scores, received[holders] - counts)])
        return Agreement(*np.ma.masked_invalid(found).mean(axis=0).filled(math.nan).tolist())

    def judge(self, real: Agreement, made: Agreement, basis: Basis) -> Iterator[Row]:
        label = "PageRank against endorsements, correlation"
        yield Row("pagerank_by_count", label, 0.1, None, real.with_pagerank, made.with_pagerank)
        label = "One skill against the rest, correlation"
        yield Row("one_skill_by_rest", label, 0.12, None, real.with_other_skills, made.with_other_skills)
