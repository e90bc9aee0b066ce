"""The people with each two traits, ZᵀZ. Its part about skills is the paper's pattern."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError
from epa.model.pattern import counts_of, pattern_of
from epa.twins.histogram import require_sum
from epa.twins.noise.queries import PerUnit, Query, holder_weights, pair_weights, scaled_rows
from epa.twins.noise.skill_counts import denoise_skills
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured, withheld
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Estimate, Targets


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
            yield Query(
                "holders", "Holders of each skill", _holders, _holders_bound, partial(_share, 1.2, 1.0)
            )
        if len(public.skills) > 1:
            yield Query("pairs", "Pairs of skills", _pairs, _pairs_bound, partial(_share, 0.8, 2.0))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        layout, people = targets.layout, targets.people
        for run, sizes in (
            (layout.communities, np.array([profile.nodes])),
            (layout.out_classes, targets.out_degrees.class_sizes),
            (layout.in_classes, targets.in_degrees.class_sizes),
        ):
            people.put(run, run, Estimate(np.diag(sizes), np.zeros((len(sizes),) * 2)))
        if profile.skills:
            denoise_skills(profile, targets)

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


def _share(factor: float, power: float, released: Measured) -> PerUnit:
    """The more skills a person has, the more noise these counts get, and the more of the budget they need."""
    return PerUnit(0, factor * min(released.settings.get("skill_cap", 10), 15) ** power)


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
