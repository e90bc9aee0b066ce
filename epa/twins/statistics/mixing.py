"""The arcs from each trait to each other, ZᵀAZ. Its part about skills gives their homophily."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats
from epa.twins.counting import arc_counts
from epa.twins.noise.queries import PerUnit, Query, holder_weights, scaled_rows
from epa.twins.noise.weighted_links import SENSITIVITY, ratios_to_chance, share_for_all_links, weighted_links
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured, withheld
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Plot, Row, total_variation
from epa.twins.targets import Estimate, Targets

_FLOOR = 0.01  # of homophily, so that a skill whose holders never meet, in both networks, counts as matched
_FAR_RATIO, _FAR_VARIATION = 2.0, 0.25  # for one skill
_BEYOND_CHANCE = 4.0  # standard deviations


class SkillLinks(NamedTuple):
    arcs: Floats  # from each skill's holders to each skill's
    by_chance: Floats  # the arcs between each skill's holders, if only their degrees mattered

    @property
    def homophily(self) -> Floats:
        """How many times more often than by chance an arc joins two holders; NaN if they have no arc."""
        ratios: Floats = np.diagonal(self.arcs) / np.where(self.by_chance > 0, self.by_chance, np.nan)
        return ratios


class Mixing(Statistic[SkillLinks]):
    def measure(self, network: Grouped) -> Counts:
        return {"arcs": withheld(arc_counts(network.arcs, network.traits), network.min_count)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        layout = targets.layout
        arcs = profile.counts("arcs", (layout.size,) * 2, may_withhold=True)
        if not profile.directed:
            profile.require_symmetric("arcs")
        for groups in layout.communities, layout.in_classes:
            profile.require_margins("arcs", arcs[groups, groups].reshape(1, -1), np.array([targets.n_arcs]))
        sent, received = (
            np.nansum(arcs[:, layout.communities], axis=1),
            np.nansum(arcs[layout.communities], axis=0),
        )
        targets.arcs = Estimate.of_counts(arcs, np.outer(sent, received) / targets.n_arcs, profile.min_count)
        # Everybody is in one degree class of each kind.
        ends = [
            np.c_[one[:, layout.in_classes].sum(axis=1), one[layout.out_classes].sum(axis=0)]
            for one in targets.arcs
        ]
        targets.ends = Estimate(*ends)

    def queries(self, public: Measured) -> Steps:
        if public.skills:
            yield Query("skill_links", "Links between skills", _skill_links, SENSITIVITY, PerUnit(38, 20))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        if not profile.skills:
            return
        run, by_size = targets.layout.skills, targets.tables["holders_by_size"]
        entry = holder_weights(np.arange(len(by_size)), 1) @ by_size / np.maximum(by_size.sum(axis=0), 1e-12)
        ratios = ratios_to_chance(profile["skill_links"], profile.noise("skill_links"), targets, run, entry)
        sent, received = targets.ends.values[run].T
        kept = share_for_all_links(targets)
        ratios = Estimate(1 + kept * (ratios.values - 1), kept**2 * ratios.variance)
        arcs = ratios.times(np.outer(sent, received) / targets.n_arcs)
        targets.arcs.values[run, run] = np.minimum(arcs.values, np.minimum.outer(sent, received))
        targets.arcs.variance[run, run] = np.minimum(arcs.variance, 10 * arcs.values)

    def describe(self, network: Observed, basis: Basis) -> SkillLinks | None:
        if not basis.skills:
            return None
        sent, received = (
            side.astype(float) @ network.skill_marks for side in (network.sent, network.received)
        )
        return SkillLinks(
            arc_counts(network.arcs, network.held).astype(float), sent * received / len(network.arcs)
        )

    def expect(self, targets: Targets, basis: Basis) -> SkillLinks:
        run = targets.layout.skills
        return SkillLinks(
            targets.arcs.values[run, run], targets.ends.values[run].prod(axis=1) / targets.n_arcs
        )

    def judge(self, real: SkillLinks, made: SkillLinks, basis: Basis) -> Iterator[Row]:
        # A skill is far off only if it has arcs enough to tell that from chance.
        fewest = np.minimum(real.arcs.sum(axis=1), made.arcs.sum(axis=1))
        rows_apart = np.array([total_variation(*rows) for rows in zip(real.arcs, made.arcs, strict=True)])
        yield Row(
            "skill_mixing",
            "Links between skills, total variation",
            0.05,
            "skills",
            gap=total_variation(real.arcs, made.arcs),
            far_off=basis.named(rows_apart > _FAR_VARIATION + np.sqrt(len(fewest) / np.maximum(fewest, 1))),
        )
        one, other, common = real.homophily, made.homophily, basis.common
        logs = np.abs(np.log((one + _FLOOR) / (other + _FLOOR)))
        # The root of a count of edges has a standard deviation of about a half.
        roots = np.abs(np.sqrt(one) - np.sqrt(other)) * np.sqrt(
            np.minimum(real.by_chance, made.by_chance) / 2
        )
        yield Row(
            "homophily",
            "Homophily, median log ratio",
            0.12,
            "skills",
            gap=float(np.nanmedian(logs[common])) if np.isfinite(logs[common]).any() else math.nan,
            far_off=basis.named((logs > np.log(_FAR_RATIO)) & (roots > _BEYOND_CHANCE / 2)),
            plot=Plot("log dots", "Homophily of each skill", one[common], other[common]),
        )


def _skill_links(network: Observed, released: Measured) -> Floats:
    return weighted_links(network, scaled_rows(network.skill_marks, holder_weights(network.set_sizes, 1)))
