"""Who links to whom by degree. An exact profile has the table of classes among its other arcs."""

import math
from collections.abc import Iterator

import numpy as np

from epa.arrays import Floats
from epa.twins.counting import adjacency_of
from epa.twins.noise.denoising import with_margins
from epa.twins.noise.queries import PerUnit, Query, soft_classes
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Targets

_MODEL_ERROR = 0.02  # of a count, since the degrees within a class are taken to be equal
_PREFERENCE, _PREFERENCE_STEP = 3.0, 0.7  # the usual log odds of two knots, and their change to the next knot


class Assortativity(Statistic[float]):
    def measure(self, network: Grouped) -> Counts:
        return {"assortativity": round(_correlation(network), 4)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.numbers["assortativity"] = profile.number("assortativity", -1, 1)

    def queries(self, public: Measured) -> Steps:
        yield Query("degree_mixing", "Links by degree", _soft_mixing, PerUnit(1 + 4 * 2**0.5), PerUnit(22))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        layout, into, arcs = targets.layout, targets.in_degrees, _arcs_between_classes(profile, targets)
        everybody = layout.communities
        targets.arcs.values[everybody, everybody] = targets.n_arcs
        targets.numbers["assortativity"] = None
        if profile.directed:  # the start of the wiring goes by in-degree at both ends
            classes = targets.people.values[layout.out_classes, layout.in_classes]
            shares = classes / targets.out_degrees.class_sizes[:, None]
            targets.arcs.values[layout.in_classes, layout.in_classes] = shares.T @ arcs
        elif spread := np.var(np.repeat(*(into.histogram.values(profile.nodes),) * 2)):
            centred = into.class_means_by_arc - arcs.sum(axis=1) @ into.class_means_by_arc / arcs.sum()
            targets.numbers["assortativity"] = float(
                np.clip(centred @ arcs @ centred / arcs.sum() / spread, -1, 1)
            )
        block = layout.out_classes, layout.in_classes
        targets.arcs.values[block] = arcs
        targets.arcs.variance[block] = np.minimum(arcs**2, profile.noise("degree_mixing") ** 2 / 4)

    def describe(self, network: Observed, basis: Basis) -> float:
        return _correlation(network)

    def expect(self, targets: Targets, basis: Basis) -> float:
        return math.nan if (value := targets.numbers["assortativity"]) is None else value

    def judge(self, real: float, made: float, basis: Basis) -> Iterator[Row]:
        yield Row("assortativity", "Assortativity", 0.03, "everything", real, made)


def _correlation(network: Observed) -> float:
    """Of the degrees at the two ends of a link (Newman, 2002)."""
    ends = network.degrees[network.links].astype(np.float64)
    ends -= ends.mean()
    return float((ends[:, 0] * ends[:, 1]).mean() / spread) if (spread := ends.var()) else math.nan


def _soft_mixing(network: Observed, released: Measured) -> Floats:
    sending, receiving = (
        soft_classes(side, released.settings["knots"]) for side in (network.sent, network.received)
    )
    return _as_released(
        (sending.T @ (adjacency_of(network.arcs, network.nodes) @ receiving)).toarray(), network.directed
    )


def _as_released(arcs: Floats, directed: bool) -> Floats:
    """An undirected edge counts once, in the upper triangle."""
    return arcs.ravel() if directed else (arcs - np.diag(np.diagonal(arcs)) / 2)[np.triu_indices(len(arcs))]


def _arcs_between_classes(profile: Measured, targets: Targets) -> Floats:
    """Fit a model in which the log odds of an arc are smooth in the two degrees, and the degrees are kept."""
    from scipy.optimize import least_squares
    from scipy.special import expit

    sides, knots = (targets.out_degrees, targets.in_degrees), profile.settings["knots"]
    sent, received = (side.class_sizes * side.class_means for side in sides)
    left, right = (side.mean_by_arc(lambda degrees: soft_classes(degrees, knots).toarray()) for side in sides)
    room = np.outer(sides[0].class_sizes, sides[1].class_sizes).astype(float)
    room -= 0 if profile.directed else np.diag(sides[0].class_sizes)
    noisy = profile["degree_mixing"]
    noise = np.hypot(profile.noise("degree_mixing"), _MODEL_ERROR * noisy)
    base = np.log(np.outer(sides[0].class_means, sides[1].class_means) / targets.n_arcs + 1e-12)
    cells = np.nonzero(np.ones((knots, knots))) if profile.directed else np.triu_indices(knots)

    def model(unknowns: Floats) -> tuple[Floats, Floats]:
        preference, levels = np.zeros((knots, knots)), unknowns[len(noisy) :]
        preference.T[cells] = preference[cells] = unknowns[: len(noisy)]
        if profile.directed:
            preference[cells] = unknowns[: len(noisy)]
        odds = base + left @ preference @ right.T + levels[: len(sent), None] + levels[-len(received) :]
        return room * expit(odds), preference

    def residuals(unknowns: Floats) -> Floats:
        arcs, preference = model(unknowns)
        margins = (
            (arcs.sum(axis=1) - sent) / np.sqrt(sent + 1),
            (arcs.sum(axis=0) - received) / np.sqrt(received + 1),
        )
        steps = np.diff(np.diff(preference, axis=0), axis=1).ravel() / _PREFERENCE_STEP
        misfit = (_as_released(left.T @ arcs @ right, profile.directed) - noisy) / noise
        return np.concatenate([misfit, *margins, steps, unknowns / _PREFERENCE])

    start = np.zeros(len(noisy) + len(sent) + len(received) * profile.directed)
    arcs = with_margins(model(least_squares(residuals, start, ftol=1e-4, max_nfev=40).x)[0], sent, received)
    return arcs if profile.directed else (arcs + arcs.T) / 2
