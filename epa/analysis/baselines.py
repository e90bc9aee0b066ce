"""Three ways to rank the holders of a skill by their endorsements.

`count` is the number of endorsements. `pagerank` is Brin and Page's, on the skill's arcs over all nodes.
`deduction` is PageRank on those arcs enriched from related skills, after Pérez-Rosés, Sebé and Ribó,
"Endorsement Deduction and Ranking in Social Networks" (arXiv 1510.01997). For each skill, `pagerank` makes
up to about 200 passes over its arcs, and `deduction` as many over all endorsing pairs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from epa.arcs.measures import Arcs, pair_keys
from epa.arrays import Floats
from epa.model.ranks import pagerank


class Endorsements:
    """Who endorses whom, with a row for each such pair and a column for each skill."""

    def __init__(self, arcs: Arcs, nodes: int, pattern: Floats) -> None:
        keys, pair = np.unique(pair_keys(arcs.endorsee, arcs.endorser), return_inverse=True)
        self.endorsee, self.endorser = (keys >> 32).astype(np.int32), keys.astype(np.int32)
        cells = pair.astype(np.int32), arcs.skill.astype(np.int32)
        self.skills = sparse.csc_array((np.ones(len(pair)), cells), (len(keys), len(pattern)))
        self.nodes, self.pattern = nodes, pattern

    def count(self, skill: int) -> Floats:
        return np.bincount(self.endorsee[self._pairs(skill)], minlength=self.nodes).astype(float)

    def pagerank(self, skill: int) -> Floats:
        pairs = self._pairs(skill)
        return pagerank(self.endorser[pairs], self.endorsee[pairs], np.ones(len(pairs)), self.nodes)

    def deduction(self, skill: int) -> Floats:
        """A direct arc weighs 1, and any other pair 1 − Π(1 − m_ji) over the skills j of its arcs.

        m_ji is the share of j's holders who also hold this skill, i: the pattern's row j and column i.
        """
        implied = np.where(np.arange(len(self.pattern)) == skill, 1.0, self.pattern[:, skill])
        with np.errstate(divide="ignore"):  # a certain skill adds −inf, which gives the weight 1
            weights = -np.expm1(self.skills @ np.log1p(-implied))
        pairs = np.flatnonzero(weights)
        return pagerank(self.endorser[pairs], self.endorsee[pairs], weights[pairs], self.nodes)

    def _pairs(self, skill: int) -> Any:
        return self.skills.indices[self.skills.indptr[skill] : self.skills.indptr[skill + 1]]


BASELINES: dict[str, Callable[[Endorsements, int], Floats]] = {
    "count": Endorsements.count,
    "pagerank": Endorsements.pagerank,
    "deduction": Endorsements.deduction,
}
