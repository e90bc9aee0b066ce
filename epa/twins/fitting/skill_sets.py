"""Skill sets with given sizes whose pairs, with each other and with attributes, meet their targets.

The move is an *exchange*: two people trade one skill each (the checkerboard swap of ecology's null models).
It keeps each skill's holders and each person's number of skills, and costs O(skills per person).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Holdings, Ints, Nodes
from epa.compiled.bits import bit, has, lowest_bit, pack, unpack, without_lowest
from epa.compiled.draws import draw_below, draw_exponential, stream_from
from epa.compiled.jit import helper, kernel
from epa.twins.counting import marks_of
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.tables import Table, price_entry
from epa.twins.targets import Estimate

_SCARCITY_POWER = 0.7  # 1 would be χ², under which common pairs settle too late


class SkillSets(NamedTuple):
    rows: Bits  # each person's skills, and then the values of their attributes
    weight: Floats  # how much each person counts in the pairs
    pairs: Table  # skills × the columns of `rows`
    holdings: Nodes  # (person, skill) for each
    stream: Bits


def greedy_sets(sizes: Ints, totals: Ints, rng: np.random.Generator) -> Holdings:
    """Give each skill to those who lack the most, which meets both margins if anything does (Ryser)."""
    held, lacking = np.zeros((len(totals), len(sizes)), bool), sizes.copy()
    for skill in rng.permutation(np.flatnonzero(totals)):
        holders = np.argpartition(rng.random(len(sizes)) - lacking, totals[skill] - 1)[: totals[skill]]
        held[skill, holders] = True
        lacking[holders] -= 1
    return np.ascontiguousarray(held.T)


def exchange_skills(
    held: Holdings, values: Holdings, weight: Floats, pairs: Estimate, annealer: Annealer
) -> Holdings:
    """Return better skill sets for people whose attributes have these `values`."""
    sets, parameters = new_skill_sets(held, values, weight, pairs, annealer.rng), annealer.parameters
    sets.pairs.weights[:, held.shape[1] :] *= parameters.attribute_weight / 3
    moves = annealer.moves_for(parameters.exchanges_per_holding, len(sets.holdings))
    moves = max(moves, int(parameters.effort * parameters.exchanges_per_pair * pairs.values.size))
    step = partial(_try_exchanges, sets)
    annealer.anneal("choosing skill sets", step, moves, parameters.hot, parameters.cold, share=0.2)
    return unpack(sets.rows, held.shape[1])


def new_skill_sets(
    held: Holdings, values: Holdings, weight: Floats, pairs: Estimate, rng: np.random.Generator
) -> SkillSets:
    rows, skills = np.column_stack([held, values]), held.shape[1]
    marks = marks_of(rows)
    counts = (marks.T @ marks.multiply(weight[:, None])).toarray()
    # A pair is the harder to mend, the fewer people its scarcest combination has.
    totals, wanted = np.diagonal(counts), pairs.values
    scarcest = np.minimum(wanted, np.minimum(totals[:skills, None], totals) - wanted).clip(min=0)
    weights = (scarcest + pairs.variance + 1.0) ** -_SCARCITY_POWER
    return SkillSets(
        rows=pack(rows),
        weight=weight,
        pairs=Table(
            (counts[:skills] - wanted).astype(np.float32, order="C"), weights.astype(np.float32, order="C")
        ),
        holdings=np.column_stack(np.divmod(np.flatnonzero(held), skills)).astype(np.int32),
        stream=stream_from(rng),
    )


@kernel
def _try_exchanges(sets: SkillSets, moves: int, temperature: float) -> None:
    holdings = sets.holdings
    at = draw_below(sets.stream, len(holdings))
    for _ in range(moves):
        at = at + 1 if at + 1 < len(holdings) else 0  # in order, which spares half the cache misses
        other_at = draw_below(sets.stream, len(holdings))
        one, given = int(holdings[at, 0]), int(holdings[at, 1])
        other, taken = int(holdings[other_at, 0]), int(holdings[other_at, 1])
        if has(sets.rows, other, given) or has(sets.rows, one, taken):
            continue
        if exchange(sets, one, given, other, taken, False) < temperature * draw_exponential(sets.stream):
            exchange(sets, one, given, other, taken, True)
            holdings[at, 1], holdings[other_at, 1] = taken, given


@helper
def exchange(sets: SkillSets, one: int, given: int, other: int, taken: int, make: bool) -> float:
    """Price the trade of `given` by one person for the other's `taken`, and `make` it if asked."""
    rows, pairs, price = sets.rows, sets.pairs, 0.0
    own_weight, other_weight = sets.weight[one], sets.weight[other]
    for word in range(rows.shape[1]):
        own, others = rows[one, word], rows[other, word]
        changing = own ^ others if own_weight == other_weight else own | others
        while changing:
            third = 64 * word + lowest_bit(changing)
            changing = without_lowest(changing)
            if third != given and third != taken:
                step = other_weight * (others & bit(third) != 0) - own_weight * (own & bit(third) != 0)
                price += price_entry(pairs, given, third, step) + price_entry(pairs, taken, third, -step)
                if make:
                    add_pair(pairs, given, third, step)
                    add_pair(pairs, taken, third, -step)
    if make:
        for person in one, other:
            for skill in given, taken:
                rows[person, skill >> 6] ^= bit(skill)
    return price


@helper
def add_pair(pairs: Table, skill: int, third: int, step: float) -> None:
    pairs.errors[skill, third] += step
    if third < len(pairs.errors):
        pairs.errors[third, skill] += step
