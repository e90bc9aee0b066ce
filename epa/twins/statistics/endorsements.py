"""Who gives and receives how many endorsements, what is returned, and whether endorsers hold the skill."""

import logging
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.model.ranks import rank_correlation
from epa.twins.columns import SET_SIZE, Column, set_size_codes
from epa.twins.endorsements.bands import BAND_STARTS, correlation_from, require_bands
from epa.twins.endorsements.counts import (
    DISTRIBUTIONS,
    SINGLE_COUNTS,
    measure_endorsements,
    roles_of,
    tally,
)
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.statistics.rows import Basis, Plot, Row
from epa.twins.targets import Targets

log = logging.getLogger("epa")

_DISTRIBUTIONS = {  # the label and the margin of each
    "endorsers_per_holding": ("Endorsers of a holding", 0.03),
    "endorsements_given": ("Endorsements given", 0.05),
    "endorsements_received": ("Endorsements received", 0.05),
    "skills_per_pair": ("Skills endorsed in a pair", 0.05),
}
_NUMBERS = {
    "endorsed_edges": ("Edges with an endorsement", 0.03),
    "returned_pairs": ("Endorsing pairs returned", 0.03),
    "returned_for_same_skill": ("Returned for the same skill", 0.04),
    "endorsements_by_holders": ("Endorser holds the skill", 0.04),
    "given_by_received": ("Giving against receiving, correlation", 0.12),
}


class Tail(NamedTuple):
    """The share with at least each value, as its mean over the values from one of `edges` to the next."""

    edges: Ints
    shares: Floats

    @classmethod
    def of_values(cls, values: Ints) -> "Tail":
        at_least = np.cumsum(np.bincount(values, minlength=2)[::-1])[::-1]
        return cls(np.arange(len(at_least) + 1), at_least / max(len(values), 1))

    @classmethod
    def of_bands(cls, bands: Floats) -> "Tail":
        edges = BAND_STARTS[: len(bands) + 2]
        return cls(edges, np.r_[bands, 0] / np.diff(edges) / bands[0])

    def over(self, edges: Ints) -> Floats:
        """Return the mean shares between these edges, which are no finer than its own."""
        running = np.r_[0, np.cumsum(self.shares * np.diff(self.edges))]
        means: Floats = np.diff(np.interp(edges, self.edges, running)) / np.diff(edges)
        return means


class Endorsing(NamedTuple):
    per_person: float
    tails: dict[str, Tail]
    numbers: dict[str, float]


class Endorsements(Statistic[Endorsing]):
    def groups(self, network: Observed, min_count: int) -> Iterator[tuple[Column, Ints]]:
        if network.dataset.endorsements is not None:
            yield roles_of(network.dataset, min_count)
            yield SET_SIZE, set_size_codes(network.set_sizes)

    def measure(self, network: Grouped) -> Counts:
        if network.dataset.endorsements is None:
            return {}
        counts = measure_endorsements(network.dataset, network.min_count)
        holdings, endorsed = counts["endorsers_per_holding"][0], counts["endorsers_per_holding"][1:2].sum()
        if holdings > endorsed:
            log.info(
                f"{1 - endorsed / holdings:.1%} of the holdings have no endorsement along an edge. A twin "
                "gives each of them one, so it will have more endorsements than the profile."
            )
        return counts

    def estimate(self, profile: Measured, targets: Targets) -> None:
        if not any(name in profile for name in (*DISTRIBUTIONS, *SINGLE_COUNTS, "endorsements_per_skill")):
            return
        most = profile.nodes * len(profile.skills)
        tables = {name: require_bands(name, profile.counts(name, (None,)), most) for name in DISTRIBUTIONS}
        tables |= {name: profile.counts(name, ()) for name in SINGLE_COUNTS}
        tables["endorsements_per_skill"] = profile.counts("endorsements_per_skill", (len(profile.skills),))
        if (product := profile.number("given_by_received", -profile.nodes, profile.nodes)) is None:
            raise InputError("it has no given_by_received")
        targets.tables |= tables | {"given_by_received": np.array(product)}

    def describe(self, network: Observed, basis: Basis) -> Endorsing | None:
        if network.dataset.endorsements is None or not len(network.dataset.endorsements.skill):
            return None
        values, counts = tally(network.dataset)
        totals = len(network.dataset.endorsements.skill), len(values["skills_per_pair"]), len(network.arcs)
        numbers = _shares(counts, *totals, directed=network.directed)
        numbers["given_by_received"] = rank_correlation(
            values["endorsements_given"], values["endorsements_received"]
        )
        tails = {name: Tail.of_values(one) for name, one in values.items()}
        return Endorsing(totals[0] / network.nodes, tails, numbers)

    def expect(self, targets: Targets, basis: Basis) -> Endorsing | None:
        if not targets.has_endorsements:
            return None
        tables = targets.tables
        totals = tables["endorsements_per_skill"].sum(), tables["skills_per_pair"][0], targets.n_arcs
        numbers = _shares(
            {name: float(tables[name]) for name in SINGLE_COUNTS}, *totals, directed=targets.directed
        )
        bands = tables["endorsements_given"], tables["endorsements_received"]
        numbers["given_by_received"] = correlation_from(float(tables["given_by_received"]), bands)
        tails = {name: Tail.of_bands(tables[name]) for name in DISTRIBUTIONS}
        return Endorsing(totals[0] / targets.nodes, tails, numbers)

    def judge(self, real: Endorsing, made: Endorsing, basis: Basis) -> Iterator[Row]:
        both = real.per_person, made.per_person
        yield Row("endorsements_per_person", "Endorsements a person", 0.02, "skills", *both, relative=True)
        for name, (label, margin) in _DISTRIBUTIONS.items():
            edges = np.union1d(real.tails[name].edges, real.tails[name].edges[-1] + 1)
            shares = [side.tails[name].over(edges) for side in (real, made)]
            plot = Plot(
                "tails", label, _histogram(edges, shares[0]), _histogram(edges, shares[1]), "endorsements"
            )
            gap = float(np.abs(shares[0] - shares[1]).max())
            yield Row(name, f"{label}, KS distance", margin, "everything", gap=gap, plot=plot)
        for name, (label, margin) in _NUMBERS.items():
            yield Row(name, label, margin, "everything", real.numbers[name], made.numbers[name])


def _shares(
    counts: Mapping[str, float], total: float, pairs: float, arcs: int, *, directed: bool
) -> dict[str, float]:
    """An undirected edge is two arcs, of which one pair or two make use."""
    used_arcs = pairs if directed else 2 * pairs - counts["returned_pairs"]
    of_total = {name: counts[name] for name in ("returned_for_same_skill", "endorsements_by_holders")}
    return {
        "endorsed_edges": used_arcs / arcs,
        "returned_pairs": counts["returned_pairs"] / pairs,
        **{name: count / total if total else math.nan for name, count in of_total.items()},
    }


def _histogram(edges: Ints, shares: Floats) -> Floats:
    histogram: Floats = np.maximum(-np.diff(shares.repeat(np.diff(edges)), append=0), 0).round(12)
    return histogram
