"""Search only among holdings that a group of symmetries leaves unchanged (Kramer and Mesner, 1976).

Such holdings consist of *orbits*: a *base row* of skills, with all its images under the group. A group of 40
symmetries thus leaves a fortieth of the rows to choose, and a fortieth of the counts to meet, since pairs of
skills that the group maps to each other have equal counts. If a subgroup, its *stabiliser*, leaves a base row
unchanged, the orbit is shorter, and the row is made of whole *blocks*: the stabiliser's orbits of skills.

Nobody knows beforehand which group and which stabilisers admit a solution. So each attempt draws them at
random, and anneals the base rows on the squared errors of the counts. A move takes O(skills held).
"""

import math
from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Holdings, Ints
from epa.compiled.bits import bit, has, lowest_bit, pack, unpack, without_lowest
from epa.compiled.draws import draw_below, draw_exponential, stream_from
from epa.compiled.jit import helper, kernel
from epa.compiled.records import new_record
from epa.search.run import Run

from .groups import Symmetries, generated_group, interchangeable_skills, may_be_symmetric

_MOST_CELLS = 200_000  # people × skills; more people leave so much freedom that no symmetry is needed
_ORDER_PER_PERSON = 12  # a larger group leaves hardly any base row to choose
_LAYOUTS_PER_GROUP = 3
_SUBGROUPS = 5  # drawn for each group, as candidates for stabilisers
_MOVES_PER_BLOCK = 40  # in the shortest attempt
_LONGEST_ATTEMPT = 64  # times the shortest
_HOT, _COLD = 1.5, 0.3  # in costs of one class of pairs whose count is off by one
_FLIP_ONE_IN = 4  # moves; the others exchange a block that a row has for one that it lacks
_PARTNER_DRAWS = 30  # to find such an exchange
_MOVES_PER_CALL = 50_000  # about 10 ms
# An evaluation takes about 12 ns elsewhere. These charges keep a budget of them about as long here.
_EVALUATIONS_PER_MOVE, _EVALUATIONS_PER_GROUP = 16, 100_000


class _Error:
    now: float
    least: float


class Orbits(NamedTuple):
    pair_class: Ints  # skills × skills; the diagonal stands for the totals
    excess: Floats  # for each class, the sum of its pairs' counts less the sum that is wanted
    weights: Floats  # 1 / the pairs in the class
    lengths: Ints  # of each orbit
    first_block: Ints  # of each base row, and the end of the last
    first_skill: Ints  # of each block in `block_skills`, and the end of the last
    block_skills: Ints
    rows: Bits  # the base rows
    best_rows: Bits
    error: _Error  # the sum of the squared errors over all pairs and totals


def symmetries_of(counts: Ints, people: int, run: Run) -> Symmetries | None:
    """Return the symmetries of `counts`, or None if there are none that are worth using."""
    if people * len(counts) > _MOST_CELLS or not may_be_symmetric(counts):
        return None
    if len(interchangeable_skills(counts)) > 1:
        with run.off_the_clock():  # this import takes longer than many a search
            import_module("igraph")
    symmetries = Symmetries(counts, run.rng)
    return symmetries if symmetries.exist else None


def symmetric_attempts(symmetries: Symmetries, wanted: Ints, people: int, run: Run) -> Iterator[Bits | None]:
    """Make attempts until the run ends. After each, yield its rows if they are the closest yet, else None."""
    rng, least = run.rng, math.inf
    while not run.done:
        group = symmetries.draw_group(_ORDER_PER_PERSON * people)
        if group is not None:
            pair_class, subgroups = pair_classes(group), _some_subgroups(group, rng)
            for _ in range(_LAYOUTS_PER_GROUP):
                stabilisers = _draw_stabilisers(subgroups, len(group), people, rng)
                orbits = new_orbits(wanted, pair_class, len(group), stabilisers)
                _anneal(orbits, len(group), run)
                closer, least = orbits.error.least < least, min(least, orbits.error.least)
                yield all_rows(orbits, group) if closer else None
        run.spend(int(min(_EVALUATIONS_PER_GROUP, max(0, run.evaluations_left))))
        yield None


def pair_classes(group: Ints) -> Ints:
    """Number the pairs of skills, so that those which the group maps to each other share a number."""
    classes = np.full((group.shape[1],) * 2, -1)
    _number_pairs(group, classes)
    return classes


@kernel
def _number_pairs(group: Ints, classes: Ints) -> None:
    count = 0
    for one in range(len(classes)):
        for other in range(one + 1):
            if classes[one, other] < 0:
                for element in range(len(group)):
                    first, second = group[element, one], group[element, other]
                    classes[first, second] = classes[second, first] = count
                count += 1


