"""Find many transfers of one skill whose effects add up to a given vector, as in the birthday paradox.

In a dense target every transfer changes a dozen counts, so none mends the last few. Here sets of
transfers are joined in pairs whose effects cancel on one group of skills, the joined sets are joined to
cancel on the next group, and so on. A set is known only by a random linear hash of its effect on each group.
This is Wagner's (2002) generalised birthday method. Each join sorts one list, of up to four million sets.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Holdings, Ints, Nodes
from epa.compiled.jit import kernel
from epa.compiled.plain import wraps_around
from epa.search.run import Run

EVALUATIONS_PER_SET = 32  # charged for each place in the longest list, which takes about as long
_INDEX_BITS = 23  # enough for the longest list
_MOST_JOINS = 6  # 64 transfers; more would hardly ever avoid using someone twice
_MOST_PEOPLE = 3000  # on each side, whose pairs fill the longest list
_MOST_CHECKED = 2000  # sets from the last join; most fail by using someone twice
_FEWEST_PEOPLE = 4  # on each side; fewer make too few pairs to join
_ANGLES = 256  # at which a characteristic function is sampled: more than a count can change by
_LEAST_CHANCE = 1e-12  # keeps the logarithm finite


class Recipe(NamedTuple):
    size: int  # of each list of sets
    ends: list[int]  # of the groups of skills, one group for each join


def recipe_for(others: Holdings, holders: Holdings, wrong: int, size: int, solutions: float) -> Recipe | None:
    """Group the skills in `others` so that lists of `size` should give that many `solutions`.

    The last `wrong` skills must share a group.
    """
    donors, takers = int(holders.sum()), int((~holders).sum())
    if min(donors, takers) < _FEWEST_PEOPLE:
        return None
    given, taken = others[holders].mean(axis=0), others[~holders].mean(axis=0)
    sides = [min(people, _MOST_PEOPLE) for people in (donors, takers)]
    pairs = sum(np.log2(min(size / 2, people * (people - 1) / 2)) for people in sides)
    ends, skills = [0], others.shape[1]
    for join in range(1, _MOST_JOINS + 1):
        bits = np.cumsum(np.r_[0, _cancelling_bits(given, taken, 2**join)[ends[-1] :]])
        # How often a set is expected to use someone twice.
        clashes = 4**join / 2 * (1 / sides[0] + 1 / sides[1])
        if bits[-1] + (clashes + wrong / 2**join) / np.log(2) + np.log2(solutions) <= pairs:
            return Recipe(size, [*ends[1:], skills])
        fitting = max(0, int(np.searchsorted(bits, pairs - np.log2(size) + 0.5)) - 1)
        group = min(fitting, skills - wrong - ends[-1])
        ends.append(ends[-1] + group)
        pairs = 2 * min(np.log2(size), pairs - bits[group]) - 1
    return None


def _cancelling_bits(given: Floats, taken: Floats, transfers: int) -> Floats:
    """Return -log2 of the chance that random transfers leave each count as it is."""
    phase = np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES)[:, None]
    one_transfer = (1 - taken + taken * phase) * (1 - given + given / phase)
    bits: Floats = -np.log2(np.maximum((one_transfer**transfers).mean(axis=0).real, _LEAST_CHANCE)).round(9)
    return bits


def exact_change(others: Holdings, holders: Holdings, change: Ints, recipe: Recipe, run: Run) -> Nodes | None:
    """Return people whose flips keep the total and add `change` to the counts with `others`, or None."""
    sides = [run.rng.permutation(np.flatnonzero(side))[:_MOST_PEOPLE] for side in (holders, ~holders)]
    people = np.concatenate(sides)
    effects = np.where(holders[people], -1, 1)[:, None] * np.c_[np.ones(len(people), int), others[people]]
    hashes = np.zeros((effects.shape[1], len(recipe.ends)), np.uint64)
    groups = np.searchsorted(recipe.ends, np.arange(-1, len(change)), side="right")
    hashes[np.arange(len(hashes)), groups] = run.rng.integers(2**64, size=len(hashes), dtype=np.uint64)
    wanted = np.r_[0, change]

    donors, takers = (_some_pairs(len(side), recipe.size // 2) for side in sides)
    parents = [np.concatenate([donors, takers + len(sides[0])])]
    keys = effects.astype(np.uint64) @ hashes
    for left in range(len(recipe.ends) - 1, -1, -1):
        if run.done:
            return None
        keys = _summed(keys, parents[-1], len(parents) > 1)
        # At the last join a + b = w, which is (2a - w) = -(2b - w).
        joined = keys[:, 0] if left else 2 * keys[:, 0] - (wanted.astype(np.uint64) @ hashes)[-1]
        parents.append(_opposites(joined, recipe.size if left else _MOST_CHECKED))
    run.spend(EVALUATIONS_PER_SET * max(map(len, parents)))  # few people leave the lists far from full
    sets = parents.pop()
    for level in reversed(parents):
        sets = level[sets].reshape(len(sets), 2 * sets.shape[1])
    for members in sets:
        if len(set(members)) == len(members) and np.array_equal(effects[members].sum(axis=0), wanted):
            return np.array(people[members], np.int32)
    return None


def _some_pairs(people: int, most: int) -> Nodes:
    """Pair each person with the next few on a circle, which uses everyone alike."""
    reach = max(1, min((people - 1) // 2, most // people))
    first = np.repeat(np.arange(people, dtype=np.int32), reach)
    return np.column_stack(
        [first, (first + np.tile(np.arange(1, reach + 1, dtype=np.int32), people)) % people]
    )


def _summed(keys: Bits, parents: Nodes, drop_first: bool) -> Bits:
    sums = np.empty((len(parents), keys.shape[1] - drop_first), np.uint64)
    _add_parents(keys, parents, sums)
    return sums


@kernel
@wraps_around
def _add_parents(keys: Bits, parents: Nodes, sums: Bits) -> None:
    dropped = keys.shape[1] - sums.shape[1]
    for child in range(len(parents)):
        one, other = parents[child, 0], parents[child, 1]
        for group in range(sums.shape[1]):
            sums[child, group] = keys[one, dropped + group] + keys[other, dropped + group]


def _opposites(keys: Bits, most: int) -> Nodes:
    """Return up to `most` pairs of indices whose keys add up to 0."""
    tagged, pairs = np.empty(len(keys), np.uint64), np.empty((most, 2), np.int32)
    _tag(np.ascontiguousarray(keys), tagged)
    tagged.sort()
    return pairs[: _pair_up(tagged, pairs)]


@kernel
@wraps_around
def _tag(keys: Bits, tagged: Bits) -> None:
    """Pack the top bits of each key's size, then its sign, then its index."""
    for index in range(len(keys)):
        negative = keys[index] >> np.uint64(63)
        size = (np.uint64(0) - keys[index] if negative else keys[index]) >> np.uint64(_INDEX_BITS)
        tagged[index] = (size << np.uint64(1) | negative) << np.uint64(_INDEX_BITS) | np.uint64(index)


@kernel
def _pair_up(tagged: Bits, pairs: Nodes) -> int:
    shift, mask = np.uint64(_INDEX_BITS), np.uint64(2**_INDEX_BITS - 1)
    count = first = middle = 0
    for index in range(len(tagged)):
        tag = tagged[index] >> shift
        if tag >> np.uint64(1) != tagged[first] >> shift >> np.uint64(1):
            first = middle = index
        positive = tag & np.uint64(1) == 0
        if not positive or tag == 0:  # 0 is its own opposite
            for earlier in range(first, middle):
                if count == len(pairs):
                    return count
                pairs[count, 0], pairs[count, 1] = tagged[earlier] & mask, tagged[index] & mask
                count += 1
        middle += positive
    return count
