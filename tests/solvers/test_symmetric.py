from itertools import permutations

import numpy as np
import pytest
from problems import ring

import epa
from epa.compiled.bits import unpack
from epa.compiled.draws import stream_from
from epa.exact.reduction import from_intersections
from epa.solvers.stages.groups import Symmetries, generated_group, interchangeable_skills, may_be_symmetric
from epa.solvers.stages.orbits import all_rows, new_orbits, orbit_moves, pair_classes


def design(points, size, together):
    times = together * (points - 1) // (size - 1)
    return (times - together) * np.eye(points, dtype=int) + together, points * times // size


def shifted_rows(shape, rows, seed):
    """Return the counts of random rows and of all their shifts on a torus, with the skills shuffled."""
    rng, axes = np.random.default_rng(seed), tuple(range(len(shape)))
    bases = rng.random((rows, *shape)) < 0.4
    held = np.array([np.roll(base, step, axes).ravel() for base in bases for step in np.ndindex(shape)], int)
    held = held[:, rng.permutation(held.shape[1])]
    return held.T @ held, len(held)


TARGETS = {
    "a cycle": design(23, 11, 5),
    "a product of cycles": design(25, 4, 1),
    "a fixed skill and a short orbit": design(25, 5, 1),
    "a shuffled circulant": shifted_rows((19,), 2, seed=1),
    "a shuffled torus": shifted_rows((5, 5), 1, seed=2),
}


@pytest.mark.parametrize("name", TARGETS)
def test_meets_a_symmetric_target(name):
    counts, people = TARGETS[name]
    held = epa.solve(from_intersections(counts, universe=people), "symmetric").holdings.astype(int)
    assert np.array_equal(held.T @ held, counts)


@pytest.mark.parametrize("name", [*TARGETS, "groups of four"])
def test_each_group_leaves_the_counts_unchanged_and_each_price_is_true(name):
    counts = TARGETS[name][0] if name in TARGETS else np.kron(np.eye(3, dtype=int), 2 + np.eye(4, dtype=int))
    rng = np.random.default_rng(0)
    symmetries = Symmetries(counts, rng)
    groups = [group for _ in range(8) if (group := symmetries.draw_group(200)) is not None]
    assert max(map(len, groups)) > 2
    for group in groups:
        assert all(np.array_equal(counts[np.ix_(each, each)], counts) for each in group)
        stabilisers = [group[:1], group, generated_group([group[-1]], 200)]
        orbits = new_orbits(counts, pair_classes(group), len(group), stabilisers)
        orbit_moves(orbits, 30.0, 0.99, 300, stream_from(rng))
        held = unpack(all_rows(orbits, group), len(counts)).astype(int)
        assert len(held) == sum(len(group) // len(each) for each in stabilisers)
        assert orbits.error.least == (np.tril(held.T @ held - counts) ** 2).sum()


@pytest.mark.parametrize("seed", range(20))
def test_finds_symmetries_and_interchangeable_skills_just_where_brute_force_does(seed):
    rng = np.random.default_rng(seed)
    lower = np.tril(rng.random((5, 5)) < 0.3, -1)
    counts = lower + lower.T + np.diag(rng.integers(2, 4, 5))
    kept = [order for order in permutations(range(5)) if np.array_equal(counts[np.ix_(order, order)], counts)]
    swaps = {tuple(moved) for order in kept if len(moved := np.flatnonzero(order != np.arange(5))) == 2}
    classes = interchangeable_skills(counts)
    assert swaps == {(one, other) for each in classes for one in each for other in each if one < other}
    assert Symmetries(counts, rng).exist == (len(kept) > 1)


def test_without_a_symmetry_it_anneals():
    problem, stop = epa.planted(ring(200), 12, (0.1, 0.9)), epa.Stop(evaluations=5000)
    assert not may_be_symmetric(np.rint(problem.target * np.diagonal(problem.target)[:, None] * 200))
    found, annealed = (epa.solve(problem, name, stop=stop) for name in ("symmetric", "annealing"))
    assert np.array_equal(found.holdings, annealed.holdings)
