"""How many skills each person has."""

from collections.abc import Iterator

import numpy as np

from epa.arrays import Floats, Ints
from epa.twins.histogram import Histogram, apportion
from epa.twins.noise.denoising import smooth_histogram
from epa.twins.noise.queries import PerUnit, Query, Setting, holder_weights
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import MAX_PROFILE_SKILLS, Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Plot, Row, ks_distance, tails_apart
from epa.twins.targets import Targets

# The share of the people with skills who are above the cap. A lower cap means less noise, and more bias.
_LEAST_CAPPED, _MOST_CAPPED = 0.02, 0.4


class SetSizes(Statistic[Ints]):
    def measure(self, network: Grouped) -> Counts:
        bins = Histogram.pooled(network.set_sizes, network.min_count, network.held.shape[1])
        return {"skills_per_person": np.column_stack(bins)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.skills_per_person = Histogram(
            *profile.counts("skills_per_person", (None, 4)).astype(np.int64).T
        )
        targets.skills_per_person.require_sound("skills_per_person", profile.nodes, len(profile.skills))

    def queries(self, public: Measured) -> Steps:
        if public.skills:
            yield Query("set_sizes", "Skills a person", _people_by_size, PerUnit(0, 2**0.5), PerUnit(0, 6))
            yield Setting("skill_cap", _cap, 2, MAX_PROFILE_SKILLS)

    def denoise(self, profile: Measured, targets: Targets) -> None:
        people = _smoothed(profile) if profile.skills else np.zeros(0)
        counts = apportion(np.r_[max(profile.nodes - people.sum(), 0), people], profile.nodes)
        targets.skills_per_person = Histogram.pooled(
            np.repeat(np.arange(len(counts)), counts), 1, len(people)
        )

    def describe(self, network: Observed, basis: Basis) -> Ints | None:
        return np.bincount(network.set_sizes) if basis.skills else None

    def expect(self, targets: Targets, basis: Basis) -> Ints:
        return np.bincount(targets.skills_per_person.values(targets.nodes))

    def judge(self, real: Ints, made: Ints, basis: Basis) -> Iterator[Row]:
        yield Row(
            "skills_per_person",
            "Skills a person, KS distance",
            0.02,
            "skills",
            gap=ks_distance(real, made),
            far_off=["the largest sets"] * tails_apart(real, made),
            plot=Plot("shares", "Skills a person", real, made, "skills"),
        )


def _people_by_size(network: Observed, released: Measured) -> Ints:
    return np.bincount(network.set_sizes, minlength=len(released.skills) + 1)[1:]


def _smoothed(released: Measured) -> Floats:
    """Return the people with 1, 2, … skills. The sum of the holders, once released, pins the long tail."""
    noisy, sizes = released["set_sizes"], np.arange(1, len(released.skills) + 1)
    holdings, total, total_noise = np.zeros(len(sizes)), 0.0, 1.0
    if "holders" in released:
        holdings = sizes * holder_weights(sizes, released.settings["skill_cap"])
        total, total_noise = released["holders"].sum(), released.noise("holders") * len(sizes) ** 0.5
    noise = np.r_[np.full(len(sizes), released.noise("set_sizes")), total_noise]
    running, ends = np.r_[0, np.cumsum(noisy)], np.minimum(sizes * 3 // 2, len(sizes))
    stands_out = running[ends] - running[sizes - 1] > 3.5 * noise[0] * np.sqrt(ends - sizes + 1)

    def observe(people: Floats) -> Floats:
        return np.vstack([people, holdings @ people])

    clear = int(sizes[stands_out].max(initial=1))
    return smooth_histogram(len(sizes), observe, np.r_[noisy, total], noise, released.nodes, clear)


def _cap(released: Measured) -> float:
    running = np.cumsum(_smoothed(released))
    # The more noise there is, and the more skills it falls on, the more bias is worth its price.
    above = _LEAST_CAPPED * running[-1] + 1.2 * released.noise("set_sizes") * len(running)
    above = min(above, _MOST_CAPPED * running[-1])
    return float(np.searchsorted(running, running[-1] - above) + 1)
