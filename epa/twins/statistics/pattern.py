"""The people with each two traits, ZᵀZ. Its part about skills is the paper's pattern."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.model.pattern import counts_of, pattern_of
from epa.twins.histogram import apportion, require_sum
from epa.twins.noise.denoising import chances_with_margins, shrunk, unfolded
from epa.twins.noise.queries import PerUnit, Query, holder_weights, pair_weights, scaled_rows
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured, withheld
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Estimate, Targets, WeightedPairs

_FAMILY_ROUNDS = 4  # of filling in the diagonal, which is not measured
_RARE = 20  # in deviations of the noise: skills with fewer holders have little say in the families


class Pattern(Statistic[Floats]):
    def measure(self, network: Grouped) -> Counts:
        return {"people": withheld(counts_of(network.traits), network.min_count)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        people = profile.counts("people", (targets.layout.size,) * 2, may_withhold=True)
        _require_possible(profile, targets, people)
        sizes = np.nan_to_num(np.diagonal(people), nan=profile.min_count / 2)
        by_chance = np.where(np.eye(len(sizes)), sizes, np.outer(sizes, sizes) / profile.nodes)
        targets.people = Estimate.of_counts(people, by_chance, profile.min_count)

    def queries(self, public: Measured) -> Steps:
        if public.skills:
            yield Query("holders", "Holders of each skill", _holders, _holders_bound, partial(_share, 1.2))
        if len(public.skills) > 1:
            yield Query("pairs", "Pairs of skills", _pairs, _pairs_bound, partial(_share, 4.0))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        layout, people = targets.layout, targets.people
        for run, sizes in (
            (layout.communities, np.array([profile.nodes])),
            (layout.out_classes, targets.out_degrees.class_sizes),
            (layout.in_classes, targets.in_degrees.class_sizes),
        ):
            people.put(run, run, Estimate(np.diag(sizes), np.zeros((len(sizes),) * 2)))
        if profile.skills:
            _denoise_skills(profile, targets)

    def describe(self, network: Observed, basis: Basis) -> Floats | None:
        return pattern_of(counts_of(network.held), network.nodes) if basis.skills else None

    def expect(self, targets: Targets, basis: Basis) -> Floats:
        return np.where(targets.known_pairs, targets.pattern, np.nan)

    def judge(self, real: Floats, made: Floats, basis: Basis) -> Iterator[Row]:
        errors = real - made
        wrong_pair = np.nan_to_num(np.abs(errors)).max(axis=1) > 0.1 + 1 / basis.fewest_holders
        wrong_frequency = np.abs(np.diagonal(errors)) > np.diagonal(real) / 2 + 1 / min(basis.nodes)
        gap, far_off = float(np.sqrt(np.nanmean(errors**2))), basis.named(wrong_pair | wrong_frequency)
        yield Row("pattern", "Pattern, root mean square error", 0.01, "pattern", gap=gap, far_off=far_off)


def _require_possible(profile: Measured, targets: Targets, people: Floats) -> None:
    """Check what the counts of any real network keep. The compiled searches rely on it."""
    layout, sizes = targets.layout, np.diagonal(people)
    if (
        np.isnan(sizes[: layout.values.start]).any()
        or not sizes[layout.skills.stop : layout.values.start].all()
    ):
        raise InputError("the diagonal of people lacks the size of a trait")
    for side, run in (targets.in_degrees, layout.in_classes), (targets.out_degrees, layout.out_classes):
        if (side.class_sizes != sizes[run]).any():
            raise InputError(
                "the bins of the degrees and the diagonal of people give a class different sizes"
            )
    require_sum("the people in communities", sizes[layout.communities].sum(), "nodes is", profile.nodes)
    holdings = targets.skills_per_person.total.sum()
    require_sum("the skills' holders", sizes[layout.skills].sum(), "skills_per_person gives", holdings)
    profile.require_symmetric("people")
    impossible = (people > np.minimum.outer(sizes, sizes)) | (sizes[:, None] + sizes - people > profile.nodes)
    for row, column in np.argwhere(impossible)[:1]:
        raise InputError(
            f"people[{row}][{column}] is {people[row, column]:,.0f}, which traits of {sizes[row]:,.0f} and "
            f"{sizes[column]:,.0f} among {profile.nodes:,} people cannot share"
        )
    for groups in layout.communities, layout.in_classes, *layout.columns:
        profile.require_margins("people", people[:, groups], sizes)


def _share(per_skill: float, released: Measured) -> PerUnit:
    """The more skills a person has, the more noise these counts get, and the more of the budget they need."""
    return PerUnit(0, per_skill * min(released.settings.get("skill_cap", 10), 25) ** 1.5 / 4)


def _holders(network: Observed, released: Measured) -> Floats:
    holders: Floats = holder_weights(network.set_sizes, released.settings["skill_cap"]) @ network.skill_marks
    return holders


def _holders_bound(released: Measured) -> PerUnit:
    return PerUnit(0, (2 * released.settings["skill_cap"]) ** 0.5)


def _pairs(network: Observed, released: Measured) -> Floats:
    weighted = scaled_rows(
        network.skill_marks, pair_weights(network.set_sizes, released.settings["skill_cap"])
    )
    pairs: Floats = (network.skill_marks.T @ weighted).toarray()[np.triu_indices(len(released.skills), 1)]
    return pairs


def _pairs_bound(released: Measured) -> PerUnit:
    cap = released.settings["skill_cap"]
    return PerUnit(0, (cap * (cap - 1)) ** 0.5)


def _denoise_skills(profile: Measured, targets: Targets) -> None:
    """Shrink towards what the skills' frequencies and the sizes of people's sets would give by chance."""
    count, run = len(profile.skills), targets.layout.skills
    sizes, people = np.unique(targets.skills_per_person.values(profile.nodes), return_counts=True)
    noisy, noise = profile["holders"], profile.noise("holders")
    weighted = shrunk(noisy, noise, np.full(count, max(noisy.mean(), noise / count)), 1.5)
    chances = chances_with_margins(people, weighted.values * (people @ sizes) / weighted.values.sum(), sizes)
    mean_weight = (
        (people * holder_weights(sizes, profile.settings["skill_cap"])) @ chances / (people @ chances)
    )
    holders = apportion(weighted.values / mean_weight, int(people @ sizes)).clip(0, people[sizes > 0].sum())
    chances = chances_with_margins(people, holders.astype(float), sizes)
    targets.tables["holders_by_size"] = by_size = np.zeros((count + 1, count))
    by_size[sizes] = people[:, None] * chances

    # A set has a fixed size, so its pairs are a little fewer than independent draws would give.
    fixed = sizes * (sizes - 1) / np.maximum(chances.sum(axis=1) ** 2 - (chances**2).sum(axis=1), 1e-9)
    weights = pair_weights(np.arange(count + 1), profile.settings["skill_cap"])
    plain, expected = (chances.T * (people * fixed * scale) @ chances for scale in (1, weights[sizes]))
    pairs = Estimate(expected, np.full_like(expected, np.inf))
    if "pairs" in profile:
        pairs = _shrunk_pairs(profile["pairs"], profile.noise("pairs"), expected, holders)
    gain = (plain + 1e-9) / (expected + 1e-9)
    both = np.minimum(pairs.values * gain, np.minimum.outer(holders, holders))
    pairs = Estimate(both / gain, pairs.variance)
    counts = pairs.times(gain)
    np.fill_diagonal(counts.values, holders)
    np.fill_diagonal(counts.variance, weighted.variance)
    targets.people.put(run, run, counts)
    table = Estimate.unknown(count, count + sum(column.size for column in profile.columns))
    table.values[:, run], table.variance[:, run] = pairs
    targets.weighted_pairs = WeightedPairs(table, weights)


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
    second = shrunk(noisy, noise, np.maximum(expected + families * scale, expected / 3)[upper], 0.4)
    return Estimate(
        *(unfolded((one + other) / 2, count, 1) for one, other in zip(first, second, strict=True))
    )
