"""Move one endorsement at a time to another endorser, holding or endorsee.

A *pair* is a node and a neighbour whom it may endorse, numbered as in `Graph.endorsers`. Each pair has a
linked list of its endorsements, so memory is linear in pairs and endorsements. A move changes about twenty
counts, and walks the lists of the two pairs and their reverses, and the endorsees' busiest skills.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Ints, Nodes
from epa.compiled.bits import has
from epa.compiled.draws import draw_below, draw_uniform
from epa.compiled.jit import helper, kernel
from epa.twins.endorsements.agreement import Agreement
from epa.twins.endorsements.counts import DISTRIBUTIONS, SINGLE_COUNTS
from epa.twins.endorsements.ledger import Ledger, Ranks, accepted, band, book, draw_within, next_turn, product

# The rows of the ledger, by the names of their targets.
ROWS = (
    *DISTRIBUTIONS,
    "endorsements_per_skill",
    "given_by_received",
    *SINGLE_COUNTS,
    *Agreement._fields,
)
PER_HOLDING, PER_PAIR, GIVEN, RECEIVED, PER_SKILL, CORRELATION = range(6)
RETURNED_PAIRS, RETURNED, SAME_SKILL, BY_HOLDERS, BY_PAGERANK, ONE_BY_REST = range(6, len(ROWS))
NONE = -1
_NEARBY = 2_000  # places in the table; an endorsement moves no further, so that its data is in the cache


class Choices(NamedTuple):
    """Who can endorse what. Node v has the pairs, and the holdings, from `first_…[v]` to `first_…[v + 1]`."""

    first_pair: Ints
    endorser: Nodes  # of each pair
    reverse: Nodes  # of each pair, or NONE
    first_holding: Ints
    holder: Nodes  # of each holding
    skill: NDArray[np.int16]  # of each holding
    held: Bits
    place: Nodes  # of each skill among the busiest, or NONE
    first_ranked: Ints
    ranked: Nodes  # the holdings of the busiest skills


class Endorsing(NamedTuple):
    """The endorsements under search."""

    pair: Nodes  # of each endorsement
    holding: Nodes
    following: Nodes  # the next endorsement of the same pair, or NONE
    leading: Nodes  # the first endorsement of each pair, or NONE
    per_pair: NDArray[np.int16]
    per_holding: Nodes
    per_person: Nodes  # given, received
    given_for_skill: Nodes  # people × the busiest skills
    ledger: Ledger
    ranks: Ranks  # of given and received
    skill_ranks: Ranks  # of a holding's endorsements and its holder's others
    turn: Ints  # one entry: the endorsement that was last offered a move


@kernel
def deal_endorsements(choices: Choices, state: Endorsing, quotas: Nodes, stream: Bits) -> None:
    """Give each holding its quota of endorsers, taking a holder's neighbours in turn from a random one."""
    endorsement = 0
    for node in range(len(choices.first_pair) - 1):
        first, degree = choices.first_pair[node], choices.first_pair[node + 1] - choices.first_pair[node]
        turn = draw_below(stream, degree)
        for holding in range(choices.first_holding[node], choices.first_holding[node + 1]):
            for _ in range(quotas[holding]):
                pair = first + turn % degree
                _count_pair(choices, state, endorsement, pair, choices.skill[holding], 1)
                _count_holding(choices, state, holding, 1)
                _count_person(state, choices.endorser[pair], GIVEN, 1)
                _count_person(state, node, RECEIVED, 1)
                _link(state, endorsement, pair, holding)
                endorsement, turn = endorsement + 1, turn + 1


@kernel
def move_endorsements(
    choices: Choices, state: Endorsing, stream: Bits, proposals: int, temperature: float
) -> None:
    """Propose a move for each endorsement in turn. No holding loses its last one."""
    for _ in range(proposals):
        moved = next_turn(state.turn, len(state.pair))
        pair, holding = state.pair[moved], state.holding[moved]
        new_pair, new_holding = _proposal(choices, state, moved, stream)
        if _lists(choices, state, new_pair, choices.skill[new_holding], NONE):
            continue
        change = -_one_by_rest_of(choices, state, holding, new_holding)
        cost = _recount(choices, state, moved, pair, holding, new_pair, new_holding)
        change += _one_by_rest_of(choices, state, holding, new_holding)
        if accepted(cost + book(state.ledger, ONE_BY_REST, 0, change), temperature, stream):
            _unlink(state, moved)
            _link(state, moved, new_pair, new_holding)
        else:
            book(state.ledger, ONE_BY_REST, 0, -change)
            _recount(choices, state, moved, new_pair, new_holding, pair, holding)


@helper
def _proposal(choices: Choices, state: Endorsing, moved: int, stream: Bits) -> tuple[int, int]:
    """Copy an endorsement, this one or another, with another endorser or another skill."""
    model, kind = moved, 0.0
    if state.per_holding[state.holding[moved]] > 1:
        kind = draw_uniform(stream)
        if draw_uniform(stream) < 0.5:
            model = (moved + draw_below(stream, 2 * _NEARBY) - _NEARBY) % len(state.pair)
    pair, holding = int(state.pair[model]), int(state.holding[model])
    endorsee = choices.holder[holding]
    if kind < 0.6:
        return draw_within(choices.first_pair, endorsee, stream), holding
    return pair, draw_within(choices.first_holding, endorsee, stream)


