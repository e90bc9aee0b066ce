"""Finds a violated inequality on more skills than the linear programme can take, by column generation.

It fits the counts in least squares, with a weight for each of some sets of skills, and a local search adds
the sets that would improve the fit. If a residual remains, it is the normal of a plane between the counts
and all that holdings can reach, as in the method of Frank and Wolfe. Whitening the residual saves
most rounds. All of that only suggests an inequality: it is rounded to whole factors, and proved by trying
every set of its skills, in time 2^k.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from epa.arrays import Floats, Holdings, Ints
from epa.exact.budget import Budget
from epa.exact.evidence import Refutation
from epa.exact.question import Question
from epa.exact.refute.certificate import SCALES, Inequality
from epa.exact.skill_sets import greatest_sum

_ROUNDS = 80  # a target that is still undecided lies almost on the boundary
_FIT_STEPS = 40  # of L-BFGS in a round; the next round goes on from there
_FRESH_STARTS, _KEPT_STARTS = 300, 200  # of the local search: random sets, and sets in the fit
_RIDGE = 0.1  # keeps the whitening finite where skills depend on each other
_ZERO_RESIDUAL = 1e-9  # a squared residual below this means that fractions of people can have the counts
_NOISE = 1e-9  # a smaller gain is no reason for the local search to go on
# The margin reaches the squared residual as the fit converges. Early planes tilt towards irrelevant skills.
_LEAST_MARGIN_SHARE = 0.5


def refutation_by_projection(question: Question, budget: Budget) -> Iterator[Refutation | None]:
    """Yield after each round, so that the caller can take turns with other searches."""
    fit, rng = _Fit(question), np.random.default_rng(budget.seed)
    size = len(question.skills)
    fit.add(rng.random((size**2 // 2 + 1, size)) < fit.shares)
    for rounds_left in reversed(range(_ROUNDS)):
        budget.check()
        with threadpool_limits(1):  # on such small matrices, threads mostly wait for each other
            residual, factors, offset = fit.improve()
        if residual < _ZERO_RESIDUAL:
            return
        starts = np.vstack([fit.sets[-_KEPT_STARTS:], rng.random((_FRESH_STARTS, size)) < fit.shares])
        sets, sums = _local_maxima(factors, starts)
        fit.add(sets[sums + offset > 0])
        if _margin(question, factors, sums.max()) <= (_LEAST_MARGIN_SHARE * residual if rounds_left else 0):
            yield None
            continue
        for whole in _roundings(factors, fit.shares):
            if _margin(question, whole, _local_maxima(whole, np.vstack([sets, starts]))[1].max()) > 0:
                (skills,) = np.nonzero(whole.any(axis=0) | whole.any(axis=1))
                involved = whole[np.ix_(skills, skills)]
                rule = Inequality.of(skills, involved, greatest_sum(involved, budget.check))
                yield rule.refutation(question, "linear programme")
                break


class _Fit:
    """Least squares over a weight for each set, and over each count that the question leaves open.

    With y = (1, a set's marks), the weighted sum of y yᵀ should equal the moments: the counts a person,
    bordered by 1 and the skills' shares.
    """

    def __init__(self, question: Question) -> None:
        low, high = (counts / question.people for counts in question.box)
        self._counts = np.clip(question.plausible_counts / question.people, low, high)
        self.shares = np.diagonal(self._counts).copy()
        self._basis = _whitening(_moments(self._counts))
        self._open = np.nonzero(np.triu(low < high))
        lengths = np.linalg.norm(self._basis[1:], axis=1)
        self._units = np.outer(lengths, lengths)[self._open]  # so that all variables act about equally
        self._open_bounds = low[self._open] * self._units, high[self._open] * self._units
        self.sets: Holdings = np.zeros((1, len(low)), bool)
        self._weights = np.zeros(1)

    def add(self, sets: Holdings) -> None:
        fresh = np.unique(sets, axis=0)
        self.sets, self._weights = np.vstack([self.sets, fresh]), np.r_[self._weights, np.zeros(len(fresh))]

    def improve(self) -> tuple[float, Floats, float]:
        """Return the squared residual and its plane: the factors of the counts, and a person's constant."""
        count = len(self.sets)
        columns = np.column_stack([np.ones(count), self.sets]) @ self._basis
        columns /= np.linalg.norm(columns, axis=1, keepdims=True)

        def residual_at(point: Floats) -> Floats:
            self._counts[self._open] = self._counts.T[self._open] = point[count:] / self._units
            wanted = self._basis.T @ _moments(self._counts) @ self._basis
            residual: Floats = wanted - (columns.T * point[:count]) @ columns
            return residual

        def loss(point: Floats) -> tuple[float, Floats]:
            residual = residual_at(point)
            by_weight = -((columns @ residual) * columns).sum(axis=1)
            by_count = self._plane(residual)[0][self._open] / self._units
            return float((residual**2).sum()) / 2, np.r_[by_weight, by_count]

        low, high = self._open_bounds
        minimize: Any = optimize.minimize  # its stubs do not know a loss that returns its gradient
        point = minimize(
            loss,
            np.r_[self._weights, self._counts[self._open] * self._units],
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(np.r_[np.zeros(count), low], np.r_[np.full(count, np.inf), high]),
            options={"maxiter": _FIT_STEPS, "ftol": 0, "gtol": 0},
        ).x
        residual, used = residual_at(point), point[:count] > 0
        self.sets, self._weights = self.sets[used], point[:count][used]
        return float((residual**2).sum()), *self._plane(residual)

    def _plane(self, residual: Floats) -> tuple[Floats, float]:
        form = self._basis @ residual @ self._basis.T
        return 2 * np.triu(form[1:, 1:], 1) + np.diag(np.diagonal(form)[1:] + 2 * form[0, 1:]), form[0, 0]


def _moments(counts: Floats) -> Floats:
    shares = np.diagonal(counts)
    return np.block([[np.ones(1), shares], [shares[:, None], counts]])


def _whitening(moments: Floats) -> Floats:
    """Return the matrix that centres and scales each skill, and then nearly removes their correlations."""
    shares = moments[0, 1:]
    spreads = np.sqrt(np.maximum(shares * (1 - shares), _NOISE))
    standard = np.diag(np.r_[1, 1 / spreads])
    standard[0, 1:] = -shares / spreads
    variances, directions = np.linalg.eigh(standard.T @ moments @ standard)
    basis: Floats = standard @ directions / np.sqrt(np.maximum(variances, 0) + _RIDGE)
    return basis


def _local_maxima(factors: Floats | Ints, starts: Holdings) -> tuple[Holdings, Floats]:
    """From each start, flip the best skill while that raises the sum of `factors`. Return sets and sums."""
    form, marks, each = (factors + factors.T) / 2, starts.astype(np.float64), np.arange(len(starts))
    fields, enough = marks @ form, _NOISE * np.abs(form).max()
    while True:
        gains = 2 * (1 - 2 * marks) * fields + np.diagonal(form)
        best = gains.argmax(axis=1)
        steps = (1 - 2 * marks[each, best]) * (gains[each, best] > enough)
        if not steps.any():
            return marks > 0, (fields * marks).sum(axis=1)
        marks[each, best] += steps
        fields += steps[:, None] * form[best]


def _margin(question: Question, factors: Floats | Ints, most: float) -> float:
    """Return by how much, a person, the question's counts exceed `most`, or the 0 of an empty set."""
    least = (factors * np.where(factors > 0, *question.box).astype(np.float64)).sum()
    return float(least / question.people - max(most, 0))


def _roundings(factors: Floats, shares: Floats) -> Iterator[Ints]:
    """Yield whole factors, the smallest first. A skill's own factor offsets the rounding of its pairs."""
    pairs = np.triu(factors, 1)
    for scale in SCALES if pairs.any() else ():
        scaled = factors * scale / np.abs(pairs).max()
        whole = np.rint(np.triu(scaled, 1))
        lost = np.triu(scaled, 1) - whole
        yield (whole + np.diag(np.rint(np.diagonal(scaled) + (lost + lost.T) @ shares))).astype(np.int64)
