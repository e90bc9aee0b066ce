"""The people with each three skills. No profile records them, so they test a twin."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from epa.arrays import Floats, Holdings, Ints
from epa.model.pattern import counts_of
from epa.twins.observed import Observed
from epa.twins.statistics.base import Statistic
from epa.twins.statistics.rows import Basis, Plot, Row, total_variation

_SKILLS = 15  # the commonest; they make 455 triples


class Triples(Statistic[Floats]):
    def describe(self, network: Observed, basis: Basis) -> Floats | None:
        commonest = np.argsort(-basis.holders, kind="stable")[:_SKILLS]
        return triple_counts(network.held[:, commonest]) / network.nodes if basis.skills else None

    def judge(self, real: Floats, made: Floats, basis: Basis) -> Iterator[Row]:
        # Total variation sees only proportions.
        low, high = sorted([real.sum(), made.sum()])
        yield Row(
            "skill_triples",
            "Triples of skills, total variation",
            0.15,
            gap=total_variation(real, made),
            far_off=["their number"] * bool(high > 2 * low + 20 / min(basis.nodes)),
            plot=Plot("log dots", "Triples of skills", real, made),
        )


def triple_counts(held: Holdings) -> Ints:
    """Return the holders of each three skills, in the order of `itertools.combinations`."""
    with_skill = [counts_of(np.ascontiguousarray(held[column])) for column in held.T]
    return np.array([with_skill[i][j, k] for i, j, k in combinations(range(held.shape[1]), 3)], np.int64)
