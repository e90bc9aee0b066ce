"""A twin's *records*, at any size: each person's skills and attributes, before they have a place."""

import math

import numpy as np

from epa.arrays import Holdings, Ints
from epa.model.pattern import counts_of
from epa.twins.columns import SET_SIZE, set_size_codes
from epa.twins.counting import one_hot
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.finishing import finish_pattern
from epa.twins.fitting.seating import deal, seat_attributes
from epa.twins.fitting.skill_sets import exchange_skills, greedy_sets
from epa.twins.histogram import with_sum
from epa.twins.targets import Estimate, Targets

# The share of the holdings that `auto` may change beside attributes. It knows nothing of them, and would
# undo how skills go with them.
_MOST_MOVED = 0.1


def draw_records(targets: Targets, nodes: int, endorsable: Ints, annealer: Annealer) -> Holdings:
    """Return traits for `nodes` people, in which only the `endorsable` ones have skills."""
    layout, rng, sizes = targets.layout, annealer.rng, np.zeros(nodes, np.int64)
    records, counts = np.zeros((nodes, layout.size), bool), _nearest_counts(targets, nodes, len(endorsable))
    sizes[rng.permutation(endorsable)] = _sizes(targets, nodes, len(endorsable), int(np.trace(counts)))
    for run in layout.columns:
        records[:, run] = deal(targets, run, nodes, rng)
    _mark_sizes(targets, records, sizes)
    records = seat_attributes(targets, records, sizes, annealer)

    if len(skilled := np.flatnonzero(sizes)):
        held = greedy_sets(sizes[skilled], np.minimum(np.diagonal(counts), len(skilled)), rng)
        held = _paired(targets, held, records[skilled, layout.values], counts, nodes, annealer)
        # Only at a multiple of the real size are these the counts of real people, so that they can be met.
        if nodes % targets.nodes == 0 and not targets.noisy:
            wanted = np.where(targets.known_pairs, counts, counts_of(held))
            most_moved = _MOST_MOVED if targets.shown_runs else math.inf
            held = finish_pattern(held, wanted, nodes, annealer, most_moved)
        records[skilled, layout.skills] = held
        _mark_sizes(targets, records, np.count_nonzero(records[:, layout.skills], axis=1))
    return records


def _mark_sizes(targets: Targets, records: Holdings, sizes: Ints) -> None:
    if SET_SIZE in targets.columns:
        run = targets.layout.columns[targets.columns.index(SET_SIZE)]
        records[:, run] = one_hot(set_size_codes(sizes), SET_SIZE.size)


def _nearest_counts(targets: Targets, nodes: int, people: int) -> Ints:
    """Return the whole counts whose shares are nearest to the pattern's. No skill dies out."""
    shares = targets.pattern
    frequencies = np.diagonal(shares)
    totals = np.clip(np.rint(frequencies * nodes), frequencies > 0, people)
    weights = 1 / np.maximum(totals, 1)[:, None]  # a pair's count is in both its rows, over their totals
    pairs = np.rint((weights * shares + (weights * shares).T) / (weights**2 + (weights**2).T))
    counts = np.clip(pairs, totals[:, None] + totals - people, np.minimum.outer(totals, totals))
    np.fill_diagonal(counts, totals)
    whole: Ints = counts.astype(np.int64)
    return whole


def _sizes(targets: Targets, nodes: int, people: int, holdings: int) -> Ints:
    """Return the numbers of skills of the `people` who can hold any; the others take the smallest."""
    sizes = np.sort(targets.skills_per_person.values(nodes, holdings))[nodes - people :]
    return with_sum(sizes, holdings, 0, len(targets.skills))


def _paired(
    targets: Targets, held: Holdings, values: Holdings, counts: Ints, nodes: int, annealer: Annealer
) -> Holdings:
    layout, scale = targets.layout, nodes / targets.nodes
    if weighted := targets.weighted_pairs:
        weight, pairs = weighted.weight_by_size[held.sum(axis=1)], weighted.counts.times(scale)
    else:
        wanted, variance = targets.people.part(
            layout.skills, layout.mask(layout.skills, layout.values)
        ).times(scale)
        wanted[:, layout.skills] = counts
        weight, pairs = np.ones(len(held)), Estimate(wanted, variance)
    return exchange_skills(held, values, weight, pairs, annealer)
