"""The distribution of degrees, and with it the numbers of people and of edges."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.limits import MAX_EDGES
from epa.twins.histogram import Degrees, Histogram, apportion, require_sum, with_sum
from epa.twins.noise.denoising import smooth_histogram
from epa.twins.noise.queries import PerUnit, Query, Setting
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import MAX_GROUPS, MAX_PRIVATE_EDGES, MAX_PRIVATE_NODES, Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Plot, Row, ks_distance, mean_of, tails_apart
from epa.twins.targets import Targets

_FEWEST_NODES = 4  # of a private profile, whatever the noise says


class Histograms(NamedTuple):
    """The people with 0, 1, 2, … arcs. An undirected graph has the one side "degrees"."""

    sides: dict[str, Ints]


class DegreeDistribution(Statistic[Histograms]):
    """An exact profile has bins. A private one has the bulk as counts, and the hubs as a sorted list."""

    def measure(self, network: Grouped) -> Counts:
        counts: dict[str, Ints] = {}
        for name, side in zip(
            _sides(network.directed), (network.in_degrees, network.out_degrees), strict=False
        ):
            counts |= {name: np.column_stack(side.histogram), name[:-1] + "_classes": side.classes}
        return counts

    def estimate(self, profile: Measured, targets: Targets) -> None:
        sides = [_checked(profile, name) for name in _sides(profile.directed)]
        targets.in_degrees, targets.out_degrees = sides[0], sides[-1]
        require_sum(
            "the arcs in out_degrees", sides[-1].histogram.total.sum(), "the in-degrees give", targets.n_arcs
        )
        if not targets.n_arcs:
            raise InputError("the degrees leave no edge")

    def queries(self, public: Measured) -> Steps:
        yield Query(
            "edges", "Edges", lambda network, _: network.dataset.graph.n_edges, PerUnit(1), PerUnit(1)
        )
        share = PerUnit(4 if public.directed else 2, 1)
        yield Query("linked_and_alone", "People", _linked_and_alone, PerUnit(8**0.5, 1), share)
        # Fewer than √arcs people have over √arcs arcs, so two lists of twice that length cover everybody.
        yield Setting("degree_limit", lambda released: 2 * _arcs(released) ** 0.5, 4, 10_000)
        yield Query("at_least", "Degrees", _at_least, PerUnit(2**0.5 if public.directed else 2), PerUnit(14))
        yield Query("largest_degrees", "Hubs' degrees", _largest, PerUnit(2**0.5), PerUnit(5))
        yield Setting("knots", _knots, 2, 22)
        yield Setting("nodes", _nodes, _FEWEST_NODES, 2 * MAX_PRIVATE_NODES)

    def denoise(self, profile: Measured, targets: Targets) -> None:
        linked = max(profile.nodes - _alone(profile), _FEWEST_NODES)
        arcs = int(np.clip(_arcs(profile), 2, linked * (linked - 1)))
        sides = []
        for side in range(len(profile["at_least"])):
            found, low = _sorted_degrees(profile, side, linked), int(not profile.directed)
            scaled = np.clip(np.rint(found * arcs / max(found.sum(), 1)), low, linked - 1).astype(np.int64)
            degrees = with_sum(scaled, max(arcs, low * linked), low, linked - 1)
            sides.append(Degrees.of(np.pad(degrees, (0, profile.nodes - linked))))
        targets.in_degrees, targets.out_degrees = sides[0], sides[-1]

    def describe(self, network: Observed, basis: Basis) -> Histograms:
        found = map(np.bincount, (network.received, network.sent))
        return Histograms(dict(zip(_sides(network.directed), found, strict=False)))

    def expect(self, targets: Targets, basis: Basis) -> Histograms:
        sides = targets.in_degrees, targets.out_degrees
        found = (np.bincount(side.histogram.values(targets.nodes)) for side in sides)
        return Histograms(dict(zip(_sides(targets.directed), found, strict=False)))

    def judge(self, real: Histograms, made: Histograms, basis: Basis) -> Iterator[Row]:
        first, second = (mean_of(next(iter(one.sides.values()))) for one in (real, made))
        yield Row("mean_degree", "Mean degree", 0.02, "everything", first, second, relative=True)
        for name, one in real.sides.items():
            title, other = name.replace("_", "-").capitalize(), made.sides[name]
            yield Row(
                name,
                f"{title}, KS distance",
                0.02,
                "everything",
                gap=ks_distance(one, other),
                far_off=["the hubs"] * tails_apart(one, other),
                plot=Plot("tails", title, one, other, "degree"),
            )


def _sides(directed: bool) -> tuple[str, ...]:
    return ("in_degrees", "out_degrees") if directed else ("degrees",)


def _checked(profile: Measured, name: str) -> Degrees:
    bins = Histogram(*profile.counts(name, (None, 4)).astype(np.int64).T)
    classes = profile.counts(name[:-1] + "_classes", (None,)).astype(np.int64)
    if bins.total.sum(dtype=float) > 2 * MAX_EDGES or len(classes) > MAX_GROUPS:
        raise InputError(f"{name}: there are more than {MAX_EDGES:,} edges or {MAX_GROUPS} classes")
    bins.require_sound(name, profile.nodes, profile.nodes - 1)
    if classes[0] != bins.low[0] or (np.diff(classes) <= 0).any() or not np.isin(classes, bins.low).all():
        raise InputError(f"the classes of {name} do not rise along the beginnings of its bins")
    return Degrees(bins, classes)


def _linked_and_alone(network: Observed, released: Measured) -> Ints:
    has_record = network.set_sizes > 0
    for codes, column in zip(network.codes, network.columns, strict=True):
        has_record |= codes != column.missing
    return np.array(
        [np.count_nonzero(network.degrees), np.count_nonzero(has_record & (network.degrees == 0))]
    )


def _at_least(network: Observed, released: Measured) -> list[Ints]:
    """The people with at least 1, 2, … arcs."""
    limit, sides = released.settings["degree_limit"], (network.received, network.sent)[: 1 + network.directed]
    return [
        np.cumsum(np.bincount(np.minimum(side, limit), minlength=limit + 1)[::-1])[-2::-1] for side in sides
    ]


def _largest(network: Observed, released: Measured) -> list[Ints]:
    limit, sides = released.settings["degree_limit"], (network.received, network.sent)[: 1 + network.directed]
    return [np.sort(np.pad(side, (0, limit)))[::-1][:limit] for side in sides]


def _arcs(released: Measured) -> int:
    return int(np.clip(np.rint(released["edges"]), 1, 2 * MAX_PRIVATE_EDGES)) * (
        1 if released.directed else 2
    )


def _knots(released: Measured) -> float:
    return float(np.ceil(np.log2(max(released["largest_degrees"][:, 0].sum(), 2))) + 1)


def _alone(released: Measured) -> int:
    """The people without edges. Most networks have none, so a count that noise could explain is dropped."""
    alone = released["linked_and_alone"][1]
    return round(alone) if alone > 3 * released.noise("linked_and_alone") else 0


def _nodes(released: Measured) -> float:
    linked = released["linked_and_alone"][0] if released.directed else _bulk(released, 0).sum()
    return float(np.clip(linked, _FEWEST_NODES, 2 * _arcs(released) + _FEWEST_NODES) + _alone(released))


def _bulk(released: Measured, side: int) -> Floats:
    """Return how many people have 1, 2, … arcs; the last entry stands for all higher degrees too."""
    at_least, linked = released["at_least"][side], released["linked_and_alone"][0]
    noisy, noise = np.r_[at_least, linked], np.full(len(at_least) + 1, released.noise("at_least"))
    noise[-1] = np.inf if released.directed else released.noise("linked_and_alone")

    def observe(people: Floats) -> Floats:
        running = np.cumsum(people[::-1], axis=0)[::-1]
        return np.vstack([running[: len(at_least)], running[:1]])

    clear = np.count_nonzero(at_least > 3 * noise[0]) + 1
    return smooth_histogram(2 * len(at_least), observe, noisy, noise, at_least[0], int(clear))


def _sorted_degrees(released: Measured, side: int, people: int) -> Floats:
    """Each list is the more precise on its own side of the rank that equals its degree."""
    from scipy.optimize import isotonic_regression

    bulk = _bulk(released, side)
    count = min(round(bulk.sum()), people) if released.directed else people
    falling = np.repeat(np.arange(1.0, len(bulk) + 1), apportion(bulk, count))[::-1]
    degrees = np.pad(falling, (0, people - count))
    largest = isotonic_regression(released["largest_degrees"][side], increasing=False).x[:people]
    ranks = np.arange(1, len(largest) + 1)
    # A listed degree counts only where it stands clear of the noise in the mean of those before it.
    clear = (largest >= ranks) & (largest > 4 * released.noise("largest_degrees") / ranks**0.5)
    hubs = int(clear.sum()) if largest[0] > 4 * released.noise("largest_degrees") else 0
    degrees[:hubs] = largest[:hubs]
    return np.minimum.accumulate(degrees)
