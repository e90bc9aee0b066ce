"""Times for endorsements, where there are no real ones to imitate.

An endorser visits an endorsee some time after their edge is made, and gives one or more skills at once.
Further skills wait for another visit. Each wait is a random share of the time that is left until the last
edge, so no endorsement falls outside the period. The cost is one sort of each block of endorsements.

Each constant is the median over the real tables that show it; `benchmarks/times.py` measures them.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from epa.arcs.measures import Arcs, blocks, pair_keys
from epa.arrays import Floats, Ints
from epa.model.graph import Graph
from epa.model.ranks import places
from epa.model.times import DAY_DECIMALS, Times

SAME_VISIT = 0.95  # the chance that a pair's next skill is given together with the one before
# The beta distributions of a wait, as a share of the time that is left.
FIRST_WAIT = 0.21, 0.92  # from an edge to the first visit
LATER_WAIT = 0.37, 1.75  # from one visit to the next
ARRIVAL_AND_DEGREE = -0.29  # the rank correlation: people with many neighbours tend to have come early
PERIOD_DAYS = 3650  # for a graph without times; it is the horizon of the preset `linkedin`


def date_endorsements(graph: Graph, arcs: Arcs, seed: int) -> Times:
    """Return a time for each of `arcs`: after its edge, or after both ends arrive if edges have no times."""
    rng, values = np.random.default_rng([seed, int.from_bytes(b"times")]), np.empty(len(arcs.skill))
    edges = graph.times
    arrivals = _draw_arrivals(graph.degrees, rng) if edges is None else np.empty(0)
    end = PERIOD_DAYS if edges is None else edges.values.max()
    in_seconds = edges is not None and edges.on_calendar and not (edges.values % 1).any()
    for block in blocks(len(values)):
        endorser, endorsee, _ = arcs.take(block)
        if edges is None:
            start = np.maximum(arrivals[endorser], arrivals[endorsee])
        else:
            start = edges.values[graph.edge_positions(endorser, endorsee)]
        moments = end - (end - start) * _shares_left(pair_keys(endorsee, endorser), rng)
        decimals = 0 if in_seconds else _decimals(end - start.min())
        values[block] = np.clip(moments.round(decimals), start, end)
    return Times(values, "number" if edges is None else edges.unit)


def _decimals(period: float) -> int:
    """Keep the files short, but tell moments apart even where the whole period is far below 1."""
    return DAY_DECIMALS - math.floor(math.log10(period)) if 0 < period < 1 else DAY_DECIMALS


def _draw_arrivals(degrees: Ints, rng: np.random.Generator) -> Floats:
    """Spread people evenly over the period, by a Gaussian copula with their degrees."""
    nodes = len(degrees)
    by_degree = ndtri((places(degrees) * (nodes - 1) + 0.5) / nodes)
    weight = 2 * math.sin(math.pi * ARRIVAL_AND_DEGREE / 6)  # from a rank correlation to a linear one
    mixed = weight * by_degree + math.sqrt(1 - weight**2) * rng.standard_normal(nodes)
    arrivals: Floats = (PERIOD_DAYS * ndtr(mixed)).round(DAY_DECIMALS)
    return arrivals


def _shares_left(pairs: Ints, rng: np.random.Generator) -> Floats:
    """Return for each endorsement the share of its pair's time that is left when it is given."""
    shuffled = rng.permutation(len(pairs))  # so that no skill tends to come first
    order = shuffled[np.argsort(pairs[shuffled], kind="stable")]
    is_first = np.r_[True, np.diff(pairs[order]) != 0]
    is_later = ~is_first & (rng.random(len(pairs)) > SAME_VISIT)
    # Each visit leaves a share of what the one before left. In logarithms, that product is a running sum.
    logs = np.zeros(len(pairs))
    for visits, wait in (is_first, FIRST_WAIT), (is_later, LATER_WAIT):
        logs[visits] = np.log(rng.beta(*wait[::-1], np.count_nonzero(visits)))
    sums = np.cumsum(logs)
    before_pair = (sums - logs)[is_first][np.cumsum(is_first) - 1]
    shares = np.empty(len(pairs))
    shares[order] = np.exp(sums - before_pair)
    return shares
