"""Groups of permutations of the skills that leave a table of counts unchanged.

A *permutation* is an array that gives each skill's image, and a *group* is an array with one in each row,
the identity first. A table may have far too many symmetries to use at once: for a block design, every
permutation is one. So this module draws small groups of them at random, in two ways:

- Where skills are interchangeable, it lays them out as copies of a product of cycles, and shifts them.
  A *multiplier*, such as x → 2x, may enlarge that group. Most known designs have a group of this kind.
- Otherwise it combines the symmetries that BLISS finds (Junttila and Kaski, 2007), through igraph.
"""

import math
from collections.abc import Sequence

import numpy as np

from epa.arrays import Ints

MOST_SKILLS = 200  # BLISS gets a vertex for each pair of skills, and cannot be interrupted
_CHANCE_OF_MULTIPLIER = 0.7
_CHANCE_OF_FIXED_SKILL = 0.3  # beside those that the length of the cycles leaves over
_MIXING_STEPS = 10  # products of two symmetries before each draw, so that draws are nearly independent
_CANDIDATES = 8  # random symmetries, of which the one that leaves the fewest cycles is used


def may_be_symmetric(counts: Ints) -> bool:
    """Tell cheaply whether most skills have the same total and the same sorted counts as some other skill."""
    if len(counts) > MOST_SKILLS:
        return False
    profiles = np.column_stack([np.diagonal(counts), np.sort(counts, axis=1)])
    repeats = np.unique(profiles, axis=0, return_counts=True)[1]
    return bool(2 * repeats[repeats > 1].sum() > len(counts))


