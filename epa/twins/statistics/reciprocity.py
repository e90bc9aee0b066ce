"""In a directed graph: how in-degrees go with out-degrees, and how many arcs are returned."""

from collections.abc import Iterator

import numpy as np

from epa.arrays import Ints
from epa.twins.noise.denoising import shrunk, with_margins
from epa.twins.noise.queries import PerUnit, Query
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Estimate, Targets


class Reciprocity(Statistic[float]):
    def measure(self, network: Grouped) -> Counts:
        return {"mutual": np.bincount(network.in_class, network.sent + network.received - network.degrees)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.mutual = profile.counts("mutual", targets.in_degrees.classes.shape)

    def queries(self, public: Measured) -> Steps:
        if public.directed:
            yield Query("mutual_pairs", "Returned arcs", _mutual_pairs, PerUnit(1), PerUnit(1))
            yield Query("out_by_in", "In-degree against out-degree", _out_by_in, PerUnit(8**0.5), PerUnit(10))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        out, into, layout = targets.out_degrees, targets.in_degrees, targets.layout
        if not profile.directed:
            targets.mutual = into.class_sizes * into.class_means
            return
        knots = profile.settings["knots"]
        rows, columns = (_doublings(side.classes, knots) for side in (out, into))
        margins = (
            np.bincount(rows, out.class_sizes, knots + 1),
            np.bincount(columns, into.class_sizes, knots + 1),
        )
        by_chance = np.outer(*margins) / profile.nodes + 1e-9
        noisy = profile["out_by_in"].copy()
        noisy[0, 0] = profile.nodes - profile["linked_and_alone"][0]
        ratios = shrunk(noisy, profile.noise("out_by_in"), by_chance).values / by_chance
        seed = ratios[np.ix_(rows, columns)] * np.outer(out.class_sizes, into.class_sizes)
        table = with_margins(seed, out.class_sizes.astype(float), into.class_sizes.astype(float))
        targets.people.put(
            layout.out_classes, layout.in_classes, Estimate(table, np.full_like(table, np.inf))
        )
        room = (table * np.minimum.outer(out.class_means, into.class_means)).sum(axis=0)
        targets.mutual = room * np.clip(2 * profile["mutual_pairs"] / max(room.sum(), 1), 0, 1)

    def describe(self, network: Observed, basis: Basis) -> float | None:
        return 2 - 2 * len(network.links) / len(network.arcs) if network.directed else None

    def expect(self, targets: Targets, basis: Basis) -> float:
        return float(targets.mutual.sum() / targets.n_arcs)

    def judge(self, real: float, made: float, basis: Basis) -> Iterator[Row]:
        yield Row("reciprocity", "Reciprocity", 0.02, "everything", real, made)


def _mutual_pairs(network: Observed, released: Measured) -> int:
    return len(network.arcs) - len(network.links)


def _out_by_in(network: Observed, released: Measured) -> Ints:
    size = released.settings["knots"] + 1
    cells = _doublings(network.sent, size - 1) * size + _doublings(network.received, size - 1)
    return np.bincount(cells[network.degrees > 0], minlength=size**2).reshape(size, size)


def _doublings(degrees: Ints, most: int) -> Ints:
    """Number the ranges 0, 1, 2 to 3, 4 to 7, …"""
    numbers: Ints = np.minimum(np.frexp(degrees)[1], most).astype(np.int64)
    return numbers
