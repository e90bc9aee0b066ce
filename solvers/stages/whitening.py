"""The whitened error: a measure of wrong counts in which all combinations of skills weigh more alike.

Let Y hold a row of ones and then a row for each skill, with a column for each person. Then Y Yᵀ has the
number of people, the totals and the counts. With the wanted table C and the residual R = Y Yᵀ - C, the
plain squared error is tr(R R), and the whitened one is tr(P R P R), where P is the inverse of C plus a ridge.

One flip changes the plain error mostly along a few combinations of skills, such as "all of them" or a group
of related ones. That makes every flip look bad, though other flips could easily make up for it. Whitening
discounts those combinations. A small ridge whitens fully, and a large one hardly at all.
"""

import numpy as np

from epa.arrays import Floats, Ints

_LEAST_VARIANCE = 1e-3  # along any combination of skills, as a share of the ridge's


def bordered(counts: Ints | Floats, people: int) -> Floats:
    """Return C: the counts, with a first row and column for the constant."""
    totals = np.diagonal(counts)
    return np.block([[np.full((1, 1), people), totals[None, :]], [totals[:, None], counts]]).astype(float)


def whitener(wanted: Floats, ridge: Floats, stiffness_of_totals: float = 1.0) -> Floats:
    """Return P for the bordered counts `wanted`, with `ridge` added to each skill's variance.

    Below 1, `stiffness_of_totals` makes errors in the totals weigh less. Counts that nobody can meet may
    give a combination of skills a negative variance, which is taken as about 0.
    """
    people, shares = wanted[0, 0], wanted[0, 1:] / wanted[0, 0]
    covariance, scales = wanted[1:, 1:] / people - np.outer(shares, shares), np.sqrt(np.outer(ridge, ridge))
    variances, axes = np.linalg.eigh(covariance / scales)
    precision = (axes / (1 + np.maximum(variances, _LEAST_VARIANCE))) @ axes.T / scales
    centring = np.column_stack([-shares, np.eye(len(shares))])
    inverse: Floats = centring.T @ precision @ centring
    inverse[0, 0] += stiffness_of_totals
    return inverse / float(people)


def variances_of(wanted: Floats) -> Floats:
    """Return each skill's variance, as if at least half a person held it and lacked it."""
    shares = wanted[0, 1:] / wanted[0, 0]
    variances: Floats = np.maximum(shares * (1 - shares), 0.5 / wanted[0, 0])
    return variances