class Symmetries:
    """The symmetries of `counts`, from which to draw groups."""

    def __init__(self, counts: Ints, rng: np.random.Generator) -> None:
        self._rng, self._skills = rng, len(counts)
        self._classes = interchangeable_skills(counts)
        self._generators = [] if len(self._classes) == 1 else _generators(counts)

    @property
    def exist(self) -> bool:
        return bool(self._generators) or len(self._classes) < self._skills

    def draw_group(self, largest: int) -> Ints | None:
        """Return a random group of up to `largest` symmetries, or None if this draw gave a larger one."""
        has_classes = len(self._classes) < self._skills
        if has_classes and (not self._generators or self._rng.random() < 0.5):
            return generated_group(self._shifts_and_multiplier(), largest)
        first, second = self._long_symmetry(), self._long_symmetry()
        both = generated_group([first, second], largest) if self._rng.random() < 0.5 else None
        return generated_group([first], largest) if both is None else both

    def _shifts_and_multiplier(self) -> list[Ints]:
        """Return generators that act alike on each copy of a product of cycles, in each class."""
        rng, movable = self._rng, max(map(len, self._classes))
        movable -= movable > 2 and rng.random() < _CHANCE_OF_FIXED_SKILL
        order = _draw_divisor(movable, rng)
        lengths = _draw_factors(order, rng)
        points = np.indices(lengths).reshape(len(lengths), order)
        images = [points + step[:, None] for step in np.eye(len(lengths), dtype=int)]
        maps = [np.ravel_multi_index(tuple(image), lengths, mode="wrap") for image in images]
        if rng.random() < _CHANCE_OF_MULTIPLIER:
            maps.append(_draw_multiplier(points, lengths, rng))
        copies = np.concatenate(
            [members[: min(len(members), movable) // order * order] for members in self._classes]
        ).reshape(-1, order)
        generators = np.tile(np.arange(self._skills), (len(maps), 1))
        for generator, image in zip(generators, maps, strict=True):
            generator[copies] = copies[:, image]
        return list(generators)

    def _long_symmetry(self) -> Ints:
        """Return a random symmetry with few cycles, or a power of one."""
        symmetry = min((self._random_symmetry() for _ in range(_CANDIDATES)), key=lambda s: len(_cycles(s)))
        return symmetry if self._rng.random() < 0.5 else _random_power(symmetry, self._rng)

    def _random_symmetry(self) -> Ints:
        """Use the product replacement of Celler and others (1995), which keeps the generated group."""
        generators, product = self._generators, np.arange(self._skills)
        for one, other in self._rng.integers(len(generators), size=(_MIXING_STEPS, 2)):
            if one != other:
                generators[one] = generators[one][generators[other]]
            if self._rng.random() < 0.5:
                product = product[generators[one]]
        return product


def interchangeable_skills(counts: Ints) -> list[Ints]:
    """Split the skills into classes, within which swapping any two leaves `counts` unchanged."""
    totals, left, classes = np.diagonal(counts), np.arange(len(counts)), []
    while len(left):
        differs = counts[left] != counts[left[0]]
        differs[:, left[0]] = differs[np.arange(len(left)), left] = False
        alike = ~differs.any(axis=1) & (totals[left] == totals[left[0]])
        classes.append(left[alike])
        left = left[~alike]
    return classes


def generated_group(generators: Sequence[Ints], largest: int) -> Ints | None:
    """Return all products of the `generators`, or None if there are more than `largest`."""
    elements = [np.arange(len(generators[0]))]
    seen = {elements[0].tobytes()}
    for element in elements:  # the list grows as it is read
        for generator in generators:
            product = element[generator]
            if (key := product.tobytes()) not in seen:
                seen.add(key)
                elements.append(product)
        if len(elements) > largest:
            return None
    return np.array(elements)


def _generators(counts: Ints) -> list[Ints]:
    """BLISS colours only vertices, so each pair without the commonest count becomes a vertex too."""
    import igraph

    skills, (ones, others) = len(counts), np.triu_indices(len(counts), 1)
    unusual = counts[ones, others] != np.bincount(counts[ones, others]).argmax()
    ones, others = ones[unusual], others[unusual]
    pairs = skills + np.arange(len(ones))
    graph = igraph.Graph(skills + len(pairs), np.c_[np.r_[ones, others], np.r_[pairs, pairs]].tolist())
    colours = np.r_[2 * np.diagonal(counts), 2 * counts[ones, others] + 1]
    return [np.array(images[:skills]) for images in graph.automorphism_group(color=colours.tolist())]


def _draw_divisor(number: int, rng: np.random.Generator) -> int:
    """Draw a divisor above 1, with a chance in proportion to its size."""
    divisors = np.array([each for each in range(2, number + 1) if number % each == 0])
    return int(rng.choice(divisors, p=divisors / divisors.sum()))


def _draw_factors(number: int, rng: np.random.Generator) -> tuple[int, ...]:
    """Write `number` as a product: of itself alone, of its primes, or of something between."""
    factors, way = [], rng.integers(3)
    while number > 1:
        smallest = next(each for each in range(2, number + 1) if number % each == 0)
        factors.append((number, smallest, _draw_divisor(number, rng))[way])
        number //= factors[-1]
    return tuple(factors)


def _draw_multiplier(points: Ints, lengths: tuple[int, ...], rng: np.random.Generator) -> Ints:
    """Return a random invertible linear map of a product of cycles, as a permutation of its `points`."""
    same_length = np.equal.outer(lengths, lengths)  # only such cycles can be added to each other
    while True:
        matrix = rng.integers(max(lengths), size=same_length.shape) * same_length
        image = np.ravel_multi_index(tuple(matrix @ points), lengths, mode="wrap")
        if np.count_nonzero(image) == len(image) - 1:  # nothing but 0 goes to 0
            return _random_power(np.asarray(image), rng)


def _random_power(permutation: Ints, rng: np.random.Generator) -> Ints:
    """Return a power whose order is the length of one of the cycles, or a divisor of that."""
    cycles = _cycles(permutation)
    lengths = [len(cycle) for cycle in cycles]
    longest = max(lengths)
    order = rng.choice([each for each in range(2, longest + 1) if longest % each == 0] or [1])
    exponent, power = math.lcm(*lengths) // int(order), permutation.copy()
    for cycle in cycles:
        steps = exponent % len(cycle)
        power[cycle] = cycle[steps:] + cycle[:steps]
    return power


def _cycles(permutation: Ints) -> list[list[int]]:
    images, cycles = dict(enumerate(permutation.tolist())), []
    while images:
        cycle = [next(iter(images))]
        while (image := images.pop(cycle[-1])) != cycle[0]:
            cycle.append(image)
        cycles.append(cycle)
    return cycles
