"""Estimate counts from noisy ones. All of this uses only what is released, so it costs no privacy."""

from collections.abc import Callable

import numpy as np

from epa.arrays import Floats, Ints
from epa.twins.targets import Estimate

_RATIOS = 1.15 ** np.arange(-32.0, 48.0)  # of a count to its expectation: from 0.01 to 700
_RATIO_SPREAD = 0.1  # within one component of the prior
_PRIOR_COUNTS = 4.0  # how many observations the first guess at the prior is worth
_EM_ROUNDS, _EM_SAMPLE = 100, 4_000
_KNOTS_PER_DOUBLING = 4
_BEND = 2.5  # the usual change in the power of a distribution, over a factor of √e in the value
_TAIL_POWER, _TAIL_SPREAD = -4.0, 2.0
_SCALING_ROUNDS = 200


def shrunk(noisy: Floats, noise: float | Floats, expected: Floats, spread: float = 1.0) -> Estimate:
    """Return each count's posterior, by empirical Bayes.

    The ratios of the counts to `expected` are taken to come from one distribution, which is estimated from
    them all. So a count well above the noise stays as it is, and one that drowns gets what is typical.
    `spread` is a first guess at the standard deviation of the ratios' logarithm.
    """
    if not noisy.size:
        return Estimate(noisy, noisy)
    seen, variance = noisy.reshape(-1, 1), np.broadcast_to(np.square(noise), noisy.shape).reshape(-1, 1)
    centres = np.maximum(expected, 1e-9).reshape(-1, 1) * _RATIOS
    widths = (_RATIO_SPREAD * centres) ** 2
    logs = -((seen - centres) ** 2 / (variance + widths) + np.log(variance + widths)) / 2
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True))
    first_guess = np.exp(-((np.log(_RATIOS) / spread + spread / 2) ** 2) / 2) + 1e-6
    prior = first_guess = first_guess / first_guess.sum()
    sample = likelihood[:: -(-len(seen) // _EM_SAMPLE)]
    for _ in range(_EM_ROUNDS):
        prior = prior * (sample.T @ (1 / (sample @ prior))) + _PRIOR_COUNTS * first_guess
        prior /= prior.sum()
    chances, trust = likelihood * prior / (likelihood @ prior)[:, None], widths / (variance + widths)
    means = np.maximum(centres + trust * (seen - centres), 0)
    mean = (chances * means).sum(axis=1)
    error = (chances * ((means - mean[:, None]) ** 2 + trust * variance)).sum(axis=1)
    return Estimate(mean.reshape(noisy.shape), error.reshape(noisy.shape))


def smooth_histogram(
    length: int, observe: Callable[[Floats], Floats], noisy: Floats, noise: Floats, total: float, clear: int
) -> Floats:
    """Return how many people have 1, 2, … `length` of something, given noisy linear functions of that.

    `observe` applies those functions to each column of a table, and `total` is a guess at the sum. The log
    of the result bends little against the log of the value, unless the measurements say otherwise.
    Past the value `clear`, where they show only noise, it is taken to fall steeply.
    """
    from scipy.optimize import least_squares

    values = np.arange(1.0, length + 1)
    steps = np.arange(np.log2(length) * _KNOTS_PER_DOUBLING) / _KNOTS_PER_DOUBLING
    knots = np.log(np.unique(np.r_[np.rint(2**steps), length]))
    basis = np.column_stack([np.interp(np.log(values), knots, one) for one in np.eye(len(knots))])
    gaps = np.diff(knots)[:, None]
    slopes = np.diff(np.eye(len(knots)), axis=0) / gaps
    bends = np.diff(slopes, axis=0) / np.sqrt(gaps[1:] + gaps[:-1]) / _BEND
    tail = slopes[knots[:-1] >= np.log(clear)] / _TAIL_SPREAD

    def people(logs: Floats) -> Floats:
        found: Floats = np.exp(np.minimum(basis @ logs, 30))
        return found

    def residuals(logs: Floats) -> Floats:
        misfit = (observe(people(logs)[:, None])[:, 0] - noisy) / noise
        return np.concatenate([misfit, bends @ logs, tail @ logs - _TAIL_POWER / _TAIL_SPREAD])

    def jacobian(logs: Floats) -> Floats:
        return np.vstack([observe(people(logs)[:, None] * basis) / noise[:, None], bends, tail])

    start = np.log(max(total, 1.0) / (values**-1.5).sum()) - 1.5 * knots
    return people(least_squares(residuals, start, jacobian, ftol=1e-5, max_nfev=200).x)


def with_margins(table: Floats, rows: Floats, columns: Floats) -> Floats:
    """Scale rows and columns in turn until they have these sums (iterative proportional fitting)."""
    table = table + 1e-9
    for _ in range(_SCALING_ROUNDS):
        table = table * (rows / np.maximum(table.sum(axis=1), 1e-300))[:, None]
        table = table * (columns / np.maximum(table.sum(axis=0), 1e-300))
    return table


def chances_with_margins(people: Ints, totals: Floats, each: Ints) -> Floats:
    """Return groups × skills: the chance to hold each, with the most entropy that meets both margins.

    Group g has `people[g]` people with `each[g]` skills each, and skill j has `totals[j]` holders.
    """
    odds = np.outer(each, totals / max(totals.sum(), 1e-9)) + 1e-12
    for _ in range(_SCALING_ROUNDS):
        odds = np.minimum(odds * (each / (odds / (1 + odds)).sum(axis=1))[:, None], 1e9) + 1e-12
        odds = np.minimum(odds * (totals / np.maximum(people @ (odds / (1 + odds)), 1e-12)), 1e9) + 1e-12
    found: Floats = odds / (1 + odds)
    return found


def unfolded(upper: Floats, size: int, offset: int = 0) -> Floats:
    """Return the symmetric table that has these entries on and above its diagonal, or `offset` above it."""
    table, places = np.zeros((size, size)), np.triu_indices(size, offset)
    table[places] = table.T[places] = upper
    return table
