"""Estimate the holders of each skill, and of each pair, from their noisy and weighted counts.

Each count is shrunk towards what the skills' frequencies and the sizes of people's sets would give by chance.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.twins.histogram import apportion
from epa.twins.noise.denoising import chances_with_margins, shrunk, unfolded
from epa.twins.noise.queries import holder_weights, pair_weights
from epa.twins.profile import Measured
from epa.twins.targets import Estimate, Targets, WeightedPairs

_FAMILY_ROUNDS = 4  # of filling in the diagonal, which is not measured
_RARE = 20  # in deviations of the noise: skills with fewer holders have little say in the families
# The usual logarithm of a count's ratio to chance: for all the pairs of one skill, for one pair beyond that,
# and for the trend from rare skills to common ones.
_SKILL_SPREAD, _PAIR_SPREAD, _TREND_SPREAD = 0.15, 0.4, 0.5
_NEWTON_ROUNDS = 6


class ByChance(NamedTuple):
    by_size: Floats  # each number of skills × the holders of each skill
    plain: Floats  # the holders of each pair
    weighted: Floats  # the same, with people weighed as in the query


def denoise_skills(profile: Measured, targets: Targets) -> None:
    count, run, cap = len(profile.skills), targets.layout.skills, profile.settings["skill_cap"]
    people = np.bincount(targets.skills_per_person.values(profile.nodes), minlength=count + 1)
    noisy, noise = profile["holders"], profile.noise("holders")
    weighted = shrunk(noisy, noise, np.full(count, max(noisy.mean(), noise / count)), 1.5)
    by_size = _by_chance(people, _whole(weighted.values, people), cap).by_size + 1e-12
    holders = _whole(
        weighted.values * by_size.sum(axis=0) / (holder_weights(np.arange(count + 1), cap) @ by_size), people
    )
    chance = _by_chance(people, holders, cap)
    pairs, lighter = Estimate(chance.weighted, np.full((count, count), np.inf)), np.ones((count, count))
    if "pairs" in profile:
        # If all of a skill's pairs are high, it has more holders than was measured, or they have more skills.
        doubt = np.minimum(weighted.variance / (weighted.values + 1) ** 2, 1)
        trend, own = _skill_effects(profile, chance.weighted, holders, doubt)
        more_holders = own * doubt / (doubt + _SKILL_SPREAD**2)
        holders = _whole(np.exp(more_holders) * holders.astype(float), people)
        chance = _by_chance(people, holders, cap)
        expected = chance.weighted * np.exp(trend[:, None] + trend)
        pairs = _shrunk_pairs(profile["pairs"], profile.noise("pairs"), expected, holders)
        more_skills = trend + own - more_holders
        lighter = np.exp(more_skills[:, None] + more_skills).clip(0.2, 1)

    gain = (chance.plain + 1e-9) / (chance.weighted + 1e-9)
    both = np.minimum(pairs.values * (1 + (gain - 1) * lighter), np.minimum.outer(holders, holders))
    pairs = Estimate(both / gain, pairs.variance)
    counts = pairs.times(gain)
    np.fill_diagonal(counts.values, holders)
    np.fill_diagonal(counts.variance, weighted.variance)
    targets.people.put(run, run, counts)
    targets.tables["holders_by_size"] = chance.by_size
    table = Estimate.unknown(count, count + sum(column.size for column in profile.columns))
    table.values[:, run], table.variance[:, run] = pairs
    targets.weighted_pairs = WeightedPairs(table, pair_weights(np.arange(count + 1), cap))


def _whole(shares: Floats, people: Ints) -> Ints:
    """Return holders in these proportions, given the people with 0, 1, 2, … skills."""
    return apportion(shares + 1e-12, int(people @ np.arange(len(people)))).clip(0, people[1:].sum())


def _by_chance(people: Ints, holders: Ints, cap: int) -> ByChance:
    sizes = np.flatnonzero(people)
    chances = chances_with_margins(people[sizes], holders.astype(float), sizes)
    by_size = np.zeros((len(people), len(holders)))
    by_size[sizes] = people[sizes, None] * chances
    # A set has a fixed size, so its pairs are a little fewer than independent draws would give.
    fixed = sizes * (sizes - 1) / np.maximum(chances.sum(axis=1) ** 2 - (chances**2).sum(axis=1), 1e-9)
    plain, weighted = (
        by_size[sizes].T * (fixed * scale) @ chances for scale in (1, pair_weights(sizes, cap))
    )
    return ByChance(by_size, plain, weighted)


def _skill_effects(
    profile: Measured, expected: Floats, holders: Ints, doubt: Floats
) -> tuple[Floats, Floats]:
    """Return by how much, as a logarithm, all the pairs of each skill exceed chance.

    That is a trend over the skills' frequencies, and each skill's own part. `doubt` is the variance of the
    logarithm of its holders. Both are fitted by ridge regression.
    """
    count, logs = len(holders), np.log1p(holders)
    noisy, noise = unfolded(profile["pairs"], count, 1), profile.noise("pairs")
    line = _TREND_SPREAD * np.c_[np.ones(count), (logs - logs.mean()) / (logs.std() + 1e-9)]
    basis, unknowns = np.c_[line, np.diag(np.sqrt(_SKILL_SPREAD**2 + doubt))], np.zeros(count + 2)
    for _ in range(_NEWTON_ROUNDS):
        effects = (basis @ unknowns).clip(-3, 3)
        fitted = expected * np.exp(effects[:, None] + effects)
        weights = (1 - np.eye(count)) * fitted / (noise**2 + (_PAIR_SPREAD * fitted) ** 2)
        curvature = np.diag((weights * fitted).sum(axis=1)) + weights * fitted
        slope = basis.T @ (weights * (noisy - fitted)).sum(axis=1) - unknowns
        unknowns += np.linalg.solve(basis.T @ curvature @ basis + np.eye(count + 2), slope).clip(-1, 1)
    return line @ unknowns[:2], basis[:, 2:] @ unknowns[2:]


def _shrunk_pairs(noisy: Floats, noise: float, expected: Floats, holders: Ints) -> Estimate:
    """Skills come in families, so average two estimates: towards chance, and towards the main families."""
    count, upper = len(holders), np.triu_indices(len(holders), 1)
    first = shrunk(noisy, noise, expected[upper])
    scale = np.sqrt(np.outer(*[holders + _RARE * noise] * 2))
    excess = (unfolded(noisy, count, 1) - expected) / scale
    # What noise alone would give is taken off each family's strength (after Gavish and Donoho, 2017).
    pure_noise = unfolded(np.random.default_rng(0).normal(0, noise, len(noisy)), count, 1) / scale
    families, floor = np.zeros_like(excess), np.abs(np.linalg.eigvalsh(pure_noise)).max()
    for _ in range(_FAMILY_ROUNDS):
        np.fill_diagonal(excess, np.diagonal(families))
        strengths, members = np.linalg.eigh(excess)
        families = members * np.sign(strengths) * np.sqrt(np.maximum(strengths**2 - floor**2, 0)) @ members.T
    with_families = np.maximum(expected + families * scale, expected / 3)
    second = shrunk(noisy, noise, with_families[upper], _PAIR_SPREAD)
    return Estimate(
        *(unfolded((one + other) / 2, count, 1) for one, other in zip(first, second, strict=True))
    )
