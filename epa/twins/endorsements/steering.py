"""Steer the two correlations of `Agreement`, which cost too much to work out for each move.

A move is priced by a quick stand-in for each. Now and then the real correlations are measured, and the
ledger's errors are set to theirs, so a stand-in need only move in the right direction.

- One skill against the rest: the sum, over holdings, of the product of the two ranks.
- PageRank against endorsements: somebody who endorses k people for a skill passes 1/k of their rank to each.
  In a sparse table k is mostly 1, and the rankings agree less once some endorsers specialise. So the stand-in
  is −Σ log k! over endorsers and skills. It can mislead in a dense table, or where the correlation is too
  low, and is not used there.
"""

from collections.abc import Mapping

import numpy as np

from epa.arrays import Floats
from epa.twins.endorsements.agreement import agreement_of
from epa.twins.endorsements.endorser_moves import BY_PAGERANK, ONE_BY_REST, Choices, Endorsing
from epa.twins.endorsements.ledger import set_error, weigh_evenly, weigh_rank_product

_PAGERANK_WEIGHT = 0.15  # over the endorsements; with much more, the counts of what people give suffer
_PAGERANK_UNIT = 2  # how far the stand-in is taken to move, per endorsement, while the correlation moves by 1
_SPARSE = 2  # the mean k, below which a table counts as sparse
_LARGEST_ERROR = 0.1  # a correlation that is farther off pulls no harder, so that the counts are still met
_TOLERANCE = 1e-4  # of PageRank, which is enough to rank by


def steer(choices: Choices, state: Endorsing, targets: Mapping[str, Floats]) -> None:
    """Measure the correlations, and put their errors in the ledger. An undefined one gets no weight."""
    rows = choices.endorser[state.pair], choices.holder[state.holding], choices.skill[state.holding]
    found, ledger = agreement_of(*rows, _TOLERANCE), state.ledger
    too_high, error = (one - targets.get(name, np.nan) for name, one in found._asdict().items())
    ledger.weight[[BY_PAGERANK, ONE_BY_REST]] = 0
    total = state.given_for_skill.sum()
    if too_high > 0 and total < _SPARSE * np.count_nonzero(state.given_for_skill):
        weigh_evenly(ledger, BY_PAGERANK, _PAGERANK_WEIGHT / total, unit=_PAGERANK_UNIT * total)
        set_error(ledger, BY_PAGERANK, min(too_high, _LARGEST_ERROR))
    if not np.isnan(error):
        weigh_rank_product(ledger, ONE_BY_REST, len(choices.ranked))
        set_error(ledger, ONE_BY_REST, np.clip(error, -_LARGEST_ERROR, _LARGEST_ERROR))