def _some_subgroups(group: Ints, rng: np.random.Generator) -> list[Ints]:
    """Return the trivial subgroup, the whole group, and a few that one or two random elements generate."""
    choices = (rng.integers(len(group), size=rng.choice([1, 1, 2])) for _ in range(_SUBGROUPS))
    drawn = (generated_group(list(group[chosen]), len(group) // 2) for chosen in choices)
    return [group[:1], group, *(subgroup for subgroup in drawn if subgroup is not None)]


def _draw_stabilisers(subgroups: list[Ints], order: int, people: int, rng: np.random.Generator) -> list[Ints]:
    """Choose a stabiliser for each orbit, mostly for long orbits, until they hold all the people."""
    lengths, chosen = np.array([order // len(subgroup) for subgroup in subgroups]), []
    while people:
        odds = np.cumsum(np.where(lengths <= people, lengths**2, 0))
        index = int(np.searchsorted(odds, rng.random() * odds[-1], side="right"))
        repeats = max(1, people // int(lengths[index]) // 2)
        chosen += [subgroups[index]] * repeats
        people -= repeats * int(lengths[index])
    return chosen


def new_orbits(wanted: Ints, pair_class: Ints, order: int, stabilisers: list[Ints]) -> Orbits:
    """Return an empty base row for each stabiliser, in a group of `order` symmetries."""
    skills, lower = len(wanted), np.tri(len(wanted), dtype=bool)
    excess = -np.bincount(pair_class[lower], wanted[lower]).astype(float)
    weights = 1 / np.bincount(pair_class[lower])
    # A block is known by its base row and its lowest skill.
    blocks = np.concatenate([row * skills + each.min(axis=0) for row, each in enumerate(stabilisers)])
    by_block = np.argsort(blocks, kind="stable")
    names, first_skill = np.unique(blocks[by_block], return_index=True)
    rows, best_rows = np.zeros((2, len(stabilisers), -(-skills // 64)), np.uint64)
    error = float(weights @ excess**2)
    return Orbits(
        pair_class,
        excess,
        weights,
        lengths=np.array([order // len(each) for each in stabilisers]),
        first_block=np.searchsorted(names, skills * np.arange(len(stabilisers) + 1)),
        first_skill=np.r_[first_skill, len(blocks)],
        block_skills=by_block % skills,
        rows=rows,
        best_rows=best_rows,
        error=new_record(_Error, now=error, least=error),
    )


def all_rows(orbits: Orbits, group: Ints) -> Bits:
    """Return the best base rows with their images: one row for each person."""
    rows: list[Holdings] = []
    for base, length in zip(unpack(orbits.best_rows, group.shape[1]), orbits.lengths, strict=True):
        images = list({image.tobytes(): image for image in base[group]}.values())
        rows += images * (length // len(images))  # a row may have more symmetry than was asked of it
    return pack(np.array(rows))


def _anneal(orbits: Orbits, order: int, run: Run) -> None:
    """Cool once. An attempt that is twice as long is half as likely, so each length gets equal time."""
    stretch = min(2 ** (run.rng.geometric(0.5) - 1), _LONGEST_ATTEMPT)
    moves = stretch * _MOVES_PER_BLOCK * int(orbits.first_block[-1])
    moves = int(min(moves, run.evaluations_left // _EVALUATIONS_PER_MOVE))
    stream = stream_from(run.rng)
    for made in range(0, moves, _MOVES_PER_CALL):
        if run.done or orbits.error.least < 0.5:
            return
        count = min(_MOVES_PER_CALL, moves - made)
        temperature = order * _HOT * (_COLD / _HOT) ** (made / moves)
        cooling = (_COLD / _HOT) ** (1 / moves)
        run.spend(_EVALUATIONS_PER_MOVE * orbit_moves(orbits, temperature, cooling, count, stream))


@kernel
def orbit_moves(orbits: Orbits, temperature: float, cooling: float, moves: int, stream: Bits) -> int:
    """Try `moves` moves, multiplying the temperature by `cooling` after each. Return how many were tried."""
    error = orbits.error
    for move in range(moves):
        row = draw_below(stream, len(orbits.rows))
        first, blocks = orbits.first_block[row], orbits.first_block[row + 1] - orbits.first_block[row]
        block, partner = first + draw_below(stream, blocks), -1
        for _ in range(_PARTNER_DRAWS if draw_below(stream, _FLIP_ONE_IN) else 0):
            other = first + draw_below(stream, blocks)
            if _has_block(orbits, row, other) != _has_block(orbits, row, block):
                partner = other
                break
        change = _toggle_blocks(orbits, row, block, partner)
        if change > temperature * draw_exponential(stream):
            _toggle_blocks(orbits, row, block, partner)
        else:
            error.now += change
        if error.now < error.least - 0.5:  # errors are whole numbers, but for rounding
            error.least = np.rint(error.now)
            for each in range(len(orbits.rows)):
                for word in range(orbits.rows.shape[1]):
                    orbits.best_rows[each, word] = orbits.rows[each, word]
            if error.least == 0:
                return move + 1
        temperature *= cooling
    return moves


@helper
def _has_block(orbits: Orbits, row: int, block: int) -> bool:
    return has(orbits.rows, row, orbits.block_skills[orbits.first_skill[block]])


@helper
def _toggle_blocks(orbits: Orbits, row: int, block: int, partner: int) -> float:
    """Toggle `block`, and `partner` unless it is -1. Return the change in the error."""
    change = 0.0
    for each in block, partner:
        if each >= 0:
            for place in range(orbits.first_skill[each], orbits.first_skill[each + 1]):
                change += _toggle_skill(orbits, row, orbits.block_skills[place])
    return change


@helper
def _toggle_skill(orbits: Orbits, row: int, skill: int) -> float:
    """Each pair in a base row adds the orbit's length to the sum of its class."""
    held = has(orbits.rows, row, skill)
    step, change = float(-orbits.lengths[row] if held else orbits.lengths[row]), 0.0
    orbits.rows[row, skill >> 6] |= bit(skill)  # so that the loop counts its total too
    for word in range(orbits.rows.shape[1]):
        left = orbits.rows[row, word]
        while left:
            pairs = np.uint64(orbits.pair_class[skill, np.uint64(64 * word + lowest_bit(left))])
            change += orbits.weights[pairs] * (2 * orbits.excess[pairs] + step)
            orbits.excess[pairs] += step
            left = without_lowest(left)
    if held:
        orbits.rows[row, skill >> 6] ^= bit(skill)
    return step * change
