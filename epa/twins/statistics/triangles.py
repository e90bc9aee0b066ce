"""Triangles by degree class, with directions ignored, and the two clustering coefficients that follow."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats, Ints
from epa.twins.communities import typical_subcommunities
from epa.twins.degrees import draw_stubs
from epa.twins.histogram import Degrees
from epa.twins.noise.queries import PerUnit, Query, soft_classes
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Estimate, Targets

_MODEL_ERROR = 0.02
_STEP = 0.4  # the usual change, from one knot to the next, in the log of the tendency to close triangles
_MOST_CLOSED = 0.95  # of a person's pairs of neighbours
_FEWEST_GROUPS = 4
_MOST_LOCAL = 0.75  # of the edges, which the groups that are assumed for a private twin may hold


class Clustering(NamedTuple):
    """The share of a person's pairs of neighbours that are linked: as a mean over people, and over pairs."""

    clustering: float
    transitivity: float

    @classmethod
    def of(cls, corners: Floats | Ints, degrees: Ints) -> "Clustering":
        pairs = degrees * (degrees - 1.0) / 2
        overall = corners.sum() / pairs.sum() if pairs.any() else math.nan
        return cls(float((corners / np.maximum(pairs, 1)).mean()), float(overall))


class Triangles(Statistic[Clustering]):
    def measure(self, network: Grouped) -> Counts:
        corners = network.triangles.at_person
        shares = Clustering.of(corners, network.degrees)._asdict()
        return {"triangles": np.bincount(network.in_class, corners)} | {
            k: round(v, 4) for k, v in shares.items()
        }

    def estimate(self, profile: Measured, targets: Targets) -> None:
        corners = profile.counts("triangles", targets.in_degrees.classes.shape)
        targets.triangles = Estimate(corners, np.zeros_like(corners))
        targets.numbers |= {name: profile.number(name, 0, 1) for name in Clustering._fields}

    def queries(self, public: Measured) -> Steps:
        yield Query("weighted_triangles", "Triangles", _weighted_corners, PerUnit(5 * 2**0.5), PerUnit(30))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        stubs = draw_stubs(targets, profile.nodes, np.random.default_rng(0))
        classes = Degrees.of(stubs.degrees)
        member, pairs = classes.class_of(stubs.degrees), stubs.degrees * (stubs.degrees - 1.0) / 2
        by_class, by_chance = _plain_corners(profile, targets, classes)
        closed = by_class / np.maximum(np.bincount(member, pairs), 1)
        corners = pairs * np.minimum(closed, _MOST_CLOSED)[member]
        in_class = targets.in_degrees.class_of(stubs.received)
        wanted = np.bincount(in_class, corners, len(targets.in_degrees.classes)).astype(float)
        # The noise, in plain triangles: each weighs about 1 / the degree.
        noise = profile.noise("weighted_triangles") * targets.in_degrees.class_means / 4
        targets.triangles = Estimate(wanted, np.minimum(np.minimum(noise, wanted) ** 2, 4 * wanted))
        shares = Clustering.of(corners, stubs.degrees)._asdict()
        targets.numbers |= {name: None if math.isnan(value) else value for name, value in shares.items()}
        _assume_groups(targets, (corners.sum() + 1) / (by_chance + 1))

    def describe(self, network: Observed, basis: Basis) -> Clustering:
        return Clustering.of(network.triangles.at_person, network.degrees)

    def expect(self, targets: Targets, basis: Basis) -> Clustering:
        return Clustering(*np.array([targets.numbers[name] for name in Clustering._fields], float))

    def judge(self, real: Clustering, made: Clustering, basis: Basis) -> Iterator[Row]:
        for name, *values in zip(Clustering._fields, real, made, strict=True):
            yield Row(name, name.capitalize(), 0.1, "everything", values[0], values[1], relative=True)


def _weighted_corners(network: Observed, released: Measured) -> Floats:
    corners: Floats = network.triangles.weight_at_person @ soft_classes(
        network.degrees, released.settings["knots"]
    )
    return corners


def _plain_corners(profile: Measured, targets: Targets, classes: Degrees) -> tuple[Floats, float]:
    """Return the corners in each class, and all that chance would give.

    In the model, three people form a triangle as often as their links would by chance, times a tendency of
    each that is smooth in their degree. Those tendencies are fitted to the weighted corners.
    """
    from scipy.optimize import least_squares

    sizes, means, run = (
        classes.class_sizes.astype(float),
        classes.class_means_by_arc,
        targets.layout.in_classes,
    )
    if profile.directed or not np.array_equal(classes.classes, targets.in_degrees.classes):
        linked = np.outer(classes.class_means, classes.class_means) / max(sizes @ classes.class_means, 1)
    else:
        linked = targets.arcs.values[run, run] / np.outer(sizes, sizes)
    linked = np.minimum(linked, 1) * np.outer(means >= 1.5, means >= 1.5)
    triples = np.einsum("ab,bc,ac,a,b,c->abc", linked, linked, linked, sizes, sizes, sizes) / 2
    weights = 1 / np.maximum(
        np.median(np.broadcast_arrays(means[:, None, None], means[:, None], means), axis=0), 1
    )
    soft = classes.mean_by_arc(lambda degrees: soft_classes(degrees, profile.settings["knots"]).toarray())
    noisy = profile["weighted_triangles"]
    noise = np.hypot(profile.noise("weighted_triangles"), _MODEL_ERROR * noisy)

    def corners(logs: Floats, table: Floats) -> Floats:
        tendency = np.exp(np.clip(soft @ logs, -20, 20))
        found: Floats = table @ tendency @ tendency * tendency
        return found

    def residuals(logs: Floats) -> Floats:
        found: Floats = np.r_[
            (corners(logs, triples * weights) @ soft - noisy) / noise, np.diff(logs) / _STEP, logs / 10
        ]
        return found

    start = np.log(max(noisy.sum(), noise.min()) / max((triples * weights).sum(), 1e-3)) / 3
    logs = least_squares(residuals, np.full(len(noisy), start), ftol=1e-5).x
    return corners(logs, triples), float(triples.sum())


def _assume_groups(targets: Targets, excess: float) -> None:
    """Networks with `excess` times the triangles of chance have communities, so give the twin some.

    This is an assumption: measuring them would take much of the budget.
    """
    groups = min(max(round(excess), _FEWEST_GROUPS), int(typical_subcommunities(np.array(targets.nodes))))
    targets.subcommunities = np.array([groups])
    targets.locality = 1 / groups + (1 - 1 / groups) * _MOST_LOCAL * (1 - 1 / max(excess, 1)) ** 0.5
