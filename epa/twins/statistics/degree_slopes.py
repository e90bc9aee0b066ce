"""For a private profile: whether each skill, and each attribute's value, goes with high degrees or low ones.

An exact profile has this in its table of people.
"""

import numpy as np
from scipy import sparse

from epa.arrays import Floats, Ints
from epa.twins.counting import marks_of
from epa.twins.histogram import Degrees
from epa.twins.noise.queries import PerUnit, Query, Setting, holder_weights, scaled_rows
from epa.twins.observed import Observed
from epa.twins.profile import MAX_PRIVATE_NODES, Measured
from epa.twins.statistics.base import Statistic, Steps
from epa.twins.targets import Estimate, Targets

_NEWTON_ROUNDS, _STEEPEST = 50, 15.0


class DegreeSlopes(Statistic[None]):
    def queries(self, public: Measured) -> Steps:
        if public.skills or public.columns:
            yield Setting("typical_degree", _mean_degree, 2, MAX_PRIVATE_NODES)
            yield Query("degree_scores", "Skills and attributes by degree", _scores, _bound, PerUnit(2, 9))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        layout = targets.layout
        sides = [(targets.in_degrees, layout.in_classes), (targets.out_degrees, layout.out_classes)]
        traits = np.flatnonzero(layout.mask(layout.skills, layout.values))
        for side, (degrees, run) in enumerate(sides[: 1 + profile.directed] if len(traits) else []):
            table = _people_by_class(profile, targets, traits, degrees, side)
            for whole, block in zip(targets.people, (table, table), strict=True):
                whole[traits, run], whole[run, traits] = block, block.T
        everybody = layout.communities  # a private profile has just one
        targets.people.values[traits, everybody.start] = targets.people.values[everybody.start, traits] = (
            targets.sizes[traits]
        )
        for column, (degrees, run) in enumerate(sides[::-1]):
            targets.people.put(
                everybody, run, Estimate(degrees.class_sizes[None].astype(float), np.zeros((1, 1)))
            )
            targets.ends.values[:, column] = targets.people.values[:, run] @ degrees.class_means
            targets.ends.variance[traits, column] = targets.ends.values[traits, column]


def _mean_degree(released: Measured) -> float:
    return float(released["edges"] * (1 if released.directed else 2) / released.nodes)


def _score(degrees: Ints | Floats, released: Measured) -> Floats:
    """From −0.69 without edges, through 0 at the typical degree, to 1 from 4.4 times that on."""
    typical = released.settings["typical_degree"]
    return np.minimum(np.log((degrees + typical) / (2 * typical)), 1)


def _listed(released: Measured) -> np.typing.NDArray[np.bool_]:
    """Mark the values that are not "missing", which everybody without a record would count towards."""
    return np.array(
        [code != column.missing for column in released.columns for code in range(column.size)], bool
    )


def _scores(network: Observed, released: Measured) -> list[Floats]:
    weights = holder_weights(network.set_sizes, released.settings.get("skill_cap", 1))
    rows = sparse.hstack(
        [scaled_rows(network.skill_marks, weights), marks_of(network.values[:, _listed(released)])]
    )
    return [
        _score(side, released) @ rows for side in (network.received, network.sent)[: 1 + network.directed]
    ]


def _bound(released: Measured) -> PerUnit:
    length = (released.settings.get("skill_cap", 0) + len(released.columns)) ** 0.5
    step = np.log1p(1 / released.settings["typical_degree"])
    return PerUnit(2 * step * length, (2 * (1 + released.directed)) ** 0.5 * length)


def _people_by_class(
    profile: Measured, targets: Targets, traits: Ints, degrees: Degrees, side: int
) -> Floats:
    """Make each trait's log odds linear in the score, with the mean score that was measured."""
    sizes, scores = degrees.class_sizes.astype(float), _score(degrees.class_means, profile)
    holders, skills = np.maximum(targets.sizes[traits], 1e-9), len(profile.skills)
    weighted, measured = holders.copy(), np.r_[np.ones(skills, bool), _listed(profile)]
    if skills:
        weights = holder_weights(np.arange(skills + 1), profile.settings["skill_cap"])
        weighted[:skills] = np.maximum(weights @ targets.tables["holders_by_size"], 1e-9)
    centre = np.average(scores, weights=sizes)
    spread = np.average((scores - centre) ** 2, weights=sizes)
    shifts = np.zeros(len(traits))
    noisy = profile["degree_scores"][side] / weighted[measured] - centre
    shifts[measured] = _pulled_together(
        noisy, (profile.noise("degree_scores") / weighted[measured]) ** 2, spread
    )

    level, slope = np.log(holders / np.maximum(profile.nodes - holders, 0.5)), np.zeros(len(traits))
    for _ in range(_NEWTON_ROUNDS):
        chances = 1 / (1 + np.exp(-np.clip(level[:, None] + np.outer(slope, scores - centre), -40, 40)))
        table, gain = chances * sizes, np.maximum((chances * (1 - chances)) @ sizes, 1e-12)
        level += np.clip((holders - table.sum(axis=1)) / gain, -1, 1)
        lacking = shifts - table @ (scores - centre) / np.maximum(table.sum(axis=1), 1e-12)
        slope = np.clip(slope + np.clip(lacking / (2 * spread + 1e-3), -0.5, 0.5), -_STEEPEST, _STEEPEST)
    found: Floats = table * (holders / np.maximum(table.sum(axis=1), 1e-12))[:, None]
    return found


def _pulled_together(noisy: Floats, variance: Floats, most: float) -> Floats:
    """Return posterior means under the normal prior, of variance up to `most`, that fits best."""
    priors = (most + 1e-9) * np.geomspace(1e-4, 1, 30)[:, None]
    precision = 1 / (priors + variance)
    means = (precision * noisy).sum(axis=1, keepdims=True) / (
        precision.sum(axis=1, keepdims=True) + 1 / priors[-1]
    )
    best = np.argmin((precision * (noisy - means) ** 2 - np.log(precision)).sum(axis=1))
    found: Floats = means[best] + priors[best] * precision[best] * (noisy - means[best])
    return found
