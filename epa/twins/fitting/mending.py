"""Mend wrong pairs of skills, and keep how many people have each number of skills.

This is the breakout method (Morris, 1993): a step looks for a move that helps one wrong pair, and if every
such move costs more than it gains, that pair's weight rises. The move is a *transfer* of one skill from a
donor to a taker. It keeps each skill's total, and costs O(skills per person). `auto` has the same method and
is faster, but puts no price on people's numbers of skills.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Holdings, Ints, Nodes
from epa.compiled.bits import bit, has, lowest_bit, unpack, without_lowest
from epa.compiled.draws import draw_below, draw_member
from epa.compiled.jit import helper, kernel
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.skill_sets import add_pair, new_skill_sets
from epa.twins.fitting.tables import Table, price_entry
from epa.twins.targets import Estimate

_CANDIDATES = 96  # transfers that are priced in a step
_DRAWS = 16  # tries to find a person who has, or lacks, the pair's other skill
_STEPS_PER_ROUND = 100, 2_000  # at least and at most; between these, two for each wrong pair
_RAISE = 0.15  # of a pair's first weight, at each failure to mend it
_FADE = 0.002  # of what the weights have gained, after each round
_GAIN = 0.97  # falling to this share of the wrong pairs renews the search's patience
_SIZE_WEIGHT = 0.5  # of the squared error in the people with at least k skills, over 1 + 1% of all people


class Mending(NamedTuple):
    rows: Bits  # each person's skills
    pairs: Table
    raises: NDArray[np.float32]  # what a failure adds to each pair's weight
    first_holder: Ints  # of each skill, in `holders`
    holders: Nodes
    sizes: Ints  # each person's number of skills
    surplus: Ints  # how many more people than at the start have at least 0, 1, 2, … skills
    size_weight: float
    stream: Bits


def mend_pairs(held: Holdings, counts: Ints, annealer: Annealer) -> Holdings:
    """Return the skill sets with the fewest wrong pairs that are found. `held` has the right totals."""
    people, skills = held.shape
    pairs = Estimate(counts.astype(np.float64), np.zeros(counts.shape))
    sets = new_skill_sets(held, held[:, :0], np.ones(people), pairs, annealer.rng)
    (errors, weights), first_weights = sets.pairs, sets.pairs.weights.copy()
    np.fill_diagonal(errors, 0)  # no transfer changes a total
    state = Mending(
        rows=sets.rows,
        pairs=sets.pairs,
        raises=_RAISE * first_weights,
        first_holder=np.r_[0, np.cumsum(held.sum(axis=0))],
        holders=np.nonzero(held.T)[1].astype(np.int32),
        sizes=held.sum(axis=1),
        surplus=np.zeros(skills + 1, np.int64),
        size_weight=_SIZE_WEIGHT / (1 + people / 100),
        stream=sets.stream,
    )
    patience = annealer.moves_for(annealer.parameters.mending_patience, len(state.holders))
    deadline = annealer.run.seconds + annealer.seconds_for(0.25)
    best, fewest, goal, gained_at = sets.rows.copy(), np.inf, np.inf, annealer.moves
    while True:
        wrong = np.argwhere(errors)
        if len(wrong) < fewest:
            best, fewest = sets.rows.copy(), len(wrong)
        if fewest < goal:
            goal, gained_at = _GAIN * fewest, annealer.moves
        annealer.cut_short |= (late := annealer.run.seconds > deadline)
        if not fewest or annealer.moves > gained_at + patience or late or annealer.stopped:
            return unpack(best, skills)
        annealer.show("mending the pattern", None)
        _mend(state, wrong, steps := int(np.clip(2 * len(wrong), *_STEPS_PER_ROUND)))
        weights -= _FADE * (weights - first_weights)
        annealer.moves += steps * _CANDIDATES


@kernel
def _mend(state: Mending, wrong: Ints, steps: int) -> None:
    for _ in range(steps):
        pair = draw_below(state.stream, len(wrong))
        skill, partner = wrong[pair, 0], wrong[pair, 1]
        if state.pairs.errors[skill, partner] == 0:
            continue
        place, taker, price = _cheap_transfer(state, skill, partner)
        if price <= 0:
            _transfer(state, skill, place, taker, True)
        if price >= 0:
            state.pairs.weights[skill, partner] += state.raises[skill, partner]
            state.pairs.weights[partner, skill] += state.raises[skill, partner]


@helper
def _cheap_transfer(state: Mending, skill: int, partner: int) -> tuple[int, int, float]:
    """Return a donor's place in `holders`, a taker and the price. Each side is improved in turn."""
    too_many = state.pairs.errors[skill, partner] > 0
    best_place, best_taker, lowest = 0, 0, np.inf
    for candidate in range(_CANDIDATES):
        place, taker = best_place, best_taker
        afresh = lowest == np.inf or candidate < _CANDIDATES // 4  # to try several pairs of sizes
        if afresh or candidate % 2:
            place = _draw_donor(state, skill, partner, too_many)
        if afresh or not candidate % 2:
            taker = _draw_taker(state, skill, partner, not too_many)
        price = _transfer(state, skill, place, taker, False)
        if price < lowest:
            best_place, best_taker, lowest = place, taker, price
    return best_place, best_taker, lowest


@helper
def _draw_donor(state: Mending, skill: int, partner: int, with_partner: bool) -> int:
    first, count = state.first_holder[skill], state.first_holder[skill + 1] - state.first_holder[skill]
    for _ in range(_DRAWS):
        place = first + draw_below(state.stream, count)
        if has(state.rows, state.holders[place], partner) == with_partner:
            break
    return int(place)


@helper
def _draw_taker(state: Mending, skill: int, partner: int, with_partner: bool) -> int:
    for _ in range(_DRAWS):
        if with_partner:
            person = draw_member(state.first_holder, state.holders, partner, state.stream)
        else:
            person = draw_below(state.stream, len(state.rows))
        if has(state.rows, person, partner) == with_partner and not has(state.rows, person, skill):
            break
    return person


@helper
def _transfer(state: Mending, skill: int, place: int, taker: int, make: bool) -> float:
    """Price the transfer of the holding at `place`, and `make` it if asked."""
    rows, donor, sizes = state.rows, state.holders[place], state.sizes
    if has(rows, taker, skill):
        return np.inf
    price = 0.0
    if sizes[donor] != sizes[taker] + 1:  # or else the two only trade sizes
        price = _price_size(state, sizes[donor], -1) + _price_size(state, sizes[taker] + 1, 1)
    for word in range(rows.shape[1]):
        differing = rows[donor, word] ^ rows[taker, word]
        while differing:
            third = 64 * word + lowest_bit(differing)
            differing = without_lowest(differing)
            if third != skill:
                step = 1.0 if has(rows, taker, third) else -1.0
                price += price_entry(state.pairs, skill, third, step)
                if make:
                    add_pair(state.pairs, skill, third, step)
    if make:
        state.surplus[sizes[donor]] -= 1
        state.surplus[sizes[taker] + 1] += 1
        sizes[donor] -= 1
        sizes[taker] += 1
        rows[donor, skill >> 6] ^= bit(skill)
        rows[taker, skill >> 6] ^= bit(skill)
        state.holders[place] = taker
    return price


@helper
def _price_size(state: Mending, size: int, step: int) -> float:
    return float(step * (2 * state.surplus[size] + step) * state.size_weight)