@helper
def _recount(
    choices: Choices, state: Endorsing, moved: int, pair: int, holding: int, to_pair: int, to_holding: int
) -> float:
    """Move an endorsement in the counts but not in the lists, and return the change in cost."""
    cost = _count_pair(choices, state, moved, pair, choices.skill[holding], -1)
    cost += _count_pair(choices, state, moved, to_pair, choices.skill[to_holding], 1)
    if holding != to_holding:
        cost += _count_holding(choices, state, holding, -1) + _count_holding(choices, state, to_holding, 1)
    if choices.endorser[pair] != choices.endorser[to_pair]:
        cost += _count_person(state, choices.endorser[pair], GIVEN, -1)
        cost += _count_person(state, choices.endorser[to_pair], GIVEN, 1)
    if choices.holder[holding] != choices.holder[to_holding]:
        cost += _count_person(state, choices.holder[holding], RECEIVED, -1)
        cost += _count_person(state, choices.holder[to_holding], RECEIVED, 1)
    return cost


@helper
def _one_by_rest_of(choices: Choices, state: Endorsing, holding: int, other: int) -> float:
    """Return the products of ranks, a holding's by its holder's others, that a move can change."""
    if holding == other:
        return 0.0
    holder, other_holder = choices.holder[holding], choices.holder[other]
    terms = _one_by_rest(choices, state, holder)
    return terms if holder == other_holder else terms + _one_by_rest(choices, state, other_holder)


@helper
def _one_by_rest(choices: Choices, state: Endorsing, node: int) -> float:
    terms = 0.0
    for at in range(choices.first_ranked[node], choices.first_ranked[node + 1]):
        own = state.per_holding[choices.ranked[at]]
        terms += product(state.skill_ranks, own, state.per_person[node, 1] - own)
    return terms


@helper
def _count_holding(choices: Choices, state: Endorsing, holding: int, sign: int) -> float:
    """Count one endorsement more (+1) or less (-1), and return the change in cost. So do the next two."""
    endorsers = state.per_holding[holding] + (sign > 0)
    state.per_holding[holding] += sign
    cost = book(state.ledger, PER_SKILL, choices.skill[holding], sign)
    return cost + book(state.ledger, PER_HOLDING, band(state.ranks, endorsers), sign)


@helper
def _count_person(state: Endorsing, node: int, row: int, sign: int) -> float:
    people, side = state.per_person, row - GIVEN
    cost = book(state.ledger, row, band(state.ranks, people[node, side] + (sign > 0)), sign)
    before = product(state.ranks, people[node, 0], people[node, 1])
    people[node, side] += sign
    after = product(state.ranks, people[node, 0], people[node, 1])
    return cost + book(state.ledger, CORRELATION, 0, after - before)


@helper
def _count_pair(choices: Choices, state: Endorsing, moved: int, pair: int, skill: int, sign: int) -> float:
    ledger, reverse, skills = state.ledger, choices.reverse[pair], state.per_pair[pair] + (sign > 0)
    state.per_pair[pair] += sign
    cost = book(ledger, PER_PAIR, band(state.ranks, skills), sign)
    if choices.place[skill] != NONE:
        cost += _count_for_skill(state, choices.endorser[pair], choices.place[skill], sign)
    skills_back = 0 if reverse == NONE else state.per_pair[reverse]
    if skills <= skills_back:
        cost += book(ledger, RETURNED, 0, 2 * sign)
        if skills == 1:
            cost += book(ledger, RETURNED_PAIRS, 0, 2 * sign)
    if has(choices.held, choices.endorser[pair], skill):
        cost += book(ledger, BY_HOLDERS, 0, sign)
        if skills_back and _lists(choices, state, reverse, skill, moved):
            cost += book(ledger, SAME_SKILL, 0, 2 * sign)
    return cost


@helper
def _count_for_skill(state: Endorsing, endorser: int, place: int, sign: int) -> float:
    """Count the stand-in for PageRank's agreement, which `steering.py` explains."""
    given = state.given_for_skill[endorser, place] + (sign > 0)
    state.given_for_skill[endorser, place] += sign
    return book(state.ledger, BY_PAGERANK, 0, -sign * np.log(given))


@helper
def _lists(choices: Choices, state: Endorsing, pair: int, skill: int, ignored: int) -> bool:
    """Return whether the pair has an endorsement for the skill, other than the `ignored` one."""
    endorsement = state.leading[pair]
    while endorsement != NONE:
        if endorsement != ignored and choices.skill[state.holding[endorsement]] == skill:
            return True
        endorsement = state.following[endorsement]
    return False


@helper
def _link(state: Endorsing, endorsement: int, pair: int, holding: int) -> None:
    state.pair[endorsement], state.holding[endorsement] = pair, holding
    state.following[endorsement] = state.leading[pair]
    state.leading[pair] = endorsement


@helper
def _unlink(state: Endorsing, endorsement: int) -> None:
    pair = state.pair[endorsement]
    before = state.leading[pair]
    if before == endorsement:
        state.leading[pair] = state.following[endorsement]
        return
    while state.following[before] != endorsement:
        before = state.following[before]
    state.following[before] = state.following[endorsement]
