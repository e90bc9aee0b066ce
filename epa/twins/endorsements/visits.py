"""Group endorsements into visits, and each endorser's visits into moments, in the real proportions."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, Nodes
from epa.twins.endorsements.counts import Rows


class Visits(NamedTuple):
    """Endorser u has the visits, and the moments, from `first_…[u]` to `first_…[u + 1]`."""

    first_visit: Nodes
    first_moment: Nodes
    first_row: Nodes  # of each visit
    endorser: Nodes  # of each visit
    endorsee: Nodes  # of each visit; an endorser's visits are sorted by it
    holding: Nodes  # of each row
    first_member: Nodes  # of each moment, among the visits once they are sorted by moment


def group(
    rows: Rows,
    order: Nodes,
    nodes: int,
    targets: Mapping[str, Floats],
    ticks: int,
    rng: np.random.Generator,
) -> tuple[Visits, Nodes]:
    """Return the visits and the moment of each, with the rows in `order`, which sorts them by pair.

    Nobody gets more moments than there are `ticks`.
    """
    holding = np.cumsum(_run_starts(*rows[1:]), dtype=np.int32)[order] - 1
    endorser, endorsee = rows[0][order], rows[1][order]
    new_pair = _run_starts(endorser, endorsee)
    together = targets["given_together"].sum() / targets["endorsements_per_period"].sum()
    new_visit = new_pair | (rng.random(len(order), np.float32) < _chance_of_break(new_pair, together))
    first_row = np.flatnonzero(np.r_[new_visit, True]).astype(np.int32)
    endorser, endorsee, new_pair = endorser[new_visit], endorsee[new_visit], new_pair[new_visit]
    first_visit = _firsts(np.bincount(endorser, minlength=nodes))
    first_moment, moment = _moments(endorser, new_pair, first_visit, targets["moments_per_visit"], ticks, rng)
    first_member = _firsts(np.bincount(moment))
    return Visits(first_visit, first_moment, first_row, endorser, endorsee, holding, first_member), moment


def _chance_of_break(new_pair: NDArray[np.bool_], together: float) -> float:
    """Return how often a pair's next endorsement must begin a new visit, for this share to come together."""
    ends = new_pair.astype(np.int8) + np.r_[new_pair[1:], True]  # is a row its pair's first, its last?
    inner, outer, single = (np.count_nonzero(ends == count) for count in range(3))
    chances = np.linspace(0, 1, 101)
    alone = single + outer * chances + inner * chances**2
    return float(np.interp((1 - together) * len(ends), alone, chances))


def _moments(
    endorser: Nodes,
    new_pair: NDArray[np.bool_],
    first_visit: Nodes,
    shares: Floats,
    ticks: int,
    rng: np.random.Generator,
) -> tuple[Nodes, Nodes]:
    """Return each endorser's first moment, and the moment of each visit."""
    pair_starts = np.flatnonzero(new_pair).astype(np.int32)
    per_pair, owner = np.diff(pair_starts, append=np.int32(len(new_pair))), endorser[pair_starts]
    visits = np.diff(first_visit)
    share = shares.take(np.log2(np.maximum(visits, 1)).astype(np.int64), mode="clip")
    moments = (np.minimum(visits, 1) + rng.binomial(np.maximum(visits - 1, 0), share)).astype(np.int32)
    np.maximum.at(moments, owner, per_pair)
    moments = np.minimum(moments, min(ticks, len(endorser)))
    first_moment = _firsts(moments)
    # A pair's visits take successive moments: in turn until each moment has one, and then from a random one.
    turn = pair_starts - first_visit[owner]
    turn = np.where(turn < moments[owner], turn, rng.integers(moments[owner], dtype=np.int32))
    moment = np.repeat(turn - pair_starts, per_pair) + np.arange(len(endorser), dtype=np.int32)
    return first_moment, moment % moments[endorser] + first_moment[endorser]


def _run_starts(one: NDArray[Any], other: NDArray[Any]) -> NDArray[np.bool_]:
    starts: NDArray[np.bool_] = np.r_[True, (one[1:] != one[:-1]) | (other[1:] != other[:-1])]
    return starts


def _firsts(counts: NDArray[Any]) -> Nodes:
    firsts: Nodes = np.r_[0, np.cumsum(counts)].astype(np.int32)
    return firsts
